"""A schedule in the form that `FixedCycle` follows: a row for each lot, with stocks in days."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elspkit.base.checks import Floats, Integers
from elspkit.base.errors import ElspError, NoOptimumError, ScheduleError
from elspkit.model.groups import Group, rate_shares
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule


class Timetable(NamedTuple):
    """Stocks are in days of demand, so that a schedule also serves another utilisation."""

    schedule: Schedule
    item: Integers  # by lot
    starts: Floats  # by lot: when its setup begins, which for the first may be before day 0
    ends: Floats  # by lot
    peaks: Floats  # by lot: its base stock, without the safety stock
    lots: Floats  # by lot: the rise in stock
    sizes: Integers  # by lot: the number of lots in its run
    only_joint: NDArray[np.bool_]  # by lot: whether its item has no run of its own
    to_next: Integers  # by lot: how many rows later its item has its next lot
    opening: Floats  # by item: on day 0, or as the first setup begins if that is earlier
    highest: Floats  # by item: its greatest peak


@lru_cache(maxsize=64)
def default_schedule(problem: Problem) -> Schedule:
    """A good schedule that is quick to find."""
    # These load SciPy's optimisers, which take a while.
    from elspkit.methods.segerstedt import balanced_frequencies
    from elspkit.scheduling.building import quick_schedule

    try:
        return quick_schedule(problem, balanced_frequencies(problem))
    except (NoOptimumError, ScheduleError) as error:
        raise ElspError(
            f"fixed-cycle has no schedule to follow ({error}). Give FixedCycle one, or choose "
            "another policy, such as levels"
        ) from None


@lru_cache(maxsize=64)
def joint_schedule(problem: Problem, groups: tuple[Group, ...]) -> Schedule | None:
    """The same with joint runs of these groups, which takes a few seconds."""
    from elspkit.solving import solve

    return solve(problem, "joint-runs", groups=groups, effort="low").schedule


@lru_cache(maxsize=64)
def timetable(schedule: Schedule | None, problem: Problem) -> Timetable:
    schedule = schedule or default_schedule(problem)
    source, cycle = schedule.problem, schedule.cycle_days
    if set(source.items) != set(problem.items):
        raise ElspError("the schedule is for other items than the problem's")
    rows, joint_shares = [], rate_shares(source, schedule.rules.groups)
    # A run belongs to the cycle in which it ends, whatever day the schedule's times begin on.
    begins = {run: run.setup_start - (run.end / cycle - 1e-9) // 1 * cycle for run in schedule.runs}
    for run in sorted(schedule.runs, key=begins.__getitem__):
        members = schedule._members(run)
        for name in members:
            i = source.items.index(name)
            share = joint_shares[i] if len(members) > 1 else 1
            peak = _days_of_stock(schedule, name, run.end)
            rise = (run.end - run.start) * (share / source.load[i] - 1)
            times = begins[run], begins[run] + run.end - run.setup_start
            rows.append((problem.items.index(name), *times, peak, rise, len(members)))
    item, starts, ends, peaks, lots, sizes = map(np.array, zip(*rows, strict=True))
    only_joint = ~np.isin(item, item[sizes == 1])
    highest = np.zeros(len(problem))
    np.maximum.at(highest, item, peaks)
    to_next = np.empty_like(item)
    for i in range(len(problem)):
        own = np.flatnonzero(item == i)
        to_next[own] = np.diff(own, append=own[0] + len(item))
    opening = np.array(
        [_days_of_stock(schedule, name, min(starts[0], 0)) for name in problem.items]
    )
    return Timetable(
        schedule, item, starts, ends, peaks, lots, sizes, only_joint, to_next, opening, highest
    )


def _days_of_stock(schedule: Schedule, item: str, day: float) -> float:
    path, source = schedule.stock(item), schedule.problem
    units = np.interp(day % schedule.cycle_days, path.index, path)
    return units / source.demand_rate[source.items.index(item)]
