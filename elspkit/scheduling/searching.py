"""Two searches that methods and variants share: over a cycle's length, and over orders of runs."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from elspkit.base.errors import NoOptimumError

# The position in the problem of each run's item.
Order = tuple[int, ...]


def cheapest_cycle(cost: Callable[[float], float], shortest: float, guess: float) -> float:
    """The cycle from `shortest` up at which a cost with a single valley is least."""
    middle = max(guess, shortest)
    for _ in range(80):
        low, high, here = max(middle / 2, shortest), 2 * middle, cost(middle)
        if cost(high) < here:
            middle = high
        elif low < middle and cost(low) < here:
            middle = low
        else:
            found = minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-9 * middle})
            return float(found.x) if found.fun < here else middle
    raise NoOptimumError("no finite optimum: the cost keeps falling as the cycle changes")


def cheaper(trial: float, best: float) -> bool:
    """Whether a cost is lower by more than rounding, which must not steer a search."""
    return trial < best * (1 - 1e-9)


class Moves(Sequence[Order]):
    """The orders that come from moving one run to another place, each made only when asked for.

    They are listed by the run that moves, or `by_place`. What a seed gives depends on the listing.
    """

    def __init__(self, order: Order, *, by_place: bool = False) -> None:
        self._order, self._by_place = order, by_place

    def __len__(self) -> int:
        return len(self._order) * (len(self._order) - 1)

    def __getitem__(self, index: Any) -> Any:
        if index >= len(self):
            raise IndexError(index)
        order = self._order
        if self._by_place:
            place, source = divmod(index, len(order))
        else:
            source, place = divmod(index, len(order) - 1)
        rest = order[:source] + order[source + 1 :]
        return (*rest[:place], order[source], *rest[place:])


def descend(
    order: Order,
    cost: Callable[[Order, float], float],
    trials: int,
    neighbours: Callable[[Order], Sequence[Order]] = Moves,
    *,
    seed: int = 0,
    finish_passes: bool = False,
) -> Order:
    """Take cheaper neighbours until none is left, or `trials` orders have been costed.

    `cost` is told the cost to beat, and may return infinity once it knows that it cannot. Each pass
    tries the neighbours in a random order, so that a small budget does not all go on the first few
    runs. A gain starts a new pass. With `finish_passes` the pass goes on from the new order,
    which needs every order to have the same number of neighbours.
    """
    random = np.random.default_rng(seed)
    best, tried, candidates = cost(order, math.inf), {order}, neighbours(order)
    while True:
        before = order
        for index in random.permutation(len(candidates)):
            trial = candidates[index]
            if trial in tried:
                continue
            if len(tried) > trials:
                return order
            tried.add(trial)
            if cheaper(value := cost(trial, best), best):
                order, best, candidates = trial, value, neighbours(trial)
                if not finish_passes:
                    break
        if order == before:
            return order
