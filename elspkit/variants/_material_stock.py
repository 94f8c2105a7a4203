"""Follow a raw material through a schedule, with no formula of the model that ordered it.

Between events, a stock I that decays at the rate theta and is drawn at u obeys I' = -theta I - u.
Each stretch is stepped forward from the last, and integrated by Gauss-Legendre quadrature.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import exprel

from elspkit.base.errors import ScheduleError
from elspkit.model.schedule import TOLERANCE, Schedule

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def follow_material(
    schedule: Schedule,
    item: str,
    deliveries: Sequence[tuple[float, float]],
    usage: float,
    decay: float,
) -> tuple[pd.Series, float]:
    """The stock by day over a cycle, from the first (day, quantity) delivered, and its unit-days.

    The store is empty before that delivery. It must never run short, and must end empty again.
    """
    draw = usage * schedule.problem.production_rate[schedule.problem.items.index(item)]
    runs = [(run.start, run.end) for run in schedule.runs if run.item == item]
    arriving, first = dict(deliveries), min(deliveries)[0]
    events = sorted({*arriving, *np.ravel(runs), first + schedule.cycle_days})
    slack = TOLERANCE * sum(arriving.values())
    level = unit_days = 0.0
    days, levels = [], []
    for start, end in pairwise(events):
        level += arriving.get(start, 0)
        drawn = draw * any(begin < (start + end) / 2 < finish for begin, finish in runs)
        elapsed = (end - start) * np.concatenate([[0], (_NODES + 1) / 2, [1]])
        path = level * np.exp(-decay * elapsed) - drawn * elapsed * exprel(-decay * elapsed)
        level = path[-1]
        if level < -slack:
            raise ScheduleError(f"item {item!r} is out of raw material by day {end:.6g}")
        unit_days += (end - start) * (_WEIGHTS @ path[1:-1]) / 2
        days.extend(start + elapsed)
        levels.extend(path)
    if level > slack:
        raise ScheduleError(f"item {item!r}: a cycle leaves {level:.6g} units of raw material over")
    return pd.Series(levels, pd.Index(days, name="day"), name=item), float(unit_days)
