"""What should we make until the horizon, from the stock that we have? After Elmaghraby (1968), as
summarised by Kakish (1995).

Item i opens with I_i units and must close with at least E_i after H days, so it needs
N_i = max(d_i H + E_i - I_i, 0) more. Units leave in the order in which they arrive: unit number u
of that output is due on day min((I_i + u) / d_i, H). It costs h_i for each day that it is early,
and b_i for each day that it is late, if backorders are allowed. So a lot's cost depends on its own
start alone, and both programs choose starts so that no two lots meet on the machine.

The review describes the programs in prose. The formulations here are ours.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from elspkit.base.checks import Floats, PerItem, number, whole_number
from elspkit.base.errors import ProblemError
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules
from elspkit.model.run import Run
from elspkit.model.schedule import Schedule
from elspkit.solution import Solution
from elspkit.variants._inputs import by_item
from elspkit.variants._solution import variant_solution
from elspkit.variants._subsets import members, subset_sums

__all__ = ["dynamic_program", "integer_program"]

_MOST_STARTS, _MOST_NODES = 20_000, 500
_MOST_ITEMS, _MOST_STATES = 14, 5_000_000
_ROUNDING = 1e-9


def integer_program(
    problem: Problem,
    *,
    horizon_days: float,
    opening_stock: PerItem,
    closing_stock: PerItem = 0,
    backorder_cost: PerItem | None = None,
    periods: int = 120,
    max_lots: int = 3,
) -> Solution:
    """Plan from today's stocks to a horizon, with equal lots, each set up at a period's start.

    A binary variable says that lot k of n starts in a given period. More than 20,000 of them are
    refused. If 500 nodes do not prove a plan optimal, its notes say so.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    horizon_days : float
        Working days to plan for.
    opening_stock : per item
        Units on hand on day 0.
    closing_stock : per item, default 0
        Units that must be left at the horizon.
    backorder_cost : per item, optional
        Cost per unit per day of backlog. Without it, no demand may wait.
    periods : int, default 120
        The number of equal periods into which the horizon is cut.
    max_lots : int, default 3
        The most lots of one item.

    Returns
    -------
    Solution
        Its schedule runs once, with the horizon as `cycle_days`. It has no lower bound. Its
        `details` are:

        - `total_cost`: the cost over the whole horizon.
    """
    case = _Horizon(problem, horizon_days, opening_stock, closing_stock, backorder_cost)
    periods, most = whole_number("periods", periods), whole_number("max_lots", max_lots)
    size = len(case.wanted) * most * (most + 1) // 2 * periods
    if size > _MOST_STARTS:
        raise ProblemError(
            f"the integer program would have {size:,} possible starts, and the limit is "
            f"{_MOST_STARTS:,}: lower periods or max_lots"
        )
    step = case.days / periods
    boundaries = np.linspace(0, case.days, periods + 1)
    # The machine is a unit of flow along the period boundaries, by idle arcs and by lots.
    entries = [(t + end, t, 1 - 2 * end) for t in range(periods) for end in (0, 1)]
    targets, prices = [1, *[0] * (periods - 1), -1], [0.0] * periods
    lots: dict[int, tuple[int, int, float]] = {}
    for i in case.wanted:
        item_row = len(targets)
        targets.append(1)
        for count in range(1, most + 1):
            chosen = len(prices)
            prices.append(0)
            entries.append((item_row, chosen, 1))
            length = max(int(np.ceil(case.duration(i, count) / step - _ROUNDING)), 1)
            for lot in range(count):
                row = len(targets)
                targets.append(0)
                entries.append((row, chosen, -1))
                costs = case.lot_cost(i, count, lot, boundaries[:-length])
                for t in np.flatnonzero(np.isfinite(costs)).tolist():
                    column = len(prices)
                    prices.append(costs[t])
                    lots[column] = (i, count, t * step)
                    entries += [(row, column, 1), (t, column, 1), (t + length, column, -1)]
    rows, columns, values = np.array(entries).T
    result = milp(
        np.array(prices) / (max(prices) or 1) * 1e4,
        constraints=LinearConstraint(coo_array((values, (rows, columns))), targets, targets),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-7},
    )
    if result.x is None:
        finding = "no plan fits" if result.status == 2 else "the search found no plan that fits"
        raise case.infeasible(
            f"{finding} {periods} periods with up to {most} lots per item", "more periods or lots"
        )
    taken = [column for column in lots if result.x[column] > 0.5]
    notes = () if result.success else (f"The search stopped at a gap of {result.mip_gap:.2%}.",)
    cost = sum(prices[column] for column in taken)
    return case.solution("integer_program", [lots[column] for column in taken], cost, notes)


def dynamic_program(
    problem: Problem,
    *,
    horizon_days: float,
    opening_stock: PerItem,
    closing_stock: PerItem = 0,
    backorder_cost: PerItem | None = None,
    periods: int = 120,
) -> Solution:
    """Plan from today's stocks to a horizon, and make each item at most once.

    Between lots, the machine idles for whole periods or not at all. A state is the set of items
    made and the periods idled, which together fix the day. More than 14 items to make, or 5 million
    states, are refused.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    horizon_days : float
        Working days to plan for.
    opening_stock : per item
        Units on hand on day 0.
    closing_stock : per item, default 0
        Units that must be left at the horizon.
    backorder_cost : per item, optional
        Cost per unit per day of backlog. Without it, no demand may wait.
    periods : int, default 120
        The number of equal periods into which the horizon is cut.

    Returns
    -------
    Solution
        Its schedule runs once, with the horizon as `cycle_days`. It has no lower bound. Its
        `details` are:

        - `total_cost`: the cost over the whole horizon.
    """
    case = _Horizon(problem, horizon_days, opening_stock, closing_stock, backorder_cost)
    step, wanted = case.days / whole_number("periods", periods), case.wanted
    durations = np.array([case.duration(i, 1) for i in wanted])
    pauses = int((case.days - durations.sum()) / step + _ROUNDING) + 1
    if len(wanted) > _MOST_ITEMS or pauses << len(wanted) > _MOST_STATES:
        raise ProblemError(
            f"the dynamic program would have {len(wanted):,} items and {pauses:,} states for each "
            f"set of them, and the limits are {_MOST_ITEMS} items and {_MOST_STATES:,} states"
        )
    days = subset_sums(durations)[:, None] + step * np.arange(pauses)
    best = np.zeros(days.shape)

    def ending_with(subset: int) -> Floats:
        """The cost by last item, and by the periods idled before it."""
        rests = [(wanted[j], subset ^ 1 << j) for j in members(subset)]
        return np.array([best[rest] + case.lot_cost(i, 1, 0, days[rest]) for i, rest in rests])

    for subset in range(1, len(best)):
        best[subset] = np.minimum.accumulate(ending_with(subset).min(axis=0))
    if np.isinf(best[-1, -1]):
        raise case.infeasible(
            "no order of single lots reaches every item before it runs out", "integer_program"
        )
    lots = []
    subset, idled = len(best) - 1, pauses - 1
    while subset:
        options = ending_with(subset)[:, : idled + 1]
        last, idled = divmod(int(options.argmin()), idled + 1)
        j = members(subset)[last]
        subset ^= 1 << j
        lots.append((wanted[j], 1, days[subset, idled]))
    return case.solution("dynamic_program", lots, best[-1, -1], ())


class _Horizon:
    """The checked inputs of both programs. `needs` are the N_i, and `wanted` the items with any."""

    def __init__(
        self, problem: Problem, days: float, first: PerItem, last: PerItem, late: PerItem | None
    ) -> None:
        self.problem, self.days = problem, number("horizon_days", days)
        self.opening = by_item(problem, "opening_stock", first)
        self.closing = by_item(problem, "closing_stock", last)
        self.backorder_cost = None if late is None else by_item(problem, "backorder_cost", late)
        self.needs = problem.demand_rate * self.days + self.closing - self.opening
        self.needs[self.needs <= _ROUNDING * problem.demand_rate * self.days] = 0
        self.wanted: list[int] = np.flatnonzero(self.needs).tolist()
        work = sum(self.duration(i, 1) for i in self.wanted)
        if work > self.days * (1 + _ROUNDING):
            raise ProblemError(
                f"horizon_days is {self.days:g}, and one lot of each item takes {work:.6g} days "
                "with its setup"
            )
        for i in self.wanted:
            if np.isinf(self.lot_cost(i, 1, 0, np.zeros(1))[0]):
                raise ProblemError(
                    f"item {problem.items[i]!r} runs out on day "
                    f"{self.opening[i] / problem.demand_rate[i]:.6g}, before its setup can end: "
                    "raise its opening_stock, or give a backorder_cost"
                )

    def duration(self, i: int, count: int) -> float:
        making = self.needs[i] / count / self.problem.production_rate[i]
        return float(self.problem.setup_time[i] + making)

    def lot_cost(self, i: int, count: int, lot: int, setup_starts: Floats) -> Floats:
        """The cost of lot number `lot` out of `count`; infinite where it may not be late."""
        problem, size = self.problem, self.needs[i] / count
        demand, ahead = problem.demand_rate[i], self.opening[i] + lot * size
        # Earliness is linear in the unit's number, up to the horizon's last sale and after it.
        units = np.array([0, np.clip(demand * self.days - ahead, 0, size), size])
        due = np.minimum((ahead + units) / demand, self.days)
        made = problem.setup_time[i] + units / problem.production_rate[i]
        early = (due - made)[:, None] - setup_starts
        net = np.diff(units) @ (early[:-1] + early[1:]) / 2
        cost = problem.setup_cost[i] + problem.holding_cost[i] * net
        if self.backorder_cost is None:
            return np.where(early[0] >= -_ROUNDING * self.days, cost, np.inf)
        # Lateness is greatest at the first unit, and shrinks by this many days with each one.
        gain = 1 / demand - 1 / problem.production_rate[i]
        late = (np.minimum(early[0], 0) ** 2 - np.minimum(early[1], 0) ** 2) / (2 * gain)
        return cost + (problem.holding_cost[i] + self.backorder_cost[i]) * late

    def infeasible(self, finding: str, remedy: str) -> ProblemError:
        if self.backorder_cost is None:
            remedy += ", more stock or a backorder_cost"
        return ProblemError(f"{finding}: try {remedy}")

    def solution(
        self, model: str, lots: list[tuple[int, int, float]], cost: float, notes: tuple[str, ...]
    ) -> Solution:
        problem = self.problem
        runs = [
            Run(problem.items[i], day, day + problem.setup_time[i], day + self.duration(i, count))
            for i, count, day in lots
        ]
        lasts = np.minimum(self.opening / problem.demand_rate, self.days)
        unit_days = lasts * (self.opening - problem.demand_rate * lasts / 2)
        cost += float(problem.holding_cost @ unit_days)
        opening = dict(zip(problem.items, self.opening, strict=True))
        rules = Rules(backorder_cost=self.backorder_cost, closing_stock=self.closing)
        return variant_solution(
            model=model,
            schedules=(Schedule(problem, runs, self.days, opening, rules=rules),),
            formula_cost=float(cost / self.days),
            optimal=not notes,
            details={"total_cost": float(cost)},
            notes=notes,
        )


_UNITS = {"opening_stock": "unit", "closing_stock": "unit", "backorder_cost": "money/unit/day"}
_record = partial(Variant, source="after Elmaghraby", units=_UNITS)
VARIANTS = {
    "integer-program": _record(
        integer_program,
        "equal lots from today's stocks to a horizon",
        limits=f"{_MOST_STARTS:,} possible starts",
    ),
    "dynamic-program": _record(
        dynamic_program,
        "one lot per item from today's stocks to a horizon",
        limits=f"{_MOST_ITEMS} items; {_MOST_STATES:,} states",
    ),
}
