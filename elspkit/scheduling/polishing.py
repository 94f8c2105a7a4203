"""Improve a timing by dropping the zero-switch rule: a run may start while stock is left.

The symbols are those of `elspkit.scheduling.timing`. Run k starts to produce on day x_k, and item
i opens with y_i days of stock. Over a cycle its stock adds up, in days of demand times days, to

    y_i T + sum over its runs of c_k (T - x_k - rho_i c_k / 2) - T^2 / 2.

Its covers must add up to T, and its stock must not be negative when a run starts. Those constraints
are linear in (c, w, y), but the cost is not convex, so SLSQP finds a local optimum.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, minimize

from elspkit.base.checks import Floats
from elspkit.model.problem import Problem
from elspkit.scheduling.timing import Timing

MOST_RUNS_POLISHED = 64


def polish(
    problem: Problem,
    timing: Timing,
    *,
    longest_cycle: float = np.inf,
    most_runs: int = MOST_RUNS_POLISHED,
    effort: float = 1,
) -> Timing:
    """A timing of the same sequence that costs no more than this zero-switch one."""
    sequence = timing.sequence
    runs, items = len(sequence), len(problem)
    if runs > most_runs or runs == items:
        return timing

    # Each quantity is a row that maps (c, w, y, 1) to it, in units of the present cycle.
    unit = timing.cover.sum() / items
    cover, idle, opening, one = np.split(
        np.eye(2 * runs + items + 1), [runs, 2 * runs, 2 * runs + items]
    )
    setups = problem.setup_time[sequence, None] / unit * one
    making = problem.load[sequence, None] * cover
    slots = setups + making + idle
    starts = np.cumsum(slots, axis=0) - slots + setups
    cycle = slots.sum(axis=0)

    stock_price = problem.holding_cost * problem.demand_rate * unit / timing.cost
    holding = np.outer(stock_price @ opening - stock_price.sum() * cycle / 2, cycle) + (
        stock_price[sequence, None] * cover
    ).T @ (cycle - starts - making / 2)
    setup_cost = problem.setup_cost[sequence].sum() / unit / timing.cost

    def relative_cost(variables: Floats) -> tuple[float, Floats]:
        point = np.append(variables, 1)
        length = max(cycle @ point, 1e-9)
        cost = (setup_cost + point @ holding @ point) / length
        return cost, (((holding + holding.T) @ point - cost * cycle) / length)[:-1]

    surplus = (sequence == np.arange(items)[:, None]) @ cover - cycle
    stock = opening[sequence] + np.tril(sequence == sequence[:, None], k=-1) @ cover - starts
    start = np.concatenate([timing.cover / unit, timing.idle / unit, np.zeros(items), [1]])
    first_runs = np.unique(sequence, return_index=True)[1]
    start[2 * runs : -1] = starts[first_runs] @ start
    result = minimize(
        relative_cost,
        start[:-1],
        jac=True,
        method="SLSQP",
        bounds=Bounds(0, np.inf),
        constraints=[
            LinearConstraint(surplus[:, :-1], -surplus[:, -1], -surplus[:, -1]),
            LinearConstraint(stock[:, :-1], -stock[:, -1]),
            # The margin keeps the cycle within its limit despite the solver's tolerance.
            LinearConstraint(cycle[:-1], 0, min(longest_cycle / unit, 1e3) - 1e-9 - cycle[-1]),
        ],
        # A step's time grows with the cube of the runs. With a finer tolerance, SLSQP chases
        # rounding errors, and on some processors ends at a point that breaks the constraints.
        options={"maxiter": min(500, int(5e7 * effort / runs**3)), "ftol": 1e-10},
    )
    found = np.maximum(result.x, 0) * unit
    if not (np.bincount(sequence, weights=found[:runs]) > 0).all():
        return timing
    polished = Timing(sequence, found[:runs], found[runs : 2 * runs], result.fun * timing.cost)
    # SLSQP may report success at a point that breaks a constraint, so check the timeline itself.
    schedule = polished.schedule(problem)
    if not schedule.feasible or schedule.cycle_days > longest_cycle:
        return timing
    return polished if schedule.cost < timing.cost * (1 - 1e-9) else timing
