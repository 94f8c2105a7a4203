"""Rounds of annealing, in which the cheapest plans so far get the next round's moves."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from elspkit.bounds import capacity_bound
from elspkit.methods.best.annealing import Layout, anneal
from elspkit.methods.best.starts import CycleLengths, layout_of, most_runs_searched
from elspkit.methods.best.workers import Workers
from elspkit.problem import Problem
from elspkit.schedule import Schedule
from elspkit.scheduling.polishing import polish
from elspkit.scheduling.timing import Timing, zero_switch_timing

Rival = Callable[[], Schedule | None]

_MOVES, _MOVES_A_RUN, _FRESH_STARTS = 600_000, 400, 24
# Each round's share of the moves, its plans as a share of the first round's, and its heat.
_ROUNDS = ((0.45, 1, 0.08), (0.25, 1 / 3, 0.04), (0.2, 1 / 6, 0.02), (0.1, 1 / 12, 0.01))
_MOST_RUNS_POLISHED = 100


@dataclass(frozen=True)
class _Plan:
    layout: Layout
    cost: float
    timing: Timing | None = None

    @property
    def rank(self) -> float:
        """Between equal costs, fewer runs win."""
        return self.cost * (1 + 1e-8 * len(self.layout.sequence))


class Search:
    """`best` is a verified schedule within the limits at every moment, and only gets cheaper."""

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int,
        longest_cycle: float,
        most_runs: int,
        workers: Workers,
        progress: Callable[[float, float], None],
    ) -> None:
        self._problem, self._longest, self._most_runs = problem, longest_cycle, most_runs
        self._workers, self._progress, self._done = workers, progress, 0.0
        self._random, self._bound = np.random.default_rng(seed), capacity_bound(problem)
        common = zero_switch_timing(problem, np.arange(len(problem)), longest_cycle=longest_cycle)
        self.best = common.schedule(problem)
        self._cost = self.best.cost
        self._plans = [_Plan(layout_of(self.best), self._cost)]

    def run(self, effort: float, first_rival: Rival, other_rivals: Sequence[Rival]) -> None:
        """Search from the rivals' schedules and from fresh starts, then polish."""
        self._adopt(self._start([first_rival]))
        if self._cost <= self._bound * (1 + 1e-9):
            return
        lengths = CycleLengths(self._problem, self._longest, self._most_runs)
        size = np.interp(len(self._problem), [0, 3, 5, 10, 50, 100], [0, 0.2, 0.5, 1, 2, 4])
        moves = _MOVES * effort * float(size)
        # More effort goes half into more plans, and half into slower cooling.
        affordable = (
            moves * _ROUNDS[0][0] / (_MOVES_A_RUN * math.sqrt(effort) * lengths.typical_runs)
        )
        starts = min(affordable, _FRESH_STARTS * math.sqrt(effort))
        for number, (share, plans, heat) in enumerate(_ROUNDS):
            count = 2 * math.ceil(starts * plans / 2)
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

    def _start(self, rivals: Sequence[Rival]) -> Iterator[Schedule | None]:
        """As one task: rivals are plain Python, and would only slow each other on two threads."""
        task = partial(self._workers.interruptibly, lambda: [rival() for rival in rivals])
        return chain.from_iterable(self._workers.results([task]))

    def _adopt(self, schedules: Iterator[Schedule | None]) -> None:
        for schedule in schedules:
            if (
                schedule
                and schedule.cycle_days <= self._longest
                and len(schedule.runs) <= self._most_runs
            ):
                self._offer(schedule)
                # A very long cycle would use up the moves.
                if len(schedule.runs) <= most_runs_searched(self._problem):
                    self._plans.append(_Plan(layout_of(schedule), schedule.cost))

    def _survivors(self, count: int) -> list[Layout]:
        """The cheapest plans, and the very cheapest twice in a row if that is still short."""
        layouts = [plan.layout for plan in self._cheapest(count)]
        twice = layouts[0].doubled()
        if len(twice.sequence) <= min(self._most_runs, 120) and twice.cycle_days <= self._longest:
            layouts[max(count - 1, 1) :] = [twice]
        return layouts

    def _cheapest(self, count: int) -> list[_Plan]:
        distinct: list[_Plan] = []
        for plan in sorted(self._plans, key=lambda plan: plan.rank):
            if not any(math.isclose(plan.cost, other.cost) for other in distinct):
                distinct.append(plan)
        return distinct[:count]

    def _anneal(self, layouts: list[Layout], moves: float, heat: float, share: float) -> None:
        moves_a_run = moves / sum(len(layout.sequence) for layout in layouts)
        # What is heated must have time to cool, and with many items one move changes little.
        heat *= min(moves_a_run / 200, 1) * min(10 / len(self._problem), 1)
        seeds = self._random.integers(2**62, size=len(layouts)).tolist()
        tasks = [
            partial(self._annealed, layout, int(moves_a_run * len(layout.sequence)), heat, seed)
            for layout, seed in zip(layouts, seeds, strict=True)
        ]
        for plan in self._workers.results(tasks):
            self._done += share / len(tasks)
            if plan.timing and plan.cost < self._cost:
                self._offer(plan.timing.schedule(self._problem))
            self._plans.append(plan)
            self._progress(self._done, self._cost)

    def _annealed(self, layout: Layout, moves: int, heat: float, seed: int) -> _Plan:
        layout = anneal(
            self._problem,
            layout,
            moves=moves,
            heat=heat,
            seed=seed,
            longest_cycle=self._longest,
            most_runs=self._most_runs,
            stop=self._workers.stop,
        )
        timing = zero_switch_timing(
            self._problem,
            layout.sequence,
            longest_cycle=self._longest,
            idle_pattern=layout.idle(self._problem),
        )
        return _Plan(layout, timing.cost, timing)

    def _polish(self, effort: float) -> None:
        within = partial(
            polish, longest_cycle=self._longest, most_runs=_MOST_RUNS_POLISHED, effort=effort
        )
        tasks = [
            partial(self._workers.interruptibly, partial(within, self._problem, plan.timing))
            for plan in self._cheapest(2 * math.ceil(effort / 2))
            if plan.timing
        ]
        for timing in self._workers.results(tasks):
            if timing.cost < self._cost:
                self._offer(timing.schedule(self._problem))
        self._progress(1.0, self._cost)

    def _offer(self, schedule: Schedule) -> None:
        """The timeline decides. A tie stays with the schedule that came first."""
        fits = schedule.feasible and schedule.cycle_days <= self._longest * (1 + 1e-12)
        if fits and (cost := schedule.cost) < self._cost * (1 - 1e-12):
            self.best, self._cost = schedule, cost
