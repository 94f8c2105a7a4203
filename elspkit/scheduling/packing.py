"""Place equal lots at equal spacing so that no two runs collide.

Measured in cycles, item i has the period 1 / f_i, and each run with its setup has the length
l_i = s_i / T + rho_i / f_i. What is left to choose is the offset x_i of its first run. The runs of
two items miss each other exactly when, with g = 1 / lcm(f_i, f_j),

    l_i <= (x_j - x_i) mod g <= g - l_j.

Where the frequencies are nested (each divides the larger ones, as powers of two do), any packing
can be pushed left so that more frequent items come first in each gap. Placing the items in that
order, and trying every gap, is then a complete search. Other frequencies go to an integer program.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from elspkit.base.checks import Floats, Integers
from elspkit.model.problem import Problem

_SLACK = 1e-11
# Effort is counted in steps and never in seconds, so results do not depend on the machine.
_SEARCH_WORK = 100_000
_MILP_ITEMS, _MILP_NODES = 15, 2_000


class Packing(NamedTuple):
    """The offsets, or None. `settled` is False if the search gave up without an answer."""

    offsets: Floats | None
    settled: bool


def run_lengths(problem: Problem, frequencies: Integers, cycle_days: float) -> Floats:
    """l_i: the share of the cycle that one equal lot takes with its setup."""
    return problem.setup_time / cycle_days + problem.load / frequencies


def pack(frequencies: Integers, lengths: Floats) -> Packing:
    """Offsets at which no runs collide, if there are any and the search finds them."""
    overlap = worst_overlap(frequencies, lengths, lambda f, g: 1 / np.lcm(f, g))
    if frequencies @ lengths > 1 + _SLACK or overlap > _SLACK:
        return Packing(None, settled=True)
    levels = np.unique(frequencies)
    nested = not (levels[1:] % levels[:-1]).any()
    retries = _SEARCH_WORK // (int(frequencies.sum()) + 20)
    for widest_first in (False, True):
        packing = search_gaps(frequencies, lengths, widest_first=widest_first, retries=retries)
        if packing.offsets is not None or (packing.settled and nested):
            return packing
    if len(frequencies) > _MILP_ITEMS:
        return Packing(None, settled=False)
    return _pack_by_milp(frequencies, lengths)


def worst_overlap(counts: Integers, lengths: Floats, room: Callable[..., Floats]) -> float:
    """The most by which two runs together exceed the `room` for their two counts, or 0.

    Only the two longest runs of each count are compared, which keeps the matrix small.
    """
    order = np.lexsort((-lengths, counts))
    longest = order[np.arange(len(order)) - np.searchsorted(counts[order], counts[order]) < 2]
    counts, lengths = counts[longest], lengths[longest]
    return float(np.triu(lengths[:, None] + lengths - room(counts[:, None], counts), k=1).max())


def search_gaps(
    frequencies: Integers, lengths: Floats, *, widest_first: bool, retries: int = 0
) -> Packing:
    """Depth-first search over gaps, frequent items first. With no retries it is a greedy rule."""
    order = np.lexsort((-lengths, -frequencies))
    counts, sizes = frequencies[order], lengths[order]
    placed_runs = np.append(0, np.cumsum(counts))
    starts, run_sizes = np.zeros(placed_runs[-1]), np.repeat(sizes, counts)
    choices: list[Iterator[float]] = [iter([0.0])]
    while choices:
        depth = len(choices) - 1
        offset = next(choices[-1], None)
        if offset is None:
            choices.pop()
            retries -= 1
            if retries < 0:
                return Packing(None, settled=False)
            continue
        done = placed_runs[depth + 1]
        starts[placed_runs[depth] : done] = offset + np.arange(counts[depth]) / counts[depth]
        if depth + 1 == len(order):
            return Packing(starts[placed_runs[:-1]][np.argsort(order)], settled=True)
        gaps = _gaps(starts[:done], run_sizes[:done], 1 / counts[depth + 1], sizes[depth + 1])
        choices.append(iter(gaps[::-1] if widest_first else gaps))
    return Packing(None, settled=True)


def _gaps(starts: Floats, sizes: Floats, period: float, needed: float) -> Floats:
    """Where a run of this period could start: one gap of each width, the narrowest first."""
    folded = starts % period
    order = np.argsort(folded, kind="stable")
    busy_from, busy_to = folded[order], (folded + sizes)[order]
    free_from = np.maximum.accumulate(np.append(busy_to.max() - period, busy_to[:-1]))
    widths = busy_from - free_from
    fits = widths >= needed - _SLACK
    _, first = np.unique(widths[fits].round(12), return_index=True)
    return free_from[fits][first] % period


def _pack_by_milp(frequencies: Integers, lengths: Floats) -> Packing:
    """Write each `mod g` as a whole number of g's, and ask HiGHS for any solution."""
    count = len(frequencies)
    first, second = np.array(list(combinations(range(count), 2))).T
    # A long cycle keeps the solver's absolute tolerance far below that of `Schedule`.
    cycle = 1000
    periods, sizes = cycle / frequencies, cycle * lengths
    room = cycle / np.lcm(frequencies[first], frequencies[second])
    matrix = np.hstack([np.eye(count)[second] - np.eye(count)[first], -np.diag(room)])
    lower = np.append(np.zeros(count), -np.round(periods[first] / room))
    upper = np.concatenate([[0], periods[1:], np.round(periods[second] / room) - 1])
    result = milp(
        np.zeros(len(lower)),
        constraints=LinearConstraint(matrix, sizes[first], room - sizes[second]),
        integrality=np.arange(len(lower)) >= count,
        bounds=Bounds(lower, upper),
        options={"node_limit": _MILP_NODES},
    )
    if result.x is None:
        return Packing(None, settled=result.status == 2)
    return Packing(result.x[:count] % periods / cycle, settled=True)
