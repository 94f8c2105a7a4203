"""How much should we invest in quicker setups and fewer defects? After Hwang, Kim & Kim, as
summarised by Kakish (1995).

Investment cuts item i's setup time and cost to the share x_i of what they are, at a charge of
a_i (x_i^-alpha_i - 1) per day. A process drifts: unit number u of a lot is defective with
probability q_i u, and is reworked off the machine at the cost r_i. Investment cuts q_i to the share
y_i, at a charge of b_i (y_i^-beta_i - 1) per day. Setups that do not fit are done in overtime, at
the cost c per day of work. On a common cycle,

    sum(A x / T + H T + r q y d^2 T / 2 + a (x^-alpha - 1) + b (y^-beta - 1)) + c O

is the cost per day, with sum(s x) / T <= 1 - rho + O. This is a geometric program, convex in the
logarithms. For a given T and a Lagrange multiplier `lam` <= c on setup time,

    x = min(1, (a alpha T / (A + lam s))^(1 / (1 + alpha))),    and y likewise.

The review names the terms but gives no formula, so their forms are ours.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

from elspkit.base.checks import Floats, PerItem, number
from elspkit.base.errors import ProblemError, warn
from elspkit.costs import best_cycle, holding_slopes, shortest_cycle
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem, differences
from elspkit.model.schedule import Schedule
from elspkit.scheduling.searching import cheapest_cycle
from elspkit.solution import Solution
from elspkit.variants._inputs import by_item
from elspkit.variants._sequences import rotation
from elspkit.variants._solution import variant_solution

__all__ = ["invest"]


def invest(
    problem: Problem,
    *,
    setup_investment: PerItem | None = None,
    setup_exponent: PerItem = 1,
    defect_drift: PerItem = 0,
    rework_cost: PerItem = 0,
    quality_investment: PerItem | None = None,
    quality_exponent: PerItem = 1,
    overtime_cost: float | None = None,
) -> Solution:
    """Find the best common cycle, with investments in quicker setups and in fewer defects.

    The letters are those of the module's formula. An investment or overtime that is left out is not
    available. Overtime takes no working time, so the schedule shows only the rest of each setup.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    setup_investment : per item, optional
        a, a cost per day. With an exponent of 1, it is the charge for halving a setup.
    setup_exponent : per item, default 1
        alpha: how steeply that charge rises as the setup shrinks.
    defect_drift : per item, default 0
        q: the rise in the probability of a defect with each unit of a lot.
    rework_cost : per item, default 0
        r, the cost per defective unit.
    quality_investment : per item, optional
        b, a cost per day. With an exponent of 1, it is the charge for halving the drift.
    quality_exponent : per item, default 1
        beta: how steeply that charge rises as the drift shrinks.
    overtime_cost : float, optional
        c, the cost per day of setup work done in overtime.

    Returns
    -------
    Solution
        Its `charges` are rework, overtime and the two investments. It has no lower bound. Its
        `details` are:

        - `setup_share`: by item, the share of its setup time and cost that is left.
        - `defect_share`: by item, the share of its drift that is left.
        - `overtime_days`: days of setup work in overtime, in each cycle.
    """
    setups = _Lever(problem, "setup", setup_investment, setup_exponent)
    quality = _Lever(problem, "quality", quality_investment, quality_exponent)
    drift = by_item(problem, "defect_drift", defect_drift)
    rework = by_item(problem, "rework_cost", rework_cost)
    wage = math.inf if overtime_cost is None else number("overtime_cost", overtime_cost)
    defect_slopes = rework * drift * problem.demand_rate**2 / 2
    no_defects = not defect_slopes.any()
    for name, is_idle, needs in (
        ("setup_exponent", setups.ignores_exponent, "setup_investment"),
        ("quality_exponent", quality.ignores_exponent, "quality_investment"),
        ("rework_cost", rework.any() and not drift.any(), "defect_drift"),
        ("defect_drift", drift.any() and not rework.any(), "rework_cost"),
        ("quality_investment", quality.charge is not None and no_defects, "costly defects"),
    ):
        if is_idle:
            warn(f"{name} is ignored: it has no effect without {needs}")
    spare, slope = problem.spare_time, holding_slopes(problem).sum()

    def decide(cycle: float) -> tuple[Floats, Floats, float]:
        """The two shares, and the days of overtime in a cycle."""

        def share_at(price: float) -> Floats:
            return setups.best((problem.setup_cost + price * problem.setup_time) / cycle)

        def excess(price: float) -> float:
            return float(problem.setup_time @ share_at(price) - spare * cycle)

        price = 0.0
        if setups.charge is not None and excess(0) > 0:
            high = float(setups.charge.max())
            while excess(high) > 0 and high < wage:
                high *= 8
            price = wage if excess(high) > 0 else min(brentq(excess, 0, high, xtol=1e-300), wage)
        overtime = max(excess(price), 0) if wage < math.inf else 0
        return share_at(price), quality.best(defect_slopes * cycle), overtime

    def cost(cycle: float) -> float:
        setup_share, defect_share, overtime = decide(cycle)
        a_cycle = problem.setup_cost @ setup_share + (wage * overtime if overtime else 0)
        invested = setups.cost(setup_share) + quality.cost(defect_share)
        return float(a_cycle / cycle + (slope + defect_slopes @ defect_share) * cycle + invested)

    # The cost of defects grows with the cycle as holding cost does, so it joins the first guess.
    as_holding = 2 * defect_slopes / (problem.demand_rate * (1 - problem.load))
    guess = best_cycle(problem.replace(holding_cost=problem.holding_cost + as_holding))
    rigid = setups.charge is None and wage == math.inf
    cycle = cheapest_cycle(cost, float(shortest_cycle(problem)) if rigid else 0, float(guess))
    setup_share, defect_share, overtime = decide(cycle)

    schedule = rotation(_improved(problem, setup_share, overtime), cycle)
    runs = schedule.to_frame()
    lots = runs["lot_size"].to_numpy()
    late_work = (problem.setup_time * setup_share).sum() - (runs.start - runs.setup_start).sum()
    last_unit_risk = drift * defect_share * lots
    if last_unit_risk.max() > 1:
        raise ProblemError(
            f"item {problem.items[last_unit_risk.argmax()]!r}: defect_drift is too great for this "
            "model: the chance of a defect would pass 1 within the best lot"
        )
    return variant_solution(
        model="invest",
        problem=problem,
        schedules=(schedule,),
        formula_cost=cost(cycle),
        optimal=True,
        details={
            "setup_share": dict(zip(problem.items, setup_share.tolist(), strict=True)),
            "defect_share": dict(zip(problem.items, defect_share.tolist(), strict=True)),
            "overtime_days": float(overtime),
        },
        charges={
            "rework": float(rework @ (lots * last_unit_risk / 2) / cycle),
            "overtime": float(wage * max(late_work, 0) / cycle) if overtime else 0.0,
            "setup investment": setups.cost(setup_share),
            "quality investment": quality.cost(defect_share),
        },
    )


class _Lever:
    """An investment that cuts some cost to a share of itself. Without a `charge` there is none."""

    def __init__(self, problem: Problem, name: str, charge: PerItem | None, exponent: PerItem):
        self.exponent = by_item(problem, f"{name}_exponent", exponent, zero_allowed=False)
        self.ignores_exponent = charge is None and any(self.exponent != 1)
        self.charge = None
        if charge is not None:
            self.charge = by_item(problem, f"{name}_investment", charge, zero_allowed=False)

    def best(self, cost_per_day: Floats) -> Floats:
        if self.charge is None:
            return np.ones(len(cost_per_day))
        threshold = self.charge * self.exponent
        return (threshold / np.maximum(cost_per_day, threshold)) ** (1 / (1 + self.exponent))

    def cost(self, share: Floats) -> float:
        return 0.0 if self.charge is None else float(self.charge @ (share**-self.exponent - 1))


def _improved(problem: Problem, share: Floats, overtime: float) -> Problem:
    """The problem with this share of each setup, less the days that are done in overtime."""
    work = problem.setup_time * share
    on_the_clock = work * (1 - overtime / work.sum()) if overtime else work
    return problem.replace(setup_cost=problem.setup_cost * share, setup_time=on_the_clock)


def _other_setups(problem: Problem, schedule: Schedule, details: Any) -> str | None:
    """A saved plan must have the setups that its charges paid for."""
    if "setup_share" not in details:
        return None
    share = np.array([details["setup_share"][item] for item in problem.items])
    if differences(schedule.problem, _improved(problem, share, details["overtime_days"])):
        return "its setups are not the problem's times its setup_share: solve it again"
    return None


_UNITS = dict.fromkeys(["setup_investment", "quality_investment"], "money/day")
_UNITS |= dict.fromkeys(["setup_exponent", "quality_exponent"], "1")
VARIANTS = {
    "invest": Variant(
        invest,
        "invest in quicker setups and quality",
        "after Hwang, Kim & Kim",
        units=_UNITS | {"rework_cost": "money/unit", "defect_drift": "1/unit"},
        decides=("setup_cost", "setup_time"),
        check=_other_setups,
    ),
}
