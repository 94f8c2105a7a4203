"""How should two items' lots and their raw materials be planned together? After Hwang & Moon, as
summarised by Kakish (1995).

One item runs every P days and the other every m P days, in equal lots. Each uses its own material,
which arrives just as it is needed: one order feeds k runs, or k orders feed one run. An order costs
a, and material costs g per unit per day to hold. It decays at the rate theta, and what is lost
costs c per unit. To feed k runs of t days that are P_i days apart, at u units per day, an order
must bring

    Q = u (e^(theta t) - 1) / theta * sum(e^(theta j P_i) for j < k),

which is held for (Q - k u t) / theta unit-days, each at g + theta c. For given whole numbers m and
k the cost per day is convex in P. Hwang & Moon iterate towards a good choice. The review gives no
formula, so this model is ours, and we try every choice.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from elspkit.base.checks import Floats, PerItem, fraction, whole_number
from elspkit.base.errors import ProblemError
from elspkit.costs import holding_slopes, require_finite_optimum
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.run import Run
from elspkit.model.schedule import Schedule
from elspkit.solution import Solution
from elspkit.variants._inputs import by_item, require_two_items
from elspkit.variants._material_stock import follow_material
from elspkit.variants._solution import variant_solution

__all__ = ["material_cycle"]

_MOST_MULTIPLE, _MOST_WASTE = 24, 1e3


def material_cycle(
    problem: Problem,
    *,
    order_cost: PerItem,
    material_holding_cost: PerItem,
    usage: PerItem = 1,
    decay_rate: PerItem = 0,
    material_price: PerItem = 0,
    max_multiple: int = 12,
) -> Solution:
    """Find the best equal lots of two items, together with the orders of their raw materials.

    Parameters
    ----------
    problem : Problem
        Two items and the machine.
    order_cost : per item
        Cost per order of material.
    material_holding_cost : per item
        Cost per unit of material per day.
    usage : per item, default 1
        Units of material in a unit that is made.
    decay_rate : per item, default 0
        The share of the stored material that is lost per day, below 1.
    material_price : per item, default 0
        Cost per unit of material that is lost.
    max_multiple : int, default 12
        The limit on the whole numbers m and k of the module's formula, at most 24.

    Returns
    -------
    Solution
        Its `charges` are ordering, material holding and decay. It has no lower bound. Its `details`
        are:

        - `runs_per_order`: by item, the runs that one order feeds; 0.5 is two orders per run.
        - `orders`: a DataFrame with each delivery's `item`, `day`, and `quantity` in units.
        - `material_stock`: by item, a Series of the units of material by day.
    """
    require_two_items(problem, "material_cycle")
    material = _Materials(
        by_item(problem, "order_cost", order_cost),
        by_item(problem, "material_holding_cost", material_holding_cost),
        by_item(problem, "usage", usage, zero_allowed=False),
        by_item(problem, "decay_rate", decay_rate),
        by_item(problem, "material_price", material_price),
    )
    fraction("decay_rate", by_item(problem, "decay_rate", decay_rate).max())
    most = whole_number("max_multiple", max_multiple, most=_MOST_MULTIPLE)
    setup_cost = problem.setup_cost + material.order_cost
    holding_cost = problem.holding_cost + material.keeping_cost
    require_finite_optimum(problem.replace(setup_cost=setup_cost, holding_cost=holding_cost))
    cost, period, multiples, fed, split = _best_policy(problem, material, most)
    schedule = _schedule(problem, period, multiples, math.lcm(*(multiples * fed).astype(int)))

    orders = []
    stocks = {}
    unit_days, counts = np.zeros(2), np.zeros(2)
    for i, item in enumerate(problem.items):
        runs = [run for run in schedule.runs if run.item == item]
        stretch = (runs[0].end - runs[0].start) / split[i]
        needed = material.usage[i] * problem.production_rate[i] * stretch * fed[i]
        ageing = _ageing(material.decay[i], stretch, period * multiples[i], fed[i])
        size = float(needed * (1 + material.decay[i] * ageing))
        if size > _MOST_WASTE * needed:
            raise ProblemError(
                f"item {item!r}: decay_rate is too great: almost all of its material would be lost"
            )
        fed_first, parts = runs[:: int(fed[i])], range(int(split[i]))
        days = [run.start + part * stretch for run in fed_first for part in parts]
        stocks[item], unit_days[i] = follow_material(
            schedule, item, [(day, size) for day in days], material.usage[i], material.decay[i]
        )
        counts[i] = len(days)
        orders += [(item, day, size) for day in days]
    at_edge = most > 1 and max(*multiples, *fed, *split) == most
    return variant_solution(
        model="material_cycle",
        schedules=(schedule,),
        formula_cost=cost,
        optimal=True,
        details={
            "runs_per_order": dict(zip(problem.items, (fed / split).tolist(), strict=True)),
            "orders": pd.DataFrame(orders, columns=["item", "day", "quantity"]),
            "material_stock": stocks,
        },
        charges={
            "ordering": float(material.order_cost @ counts / schedule.cycle_days),
            "material holding": float(material.holding_cost @ unit_days / schedule.cycle_days),
            "decay": float(material.price @ (material.decay * unit_days) / schedule.cycle_days),
        },
        notes=(f"A multiple is at its limit of {most}: a greater one may pay.",) if at_edge else (),
    )


@dataclass(frozen=True)
class _Materials:
    order_cost: Floats
    holding_cost: Floats
    usage: Floats
    decay: Floats
    price: Floats

    @property
    def keeping_cost(self) -> Floats:
        return self.holding_cost + self.decay * self.price


def _ageing(decay: Floats, stretch: Floats, spacing: Floats, fed: Floats) -> Floats:
    """An order's unit-days for each unit that is used. With no decay, that is the mean wait."""

    def log_growth(days: Floats) -> Floats:
        """log((e^x - 1) / x) at x = rate * days, with neither cancellation nor overflow."""
        x = rate * days
        return np.where(x < 1e-3, x / 2 + x**2 / 24, x + np.log(-np.expm1(-x) / x))

    rate = np.maximum(decay, 1e-100)
    exponent = log_growth(stretch) + (log_growth(fed * spacing) - log_growth(spacing))
    return np.expm1(np.minimum(exponent, 300)) / rate


def _best_policy(
    problem: Problem, material: _Materials, most: int
) -> tuple[float, float, Floats, Floats, Floats]:
    """Cost and period, then by item: periods between runs, runs an order, and orders a run."""
    ratios = np.array([(1, 1), *(r for k in range(2, most + 1) for r in ((k, 1), (1, k)))], float)
    # The rarer item's run must fit between two runs of the other.
    packing = ratios[ratios @ problem.load < 1 - 1e-9]
    which, *rules = np.indices((len(packing), len(ratios), len(ratios))).reshape(3, -1)
    multiples, (fed, split) = packing[which], ratios[np.array(rules)].T
    shortest = problem.setup_time.sum() / (1 - multiples @ problem.load)
    fixed = (problem.setup_cost + material.order_cost * split / fed) / multiples
    keeping = material.keeping_cost * material.usage * problem.demand_rate
    slopes = holding_slopes(problem)

    def cost(period: Floats) -> Floats:
        spacing = period[:, None] * multiples
        ageing = _ageing(material.decay, problem.load * spacing / split, spacing, fed)
        return fixed.sum(axis=1) / period + spacing @ slopes + ageing @ keeping

    # Decay only shortens the best period. So bisect below the one without decay, for all at once.
    rising = multiples * (slopes + keeping * (problem.load / split + fed - 1) / 2)
    high = np.maximum(np.sqrt(fixed.sum(axis=1) / rising.sum(axis=1)), shortest)
    high = np.where(high > 0, high, 1e-30)
    low = np.maximum(shortest, high * 1e-9)
    for _ in range(32 if material.decay.any() else 0):
        middle = np.sqrt(low * high)
        falling = cost(middle * (1 + 1e-6)) < np.minimum(cost(middle * (1 - 1e-6)), 1e100)
        low, high = np.where(falling, middle, low), np.where(falling, high, middle)
    costs = cost(high)
    # Ties go to the simplest policy, which comes first.
    best = int(np.argmax(costs <= costs.min() * (1 + 1e-12)))
    return float(costs[best]), float(high[best]), multiples[best], fed[best], split[best]


def _schedule(problem: Problem, period: float, multiples: Floats, periods: int) -> Schedule:
    runs, offset = [], 0.0
    for i, item in enumerate(problem.items):
        setup, making = problem.setup_time[i], problem.load[i] * multiples[i] * period
        for begin in offset + period * np.arange(0, periods, multiples[i]):
            runs.append(Run(item, begin, begin + setup, begin + setup + making))
        offset += setup + making
    return Schedule(problem, runs, periods * period)


_UNITS = {"material_holding_cost": "money/unit/day", "material_price": "money/unit"}
VARIANTS = {
    "material-cycle": Variant(
        material_cycle,
        "lots together with orders of raw material",
        "after Hwang & Moon",
        items=2,
        units=_UNITS | {"order_cost": "money", "decay_rate": "1/day", "usage": "own"},
    ),
}
