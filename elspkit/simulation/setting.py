"""All that the scenarios of one simulation share: the problem, its demand and the options."""

import inspect
from copy import copy
from dataclasses import KW_ONLY, InitVar, dataclass
from typing import Any

import numpy as np

from elspkit._checks import Integers, whole_number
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


@dataclass(frozen=True, eq=False)
class Setting:
    """The options of `simulate`, which are checked and converted on the way in.

    `demand` becomes a `Demand`, `reading` a `Reading`, and `shortage_cost` an array by item. So
    does `opening_stock`, which becomes None if each policy has its own.
    """

    # A sweep's checkpoint holds a digest of these fields, in this order.
    problem: Problem
    _: KW_ONLY
    days: int = DAYS_PER_YEAR
    warm_up: int = 0
    seed: int = 0
    demand: Any = DEMAND
    variation: InitVar[Any] = VARIATION
    backorders: bool = False
    shortage_cost: Any = None
    opening_stock: Any = None
    reading: Any = None

    def __post_init__(self, variation: Any) -> None:
        problem, backorders, stock = self.problem, self.backorders, self.opening_stock
        if not isinstance(problem, Problem):
            raise ElspError(f"expected a Problem, as from elspkit.load, and got {problem!r}")
        if not isinstance(self.reading, Reading | None):
            raise ElspError(f"reading must be a Reading, not {self.reading!r}")
        if isinstance(backorders, str):  # "no" would count as true.
            raise ElspError(f"backorders is {backorders!r}, and must be True or False")
        usual_cost = problem.holding_cost * (BACKORDER_FACTOR if backorders else LOST_SALE_FACTOR)
        shortage_cost = usual_cost if self.shortage_cost is None else self.shortage_cost
        if stock is None:
            stock = half_a_lot(problem)
        own = isinstance(stock, str) and stock == "policy"
        if not own:
            stock = item_values("opening_stock", stock, problem, signed=backorders)
        vars(self).update(
            days=whole_number("days", self.days),
            warm_up=whole_number("warm_up", self.warm_up, least=0),
            seed=whole_number("seed", self.seed, least=0),
            demand=Demand.of(problem, self.demand, variation),
            backorders=bool(backorders),
            shortage_cost=item_values("shortage_cost", shortage_cost, problem),
            opening_stock=None if own else stock,
            reading=self.reading or Reading(),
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


# Each option with its default.
OPTIONS = {name: getattr(Setting, name) for name in list(inspect.signature(Setting).parameters)[1:]}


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
