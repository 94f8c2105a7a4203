"""Formulas in the basic period w and the multipliers k_i. Other symbols: `elspkit.costs`.

The cost per day is sum(A_i / (k_i w) + H_i k_i w). For given multipliers it is least at

    w = sqrt(sum(A_i / k_i) / sum(H_i k_i)).

For a given w, an item with its own best cycle T_i wants the k with k (k - 1) <= (T_i / w)^2 <=
k (k + 1), or among powers of two the one within a factor sqrt(2) of T_i / w.

Our choices, so that every method ends on every problem:

- No multiplier exceeds 128.
- An item with no setup cost takes s_i / (1 - rho_i) as its own cycle: the shortest that
  it could have on a machine of its own. If no item has a setup cost, w is the shortest that leaves
  time for the setups.
"""

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.bounds import independent_cycles
from elspkit.costs import best_cycle, economic_cycle, holding_slopes, shortest_cycle
from elspkit.methods.segerstedt import WIDEST_SPREAD
from elspkit.model.problem import Problem

# Lots may fill a period exactly. Rounding must not turn that into an overload.
FULL = 1 + 1e-11


def own_cycles(problem: Problem) -> Floats:
    """T_i: the best cycle in days of each item alone. It is infinite if holding is free.

    It is zero if the setup has no cost and takes no time.
    """
    cycles = independent_cycles(problem)
    return np.where(cycles > 0, cycles, problem.setup_time / (1 - problem.load))


def shortest_own_cycle(problem: Problem) -> float:
    """The least T_i that is above zero and finite, or else the common cycle."""
    cycles = own_cycles(problem)
    usable = cycles[(cycles > 0) & np.isfinite(cycles)]
    return float(usable.min() if usable.size else best_cycle(problem))


def economic_period(problem: Problem, multipliers: Integers) -> float:
    """The w of least cost, whether or not the runs then fit."""
    frequencies = 1 / multipliers
    return float(economic_cycle(problem, frequencies) or shortest_cycle(problem, frequencies))


def period_cost(problem: Problem, multipliers: Integers, period: float) -> float:
    """The formula cost per day of these multipliers at this period."""
    cycles = multipliers * period
    return float((problem.setup_cost / cycles + holding_slopes(problem) * cycles).sum())


def run_days(problem: Problem, multipliers: Integers, period: float) -> Floats:
    """How long one lot of each item holds the machine, with its setup."""
    return problem.setup_time + problem.load * multipliers * period


def nearest_whole(ratios: Floats) -> Integers:
    """The cheapest whole multiplier for each T_i / w."""
    within = np.clip(ratios, 1, WIDEST_SPREAD)
    return np.ceil(np.sqrt(within**2 + 0.25) - 0.5).astype(np.intp)


def nearest_power_of_two(ratios: Floats) -> Integers:
    """The cheapest power of two for each T_i / w."""
    return 2 ** np.ceil(np.log2(np.clip(ratios, 1, WIDEST_SPREAD)) - 0.5).astype(np.intp)
