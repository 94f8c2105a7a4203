"""Minimise a noisy cost with the evolution strategy CMA-ES, from the `cma` package.

The covariance is diagonal: that learns faster on a small budget, and needs no eigenvectors, which
vary by machine.

A candidate has a cost, and a violation of its constraints. Its objective is cost (1 + violation).
So steep a penalty would pin the search to the first feasible point that it finds. The search
therefore weighs violations lightly, and raises the weight while its best candidate has one.
"""

import warnings
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from elspkit.base.checks import Floats
from elspkit.base.errors import ElspError

# From points to a row of their costs, and a row of their violations.
Evaluate = Callable[[Sequence[Floats]], Floats]
_FIRST_STEP = 0.3  # the search's first standard deviation
# The weight of violations, and the factor by which it can grow in a whole search.
_LEAST_WEIGHT, _WEIGHT_RANGE = 0.03, 1000
_IMPOSSIBLE = 1e100  # the cost of a candidate that takes an impossible action


def population_for(size: int) -> int:
    """Twice the usual number of candidates in a generation, since the cost is noisy."""
    return 2 * (4 + int(3 * np.log(size)))


def minimise(
    evaluate: Evaluate, size: int, budget: int, seed: int, advance: Callable[[int], object]
) -> tuple[list[Floats], pd.Series]:
    """Search from the origin, with about `budget` evaluations.

    Returns each generation's best point, with the best first, and the least objective so far by the
    number of evaluations.
    """
    with warnings.catch_warnings(action="ignore"):  # It warns on import if it cannot plot.
        import cma

    random = np.random.default_rng(seed)
    leaders: list[Floats] = [np.zeros(size)]
    their_objectives = [_objectives(evaluate(leaders))[0]]
    used = 1
    weight = _LEAST_WEIGHT
    step = _WEIGHT_RANGE ** min(population_for(size) / budget, 1)
    history = {used: their_objectives[0]}
    options = {
        "popsize": population_for(size),
        "CMA_diagonal": True,
        "randn": lambda *shape: random.standard_normal(shape),
        "seed": np.nan,  # Leave NumPy's global generator alone.
        "verbose": -9,
        "signals_filename": "",
        "tolx": 1e-3,
    }
    # A search that settles early starts again from its best point, and so can leave a shallow dip.
    search = None
    while used < budget:
        if search is None or search.stop():
            best = leaders[np.argmin(their_objectives)]
            search = cma.CMAEvolutionStrategy(best, _FIRST_STEP, dict(options))
        points = search.ask()
        figures = _tolerantly(evaluate, points)
        weighted = _objectives(figures, weight)
        search.tell(points, _untied(weighted))
        if figures[1, weighted.argmin()] > 0:
            weight = weight * step
        else:
            weight = max(weight / step, _LEAST_WEIGHT)
        objectives = _objectives(figures)
        leaders.append(np.array(points[objectives.argmin()]))
        their_objectives.append(objectives.min())
        advance(min(len(points), budget - used))
        used += len(points)
        history[used] = min(their_objectives)
    ranked = [leaders[k] for k in np.argsort(their_objectives, kind="stable")]
    return ranked, pd.Series(history, name="objective").rename_axis("evaluations")


def best_of(evaluate: Evaluate, points: Sequence[Floats]) -> Floats:
    """The cheapest point without a violation, or else the one with the least objective."""
    _, violations = figures = _tolerantly(evaluate, points)
    return points[np.lexsort((_objectives(figures), violations > 0))[0]]


def _tolerantly(evaluate: Evaluate, points: Sequence[Floats]) -> Floats:
    """A candidate that takes an impossible action loses, and the search goes on."""
    try:
        return evaluate(points)
    except ElspError:
        if len(points) == 1:
            return np.array([[_IMPOSSIBLE], [1]])
        return np.hstack([_tolerantly(evaluate, [point]) for point in points])


def _objectives(figures: Floats, weight: float = 1) -> Floats:
    """Ten digits of each. Later ones vary by processor, and must not steer the search."""
    costs, violations = figures
    return np.array([float(f"{each:.10g}") for each in costs * (1 + weight * violations)])


def _untied(costs: Floats) -> list[float]:
    """Break ties in favour of the earlier candidate, since `cma`'s order varies by processor."""
    untied, order = costs.copy(), costs.argsort(kind="stable")
    for before, after in pairwise(order):
        untied[after] = max(untied[after], np.nextafter(untied[before], np.inf))
    return untied.tolist()
