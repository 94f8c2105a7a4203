"""Orders that make every item once, when changeovers have both a time and a cost."""

from collections.abc import Callable

import numpy as np

from elspkit._checks import Floats
from elspkit.scheduling.searching import Order, cheaper, descend
from elspkit.variants._subsets import members

MOST_ITEMS_EXACT = 12
_TRIALS = 20_000

_Label = tuple[float, float, Order]


def best_tour(days: Floats, money: Floats, cost: Callable[[float, float], float]) -> Order:
    """The tour with least cost(its days, its money), where cost falls in neither argument.

    Among tours that tie in cost, it is the quickest. It is exact up to `MOST_ITEMS_EXACT` items,
    and a local optimum beyond.
    """

    def price(tour: Order, to_beat: float = np.inf) -> float:
        legs = (tour[-1:] + tour[:-1], tour)
        return cost(float(days[legs].sum()), float(money[legs].sum()))

    def days_if_cheapest(tour: Order, to_beat: float = np.inf) -> float:
        return np.inf if cheaper(least, price(tour)) else days[tour[-1:] + tour[:-1], tour].sum()

    exact = len(days) <= MOST_ITEMS_EXACT
    if exact:
        tours = _undominated_tours(days.tolist(), money.tolist())
    else:
        tours = [descend(_nearest_neighbour(matrix), price, _TRIALS) for matrix in (days, money)]
    least = min(map(price, tours))
    quickest = min(sorted(tours, key=price), key=days_if_cheapest)
    return quickest if exact else descend(quickest, days_if_cheapest, _TRIALS)


def _undominated_tours(days: list[list[float]], money: list[list[float]]) -> list[Order]:
    """Held and Karp's recursion, keeping each path that no other beats in both time and cost."""
    fronts: dict[tuple[int, int], list[_Label]] = {(1, 0): [(0, 0, (0,))]}
    everything = 2 ** len(days) - 1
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
    return [path for last in range(len(days)) for *_, path in fronts.get((everything, last), ())]


def _nearest_neighbour(distance: Floats) -> Order:
    tour, left = [0], list(range(1, len(distance)))
    while left:
        tour.append(left.pop(int(distance[tour[-1], left].argmin())))
    return tuple(tour)
