"""The search's inner loop, which Numba compiles."""

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.base.compiling import compiled


@compiled
def cheapest_runs(
    slack: Floats,
    top: int,
    lead: Floats,
    leads: Integers,
    lengths: Integers,
    alpha: Floats,
    carry: float,
) -> tuple[Floats, Integers, Integers]:
    """The least of carry z t + V(z) - V(z') - alpha(l) for each cover t and each of the `leads` D.

    With m the lower stock, a run takes D to D + t, and m to m + gain - l, where the gain is -D
    clipped to 0..t. So the best m and l depend on t and the gain alone, and are returned by them.
    `slack` is Q, which is linear from `top` on, and `lead` is P from the first of the `leads` on.
    """
    covers, longest = len(lengths), lengths[-1, 1]
    values = np.empty((covers, len(leads)))
    lows, chosen = np.empty((covers, covers), np.int64), np.empty((covers, covers), np.int64)
    by_gain, highest = np.empty(covers), np.full(longest + covers, top)
    for t in range(covers):
        least_gain = 0 if len(leads) > 1 else t
        for gain in range(t + 1):
            by_gain[gain] = np.inf
        for change in range(least_gain - lengths[t, 1], t - lengths[t, 0] + 1):
            floor, least, low = max(-change, 0), np.inf, 0
            for m in range(floor, floor + highest[change + longest] + 1):
                value = carry * t * m + slack[m] - slack[m + change]
                if value < least:
                    least, low = value, m
            # Stock costs a longer lot more, so its best m is no higher.
            highest[change + longest] = low - floor
            for length in range(lengths[t, 0], lengths[t, 1] + 1):
                gain = change + length
                if least_gain <= gain <= t and least - alpha[length] < by_gain[gain]:
                    by_gain[gain] = least - alpha[length]
                    lows[t, gain], chosen[t, gain] = low, length
        for x, ahead in enumerate(leads):
            by_lead = carry * t * max(ahead, 0) + lead[x] - lead[x + t]
            values[t, x] = by_gain[min(max(-ahead, 0), t)] + by_lead
    return values, lows, chosen
