"""When is the common cycle optimal, and how far off can it be? Kakish (1995), section 2.5.

Let lam_i be A_i / H_i as a share of the largest such ratio, and lam the least lam_i. Where setup
times do not bind, the common cycle costs

    sqrt(sum(lam_i H_i) sum(H_i)) / sum(sqrt(lam_i) H_i)

times the independent solution (Jones & Inman 1989). Its square is a mean square over a squared
mean, of numbers between sqrt(lam) and 1. So it is 1 if all lam_i are equal, and by Kantorovich's
inequality it is at most (1 + sqrt(lam)) / (2 lam^(1/4)), which two items attain.
"""

import math

import numpy as np

from elspkit.base.checks import Floats, number
from elspkit.base.errors import ElspError
from elspkit.costs import economic_cycle, holding_slopes, shortest_cycle
from elspkit.model.problem import Problem

__all__ = ["common_cycle_excess", "excess_bounds", "gallego_condition", "jones_inman_condition"]


def jones_inman_condition(problem: Problem) -> bool:
    """Whether the common cycle is optimal by the condition of Jones & Inman (1989).

    All items must have the same ratio A_i / H_i, and the setups must fit into the economic cycle.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    bool
        True proves that the common cycle is optimal. False proves nothing.
    """
    fits = shortest_cycle(problem) <= economic_cycle(problem)
    return bool(fits) and _proportional(problem.setup_cost, holding_slopes(problem))


def gallego_condition(problem: Problem) -> bool:
    """Whether the common cycle is optimal by the condition of Gallego (1990).

    All items must have the same A_i / H_i, and the same s_i / H_i. Any Lagrange multiplier on setup
    time then leaves their own cycles equal, so the common cycle meets the capacity bound at any
    utilisation.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    bool
        True proves that the common cycle is optimal. False proves nothing.
    """
    slopes = holding_slopes(problem)
    return _proportional(problem.setup_cost, slopes) and _proportional(problem.setup_time, slopes)


def common_cycle_excess(problem: Problem) -> float:
    """How much more the common cycle costs than the independent solution, ignoring setup times.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    float
        The excess as a fraction of the independent solution's cost.

    Raises
    ------
    ElspError
        If the independent solution costs nothing.

    Examples
    --------
    >>> from elspkit import load
    >>> print(f"{common_cycle_excess(load('bomberger')):.1%}")
    30.2%
    """
    slopes, setups = holding_slopes(problem), problem.setup_cost
    least = np.sqrt(setups * slopes).sum()
    if least == 0:
        raise ElspError("the independent solution costs nothing, so there is no excess over it")
    return max(float(np.sqrt(setups.sum() * slopes.sum()) / least) - 1, 0.0)


def excess_bounds(least_ratio: float) -> dict[str, float]:
    """Upper bounds on `common_cycle_excess`, from the spread of the ratios A_i / H_i alone.

    Parameters
    ----------
    least_ratio : float
        The least A_i / H_i over the greatest: above 0, and at most 1.

    Returns
    -------
    dict of str to float
        Each bound as a fraction. The equations are those of Kakish (1995).

        - `any`: equation 2.17, for any number of items.
        - `two`: equation 2.18, stated for two items.
        - `two_ordered`: equation 2.19, for two items with H_1 >= H_2 or A_1 <= A_2, where item 1
          has the longer cycle. It stays below sqrt(2) - 1 = 41.4%.
        - `tight`: Kantorovich's, for any number of items.

    Notes
    -----
    Our copy prints 2.17 and 2.19 as equalities, and 2.19 with the exponent 1/2 in place of 2.
    """
    if (lam := number("least_ratio", least_ratio)) > 1:
        raise ElspError(f"least_ratio is {lam:g}, and must be at most 1")
    root = math.sqrt(lam)
    divisors = {"any": 2 * lam, "two": 2 * root, "two_ordered": 1, "tight": 4 * root}
    return {name: math.sqrt(1 + (1 - root) ** 2 / by) - 1 for name, by in divisors.items()}


def _proportional(values: Floats, slopes: Floats) -> bool:
    return bool(np.allclose(values * slopes.sum(), slopes * values.sum(), rtol=1e-9, atol=0))
