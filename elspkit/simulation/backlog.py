"""Warn when a policy falls ever further behind its demand."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from elspkit.base.checks import Floats
from elspkit.base.errors import warn
from elspkit.simulation.engine.output import Figures
from elspkit.simulation.setting import Setting

# A backlog comes and goes within a cycle. It counts as growing if it gains more days of demand than
# these, for the plant or for one item, and more than a share of the days simulated.
_PLANT_DAYS, _ITEM_DAYS, _SHARE_OF_DAYS = 10, 60, 0.01


def warn_of_backlog(
    settings: Sequence[Setting], names: Sequence[str], figures: Floats, places: Any = (slice(None),)
) -> None:
    """One warning for all scenarios. In a sweep, `places` has the scenarios of each setting."""
    if not any(setting.backorders for setting in settings):
        return
    named = Figures(*figures)
    labels = np.array(names)
    found = []
    opening = np.minimum(named.opening_stock, 0).mean(axis=1)
    closing = np.minimum(named.closing_stock, 0).mean(axis=1)
    for setting, scenarios in zip(settings, places, strict=True):
        problem = setting.problem
        days = (opening[scenarios] - closing[scenarios]) / problem.demand_rate
        least, worst = _SHARE_OF_DAYS * setting.days, days.max(axis=1)
        growing = days @ problem.load / problem.utilisation > max(_PLANT_DAYS, least)
        growing |= worst > max(_ITEM_DAYS, 2 * least)
        found += [(worst[k], setting.days, labels[scenarios][k]) for k in np.flatnonzero(growing)]
    if found:
        gain, length, name = max(found)
        if len(found) > 1:
            name += f" and {len(found) - 1} more"
        warn(
            f"the backlog keeps growing for {name}: by up to {gain:,.0f} days of an item's "
            f"demand in {length:,} days. The cost per day then depends on the number of days"
        )
