"""What a schedule or a solution hands over to be drawn."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

import pandas as pd

from elspkit.base.errors import ScheduleError


class Timeline(NamedTuple):
    """One cycle of one machine, from `first_day` on.

    A run is (name, setup_start, start, end), and a stretch is (kind, item, first day, last day).
    `stock` gives an item's units by day.
    """

    items: Sequence[str]
    first_day: float
    cycle_days: float
    runs: Sequence[tuple[str, float, float, float]]
    stretches: Sequence[tuple[str, str, float, float]]
    stock: Callable[[str], pd.Series]


class Chart(NamedTuple):
    """A timeline for each machine, their `sizes` in words, and the cost per day if it can run."""

    timelines: Sequence[Timeline]
    sizes: Mapping[str, str]
    cost: float | None


class Drawable(Protocol):
    """A `Schedule` or a `Solution`."""

    def _chart(self) -> Chart: ...


def chart_of(plan: Drawable) -> Chart:
    if not hasattr(plan, "_chart"):
        raise ScheduleError(f"a chart needs a Solution or a Schedule, not a {type(plan).__name__}")
    return plan._chart()
