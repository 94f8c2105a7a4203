"""How the benchmark's problems are made. Each record keeps its own copy of the data."""

from collections.abc import Callable
from functools import partial

import numpy as np

from elspkit.base.checks import Floats, fraction, whole_number
from elspkit.base.errors import ProblemError
from elspkit.datasets import DATASETS, load
from elspkit.model.problem import Problem

# The numbers of items in each seeded family.
_FAMILIES = {
    "plain": (2, 3, 5, 10, 20, 50, 100),
    "high-load": (2, 3, 5, 10, 30),
    "free-setups": (2, 3, 5, 15),
    "long-lot": (2, 3, 7, 15),
}
_LONG_LOAD = 0.3


def seeded_problem(
    family: str, items: int, seed: int = 0, utilisation: float | None = None
) -> Problem:
    """A random problem, of the kind that the benchmark has.

    Parameters
    ----------
    family : {"plain", "high-load", "free-setups", "long-lot"}
        Plain problems have a utilisation of 70% to 90%. The others have 97%, or no setup costs, or
        one item with long runs. docs/benchmark.md describes them.
    items : int
        The number of items, from 2 up.
    seed : int, default 0
        The same seed gives the same problem.
    utilisation : float, optional
        The share of the machine's time that production takes, in place of the family's. The seed
        then gives the same demands, setups and economic cycles at every utilisation. The long item
        takes 30% of the time, but at most half of the utilisation.

    Returns
    -------
    Problem
    """
    if family not in _FAMILIES:
        raise ProblemError(f"there is no family {family!r}: choose from {', '.join(_FAMILIES)}")
    items, seed = whole_number("items", items, least=2), whole_number("seed", seed, least=0)
    random = np.random.default_rng([list(_FAMILIES).index(family), items, seed])
    usual = 0.97 if family == "high-load" else random.uniform(0.7, 0.9)
    total = (
        usual if utilisation is None else fraction("utilisation", utilisation, zero_allowed=False)
    )
    weights = 10 ** random.uniform(0, 1, items)
    load = total * weights / weights.sum()
    cycles = 15 * 5 ** random.uniform(0, 1, items)
    if family == "long-lot":
        long_load = min(_LONG_LOAD, total / 2)
        load = np.append(long_load, load[1:] * (total - long_load) / load[1:].sum())
        cycles[0] = 1.5 * cycles[1:].min() / _LONG_LOAD
    demand, setup_cost = random.uniform(20, 1600, items), random.uniform(20, 300, items)
    # Rounded rates would miss a utilisation that was asked for.
    rates = _rounded(demand / load) if utilisation is None else _rounded(demand) / load
    return Problem(
        demand_rate=_rounded(demand),
        production_rate=rates,
        setup_cost=0 if family == "free-setups" else _rounded(setup_cost),
        holding_cost=_rounded(2 * setup_cost / (cycles**2 * demand * (1 - load))),
        setup_time=_rounded(random.uniform(0.125, 1, items) * min(10 / items, 1)),
    )


def _rounded(values: Floats) -> list[float]:
    return [float(f"{value:.4g}") for value in values]


def _bomberger_with_demand(quarters: int) -> Problem:
    problem = load("bomberger")
    return problem.replace(demand_rate=problem.demand_rate * quarters / 4)


def _bomberger_at(percent: int) -> Problem:
    return load("bomberger").at_utilisation(percent / 100)


RECIPES: dict[str, Callable[[], Problem]] = {
    **{f"bomberger-{22 * k}": partial(_bomberger_with_demand, k) for k in (1, 2, 3, 4)},
    **{f"bomberger-{percent}": partial(_bomberger_at, percent) for percent in (95, 98)},
    **{name: partial(load, name) for name in DATASETS if name != "bomberger"},
    **{
        f"{family}-{items}": partial(seeded_problem, family, items)
        for family, sizes in _FAMILIES.items()
        for items in sizes
    },
}
