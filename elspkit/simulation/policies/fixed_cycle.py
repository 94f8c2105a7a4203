"""A fixed-cycle base-stock policy: follow a schedule's order and clock, and let the lots vary.

Run k of the schedule leaves its item with the stock B_k. The policy starts the run at its planned
time, or as soon after as it can, and produces up to B_k + u_i d_i, where u_i is the safety stock in
days. The schedule's demand flows evenly and the simulator's leaves each morning, so about one
day covers that difference. The rest guards against chance. `stretch` multiplies all times and
every B_k.

A run is joint if every other member j of the group has at most b_j days of stock. Those members
then need less at their own turns. A run is skipped if its lot would be under `least_lot` times the
planned one.
"""

from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from elspkit._checks import Floats, Integers, number
from elspkit.errors import ElspError
from elspkit.problem import Problem
from elspkit.schedule import Schedule
from elspkit.simulation.interface import (
    ALONE,
    JOINT,
    MOST_DECISIONS_A_DAY,
    Action,
    idle,
    partners_below,
)
from elspkit.simulation.interpretation import Reading
from elspkit.simulation.policies.base import BasePolicy, Controller, item_values, of_members
from elspkit.simulation.policies.groups import as_groups

DEFAULT_METHOD = "segerstedt"

# The controller's `values` hold the number of runs and the cycle, then each b_j in units, and then
# for each run its item, its start, its base stock, and the stock from which it is skipped.
_RUNS, _CYCLE, _HEAD = range(3)


@dataclass(frozen=True, eq=False)
class FixedCycle(BasePolicy):
    """Follow a schedule's order and clock, and make each lot up to a base stock.

    Each run starts at its planned time, or as soon after as it can. Its base stock is the stock
    that the schedule has at the end of that run, plus the safety stock.

    Parameters
    ----------
    schedule : Schedule, optional
        By default the one that the method `segerstedt` finds for the simulated problem. One with
        `Rules`, such as backorders, changeovers or slower rates, is refused.
    safety : float, list or mapping, default 2
        Safety stock in days of demand. About one day makes up for demand that comes each morning,
        where the schedule's flows evenly.
    stretch : float, default 1
        A factor on all times and planned stocks of the schedule.
    groups : Group, str or a list of them, optional
        Items that can share a run, as in ["2+3", "8+9"].
    join_below : float, list or mapping, optional
        A run is joint if each of the item's partners has at most this many days of stock. By
        default half of the partner's highest planned stock.
    least_lot : float, default 0.1
        A run is skipped if its lot would be under this share of the planned one.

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
    safety: Any = 2.0
    stretch: float = 1.0
    groups: Any = ()
    join_below: Any = None
    least_lot: float = 0.1

    def __post_init__(self) -> None:
        if self.schedule is not None:
            if not isinstance(self.schedule, Schedule):
                raise ElspError("FixedCycle needs a Schedule, such as solve(problem).schedule")
            if rules := self.schedule.rules.names:
                raise ElspError(
                    "FixedCycle follows only classical schedules, and this one has rules that "
                    f"the simulator would ignore: {', '.join(rules)}"
                )
            self.schedule.check()
        vars(self).update(
            groups=as_groups(self.groups),
            stretch=number("stretch", self.stretch),
            least_lot=number("least_lot", self.least_lot, zero_allowed=True),
        )

    @property
    def label(self) -> str:
        return " ".join(["fixed-cycle", *(group.name for group in self.groups)])

    def tunable(self, problem: Problem) -> dict[str, Any]:
        values = {"safety": item_values("safety", self.safety, problem), "stretch": self.stretch}
        if self.groups:
            values["join_below"] = of_members(self._join_below(problem), self.groups, problem)
        return values | {"least_lot": self.least_lot}

    def plan(self, problem: Problem, deviation: Floats, reading: Reading) -> Controller:
        cycle, item, starts, peaks, lots, opening, _ = _timetable(self.schedule, problem)
        if len(item) > MOST_DECISIONS_A_DAY * self.stretch * cycle:
            raise ElspError(f"a cycle of {self.stretch * cycle:g} days is too short to simulate")
        safety, demand = item_values("safety", self.safety, problem), problem.demand_rate
        levels = (self.stretch * peaks + safety[item]) * demand[item]
        skip_from = levels - self.least_lot * self.stretch * lots * demand[item]
        runs = np.array((item, self.stretch * starts, levels, skip_from)).T
        head = (len(item), self.stretch * cycle)
        values = np.concatenate((head, self._join_below(problem) * demand, runs.ravel()))
        return Controller(_next_in_cycle, None, values, (self.stretch * opening + safety) * demand)

    def _join_below(self, problem: Problem) -> Floats:
        highest = _timetable(self.schedule, problem).highest
        return item_values("join_below", self.join_below, problem, highest / 2)


@lru_cache(maxsize=64)
def default_schedule(problem: Problem) -> Schedule | None:
    from elspkit.methods import solve  # It loads SciPy's optimisers, which take a while.

    return solve(problem, DEFAULT_METHOD).schedule


class _Timetable(NamedTuple):
    """A schedule with its stocks in days of demand, so that it also serves another utilisation."""

    cycle: float
    item: Integers  # by run
    starts: Floats  # by run: when its setup begins
    peaks: Floats  # by run: B_k
    lots: Floats  # by run: the rise in stock
    opening: Floats  # by item
    highest: Floats  # by item: its greatest B_k


@lru_cache(maxsize=64)
def _timetable(schedule: Schedule | None, problem: Problem) -> _Timetable:
    schedule = schedule or default_schedule(problem)
    if schedule is None:
        raise ElspError("no schedule was found for this problem: give FixedCycle one")
    source = schedule.problem
    if set(source.items) != set(problem.items):
        raise ElspError("the schedule is for other items than the problem's")
    rows = []
    for run in schedule.runs:
        k, path = source.items.index(run.item), schedule.stock(run.item)
        peak = np.interp(run.end % schedule.cycle_days, path.index, path) / source.demand_rate[k]
        rise = (run.end - run.start) * (1 / source.load[k] - 1)
        rows.append((problem.items.index(run.item), run.setup_start, peak, rise))
    item, starts, peaks, lots = map(np.array, zip(*rows, strict=True))
    highest = np.zeros(len(problem))
    np.maximum.at(highest, item, peaks)
    opening = [
        schedule.opening_stock[name] / source.demand_rate[source.items.index(name)]
        for name in problem.items
    ]
    return _Timetable(schedule.cycle_days, item, starts, peaks, lots, np.array(opening), highest)


def _next_in_cycle(items: Any, machine: Any, values: Any) -> Action:
    """`machine.memory` counts the runs that have had their turn."""
    while True:
        laps, k = divmod(int(machine.memory), int(values[_RUNS]))
        run = values[_HEAD + len(items) + 4 * k :]
        i, due = int(run[0]), laps * values[_CYCLE] + run[1]
        if due > machine.time:
            return idle(due)
        machine.memory += 1
        if items[i].stock < run[3]:
            return Action(JOINT if partners_below(items, i, values[_HEAD:]) else ALONE, i, run[2])
