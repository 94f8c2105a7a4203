"""Which order needs the least warehouse space? After Geng & Vickson (1988b), as summarised by
Kakish (1995).

All items share one store, where a unit takes v_i of space. Let w_i = v_i d_i and W = sum(w_i). On a
common cycle the space in use peaks as some run ends. From one such end to the next, that of item j,
it rises by w_j T - W (s_j + rho_j T + the idle time between). The mean of those levels, weighted by
w, is the same for every order:

    T (W / 2 + sum(w_i^2) / (2 W) - sum(w_i rho_i)).

So the peak is that constant, plus the weighted mean depth of the levels below the peak. Idle time
is best put where a level would pass the peak. That cuts the cycle into groups which start and end
at the peak, and within a group the depth depends only on the set of items made so far. A dynamic
program over sets therefore takes the place of Geng & Vickson's branch and bound.
"""

from __future__ import annotations

import math

import numpy as np

from elspkit.base.checks import Floats, PerItem, number
from elspkit.base.errors import NoOptimumError, ProblemError, ScheduleError
from elspkit.bounds import capacity_bound
from elspkit.costs import formula_cost, shortest_cycle
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule, space_used
from elspkit.scheduling.searching import Order, descend
from elspkit.scheduling.timing import lay_out
from elspkit.solution import Solution
from elspkit.variants._inputs import by_item
from elspkit.variants._solution import variant_solution
from elspkit.variants._subsets import best_partition, members, subset_sums

__all__ = ["least_space", "space_used"]

_MOST_ITEMS_EXACT, _MOST_ITEMS, _TRIALS = 14, 2_000, 20_000


def least_space(
    problem: Problem, *, space: PerItem = 1, cycle_days: float | None = None
) -> Solution:
    """Find the order and idle times of a common cycle that need the smallest store.

    They are exact up to 14 items, and come from a local search beyond, up to 2,000.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    space : per item, default 1
        The space that a unit takes, in a measure of your choice.
    cycle_days : float, optional
        The cycle in working days; by default, the shortest that the setups allow.

    Returns
    -------
    Solution
        Its `optimal` refers to space, and its `lower_bound` to cost. Its `details` are:

        - `sequence`: the items in the order of their runs.
        - `peak_space`: the most space in use at any time, in the measure of `space`.
        - `space_bound`: the peak that no order in this cycle can go below.
    """
    if len(problem) > _MOST_ITEMS:
        raise ProblemError(f"there are {len(problem):,} items, and the limit is {_MOST_ITEMS:,}")
    flow = by_item(problem, "space", space) * problem.demand_rate
    if not flow.any():
        raise ProblemError("space is zero for every item, so there is nothing to store")
    cycle, weights = _cycle(problem, cycle_days), flow / flow.sum()
    # Levels are in days of all demand, which is space divided by W.
    rises = (weights - problem.load) * cycle - problem.setup_time
    notes: tuple[str, ...] = ()
    if len(problem) <= _MOST_ITEMS_EXACT:
        order = _best_order(rises, weights, 1e-12 * cycle)
    else:
        order = descend(
            tuple(np.argsort(weights, kind="stable").tolist()),
            lambda order, _: float(weights[list(order)] @ _depths(rises[list(order)])),
            _TRIALS,
            finish_passes=len(problem) > 100,  # Each new pass shuffles n^2 moves.
        )
        notes = (f"With more than {_MOST_ITEMS_EXACT} items, the order is by local search.",)
    turn = np.array(order)
    depths = _depths(rises[turn])
    idle = np.maximum(np.roll(depths + rises[turn], -1) - depths, 0)
    runs = lay_out(problem, turn, problem.setup_time[turn], problem.load[turn] * cycle, idle)
    schedule = Schedule(problem, runs, cycle)
    floor = cycle * flow.sum() * ((1 + weights @ weights) / 2 - weights @ problem.load)
    peak, claimed = float(space_used(schedule, space=space).max()), floor + flow[turn] @ depths
    if not math.isclose(peak, claimed, rel_tol=1e-6):
        raise ScheduleError(f"the timeline needs {peak:.8g} of space, not {claimed:.8g}")
    return variant_solution(
        model="least_space",
        schedules=(schedule,),
        lower_bound=capacity_bound(problem),
        formula_cost=float(formula_cost(problem, 1, cycle)),
        optimal=not notes,
        details={
            "sequence": tuple(run.item for run in runs),
            "peak_space": peak,
            "space_bound": float(floor),
        },
        notes=notes,
    )


def _cycle(problem: Problem, cycle_days: float | None) -> float:
    shortest = float(shortest_cycle(problem))
    if cycle_days is None:
        if shortest == 0:
            raise NoOptimumError(
                "no finite optimum: every setup time is zero, so a shorter cycle always needs "
                "less space. Give cycle_days"
            )
        return shortest
    cycle = number("cycle_days", cycle_days)
    if cycle < shortest * (1 - 1e-12):
        raise ProblemError(f"cycle_days is {cycle:g}, and the setups need at least {shortest:.8g}")
    return cycle


def _depths(rises: Floats) -> Floats:
    """How far below the peak each run ends, when the machine idles only to stay under it."""
    levels = np.cumsum(np.tile(rises, 2))
    return (np.maximum.accumulate(levels) - levels)[len(rises) :]


def _best_order(rises: Floats, weights: Floats, rounding: float) -> Order:
    depth = -subset_sums(rises)
    # The least weighted depth of each set as the opening of a group, and as a whole group.
    opening, whole = np.full((2, len(depth)), np.inf)
    opening[0], last = 0, np.zeros(len(depth), dtype=np.intp)
    for subset in range(1, len(depth)):
        below = max(depth[subset], 0)
        cost, last[subset] = min(
            (opening[subset ^ 1 << i] + weights[i] * below, i) for i in members(subset)
        )
        if depth[subset] >= -rounding:
            opening[subset] = cost
        if depth[subset] <= rounding * len(rises):
            whole[subset] = cost
    backwards = []
    for subset in best_partition(whole, len(rises)) or ():
        while subset:
            backwards.append(int(last[subset]))
            subset ^= 1 << backwards[-1]
    return tuple(reversed(backwards))


VARIANTS = {
    "least-space": Variant(
        least_space,
        "the common cycle that needs the smallest store",
        "after Geng & Vickson",
        limits=f"{_MOST_ITEMS:,} items; exact to {_MOST_ITEMS_EXACT}",
        units={"space": "own"},
        rules=("space_limit", "space"),
        bound=lambda problem, rules: capacity_bound(problem),
    ),
}
