"""How should two items share a store that is too small? After Ibrahim & Thomas, as summarised by
Kakish (1995).

A super cycle has n_1 runs of one item and n_2 of the other. Each run starts on empty stock, so for
a given order the lots are linear in the idle times (see `elspkit.scheduling.timing`), and so is the
space in use as each run ends. The cost per day is a convex quadratic over a linear function, so
under those linear limits a local optimum is global. Orders are tried from the least equal-lot bound
up, until that bound passes the best cost found.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, minimize

from elspkit.base.checks import Floats, PerItem, number, whole_number
from elspkit.base.errors import ProblemError
from elspkit.bounds import capacity_bound
from elspkit.costs import holding_slopes, require_finite_optimum
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules
from elspkit.model.schedule import space_used
from elspkit.scheduling.searching import Order
from elspkit.scheduling.timing import Timing, TimingModel
from elspkit.solution import Solution
from elspkit.variants._inputs import by_item, require_two_items
from elspkit.variants._solution import variant_solution

__all__ = ["limited_cycle"]

_MOST_RUNS = 13
# Without `max_runs`: the longest order of any kind, and the longest that makes one item only once.
_USUAL_RUNS, _USUAL_RUNS_WITH_A_SINGLE = 10, 41


def limited_cycle(
    problem: Problem, *, space_limit: float, space: PerItem = 1, max_runs: int | None = None
) -> Solution:
    """Find the cheapest cycle of two items whose stocks always fit into one store.

    It is exact among orders whose runs start on empty stock, and which have up to `max_runs` runs.
    Every run pays its setup.

    Parameters
    ----------
    problem : Problem
        Two items and the machine.
    space_limit : float
        The size of the store, in the measure of `space`.
    space : per item, default 1
        The space that a unit takes, in a measure of your choice.
    max_runs : int, optional
        The most runs in a cycle, from 2 to 13. Without it, the orders are those of up to 10 runs,
        and those with one run of one item and up to 40 of the other.

    Returns
    -------
    Solution
        With the capacity bound as its lower bound. Its `details` are:

        - `sequence`: the items in the order of their runs.
        - `peak_space`: the most space in use at any time, in the measure of `space`.
    """
    require_two_items(problem, "limited_cycle")
    limit = number("space_limit", space_limit)
    flow = by_item(problem, "space", space) * problem.demand_rate
    if max_runs is None:
        orders = dict.fromkeys(_orders(_USUAL_RUNS, _USUAL_RUNS_WITH_A_SINGLE))
    else:
        most = whole_number("max_runs", max_runs, least=2, most=_MOST_RUNS)
        orders = dict.fromkeys(_orders(most, most))
    require_finite_optimum(problem)
    stores = [_Store(TimingModel(problem, np.array(order)), flow, limit) for order in orders]
    fitting = [store for store in stores if store.least.max() <= limit * (1 + 1e-12)]
    if not fitting:
        raise ProblemError(
            f"space_limit is {limit:g}, and the setup times force a peak of at least "
            f"{min(store.least.max() for store in stores):.8g}"
        )
    best = fitting[0].timing()
    for store in sorted(fitting[1:], key=_Store.bound):
        if store.bound() >= best.cost:
            break
        if (timing := store.timing()).cost < best.cost * (1 - 1e-7):
            best = timing
    schedule = best.schedule(problem, Rules(space_limit=limit, space=space))
    peak = float(space_used(schedule, space=space).max())
    return variant_solution(
        model="limited_cycle",
        schedules=(schedule,),
        lower_bound=capacity_bound(problem),
        formula_cost=best.cost,
        optimal=True,
        details={"sequence": tuple(run.item for run in schedule.runs), "peak_space": peak},
    )


def _orders(most: int, most_with_a_single: int) -> Iterator[Order]:
    """Each cyclic order once, leaving out those that repeat a shorter one."""
    for count in range(2, most + 1):
        for order in product((0, 1), repeat=count):
            if all(order < order[turn:] + order[:turn] for turn in range(1, count)):
                yield order
    for count in range(1, most_with_a_single):
        yield (*[0] * count, 1)
        yield (0, *[1] * count)


class _Store:
    """One order. As its runs end, the space in use is `least + by_idle @ idle`."""

    def __init__(self, model: TimingModel, flow: Floats, limit: float) -> None:
        self.model, self.flow, self.limit = model, flow, limit
        order, load = model.sequence, model.problem.load[model.sequence]
        runs = np.arange(len(order))
        # Each run starts on empty stock. So as run k ends, an item's stock is its demand over the
        # gaps and runs that are still to come before its own next run.
        gap_weight = np.zeros(model.spans.shape)
        for first, span in enumerate(model.spans):
            place = (runs - first) % len(runs)
            gap_weight += flow[order[first]] * (span[:, None] & span & (place[:, None] <= place))
        run_weight = gap_weight - np.diag(np.diag(gap_weight))
        self.by_idle = gap_weight + run_weight * load @ model.cover_by_gap
        self.least = self.by_idle @ model.next_setup

    def bound(self) -> float:
        """The cost of equal lots, in a cycle in which each item alone fits the store."""
        model, problem = self.model, self.model.problem
        growth = (self.flow * (1 - problem.load) / np.bincount(model.sequence)).max()
        days = min(model.economic_cycle(), self.limit / growth if growth else np.inf)
        return model.setup_cost / days + model.equal_lot_slope * days

    def timing(self) -> Timing:
        """The cheapest idle times under which the stocks fit the store."""
        model, spare = self.model, self.model.problem.spare_time
        slopes = holding_slopes(model.problem)[model.sequence]
        room = np.maximum(self.limit - self.least, 0)

        def within_limit(idle: Floats) -> Floats:
            used = self.by_idle @ idle
            return idle * (room[used > room] / used[used > room]).min(initial=1)

        wanted = (model.economic_cycle() - model.shortest) * spare
        start = within_limit(np.full(len(slopes), wanted / len(slopes)))
        unit, scale = model.shortest + start.sum() / spare, self.bound()

        def relative_cost(share: Floats) -> tuple[float, Floats]:
            cover = model.least_cover + model.cover_by_gap @ share * unit
            days = max(model.shortest + share.sum() * unit / spare, 1e-9 * unit)
            cost = (model.setup_cost + slopes @ cover**2) / days
            slope = (2 * (slopes * cover) @ model.cover_by_gap - cost / spare) / days
            return cost / scale, slope * unit / scale

        found = minimize(
            relative_cost,
            start / unit,
            jac=True,
            method="SLSQP",
            bounds=Bounds(0, np.inf),
            constraints=LinearConstraint(self.by_idle * unit / self.limit, ub=room / self.limit),
            options={"maxiter": 300, "ftol": 1e-13},
        ).x
        # Without this, rounding at a limit that is met exactly would scale all idle time away.
        room += 1e-9 * self.limit
        idle = within_limit(np.maximum(found, 0) * unit)
        return model.with_idle(idle)


VARIANTS = {
    "limited-cycle": Variant(
        limited_cycle,
        "the cheapest cycle that fits a store",
        "after Ibrahim & Thomas",
        items=2,
        units={"space": "own"},
        rules=("space_limit", "space"),
        bound=lambda problem, rules: capacity_bound(problem),
    ),
}
