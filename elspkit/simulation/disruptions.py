"""A machine whose setups take random times, and that breaks down.

A setup takes its stated time, multiplied by a lognormal factor with the mean 1. The machine fails
only while it produces, after an exponential production time with the mean `mtbf`. A repair takes an
exponential time with the mean `mttr`, and the run then goes on with no new setup. So of the time
that runs hold the machine, the share mtbf / (mtbf + mttr) is production: its availability.

A replication has one stream of random numbers for setups and one for breakdowns, apart from its
demand. Every policy starts both afresh. So its k-th setup has the same factor as any other
policy's, and its k-th failure comes after the same production time and lasts as long.

How many numbers a policy needs is not known beforehand, so the kernel draws them itself. The
generator is L'Ecuyer's MRG32k3a, whose arithmetic fits 64-bit integers, compiled or not.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from elspkit.base.checks import Floats, Integers, fraction, number
from elspkit.base.errors import ElspError, ProblemError
from elspkit.model.problem import Problem
from elspkit.simulation.compiling import jitable

SETUPS, BREAKDOWNS = range(2)  # the streams
_LEAST_MTBF = 0.01  # days. Each failure is an event, so a simulation slows down as they multiply.
_FIRST_MODULUS, _SECOND_MODULUS = 2**32 - 209, 2**32 - 22853


@dataclass(frozen=True)
class Disruptions:
    """The options of `simulate` with these names. Without breakdowns, `mtbf` is infinite."""

    setup_variation: float = 0.0
    mtbf: float = math.inf
    mttr: float = 0.0

    @classmethod
    def checked(cls, setup_variation: Any, mtbf: Any, mttr: Any) -> "Disruptions":
        variation = fraction("setup_variation", setup_variation, below=5)
        if (mtbf is None) != (mttr is None):
            raise ElspError(
                "breakdowns need both mtbf, the mean days of production between failures, and "
                "mttr, the mean days of a repair"
            )
        if mtbf is None:
            return cls(variation)
        repair = number("mttr", mttr, zero_allowed=True)
        if isinstance(mtbf, float) and mtbf == math.inf:
            return cls(variation)
        if (between := number("mtbf", mtbf)) < _LEAST_MTBF:
            raise ElspError(
                f"mtbf is {between:g} days, and the least is {_LEAST_MTBF:g}: allow for such "
                "short stops in the production rates"
            )
        return cls(variation, between, repair) if repair else cls(variation)

    @property
    def breaks_down(self) -> bool:
        return self.mtbf < math.inf

    @property
    def is_random(self) -> bool:
        return self.breaks_down or self.setup_variation > 0

    @property
    def availability(self) -> float:
        return self.mtbf / (self.mtbf + self.mttr) if self.breaks_down else 1.0

    @property
    def setup_sigma(self) -> float:
        """The standard deviation of the logarithm of a setup's factor."""
        return math.sqrt(math.log1p(self.setup_variation**2))

    def net_of_repairs(self, problem: Problem) -> Problem:
        """The problem with its production rates multiplied by the availability."""
        if not self.breaks_down:
            return problem
        try:
            return _slowed(problem, self.availability)
        except ProblemError as error:
            raise self.overload(error) from None

    def overload(self, cause: ElspError) -> ProblemError:
        return ProblemError(
            f"with an mtbf of {self.mtbf:g} days and an mttr of {self.mttr:g}, the availability is "
            f"{self.availability:.1%}. At the rates net of repairs, {cause}"
        )

    def delay_variance(self, net: Problem, between_runs: Floats) -> float:
        """The variance, in days squared, that setups and repairs add to a day of the machine's."""
        of_setups = ((self.setup_variation * net.setup_time) ** 2 / between_runs).sum()
        failures_a_day = min(net.utilisation, 1) * self.availability / self.mtbf
        return float(of_setups + failures_a_day * 2 * self.mttr**2)

    def streams(self, seed: int, replications: Integers) -> Integers:
        """The generators' first states, by replication and stream."""
        states = np.ones((len(replications), 2, 6), np.int64)
        if self.is_random:
            for state, replication in zip(states, replications.tolist(), strict=True):
                words = np.random.SeedSequence([replication, seed], spawn_key=[2])
                state += words.generate_state(state.size).reshape(state.shape) // 2
        return states


@lru_cache(maxsize=64)
def _slowed(problem: Problem, availability: float) -> Problem:
    """Cached, since policies keep their plans by the problem's identity."""
    return problem.replace(production_rate=problem.production_rate * availability)


@jitable
def uniform(state: Any) -> float:
    """The next number of a stream, between 0 and 1. Its `state` is six integers."""
    first = (1403580 * state[1] - 810728 * state[0]) % _FIRST_MODULUS
    second = (527612 * state[5] - 1370589 * state[3]) % _SECOND_MODULUS
    state[0], state[1], state[2] = state[1], state[2], first
    state[3], state[4], state[5] = state[4], state[5], second
    return ((first - second - 1) % _FIRST_MODULUS + 1) / (_FIRST_MODULUS + 1)


@jitable
def exponential(state: Any) -> float:
    """A draw with the mean 1."""
    return _shortened(-math.log(uniform(state)))


@jitable
def setup_factor(state: Any, sigma: float) -> float:
    """A lognormal draw with the mean 1, from a normal one by the Box-Muller transform."""
    normal = math.sqrt(2 * exponential(state)) * math.cos(2 * math.pi * uniform(state))
    return _shortened(math.exp(sigma * normal - sigma**2 / 2))


@jitable
def _shortened(draw: float) -> float:
    """Seven digits. Later ones vary by processor, and years of decisions would magnify them."""
    return np.float64(np.float32(draw))
