"""The safety stock that `FixedCycle` keeps by default, in days of demand.

A lot must last for the T days until the item's next run. With the coefficient of variation v, the
demand of those days has the variance v^2 T. Demand also leaves each morning, where the schedule's
flows evenly, which takes a further part of a day with the mean 1/2 and the variance 1/12. We treat
the sum as normal, with s^2 = v^2 T + 1/12, and keep 1/2 + z s days. Random setups and repairs move
the next run, and add the variance of their time in T days to s^2.

- Lost sales at the cost p: one more unit costs h T to hold. So z is the newsvendor's fractile,
  Phi(z) = p / (p + h T).
- Backorders at the cost b per day: the best stock is negative for the share h / (h + b) of the
  time. A shortage of x days lasts x / (1 - rho), so s G(z) = (1 - rho) T h / (h + b), where G is
  the normal loss function.

It is never less than a day, so that steady demand is always met.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from elspkit.base.checks import Floats
from elspkit.model.problem import Problem
from elspkit.simulation.policies.base import Conditions

_MOST_DEVIATIONS = 5.0
_Z = np.linspace(_MOST_DEVIATIONS, 0, 501)
_LOSS = np.exp(-(_Z**2) / 2) / np.sqrt(2 * np.pi) - _Z * ndtr(-_Z)


def safety_days(problem: Problem, conditions: Conditions, between_runs: Floats) -> Floats:
    """For each item, from the mean days between its runs."""
    variation = conditions.deviation / problem.demand_rate
    variance_a_day = variation**2 + conditions.disruptions.delay_variance(problem, between_runs)
    spread = np.sqrt(variance_a_day * between_runs + 1 / 12)
    holding, shortage = problem.holding_cost, conditions.shortage_cost
    if conditions.backorders:
        days_short = (1 - problem.load) * between_runs * _share(holding, shortage)
        z = np.interp(days_short / spread, _LOSS, _Z)
    else:
        z = np.minimum(-ndtri(_share(holding * between_runs, shortage)), _MOST_DEVIATIONS)
    # The last digits vary by processor.
    return np.maximum(1 / 2 + z * spread, 1).round(6)


def _share(holding: Floats, shortage: Floats) -> Floats:
    """holding / (holding + shortage). An item that is free to hold is never worth a shortage."""
    return holding / np.where(holding > 0, holding + shortage, 1)
