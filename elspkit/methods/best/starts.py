"""Where the search starts: other methods' schedules, and cycles of many lengths."""

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.costs import best_cycle, formula_cost, priced_cycles, setup_time_price, shortest_cycle
from elspkit.methods.best.annealing import Arrangement, Limits
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.scheduling.building import sequence_positions


def most_runs_searched(problem: Problem) -> int:
    """The most runs in a cycle that the annealing starts from."""
    return max(300, 30 * len(problem))


def layout_of(schedule: Schedule) -> Arrangement:
    sequence = sequence_positions(schedule.problem, (run.item for run in schedule.runs))
    starts = np.array([run.start for run in schedule.runs])
    return Arrangement(sequence, starts, schedule.cycle_days, setup_time_price(schedule.problem))


class CycleLengths:
    """For each length of cycle, the whole frequencies nearest to the capacity bound's.

    A longer cycle loses less to rounding, but has more runs to put in order. The starts centre on
    the shortest whose formula cost is within 0.25% of the least.
    """

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem, self._longest = problem, limits.longest_cycle
        self._price = setup_time_price(problem)
        common = min(float(best_cycle(problem)), self._longest)
        # Without this floor, an item that is free to set up would get unlimited runs.
        ideal = np.maximum(priced_cycles(problem, self._price), common / 16)
        lengths: Floats = common * np.geomspace(0.5, 200, 300)
        ratios = lengths[lengths <= self._longest, None] / ideal
        frequencies = np.maximum(np.ceil(np.sqrt(0.25 + ratios**2) - 0.5), 1).astype(np.intp)
        allowed = frequencies.sum(axis=1) <= min(limits.most_runs, most_runs_searched(problem))
        allowed &= shortest_cycle(problem, frequencies) <= self._longest
        self._frequencies = np.vstack([np.ones_like(frequencies[0]), frequencies[allowed]])
        self._costs = formula_cost(problem, self._frequencies, self._cycle(self._frequencies))
        self._central = int(np.argmax(self._costs <= 1.0025 * self._costs.min()))

    @property
    def typical_runs(self) -> int:
        return int(self._frequencies[self._central].sum())

    def layouts(self, count: int, to_beat: float, random: np.random.Generator) -> list[Arrangement]:
        """Starts with equal lots at random offsets. More starts cover a wider range of lengths.

        The widest range runs from the shortest cycle whose formula cost is below `to_beat`, to
        twice the central length.
        """
        breadth = min(count / 24, 1)
        first = min(int(np.argmax(self._costs < to_beat)), self._central)
        last = min(self._central + 35, len(self._costs) - 1)  # 35 steps double the length.
        positions = self._central + breadth * (np.linspace(first, last, count) - self._central)
        chosen = (self._frequencies[round(at)] for at in random.permutation(positions))
        return [self._even(frequencies, random) for frequencies in chosen]

    def _cycle(self, frequencies: Integers) -> Floats:
        return np.minimum(best_cycle(self._problem, frequencies), self._longest)

    def _even(self, frequencies: Integers, random: np.random.Generator) -> Arrangement:
        items = np.repeat(np.arange(len(frequencies)), frequencies)
        turns = np.concatenate([(np.arange(f) + random.random()) / f for f in frequencies])
        order, cycle = np.argsort(turns), float(self._cycle(frequencies))
        return Arrangement(items[order], turns[order] * cycle, cycle, self._price)
