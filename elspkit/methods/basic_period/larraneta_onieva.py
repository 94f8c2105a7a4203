"""The rule of Larrañeta & Onieva (1988), under Bomberger's condition (Kakish 1995, section 3.5.8).

Sort the items by their own cycles. The first m are made in every period, and set it to

    w(m) = sqrt(sum(A_i) / sum(H_i))  over those m.

The others take their cheapest whole multipliers. Raise m until sum(s_i + rho_i k_i w) <= w.

Our copy writes h_i d_i without the factor 1 - rho_i, and we keep the factor. We end with the best
period that fits the multipliers (equation 3.44), or with the common cycle if no m fits.
"""

import numpy as np

from elspkit.costs import holding_slopes
from elspkit.methods.basic_period.loading import common_plan, reserved_plan
from elspkit.methods.basic_period.multipliers import (
    FULL,
    economic_period,
    nearest_whole,
    own_cycles,
)
from elspkit.methods.basic_period.plan import BasicPeriodPlan, plan_solution
from elspkit.model.problem import Problem
from elspkit.solution import Solution


def larraneta_onieva(problem: Problem, seed: int) -> Solution:
    """Larrañeta & Onieva (1988): make as few items in every period as leaves room for all."""
    return plan_solution(problem, "larraneta-onieva", _first_that_fits(problem), seed=seed)


def _first_that_fits(problem: Problem) -> BasicPeriodPlan:
    cycles, setup_days = own_cycles(problem), problem.setup_time.sum()
    order = np.argsort(cycles, kind="stable")
    # An item that is free to hold comes last, so the first sum of slopes is above zero.
    periods = np.sqrt(problem.setup_cost[order].cumsum() / holding_slopes(problem)[order].cumsum())
    for last in np.flatnonzero(periods):
        multipliers = nearest_whole(cycles / periods[last])
        multipliers[order[: last + 1]] = 1
        # Without setup times, production may fill the whole period.
        spare = (1 if setup_days else FULL) - problem.load @ multipliers
        if spare > 0 and setup_days <= spare * periods[last]:
            period = max(economic_period(problem, multipliers), setup_days / spare)
            return reserved_plan(problem, multipliers, period)
    return common_plan(problem)
