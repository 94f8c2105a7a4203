"""One task of the search: pass a layout of runs to the compiled kernel, and read it back."""

from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

from elspkit.base.checks import Floats, Integers
from elspkit.base.errors import ElspError
from elspkit.costs import holding_slopes
from elspkit.methods.best import kernel
from elspkit.model.problem import Problem
from elspkit.scheduling.timing import next_runs

_STAGES, _COLD = 60, 0.0007


@dataclass(frozen=True)
class Arrangement:
    """Runs in the machine's order with the days on which they start. They may still overlap.

    `price` is the Lagrange multiplier of machine time, as in `elspkit.bounds`.
    """

    sequence: Integers
    starts: Floats
    cycle_days: float
    price: float = 0.0

    def doubled(self) -> "Arrangement":
        """Two cycles as one, whose halves are then free to differ."""
        starts = np.append(self.starts, self.starts + self.cycle_days)
        return Arrangement(np.tile(self.sequence, 2), starts, 2 * self.cycle_days, self.price)

    def idle(self, problem: Problem) -> Floats:
        """The days between each run's end and the next setup, where there are any."""
        starts, count = self.doubled().starts, len(self.sequence)
        making = problem.load[self.sequence] * (starts[next_runs(self.sequence)] - self.starts)
        setups = np.roll(problem.setup_time[self.sequence], -1)
        return np.maximum(np.diff(starts[: count + 1]) - making - setups, 0)


@dataclass(frozen=True)
class Limits:
    """What a search must stay within. It ends early once `stop[0]` is set."""

    longest_cycle: float
    most_runs: int
    stop: NDArray[np.bool_]

    def allow(self, cycle_days: float, runs: int) -> bool:
        return cycle_days <= self.longest_cycle and runs <= self.most_runs


def anneal(
    problem: Problem, limits: Limits, layout: Arrangement, *, moves: int, heat: float, seed: int
) -> Arrangement:
    """The layout after about `moves` moves of simulated annealing, unless it is stopped before.

    `heat` is the starting temperature, as a share of the mean cost of a run.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise ElspError(
            "the method best needs Numba's compiler: unset NUMBA_DISABLE_JIT, or choose another "
            "method, such as segerstedt"
        )
    runs = _ring(problem, layout, limits.most_runs)
    state = np.zeros(1, kernel.STATE)
    state["cycle"], state["price"] = layout.cycle_days, layout.price
    state["spare"], state["random"] = 1 - problem.utilisation, 2 * seed + 1
    live = runs[: len(layout.sequence)]
    run_cost = 2 * (live["slope"] * live["cover"] ** 2).mean()
    temperature = run_cost * np.geomspace(heat, min(_COLD, heat / 3), _STAGES)
    # Stiffness is the penalty on overlapping runs. A low one lets runs pass each other, and a high
    # one brings the energy close to the true cost, so it rises as the temperature falls. Each task
    # draws its own starting value, which is higher with many items because their runs are short.
    drawn = 10 ** np.random.default_rng(seed).uniform(0.9, 2.3)
    softest = drawn * np.clip(len(problem) / 10, 1, 10) ** 1.6
    stiffness = live["slope"].mean() * softest * np.geomspace(1, 50, _STAGES)
    # Five stages at each end have temperature zero: they adjust start times, and make no moves.
    stages = np.column_stack([np.pad(temperature, 5), np.pad(stiffness, 5, mode="edge")])
    queue = np.zeros(2 ** len(runs).bit_length(), np.int64)
    ring = runs, runs.copy(), np.zeros(len(runs), np.int64), queue, state
    kernel.anneal(ring, stages, moves // _STAGES, float(limits.longest_cycle), limits.stop)

    after, order = runs["after"].tolist(), [int(np.argmax(runs["item"] >= 0))]
    while after[order[-1]] != order[0]:
        order.append(after[order[-1]])
    live = runs[order]
    starts = np.append(0, np.cumsum(live["room"][:-1] + live["setup_time"][1:]))
    return Arrangement(live["item"].astype(np.intp), starts, state["cycle"][0], state["price"][0])


def _ring(problem: Problem, layout: Arrangement, most_runs: int) -> NDArray[np.void]:
    """The layout as the kernel's linked records, with free slots for the runs that it may add."""
    sequence, count = layout.sequence, len(layout.sequence)
    runs = np.zeros(min(count + count // 4 + 8, most_runs), kernel.RUN)
    runs["item"] = -1
    live, position, later = runs[:count], np.arange(count), next_runs(sequence)
    starts = layout.doubled().starts
    live["item"], live["load"] = sequence, problem.load[sequence]
    live["slope"] = holding_slopes(problem)[sequence]
    live["setup_cost"] = problem.setup_cost[sequence]
    live["setup_time"] = problem.setup_time[sequence]
    live["cover"] = starts[later] - layout.starts
    live["room"] = np.diff(starts[: count + 1]) - np.roll(live["setup_time"], -1)
    live["after"], live["before"] = np.roll(position, -1), np.roll(position, 1)
    live["later"] = later % count
    live["earlier"][later % count] = position
    return runs
