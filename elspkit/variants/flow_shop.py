"""What if every item passes through several stages? After El-Najdawi & Kleindorfer, as summarised
by Kakish (1995).

All stages make each item once in a common cycle of T days, in the same order. Stage j starts item i
on day t_ij, takes rho_ij T days, and passes on the whole lot. Its output costs h_ij per unit per
day until the next stage has used it. On average a unit waits from the middle of one run to the
middle of the next, so with H_i from the last stage the cost per day is

    sum(A_ij) / T + sum(H_i) T + sum(h_ij d_i (t_i,j+1 - t_ij + (rho_i,j+1 - rho_ij) T / 2)).

Lots must follow each other along the stages and on each machine. For a given T that is a linear
program, whose value is convex and piecewise linear in T. Its tangents give the best T exactly.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations, permutations
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from elspkit.base.checks import Floats
from elspkit.base.errors import ProblemError, ScheduleError
from elspkit.costs import holding_slopes, require_finite_optimum, shortest_cycle
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules
from elspkit.model.run import Run
from elspkit.model.schedule import Schedule
from elspkit.scheduling.building import sequence_positions
from elspkit.scheduling.searching import Order, descend
from elspkit.solution import Solution
from elspkit.variants._solution import variant_solution

__all__ = ["flow_cycle"]

_MOST_ITEMS_EXACT, _TRIALS, _MOST_TANGENTS = 6, 300, 60
_MOST_RUNS_SEARCHED = 4_000


def flow_cycle(
    stages: Sequence[Problem] | Problem,
    *,
    earlier_stages: Sequence[Problem] | None = None,
    sequence: Iterable[Any] | None = None,
) -> Solution:
    """Find the best common cycle and start times for items that pass through several stages.

    Parameters
    ----------
    stages : sequence of Problem, or Problem
        All stages in order, or only the last if there are `earlier_stages`. They have the same
        items and demands. A stage's holding cost is that of its own output.
    earlier_stages : sequence of Problem, optional
        The stages before the last, in order.
    sequence : iterable of str, optional
        The order of the items, each once. By default it is chosen too: exactly up to 6 items, and
        by local search beyond, up to 4,000 runs (items times stages).

    Returns
    -------
    Solution
        With a schedule for each stage, and no lower bound. Days count from the first setup, so
        later stages may pass the cycle's end. Its `details` are:

        - `sequence`: the items in the order of their runs.
    """
    shop = _Shop(_checked(stages, earlier_stages))
    first, notes = shop.stages[0], list[str]()
    if sequence is not None:
        order = tuple(sequence_positions(first, sequence).tolist())
        if len(order) > len(first):
            raise ProblemError("sequence repeats an item, and a common cycle makes each once")
    elif len(first) <= _MOST_ITEMS_EXACT:
        orders = ((0, *rest) for rest in permutations(range(1, len(first))))
        order = min(orders, key=lambda order: round(math.log(shop.best(order)[0]), 9))
    elif shop.load.size > _MOST_RUNS_SEARCHED:
        raise ProblemError(
            f"the stages have {shop.load.size:,} runs in all, and the search for an order takes "
            f"{_MOST_RUNS_SEARCHED:,}: give a sequence"
        )
    else:
        order = tuple(range(len(first)))
        held = shop.best(order)[1]
        trials = min(_TRIALS, 120_000 // shop.load.size)  # Each is a linear programme.
        order = descend(order, lambda order, _: shop.timed(order, held)[0], trials)
        notes.append(f"With more than {_MOST_ITEMS_EXACT} items, the order is by local search.")
    cost, cycle, starts = shop.best(order)
    return variant_solution(
        model="flow_cycle",
        schedules=shop.schedules(order, cycle, starts),
        formula_cost=cost,
        optimal=not notes,
        details={"sequence": tuple(first.items[i] for i in order)},
        notes=tuple(notes),
    )


class _Shop:
    """The stages' data, as arrays by stage and item."""

    def __init__(self, stages: list[Problem]) -> None:
        self.stages = stages
        last = self.stages[-1]
        self.load = np.array([stage.load for stage in self.stages])
        self.setup_time = np.array([stage.setup_time for stage in self.stages])
        self.setup_cost = float(sum(stage.setup_cost.sum() for stage in self.stages))
        self.shortest = float(max(shortest_cycle(stage) for stage in self.stages))
        value = np.array([stage.holding_cost * stage.demand_rate for stage in self.stages])
        require_finite_optimum(
            last.replace(
                holding_cost=value.sum(axis=0), setup_cost=self.setup_cost, setup_time=self.shortest
            )
        )
        self.waiting_price = value[:-1]
        # What a longer cycle adds to the cost of stock, even if no lot waits between stages.
        passing = (value[:-1] * (self.load[:-1] + self.load[1:])).sum() / 2
        self.slope = float(holding_slopes(last).sum() + passing)

    def timed(self, order: Order, cycle: float) -> tuple[float, float, Floats]:
        """The cost of stock per day in this cycle, its derivative in the cycle, and the starts."""
        place = np.arange(self.load.size).reshape(self.load.shape)
        start, after = sparse.eye_array(place.size, format="csr"), np.roll(order, -1)
        # Each row says: earlier start - later start <= fixed + by_cycle * T.
        on_machine = start[place[:, order].ravel()] - start[place[:, after].ravel()]
        onwards = start[place[:-1].ravel()] - start[place[1:].ravel()]
        wraps = np.arange(len(order)) == len(order) - 1
        by_cycle = np.append(wraps - self.load[:, order], -self.load[:-1])
        fixed = np.append(-self.setup_time[:, after], np.zeros(onwards.shape[0]))
        price = self.waiting_price.ravel()
        scale = price.max(initial=0) or 1
        result = linprog(
            -price @ onwards / scale,
            sparse.vstack([on_machine, onwards]),
            by_cycle + fixed / cycle,
            options={"primal_feasibility_tolerance": 1e-9},
        )
        if not result.success:
            raise ScheduleError(f"the stages could not be timed: {result.message}")
        slope = self.slope - price @ self.load[:-1].ravel()
        return (
            cycle * (slope + scale * result.fun),
            slope + scale * result.ineqlin.marginals @ by_cycle,
            cycle * result.x.reshape(self.load.shape),
        )

    def best(self, order: Order) -> tuple[float, float, Floats]:
        """The least cost per day in this order, with its cycle and starts."""
        tangents = [(0.0, self.slope)]
        for _ in range(_MOST_TANGENTS):
            corners = [(a - c) / (d - b) for (a, b), (c, d) in combinations(tangents, 2) if b != d]
            valleys = [math.sqrt(self.setup_cost / slope) for _, slope in tangents if slope > 0]
            cycles = [max(cycle, self.shortest) for cycle in corners + valleys]
            bound, cycle = min(
                (self.setup_cost / cycle + max(a + b * cycle for a, b in tangents), cycle)
                for cycle in cycles
                if cycle > 0
            )
            stock, slope, starts = self.timed(order, cycle)
            cost = float(self.setup_cost / cycle + stock)
            if cost <= bound * (1 + 1e-9):
                return cost, cycle, starts
            tangents.append((stock - slope * cycle, slope))
        raise ScheduleError("the stages could not be timed: the best cycle does not settle")

    def schedules(self, order: Order, cycle: float, starts: Floats) -> tuple[Schedule, ...]:
        starts = starts - (starts - self.setup_time).min()
        setups, ends = starts - self.setup_time, starts + self.load * cycle
        later: list[Schedule] = []
        for j, stage in reversed(list(enumerate(self.stages))):
            runs = [Run(stage.items[i], setups[j, i], starts[j, i], ends[j, i]) for i in order]
            rules = Rules(drawn_by=later[0] if later else None)
            later.insert(0, Schedule(stage, runs, cycle, rules=rules))
        return tuple(later)


def _checked(stages: Any, earlier: Any) -> list[Problem]:
    if earlier is not None:
        stages = [*earlier, stages] if isinstance(earlier, Iterable) else [earlier, stages]
    listed = list(stages) if isinstance(stages, Iterable) else []
    if not listed or not all(isinstance(stage, Problem) for stage in listed):
        raise ProblemError(
            "a flow shop needs a Problem for each stage: give a list of them all, or the last one "
            "with the option earlier_stages"
        )
    for place, stage in enumerate(listed, start=1):
        if stage.items != listed[0].items:
            raise ProblemError(f"stage {place} does not list the same items as stage 1")
        if not np.allclose(stage.demand_rate, listed[0].demand_rate, rtol=1e-9, atol=0):
            raise ProblemError(f"stage {place} does not have the same demand_rate as stage 1")
    return listed


VARIANTS = {
    "flow-cycle": Variant(
        flow_cycle,
        "a common cycle through several stages",
        "after El-Najdawi & Kleindorfer",
        limits=f"{_MOST_RUNS_SEARCHED:,} items × stages; exact to {_MOST_ITEMS_EXACT}",
        machines="stages",
    ),
}
