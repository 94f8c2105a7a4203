"""What if customers will wait? After Gupta, and Gallego & Roundy, as summarised by Kakish (1995).

A backlog costs b_i per unit per day (`backorder_cost`), and pi_i once for each unit by which it
grows (`shortage_cost`). With D_i = d_i (1 - rho_i), an item whose backlog peaks at B_i costs (3.67)

    A_i / T + (h_i (D_i T - B_i)^2 + b_i B_i^2) / (2 D_i T) + pi_i B_i / T   per day.

The best backlog is B_i = D_i max(h_i T - pi_i, 0) / (h_i + b_i). With it the cost has the form
u / T + v T + w between any two of the cycles pi_i / h_i, so the best T is found piece by piece.

With pi = 0 an item behaves as if holding cost h_i b_i / (h_i + b_i). If b = K h, costs therefore
fall to sqrt(K / (K + 1)) of the classical ones, unless setup times force a longer cycle.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from elspkit.base.checks import Floats, PerItem
from elspkit.base.errors import NoOptimumError
from elspkit.bounds import capacity_bound
from elspkit.costs import require_finite_optimum, shortest_cycle
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules
from elspkit.scheduling.timing import Timing, TimingModel
from elspkit.solution import Solution
from elspkit.variants._inputs import by_item
from elspkit.variants._sequences import MOST_RUNS, sequences_to_try
from elspkit.variants._solution import variant_solution

__all__ = ["backorder_bound", "backorder_cycle", "backorder_lots"]


def backorder_bound(
    problem: Problem, *, backorder_cost: PerItem, shortage_cost: PerItem = 0
) -> float:
    """Gupta's lower bound (3.66): the cost with backorders if each item had its own machine.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    backorder_cost : per item
        Cost per unit per day of backlog.
    shortage_cost : per item, default 0
        Cost per unit backordered, paid once.

    Returns
    -------
    float
        Cost per day.
    """
    prices = _prices(problem, backorder_cost, shortage_cost)
    return sum(_least_cost(problem, [i], *prices, 0)[0] for i in range(len(problem)))


def backorder_cycle(
    problem: Problem, *, backorder_cost: PerItem, shortage_cost: PerItem = 0
) -> Solution:
    """Find the best common cycle and backlogs if customers will wait: Gupta's upper bound.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    backorder_cost : per item
        Cost per unit per day of backlog.
    shortage_cost : per item, default 0
        Cost per unit backordered, paid once.

    Returns
    -------
    Solution
        The optimum among common cycles, with `backorder_bound` as its lower bound. Its `details`
        are:

        - `peak_backlog`: by item, its greatest backlog in units.

    Examples
    --------
    >>> from elspkit import load
    >>> problem = load("bomberger")
    >>> round(backorder_cycle(problem, backorder_cost=3 * problem.holding_cost).cost, 3)
    35.651
    """
    waiting, once = _prices(problem, backorder_cost, shortage_cost)
    require_finite_optimum(problem)
    everything = list(range(len(problem)))
    shortest = shortest_cycle(problem)
    cost, cycle = _least_cost(problem, everything, waiting, once, shortest)
    if np.isinf(cycle):
        raise NoOptimumError(
            "no finite optimum: with a backorder_cost of zero, a longer cycle always costs less"
        )
    excess = np.maximum(problem.holding_cost * cycle - once, 0)
    days_owed = (1 - problem.load) * excess
    days_owed /= np.where(excess > 0, problem.holding_cost + waiting, 1)
    idle = np.append(np.zeros(len(problem) - 1), (cycle - shortest) * problem.spare_time)
    timing = Timing(np.array(everything), np.full(len(problem), cycle), idle, cost, None, days_owed)
    rules = Rules(backorder_cost=waiting, shortage_cost=once)
    return variant_solution(
        model="backorder_cycle",
        schedules=(timing.schedule(problem, rules),),
        lower_bound=_cycle_bound(problem, rules),
        formula_cost=cost,
        optimal=True,
        details={"peak_backlog": _peak_backlog(problem, timing)},
    )


def backorder_lots(
    problem: Problem, *, backorder_cost: PerItem, sequence: Iterable[Any] | None = None
) -> Solution:
    """Find time-varying lot sizes and backlogs, where backorders cost per unit per day only.

    The review gives no procedure, so this is ours. The timing is the best in which every run starts
    with no stock and ends with no backlog. The default sequence is for the classical problem with
    holding costs h b / (h + b).

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    backorder_cost : per item
        Cost per unit per day of backlog, above zero.
    sequence : iterable of str, optional
        The item of each run, up to 200 runs. By default it comes from a classical heuristic, and
        the result is not proven optimal.

    Returns
    -------
    Solution
        With the capacity bound of that classical problem as its lower bound. Its `details` are:

        - `peak_backlog`: by item, its greatest backlog in units.
    """
    waiting = by_item(problem, "backorder_cost", backorder_cost, zero_allowed=False)
    require_finite_optimum(problem)
    holding = problem.holding_cost
    equivalent = problem.replace(holding_cost=holding * waiting / (holding + waiting))
    rules = Rules(backorder_cost=waiting)
    orders = sequences_to_try(equivalent, sequence)
    timings = [TimingModel(problem, order, rules).best() for order in orders]
    best = min(timings, key=lambda timing: timing.cost)
    return variant_solution(
        model="backorder_lots",
        schedules=(best.schedule(problem, rules),),
        lower_bound=_lots_bound(problem, rules),
        formula_cost=best.cost,
        optimal=sequence is not None,
        details={"peak_backlog": _peak_backlog(problem, best)},
        notes=("The sequence comes from a heuristic.",) if sequence is None else (),
    )


def _prices(problem: Problem, waiting: PerItem, once: PerItem) -> tuple[Floats, Floats]:
    return by_item(problem, "backorder_cost", waiting), by_item(problem, "shortage_cost", once)


def _least_cost(
    problem: Problem, group: list[int], waiting: Floats, once: Floats, shortest: float
) -> tuple[float, float]:
    """The least cost per day of these items on one cycle, and that cycle, which may be infinite."""
    setup = problem.setup_cost[group].sum()
    held = [i for i in group if problem.holding_cost[i] > 0]
    holding, waiting, once = problem.holding_cost[held], waiting[held], once[held]
    net = (problem.demand_rate * (1 - problem.load))[held]
    thresholds = once / holding
    edges = [shortest, *np.unique(thresholds[thresholds > shortest]), np.inf]
    candidates = []
    for low, high in pairwise(edges):
        short = thresholds <= low
        weight = short * net / (holding + waiting)
        falling = setup - weight @ once**2 / 2
        rising = (net * holding) @ np.where(short, waiting / (holding + waiting), 1) / 2
        free = 0 if falling <= 0 else np.sqrt(falling / rising) if rising else np.inf
        cycle = float(np.clip(free, low, high))
        varying = falling / cycle + rising * cycle if 0 < cycle < np.inf else 0
        candidates.append((float(varying + weight @ (holding * once)), cycle))
    return min(candidates)


def _peak_backlog(problem: Problem, timing: Timing) -> dict[str, float]:
    units = problem.demand_rate[timing.sequence] * np.asarray(timing.backlog)
    return {item: float(units[timing.sequence == i].max()) for i, item in enumerate(problem.items)}


def _cycle_bound(problem: Problem, rules: Rules) -> float | None:
    charges = {"backorder_cost": rules.backorder_cost, "shortage_cost": rules.shortage_cost}
    return backorder_bound(problem, **charges) if set(charges) <= set(rules.names) else None


def _lots_bound(problem: Problem, rules: Rules) -> float | None:
    holding, waiting = problem.holding_cost, rules.backorder_cost
    if waiting is None or not waiting.all():
        return None
    return capacity_bound(problem.replace(holding_cost=holding * waiting / (holding + waiting)))


VARIANTS = {
    "backorder-cycle": Variant(
        backorder_cycle,
        "a common cycle with backorders",
        "after Gupta",
        units={"backorder_cost": "money/unit/day", "shortage_cost": "money/unit"},
        rules=("backorder_cost", "shortage_cost"),
        bound=_cycle_bound,
    ),
    "backorder-lots": Variant(
        backorder_lots,
        "time-varying lot sizes with backorders",
        "ours",
        units={"backorder_cost": "money/unit/day"},
        limits=f"{MOST_RUNS} runs",
        rules=("backorder_cost",),
        bound=_lots_bound,
    ),
}
