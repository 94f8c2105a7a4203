"""A fixed-cycle base-stock policy: a schedule's order and times, with time-varying lot sizes.

Run k of the schedule leaves its item with the stock B_k. The policy aims at B_k + u_i d_i, where
u_i is the safety stock in days. The schedule's demand flows evenly and the simulator's leaves each
morning, so about one day covers that difference. `safety_stock` derives the default u_i. `stretch`
multiplies all times and every B_k. `cycle_control` has the rule for each lot.

A group without joint runs in the schedule is made jointly as the chance comes: a run is joint if
every other member j has at most b_j days of stock. Those members then need less at their own turns.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np

from elspkit.base.checks import Floats, number
from elspkit.base.errors import ElspError
from elspkit.base.labels import has_names
from elspkit.model.groups import Group, as_groups
from elspkit.model.problem import FULL, Problem
from elspkit.model.schedule import Schedule
from elspkit.simulation.interface import MOST_DECISIONS_A_DAY
from elspkit.simulation.policies import cycle_control as control
from elspkit.simulation.policies.base import (
    BasePolicy,
    Conditions,
    Controller,
    item_values,
    of_members,
)
from elspkit.simulation.policies.safety_stock import safety_days
from elspkit.simulation.policies.timetable import Timetable, joint_schedule, timetable


@dataclass(frozen=True, eq=False)
class FixedCycle(BasePolicy):
    """A base-stock policy that follows a schedule's order and start times.

    Each run starts at its planned time, or as soon after as it can. Its lot is the planned one,
    plus what the item's stock is then below plan. The plan includes a safety stock.

    Parameters
    ----------
    schedule : Schedule, optional
        It may have joint runs. One with other `Rules`, such as backorders or changeovers, is
        refused. By default the frequencies of the method `segerstedt`, after a short search for
        their order. A plant that fits only with its `groups` gets a schedule from `joint-runs`.
    safety : float, list or mapping, optional
        Safety stock in days of demand. With backorders it may be negative. By default it follows
        from the item's deviation of demand, days between runs and shortage cost, by the
        newsvendor's rule. It is then at least a day, since demand comes each morning.
    stretch : float, default 1
        A factor on all times and planned stocks of the schedule.
    groups : Group, str or a list of them, optional
        Items that can share a run, as in ["2+3", "8+9"]. The groups of the schedule's joint runs
        are added, unless they are given here, perhaps with other shares.
    join_below : float, list or mapping, optional
        For groups without joint runs in the schedule: a run is joint if each of the item's partners
        has at most this many days of stock. By default half of the partner's highest planned stock.
    least_lot : float, default 0.1
        A run is skipped if its lot would be under this share of the planned one.
    recover : bool, default True
        Get on to the cycle from any opening stock. The plant enters the cycle where its stock fits
        best, and for a while skips runs that can wait and adds short runs for items that cannot.
        The long run begins on the cycle. With False, the plant begins on the schedule's day 0
        whatever its stock, and may run out.

    Examples
    --------
    >>> from elspkit import load, simulate, solve
    >>> problem = load("bomberger")
    >>> policy = FixedCycle(solve(problem, "common-cycle").schedule, safety=3)
    >>> simulate(problem, policy, replications=2).scenario.item()
    'fixed-cycle'
    """

    schedule: Schedule | None = None
    _: KW_ONLY
    safety: Any = None
    stretch: float = 1.0
    groups: Any = ()
    join_below: Any = None
    least_lot: float = 0.1
    recover: bool = True

    _SIGNED = ("safety",)

    def __post_init__(self) -> None:
        if self.recover not in (True, False):
            raise ElspError(f"recover is {self.recover!r}, and must be True or False")
        if self.schedule is not None:
            if not isinstance(self.schedule, Schedule):
                raise ElspError("FixedCycle needs a Schedule, such as solve(problem).schedule")
            if rules := [name for name in self.schedule.rules.names if name != "groups"]:
                raise ElspError(
                    "FixedCycle follows only classical schedules, and this one has rules that "
                    f"the simulator would ignore: {', '.join(rules)}"
                )
            self.schedule.check()
        given = as_groups(self.groups)
        members = [set(group.items) for group in given]
        added = [each for each in scheduled_groups(self.schedule) if set(each.items) not in members]
        least_lot = number("least_lot", self.least_lot, zero_allowed=True)
        object.__setattr__(self, "groups", as_groups([*given, *added]))
        object.__setattr__(self, "recover", bool(self.recover))
        object.__setattr__(self, "stretch", number("stretch", self.stretch))
        object.__setattr__(self, "least_lot", least_lot)
        if self.join_below is not None and self.groups and not self._unscheduled:
            raise ElspError(
                "join_below has no effect, since the schedule says which runs are joint"
            )

    @property
    def label(self) -> str:
        return " ".join(["fixed-cycle", *(group.name for group in self.groups)])

    def tunable(self, problem: Problem, conditions: Conditions | None = None) -> dict[str, Any]:
        safety = self._safety(problem, conditions or Conditions.usual(problem))
        values = {"safety": safety, "stretch": self.stretch}
        if groups := self._unscheduled:
            values["join_below"] = of_members(self._join_below(problem), groups, problem)
        return values | {"least_lot": self.least_lot}

    def plan(self, problem: Problem, conditions: Conditions) -> Controller:
        table = self.timetable(problem)
        cycle, item, peaks, sizes = table.schedule.cycle_days, table.item, table.peaks, table.sizes
        if len(item) > MOST_DECISIONS_A_DAY * self.stretch * cycle:
            raise ElspError(f"a cycle of {self.stretch * cycle:g} days is too short to simulate")
        safety, demand = self._safety(problem, conditions), problem.demand_rate
        levels = (self.stretch * peaks + safety[item]) * demand[item]
        least = self.least_lot * self.stretch * table.lots * demand[item]
        times = self.stretch * table.starts, self.stretch * table.ends
        rows = np.array((item, *times, levels, least, sizes, table.only_joint, table.to_next)).T
        join_below = self._join_below(problem) * demand
        join_below[item[sizes > 1]] = -np.inf
        head = np.zeros(control.HEAD)
        head[control.ROWS] = len(item)
        head[control.CYCLE] = self.stretch * cycle
        # A run that is under way on day 0 would otherwise start late, and might never catch up.
        head[control.ENTRY] = self.stretch * min(table.starts[0], 0)
        values: Floats = np.concatenate((head, join_below, safety, rows.ravel()))
        opening = (self.stretch * table.opening + safety) * demand
        return Controller(control.next_run, None, values, opening)

    def timetable(self, problem: Problem) -> Timetable:
        """The schedule that it follows on this problem, with a row for each lot."""
        if self.schedule is None and self.groups and problem.utilisation >= FULL:
            return timetable(joint_schedule(problem, self.groups), problem)
        return timetable(self.schedule, problem)

    @property
    def _unscheduled(self) -> tuple[Group, ...]:
        """The groups that are made jointly as the chance comes."""
        scheduled = [set(group.items) for group in scheduled_groups(self.schedule)]
        return tuple(group for group in self.groups if set(group.items) not in scheduled)

    def _with(self, changes: dict[str, Any]) -> Self:
        # Another schedule brings its own groups.
        kept = {"groups": self._unscheduled} if "schedule" in changes else {}
        return super()._with(kept | changes)

    def _safety(self, problem: Problem, conditions: Conditions) -> Floats:
        usual = None
        if self.safety is None or has_names(self.safety):
            table = self.timetable(problem)
            between_runs = self.stretch * table.schedule.cycle_days / np.bincount(table.item)
            usual = safety_days(problem, conditions, between_runs)
        return item_values("safety", self.safety, problem, usual, signed=True)

    def _join_below(self, problem: Problem) -> Floats:
        highest = self.timetable(problem).highest
        return item_values("join_below", self.join_below, problem, highest / 2)


def following(problem: Problem, groups: tuple[Group, ...]) -> FixedCycle:
    """The policy for these groups. Planned joint runs pay, where those by chance often do not."""
    from elspkit.variants.joint_runs import MOST_ITEMS  # It loads SciPy's optimisers.

    if groups and len(problem) <= MOST_ITEMS:
        return FixedCycle(joint_schedule(problem, groups))
    return FixedCycle(groups=groups)


def scheduled_groups(schedule: Schedule | None) -> tuple[Group, ...]:
    """The groups that have a joint run in the schedule."""
    if schedule is None or not schedule.rules.groups:
        return ()
    names = {run.item for run in schedule.runs}
    return tuple(group for group in schedule.rules.groups if group.name in names)
