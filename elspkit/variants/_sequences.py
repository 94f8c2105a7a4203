"""The sequences of runs that the variants start from, and their limit in length."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from elspkit.base.checks import Integers
from elspkit.base.errors import ProblemError
from elspkit.methods.segerstedt import balanced_frequencies
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.scheduling import build_schedule
from elspkit.scheduling.building import sequence_positions
from elspkit.scheduling.timing import lay_out

MOST_RUNS, _MOST_RUNS_CHOSEN = 200, 64


def rotation(problem: Problem, cycle: float) -> Schedule:
    """Every item once at full rate, with the idle time at the cycle's end."""
    runs = lay_out(problem, np.arange(len(problem)), problem.setup_time, problem.load * cycle)
    return Schedule(problem, runs, cycle)


def within_limit(sequence: Integers) -> Integers:
    """The sequence, unless it has too many runs to be timed again and again."""
    if len(sequence) > MOST_RUNS:
        raise ProblemError(f"the cycle has {len(sequence)} runs, and the limit is {MOST_RUNS}")
    return sequence


def sequences_to_try(problem: Problem, sequence: Iterable[Any] | None) -> list[Integers]:
    """The given sequence; or the rotation and the order of a good classical schedule."""
    if sequence is not None:
        return [within_limit(sequence_positions(problem, sequence))]
    each_once = within_limit(np.arange(len(problem)))
    frequencies = np.asarray(balanced_frequencies(problem))
    while frequencies.sum() > _MOST_RUNS_CHOSEN and frequencies.max() > 1:
        frequencies = (frequencies + 1) // 2
    return [each_once, built_sequence(problem, frequencies)]


def built_sequence(problem: Problem, frequencies: Integers) -> Integers:
    """The order of runs in the classical schedule with these frequencies."""
    runs = build_schedule(problem, frequencies).runs
    return sequence_positions(problem, [run.item for run in runs])
