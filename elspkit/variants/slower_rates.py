"""Should the machine run slowly instead of idling? After Silver; Sheldon; Inman & Jones; Moon,
Gallego & Simchi-Levi; and Gallego (1993), as summarised by Kakish (1995).

A rigid run keeps one rate. If it lasts t days and covers c days of demand, its stock costs
h d c (c - t) / 2, with t >= rho_i c. On a common cycle that is linear in t, so all spare time goes
to the one item with the greatest h d (Silver), and with k = 1 - rho

    T = max(sqrt(sum(A) / (sum(H) - k max(h d) / 2)), sum(s) / k).

A flexible run follows demand for x days and then runs flat out (Sheldon). Its stock costs
H (c - x)^2, and the slow start uses (1 - rho_i) x days of spare time (3.61 and 3.62).

Let `lam` be the Lagrange multiplier, or shadow price, of machine time. An item then costs at least
the lesser of 2 sqrt((A + lam s) H), in normal lots, and lam (1 - rho_i), by following demand. So
slowing an item can pay only while `lam` is below the value at which those two are equal.
"""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint, minimize

from elspkit.base.checks import Floats, Integers
from elspkit.base.errors import NoOptimumError
from elspkit.costs import (
    holding_slopes,
    priced_bound,
    require_finite_optimum,
    setup_time_price,
    shortest_cycle,
)
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules
from elspkit.model.schedule import Schedule
from elspkit.scheduling.timing import TimingModel, lay_out
from elspkit.solution import Solution
from elspkit.variants._sequences import MOST_RUNS, sequences_to_try, within_limit
from elspkit.variants._solution import variant_solution

__all__ = ["slowed_cycle", "slowed_lots", "slowing_test"]

_ROUNDING = 1e-7


def slowed_cycle(problem: Problem, *, flexible: bool = False) -> Solution:
    """Find the best common cycle if the machine may run slowly instead of idling.

    It is Silver's with rigid rates, and Moon, Gallego & Simchi-Levi's with flexible ones, which
    take up to 200 items.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    flexible : bool, default False
        Whether a run may follow demand first and then go to its full rate. Otherwise it is rigid:
        it keeps one rate throughout.

    Returns
    -------
    Solution
        Its `to_frame()` has each run's `slow_days`, and its `slow_rate` in units per day. Its
        `details` are:

        - `slowed`: the items that run below their full rate.

    Examples
    --------
    >>> from elspkit import load
    >>> slowed_cycle(load("bomberger")).details
    {'slowed': ('8',)}
    """
    _require_optimum(problem)
    order = np.arange(len(problem))
    cost, schedule = _flexible(problem, order) if flexible else _one_slowed(problem)
    return _slowed_solution("slowed_cycle", cost, schedule, ())


def slowed_lots(
    problem: Problem, *, flexible: bool = False, sequence: Iterable[Any] | None = None
) -> Solution:
    """Find time-varying lot sizes and slower rates, for runs that each start on empty stock.

    Flexible rates (Sheldon) are the optimum for the sequence. Rigid ones (Inman & Jones) are a
    local optimum, in which each run has its own rate.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    flexible : bool, default False
        Whether a run may follow demand first and then go to its full rate. Otherwise it is rigid:
        it keeps one rate throughout.
    sequence : iterable of str, optional
        The item of each run, up to 200 runs. By default it comes from a classical heuristic, and
        the result is not proven optimal.

    Returns
    -------
    Solution
        Its `to_frame()` has each run's `slow_days`, and its `slow_rate` in units per day. Its
        `details` are:

        - `slowed`: the items that run below their full rate.
    """
    _require_optimum(problem)
    timing = _flexible if flexible else _rigid
    timed = [timing(problem, order) for order in sequences_to_try(problem, sequence)]
    notes = ["The sequence comes from a heuristic."] if sequence is None else []
    if not flexible:
        notes.append("The rigid rates are a local optimum.")
    return _slowed_solution("slowed_lots", *min(timed, key=lambda pair: pair[0]), tuple(notes))


def slowing_test(problem: Problem) -> pd.DataFrame:
    """Find which item may be worth slowing, after Gallego (1993). The derivation is ours.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    DataFrame
        One row per item.

        - `break_even_price`: the shadow price of machine time below which it is cheaper to make the
          item continuously, at its demand rate.
        - `machine_price`: the shadow price in the capacity bound. Both are costs per day of machine
          time.
        - `candidate`: whether the item's price is the highest, and above the machine's. With no
          candidate, slower rates cannot improve on the capacity bound.
    """
    slopes, rest = holding_slopes(problem), 1 - problem.load
    timed = slopes * problem.setup_time
    break_even = 2 * (timed + np.sqrt(timed**2 + rest**2 * slopes * problem.setup_cost)) / rest**2
    price = setup_time_price(problem)
    candidate = (break_even > price) & (break_even >= break_even.max() * (1 - 1e-9))
    return pd.DataFrame(
        {"break_even_price": break_even, "machine_price": price, "candidate": candidate},
        index=pd.Index(problem.items, name="item"),
    )


def _require_optimum(problem: Problem) -> None:
    require_finite_optimum(problem)
    if len(problem) == 1:
        raise NoOptimumError("no finite optimum: a single item can follow its demand for ever")


def _slowed_solution(
    model: str, cost: float, schedule: Schedule, notes: tuple[str, ...]
) -> Solution:
    problem, slowed = schedule.problem, {run.item for run in schedule.rules.slowed}
    return variant_solution(
        model=model,
        schedules=(schedule,),
        lower_bound=_bound(problem, schedule.rules),
        formula_cost=cost,
        optimal=not notes,
        details={"slowed": tuple(item for item in problem.items if item in slowed)},
        notes=notes,
    )


def _flexible(problem: Problem, order: Integers) -> tuple[float, Schedule]:
    timing = TimingModel(problem, within_limit(order), slow_starts=True).best()
    return timing.cost, timing.schedule(problem)


def _one_slowed(problem: Problem) -> tuple[float, Schedule]:
    """Silver's common cycle: the item with the greatest h d takes all the spare time."""
    value, spare = problem.holding_cost * problem.demand_rate, problem.spare_time
    setup_cost, setup_days = problem.setup_cost.sum(), problem.setup_time.sum()
    slope = holding_slopes(problem).sum() - spare * value.max() / 2
    cycle = float(max(np.sqrt(setup_cost / slope), shortest_cycle(problem)))
    making = problem.load * cycle
    making[value.argmax()] += spare * cycle - setup_days
    cost = setup_cost / cycle + slope * cycle + value.max() * setup_days / 2
    order = np.arange(len(problem))
    return float(cost), _at_steady_rates(problem, order, making, np.full(len(order), cycle))


def _rigid(problem: Problem, order: Integers) -> tuple[float, Schedule]:
    """Time a sequence in which each run keeps one rate.

    Stretching a run over the idle time after it always helps, so the unknowns are the run times.
    """
    if len(order) == len(problem) and (np.diff(order) > 0).all():
        return _one_slowed(problem)
    model = TimingModel(problem, order)
    classical = model.best()
    unit, spans = classical.cover.sum() / len(problem), model.spans.astype(float)
    gaps = model.next_setup / unit
    value = (problem.holding_cost * problem.demand_rate)[order] * unit / 2

    def relative_cost(making: Floats) -> tuple[float, Floats]:
        cover, length = spans @ (making + gaps), max((making + gaps).sum(), 1e-9)
        cost = (model.setup_cost / unit + value @ (cover * (cover - making))) / length
        slope = ((value * (2 * cover - making)) @ spans - value * cover - cost) / length
        return cost / classical.cost, slope / classical.cost

    start = (problem.load[order] * classical.cover + classical.idle) / unit
    at_full_rate = problem.load[order, None] * spans
    stretch, least = np.eye(len(order)) - at_full_rate, at_full_rate @ gaps
    found = minimize(
        relative_cost,
        start,
        jac=True,
        method="SLSQP",
        constraints=LinearConstraint(stretch, least),
        options={"maxiter": 500, "ftol": 1e-13},
    ).x
    # Rebuilt from stretches that are not negative, so that no rounding exceeds a full rate.
    found = np.linalg.solve(stretch, least + np.maximum(stretch @ found - least, 0))
    making = min(start, found, key=lambda making: relative_cost(making)[0])
    schedule = _at_steady_rates(problem, order, unit * making, unit * spans @ (making + gaps))
    return relative_cost(making)[0] * classical.cost, schedule


def _at_steady_rates(problem: Problem, order: Integers, making: Floats, cover: Floats) -> Schedule:
    runs = lay_out(problem, order, problem.setup_time[order], making)
    slowed = {
        run: (days, problem.demand_rate[i] * covered / days)
        for run, i, days, covered in zip(runs, order, making, cover, strict=True)
        if days > max(problem.load[i] * covered * (1 + _ROUNDING), 1e-12 * runs[-1].end)
    }
    return Schedule(problem, runs, runs[-1].end, rules=Rules(slowed=slowed))


def _bound(problem: Problem, rules: Rules) -> float:
    prices = slowing_test(problem)[["break_even_price", "machine_price"]]
    return priced_bound(problem, float(prices.to_numpy().max()))


_record = partial(Variant, rules=("slowed",), bound=_bound)
VARIANTS = {
    "slowed-cycle": _record(
        slowed_cycle, "a common cycle with slower rates in place of idling", "after Silver"
    ),
    "slowed-lots": _record(
        slowed_lots,
        "time-varying lot sizes with slower rates",
        "after Sheldon",
        limits=f"{MOST_RUNS} runs",
    ),
}
