"""Rounds of annealing, in which the cheapest layouts so far get the next round's moves."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from elspkit.base.wording import plain_digits
from elspkit.bounds import capacity_bound
from elspkit.methods.best.annealing import Arrangement, Limits, anneal
from elspkit.methods.best.starts import CycleLengths, layout_of, most_runs_searched
from elspkit.methods.best.workers import Progress, Workers
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.scheduling.polishing import polish
from elspkit.scheduling.timing import Timing, zero_switch_timing

Rival = Callable[[], Schedule | None]

_MOVES, _MOVES_A_RUN, _FRESH_STARTS = 600_000, 400, 24
# For each round: its share of the moves, its starts as a share of the first round's, and its
# starting temperature.
_ROUNDS = ((0.45, 1, 0.08), (0.25, 1 / 3, 0.04), (0.2, 1 / 6, 0.02), (0.1, 1 / 12, 0.01))
_MOST_RUNS_POLISHED = 100
_NEARLY = 0.02  # what a much shorter cycle may add to the cost, and still be worth a note


@dataclass(frozen=True)
class _Candidate:
    layout: Arrangement
    cost: float
    timing: Timing | None = None

    @property
    def runs(self) -> int:
        return len(self.layout.sequence)

    @property
    def rank(self) -> float:
        """The cost, with a tie broken in favour of fewer runs."""
        return self.cost * (1 + 1e-8 * self.runs)


class Search:
    """The state of one search.

    `best` is always a verified schedule within the limits, so the search can stop at any time.
    A rival is a function that returns a published method's schedule, to start from and to beat.
    """

    def __init__(
        self, problem: Problem, seed: int, limits: Limits, workers: Workers, progress: Progress
    ) -> None:
        self._problem, self._limits, self._longest = problem, limits, limits.longest_cycle
        self._workers, self._progress, self._done = workers, progress, 0.0
        self._random, self._bound = np.random.default_rng(seed), capacity_bound(problem)
        common = zero_switch_timing(problem, np.arange(len(problem)), longest_cycle=self._longest)
        self.best = common.schedule(problem)
        self._cost = self.best.cost
        self._candidates = [_Candidate(layout_of(self.best), self._cost)]

    def run(self, effort: float, first_rival: Rival, other_rivals: Sequence[Rival]) -> None:
        """Search from the rivals' schedules and from fresh starts, then polish."""
        self._adopt(self._start([first_rival]))
        if self._cost <= self._bound * (1 + 1e-9):
            return
        lengths = CycleLengths(self._problem, self._limits)
        size = np.interp(len(self._problem), [0, 3, 5, 10, 50, 100], [0, 0.2, 0.5, 1, 2, 4])
        moves = _MOVES * effort * float(size)
        # The number of starts and the moves for each both grow with the square root of the effort.
        moves_a_start = _MOVES_A_RUN * math.sqrt(effort) * lengths.typical_runs
        starts = min(moves * _ROUNDS[0][0] / moves_a_start, _FRESH_STARTS * math.sqrt(effort))
        for number, (share, kept, heat) in enumerate(_ROUNDS):
            count = 2 * math.ceil(starts * kept / 2)
            if number == 0:
                layouts = lengths.layouts(count, self._cost, self._random)
            else:
                layouts = self._survivors(count)
            self._anneal(layouts, moves * share, heat, share * 0.95)
            # The rivals run beside the middle rounds, and join the last.
            if number == 0:
                rivals = self._start(other_rivals)
            elif number == len(_ROUNDS) - 2:
                self._adopt(rivals)
        self._polish(effort)

    def short_alternative(self) -> str | None:
        """A note on any cycle that costs nearly as little, with at most half the runs."""
        short = [
            each
            for each in self._candidates
            if each.cost <= self._cost * (1 + _NEARLY) and 2 * each.runs <= len(self.best.runs)
        ]
        if not short:
            return None
        chosen = min(short, key=lambda each: (each.runs, each.cost))
        timed = chosen.timing.schedule(self._problem) if chosen.timing else chosen.layout
        extra = max(chosen.cost / self._cost - 1, 0)
        return (
            f"A shorter cycle, of {chosen.runs:,} runs in {plain_digits(timed.cycle_days, ',.3g')} "
            f"days, costs {extra:.1%} more. For one like it, give most_runs={chosen.runs} "
            f"(--most-runs {chosen.runs})."
        )

    def _start(self, rivals: Sequence[Rival]) -> Iterator[Schedule | None]:
        """Start the rivals, as one task: Python code would run no faster on two threads."""
        task = partial(self._workers.interruptibly, lambda: [rival() for rival in rivals])
        return chain.from_iterable(self._workers.results([task]))

    def _adopt(self, schedules: Iterator[Schedule | None]) -> None:
        """Keep the rivals' schedules that are within the limits, as results and as starts."""
        for schedule in schedules:
            if schedule and self._limits.allow(schedule.cycle_days, len(schedule.runs)):
                self._offer(schedule)
                # A cycle with very many runs would take most of the next round's moves.
                if len(schedule.runs) <= most_runs_searched(self._problem):
                    self._candidates.append(_Candidate(layout_of(schedule), schedule.cost))

    def _survivors(self, count: int) -> list[Arrangement]:
        """The starts of the next round: the cheapest so far, and the best one doubled if short."""
        layouts = [candidate.layout for candidate in self._cheapest(count)]
        twice = layouts[0].doubled()
        if len(twice.sequence) <= 120 and self._limits.allow(twice.cycle_days, len(twice.sequence)):
            layouts[max(count - 1, 1) :] = [twice]
        return layouts

    def _cheapest(self, count: int) -> list[_Candidate]:
        """The cheapest candidates. Of those with the same cost, only one is kept."""
        distinct: list[_Candidate] = []
        for candidate in sorted(self._candidates, key=lambda candidate: candidate.rank):
            if not any(math.isclose(candidate.cost, other.cost) for other in distinct):
                distinct.append(candidate)
        return distinct[:count]

    def _anneal(self, layouts: list[Arrangement], moves: float, heat: float, share: float) -> None:
        """Run one round, sharing the moves among the layouts by their numbers of runs."""
        moves_a_run = moves / sum(len(layout.sequence) for layout in layouts)
        # Start cooler if there are under 200 moves a run, too few to undo the disorder of a hot
        # start; and with over 10 items, where one move changes the cost less.
        heat *= min(moves_a_run / 200, 1) * min(10 / len(self._problem), 1)
        seeds = self._random.integers(2**62, size=len(layouts)).tolist()
        tasks = [
            partial(self._annealed, layout, int(moves_a_run * len(layout.sequence)), heat, seed)
            for layout, seed in zip(layouts, seeds, strict=True)
        ]
        for candidate in self._workers.results(tasks):
            self._done += share / len(tasks)
            if candidate.timing and candidate.cost < self._cost:
                self._offer(candidate.timing.schedule(self._problem))
            self._candidates.append(candidate)
            self._progress(self._done, self._cost)

    def _annealed(self, layout: Arrangement, moves: int, heat: float, seed: int) -> _Candidate:
        layout = anneal(self._problem, self._limits, layout, moves=moves, heat=heat, seed=seed)
        idle = layout.idle(self._problem)
        timing = zero_switch_timing(
            self._problem, layout.sequence, longest_cycle=self._longest, idle_pattern=idle
        )
        return _Candidate(layout, timing.cost, timing)

    def _polish(self, effort: float) -> None:
        """Improve the cheapest few by letting runs start before their stock runs out."""
        within = partial(
            polish, longest_cycle=self._longest, most_runs=_MOST_RUNS_POLISHED, effort=effort
        )
        tasks = [
            partial(self._workers.interruptibly, partial(within, self._problem, candidate.timing))
            for candidate in self._cheapest(2 * math.ceil(effort / 2))
            if candidate.timing
        ]
        for timing in self._workers.results(tasks):
            if timing.cost < self._cost:
                self._offer(timing.schedule(self._problem))
        self._progress(1.0, self._cost)

    def _offer(self, schedule: Schedule) -> None:
        """Make this the best schedule, if it passes verification and its true cost is lower."""
        fits = schedule.feasible and schedule.cycle_days <= self._longest * (1 + 1e-12)
        if fits and (cost := schedule.cost) < self._cost * (1 - 1e-12):
            self.best, self._cost = schedule, cost
