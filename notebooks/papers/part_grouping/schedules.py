"""The paper's three options as schedules that can be run, for many pairs of parts.

The method `joint-runs` would take a second per pair. For a pair it is quicker to time every short
sequence, and some regular longer ones, with that method's own timing.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from elspkit import Problem, Schedule
from elspkit.scheduling.joint.kinds import Kinds, joint_bound
from elspkit.scheduling.joint.timing import Timer
from elspkit.variants.part_grouping import Pair
from part_grouping.study import pure_mix_saving

A, B, JOINT = range(3)
# Part B takes more of the machine's time than A, so under Pure Mix it is B that is also made alone.
OPTIONS = {"emq": (A, B), "pure-mix": (B, JOINT), "mix": (A, B, JOINT)}
MOST_RUNS = {"emq": 11, "pure-mix": 9, "mix": 6}
Order = tuple[int, ...]


def scaled(pair: Problem, symbol: str, factor: float) -> Problem:
    """The pair with one value, such as h_a, multiplied. A demand takes its rate along."""
    letter, part = symbol.split("_")
    fields = {"h": ["holding_cost"], "s": ["setup_cost"], "d": ["demand_rate", "production_rate"]}
    factors = [factor if part == each else 1 for each in "ab"]
    return pair.replace(**{field: getattr(pair, field) * factors for field in fields[letter]})


def compare_schedules(pair: Problem) -> pd.Series:
    """Savings in per cent, which are negative where they are losses.

    Three are on the best schedule without joint runs: by the cheapest `schedule`, by the cheapest
    under `pure mix`, and the most that the `bound` allows. `mix` is on the better of the others.
    The `formula` is the paper's: Pure Mix on EMQ.
    """
    apart, pure_mix, mix = (cheapest(pair, option).cost for option in OPTIONS)
    return pd.Series(
        {
            "formula": pure_mix_saving(Pair.from_problem(pair, *pair.items)).item(),
            "pure mix": 100 * (1 - pure_mix / apart),
            "schedule": 100 * (1 - min(apart, pure_mix, mix) / apart),
            "bound": 100 * (1 - joint_bound(pair, [pair.items]) / apart),
            "mix": 100 * (1 - mix / min(apart, pure_mix)),
        }
    )


def cheapest(pair: Problem, option: str, most_runs: int | None = None) -> Schedule:
    """The best of all an option's sequences of up to `most_runs`, and of longer, regular ones."""
    used = OPTIONS[option]
    orders = short_orders(used, most_runs or MOST_RUNS[option])
    return cheapest_of(pair, [*orders, *(_blocks() if option == "mix" else _spread(pair, *used))])


def cheapest_of(pair: Problem, orders: Iterable[Order]) -> Schedule:
    timer = Timer(Kinds(pair, [pair.items]))
    best, to_beat = None, math.inf
    for order in orders:
        if timed := timer.time(order, to_beat):
            # A tie goes to the earlier and shorter sequence, whatever the rounding.
            best, to_beat = timed, timed.cost * (1 - 1e-4)
    assert best is not None
    return timer.schedule(timer.time(best.sequence, exact=True) or best)


@cache
def short_orders(used: Order, most_runs: int) -> list[Order]:
    """Every cyclic sequence that has all these kinds of run, each in one rotation only."""
    return [
        order
        for runs in range(len(used), most_runs + 1)
        for order in product(used, repeat=runs)
        if set(order) == set(used) and all(order < order[k:] + order[:k] for k in range(1, runs))
    ]


def _blocks() -> Iterator[Order]:
    """Some joint runs in a row, and then one run of B among several of A."""
    for joint, before, after in product(range(1, 7), range(2), range(1, 8)):
        yield (*[JOINT] * joint, *[A] * before, B, *[A] * after)


def _spread(pair: Problem, first: int, second: int) -> Iterator[Order]:
    """Evenly spread runs, in ratios of frequencies up to somewhat above the economic one."""
    kinds = Kinds(pair, [pair.items])
    shares = kinds.time_shares([JOINT] if second == JOINT else [])
    frequency = shares * np.sqrt(kinds.slopes / kinds.setup_cost)
    rare, common = sorted((first, second), key=lambda kind: frequency[kind])
    ratio = frequency[common] / frequency[rare]
    for count in range(9, min(round(1.5 * ratio), 40)):
        yield (rare, *[common] * count)
    for count in range(4, min(round(1.5 * ratio), 10)):
        yield (rare, *[common] * count, rare, *[common] * (count + 1))
