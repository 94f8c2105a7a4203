"""Make or buy: demand that finds no stock is bought in. After Kakish (1995), chapter 5.

A unit that is bought costs pi_i more than one that is made. The items that are made share a cycle
of T days, in which item i makes the share x_i of its demand and runs short for the rest. With the
symbols of `elspkit.costs`, the cost per day is (equations 5.10 and 5.29)

    sum over the items made of (A_i / T + H_i x_i^2 T)  +  sum over all of pi_i d_i (1 - x_i),

and the runs must fit: sum(s_i + rho_i x_i T) <= T. Section 5.4.2 also has each item short during
its own setup, so that x_i <= 1 - s_i / T.

For a given T, each x_i is pi_i d_i / (2 H_i T), cut off at its upper limit; if the runs then do not
fit, a Lagrange multiplier on machine time lowers pi_i d_i. In T and the x_i T the cost is a convex
function over a linear one, so it has one minimum in T. We find it for every set of items that could
be made.

The review concludes that a share between 0 and 1 is never optimal. Its section 5.4 assumes no idle
time, which this model allows. Without setup times the conclusion holds for one item, and for all
items at once. But one item may well run short in a cycle that another item sets, and so may a
single item whose long setup sets the cycle.
"""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize_scalar

from elspkit.base.checks import Floats, PerItem, number
from elspkit.base.errors import ElspError, ScheduleError
from elspkit.costs import holding_slopes
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules
from elspkit.model.schedule import Schedule
from elspkit.scheduling.timing import lay_out
from elspkit.solution import Solution
from elspkit.variants._inputs import by_item, require_own_optima
from elspkit.variants._solution import variant_solution

__all__ = ["best_plan", "make_or_buy", "plan_for", "stationary_lots"]

MOST_ITEMS = 10
Flags = NDArray[np.bool_]


def plan_for(
    problem: Problem, shortage_cost: PerItem, shares: PerItem, cycle_days: float
) -> Solution:
    """Cost a make-or-buy plan of your own, if the machine can follow it.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    shortage_cost : per item
        The extra cost per unit of buying instead of making.
    shares : per item
        The share of demand that is made, from 0 to 1.
    cycle_days : float
        Working days from one run of an item to its next.

    Returns
    -------
    Solution
        Its `details` have `shares`: by item, the share of demand that is made.
    """
    made = by_item(problem, "share", shares)
    if made.max() > 1:
        raise ElspError(f"item {problem.items[made.argmax()]!r}: share is above 1")
    cycle = number("cycle_days", cycle_days)
    prices = by_item(problem, "shortage_cost", shortage_cost)
    return _solution("plan_for", problem, prices, made, cycle)


def best_plan(
    problem: Problem,
    shortage_cost: PerItem,
    *,
    partial: bool = True,
    short_during_setup: bool = False,
) -> Solution:
    """Find the cheapest shares to make and to buy in, on a common cycle, for up to 10 items.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    shortage_cost : per item
        The extra cost per unit of buying instead of making.
    partial : bool, default True
        Whether any share may be made. Otherwise an item is bought in full, or else is short no
        longer than it has to be.
    short_during_setup : bool, default False
        Whether each item must be out of stock during its own setup, as in Kakish's section 5.4.2.

    Returns
    -------
    Solution
        Its `details` have `shares`: by item, the share of demand that is made.

    Examples
    --------
    >>> problem = Problem(demand_rate=[200, 300], production_rate=[500, 600], setup_cost=[100, 1],
    ...                   holding_cost=[0.005, 0.002], setup_time=0)
    >>> plan = best_plan(problem, [1, 0.005])
    >>> round(plan.details["shares"]["2"], 3), round(plan.cost, 4)
    (0.278, 12.3028)
    """
    prices = by_item(problem, "shortage_cost", shortage_cost)
    if len(problem) > MOST_ITEMS:
        raise ElspError(f"there are {len(problem)} items, and the exact search takes {MOST_ITEMS}")
    require_own_optima(problem)
    problem.require_capacity(1)
    choices = [
        _best_for(problem, prices, np.array(made), partial, short_during_setup)
        for made in product([False, True], repeat=len(problem))
    ]
    costs = np.array([_cost(problem, prices, *choice) for choice in choices])
    # At a break-even price every share costs the same. Ties go to the first choice, which buys.
    best = choices[int(np.argmax(costs <= costs.min() * (1 + 1e-12)))]
    return _solution("best_plan", problem, prices, *best)


def make_or_buy(problem: Problem, shortage_cost: PerItem) -> Solution:
    """Make an item in full if, on a machine of its own, that would cost less than buying it.

    This is the test that the review (Kakish 1995) suggests. We put the items that pass on a common
    cycle; the review allows any method of its chapter 4. The result can cost more than `best_plan`
    does, even with no partial shares, because the test ignores what sharing a cycle costs.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    shortage_cost : per item
        The extra cost per unit of buying instead of making.

    Returns
    -------
    Solution
        Its `details` have `shares`: by item, the share of demand that is made.
    """
    prices = by_item(problem, "shortage_cost", shortage_cost)
    require_own_optima(problem)
    problem.require_capacity(1)
    alone = 2 * np.sqrt(problem.setup_cost * holding_slopes(problem))
    choice = _best_for(problem, prices, alone < prices * problem.demand_rate, False, False)
    return _solution("make_or_buy", problem, prices, *choice)


def stationary_lots(problem: Problem, shortage_cost: PerItem) -> pd.DataFrame:
    """The roots of the first-order conditions in Kakish (1995), by equations 5.20 and 5.21.

    The review's argument against partial shares rests on them. They never describe a schedule: the
    shortage time is -lot_size / d_i, which leaves a cycle of no length.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    shortage_cost : per item
        The extra cost per unit of buying instead of making.

    Returns
    -------
    DataFrame
        Each item's `lot_size` in units and its `shortage_days`, or NaN where the root is not real.
    """
    require_own_optima(problem)
    demand, slopes = problem.demand_rate, holding_slopes(problem)
    # The days of demand that a lot would cover if the item ran short in every cycle.
    covers = by_item(problem, "shortage_cost", shortage_cost) * demand / (2 * slopes)
    square = (slopes @ covers**2 - problem.setup_cost.sum()) / slopes
    days = covers - np.sqrt(np.where(square >= 0, square, np.nan))
    columns = {"lot_size": demand * days, "shortage_days": -days}
    return pd.DataFrame(columns, index=pd.Index(problem.items, name="item"))


def _solution(
    model: str, problem: Problem, prices: Floats, shares: Floats, cycle: float
) -> Solution:
    """The items that are made run back to back from day 0, and the rest of demand is bought."""
    made = np.flatnonzero(shares)
    runs = lay_out(problem, made, problem.setup_time[made], (problem.load * shares * cycle)[made])
    if runs and runs[-1].end > cycle * (1 + 1e-9):
        raise ScheduleError(f"the runs take {runs[-1].end:.6g} days of a cycle of {cycle:.6g}")
    return variant_solution(
        model=model,
        schedules=[Schedule(problem, runs, cycle, rules=Rules(purchase_cost=prices))],
        formula_cost=_cost(problem, prices, shares, cycle),
        optimal=model == "best_plan",
        details={"shares": dict(zip(problem.items, map(float, shares), strict=True))},
    )


def _cost(problem: Problem, prices: Floats, shares: Floats, cycle: float) -> float:
    making = problem.setup_cost @ (shares > 0) / cycle + holding_slopes(problem) @ shares**2 * cycle
    return float(making + prices * problem.demand_rate @ (1 - shares))


def _best_for(
    problem: Problem, prices: Floats, made: Flags, partial: bool, short_during_setup: bool
) -> tuple[Floats, float]:
    """The best shares and cycle if just these items are set up."""
    if not made.any():
        return np.zeros(len(problem)), 1.0
    slopes, savings, loads = holding_slopes(problem), prices * problem.demand_rate, problem.load
    setup_days = float(problem.setup_time @ made)
    lost_days = problem.setup_time * short_during_setup

    def shares_at(cycle: float) -> Floats:
        most: Floats = np.where(made, np.maximum(1 - lost_days / cycle, 0), 0)
        if not partial:
            return most
        room = max(1 - setup_days / cycle, 0)

        def wanted(price: float) -> Floats:
            return np.clip((savings - price * loads) / (2 * slopes * cycle), 0, most)

        def overtime(price: float) -> float:
            return float(loads @ wanted(price) - room)

        if overtime(0) <= 0:
            return wanted(0)
        dearest = 2 * (savings / loads).max()
        shares = wanted(brentq(overtime, 0, dearest, xtol=dearest * 1e-16))
        # The root is rounded, and the runs must fit all the same.
        return shares * room / max(float(loads @ shares), room, 1e-300)

    def cost_at(cycle: float) -> float:
        shares = shares_at(cycle)
        # Charge the setup even at a share of zero. Otherwise the cost would jump as the cycle
        # changes, and the line search needs a single minimum.
        unused = problem.setup_cost @ (made & (shares == 0)) / cycle
        return _cost(problem, prices, shares, cycle) + float(unused)

    # The shortest cycle in which every item's largest share fits beside the setups.
    full = (setup_days - (loads * lost_days) @ made) / (1 - loads @ made)
    fixed = (problem.setup_cost + (savings + slopes * lost_days) * lost_days) @ made
    cycle = max(float(full), float(np.sqrt(fixed / (slopes @ made))))
    if partial and cost_at(cycle) > 0:
        # Past the longest cover every share is partial, and the cost only tends to that of buying.
        longest = max(cycle, (savings / (2 * slopes) + lost_days)[made].max())
        shortest = max(setup_days, float(problem.setup_cost @ made) / cost_at(cycle))
        found = minimize_scalar(
            lambda stretch: cost_at(cycle * np.exp(stretch)),
            bounds=np.log([min(shortest, cycle) / cycle, 2 * (longest + setup_days) / cycle]),
            method="bounded",
            options={"xatol": 1e-10},
        )
        if found.fun < cost_at(cycle) * (1 - 1e-12):
            cycle *= np.exp(found.x)
    return shares_at(cycle), float(cycle)


_UNITS = {"shortage_cost": "money/unit"}
VARIANTS = {
    "make-or-buy": Variant(
        make_or_buy, "make each item in full, or buy it in", "Kakish (1995)", units=_UNITS
    ),
    "best-plan": Variant(
        best_plan,
        "the best shares to make and to buy in",
        "ours",
        units=_UNITS,
        limits=f"{MOST_ITEMS} items",
    ),
    "plan-for": Variant(
        plan_for, "your own shares to make and to buy in", "ours", units=_UNITS | {"shares": "1"}
    ),
}
