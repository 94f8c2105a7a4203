"""Daily demand. Replication k's depends on the seed and on k, and on nothing else in the request.

A day's demand has the mean d_i and the coefficient of variation v_i. It is normal and cut at zero,
or gamma with shape 1 / v_i^2, or else Poisson. A history is resampled by whole days, which keeps
the correlation between items.

Replications come in blocks that share one NumPy generator, because starting a generator takes
longer than drawing a year. In the long run each has a generator of its own. Demand is drawn day by
day, so a longer run extends a shorter one.
"""

import os
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pandas as pd
import xarray as xr

from elspkit.base.checks import Floats, Integers
from elspkit.base.errors import ElspError, ProblemError
from elspkit.files.history import read_history
from elspkit.files.matrix import places
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.units import Calendar
from elspkit.model.problem import Problem
from elspkit.simulation.compiling import machine_code
from elspkit.simulation.cut_normal import before_the_cut
from elspkit.simulation.policies.base import item_values

BLOCK = 32  # Changing this changes every seeded result.
DISTRIBUTIONS = ("normal", "gamma", "poisson")


@dataclass(frozen=True, eq=False)
class Demand:
    """`kind` is a distribution, "history" or "replay". The arrays are in units per day.

    Policies plan with `mean` and `deviation`. For a replay, `mean` is the problem's demand rate.
    """

    kind: str
    mean: Floats
    deviation: Floats
    history: Floats

    @classmethod
    def of(cls, problem: Problem, demand: Any, variation: Any) -> "Demand":
        mean = problem.demand_rate
        if isinstance(demand, xr.DataArray):
            demand = _by_labels(problem, demand)
        if names_a_file(demand):
            demand = Path(demand)
        if isinstance(demand, Path | pd.DataFrame):
            reading = ReadOptions(
                Calendar(problem.hours_per_day, days_per_year=problem.days_per_year)
            )
            demand, _ = read_history(demand, problem, reading)
        if not isinstance(demand, str):
            history = _checked_history(problem, demand)
            deviation = history.reshape(-1, len(problem)).std(axis=0)
            if history.ndim == 3:
                return cls("replay", mean, deviation, history)
            return cls("history", history.mean(axis=0), deviation, history)
        if demand not in DISTRIBUTIONS:
            raise ElspError(
                f"demand is {demand!r}: choose from {', '.join(DISTRIBUTIONS)}, or give a history"
            )
        if demand == "poisson" and mean.max() > 1e18:
            raise ElspError(f"a demand of {mean.max():g} per day is too large to be Poisson")
        spread = mean * item_values("variation", variation, problem)
        return cls(demand, mean, np.sqrt(mean) if demand == "poisson" else spread, np.empty(0))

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

    def draw_staggered(self, seed: int, replication: int, stagger: int, room: Floats) -> Floats:
        """Demand for one replication, which leaves up to `stagger` of `room`'s days unused."""
        stream = np.random.SeedSequence([int(replication), seed], spawn_key=[1])
        random = np.random.Generator(np.random.SFC64(stream))
        unused = int(random.random() * stagger)
        return self._fill(random, room[unused:])

    def _block(self, seed: int, number: int, room: Floats) -> Floats:
        return self._fill(np.random.Generator(np.random.SFC64([number, seed])), room)

    def _fill(self, random: np.random.Generator, room: Floats) -> Floats:
        days, replications, items = shape = room.shape
        if self.kind == "normal":
            mu, sigma = self._before_the_cut[:, : replications * items]
            rows = room.reshape(days, -1)
            if fill := normal_drawer():
                fill(rows, random.bit_generator.state["state"]["state"], mu, sigma)
            else:
                rows[:] = np.maximum(mu + sigma * random.standard_normal(rows.shape), 0.0)
            return room
        if self.kind == "gamma":
            varies = self.deviation > 0
            form = (self.mean / np.where(varies, self.deviation, self.mean)) ** 2
            return np.where(varies, random.gamma(form, self.mean / form, shape), self.mean)
        if self.kind == "poisson":
            return random.poisson(self.mean, shape).astype(float)
        return self.history[random.integers(len(self.history), size=shape[:2])]

    @cached_property
    def _before_the_cut(self) -> Floats:
        """A row of mu and a row of sigma, with the items repeated for a block's replications."""
        variation = self.deviation / self.mean
        parameters = self.mean * np.transpose([before_the_cut(each) for each in variation])
        return np.tile(parameters, BLOCK)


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
    """The option `demand` for `problem.at_utilisation`.

    A history is scaled to that utilisation. An array to replay grows like the demand rates.
    """
    if isinstance(demand, str) and not names_a_file(demand):
        return demand
    given = Demand.of(problem, demand, 0)
    load = (given.mean / problem.production_rate).sum()
    return given.history * (float(utilisation) / load) if load else given.history


def planned_on(problem: Problem, demand: Demand) -> Problem:
    """The problem with a history's mean demand in place of its own rates."""
    if demand.kind != "history":
        return problem
    if not demand.mean.all():
        raise ProblemError(
            f"item {problem.items[demand.mean.argmin()]!r} sells nothing in the demand history: "
            "give a longer history, or leave the item out of the problem"
        )
    try:
        return problem.replace(demand_rate=demand.mean)
    except ProblemError as error:
        i = ((demand.mean - problem.demand_rate) / problem.production_rate).argmax()
        raise ProblemError(
            f"item {problem.items[i]!r} sells {demand.mean[i]:g} per day in the demand history, "
            f"and {problem.demand_rate[i]:g} in the problem. At the history's rates, {error}"
        ) from None


def _by_labels(problem: Problem, demand: xr.DataArray) -> Any:
    """A history as a DataFrame, or an array to replay with its dimensions and items in order."""
    if "item" not in demand.dims:
        raise ElspError(f"demand needs a dimension called item, and has {demand.dims}")
    first = [name for name in ("replication",) if name in demand.dims]
    demand = demand.transpose(*first, ..., "item")
    if "item" not in demand.coords:
        return demand.to_numpy()
    if demand.ndim == 2:
        return demand.to_pandas()
    positions = places(enumerate(map(str, demand["item"].values)), problem.items)
    if positions is None:
        raise ElspError("the labels of demand's dimension item must have each item's name once")
    return demand.to_numpy()[..., list(positions.values())]


def _checked_history(problem: Problem, demand: Any) -> Floats:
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
