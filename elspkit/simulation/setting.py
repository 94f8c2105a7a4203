"""All that the scenarios of one simulation share: the problem, its demand and the options."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from elspkit.base.checks import Floats, Integers, fraction, whole_number
from elspkit.base.defaults import DEMAND, VARIATION
from elspkit.base.errors import ElspError
from elspkit.model.problem import Problem
from elspkit.simulation.demand import BLOCK, Demand, planned_on
from elspkit.simulation.disruptions import Disruptions
from elspkit.simulation.interpretation import Reading
from elspkit.simulation.policies.base import Conditions, item_values
from elspkit.simulation.policies.target_cycles import half_a_lot

# The long run is the forty years that follow ten of warm-up.
WARM_UP_YEARS, LONG_RUN_YEARS = 10, 40
# For the library's own trials, far beyond any replication that a user simulates.
OWN_REPLICATIONS = 2**40 + np.arange(64)


@dataclass(frozen=True, eq=False)
class Setting:
    """The options of `simulate`, as `setting_for` has checked and converted them.

    `problem` has the demand rates that policies plan with. `opening_stock` is None if each policy
    has its own. In the long run, each replication's warm-up is shorter than `warm_up` by a random
    number of days below `stagger`, so that no two meet the same part of a long cycle.
    """

    # A sweep's checkpoint holds a digest of these fields, in this order.
    problem: Problem
    days: int
    warm_up: int
    seed: int
    demand: Demand
    backorders: bool
    shortage_cost: Floats
    opening_stock: Floats | None
    reading: Reading
    disruptions: Disruptions
    stagger: int = 0

    @property
    def long_run(self) -> bool:
        return self.stagger > 0

    @property
    def all_days(self) -> int:
        """The most days that a replication lasts."""
        return self.warm_up + self.days

    @property
    def shown_days(self) -> int:
        """The days in `paths` and `log`, which have a warm-up only if the caller chose it."""
        return self.days if self.long_run else self.all_days

    @property
    def block(self) -> int:
        """The number of replications whose demand is drawn together."""
        return 1 if self.long_run else BLOCK

    @property
    def conditions(self) -> Conditions:
        return Conditions(
            self.demand.deviation,
            self.shortage_cost,
            self.backorders,
            self.reading,
            self.disruptions,
        )

    @property
    def net_problem(self) -> Problem:
        """The problem that policies plan for, whose production rates are net of repairs."""
        return self.disruptions.net_of_repairs(self.problem)

    @property
    def question(self) -> str:
        """What the results are of, in words."""
        if self.long_run:
            words = f"{self.days:,} days of the long run"
        elif self.warm_up:
            words = f"{self.days:,} days after a warm-up of {self.warm_up:,}"
        else:
            words = f"the first {self.days:,} days from the opening stock"
        if self.demand.kind == "history":
            words += f", for this history of {len(self.demand.history):,} days alone"
        return words

    def draw(self, replications: Integers, room: Floats) -> Floats:
        """Demand by day, replication and item, for one `block`. Its last `days` count."""
        if self.long_run:
            return self.demand.draw_staggered(self.seed, replications[0], self.stagger, room)
        return self.demand.draw(self.seed, replications, room)


def setting_for(problem: Problem, **options: Any) -> Setting:
    """The setting that `simulate` would use with these options."""
    if unknown := options.keys() - OPTIONS.keys():
        raise ElspError(
            f"there is no option {min(unknown)!r} here: choose from {', '.join(OPTIONS)}"
        )
    return _checked_setting(problem, **options)


def _checked_setting(
    problem: Problem,
    *,
    days: int | None = None,
    warm_up: int | None = None,
    seed: int = 0,
    demand: Any = DEMAND,
    variation: Any = VARIATION,
    backorders: bool = False,
    shortage_cost: Any = None,
    opening_stock: Any = None,
    reading: Reading | None = None,
    setup_variation: float = 0.0,
    mtbf: float | None = None,
    mttr: float | None = None,
) -> Setting:
    if not isinstance(problem, Problem):
        raise ElspError(f"expected a Problem, as from elspkit.load, and got {problem!r}")
    if not isinstance(reading, Reading | None):
        raise ElspError(f"reading must be a Reading, not {reading!r}")
    if isinstance(backorders, str):  # "no" would count as true.
        raise ElspError(f"backorders is {backorders!r}, and must be True or False")
    demand = Demand.of(problem, demand, variation)
    if demand.kind in ("normal", "gamma"):
        fraction("variation", item_values("variation", variation, problem).max(), below=5)
    problem = planned_on(problem, demand)
    disruptions = Disruptions.checked(setup_variation, mtbf, mttr)
    net_problem = disruptions.net_of_repairs(problem)

    year = whole_year(problem)
    stagger = 0
    if warm_up is None and opening_stock is None and demand.kind != "replay":
        warm_up = (WARM_UP_YEARS + LONG_RUN_YEARS) * year
        stagger = LONG_RUN_YEARS * year

    if shortage_cost is None:
        shortage_cost = Conditions.usual(problem, backorders).shortage_cost
    if opening_stock is None:
        opening_stock = half_a_lot(net_problem)
    if isinstance(opening_stock, str) and opening_stock == "policy":
        opening_stock = None
    else:
        opening_stock = item_values("opening_stock", opening_stock, problem, signed=backorders)
    return Setting(
        problem=problem,
        days=whole_number("days", year if days is None else days),
        warm_up=whole_number("warm_up", 0 if warm_up is None else warm_up, least=0),
        seed=whole_number("seed", seed, least=0),
        demand=demand,
        backorders=bool(backorders),
        shortage_cost=item_values("shortage_cost", shortage_cost, problem),
        opening_stock=opening_stock,
        reading=reading or Reading(),
        disruptions=disruptions,
        stagger=stagger,
    )


# Each option with its default.
OPTIONS = dict(_checked_setting.__kwdefaults__ or {})


def whole_year(problem: Problem) -> int:
    """The problem's year, in whole days."""
    return max(round(problem.days_per_year), 1)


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
