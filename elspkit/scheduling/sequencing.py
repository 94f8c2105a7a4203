"""Choose the order of the runs where equal lots at equal spacing would overlap."""

from functools import partial

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.model.problem import Problem
from elspkit.scheduling.packing import search_gaps
from elspkit.scheduling.searching import Moves, Order, cheaper, descend
from elspkit.scheduling.timing import Timing, zero_switch_timing

_MOST_RUNS_REORDERED = 64


def good_sequence(
    problem: Problem, frequencies: Integers, lengths: Floats, seed: int, trials: int
) -> Timing:
    """The better of two nearly even orders, improved by up to `trials` moves of one run."""
    starts = [
        zero_switch_timing(problem, _nearly_even(frequencies, lengths, widest_first))
        for widest_first in (True, False)
    ]
    best = starts[1] if cheaper(starts[1].cost, starts[0].cost) else starts[0]
    if len(best.sequence) > _MOST_RUNS_REORDERED:
        return best

    def cost(order: Order, to_beat: float) -> float:
        return zero_switch_timing(problem, np.array(order)).cost

    start = tuple(best.sequence.tolist())
    moves = partial(Moves, by_place=True)
    order = descend(start, cost, trials, moves, seed=seed, finish_passes=True)
    return zero_switch_timing(problem, np.array(order))


def _nearly_even(frequencies: Integers, lengths: Floats, widest_first: bool) -> Integers:
    """An order that spaces each item almost evenly: shorten all runs until equal lots pack."""
    offsets, packs, fails = np.zeros(len(frequencies)), 0.0, 1.0
    for _ in range(8):
        scale = (packs + fails) / 2
        packing = search_gaps(frequencies, scale * lengths, widest_first=widest_first)
        if packing.offsets is None:
            fails = scale
        else:
            offsets, packs = packing.offsets, scale
    items = np.repeat(np.arange(len(frequencies)), frequencies)
    turns = np.concatenate([np.arange(count) / count for count in frequencies])
    return items[np.argsort(offsets[items] + turns, kind="stable")]
