"""What every method and every variant returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from elspkit.base.checks import number
from elspkit.base.errors import ElspError, ScheduleError
from elspkit.base.wording import ANSWERS, in_words, per_day
from elspkit.bounds import capacity_bound, proved_bound
from elspkit.model.problem import Problem, differences
from elspkit.model.rules import MATRICES
from elspkit.model.run import Run
from elspkit.model.schedule import TOLERANCE, Schedule, cycles_in_words

if TYPE_CHECKING:  # Both are slow to load.
    from elspkit.interference import Certificate
    from elspkit.plots.chart import Chart


# Two costs agree to this share. Rounding within a schedule's tolerance moves its cost by less.
COST_TOLERANCE = 1e-5
_MOST_FAULTS_RAISED = 20


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Solution:
    """A method's answer. Its schedules are verified on the way in, so they can be run.

    `cost` is integrated from the schedules, and never taken from the method. A schedule for other
    data than the problem's, or a cost below the lower bound, raises `ScheduleError`. A notebook
    shows a solution with a Gantt chart. Each parameter is also an attribute.

    Parameters
    ----------
    problem : Problem
        What was solved. For a flow shop, it is the last stage.
    method : str
        The name by which `solve` knows the method.
    formula_cost : float
        The cost per day by the method's own formula, which may ignore interference between runs.
    schedules : sequence of Schedule
        One for each machine, or for each stage in order. It is empty if the method found none.
    runs_as_stated : bool or None, default None
        Whether the method's own cycle and lots are feasible without repair, or None if that is
        unknown. If they are not, the schedule is a repair of them, and may cost more.
    notes : sequence of str
        Why the two costs differ, why there is no schedule, or why it may not be optimal.
    model : str, optional
        The function of the variant that was solved. None is the classical problem. A model may
        change any of the problem's data but demand, and `unchecked` then names them.
    optimal : bool, default False
        Whether it is optimal within its class, such as common cycles. The variant's docstring
        states the class.
    stated_bound : float, optional
        The `lower_bound` of a variant, or of a model of your own, per day.
    details : mapping, optional
        A variant's other decisions. Its docstring lists the keys. If the time limit or Ctrl-C
        stopped a search, `stopped_by` says which.
    charges : mapping, optional
        Cost per day that is spent off the machines, by kind, such as on raw material.
    certificate : Certificate, optional
        The proof of a classical problem's `lower_bound`, which `solve` finds if asked to `prove`.

    Examples
    --------
    >>> from elspkit import load, solve
    >>> solution = solve(load("bomberger"), "common-cycle")
    >>> solution.costs().round(2).to_dict(), f"{solution.gap:.0%}"
    ({'setup': 20.58, 'holding': 20.58}, '30%')
    """

    problem: Problem
    method: str
    formula_cost: float
    schedules: Sequence[Schedule] = ()
    runs_as_stated: bool | None = None
    notes: Sequence[str] = ()
    model: str | None = None
    optimal: bool = False
    stated_bound: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    charges: Mapping[str, float] = field(default_factory=dict)
    certificate: "Certificate | None" = None
    # Whether the library computed `stated_bound`, which is then not listed as unchecked.
    _bound_is_ours: bool = False
    # The time that went into building a schedule from the method's frequencies, for `compare`.
    _repair_seconds: float = 0.0

    def __post_init__(self) -> None:
        if self.runs_as_stated is not None and not isinstance(self.runs_as_stated, bool):
            raise ElspError(f"runs_as_stated is {self.runs_as_stated!r}: give True, False or None")
        object.__setattr__(self, "schedules", tuple(self.schedules))
        object.__setattr__(self, "notes", tuple(self.notes))
        object.__setattr__(self, "charges", checked_charges(self.charges))
        self._require_schedules_of_the_problem()
        require_no_faults(self._faults())
        if not self.schedules and not self.notes:
            raise ElspError("a solution without a schedule needs a note that says why")

    @property
    def schedule(self) -> Schedule | None:
        """The schedule of the only machine, or None without one. For several, use `schedules`."""
        if len(self.schedules) > 1:
            raise ElspError(f"the plan has {len(self.schedules)} machines: use its schedules")
        return self.schedules[0] if self.schedules else None

    @property
    def feasible(self) -> bool:
        """Whether there is a schedule that can be run."""
        return bool(self.schedules)

    @property
    def classical(self) -> bool:
        """Whether it solves the classical problem, with one machine and no rules or charges."""
        return not (self.model or self.charges or self._rule_names or len(self.schedules) > 1)

    @cached_property
    def cost(self) -> float | None:
        """The true cost per day, charges included, or None without a schedule."""
        if not self.schedules:
            return None
        return sum(each.cost for each in self.schedules) + sum(self.charges.values())

    @cached_property
    def lower_bound(self) -> float | None:
        """A cost per day that no schedule of the same model can beat.

        For the classical problem, which has unbroken runs at full rate, it is
        `elspkit.bounds.capacity_bound`, or what the `certificate` proves if that is more. A variant
        has its own, or None.
        """
        if self.certificate is not None:
            return proved_bound(self.problem, self.certificate)
        return capacity_bound(self.problem) if self.classical else self.stated_bound

    @property
    def gap(self) -> float | None:
        """cost / lower_bound - 1, or None without a schedule or a bound above zero."""
        if self.cost is None or not self.lower_bound:
            return None
        gap = self.cost / self.lower_bound - 1
        return 0.0 if -COST_TOLERANCE <= gap < 0 else gap

    @property
    def unchecked(self) -> tuple[str, ...]:
        """What the method or the file states and elspkit cannot verify, such as `optimal`."""
        widest = max((each._tolerance for each in self.schedules), default=0)
        takes_bound_on_trust = not self.classical and not self._bound_is_ours
        is_stated = {
            f"errors within the tolerance {widest:g}": widest > TOLERANCE,
            "the data of earlier stages": "drawn_by" in self._rule_names,
            **{f"the plan's own {name}": True for name in self._own_data},
            "charges": self.charges,
            "lower_bound": takes_bound_on_trust and self.stated_bound is not None,
            "formula_cost": not self._costs(self.formula_cost),
            "optimal": self.optimal,
            "details": self.details,
        }
        return tuple(name for name in is_stated if is_stated[name])

    def costs(self) -> pd.Series:
        """The cost by kind.

        Returns
        -------
        Series
            Cost per day for `setup`, `holding`, and whatever the rules and the charges add.
        """
        parts = [each.item_costs().sum() for each in self.schedules]
        by_kind = pd.concat([*parts, pd.Series(self.charges, dtype=float)])
        return by_kind.groupby(level=0, sort=False).sum().rename("cost").rename_axis("kind")

    def to_frame(self) -> pd.DataFrame:
        """The runs of all machines as one table.

        Returns
        -------
        DataFrame
            One row per run: its `machine`, counted from 1, and the columns of `Schedule.to_frame`.
        """
        if not self.schedules:
            return pd.DataFrame(columns=["machine", *Run._fields, "lot_size"])
        frames = {n: each.to_frame() for n, each in enumerate(self.schedules, start=1)}
        return pd.concat(frames, names=["machine"]).reset_index(0).reset_index(drop=True)

    def __repr__(self) -> str:
        figures = ", ".join(f"{label} {value}" for label, value in headline(self).items())
        return f"<Solution by {self.method}: {figures}>"

    def _repr_html_(self) -> str:
        from elspkit.plots.html import figures_html

        tables = [{"method": self.method, **headline(self)}, particulars(self)]
        return figures_html(tables, self.notes, self._chart() if self.schedules else None)

    def _chart(self) -> "Chart":
        from elspkit.plots.chart import Chart

        if not self.schedules:
            raise ScheduleError(f"there is no schedule to plot: {' '.join(self.notes)}")
        timelines = [each._chart().timelines[0] for each in self.schedules]
        return Chart(timelines, cycles_in_words(self.schedules), self.cost)

    @property
    def _rule_names(self) -> list[str]:
        """The rules that any machine has."""
        return list(dict.fromkeys(name for each in self.schedules for name in each.rules.names))

    @property
    def _own_data(self) -> list[str]:
        """The quantities for which a machine has the plan's values, and not the problem's."""
        names = [MATRICES[rule] for rule in self._rule_names if rule in MATRICES]
        for each in self.schedules:
            if each.rules.drawn_by is not None:
                continue
            problem, hours = self.problem, each.problem.hours_per_day
            if hours != problem.hours_per_day and differences(each.problem, problem):
                names.append("hours_per_day")
                problem = problem.with_hours_per_day(hours)
            names += differences(each.problem, problem)
        return list(dict.fromkeys(names))

    def _costs(self, stated: float, tolerance: float = COST_TOLERANCE) -> bool:
        """Whether the true cost bears out a stated one."""
        return self.cost is not None and bool(np.isclose(self.cost, stated, tolerance, 1e-12))

    def _require_schedules_of_the_problem(self) -> None:
        if self.certificate is not None and not self.classical:
            changer = self.model or "this plan"
            raise ElspError(f"the proof is for the classical problem, and {changer} changes that")
        made = {item for each in self.schedules for item in each.problem.items}
        if self.schedules and (homeless := set(self.problem.items) - made):
            raise ScheduleError(f"item {min(homeless)!r} is on no machine")
        if strangers := made - set(self.problem.items):
            raise ScheduleError(f"the schedule is for another problem: it has {min(strangers)!r}")
        for each in self.schedules:
            other = differences(each.problem, self.problem)
            feeds_a_stage = each is not self.schedules[-1] and each.rules.drawn_by is not None
            if self.model or self.charges or feeds_a_stage:
                other = [name for name in other if name == "demand_rate"]
            if other:
                raise ScheduleError(
                    f"the schedule is for another problem: it differs in {', '.join(other)}"
                )

    def _faults(self, rounding: float = COST_TOLERANCE) -> list[str]:
        """Why the schedules cannot be run, or cost less than the bound by more than `rounding`."""
        faults = []
        for machine, schedule in enumerate(self.schedules, start=1):
            place = f"machine {machine}: " if len(self.schedules) > 1 else ""
            faults += [place + fault for fault in schedule.faults]
        if faults or self.cost is None or self.lower_bound is None:
            return faults
        if self.cost < self.lower_bound - rounding * abs(self.lower_bound):
            faults.append(
                f"its cost of {self.cost:,.8g} per day contradicts the lower bound of "
                f"{self.lower_bound:,.8g}"
            )
        return faults


def require_no_faults(faults: Sequence[str]) -> None:
    if faults:
        listed = "; ".join(faults[:_MOST_FAULTS_RAISED])
        raise ScheduleError(f"the schedule cannot be run: {listed}")


def checked_charges(charges: Mapping[str, float]) -> dict[str, float]:
    return {
        str(kind): number(f"the charge {kind!r}", money, zero_allowed=True, negative_allowed=True)
        for kind, money in charges.items()
    }


def headline(solution: Solution) -> dict[str, str]:
    """The figures that every display of a solution leads with."""
    figures = {
        "cost": "none" if solution.cost is None else per_day(solution.cost),
        "formula cost": per_day(solution.formula_cost),
    }
    if solution.lower_bound is not None:
        figures["lower bound"] = per_day(solution.lower_bound)
    if not solution.runs_as_stated:
        figures["feasible without repair"] = ANSWERS[solution.runs_as_stated]
    if solution.gap is not None:
        figures["gap"] = f"{solution.gap:.2%}"
    if solution.model:
        # No check can confirm it, and a file's problem may have been loosened since it was saved.
        standing = "as stated; not checked" if solution.optimal else "not proven"
        figures["optimal within its class"] = standing
    return figures | cycles_in_words(solution.schedules)


def particulars(solution: Solution) -> dict[str, str]:
    """A variant's costs by kind and its details, in words."""
    if solution.classical:
        return {}
    details = {key.replace("_", " "): in_words(value) for key, value in solution.details.items()}
    return {kind: per_day(cost) for kind, cost in solution.costs().items()} | details
