"""Daily demand. Replication k's depends on the seed and on k, and on nothing else in the request.

With mean d_i and coefficient of variation v_i, a day's demand is max(0, d_i (1 + v_i Z)) for a
standard normal Z, or gamma with shape 1 / v_i^2, or Poisson. A history is resampled by whole days,
which keeps the correlation between items.

Replications come in blocks that share one NumPy generator, because starting a generator takes
longer than drawing a year. A block is drawn day by day, so a longer run extends a shorter one.
"""

import os
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pandas as pd
from scipy.special import ndtr

from elspkit._checks import Floats, Integers
from elspkit.errors import ElspError
from elspkit.files.history import read_history, require_days
from elspkit.files.reader.reading import Reading
from elspkit.files.reader.units import Calendar
from elspkit.problem import Problem
from elspkit.simulation.compiling import machine_code
from elspkit.simulation.policies.base import item_values

BLOCK = 32  # Changing this changes every seeded result.
DISTRIBUTIONS = ("normal", "gamma", "poisson")


@dataclass(frozen=True, eq=False)
class Demand:
    """`kind` is a distribution, "history" or "replay". The arrays are in units per day."""

    kind: str
    mean: Floats
    deviation: Floats
    history: Floats

    @classmethod
    def of(cls, problem: Problem, demand: Any, variation: Any) -> "Demand":
        mean = problem.demand_rate
        if names_a_file(demand):
            reading = Reading(Calendar(problem.hours_per_day))
            demand, _ = read_history(Path(demand), problem, reading)
        if not isinstance(demand, str):
            history = _checked_history(problem, demand)
            kind = "history" if history.ndim == 2 else "replay"
            return cls(kind, mean, history.reshape(-1, len(problem)).std(axis=0), history)
        if demand not in DISTRIBUTIONS:
            raise ElspError(
                f"demand is {demand!r}: choose from {', '.join(DISTRIBUTIONS)}, or give a history"
            )
        if demand == "poisson" and mean.max() > 1e18:
            raise ElspError(f"a demand of {mean.max():g} per day is too large to be Poisson")
        spread = mean * item_values("variation", variation, problem)
        return cls(demand, mean, np.sqrt(mean) if demand == "poisson" else spread, np.empty(0))

    def true_mean(self) -> Floats:
        """The mean of what is drawn, which for a cut normal or a history is not `mean`."""
        if self.history.size:
            return self.history.reshape(-1, len(self.mean)).mean(axis=0)
        if self.kind != "normal":
            return self.mean
        z = self.mean / np.maximum(self.deviation, 1e-9 * self.mean)
        return self.mean * ndtr(z) + self.deviation * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    def require(self, last_replication: int, days: int) -> None:
        """Raise if demand that is replayed does not reach that far."""
        have = self.history.shape
        if self.kind == "replay" and (have[0] <= last_replication or have[1] < days):
            raise ElspError(
                f"the demand to replay has {have[0]} replications of {have[1]} days, "
                f"and the run needs {last_replication + 1} of {days}"
            )

    def draw(self, seed: int, replications: Integers, room: Floats) -> Floats:
        """Demand by day, replication and item, for replications that lie in one block.

        `room` has the shape of a block, and may be overwritten: fresh memory is slow to touch.
        """
        if self.kind == "replay":
            return np.ascontiguousarray(self.history[replications, : len(room)].swapaxes(0, 1))
        number, wanted = int(replications[0]) // BLOCK, replications % BLOCK
        if np.array_equal(wanted, np.arange(BLOCK)):
            return self._block(seed, number, room)
        return _part_of_block(self, seed, number, room.shape, tuple(wanted))

    def _block(self, seed: int, number: int, room: Floats) -> Floats:
        shape, days, generator = room.shape, len(room), np.random.SFC64([number, seed])
        random = np.random.Generator(generator)
        if self.kind == "normal" and (fill := normal_drawer()):
            fill(room.reshape(days, -1), generator.state["state"]["state"], *self._for_a_block)
            return room
        if self.kind == "normal":
            return np.maximum(self.mean + self.deviation * random.standard_normal(shape), 0.0)
        if self.kind == "gamma":
            varies = self.deviation > 0
            form = (self.mean / np.where(varies, self.deviation, self.mean)) ** 2
            return np.where(varies, random.gamma(form, self.mean / form, shape), self.mean)
        if self.kind == "poisson":
            return random.poisson(self.mean, shape).astype(float)
        return self.history[random.integers(len(self.history), size=shape[:2])]

    @cached_property
    def _for_a_block(self) -> tuple[Floats, Floats]:
        return np.tile(self.mean, BLOCK), np.tile(self.deviation, BLOCK)


@lru_cache(maxsize=1)
def _part_of_block(demand: Demand, seed: int, number: int, shape: Any, wanted: Any) -> Floats:
    """`tune` asks for the same few replications again and again, and each time costs a block."""
    return demand._block(seed, number, np.empty(shape)).take(wanted, axis=1)


@cache
def normal_drawer() -> Any:
    """The compiled function that draws normal demand, or None if NumPy must do so, more slowly."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return None
    try:
        from elspkit.simulation import normals
    except ImportError:  # It takes its tables from a private module of Numba's.
        return None
    return machine_code(normals.fill_with_cut_normals, normals.SIGNATURE)


def names_a_file(demand: Any) -> bool:
    """Whether `demand` is the path of a history. A distribution's name comes first."""
    if isinstance(demand, str):
        return demand not in DISTRIBUTIONS and os.path.lexists(demand)
    return isinstance(demand, os.PathLike)


def scaled(demand: Any, problem: Problem, utilisation: float) -> Any:
    """The option `demand` for `problem.at_utilisation`: a history grows by the same factor."""
    if isinstance(demand, str) and not names_a_file(demand):
        return demand
    return Demand.of(problem, demand, 0).history * (float(utilisation) / problem.utilisation)


def _checked_history(problem: Problem, demand: Any) -> Floats:
    if isinstance(demand, pd.DataFrame):
        demand = demand.rename(columns=str)
        if missing := [item for item in problem.items if item not in demand]:
            raise ElspError(f"the demand history has no column for item {missing[0]!r}")
        labels = demand.drop(columns=list(problem.items)).select_dtypes(exclude="float")
        if labels.size or demand.index.name or not isinstance(demand.index, pd.RangeIndex):
            # Dates are read as in a file.
            columns = [(demand.index.name or "", demand.index), *labels.items()]
            require_days({str(name): list(map(str, column)) for name, column in columns})
        demand = demand[list(problem.items)]
    try:
        history = np.array(demand, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ElspError(f"the demand history must hold only numbers: {error}") from None
    if history.ndim not in (2, 3) or history.shape[-1] != len(problem) or not history.size:
        raise ElspError(
            "the demand history needs one row per day and a column for each of "
            f"{len(problem)} items, and has shape {history.shape}"
        )
    if len(bad := np.argwhere(~(np.isfinite(history) & (history >= 0)))):
        *_, day, i = bad[0]
        raise ElspError(
            f"the demand history is missing, negative or infinite for item "
            f"{problem.items[i]!r} in row {day + 1}"
        )
    return history
