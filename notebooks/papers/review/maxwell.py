"""Maxwell's five rules for timing a sequence of runs, as in Kakish (1995), section 3.2.

Run j of item i starts on the stock I_j, produces for tau_j days, and is followed by e_j idle days.
Stock is counted here in days of demand, so the run ends on P_j = I_j + (1 / rho_i - 1) tau_j. The
item's next run starts g_j days later, on P_j - g_j (equation 3.12). A cycle's stock costs (3.13)

    sum over the runs of h_i d_i (P_j^2 - I_j^2) / (2 (1 - rho_i)).

Each rule adds linear equations in (tau, e, I). The cost is not convex in them, so the timing that
we find is a local optimum. The review leaves the level of the maximum inventory rule open, and we
choose the best one for each item.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space
from scipy.optimize import LinearConstraint, linprog, minimize

from elspkit import ElspError, Problem, Run, Schedule, ScheduleError, time_sequence

Floats = NDArray[np.float64]

RULES = (
    "zero switch",
    "equal lots",
    "equal usage intervals",
    "maximum inventory",
    "equal production intervals",
)


def time_under_rule(problem: Problem, sequence: Iterable[str], rule: str) -> Schedule:
    """Find the best lots, idle times and stocks for a sequence, under one of Maxwell's rules.

    Parameters
    ----------
    problem : Problem
    sequence : iterable of str
        The items in the order of their runs.
    rule : str
        One of `RULES`. In their order: every run starts on empty stock; an item's runs are equally
        long; the pauses between them are; they end on the same stock; they start equally far apart.

    Returns
    -------
    Schedule
        It raises `ScheduleError` if no timing of the sequence obeys the rule.
    """
    if rule not in RULES:
        raise ElspError(f"there is no rule {rule!r}: choose from {', '.join(RULES)}")
    names = list(sequence)
    free = time_sequence(problem, names)
    model = _Model(problem, names, unit=free.cycle_days)
    equations = np.vstack([model.balance, model.equations(rule)])
    # Moving only along the solutions of the equations lets some of them be redundant.
    start, directions = _runnable_point(model, equations, rule), null_space(equations[:, :-1])
    moves = np.abs(directions).max(axis=1) > 1e-10
    step = minimize(
        lambda step: model.cost(start + directions @ step) / free.cost,
        np.zeros(directions.shape[1]),
        method="SLSQP",
        jac="3-point",
        constraints=LinearConstraint(directions[moves], -start[moves]),
        options={"maxiter": 500, "ftol": 1e-12},
    ).x
    schedule = model.schedule(np.maximum(start + directions @ step, 0))
    schedule.check()
    return schedule


class _Model:
    """Each quantity is a matrix that maps (tau, e, I, 1) to a value a run, in `unit` days."""

    def __init__(self, problem: Problem, names: list[str], unit: float) -> None:
        self.problem, self.names, self.unit = problem, names, unit
        self.items = np.array([problem.items.index(name) for name in names])
        count = len(names)
        self.making, idle, self.stock, one = np.split(
            np.eye(3 * count + 1), [count, 2 * count, 3 * count]
        )
        setups = problem.setup_time[self.items, None] / unit * one
        slots = setups + self.making + idle
        self.starts, self.cycle = slots.cumsum(axis=0) - slots + setups, slots.sum(axis=0)
        # The position of each run's successor of the same item, counting on into the next cycle.
        later = np.array([(names * 2).index(name, j + 1) for j, name in enumerate(names)])
        self.following = later % count
        self.intervals = np.vstack([self.starts, self.starts + self.cycle])[later] - self.starts
        self.pauses = self.intervals - self.making
        self.peaks = self.stock + (1 / problem.load[self.items, None] - 1) * self.making
        self.balance = self.peaks - self.pauses - self.stock[self.following]

    def equations(self, rule: str) -> Floats:
        """Rows that the rule sets to zero."""
        if rule == "zero switch":
            return self.stock
        alike = {
            "equal lots": self.making,
            "equal usage intervals": self.pauses,
            "maximum inventory": self.peaks,
            "equal production intervals": self.intervals,
        }[rule]
        return alike - alike[self.following]

    def cost(self, variables: Floats) -> float:
        problem, point = self.problem, np.append(variables, 1)
        prices = problem.holding_cost * problem.demand_rate / (2 * (1 - problem.load))
        holding = prices[self.items] @ ((self.peaks @ point) ** 2 - (self.stock @ point) ** 2)
        a_cycle = problem.setup_cost[self.items].sum() + holding * self.unit**2
        return float(a_cycle / (max(self.cycle @ point, 1e-9) * self.unit))

    def schedule(self, variables: Floats) -> Schedule:
        point = np.append(variables, 1) * self.unit
        starts, making = self.starts @ point, self.making @ point
        setup_starts = np.maximum(starts - self.problem.setup_time[self.items], 0)
        runs = map(Run, self.names, setup_starts, starts, starts + making)
        return Schedule(self.problem, runs, self.cycle @ point)


def _runnable_point(model: _Model, equations: Floats, rule: str) -> Floats:
    """A timing that obeys the equations: the least stock, in a cycle of at least one unit."""
    found = linprog(
        (model.stock.sum(axis=0) + model.cycle)[:-1],
        A_ub=-model.cycle[None, :-1],
        b_ub=model.cycle[-1:] - 1,
        A_eq=equations[:, :-1],
        b_eq=-equations[:, -1],
    )
    if not found.success:
        raise ScheduleError(f"no timing of this sequence obeys the rule of {rule}")
    return found.x
