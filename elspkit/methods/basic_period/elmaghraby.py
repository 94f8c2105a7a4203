"""Elmaghraby's (1978) test of feasibility, and a way out of infeasibility.

The test is an integer program. With x[i, t] = 1 if item i is first made in period t, it asks for

    sum over t of x[i, t] = 1  for each item,
    sum over i of (s_i + rho_i k_i w) x[i, u mod k_i] <= w  for each period u.

The review (Kakish 1995, section 3.5.5) says only that the way out resembles Doll & Whybark's
iteration and cannot cycle, so the rule is ours. Start from their multipliers. While the test
fails, lower one multiplier of the fullest period, by one or to a power of two, and set w afresh.
Take the change that adds least cost for the overload that it removes. Multipliers only fall, so
the search ends, at worst with the common cycle. If a longer period makes some multipliers on the
way fit at less cost, that plan wins.

The test lets a run move about within its period. We also ask that its lots be equally spaced.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from elspkit.base.checks import Integers
from elspkit.methods.basic_period.loading import (
    cheapest,
    common_plan,
    level,
    roomy_period,
    shared_moduli,
    stack,
    stretched_plan,
)
from elspkit.methods.basic_period.multipliers import FULL, period_cost, run_days
from elspkit.methods.basic_period.plan import BasicPeriodPlan, plan_solution
from elspkit.methods.basic_period.rounding import doll_whybark_plan
from elspkit.model.problem import Problem
from elspkit.solution import Solution

_MOST_COEFFICIENTS, _MOST_NODES = 2_000, 100
_MOST_TESTS, _MOST_CAREFUL_STEPS, _MOST_ITEMS_TRIED = 8, 60, 8


def elmaghraby(problem: Problem, seed: int) -> Solution:
    """Elmaghraby (1978): lower Doll & Whybark's multipliers until an integer program fits them."""
    plan = cheapest(problem, common_plan(problem), *_plans_on_the_way_out(problem))
    return plan_solution(problem, "elmaghraby", plan, seed=seed)


def assign_periods(problem: Problem, multipliers: Integers, period: float) -> Integers | None:
    """The feasibility test: first periods with which no period is overloaded.

    None means that there are none, or that the program is too large to find them.
    """
    moduli, shares = shared_moduli(multipliers), run_days(problem, multipliers, period) / period
    periods = math.lcm(*moduli.tolist())
    if periods * len(problem) > _MOST_COEFFICIENTS:
        return None
    items = np.repeat(np.arange(len(problem)), moduli)
    firsts = np.concatenate([np.arange(modulus) for modulus in moduli])
    made = np.arange(periods)[:, None] % moduli[items] == firsts
    # Shifting all items by one period changes nothing, so one of them may start in the first.
    pinned = (items == np.argmax(shares * (moduli > 1))) & (firsts > 0)
    result = milp(
        np.zeros(len(items)),
        constraints=[
            LinearConstraint(items == np.arange(len(problem))[:, None], 1, 1),
            LinearConstraint(made * shares[items], ub=1),
        ],
        integrality=1,
        bounds=Bounds(0, ~pinned),
        options={"node_limit": _MOST_NODES},
    )
    return None if result.x is None else firsts[result.x > 0.5]


def _plainly_overloaded(problem: Problem, multipliers: Integers, period: float) -> bool:
    """A quick proof that the runs cannot fit.

    Either the average period overflows, or a set of items with coprime moduli does: those meet in
    some period wherever they start.
    """
    moduli, shares = shared_moduli(multipliers), run_days(problem, multipliers, period) / period
    met, load = 1, 0.0
    for i in np.argsort(-shares, kind="stable"):
        if math.gcd(met, moduli[i]) == 1:
            met, load = met * int(moduli[i]), load + shares[i]
    return bool(max(load, (shares / moduli).sum()) > FULL)


def _plans_on_the_way_out(problem: Problem) -> Iterator[BasicPeriodPlan | None]:
    """A plan for each set of multipliers as they are lowered, or None where no period fits."""
    multipliers, tests, steps = doll_whybark_plan(problem).multipliers, 0, 0
    while multipliers.max() > 1:
        period = roomy_period(problem, multipliers)
        loading = level(problem, multipliers, period)
        plan = loading.plan(multipliers, period)
        if not (plan or tests == _MOST_TESTS or _plainly_overloaded(problem, multipliers, period)):
            tests += 1
            firsts = assign_periods(problem, multipliers, period)
            if firsts is not None:
                lengths = run_days(problem, multipliers, period)
                plan = stack(shared_moduli(multipliers), lengths, firsts).plan(multipliers, period)
        yield plan or stretched_plan(problem, multipliers)
        if plan:
            return
        steps += 1
        if steps > _MOST_CAREFUL_STEPS * min(1, 50 / len(problem)):
            multipliers = _power_below(multipliers)
        else:
            multipliers = _lowered(problem, multipliers, loading.fullest)


def _power_below(multipliers: Integers) -> Integers:
    """The highest power of two below each multiplier, and at least 1."""
    return 2 ** np.log2(np.maximum(multipliers - 1, 1)).astype(np.intp)


def _lowered(problem: Problem, multipliers: Integers, fullest: Integers) -> Integers:
    """The multipliers with one lowered: that which adds least cost for the overload it removes."""

    def cost_and_peak(trial: Integers) -> tuple[float, float]:
        period = roomy_period(problem, trial)
        peak = level(problem, trial, period).peak / period
        return period_cost(problem, trial, period), max(peak, 1)

    def rank(trial: Integers) -> tuple[bool, float]:
        extra, relief = np.subtract(cost_and_peak(trial), present) * (1, -1)
        return (False, extra / relief) if relief > 1e-9 else (True, extra)

    present, trials = cost_and_peak(multipliers), []
    lowerable = fullest[multipliers[fullest] > 1]
    by_length = np.argsort(-(problem.load * multipliers)[lowerable], kind="stable")
    for i in lowerable[by_length[:_MOST_ITEMS_TRIED]]:
        for lower in sorted({multipliers[i] - 1, _power_below(multipliers)[i]}):
            trials.append(np.where(np.arange(len(problem)) == i, lower, multipliers))
    return min(trials, key=rank, default=_power_below(multipliers))
