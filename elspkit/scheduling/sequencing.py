"""Choose the order of the runs where equal lots at equal spacing would overlap."""

import math
from functools import partial

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.model.problem import Problem
from elspkit.scheduling.packing import search_gaps
from elspkit.scheduling.searching import Moves, Order, cheaper, descend
from elspkit.scheduling.timing import Timing, TimingModel, zero_switch_timing

_MOST_RUNS_REORDERED = 64


def even_sequence(problem: Problem, frequencies: Integers, lengths: Floats) -> Timing:
    """The better of two nearly even orders."""
    first, second = (
        zero_switch_timing(problem, _nearly_even(frequencies, lengths, widest_first))
        for widest_first in (True, False)
    )
    return second if cheaper(second.cost, first.cost) else first


def reordered(problem: Problem, timing: Timing, seed: int, trials: int) -> Timing:
    """The timing, improved by up to `trials` moves of one run."""
    if len(timing.sequence) > _MOST_RUNS_REORDERED:
        return timing

    def cost(order: Order, to_beat: float) -> float:
        sequence = np.array(order)
        if to_beat < math.inf and not TimingModel(problem, sequence).can_beat(to_beat):
            return math.inf
        return zero_switch_timing(problem, sequence).cost

    start = tuple(timing.sequence.tolist())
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
