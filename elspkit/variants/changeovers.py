"""What if a setup depends on what ran before? After Maxwell, and Singh & Foster, as summarised by
Kakish (1995).

Changing from item i to item j takes s_ij days and costs A_ij. If every item is made once, in a tour
whose changeovers take S days and cost A in all, the cost per day is

    A / T + sum(H_i) T,    with T >= S / (1 - rho).

The cheapest tour may be too slow, so the best one lies on the Pareto front of time and cost.
Maxwell's cost (3.8) is the case in which A_ij is proportional to s_ij.

A schedule that must repeat after a horizon has T = horizon / k, for a whole number k.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from elspkit.base.checks import Integers, number, whole_number
from elspkit.base.errors import ProblemError
from elspkit.costs import require_finite_optimum
from elspkit.methods.basic_period.loading import stack
from elspkit.methods.records import Variant
from elspkit.methods.segerstedt import balanced_frequencies
from elspkit.model.problem import Problem
from elspkit.model.rules import MATRICES
from elspkit.scheduling.building import sequence_positions
from elspkit.scheduling.searching import Moves, Order, descend
from elspkit.solution import Solution
from elspkit.variants._changeover_plant import ChangeoverPlant, changeover_bound
from elspkit.variants._sequences import MOST_RUNS, built_sequence
from elspkit.variants._tours import MOST_ITEMS_EXACT

__all__ = ["changeover_cycle", "horizon_cycle"]

_ROUNDS, _TRIALS, _MOST_RUNS = 8, 2_000, 64


def changeover_cycle(
    problem: Problem,
    *,
    changeover_time: ArrayLike | None = None,
    changeover_cost: ArrayLike | None = None,
    sequence: Iterable[Any] | None = None,
) -> Solution:
    """Find the best order for a common cycle, when a setup depends on the item before.

    The order is exact up to 12 items, and comes from a local search beyond, up to 200. Among
    orders that cost the same, it is the one with the least changeover time.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    changeover_time, changeover_cost : matrix, optional
        The days and the cost of a changeover from the row's item to the column's. Each replaces the
        problem's own setups. A labelled DataFrame is matched by name, and the diagonal is ignored.
    sequence : iterable of str, optional
        An order to keep, of up to 200 runs, in which items may recur. It gets its best lots under
        Maxwell's zero-switch rule: each run starts just as its item's stock runs out.

    Returns
    -------
    Solution
        Its lower bound is the capacity bound if each item always had its quickest and its cheapest
        changeover. Its `details` are:

        - `sequence`: the items in the order of their runs.
    """
    plant = ChangeoverPlant(problem, changeover_time, changeover_cost)
    if sequence is None:
        order, notes = plant.tour(), plant.tour_notes()
    else:
        order, notes = tuple(sequence_positions(problem, sequence).tolist()), ()
        if order != _without_repeats(order):
            raise ProblemError("sequence has an item that follows itself, with no changeover")
    require_finite_optimum(plant.averaged(order))
    return plant.solution("changeover_cycle", plant.model(order).best(), notes)


def horizon_cycle(
    problem: Problem,
    *,
    horizon_days: float,
    changeover_time: ArrayLike | None = None,
    changeover_cost: ArrayLike | None = None,
    max_frequency: int = 8,
) -> Solution:
    """Find a cycle that fits a whole number of times into a horizon, such as a planning calendar.

    Singh & Foster's three stages: frequencies and average changeovers are revised in turn; the runs
    are dealt into partial sequences; and each run starts on empty stock. The review gives no more,
    so we start from the best tour, take Segerstedt's frequencies, and end with a local search.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    horizon_days : float
        Working days after which the schedule must repeat.
    changeover_time, changeover_cost : matrix, optional
        The days and the cost of a changeover from the row's item to the column's. Each replaces the
        problem's own setups. A labelled DataFrame is matched by name, and the diagonal is ignored.
    max_frequency : int, default 8
        The most runs of one item in a cycle. With 1, the result is exact up to 12 items. The limit
        is 200 items.

    Returns
    -------
    Solution
        With the lower bound of `changeover_cycle`. Its `details` are:

        - `sequence`: the items in the order of their runs.
        - `repeats`: the number of cycles in the horizon.
    """
    plant = ChangeoverPlant(problem, changeover_time, changeover_cost)
    horizon = number("horizon_days", horizon_days)
    most = whole_number("max_frequency", max_frequency)
    order = tour = plant.tour(horizon)
    require_finite_optimum(plant.averaged(tour))
    notes = plant.tour_notes()

    def price(order: Order, to_beat: float = math.inf) -> float:
        return plant.within(horizon, order, to_beat)[0]

    def neighbours(order: Order) -> list[Order]:
        """One run moved, left out or added."""
        found = list(Moves(order))
        for place, item in enumerate(order):
            if order.count(item) > 1:
                found.append(order[:place] + order[place + 1 :])
            for extra in tour:
                if len(order) < _MOST_RUNS and order.count(extra) < most:
                    found.append((*order[:place], extra, *order[place:]))
        return list(map(_without_repeats, found))

    if math.isinf(price(tour)):
        raise ProblemError(
            f"horizon_days is {horizon:g}, and the quickest cycle found that makes every item once "
            f"takes {plant.model(tour).shortest:.6g} days"
        )
    if most > 1 and len(problem) > 2:
        # From the tour run twice, dropping one run makes an item rarer than the others.
        starts = [min(_staged(plant, tour, most), key=price), tour]
        if 2 * len(tour) <= _MOST_RUNS:
            starts.append(tour * 2)
        ends = [descend(start, price, _TRIALS, neighbours) for start in dict.fromkeys(starts)]
        order = min(ends, key=lambda end: (round(math.log(price(end)), 9), len(end)))
        notes = ("The frequencies and the order come from a heuristic.",)
    repeats = plant.within(horizon, order)[1]
    timing = plant.model(order).in_cycle(horizon / repeats)
    return plant.solution("horizon_cycle", timing, notes, repeats=repeats)


def _without_repeats(order: Order) -> Order:
    kept = tuple(item for place, item in enumerate(order) if item != order[place - 1])
    return kept or order[:1]


def _staged(plant: ChangeoverPlant, tour: Order, most: int) -> list[Order]:
    """Orders from Singh & Foster's first two stages, to start a search from.

    Each also comes with its frequencies halved, again and again, since a short horizon may have no
    time for so many changeovers.
    """
    orders, latest = [tour], tour
    for _ in range(_ROUNDS):
        average = plant.averaged(latest)
        frequencies, fresh = np.asarray(balanced_frequencies(average)), []
        while frequencies.max() > 1:
            if frequencies.max() <= most and frequencies.sum() <= _MOST_RUNS:
                fresh.append(_partial_sequences(average, frequencies, tour))
            frequencies = (frequencies + 1) // 2
        if not fresh or fresh[0] in orders:
            break
        orders, latest = orders + fresh, fresh[0]
    # Where changeovers hardly vary, an order in which equal lots pack is the better start.
    average, frequencies = plant.averaged(latest), np.bincount(latest)
    if frequencies.max() > 1:
        orders.append(_without_repeats(tuple(built_sequence(average, frequencies).tolist())))
    return orders


def _partial_sequences(problem: Problem, frequencies: Integers, tour: Order) -> Order:
    """Deal the runs into evenly loaded periods, and follow the tour within each."""
    made = stack(frequencies.max() // frequencies, problem.load / frequencies).made
    return _without_repeats(tuple(i for period in made for i in tour if period[i]))


_LIMITS = f"{MOST_RUNS} items; exact to {MOST_ITEMS_EXACT}"
_record = partial(Variant, limits=_LIMITS, rules=tuple(MATRICES), bound=changeover_bound)
VARIANTS = {
    "changeover-cycle": _record(
        changeover_cycle, "the best order if a setup depends on the item before", "after Maxwell"
    ),
    "horizon-cycle": _record(
        horizon_cycle, "a cycle that repeats within a horizon", "after Singh & Foster"
    ),
}
