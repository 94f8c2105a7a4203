"""Build a runnable schedule for given frequencies, or for a given sequence."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from elspkit.base.checks import Floats, Integers, PerItem, per_item, whole_number
from elspkit.base.errors import ScheduleError
from elspkit.costs import best_cycle, formula_cost
from elspkit.model.problem import Problem
from elspkit.model.run import Run
from elspkit.model.schedule import Schedule
from elspkit.scheduling.packing import pack, run_lengths
from elspkit.scheduling.polishing import polish
from elspkit.scheduling.sequencing import even_sequence, reordered
from elspkit.scheduling.timing import MOST_RUNS_OPTIMISED, zero_switch_timing
from elspkit.solution import Solution

MOST_RUNS = 200_000
_TRIALS, _QUICK_TRIALS = 2_000, 500  # orders of runs, where equal lots do not pack


def build_schedule(problem: Problem, frequencies: PerItem, *, seed: int = 0) -> Schedule:
    """Build a schedule that can be run, from the number of runs of each item in a cycle.

    If equal lots fit at equal spacing in the best cycle, they are used: they cost what the formula
    says, and no schedule with these frequencies costs less. Otherwise a short local search picks a
    sequence, and `time_sequence` gives it time-varying lot sizes.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    frequencies : per item
        Runs per cycle. Fractions such as 1/2 are scaled up to whole numbers.
    seed : int, default 0
        The seed of any random search. The same seed gives the same result.

    Returns
    -------
    Schedule

    Examples
    --------
    >>> from elspkit import load
    >>> build_schedule(load("bomberger"), [1, 4, 4, 8, 4, 2, 1, 8, 4, 4])
    <Schedule: 40 runs in 187.395 days, 32.0712 per day>
    """
    values = per_item("frequency", frequencies, problem.items)
    return build(problem, values, seed).schedule


def quick_schedule(problem: Problem, frequencies: Integers) -> Schedule:
    """`build_schedule` with a shorter search, which takes a fraction of a second."""
    return build(problem, frequencies.astype(float), 0, _QUICK_TRIALS).schedule


def time_sequence(problem: Problem, sequence: Iterable[Any], *, groups: Any = ()) -> Schedule:
    """Find the best lots and idle times for making the items in a given order, over and over.

    Up to 600 runs, the timing is the global optimum under the zero-switch rule: each run starts
    just as its item's stock runs out. Up to 64 runs, it is then improved locally without that rule.
    Past 600 runs the idle time is spread evenly: the schedule can be run, but is not optimised.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    sequence : iterable of str
        The item of each run in one cycle, or the group of a joint run. Every item must be made.
    groups : Group, str or a list of them, optional
        The items that can share a run, as in ["2+3", "8+9"]. The timing is then a local optimum
        without the zero-switch rule, for up to 150 runs.

    Returns
    -------
    Schedule

    Examples
    --------
    >>> from elspkit import load
    >>> time_sequence(load("brander-segerstedt-1"), "ADBCDE").frequencies
    {'A': 1, 'B': 1, 'C': 1, 'D': 2, 'E': 1}
    """
    if groups and isinstance(sequence, Iterable):
        # It imports Numba, which takes a while.
        from elspkit.scheduling.joint.timing import time_joint_sequence

        return time_joint_sequence(problem, [str(name) for name in sequence], groups)
    timing = zero_switch_timing(problem, sequence_positions(problem, sequence))
    return polish(problem, timing).schedule(problem)


def sequence_positions(problem: Problem, sequence: Iterable[Any]) -> Integers:
    """The position in the problem of each named item. Every item must occur."""
    if not isinstance(sequence, Iterable):
        raise ScheduleError(f"a sequence is a list of item names, not {sequence!r}")
    names = [str(item) for item in sequence]
    position = {item: i for i, item in enumerate(problem.items)}
    if unknown := set(names) - set(position):
        raise ScheduleError(f"item {min(unknown)!r} is not in the problem")
    if absent := set(position) - set(names):
        raise ScheduleError(f"item {min(absent)!r} is not in the sequence")
    return np.array([position[item] for item in names])


def stated_solution(
    problem: Problem, method: str, schedule: Schedule, cost: float, notes: Iterable[str] = ()
) -> Solution:
    """What a method returns if its own plan can be run. `cost` is what it claims."""
    return Solution(
        problem=problem,
        method=method,
        formula_cost=float(cost),
        schedules=[schedule],
        runs_as_stated=True,
        notes=tuple(notes),
    )


def frequency_solution(
    problem: Problem,
    method: str,
    frequencies: PerItem,
    *,
    seed: int,
    notes: Iterable[str] = (),
) -> Solution:
    """What a method that chooses frequencies returns: their formula cost, and a schedule."""
    values, started = per_item("frequency", frequencies, problem.items), perf_counter()
    try:
        built = build(problem, values, seed)
        schedules, packs, remarks = [built.schedule], built.packs, built.notes
    except ScheduleError as error:
        schedules = []
        packs = None
        remarks = (f"There is no schedule: {error}.",)
    return Solution(
        problem=problem,
        method=method,
        formula_cost=float(formula_cost(problem, values)),
        schedules=schedules,
        runs_as_stated=packs,
        notes=(*notes, *remarks),
        _repair_seconds=perf_counter() - started,
    )


class Built(NamedTuple):
    """A schedule for given frequencies, and the `plain` one from which its search started.

    `packs` says whether equal lots fit at equal spacing, and is None if that is unknown.
    """

    schedule: Schedule
    plain: Schedule
    packs: bool | None
    notes: tuple[str, ...] = ()


def build(problem: Problem, frequencies: Floats, seed: int, trials: int = _TRIALS) -> Built:
    whole_number("seed", seed, least=0)
    return _build(problem, tuple(_whole_frequencies(problem, frequencies)), seed, trials)


def forget_schedules() -> None:
    """So that a method that is timed gets no help from the one before it."""
    _build.cache_clear()


# Methods often agree on the frequencies, and this takes most of their time.
@lru_cache(maxsize=16)
def _build(problem: Problem, counts: tuple[int, ...], seed: int, trials: int) -> Built:
    frequencies = np.array(counts)
    cycle = float(best_cycle(problem, frequencies))
    lengths = run_lengths(problem, frequencies, cycle)
    offsets, settled = pack(frequencies, lengths)
    if offsets is not None:
        schedule = equal_lots(problem, frequencies, offsets * cycle, cycle)
        return Built(schedule, schedule, packs=True)
    finding = "Equal lots do not pack" if settled else "The search found no packing of equal lots"
    notes = [f"{finding} in the formula's cycle of {cycle:.5g} days, so the runs are retimed."]
    if frequencies.sum() > MOST_RUNS_OPTIMISED:
        notes.append(f"With more than {MOST_RUNS_OPTIMISED} runs, idle times are not optimised.")
    plain = even_sequence(problem, frequencies, lengths)
    searched = polish(problem, reordered(problem, plain, seed, trials))
    packs = False if settled else None
    return Built(searched.schedule(problem), plain.schedule(problem), packs, tuple(notes))


def equal_lots(problem: Problem, frequencies: Integers, offsets: Floats, cycle: float) -> Schedule:
    """Equal lots at equal spacing, with each item's first setup on the day of its offset."""
    runs = []
    for i, item in enumerate(problem.items):
        period = cycle / frequencies[i]
        for setup_start in offsets[i] + period * np.arange(frequencies[i]):
            start = setup_start + problem.setup_time[i]
            runs.append(Run(item, setup_start, start, start + problem.load[i] * period))
    return Schedule(problem, runs, cycle)


def _whole_frequencies(problem: Problem, frequencies: Floats) -> Integers:
    fractions = []
    for item, value in zip(problem.items, frequencies, strict=True):
        fractions.append(Fraction(value).limit_denominator(MOST_RUNS))
        if not math.isclose(fractions[-1], value, rel_tol=1e-13):
            raise ScheduleError(f"item {item!r}: the frequency {value:g} is not a simple fraction")
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    counts = [int(fraction * scale) for fraction in fractions]
    if sum(counts) > MOST_RUNS:
        raise ScheduleError(
            f"these frequencies need {sum(counts):,} runs per cycle, and the limit is {MOST_RUNS:,}"
        )
    return np.array(counts)
