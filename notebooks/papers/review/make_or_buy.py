"""Chapter 5 of Kakish (1995), as the review states it: equation 5.21, and its procedure.

`elspkit.variants.shortages` keeps all products on one common cycle. The review's procedure does
not: if both are made, it allows any method of its chapter 4.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from elspkit import Problem, Run, Solution, solve
from elspkit.costs import holding_slopes
from elspkit.variants.shortages import best_plan, make_or_buy, plan_for

TWO_PRODUCT_METHODS = ("common-cycle", "saipe", "boctor", "goyal-1984", "lee-danusaputro")


class ChoiceCosts(NamedTuple):
    """Costs per day. Making both products in full may use any of `TWO_PRODUCT_METHODS`.

    `procedure` is the cost of the review's choice, and `all_or_nothing` that of the best choice in
    which each product is made in full or bought in full. `with_partial` also allows every plan on a
    common cycle that makes a part of the demand.
    """

    procedure: float
    all_or_nothing: float
    with_partial: float


def shortage_days(
    pair: Problem, prices: ArrayLike, lots: ArrayLike, net_holding: ArrayLike
) -> NDArray[np.float64]:
    """Evaluate equation 5.21 for both products.

    Parameters
    ----------
    pair : Problem
        The two products. Only their demands and setup costs are read.
    prices : array_like
        The extra cost of a unit that is bought in.
    lots : array_like
        The lot sizes q, in units.
    net_holding : array_like
        The values to take for h', per unit per day.

    Returns
    -------
    numpy.ndarray
        Each product's shortage time t, in days.
    """
    pi, q, h = (np.asarray(values, dtype=float) for values in (prices, lots, net_holding))
    d, other_pi, other_h = pair.demand_rate, pi[::-1], h[::-1]
    above = q**2 * h * other_h + d.prod() * other_pi**2 - 2 * d * pair.setup_cost.sum() * other_h
    return above / (2 * other_h * d * (pi * d - q * h))


def choice_costs(pair: Problem, prices: ArrayLike) -> ChoiceCosts:
    """Cost the review's procedure, and the best choices that it competes with.

    Parameters
    ----------
    pair : Problem
        Two products without setup times, as in section 5.4.1.
    prices : array_like
        The extra cost of a unit that is bought in.

    Returns
    -------
    ChoiceCosts
    """
    pi = np.asarray(prices, dtype=float)
    buy, make = pi * pair.demand_rate, 2 * np.sqrt(pair.setup_cost * holding_slopes(pair))
    both = [solve(pair, method).cost for method in TWO_PRODUCT_METHODS]
    by_products_made = {
        (False, False): buy.sum(),
        (True, False): make[0] + buy[1],
        (False, True): buy[0] + make[1],
        (True, True): min(cost for cost in both if cost is not None),
    }
    first, second = (shares_made(make_or_buy(pair, pi)) > 0).tolist()
    whole = float(min(by_products_made.values()))
    procedure = float(by_products_made[first, second])
    return ChoiceCosts(procedure, whole, min(whole, best_plan(pair, pi).formula_cost))


def shares_made(plan: Solution) -> NDArray[np.float64]:
    """The share of each item's demand that a make-or-buy plan makes."""
    return np.array(list(plan.details["shares"].values()))


def stock_from_run(plan: Solution, run: Run) -> pd.Series:
    """The units in stock of a run's item, by day, for one cycle from the start of that run."""
    problem, cycle = plan.problem, plan.schedules[0].cycle_days
    i = problem.items.index(run.item)
    covered = shares_made(plan)[i] * cycle
    peak = problem.demand_rate[i] * covered * (1 - problem.load[i])
    return pd.Series([0, peak, 0, 0], [run.start, run.end, run.start + covered, run.start + cycle])


def plan_on_best_cycle(pair: Problem, prices: ArrayLike, shares: ArrayLike) -> Solution:
    """Make these shares of demand on their cheapest common cycle, and buy the rest.

    Parameters
    ----------
    pair : Problem
        Two products without setup times.
    prices : array_like
        The extra cost of a unit that is bought in.
    shares : array_like
        The share of each product's demand that is made. At least one is positive.

    Returns
    -------
    Solution
    """
    made = np.asarray(shares, dtype=float)
    cycle = np.sqrt(pair.setup_cost @ (made > 0) / (holding_slopes(pair) @ made**2))
    return plan_for(pair, np.asarray(prices, dtype=float), made, cycle)
