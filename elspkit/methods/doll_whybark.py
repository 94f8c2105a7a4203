"""The iteration of Doll & Whybark (1973), for the method and for the simulator's target cycles."""

from collections.abc import Callable, Iterator
from typing import Any

from elspkit.base.checks import Floats


def doll_whybark_steps(
    own_cycles: Floats,
    period: float,
    rounding: Callable[[Floats], Any],
    best_period: Callable[[Any], float],
) -> Iterator[tuple[float, Any]]:
    """Each step's basic period and multipliers, from the first `period` until multipliers repeat.

    A step rounds each item's own cycle to a multiple of the period, and then takes the best period
    for those multipliers.
    """
    seen = set()
    while tuple(multipliers := rounding(own_cycles / period)) not in seen:
        seen.add(tuple(multipliers))
        period = best_period(multipliers)
        yield period, multipliers
