"""The one place that decides what a plan may claim: that it runs, its cost, and its lower bound.

A `Solution` is a claim without faults. The command `verify`, the loading of files and the benchmark
make a `Claim` too, so they cannot disagree.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from elspkit._method import variant_of
from elspkit.bounds import capacity_bound, proved_bound
from elspkit.errors import ElspError, ScheduleError
from elspkit.problem import Problem
from elspkit.rules import MATRICES
from elspkit.schedule import TOLERANCE, Schedule

if TYPE_CHECKING:
    from elspkit.interference import Certificate

# Two costs agree to this share. Rounding within a schedule's tolerance moves its cost by less.
COST_TOLERANCE = 1e-5
_MOST_FAULTS_RAISED = 20


@dataclass(frozen=True, eq=False)
class Claim:
    """Schedules for a problem, feasible or not, and what is said of them.

    The fields are those of `Solution`, and what a file adds: the `contradictions` among its
    numbers, the names that it has and that are `unread`, `notes` on how it was read, and the share
    by which the `rounding` that a user allows may undercut the bound. Schedules that belong to
    another problem raise `ScheduleError`.
    """

    problem: Problem
    schedules: tuple[Schedule, ...]
    model: str | None = None
    charges: Mapping[str, float] = field(default_factory=dict)
    stated_bound: float | None = None
    certificate: "Certificate | None" = None
    formula_cost: float | None = None
    optimal: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)
    contradictions: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    rounding: float = 0

    def __post_init__(self) -> None:
        if self.certificate is not None and not self.classical:
            changer = self.model or "this plan"
            raise ElspError(f"the proof is for the classical problem, and {changer} changes that")
        made = {item for each in self.schedules for item in each.problem.items}
        if self.schedules and (homeless := set(self.problem.items) - made):
            raise ScheduleError(f"item {min(homeless)!r} is on no machine")
        if strangers := made - set(self.problem.items):
            raise ScheduleError(f"the schedule is for another problem: it has {min(strangers)!r}")
        for each in self.schedules:
            feeds = each is not self.schedules[-1] and each.rules.drawn_by is not None
            due = machine_problem(self.problem, each.problem, self.model, self.charges, feeds)
            if other := differences(each.problem, due):
                raise ScheduleError(
                    f"the schedule is for another problem: it differs in {', '.join(other)}"
                )

    @property
    def rules(self) -> list[str]:
        """The names of the rules that any machine has."""
        return list(dict.fromkeys(name for each in self.schedules for name in each.rules.names))

    @property
    def classical(self) -> bool:
        return not (self.model or self.charges or self.rules or len(self.schedules) > 1)

    @cached_property
    def cost(self) -> float | None:
        if not self.schedules:
            return None
        return sum(each.cost for each in self.schedules) + sum(self.charges.values())

    def costs(self) -> pd.Series:
        """The cost per day of each kind, over all machines."""
        parts = [each.item_costs().sum() for each in self.schedules]
        by_kind = pd.concat([*parts, pd.Series(self.charges, dtype=float)])
        return by_kind.groupby(level=0, sort=False).sum().rename("cost").rename_axis("kind")

    @cached_property
    def lower_bound(self) -> float | None:
        """It is computed here. Only a model from outside the library has its word taken."""
        if self.certificate is not None:
            return proved_bound(self.problem, self.certificate)
        if self.classical:
            return capacity_bound(self.problem)
        known = variant_of(self.model)
        return known.lower_bound(self.problem, self.schedules) if known else self.stated_bound

    @property
    def gap(self) -> float | None:
        if self.cost is None or not self.lower_bound:
            return None
        gap = self.cost / self.lower_bound - 1
        return 0.0 if -COST_TOLERANCE <= gap < 0 else gap

    @cached_property
    def faults(self) -> tuple[str, ...]:
        """Every reason why the plan cannot be run, or cannot cost what it seems to."""
        several = len(self.schedules) > 1
        faults = list(self.contradictions) + [
            f"machine {machine}: {fault}" if several else fault
            for machine, each in enumerate(self.schedules, start=1)
            for fault in each.faults
        ]
        parallel = (known := variant_of(self.model)) and known.machines == "parallel"
        if parallel and len(self.schedules) > self.problem.machines:
            faults.append(f"the problem has no machine {self.problem.machines + 1}")
        if faults or self.cost is None or self.lower_bound is None:
            return tuple(faults)
        rounding = max(COST_TOLERANCE, self.rounding)
        if self.cost >= self.lower_bound - rounding * abs(self.lower_bound):
            return ()
        return (
            f"its cost of {self.cost:,.8g} per day contradicts the lower bound of "
            f"{self.lower_bound:,.8g}",
        )

    def check(self) -> None:
        if faults := self.faults[:_MOST_FAULTS_RAISED]:
            raise ScheduleError(f"the schedule cannot be run: {'; '.join(faults)}")

    @property
    def own_data(self) -> list[str]:
        """The quantities for which a machine has the plan's values, and not the problem's."""
        if (known := variant_of(self.model)) and "hours_per_day" in known.decides:
            return ["hours_per_day"]
        names = [MATRICES[rule] for rule in self.rules if rule in MATRICES]
        for each in self.schedules:
            if each.rules.drawn_by is None:
                names += differences(each.problem, self.problem)
        return list(dict.fromkeys(names))

    @property
    def unchecked(self) -> tuple[str, ...]:
        """The names of what is stated, and can be confirmed neither by the runs nor the problem."""
        outside = not self.classical and not variant_of(self.model)
        formula = self.formula_cost is not None and bool(self.faults or not self.schedules)
        widest = max((each._tolerance for each in self.schedules), default=0)
        stated = {
            f"errors within the tolerance {widest:g}": widest > TOLERANCE,
            "the data of earlier stages": "drawn_by" in self.rules,
            **{f"the plan's own {name}": True for name in self.own_data},
            "charges": self.charges,
            "lower_bound": outside and self.stated_bound is not None,
            "formula_cost": formula or not self.costs_as_stated(self.formula_cost),
            "optimal": self.optimal,
            "details": self.details,
        }
        return (*(name for name, is_stated in stated.items() if is_stated), *self.unread)

    def costs_as_stated(self, cost: float | None, tolerance: float = COST_TOLERANCE) -> bool:
        """Whether the true cost bears out this one, if there is one."""
        return cost is None or bool(np.isclose(self.cost or 0, cost, tolerance, 1e-12))


def machine_problem(
    problem: Problem, own: Problem, model: str | None, charges: Mapping[str, float], feeds: bool
) -> Problem:
    """What a machine that states its `own` data is judged by: the problem's, but for exceptions.

    A stage that `feeds` the next has data of its own, a model may decide some, and charges may pay
    for some. Demand is always the problem's.
    """
    due = problem if own.items == problem.items else problem.select(own.items)
    known = variant_of(model)
    if known and "hours_per_day" in known.decides:  # The rates and setup days follow the hours.
        return due.with_hours_per_day(own.hours_per_day)
    if feeds or (not known and (model or charges)):
        return own.replace(demand_rate=due.demand_rate)
    if known and known.decides:
        return due.replace(**{name: getattr(own, name) for name in known.decides})
    return due


def differences(one: Problem, other: Problem) -> list[str]:
    """The quantities in which the items of `one` have other values in `other`, or none."""
    if one is other:
        return []
    ours, theirs = one.to_frame(), other.to_frame().reindex(list(one.items))
    # A spreadsheet program may keep only ten digits.
    return [name for name in ours if not np.allclose(ours[name], theirs[name], 1e-9, 0)]
