"""How many hours per day should the facility open? After Brander & Segerstedt (2009).

With operation hours o_i per unit, setup hours t_i and a day of V hours, the classical problem has
p_i = V / o_i and s_i = t_i / V (their equations 5 and 6). Each open hour costs FC, whether the
machine produces, is set up or stands idle, so the cost per day is (equation 7)

    C = sum(f_i A_i / T + H_i T / f_i) + FC V.

The last term does not depend on f or T. So each V is a classical problem, and V is chosen last.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from elspkit import costs
from elspkit.base.checks import number
from elspkit.base.errors import ProblemError
from elspkit.base.labels import in_item_order
from elspkit.methods.records import Variant
from elspkit.methods.segerstedt import balanced_frequencies
from elspkit.model.problem import Problem, checked_hours
from elspkit.scheduling import build_schedule
from elspkit.solution import Solution
from elspkit.variants._solution import variant_solution

__all__ = ["checked_shifts", "choose_hours", "compare_hours"]

HourlyCost = float | Mapping[float, float] | Callable[[float], float]


def checked_shifts(shifts: Iterable[tuple[float, float]]) -> dict[float, float]:
    """Turn a list of shifts into the mapping that `hourly_cost` takes.

    Parameters
    ----------
    shifts : iterable of pairs
        For each shift in turn, the open hours after which it ends, and the cost of an hour in it.
        The ends must rise, so that lengths or clock times are not taken for them.

    Returns
    -------
    dict
        The cost per hour, by the shift's end.

    Examples
    --------
    >>> checked_shifts([[8, 300], [16, 150]])
    {8.0: 300.0, 16.0: 150.0}
    """
    prices: dict[float, float] = {}
    for shift in shifts:
        if np.shape(shift) != (2,):
            raise ProblemError(f"a shift is a pair of its end and its hourly cost, not {shift!r}")
        end = number("a shift's end", shift[0])
        if not max(prices, default=0) < end <= 24:
            raise ProblemError(
                f"shift {len(prices) + 1} ends at hour {end:g}, and the ends must rise, up to 24. "
                "They count the hours since opening, as in 8, 16, 24: not lengths or clock times"
            )
        prices[end] = number("hourly_cost", shift[1], zero_allowed=True)
    return prices


def daily_facility_cost(hours: float, hourly_cost: HourlyCost) -> float:
    """The cost of keeping the facility open for one day.

    Parameters
    ----------
    hours : float
        Open hours in the day.
    hourly_cost : float, mapping or function
        Cost per open hour: a number for every hour; a mapping from the open hours after which each
        shift ends, in rising order, to the cost of an hour in that shift; or a function from the
        hours per day to the average cost of an hour, the paper's FC(V).

    Returns
    -------
    float
        Cost per day.

    Examples
    --------
    >>> daily_facility_cost(10, {8: 1200, 16: 800})
    11200.0
    """
    hours = checked_hours(hours)
    if callable(hourly_cost):
        hourly_cost = hourly_cost(hours)
    by_shift = hourly_cost if isinstance(hourly_cost, Mapping) else {24: hourly_cost}
    shifts = checked_shifts(by_shift.items())
    if not shifts or max(shifts) < hours:
        raise ProblemError(f"hourly_cost has no shift that lasts until hour {hours:g}")
    ends, rates = np.array(list(shifts.items())).T
    return float(np.diff(np.minimum(ends, hours), prepend=0) @ rates)


def compare_hours(
    problem: Problem,
    hours: Iterable[float],
    hourly_cost: HourlyCost = 0,
    *,
    choose_frequencies: Callable[[Problem], ArrayLike] = balanced_frequencies,
    seed: int = 0,
) -> pd.DataFrame:
    """Solve the problem for each length of the working day, and add the facility's cost.

    Parameters
    ----------
    problem : Problem
        The items and the machine, at any hours per day that meet demand.
    hours : iterable of float
        The working hours per day to try.
    hourly_cost : float, mapping or function, default 0
        As in `daily_facility_cost`.
    choose_frequencies : function, optional
        From a problem to each item's runs per cycle; by default, Segerstedt's heuristic.
    seed : int, default 0
        The seed of any random search. The same seed gives the same result.

    Returns
    -------
    DataFrame
        A row for each number of hours. Those that cannot meet demand have a `utilisation` of 1 or
        more, and nothing else.

        - `frequencies`, `cycle_days`, `shortest_cycle_days`: runs per cycle, the best cycle, and
          the shortest in which the setups fit.
        - `setup`, `holding`, `facility`, `total`: the paper's formula costs, per day.
        - `schedule`, `runnable_total`: a schedule with those frequencies that can be run, and its
          true cost per day with the facility's.

    Examples
    --------
    >>> from elspkit import load
    >>> compare_hours(load("brander-segerstedt-1"), [4, 8], 600)["total"].round().tolist()
    [nan, 8490.0]
    """
    needed = problem.utilisation * problem.hours_per_day
    rows: dict[float, dict[str, object]] = {}
    is_a_list = isinstance(hours, Iterable) and not isinstance(hours, str)
    choices: Any = hours if is_a_list else [hours]
    for given in choices:
        # A number keeps its type, so that whole hours give a whole index.
        is_text = isinstance(given, str)
        open_hours = checked_hours(given) if is_text else given
        facility = daily_facility_cost(open_hours, hourly_cost)
        rows[open_hours] = {"utilisation": needed / open_hours}
        if needed >= open_hours * (1 - 1e-12):
            continue
        plant = problem.with_hours_per_day(open_hours)
        frequencies = np.asarray(in_item_order("frequency", choose_frequencies(plant), plant.items))
        cycle = costs.best_cycle(plant, frequencies)
        schedule = build_schedule(plant, frequencies, seed=seed)
        rows[open_hours] |= {
            "frequencies": tuple(frequencies.tolist()),
            "cycle_days": cycle,
            "shortest_cycle_days": costs.shortest_cycle(plant, frequencies),
            "setup": costs.setup_costs(plant, cycle / frequencies).sum(),
            "holding": costs.holding_costs(plant, cycle / frequencies).sum(),
            "facility": facility,
            "total": costs.formula_cost(plant, frequencies) + facility,
            "runnable_total": schedule.cost + facility,
            "schedule": schedule,
        }
    if not any("total" in row for row in rows.values()):
        raise ProblemError(
            f"none of these hours meets demand: production alone takes {needed:.2f} hours per day"
        )
    return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="hours"))


def choose_hours(
    problem: Problem, hours: Iterable[float], hourly_cost: HourlyCost, *, seed: int = 0
) -> pd.Series:
    """Choose the working hours per day whose schedule really costs least, with the facility's cost.

    The paper chooses by formula cost instead, which is `compare_hours(...)["total"].idxmin()`.

    Parameters
    ----------
    problem : Problem
        The items and the machine, at any hours per day that meet demand.
    hours : iterable of float
        The working hours per day to try.
    hourly_cost : float, mapping or function
        As in `daily_facility_cost`.
    seed : int, default 0
        The seed of any random search. The same seed gives the same result.

    Returns
    -------
    Series
        That row of `compare_hours`, with its `hours`. `solve(problem, "choose-hours")` gives it as
        a `Solution`, with the charge `facility`, and with `hours` per day in its `details`.

    Examples
    --------
    >>> from elspkit import load
    >>> int(choose_hours(load("brander-segerstedt-1"), range(5, 17), 1800)["hours"])
    7
    """
    table = compare_hours(problem, hours, hourly_cost, seed=seed).reset_index()
    return table.loc[table["runnable_total"].idxmin()].rename(None)


def hours_plan(
    problem: Problem, hours: Iterable[float], hourly_cost: HourlyCost, *, seed: int = 0
) -> Solution:
    """`choose_hours` as a solution, which is what `solve` returns for "choose-hours"."""
    row = choose_hours(problem, hours, hourly_cost, seed=seed)
    return variant_solution(
        model="choose_hours",
        problem=problem,
        schedules=(row["schedule"],),
        formula_cost=float(row["runnable_total"]),
        optimal=False,
        details={"hours": float(row["hours"])},
        charges={"facility": row["facility"]},
        notes=("The frequencies come from a heuristic.",),
    )


VARIANTS = {
    "choose-hours": Variant(
        hours_plan,
        "the best hours per day, if each open hour has a cost",
        "after Brander & Segerstedt (2009)",
        decides=("hours_per_day",),
    ),
}
