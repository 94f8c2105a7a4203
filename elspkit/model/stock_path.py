"""An item's stock over one cycle, from what fills and drains it. No lot-sizing formula is used.

All rates are constant between events, so the path is piecewise linear. It is kept as the days of
its corners and the level at each, and the trapezoid rule integrates it exactly.
"""

from collections.abc import Iterable

import numpy as np

from elspkit.base.checks import Floats

# Output from one day to another, as a share of the item's full rate. A negative share drains.
Flow = tuple[float, float, float]


def within_cycle(start: float, end: float, cycle_days: float) -> list[tuple[float, float]]:
    """The span as it falls between day 0 and the cycle's end: in two parts if it crosses that."""
    first = start % cycle_days
    last = first + min(max(end - start, 0), cycle_days)
    return [(first, last)] if last <= cycle_days else [(first, cycle_days), (0, last - cycle_days)]


def net_change(
    flows: Iterable[Flow], full_rate: float, demand_rate: float, cycle_days: float
) -> tuple[Floats, Floats]:
    """The days of the corners, and the change in stock from day 0 to each."""
    events, steps = [0, cycle_days], [0.0, 0.0]
    for start, end, share in flows:
        for span in within_cycle(start, end, cycle_days):
            events += span
            steps += [share, -share]
    days, corner = np.unique(events, return_inverse=True)
    slopes = np.bincount(corner, weights=steps).cumsum()[:-1] * full_rate - demand_rate
    return days, np.append(0, np.cumsum(slopes * np.diff(days)))


def in_transit(flows: Iterable[Flow], full_rate: float, cycle_days: float) -> float:
    """The stock between two stages on day 0: what the lots of all cycles have left there."""
    starts, ends, shares = np.reshape(list(flows), (-1, 3)).T
    first, last = starts.min(initial=0) // cycle_days, ends.max(initial=0) // cycle_days
    days = np.arange(first, last + 1)[:, None] * cycle_days
    return float(((np.clip(days, starts, ends) - starts) @ shares).sum() * full_rate)


def with_crossings(days: Floats, stock: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The same path, with a corner added wherever a stretch crosses its entry of `levels`."""
    above, then_above = stock[:-1] - levels, stock[1:] - levels
    at = np.flatnonzero(above * then_above < 0)
    crossings = days[at] + above[at] / (above[at] - then_above[at]) * np.diff(days)[at]
    return np.insert(days, at + 1, crossings), np.insert(stock, at + 1, levels[at])


def topped_up(days: Floats, stock: Floats) -> tuple[Floats, Floats]:
    """The path if units are bought in whenever it would fall below zero."""
    days, stock = with_crossings(days, stock, np.minimum.accumulate(np.minimum(stock[:-1], 0)))
    return days, stock - np.minimum.accumulate(np.minimum(stock, 0))


def area(days: Floats, level: Floats) -> float:
    """The integral of a path, in unit-days."""
    return float(np.diff(days) @ (level[:-1] + level[1:]) / 2)
