"""The cheapest multipliers that fit one period, or a pair of periods, by dynamic programming.

Bomberger (1966) keeps time for every item in every period: sum(s_i + rho_i k_i w) <= w.
Elmaghraby's (1978) extended basic period looks at two periods. An item with an even multiplier
needs time in only one of them, and any other item in both (Kakish 1995, sections 3.3 and 3.4.2).

For a given w, either is a knapsack problem. The items are the stages, and the state is the time
used in each period. We keep that time exact, and drop a state that another one dominates.

Bomberger tries values of w by interpolation. We use branch and bound, which proves the optimum.
On a <= w <= b, the cost is convex in w and so lies above its tangent at the middle. The tangent
is least at a or at b, and whatever fits in the range fits at b. So two knapsacks bound the range.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.costs import holding_slopes
from elspkit.methods.basic_period.loading import cheapest, common_plan
from elspkit.methods.basic_period.multipliers import FULL, economic_period, run_days
from elspkit.methods.basic_period.plan import BasicPeriodPlan, Slots, plan_solution
from elspkit.methods.segerstedt import WIDEST_SPREAD
from elspkit.model.problem import Problem
from elspkit.solution import Solution

_TOLERANCE = 1e-6
# The search's budget is counted in states, not seconds. A stage's overhead counts as 500 states.
_MOST_WORK, _STAGE_WORK, _MOST_STATES = 4_000_000, 500, 40_000
_CHOICES = np.arange(1, WIDEST_SPREAD + 1)


def bomberger(problem: Problem, seed: int) -> Solution:
    """Bomberger (1966): the best multipliers for which one period has room for every item."""
    return _solution(problem, "bomberger", 1, seed)


def extended_basic_period(problem: Problem, seed: int) -> Solution:
    """Elmaghraby (1978): the best multipliers that fit a pair of periods.

    An item with an even multiplier needs room in only one of the two.
    """
    return _solution(problem, "extended-basic-period", 2, seed)


def _solution(problem: Problem, method: str, periods: int, seed: int) -> Solution:
    plan, proved = optimal_plan(problem, periods)
    notes = [] if proved else ["The search reached its limit: a cheaper plan may exist."]
    return plan_solution(problem, method, plan, seed=seed, notes=notes)


class _Choice(NamedTuple):
    """The multipliers that a knapsack chose. `uses[i, t]` is 1 if item i runs in period t."""

    cost: float
    multipliers: Integers
    uses: Integers


class _Outcome(NamedTuple):
    """A knapsack's best choice, if any, and the work spent on it.

    `exact` is False if there were too many states to keep, so that a better choice may exist.
    """

    choice: _Choice | None
    exact: bool
    work: int


def optimal_plan(problem: Problem, periods: int) -> tuple[BasicPeriodPlan, bool]:
    """The best plan over 1 or 2 periods, and whether it is proved to be within a millionth."""
    best, slopes, work = common_plan(problem), holding_slopes(problem), 0
    # Outside this range the setups do not fit, or one kind of cost alone exceeds the common cycle.
    shortest = max(
        problem.setup_time.sum() / periods / (1 - problem.utilisation),
        problem.setup_cost.sum() / WIDEST_SPREAD / best.cost(problem),
    )
    longest = max(best.cost(problem) / slopes.sum(), shortest)
    # Ranges of w to search: (estimate, low, high, exact). An exact estimate is a lower bound.
    ranges = [(0.0, shortest, longest, False)]
    while ranges and work < _MOST_WORK * max(1, len(problem) / 100):
        estimate, low, high, exact = heapq.heappop(ranges)
        ceiling = best.cost(problem) * (1 - _TOLERANCE)
        if exact and estimate >= ceiling:
            continue
        middle, estimate, exact = (low + high) / 2, np.inf, True
        for end in (high, low):
            tangents = np.outer(problem.setup_cost, (2 - end / middle) / middle / _CHOICES)
            costs = tangents + np.outer(slopes, _CHOICES * end)
            outcome = _knapsack(problem, periods, high, costs, min(ceiling, estimate))
            exact, work = exact and outcome.exact, work + outcome.work
            if outcome.choice is not None:
                estimate = outcome.choice.cost
                best = cheapest(problem, best, _best_period(problem, outcome.choice))
        split = math.sqrt(low * high)
        heapq.heappush(ranges, (estimate, low, split, exact))
        heapq.heappush(ranges, (estimate, split, high, exact))
    return best, not ranges


def _best_period(problem: Problem, choice: _Choice) -> BasicPeriodPlan:
    """The plan for these multipliers at the cheapest period in which they fit.

    Items that run in both periods go first, so that they start at the same time in each.
    """
    _, multipliers, uses = choice
    spare = 1 - (problem.load * multipliers) @ uses
    needed = (problem.setup_time @ uses / np.maximum(spare, 1e-300)).max()
    period = max(economic_period(problem, multipliers), float(needed))
    lengths, always = run_days(problem, multipliers, period), uses.all(axis=1)
    order, offsets = np.argsort(~always, kind="stable"), np.zeros(len(problem))
    ends = np.cumsum((lengths[:, None] * uses)[order], axis=0)
    first = uses.argmax(axis=1)[order]
    offsets[order] = first * period + ends[np.arange(len(problem)), first] - lengths[order]
    return BasicPeriodPlan(period, multipliers, Slots(np.where(always, 1, 2), offsets))


def _knapsack(
    problem: Problem, periods: int, period: float, costs: Floats, ceiling: float
) -> _Outcome:
    """The cheapest multipliers that fit into `periods` periods and cost less than `ceiling`.

    `costs[i, k - 1]` is what item i costs at the multiplier k.
    """
    order = np.argsort(-problem.load, kind="stable")
    setups, loads, costs = problem.setup_time[order] / period, problem.load[order], costs[order]
    # The least that the items after each stage will cost, and will need of the average period.
    least = np.column_stack([costs.min(axis=1), setups / periods + loads])
    to_come = least.sum(axis=0) - least.cumsum(axis=0)
    used, spent, exact, work = np.zeros((1, periods)), np.zeros(1), True, 0
    trail, most = [], max(_MOST_STATES // len(problem), 50)
    for stage, (cost_to_come, load_to_come) in enumerate(to_come):
        multipliers, uses = _options(int(costs[stage].argmin()) + 1, periods)
        needs = (setups[stage] + loads[stage] * multipliers)[:, None] * uses
        totals = spent[:, None] + costs[stage, multipliers - 1]
        # Two equally full periods are interchangeable, so only the first is tried.
        mirrored = (used[:, :1] == used[:, -1:]) & (uses[:, 0] == 0)
        state, option = np.nonzero((totals + cost_to_come < ceiling) & ~mirrored)
        work += _STAGE_WORK + len(state)
        used, spent = used[state] + needs[option], totals[state, option]
        fullest, average = np.maximum(used[:, 0], used[:, -1]), sum(used.T) / periods
        fits = (fullest <= FULL) & (average + load_to_come <= FULL)
        if not fits.any():
            return _Outcome(None, exact, work)
        kept, complete = _undominated(used[fits], spent[fits], most)
        kept, exact = np.flatnonzero(fits)[kept], exact and complete
        used, spent = used[kept], spent[kept]
        trail.append((state[kept], multipliers[option[kept]], uses[option[kept]]))
    position = int(spent.argmin())
    choice = _Choice(
        float(spent[position]), np.zeros_like(order), np.zeros((len(order), periods), np.intp)
    )
    for item, (parents, multipliers, uses) in zip(order[::-1], trail[::-1], strict=True):
        choice.multipliers[item], choice.uses[item] = multipliers[position], uses[position]
        position = parents[position]
    return _Outcome(choice, exact, work)


def _options(cheapest_multiplier: int, periods: int) -> tuple[Integers, Integers]:
    """The multipliers worth trying for an item, and the periods that each would use.

    One above the cheapest would cost more and take longer, so it is tried only if it is even.
    """
    if periods == 1:
        return _CHOICES[:cheapest_multiplier], np.ones((cheapest_multiplier, 1), dtype=np.intp)
    odd, even = _CHOICES[:cheapest_multiplier:2], _CHOICES[1 : cheapest_multiplier + 1 : 2]
    uses = np.repeat([[1, 1], [1, 0], [0, 1]], [len(odd), len(even), len(even)], axis=0)
    return np.concatenate([odd, even, even]), uses


def _undominated(used: Floats, spent: Floats, most: int) -> tuple[Integers, bool]:
    """The states to keep, and whether all the others are dominated by them.

    States are binned by their time in the fuller and in the emptier period. One is dominated if a
    cell that is lower in each holds a state that costs no more. Past `most` states, only the
    cheapest of each cell stays.
    """
    if len(spent) <= 32:
        return np.arange(len(spent)), True
    sides = np.sort(used, axis=1)
    bins, low = int(most ** (1 / used.shape[1])), sides.min(axis=0)
    cells = ((sides - low) / (sides.max(axis=0) - low + 1e-300) * (bins - 1)).astype(np.intp).T
    least = np.full((bins + 1,) * len(cells), np.inf)
    np.minimum.at(least, tuple(cells + 1), spent)
    below = least
    for axis in range(len(cells)):
        below = np.minimum.accumulate(below, axis=axis)
    kept = np.flatnonzero(spent < below[tuple(cells)])
    if len(kept) <= most:
        return kept, True
    kept = kept[spent[kept] == least[tuple(cells[:, kept] + 1)]]
    return kept[np.unique(cells[:, kept], axis=1, return_index=True)[1]], False
