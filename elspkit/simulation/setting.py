"""All that the scenarios of one simulation share: the problem, its demand and the options."""

import inspect
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from elspkit._checks import Floats, Integers, whole_number
from elspkit._defaults import DAYS_PER_YEAR, DEMAND, VARIATION
from elspkit.errors import ElspError
from elspkit.problem import Problem
from elspkit.simulation.demand import Demand
from elspkit.simulation.interpretation import Reading
from elspkit.simulation.policies.base import item_values
from elspkit.simulation.policies.target_cycles import half_a_lot

# Default shortage costs, as multiples of the holding cost h. At a carrying rate of 10%, a lost sale
# costs the papers' 10% of the unit cost. For a backorder cost b, the critical ratio b / (b + h) is
# 95%, the service level behind the papers' safety factor.
LOST_SALE_FACTOR = DAYS_PER_YEAR
BACKORDER_FACTOR = 19


@dataclass(frozen=True, eq=False, init=False)
class Setting:
    """The checked options of `simulate`. `opening_stock` is None if each policy has its own."""

    problem: Problem
    days: int
    warm_up: int
    seed: int
    demand: Demand
    backorders: bool
    shortage_cost: Floats
    opening_stock: Floats | None
    reading: Reading

    def __init__(
        self,
        problem: Problem,
        *,
        days: int = DAYS_PER_YEAR,
        warm_up: int = 0,
        seed: int = 0,
        demand: Any = DEMAND,
        variation: Any = VARIATION,
        backorders: bool = False,
        shortage_cost: Any = None,
        opening_stock: Any = None,
        reading: Reading | None = None,
    ) -> None:
        if not isinstance(problem, Problem):
            raise ElspError(f"expected a Problem, as from elspkit.load, and got {problem!r}")
        if not isinstance(reading, Reading | None):
            raise ElspError(f"reading must be a Reading, not {reading!r}")
        if isinstance(backorders, str):  # "no" would count as true.
            raise ElspError(f"backorders is {backorders!r}, and must be True or False")
        if shortage_cost is None:
            shortage_cost = problem.holding_cost * (
                BACKORDER_FACTOR if backorders else LOST_SALE_FACTOR
            )
        if opening_stock is None:
            opening_stock = half_a_lot(problem)
        own = isinstance(opening_stock, str) and opening_stock == "policy"
        if not own:
            opening_stock = item_values("opening_stock", opening_stock, problem, signed=backorders)
        vars(self).update(
            problem=problem,
            days=whole_number("days", days),
            warm_up=whole_number("warm_up", warm_up, least=0),
            seed=whole_number("seed", seed, least=0),
            demand=Demand.of(problem, demand, variation),
            backorders=bool(backorders),
            shortage_cost=item_values("shortage_cost", shortage_cost, problem),
            opening_stock=None if own else opening_stock,
            reading=reading or Reading(),
        )

    @property
    def all_days(self) -> int:
        return self.warm_up + self.days

    def steady(self, days: int, **changes: Any) -> "Setting":
        """A copy in which every day brings exactly the mean demand, without a warm-up."""
        mean, other = self.problem.demand_rate, copy(self)
        history = np.broadcast_to(mean, (1, days + changes.get("warm_up", 0), len(mean)))
        demand = Demand("replay", mean, 0 * mean, history)
        vars(other).update({"days": days, "warm_up": 0, "demand": demand} | changes)
        return other


OPTIONS = tuple(inspect.signature(Setting).parameters)[1:]


def replication_count(replications: Any) -> int:
    """How many are asked for, without listing them: there may be too many to list."""
    if hasattr(replications, "__len__") and not isinstance(replications, str):
        return whole_number("the number of replications", len(replications))
    return whole_number("replications", replications)


def replication_numbers(replications: Any) -> Integers:
    """0 to n - 1 for a count n, or else the numbers listed."""
    if not hasattr(replications, "__len__"):
        return np.arange(replications)
    numbers = np.asarray(replications)
    if numbers.ndim != 1 or numbers.dtype.kind not in "iu" or numbers.min() < 0:
        raise ElspError("replications must be a count, or a list of whole numbers from 0 up")
    return numbers.astype(np.intp)
