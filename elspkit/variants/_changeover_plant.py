"""A problem with changeover matrices, and what an order of runs costs in it."""

import math
from typing import Any

import numpy as np

from elspkit.base.checks import Floats
from elspkit.bounds import capacity_bound
from elspkit.costs import holding_slopes, require_finite_optimum
from elspkit.model.problem import Problem
from elspkit.model.rules import MATRICES, Rules, setups
from elspkit.scheduling.searching import Order
from elspkit.scheduling.timing import Timing, TimingModel
from elspkit.solution import Solution
from elspkit.variants._sequences import within_limit
from elspkit.variants._solution import variant_solution
from elspkit.variants._tours import MOST_ITEMS_EXACT, best_tour


class ChangeoverPlant:
    """The problem with checked changeover rules. An order lists the runs' items by position."""

    def __init__(self, problem: Problem, days: Any, money: Any) -> None:
        self.problem = problem
        self.rules = Rules(changeover_time=days, changeover_cost=money).checked(problem)

    def matrices(self) -> tuple[Floats, Floats]:
        """Days and costs from each item to each. Where none were given, the item's own setup."""
        problem, days, money = self.problem, self.rules.changeover_time, self.rules.changeover_cost
        return (
            np.tile(problem.setup_time, (len(problem), 1)) if days is None else days,
            np.tile(problem.setup_cost, (len(problem), 1)) if money is None else money,
        )

    def setups(self, order: Order) -> tuple[Floats, Floats]:
        return setups(self.problem, self.rules, order)

    def model(self, order: Order) -> TimingModel:
        return TimingModel(self.problem, within_limit(np.array(order)), self.rules)

    def averaged(self, order: Order) -> Problem:
        """The classical problem with each item's average changeover in this order."""
        days, money = (np.bincount(order, legs) / np.bincount(order) for legs in self.setups(order))
        return self.problem.replace(setup_time=days, setup_cost=money)

    def tour(self, horizon: float | None = None) -> Order:
        """The best order that makes each item once, in a cycle that divides any horizon."""
        within_limit(np.arange(len(self.problem)))
        require_finite_optimum(self.problem.replace(setup_cost=1))
        slope, spare = holding_slopes(self.problem).sum(), self.problem.spare_time

        @np.errstate(divide="ignore", invalid="ignore")
        def cost(days: Floats, money: Floats) -> Floats:
            shortest = days / spare
            economic = np.maximum(np.sqrt(money / slope), shortest)
            least = money / economic + slope * economic
            if horizon is not None:
                # Tours that do not fit are ranked by time, so a search heads for one that does.
                least = np.where(days > 0, 1e200 * days, np.inf)
                for repeats, fits in _repeats(horizon, economic, shortest):
                    cycle = horizon / repeats
                    least = np.where(fits, np.minimum(least, money / cycle + slope * cycle), least)
            return np.where(economic > 0, least, 0)

        return best_tour(*self.matrices(), cost)

    def tour_notes(self) -> tuple[str, ...]:
        if len(self.problem) <= MOST_ITEMS_EXACT:
            return ()
        return (f"With more than {MOST_ITEMS_EXACT} items, the order comes from a local search.",)

    def within(self, horizon: float, order: Order, to_beat: float = math.inf) -> tuple[float, int]:
        """The least cost per day of the order within the horizon, and its number of repeats."""
        days, money = (float(legs.sum()) for legs in self.setups(order))
        slope = (holding_slopes(self.problem) / np.bincount(order)).sum()
        shortest = days / self.problem.spare_time
        economic = max(math.sqrt(money / slope), shortest)
        hopeful = [
            int(k)
            for k, fits in (_repeats(horizon, economic, shortest) if economic else ())
            if fits and money * k / horizon + slope * horizon / k < to_beat
        ]
        if not hopeful:
            return math.inf, 0
        model = self.model(order)
        return min((model.in_cycle(horizon / k).cost, k) for k in hopeful)

    def solution(
        self, model: str, timing: Timing, notes: tuple[str, ...], **details: int
    ) -> Solution:
        problem = self.problem
        return variant_solution(
            model=model,
            schedules=(timing.schedule(problem, self.rules),),
            lower_bound=changeover_bound(problem, self.rules),
            formula_cost=timing.cost,
            optimal=not notes,
            details={"sequence": tuple(problem.items[i] for i in timing.sequence), **details},
            notes=notes,
        )


def changeover_bound(problem: Problem, rules: Rules) -> float:
    """The classical bound, if every setup were the item's cheapest changeover."""
    others = ~np.eye(len(problem), dtype=bool) | (len(problem) == 1)
    least = {
        setup: np.where(others, matrix, np.inf).min(axis=0)
        for name, setup in MATRICES.items()
        if (matrix := getattr(rules, name)) is not None
    }
    return capacity_bound(problem.replace(**least))


def _repeats(horizon: float, economic: Any, shortest: Any) -> list[tuple[Any, Any]]:
    """The whole numbers of cycles on either side of the best, each with whether the setups fit."""
    below = np.maximum(np.floor(horizon / economic), 1)
    return [(k, k * shortest <= horizon * (1 + 1e-12)) for k in (below, below + 1)]
