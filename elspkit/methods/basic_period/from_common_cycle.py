"""Three heuristics that move away from the common cycle only as far as the lots still fit.

Section numbers are those of Kakish (1995). Where a procedure only says "check feasibility", we
use the greedy loading of `elspkit.methods.basic_period.loading`.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from elspkit.base.checks import Floats, Integers
from elspkit.costs import formula_cost, holding_slopes
from elspkit.methods.basic_period.loading import (
    cheapest,
    common_plan,
    levelled_plan,
    roomy_period,
    stretched_plan,
)
from elspkit.methods.basic_period.multipliers import FULL, nearest_whole, own_cycles
from elspkit.methods.basic_period.plan import plan_solution
from elspkit.methods.segerstedt import WIDEST_SPREAD
from elspkit.model.problem import Problem
from elspkit.solution import Solution

# A search's budget: its feasibility tests times the number of items.
_LOADING_WORK = 30_000
_MOST_GROUPS, _MOST_ENUMERATED = 16, 2_000


def madigan(problem: Problem, seed: int) -> Solution:
    """Madigan (1968), section 3.5.1: give items a multiple or a fraction of the common cycle.

    He leaves the choice of item and of change to judgement. We take each item once, the one
    furthest above its own least cost first. It gets its cheapest multiple or fraction, and steps
    back towards 1 until the lots fit. At the end the period is set by equation 3.28, if that fits.
    """
    plan = common_plan(problem)
    common, slopes = plan.period, holding_slopes(problem)
    excess = (np.sqrt(problem.setup_cost / common) - np.sqrt(slopes * common)) ** 2
    cycles, shares = own_cycles(problem) / common, [Fraction(1)] * len(problem)
    order = np.argsort(-excess, kind="stable")
    # The test is made as each trial comes up, so an item is left alone once it has changed.
    trials = ((i, share) for i in order for share in _towards_one(cycles[i]) if shares[i] == 1)
    for i, share in islice(trials, _LOADING_WORK // len(problem)):
        trial = [*shares[:i], share, *shares[i + 1 :]]
        parts = math.lcm(*(each.denominator for each in trial))
        multipliers = np.array([int(each * parts) for each in trial])
        if multipliers.max() > WIDEST_SPREAD:
            continue
        better = cheapest(problem, plan, levelled_plan(problem, multipliers, common / parts))
        if better is not plan:
            plan, shares = better, trial
    retuned = levelled_plan(problem, plan.multipliers, roomy_period(problem, plan.multipliers))
    return plan_solution(problem, "madigan", cheapest(problem, plan, retuned), seed=seed)


def _towards_one(ratio: float) -> Iterator[Fraction]:
    """An item's cycles to try, as shares of the common cycle: the cheapest first, then nearer 1."""
    furthest = int(nearest_whole(np.array(max(ratio, 1 / ratio) if ratio else np.inf)))
    for count in range(furthest, 1, -1):
        yield Fraction(count) if ratio > 1 else Fraction(1, count)


def stankard_gupta(problem: Problem, seed: int) -> Solution:
    """Stankard & Gupta (1969), section 3.5.2: one group every period, and k groups in turn.

    Their grouping is by judgement. We try each k up to 16, with each split of the items in the
    order of their own cycles, and lengthen the period where that makes the groups fit.
    """
    ranks = np.argsort(np.argsort(own_cycles(problem), kind="stable"))
    slow = ranks >= np.arange(1, len(problem))[:, None]
    groupings = np.vstack([np.where(slow, k, 1) for k in range(2, _MOST_GROUPS + 1)])
    plan = common_plan(problem)
    bounds = formula_cost(problem, 1 / groupings)
    for row in np.argsort(bounds, kind="stable")[: _LOADING_WORK // len(problem)]:
        if bounds[row] >= plan.cost(problem):
            break
        plan = cheapest(problem, plan, stretched_plan(problem, groupings[row]))
    return plan_solution(problem, "stankard-gupta", plan, seed=seed)


def park_yun(problem: Problem, seed: int) -> Solution:
    """Park & Yun (1984), section 3.5.6: double the whole cycle, and enumerate frequencies.

    Each frequency ranges from twice its last value to the best one for the doubled cycle. The
    cheapest set that fits is kept, until a doubling gains nothing. The review does not give their
    search for the least peak load, so ours is greedy, and we enumerate at most 2,000 sets a step.
    A cycle that is too short for its setups is lengthened before the test.
    """
    plan = common_plan(problem)
    frequencies, tests = plan.multipliers, _LOADING_WORK // len(problem) // 4
    while frequencies.max() < WIDEST_SPREAD:
        cycle = 2 * plan.period * np.lcm.reduce(frequencies)
        with np.errstate(divide="ignore"):
            wanted = nearest_whole(cycle / own_cycles(problem))
        candidates = _frequency_sets(problem, cycle, 2 * frequencies, wanted)
        costs = formula_cost(problem, candidates)
        rows = np.argsort(costs, kind="stable")[: (costs < plan.cost(problem) * (1 - 1e-9)).sum()]
        for trial in candidates[rows[:tests]]:
            multipliers = np.lcm.reduce(trial) // trial
            if fitted := levelled_plan(problem, multipliers, roomy_period(problem, multipliers)):
                plan, frequencies = fitted, trial
                break
        else:
            break
    return plan_solution(problem, "park-yun", plan, seed=seed)


def _frequency_sets(problem: Problem, cycle: float, ends: Integers, others: Integers) -> Integers:
    """The cheapest sets of frequencies between `ends` and `others` that may fit.

    The sets grow an item at a time, the busiest first. One is dropped when the items so far
    overfill a period. If too many are left, we prefer those that would still fit with the
    remaining items at `ends`, since they are sure to have a completion.
    """
    sets, costs, slopes = ends[None], np.zeros(1), holding_slopes(problem)
    most = min(_MOST_ENUMERATED, max(10, 2_000_000 // len(problem) ** 2))
    order = np.argsort(-problem.load, kind="stable")
    for count, i in enumerate(order, start=1):
        values = np.arange(min(ends[i], others[i]), max(ends[i], others[i]) + 1)
        own: Floats = problem.setup_cost[i] * values / cycle + slopes[i] * cycle / values
        sets, costs = np.repeat(sets, len(values), axis=0), np.add.outer(costs, own).ravel()
        sets[:, i] = np.resize(values, len(sets))
        fits = np.flatnonzero(_may_fit(problem.load[order[:count]], sets[:, order[:count]]))
        completes = _may_fit(problem.load, sets[fits])
        kept = fits[np.lexsort((costs[fits], ~completes))[:most]]
        sets, costs = sets[kept], costs[kept]
    return sets


def _may_fit(loads: Floats, sets: Integers) -> NDArray[np.bool_]:
    """Whether a period holds the items of every period and the longest other run, setups aside."""
    periods = np.lcm.reduce(sets, axis=1)[:, None]
    shares, always = loads * periods / sets, sets == periods
    peak = (shares * always).sum(axis=1) + (shares * ~always).max(axis=1)
    return (peak <= FULL) & (periods[:, 0] <= WIDEST_SPREAD)
