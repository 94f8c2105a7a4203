"""Round each item's own cycle to a multiple of the period, with no test of feasibility.

Doll & Whybark (1973) start from w = min(T_i). They alternate between the best multipliers for w
and the best w for the multipliers, until the multipliers repeat (Kakish 1995, section 3.5.3). Our
copy's step 4 lacks a factor of 2, so w comes from the model.

Goyal (1975) minimises the same cost over powers of two (section 3.5.4). The review does not give
his search for w. Ours is exact: doubling w only shifts the powers, and within one octave each
item's power changes once, so there are at most n roundings to try.

Maxwell & Singh (1983) bound the loss. At any base, the nearest power of two is within a factor
sqrt(2) of T_i, and so costs at most (sqrt(2) + 1 / sqrt(2)) / 2 = 1.0607 times the item's least.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.methods.basic_period.loading import cheapest, levelled_plan
from elspkit.methods.basic_period.multipliers import (
    economic_period,
    nearest_power_of_two,
    nearest_whole,
    own_cycles,
    shortest_own_cycle,
)
from elspkit.methods.basic_period.plan import BasicPeriodPlan, plan_solution
from elspkit.methods.doll_whybark import doll_whybark_steps
from elspkit.model.problem import Problem
from elspkit.solution import Solution


def doll_whybark(problem: Problem, seed: int) -> Solution:
    """Doll & Whybark (1973): take turns at rounding the cycles and at choosing the period."""
    return _rounded_solution(problem, "doll-whybark", doll_whybark_plan(problem), seed)


def doll_whybark_powers_of_two(problem: Problem, seed: int) -> Solution:
    """Doll & Whybark's (1973) iteration, with multipliers that are powers of two."""
    plan = doll_whybark_plan(problem, nearest_power_of_two)
    return _rounded_solution(problem, "doll-whybark-powers-of-two", plan, seed)


def goyal_1975(problem: Problem, seed: int) -> Solution:
    """The basic period and powers of two with the least formula cost, after Goyal (1975)."""
    return _rounded_solution(problem, "goyal-1975", power_of_two_plan(problem), seed)


def doll_whybark_plan(
    problem: Problem,
    rounding: Callable[[Floats], Integers] = nearest_whole,
    start: float | None = None,
) -> BasicPeriodPlan:
    """Where the iteration ends: the multipliers repeat, or a step does not lower the cost."""
    first_period = start or shortest_own_cycle(problem)
    best_period = partial(economic_period, problem)
    steps = doll_whybark_steps(own_cycles(problem), first_period, rounding, best_period)
    plan, *later = (BasicPeriodPlan(*step) for step in steps)
    for following in later:
        if cheapest(problem, plan, following) is plan:
            break
        plan = following
    return plan


def power_of_two_plan(problem: Problem) -> BasicPeriodPlan:
    """The least formula cost among powers of two, if the own cycles span less than 1 to 90."""
    ratios = own_cycles(problem) / shortest_own_cycle(problem)
    usable = np.append(1, ratios[(ratios > 0) & np.isfinite(ratios)])
    # An item's power changes where the base, in octaves from the shortest cycle, passes its step.
    steps = np.unique(np.log2(usable) % 1) - 0.5
    bases = 2 ** ((steps + np.append(steps[1:], 0.5)) / 2)
    roundings = (nearest_power_of_two(ratios / base) for base in bases)
    return cheapest(problem, *(BasicPeriodPlan(economic_period(problem, k), k) for k in roundings))


def _rounded_solution(problem: Problem, method: str, plan: BasicPeriodPlan, seed: int) -> Solution:
    loaded = levelled_plan(problem, plan.multipliers, plan.period)
    return plan_solution(problem, method, loaded or plan, seed=seed)
