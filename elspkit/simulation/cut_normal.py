"""Normal demand that is cut at zero, and still has the stated mean and standard deviation.

A day's demand is max(0, mu + sigma Z) for a standard normal Z. With a = mu / sigma, its moments are

    E D = sigma (a Phi(a) + phi(a)),        E D^2 = sigma^2 ((a^2 + 1) Phi(a) + a phi(a)).

So the coefficient of variation depends on a alone. We solve it for a, and the mean for sigma.
"""

import math
from functools import lru_cache

from scipy.optimize import brentq
from scipy.special import ndtr

__all__ = ["before_the_cut"]

# Up to this variation zero lies eight deviations below the mean, and the cut changes no digit.
NEVER_CUT = 0.125
_LEAST_RATIO = -30  # The variation there is above any that the library accepts.


@lru_cache(maxsize=1024)
def before_the_cut(variation: float) -> tuple[float, float]:
    """The normal distribution that has a mean of 1 once it is cut at zero.

    Parameters
    ----------
    variation : float
        The coefficient of variation after the cut.

    Returns
    -------
    tuple of float
        mu and sigma, as multiples of the mean demand.
    """
    if variation <= NEVER_CUT:
        return 1.0, variation

    def excess(ratio: float) -> float:
        first, second = _moments(ratio)
        return math.log(second) - 2 * math.log(first) - math.log1p(variation**2)

    # The last digits vary by processor, and must not change what is drawn.
    ratio = round(brentq(excess, _LEAST_RATIO, 1 + 1 / variation), 8)
    sigma = float(f"{1 / _moments(ratio)[0]:.10g}")
    return ratio * sigma, sigma


def _moments(ratio: float) -> tuple[float, float]:
    """E D and E D^2 for sigma = 1 and mu = `ratio`."""
    above_zero = float(ndtr(ratio))
    density = math.exp(-(ratio**2) / 2) / math.sqrt(2 * math.pi)
    return ratio * above_zero + density, (ratio**2 + 1) * above_zero + ratio * density
