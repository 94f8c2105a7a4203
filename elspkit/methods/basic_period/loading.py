"""Load runs into basic periods.

Item i is first made in period t_i < k_i, and then in every k_i-th. Its lots are equally spaced
only if it starts at the same time within each of its periods. So the runs are stacked, frequent
items first, and each starts when the fullest of its periods is free. The multipliers fit if no
stack is higher than w.

Two items meet in some period exactly when t_i = t_j modulo gcd(k_i, k_j). So only the part of k_i
that it shares with other multipliers matters, which we call its modulus.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elspkit.base.checks import Floats, Integers
from elspkit.costs import shortest_cycle
from elspkit.methods.basic_period.multipliers import FULL, economic_period, run_days
from elspkit.methods.basic_period.plan import BasicPeriodPlan, Slots
from elspkit.model.problem import Problem

# The most periods that are loaded. A modulus is reduced to a divisor of this, which is safe: the
# item then has time kept in more periods than it uses.
_MOST_PERIODS = 2**7 * 3 * 5


class Loading(NamedTuple):
    """An assignment of runs to basic periods.

    Item i runs in period `first_periods[i]`, `starts[i]` days after it begins, and has that time
    kept for it every `moduli[i]` periods. The fullest period needs `peak` days, and holds the items
    `fullest`.
    """

    moduli: Integers
    first_periods: Integers
    starts: Floats
    peak: float
    fullest: Integers

    @property
    def made(self) -> NDArray[np.bool_]:
        """For each period and item, whether time is kept for the item in that period."""
        periods = np.arange(np.lcm.reduce(self.moduli))
        return periods[:, None] % self.moduli == self.first_periods

    def plan(self, multipliers: Integers, period: float) -> BasicPeriodPlan | None:
        """The plan, if the runs fit into periods of this length."""
        if self.peak > period * FULL:
            return None
        offsets = self.first_periods * period + self.starts
        return BasicPeriodPlan(period, multipliers, Slots(self.moduli, offsets))


def shared_moduli(multipliers: Integers) -> Integers:
    """For each item, the least common multiple of gcd(k_i, k_j) over the other items."""
    values, positions, counts = np.unique(multipliers, return_inverse=True, return_counts=True)
    shared = np.gcd.outer(values, values)
    np.fill_diagonal(shared, np.where(counts > 1, values, 1))
    return np.lcm.reduce(shared)[positions]


def stack(moduli: Integers, lengths: Floats, first_periods: Integers | None = None) -> Loading:
    """Stack the runs, each in the periods that are least full unless `first_periods` is given."""
    heights = np.zeros(math.lcm(*moduli.tolist()))
    chosen, starts = np.zeros(len(moduli), dtype=np.intp), np.zeros(len(moduli))
    for i in np.lexsort((-lengths, moduli)):
        columns = heights.reshape(-1, moduli[i])
        tops = columns.max(axis=0)
        chosen[i] = tops.argmin() if first_periods is None else first_periods[i]
        starts[i] = tops[chosen[i]]
        columns[:, chosen[i]] = starts[i] + lengths[i]
    fullest = np.flatnonzero(heights.argmax() % moduli == chosen)
    return Loading(moduli, chosen, starts, float(heights.max()), fullest)


def level(problem: Problem, multipliers: Integers, period: float) -> Loading:
    """Load the runs greedily, each into its least full periods. A better loading may exist."""
    moduli = np.gcd(shared_moduli(multipliers), _MOST_PERIODS)
    return stack(moduli, run_days(problem, multipliers, period))


def levelled_plan(problem: Problem, multipliers: Integers, period: float) -> BasicPeriodPlan | None:
    """The plan with exactly this period, or None if the greedy loading overflows it."""
    return level(problem, multipliers, period).plan(multipliers, period)


def roomy_period(problem: Problem, multipliers: Integers) -> float:
    """The economic period, or the shortest in which the work fits on average if that is longer."""
    shortest = float(shortest_cycle(problem, 1 / multipliers))
    return max(economic_period(problem, multipliers), shortest)


def stretched_plan(problem: Problem, multipliers: Integers) -> BasicPeriodPlan | None:
    """The plan with its period lengthened until the runs fit, or None if that does not help.

    Production grows with the period, so a longer one only makes room for setups.
    """
    period = roomy_period(problem, multipliers)
    for _ in range(8):
        loading = level(problem, multipliers, period)
        if plan := loading.plan(multipliers, period):
            return plan
        spare = 1 - (problem.load * multipliers)[loading.fullest].sum()
        needed = problem.setup_time[loading.fullest].sum() / spare if spare > 0 else 0
        if needed <= period:
            return None
        period = float(needed)
    return None


def common_plan(problem: Problem) -> BasicPeriodPlan:
    """The common cycle, which always fits."""
    ones = np.ones(len(problem), dtype=np.intp)
    return reserved_plan(problem, ones, roomy_period(problem, ones))


def reserved_plan(problem: Problem, multipliers: Integers, period: float) -> BasicPeriodPlan:
    """The plan under Bomberger's condition: every period keeps time for every item.

    The caller must have checked that the runs fit.
    """
    lengths = run_days(problem, multipliers, period)
    slots = Slots(np.ones_like(multipliers), lengths.cumsum() - lengths)
    return BasicPeriodPlan(period, multipliers, slots)


def cheapest(problem: Problem, *plans: BasicPeriodPlan | None) -> BasicPeriodPlan:
    """The plan of least formula cost. Of two within rounding error, the earlier one."""
    best, *others = (plan for plan in plans if plan is not None)
    for plan in others:
        if plan.cost(problem) < best.cost(problem) * (1 - 1e-12):
            best = plan
    return best
