"""The least formula cost among power-of-two frequencies, by trying them all."""

import numpy as np

from elspkit.base.checks import Integers, number
from elspkit.base.errors import ElspError
from elspkit.costs import formula_cost
from elspkit.model.problem import Problem

__all__ = ["best_powers_of_two"]

_MOST_VECTORS, _CHUNK = 20_000_000, 50_000


def best_powers_of_two(problem: Problem, highest: int = 128) -> Integers:
    """The power-of-two frequencies of least formula cost, found by trying them all.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    highest : int, default 128
        The most runs of one item in a cycle.

    Returns
    -------
    ndarray of int
        Runs of each item in a cycle. The least is 1.

    Raises
    ------
    ElspError
        If there are over 20 million combinations: 8 items fit at 128, and 10 items at 16.

    Examples
    --------
    >>> from elspkit import load
    >>> best_powers_of_two(load("brander-segerstedt-2"))
    array([1, 2, 2, 8, 2])
    """
    if number("highest", highest) < 1:
        raise ElspError(f"highest is {highest}, and must be at least 1")
    levels = int(highest).bit_length()
    count = levels ** len(problem)
    if count > _MOST_VECTORS:
        raise ElspError(
            f"{len(problem)} items with frequencies up to {highest} have {levels}^{len(problem)} "
            f"combinations, and the limit is {_MOST_VECTORS:,}: lower `highest`"
        )
    places = levels ** np.arange(len(problem))
    best = np.ones(len(problem), dtype=np.intp)
    for first in range(0, count, _CHUNK):
        exponents = np.arange(first, min(first + _CHUNK, count))[:, None] // places % levels
        candidates = np.vstack([best, 2 ** exponents[exponents.min(axis=1) == 0]])
        best = candidates[formula_cost(problem, candidates).argmin()]
    return best
