"""The two heuristics of Geng & Vickson (1988), which always end with lots that fit.

Both use powers of two, put each item into the periods that are least full, and fall back on the
common cycle (Kakish 1995, section 3.5.9). ELSPHU rounds T_i / min(T_i) to the power that is
nearest by difference. ELSPDW first improves that start by Doll & Whybark's iteration.

The review does not give their rules for lots that do not fit. We lengthen the period as far as
that helps, and note the cost. Then we halve the multiplier of the longest run in the fullest
period, and repeat until the lots fit unstretched. The cheapest plan on the way wins.
"""

import numpy as np

from elspkit.base.checks import Integers
from elspkit.bounds import independent_bound
from elspkit.costs import formula_cost
from elspkit.methods.basic_period.loading import (
    cheapest,
    common_plan,
    level,
    roomy_period,
    stretched_plan,
)
from elspkit.methods.basic_period.multipliers import (
    economic_period,
    nearest_power_of_two,
    own_cycles,
    run_days,
    shortest_own_cycle,
)
from elspkit.methods.basic_period.plan import BasicPeriodPlan, plan_solution
from elspkit.methods.basic_period.rounding import doll_whybark_plan
from elspkit.methods.segerstedt import WIDEST_SPREAD
from elspkit.model.problem import Problem
from elspkit.solution import Solution

__all__ = ["performance_index"]


def elsphu(problem: Problem, seed: int) -> Solution:
    """ELSPHU of Geng & Vickson (1988): round to powers of two, and adjust until the lots fit."""
    plan = _made_to_fit(problem, _first_multipliers(problem))
    return plan_solution(problem, "geng-vickson-hu", plan, seed=seed)


def elspdw(problem: Problem, seed: int) -> Solution:
    """ELSPDW of Geng & Vickson (1988): ELSPHU, with Doll & Whybark's iteration before adjusting."""
    start = economic_period(problem, _first_multipliers(problem))
    multipliers = doll_whybark_plan(problem, nearest_power_of_two, start).multipliers
    return plan_solution(problem, "geng-vickson-dw", _made_to_fit(problem, multipliers), seed=seed)


def performance_index(problem: Problem, cost: float) -> float:
    """Geng & Vickson's (1988) scale of cost: 0 at the independent solution, 1 at the common cycle.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    cost : float
        The cost per day of some schedule.

    Returns
    -------
    float
        The index, or NaN if those two solutions cost the same.

    Examples
    --------
    >>> from elspkit import load
    >>> round(performance_index(load("bomberger"), 32.071), 3)
    0.047
    """
    lower, upper = independent_bound(problem), float(formula_cost(problem))
    return (cost - lower) / (upper - lower) if upper > lower * (1 + 1e-9) else np.nan


def _first_multipliers(problem: Problem) -> Integers:
    """Step 1: the power of two nearest to T_i / min(T_i). A tie goes to the higher power."""
    ratios = np.clip(own_cycles(problem) / shortest_own_cycle(problem), 1, WIDEST_SPREAD)
    lower = 2 ** np.log2(ratios).astype(np.intp)
    return np.where(ratios >= 1.5 * lower * (1 - 1e-12), 2 * lower, lower)


def _made_to_fit(problem: Problem, multipliers: Integers) -> BasicPeriodPlan:
    """The cheapest plan that fits, among those met while halving multipliers."""
    best = common_plan(problem)
    while True:
        multipliers = multipliers // multipliers.min()
        best = cheapest(problem, best, stretched_plan(problem, multipliers))
        period = roomy_period(problem, multipliers)
        loading = level(problem, multipliers, period)
        lowerable = loading.fullest[multipliers[loading.fullest] > 1]
        if loading.plan(multipliers, period) or not lowerable.size:
            return best
        by_length = np.argsort(-run_days(problem, multipliers, period)[lowerable], kind="stable")
        # A large problem halves several at once, or it would take too many steps.
        multipliers = multipliers.copy()
        multipliers[lowerable[by_length[: 1 + len(problem) // 30]]] //= 2
