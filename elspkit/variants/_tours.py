"""Orders that make every item once, when changeovers have both a time and a cost."""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations
from typing import Any

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.scheduling.searching import Order, cheaper, descend
from elspkit.variants._subsets import members

MOST_ITEMS_EXACT = 12
_TRIALS, _MOST_PATHS = 20_000, 300_000

_Label = tuple[float, float, Order]
_Cost = Callable[[Any, Any], Any]  # of two numbers, or of two arrays


def best_tour(days: Floats, money: Floats, cost: _Cost) -> Order:
    """The tour with least cost(its days, its setup costs), where cost falls in neither argument.

    Among tours that tie in cost, it is the quickest. It is exact up to `MOST_ITEMS_EXACT` items,
    and a local optimum beyond.
    """

    def price(tour: Order, to_beat: float = np.inf) -> float:
        legs = (tour[-1:] + tour[:-1], tour)
        return float(cost(days[legs].sum(), money[legs].sum()))

    def days_if_cheapest(tour: Order, to_beat: float = np.inf) -> float:
        return np.inf if cheaper(least, price(tour)) else days[tour[-1:] + tour[:-1], tour].sum()

    exact = len(days) <= MOST_ITEMS_EXACT
    if exact:
        tours = _undominated_tours(days.tolist(), money.tolist())
        tours = tours or list(_cheapest_by_enumeration(days, money, cost))
    else:
        tours = [descend(_nearest_neighbour(matrix), price, _TRIALS) for matrix in (days, money)]
    least = min(map(price, tours))
    quickest = min(sorted(tours, key=price), key=days_if_cheapest)
    return quickest if exact else descend(quickest, days_if_cheapest, _TRIALS)


def _undominated_tours(days: list[list[float]], money: list[list[float]]) -> list[Order]:
    """Held and Karp's recursion, keeping each path that no other beats in both time and cost.

    Where a quicker changeover always costs more, no path beats another. It then gives up, and
    returns no tours.
    """
    fronts: dict[tuple[int, int], list[_Label]] = {(1, 0): [(0, 0, (0,))]}
    everything, kept = 2 ** len(days) - 1, 0
    for subset in range(3, everything + 1, 2):
        visited = members(subset)
        for last in visited[1:]:
            paths = sorted(
                (time + days[before][last], paid + money[before][last], path)
                for before in visited
                for time, paid, path in fronts.get((subset ^ 1 << last, before), ())
            )
            front: list[_Label] = []
            for time, paid, path in paths:
                if not front or paid < front[-1][1]:
                    front.append((time, paid, (*path, last)))
            fronts[subset, last] = front
            kept += len(front)
        if kept > _MOST_PATHS:
            return []
    return [path for last in range(len(days)) for *_, path in fronts.get((everything, last), ())]


def _cheapest_by_enumeration(days: Floats, money: Floats, cost: _Cost) -> Iterator[Order]:
    """Cost every tour, in blocks that make the same items in their first half.

    A block gives its cheapest tour, and the quickest of those that tie with it.
    """
    others = range(1, len(days))
    for half in combinations(others, len(others) // 2):
        heads = np.array([(0, *head) for head in permutations(half)])
        tails = np.array([(*tail, 0) for tail in permutations(set(others) - set(half))])
        time, paid = (_totals(matrix, heads, tails) for matrix in (days, money))
        costs = cost(time, paid)
        for ranking in (costs, np.where(cheaper(costs.min(), costs), np.inf, time)):
            head, tail = divmod(ranking.argmin(), len(tails))
            yield (*heads[head].tolist(), *tails[tail, :-1].tolist())


def _totals(matrix: Floats, heads: Integers, tails: Integers) -> Floats:
    """The sum of the changeovers along each head followed by each tail."""
    first, second = (matrix[path[:, :-1], path[:, 1:]].sum(axis=1) for path in (heads, tails))
    return first[:, None] + matrix[heads[:, -1:], tails[:, 0]] + second


def _nearest_neighbour(distance: Floats) -> Order:
    tour, left = [0], list(range(1, len(distance)))
    while left:
        tour.append(left.pop(int(distance[tour[-1], left].argmin())))
    return tuple(tour)
