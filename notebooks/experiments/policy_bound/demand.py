"""A day's demand for one item, on a grid of stock levels. The unit is one step of the grid."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincc, ndtr

from elspkit.simulation.cut_normal import before_the_cut
from policy_bound.arrays import Floats

DISTRIBUTIONS = ("normal", "gamma")
NEGLIGIBLE = 1e-8  # A demand that is less likely than this is left out.


@dataclass(frozen=True)
class DailyDemand:
    """The simulator's normal demand, cut at zero, or its gamma demand, with a rate of `steps`."""

    distribution: str
    variation: float
    steps: int

    @property
    def reach(self) -> int:
        """A demand above this is negligible."""
        return int(self.steps * (1 + 8 * self.variation + 20 * self.variation**2)) + 2

    def shortage(self, stock: Floats) -> Floats:
        """The loss function E max(D - stock, 0)."""
        level = np.maximum(stock, 0)
        if self.variation == 0:
            loss = np.maximum(self.steps - level, 0)
        elif self.distribution == "normal":
            mu, sigma = self.steps * np.array(before_the_cut(self.variation))
            z = (level - mu) / sigma
            loss = sigma * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z))
        else:
            shape = self.variation**-2
            scaled = level * shape / self.steps
            loss = self.steps * gammaincc(shape + 1, scaled) - level * gammaincc(shape, scaled)
        return loss + (level - stock)


@cache
def probabilities(demand: DailyDemand) -> Floats:
    """The probabilities of a demand of 0, 1, 2, ... steps.

    Splitting each demand between its two neighbours on the grid keeps the mean, and gives the
    second differences of the loss function. It adds variance, which would raise the bound. So we
    first shrink demand towards its mean, by the factor that restores the variance.
    """
    reach = demand.reach
    sizes = np.arange(reach + 1)
    mean = demand.shortage(np.zeros(1))[0]
    fine = np.linspace(0, reach, 20_001)
    second_moment = 2 * np.sum(demand.shortage((fine[1:] + fine[:-1]) / 2)) * fine[1]

    def split(factor: float) -> Floats:
        levels = np.arange(-1, reach + 2)
        return np.diff(factor * demand.shortage(mean + (levels - mean) / factor), 2)

    def excess(factor: float) -> float:
        return split(factor) @ sizes**2 - second_moment

    least = 1e-3
    can_match = excess(least) < 0 < excess(1)
    weights = split(brentq(excess, least, 1) if can_match else min(least, 1, key=excess))
    weights[weights < NEGLIGIBLE] = 0
    return np.trim_zeros(weights, "b") / weights.sum()
