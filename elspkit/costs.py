"""Cost formulas for equal lots at equal spacing.

An item made every T_i days, each lot starting as its stock runs out, costs

    A_i / T_i + H_i T_i  per day,  where  H_i = h_i d_i (1 - rho_i) / 2.

If item i is made f_i times in a cycle of T days, then T_i = T / f_i. The sum over the items is
least at the economic cycle, and the setups fit only from the shortest cycle on:

    T_opt = sqrt(sum(f_i A_i) / sum(H_i / f_i)),    T_inf = sum(f_i s_i) / (1 - rho).

These formulas ignore interference: two runs may need the machine at once. Their cost is therefore a
lower bound for every schedule with the same frequencies, which is met only if equal lots can be
placed at equal spacing with no overlap.

Item i has the demand rate d_i, the load rho_i (demand over production rate), the setup cost A_i,
the setup time s_i, and the holding cost h_i per unit per day. The loads add up to rho.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from elspkit.base.checks import Floats, PerItem, per_item
from elspkit.base.errors import NoOptimumError, ProblemError
from elspkit.base.labels import columns_in_item_order, in_item_order
from elspkit.model.problem import Problem

__all__ = [
    "best_cycle",
    "economic_cycle",
    "formula_cost",
    "holding_costs",
    "holding_slopes",
    "setup_costs",
    "shortest_cycle",
]


def holding_slopes(problem: Problem) -> Floats:
    """The holding cost that one more day between lots adds: H_i = h_i d_i (1 - rho_i) / 2.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    ndarray
        H_i for each item: the rise in its cost per day, for each day of its cycle.
    """
    return problem.holding_cost * problem.demand_rate * (1 - problem.load) / 2


def setup_costs(problem: Problem, item_cycles: PerItem) -> Floats:
    """Each item's setup cost per day, A_i / T_i, if it is made every T_i days.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    item_cycles : float, array_like or mapping
        T_i, the days between an item's lots: one number for all, a list, or a mapping by name.

    Returns
    -------
    ndarray
        The cost per day of each item.
    """
    return problem.setup_cost / positive_by_item(problem, "cycle", item_cycles)


def holding_costs(problem: Problem, item_cycles: PerItem) -> Floats:
    """Each item's holding cost per day, H_i T_i, if it is made in equal lots every T_i days.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    item_cycles : float, array_like or mapping
        T_i, the days between an item's lots: one number for all, a list, or a mapping by name.

    Returns
    -------
    ndarray
        The cost per day of each item.
    """
    return holding_slopes(problem) * positive_by_item(problem, "cycle", item_cycles)


def economic_cycle(problem: Problem, frequencies: PerItem = 1) -> Any:
    """The cycle of least cost, T_opt, whether or not the setups fit into it.

    At this length the setup and holding costs are equal.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    frequencies : float, array_like or mapping, default 1
        Runs of each item in a cycle: one number for all, a list, or a mapping by name.
        An array with many rows of frequencies gives one result per row.

    Returns
    -------
    float or ndarray
        The cycle in working days.

    Raises
    ------
    NoOptimumError
        If all holding is free, or all setup costs and setup times are zero.
    """
    require_finite_optimum(problem)
    counts = positive_by_item(problem, "frequency", frequencies)
    return np.sqrt((counts @ problem.setup_cost) / (1 / counts @ holding_slopes(problem)))


def shortest_cycle(problem: Problem, frequencies: PerItem = 1) -> Any:
    """The shortest cycle that has time for all its setups, T_inf. It leaves no idle time.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    frequencies : float, array_like or mapping, default 1
        Runs of each item in a cycle: one number for all, a list, or a mapping by name.
        An array with many rows of frequencies gives one result per row.

    Returns
    -------
    float or ndarray
        The cycle in working days.
    """
    counts = positive_by_item(problem, "frequency", frequencies)
    return counts @ problem.setup_time / problem.spare_time


def best_cycle(problem: Problem, frequencies: PerItem = 1) -> Any:
    """The cheapest cycle that has time for its setups: T* = max(T_opt, T_inf).

    This is equation 4 of Brander & Segerstedt (2009).

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    frequencies : float, array_like or mapping, default 1
        Runs of each item in a cycle: one number for all, a list, or a mapping by name.
        An array with many rows of frequencies gives one result per row.

    Returns
    -------
    float or ndarray
        The cycle in working days.

    Raises
    ------
    NoOptimumError
        If all holding is free, or all setup costs and setup times are zero.

    Examples
    --------
    >>> from elspkit import load
    >>> print(f"{best_cycle(load('bomberger')):.2f}")
    42.75
    """
    return np.maximum(economic_cycle(problem, frequencies), shortest_cycle(problem, frequencies))


def formula_cost(
    problem: Problem, frequencies: PerItem = 1, cycle_days: ArrayLike | None = None
) -> Any:
    """The setup and holding cost per day of equal lots at equal spacing.

    This is equation 1 of Brander & Segerstedt (2009). It does not check that the lots can share the
    machine: `elspkit.build_schedule` gives a schedule that runs, and its true cost.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    frequencies : float, array_like or mapping, default 1
        Runs of each item in a cycle: one number for all, a list, or a mapping by name.
        An array with many rows of frequencies gives one result per row.
    cycle_days : float or array_like, optional
        The length of the cycle in working days. By default, `best_cycle`.

    Returns
    -------
    float or ndarray
        The cost per day. With the defaults, that of the common cycle.

    Examples
    --------
    >>> from elspkit import load
    >>> print(f"{formula_cost(load('bomberger'), [1, 4, 4, 8, 4, 2, 1, 8, 4, 4]):.3f}")
    32.071
    """
    counts = positive_by_item(problem, "frequency", frequencies)
    cycle = best_cycle(problem, counts) if cycle_days is None else cycle_days
    item_cycles = np.expand_dims(cycle, -1) / counts
    return (setup_costs(problem, item_cycles) + holding_costs(problem, item_cycles)).sum(axis=-1)


def require_finite_optimum(problem: Problem) -> None:
    """Raise if no cycle length is best, whatever the frequencies."""
    if not problem.holding_cost.any():
        raise NoOptimumError(
            "no finite optimum: every holding cost is zero, so a longer cycle never costs more"
        )
    if not problem.setup_cost.any() and not problem.setup_time.any():
        raise NoOptimumError(
            "no finite optimum: every setup cost and setup time is zero, so a shorter cycle "
            "always costs less"
        )


def positive_by_item(problem: Problem, field: str, values: Any) -> Floats:
    """The values as an array with a column for each item. Raise unless all are above zero."""
    values = in_item_order(field, values, problem.items)
    if isinstance(values, pd.DataFrame):
        values = columns_in_item_order(field, values, problem.items)
    array = np.asarray(values)
    if array.dtype.kind in "iuf" and array.shape[-1:] in ((), (1,), (len(problem),)):
        if (np.isfinite(array) & (array > 0)).all():
            return np.broadcast_to(array, (*array.shape[:-1], len(problem))).astype(float)
        if array.ndim > 1:
            raise ProblemError(f"every {field} must be finite and above zero")
    return per_item(field, values, problem.items)


def priced_bound(problem: Problem, price: float) -> float:
    """The Lagrangian lower bound at the multiplier `price`, a cost per day of setup time."""
    return priced_cost(problem, price) - price * problem.spare_time


def priced_cycles(problem: Problem, price: float) -> Floats:
    """Each item's best cycle if a day of setup time costs `price`."""
    slopes, setup = holding_slopes(problem), problem.setup_cost + price * problem.setup_time
    return np.sqrt(np.divide(setup, slopes, out=np.full(len(problem), np.inf), where=slopes > 0))


def setup_time_price(problem: Problem) -> float:
    """The least price of a day of setup time at which all setups fit. See `elspkit.bounds`."""
    slopes, spare = holding_slopes(problem), problem.spare_time
    timed = (problem.setup_time > 0) & (slopes > 0)
    if not timed.any():
        return 0.0
    times, costs, slopes = problem.setup_time[timed], problem.setup_cost[timed], slopes[timed]

    def excess_setup_time(log_price: float) -> float:
        return float(times @ np.sqrt(slopes / (costs + np.exp(log_price) * times)) - spare)

    # At this price the setups would just fit with no setup costs, so the root is no higher.
    ceiling = 2 * np.log(np.sqrt(times * slopes).sum() / spare)
    low, high = ceiling - 80, ceiling + 1
    if excess_setup_time(low) <= 0:
        return 0.0
    return float(np.exp(brentq(excess_setup_time, low, high)))


def priced_cost(problem: Problem, price: float) -> float:
    """The cost per day of those cycles, with that price paid."""
    setup = problem.setup_cost + price * problem.setup_time
    return float(2 * np.sqrt(setup * holding_slopes(problem)).sum())
