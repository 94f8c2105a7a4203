"""One lot on a machine's timeline."""

import math
from typing import NamedTuple

import numpy as np

from elspkit.base.errors import ScheduleError


class Run(NamedTuple):
    """One lot. Times are in working days from the start of the cycle.

    Parameters
    ----------
    item : str
        The item that is made, or for a joint run the name of its `Group`, as in "2+3".
    setup_start : float
        When the setup begins.
    start, end : float
        When production begins and ends.
    """

    item: str
    setup_start: float
    start: float
    end: float


def checked_run(run: tuple[str, float, float, float]) -> Run:
    try:
        item, setup_start, start, end = run
        checked = Run(str(item), float(setup_start), float(start), float(end))
    except (TypeError, ValueError):
        raise ScheduleError(f"a run is (item, setup_start, start, end), not {run!r}") from None
    if any(isinstance(time, np.timedelta64 | np.datetime64) for time in (setup_start, start, end)):
        raise ScheduleError(f"a run's times are plain numbers of working days, not {run!r}")
    if not all(map(math.isfinite, checked[1:])):
        raise ScheduleError(f"item {checked.item!r}: a run's times must be finite, not {run!r}")
    return checked
