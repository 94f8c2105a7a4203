"""`policy_bound`: from a problem and its pairs to the items' programmes, and back to a cost."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from elspkit import ElspError, Group, Problem, Rules
from policy_bound.arrays import Floats
from policy_bound.demand import DISTRIBUTIONS, DailyDemand
from policy_bound.multipliers import Kind, Prices, maximise
from policy_bound.programme import Programme


@dataclass(frozen=True, eq=False)
class PolicyBound:
    """A lower bound on the long-run cost of any policy, and the multipliers that give it.

    Attributes
    ----------
    cost : float
        The bound, as a cost per day.
    machine_price : float
        The Lagrange multiplier of machine time, as a cost per day of the machine.
    prices : pandas.DataFrame
        By `run` and `item`: what the item pays for a `setup`, and for a `day` of production.
        The bound is flat near its maximum, so the multipliers are far less exact than it is.
    """

    cost: float
    machine_price: float
    prices: pd.DataFrame


def policy_bound(
    problem: Problem,
    groups: Any = (),
    *,
    variation: Any = 0.1,
    demand: str = "normal",
    shortage_cost: Any = None,
    steps: int | None = None,
    headroom: float = 1.0,
    tolerance: float = 1e-5,
) -> PolicyBound:
    """Bound the long-run cost per day of any policy from below, numerically.

    The package's docstring has the derivation and the assumptions.

    Parameters
    ----------
    problem : Problem
        The items to make.
    groups : Group, str or a list of them, optional
        The pairs that a policy may make jointly, as in ["2+3", "8+9"].
    variation : float, list or mapping, default 0.1
        The coefficient of variation of daily demand.
    shortage_cost : float, list or mapping, optional
        The cost of a lost unit. By default a year's holding, as in `simulate`.
    demand : {"normal", "gamma"}, default "normal"
        The distribution of daily demand, where the normal is cut at zero.
    steps : int, optional
        Steps of the stock grid in one day's demand. By default 1 / variation, but from 4 to 10.
    headroom : float, default 1
        A factor on the highest stock of the grid.
    tolerance : float, default 1e-5
        The search stops when multipliers nearby cannot raise the bound by more than this share.

    Returns
    -------
    PolicyBound
        The cost per day, and the multipliers.
    """
    if not tolerance > 0:
        raise ElspError(f"tolerance is {tolerance!r}, and must be above zero")
    programmes, kinds = programmes_for(
        problem, groups, variation, demand, shortage_cost, steps, headroom
    )
    prices = Prices(kinds, len(problem))
    start, radius = _first_region(problem, kinds)
    cost, multipliers = maximise(programmes, prices, start, radius, tolerance)

    paid = [iter(each) for each in prices.at(multipliers)]
    rows = {(kind.name, problem.items[i]): next(paid[i]) for kind in kinds for i in kind.members}
    table = pd.DataFrame(rows, index=["setup", "day"]).T.rename_axis(["run", "item"])
    return PolicyBound(float(cost), float(multipliers[0]), table)


def programmes_for(
    problem: Problem,
    groups: Any,
    variation: Any,
    demand: str,
    shortage_cost: Any = None,
    steps: int | None = None,
    headroom: float = 1.0,
) -> tuple[list[Programme], list[Kind]]:
    """Check the options of `policy_bound`, and give each item's programme and the kinds of run."""
    if not isinstance(demand, str) or demand not in DISTRIBUTIONS:
        raise ElspError(f"the bound needs {' or '.join(DISTRIBUTIONS)} demand, not {demand!r}")
    variations = _variations(problem, variation)
    if steps is not None and not (isinstance(steps, int) and steps >= 1):
        raise ElspError(f"steps is {steps!r}, and must be a whole number from 1")
    if not headroom >= 1:
        raise ElspError(f"headroom is {headroom!r}, and must be 1 or more")
    if not problem.holding_cost.all():
        free = problem.items[problem.holding_cost.argmin()]
        raise ElspError(f"item {free!r} has no holding cost, so its stock has no highest level")
    if shortage_cost is None:
        shortage_cost = problem.days_per_year * problem.holding_cost
    rules = Rules(groups=groups, shortage_cost=shortage_cost).checked(problem)
    kinds = _kinds(problem, rules.groups)

    programmes = []
    for i, spread in enumerate(variations):
        daily = DailyDemand(demand, spread, steps or max(4, ceil(1 / max(spread, 0.1))))
        rates = np.array([kind.rates[kind.members.index(i)] for kind in kinds if i in kind.members])
        costs = problem.holding_cost[i], rules.shortage_cost[i]
        programmes.append(Programme(daily, problem.demand_rate[i], rates, *costs, headroom))
    return programmes, kinds


def _variations(problem: Problem, variation: Any) -> list[float]:
    """One for each item, from a number for all, a list, or values by name."""
    if isinstance(variation, pd.Series | dict):
        by_name = {str(item): value for item, value in variation.items()}
        if by_name.keys() != set(problem.items):
            raise ElspError("variation needs each item's name once")
        variation = [by_name[item] for item in problem.items]
    if np.shape(variation) not in ((), (len(problem),)) or not np.min(variation) >= 0:
        raise ElspError(f"variation is {variation!r}: give one number from 0, or one for each item")
    return np.broadcast_to(variation, len(problem)).tolist()


def _kinds(problem: Problem, groups: tuple[Group, ...]) -> list[Kind]:
    """Each item alone, and then each pair, with the figures that the simulator uses."""
    for group in groups:
        if len(group.items) > 2:
            raise ElspError(
                f"group {group.name} has {len(group.items)} items, and the bound takes only pairs"
            )
    kinds = [
        Kind(name, [i], problem.production_rate[[i]], problem.setup_cost[i], problem.setup_time[i])
        for i, name in enumerate(problem.items)
    ]
    for group in groups:
        members = group.positions(problem)
        rates = np.asarray(group.rate) * problem.production_rate[members]
        setup_cost = group.setup_cost * problem.setup_cost[members].sum()
        setup_time = group.setup_time * problem.setup_time[members].sum()
        kinds.append(Kind(group.name, members, rates, setup_cost, setup_time))
    return kinds


def _first_region(problem: Problem, kinds: list[Kind]) -> tuple[Floats, Floats]:
    """Multipliers to start from, and how far from them to look at first.

    Machine time starts free. Under steady demand, a pair's members want joint runs of the same
    length if they split the setup in proportion to h r (r - d) / d.
    """
    holding, demand = problem.holding_cost, problem.demand_rate
    lots = np.sqrt(2 * problem.setup_cost * holding * demand)
    scale = lots + holding * demand  # about what each item costs per day
    start, radius = [0.0], [scale.sum() / 4]
    for kind in kinds[len(problem) :]:
        pair = kind.members
        weights = holding[pair] * kind.rates * (kind.rates / demand[pair] - 1)
        start += [kind.setup_cost * weights[0] / weights.sum(), 0.0]
        radius += [(kind.setup_cost + scale[pair].sum()) / 8, scale[pair].sum()]
    return np.array(start), np.array(radius)
