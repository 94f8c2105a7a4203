"""Simulated annealing over sequences with joint runs, in rounds that keep the cheapest.

The starts come from the annealer of the method `best`. It schedules a classical stand-in for the
plant, in which each group's joint output and each member's remaining demand are items of their own.
That packs the runs well, but misses that an item's joint and separate lots can take turns. So the
rounds then time every sequence as it really is.
"""

import math
from collections.abc import Callable, Collection, Iterable
from functools import partial
from random import Random

import numpy as np

from elspkit.methods.best.annealing import Limits, anneal
from elspkit.methods.best.starts import CycleLengths
from elspkit.methods.best.workers import Progress, Workers
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.scheduling.joint.kinds import Kinds
from elspkit.scheduling.joint.timing import Timed, Timer
from elspkit.scheduling.searching import Order
from elspkit.variants.joint_runs.moves import neighbour

# For each round: its number of starts, and its first temperature as a share of a run's mean cost.
_ROUNDS = ((16, 0.08), (8, 0.06), (4, 0.04), (2, 0.02))
# A round's work for ten items. Timing a sequence of n runs counts as 30 + n^1.5.
_WORK = 1.2e6


class JointSearch:
    """The state of one search. It can be stopped at any time, and `schedule` is the best so far."""

    def __init__(self, kinds: Kinds, *, seed: int, most_runs: int, workers: Workers) -> None:
        self._kinds, self._timer, self._random = kinds, Timer(kinds), Random(seed)
        self._most_runs, self._workers = most_runs, workers
        self._found: list[Timed] = []

    def run(self, effort: float, apart: Schedule | None, progress: Progress) -> None:
        """Search from the best schedule without groups, if there is one, and from fresh starts."""
        kinds = self._kinds
        work = _WORK * effort * np.interp(len(kinds.problem), [2, 5, 10, 30], [0.06, 0.6, 1, 4])
        paying = kinds.relaxed(kinds.best_multiplier())[1]
        orders = [*self._starts(paying, 16), *self._starts(kinds.groups, 4), *self._starts((), 4)]
        if not apart:
            orders += self._starts(kinds.quicker, 8)
        elif len(apart.runs) <= self._most_runs:
            orders.append(tuple(kinds.names.index(run.item) for run in apart.runs))
        self._keep(partial(self._timer.time, order) for order in orders)
        for done, (count, heat) in enumerate(_ROUNDS, start=1):
            starts = self._cheapest(count)
            self._keep(
                partial(self._anneal, start, work / len(starts), heat, self._seed())
                for start in starts
            )
            costs = [each.cost for each in (apart, *self._found) if each]
            progress(done / len(_ROUNDS), min(costs, default=math.inf))

    def schedule(self) -> tuple[Schedule, float] | None:
        """The cheapest schedule that can be run, and the cost that its timing claims."""
        exact = (self._timer.time(_once(each.sequence), exact=True) for each in self._cheapest(8))
        for timed in sorted(filter(None, exact), key=_rank):
            if (schedule := self._timer.schedule(timed)).feasible:
                return schedule, timed.cost
        return None

    def _seed(self) -> int:
        return self._random.getrandbits(62)

    def _keep(self, tasks: Iterable[Callable[[], Timed | None]]) -> None:
        self._found.extend(filter(None, self._workers.results(tasks)))

    def _cheapest(self, count: int) -> list[Timed]:
        """The cheapest so far. Of those with nearly the same cost, only one is kept."""
        distinct: list[Timed] = []
        for timed in sorted(self._found, key=_rank):
            if not distinct or not math.isclose(timed.cost, distinct[-1].cost, rel_tol=1e-5):
                distinct.append(timed)
        return distinct[:count]

    def _starts(self, joint: Collection[int], count: int) -> list[Order]:
        """Sequences in cycles of several lengths, with these groups made jointly."""
        kinds = self._kinds
        shares = kinds.time_shares(joint)
        used = np.flatnonzero(shares)
        if shares.sum() >= 1 - 1e-9 or not (kinds.setup_cost + kinds.setup_time)[used].any():
            return []
        if len(used) > self._most_runs:
            return []
        stand_in = Problem(
            items=[kinds.names[kind] for kind in used],
            demand_rate=shares[used],
            production_rate=1,
            setup_cost=kinds.setup_cost[used],
            setup_time=kinds.setup_time[used],
            holding_cost=2 * (kinds.slopes * shares / (1 - shares))[used],
        )
        limits = Limits(math.inf, min(self._most_runs, 6 * len(kinds.problem)), self._workers.stop)
        lengths = CycleLengths(stand_in, limits)
        annealed = partial(anneal, stand_in, limits, heat=0.08)
        tasks = [
            partial(annealed, layout, moves=200 * len(layout.sequence), seed=self._seed())
            for layout in lengths.layouts(count, math.inf, np.random.default_rng(self._seed()))
        ]
        return [tuple(used[layout.sequence].tolist()) for layout in self._workers.results(tasks)]

    def _anneal(self, start: Timed, work: float, heat: float, seed: int) -> Timed:
        best, now, left, random = start, start, work, Random(seed)
        while left > 0 and not self._workers.stop[0]:
            sequence, runs = neighbour(self._kinds, now, random), len(now.sequence)
            allowance = heat * left / work / runs * random.expovariate(1)
            left -= 30 + runs**1.5
            if sequence != now.sequence and 0 < len(sequence) <= self._most_runs:
                now = self._timer.time(sequence, now.cost * (1 + allowance)) or now
                best = min(best, now, key=_rank)
        return best


def _rank(timed: Timed) -> float:
    """The cost, with a tie broken in favour of fewer runs."""
    return timed.cost * (1 + 1e-8 * len(timed.sequence))


def _once(sequence: Order) -> Order:
    """The sequence, or the shorter one that it repeats."""
    parts = (sequence[:length] for length in range(1, len(sequence) + 1))
    return next(part for part in parts if part * (len(sequence) // len(part)) == sequence)
