"""Lot sizes and idle times for a fixed cyclic sequence of runs.

Run k makes enough for c_k days of demand, which takes rho_k c_k days. The gap g_k that follows is
idle time w_k >= 0 and the next run's setup. The cycle lasts T = sum(g) / (1 - rho).

Under the zero-switch rule a run starts just as its item's stock runs out, so c_k is the time from
run k to that item's next run. With C[k, j] = 1 where run j and its gap lie in that span,

    c = C (rho c + g),    and the cost per day is    (sum(A_k) + sum(H_k c_k^2)) / T.

So c is linear in w, and the cost is a convex quadratic over a linear function. Dinkelbach's method
minimises such a ratio. For a cost per day `lam`, minimising (cost per cycle - lam T) is a
non-negative least-squares problem in w. Setting `lam` to the cost found, and repeating, ends at the
global optimum under the rule. This is the fast path, which also serves setups that depend on the
sequence.

More widely, run k may open with x_k days at the demand rate, or with a backlog of y_k days:

    c + x = C (rho c + x + g) + y - y_next,     (1 - rho) T = sum(g) + sum((1 - rho_k) x_k).

It leaves z_k = (1 - rho_k) c_k - y_k days of stock, and with a backorder cost b a cycle costs

    sum(A_k) + sum(d_k (h_k z_k^2 + b_k y_k^2) / (2 (1 - rho_k))).

For a given T that is least squares over a simplex, which one non-negative least-squares problem
solves exactly. The cost per day is unimodal in T, so a line search finds its minimum.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.optimize import brentq, lsq_linear, nnls

from elspkit.base.checks import Floats, Integers
from elspkit.base.errors import ScheduleError
from elspkit.costs import best_cycle, holding_slopes
from elspkit.model.problem import Problem
from elspkit.model.rules import NO_RULES, Rules, setups
from elspkit.model.run import Run
from elspkit.model.schedule import Schedule
from elspkit.scheduling.searching import cheapest_cycle

# The least-squares problem is dense, and its time grows with the cube of the runs.
MOST_RUNS_OPTIMISED = 600


@dataclass(frozen=True)
class Timing:
    """A timed sequence, with its cost per day. Each array has one entry per run.

    `sequence` is the position of the run's item. The rest are in days: the demand that the run
    makes at full rate (c), the idle time after it (w), its slow start (x), and its backlog (y).
    """

    sequence: Integers
    cover: Floats
    idle: Floats
    cost: float
    slow: Floats | None = None
    backlog: Floats | None = None

    def schedule(self, problem: Problem, rules: Rules = NO_RULES) -> Schedule:
        """The timeline, with the first setup on day 0."""
        sequence, load = self.sequence, problem.load[self.sequence]
        setup_days = setups(problem, rules, sequence)[0]
        slow = np.zeros(len(sequence)) if self.slow is None else self.slow
        cycle = (setup_days.sum() + self.idle.sum() + (1 - load) @ slow) / problem.spare_time
        # Remove a solver's rounding, so that no lot is negative and an item's lots cover the cycle.
        cover = np.maximum(self.cover, 0)
        covered, followed = (np.bincount(sequence, days)[sequence] for days in (cover, slow))
        making = slow + load * cover * (cycle - followed) / covered
        runs = lay_out(problem, sequence, setup_days, making, self.idle)
        demand, opening = problem.demand_rate[sequence], dict[str, float]()
        if self.backlog is not None:
            for run, rate, owed in zip(runs, demand, self.backlog, strict=True):
                opening.setdefault(run.item, rate * (run.start - owed))
        slowed = {runs[k]: (slow[k], demand[k]) for k in np.flatnonzero(slow > 1e-12 * cycle)}
        return Schedule(problem, runs, cycle, opening, rules=replace(rules, slowed=slowed))


class TimingModel:
    """A sequence of item positions, to be timed. Its matrices are dense, with one row per run.

    The checked `rules` may give changeovers and a backorder cost. With `slow_starts`, spare time
    goes into starts at the demand rate, because idling is never better.
    """

    def __init__(
        self,
        problem: Problem,
        sequence: Integers,
        rules: Rules = NO_RULES,
        *,
        slow_starts: bool = False,
    ) -> None:
        self.problem, self.sequence = problem, sequence
        self._slow_starts, self._backorder_cost = slow_starts, rules.backorder_cost
        self._load, self._slopes = problem.load[sequence], holding_slopes(problem)
        setup_days, money = setups(problem, rules, sequence)
        self.next_setup, self.setup_cost = _next(setup_days), float(money.sum())
        self.shortest = float(self.next_setup.sum() / problem.spare_time)
        self.equal_lot_slope = float((self._slopes / np.bincount(sequence)).sum())

        runs = np.arange(len(sequence))
        self.spans = (runs - runs[:, None]) % len(runs) < (next_runs(sequence) - runs)[:, None]
        self._balance = np.eye(len(runs)) - self.spans * self._load
        self.cover_by_gap = np.linalg.solve(self._balance, self.spans).astype(float, copy=False)
        self.least_cover = self.cover_by_gap @ self.next_setup

    def economic_cycle(self) -> float:
        """The best cycle if lots could be equal and nothing were slowed or owed."""
        return max(self.shortest, float(np.sqrt(self.setup_cost / self.equal_lot_slope)))

    def best(self) -> Timing:
        """The best timing in the best cycle."""
        guess, runs = self.economic_cycle(), len(self.sequence)
        if not self._slow_starts and self._backorder_cost is None:
            return self.improve(np.full(runs, self._spare_days(guess) / runs), guess)
        cycle = cheapest_cycle(lambda days: self.in_cycle(days).cost, self.shortest, guess)
        return self.in_cycle(cycle)

    def with_idle(self, idle: Floats) -> Timing:
        """The timing with these idle days, in which nothing is slowed or owed."""
        cover = self.least_cover + self.cover_by_gap @ idle
        cost = _cost(self._slopes, self.sequence, self.setup_cost, cover)
        return Timing(self.sequence, cover, idle, cost)

    def improve(self, idle: Floats, cycle: float, longest_cycle: float = np.inf) -> Timing:
        """The fast path: the best timing, from a first guess of the idle days and their cycle."""
        sequence, best_idle = self.sequence, partial(self._best_idle, cycle=cycle)
        best = self.with_idle(idle)
        for _ in range(50):
            trial = self.with_idle(best_idle(best.cost))
            if not trial.cost < best.cost * (1 - 1e-12):
                break
            best = trial
        most_idle = self._spare_days(longest_cycle)
        if best.idle.sum() <= most_idle:
            return best
        if most_idle <= 1e-12 * cycle:
            return self.with_idle(np.zeros(len(sequence)))
        # A lower `lam` buys less idle time, and none at zero.
        lam = brentq(lambda lam: best_idle(lam).sum() - most_idle, 0, 2 * best.cost, rtol=1e-13)
        idle = best_idle(lam)
        return self.with_idle(idle * min(1, most_idle / max(idle.sum(), 1e-300)))

    def can_beat(self, cost: float) -> bool:
        """Whether the fast path would end below this cost per day. One of its steps tells."""
        return self.with_idle(self._best_idle(cost, self.economic_cycle())).cost < cost

    def _best_idle(self, trial_cost: float, cycle: float) -> Floats:
        """Dinkelbach's step: the idle days for `lam`. The `cycle` only scales the numbers."""
        # Each item's covers add up to T, which turns -lam T into a target for every cover.
        target_by_cost = 1 / (2 * np.bincount(self.sequence)[self.sequence] * self.equal_lot_slope)
        weights = np.sqrt(self._slopes[self.sequence] / self._slopes.max())
        shortfall = weights * (trial_cost * target_by_cost - self.least_cover)
        return cycle * _least_squares(weights[:, None] * self.cover_by_gap, shortfall / cycle)

    def in_cycle(self, cycle: float) -> Timing:
        """The best timing in a cycle of this many days, which the setups must fit into."""
        count, total = len(self.sequence), self._spare_days(cycle)
        # The unknowns are each run's share of the spare days, then its backlog in cycles. Each
        # matrix maps them to one value a run, in cycles.
        by_spare, by_backlog = self._cover_by_spare_and_backlog
        cover = np.hstack([(total * by_spare + self.least_cover[:, None]) / cycle, by_backlog])
        owed = np.eye(count, cover.shape[1], k=count)
        left = (1 - self._load)[:, None] * cover - owed
        area = self.problem.demand_rate[self.sequence] / (2 * (1 - self._load))
        rows = np.sqrt(area * self.problem.holding_cost[self.sequence])[:, None] * left
        if self._backorder_cost is not None:
            prices = area * self._backorder_cost[self.sequence]
            rows = np.vstack([rows, np.sqrt(prices)[:, None] * owed])
        scaled = rows / np.linalg.norm(rows[:, :count].mean(axis=1))
        found = _on_simplex(scaled, count)
        if (left @ found).min() < -1e-9:
            # Some run would not clear its backlog. Heavy rows tie what is left to slacks >= 0.
            ties = 1e5 * np.hstack([left, -np.eye(count)])
            tied = np.vstack([np.pad(scaled, ((0, 0), (0, count))), ties])
            found = _on_simplex(tied, count)[: len(found)]
        spare = total * found[:count]
        return Timing(
            self.sequence,
            cycle * cover @ found,
            idle=0 * spare if self._slow_starts else spare,
            cost=float(self.setup_cost / cycle + cycle * np.square(rows @ found).sum()),
            slow=spare / (1 - self._load) if self._slow_starts else None,
            backlog=None if self._backorder_cost is None else cycle * found[count:],
        )

    def _spare_days(self, cycle: float) -> float:
        return max(cycle * self.problem.spare_time - float(self.next_setup.sum()), 0)

    @cached_property
    def _cover_by_spare_and_backlog(self) -> tuple[Floats, Floats]:
        eye = np.eye(len(self.sequence))
        by_spare, by_backlog = self.cover_by_gap, eye[:, :0]
        if self._slow_starts:
            by_spare = np.linalg.solve(self._balance, self.spans - eye) / (1 - self._load)
        if self._backorder_cost is not None:
            following = next_runs(self.sequence) % len(eye)
            by_backlog = np.linalg.solve(self._balance, eye - eye[following]).astype(float)
        return by_spare, by_backlog


def zero_switch_timing(
    problem: Problem,
    sequence: Integers,
    *,
    longest_cycle: float = np.inf,
    idle_pattern: Floats | None = None,
) -> Timing:
    """The best classical timing, in a cycle no longer than allowed if its setups fit in that.

    Past `MOST_RUNS_OPTIMISED` runs it is only a runnable one: the idle time is shared out in
    proportion to `idle_pattern`, or evenly.
    """
    next_setup, spare = _next(problem.setup_time[sequence]), problem.spare_time
    guess = min(float(best_cycle(problem, np.bincount(sequence))), longest_cycle)
    cycle = max(guess, next_setup.sum() / spare)
    pattern = np.ones(len(sequence)) if idle_pattern is None else idle_pattern + 1e-12 * cycle
    idle = max(cycle * spare - next_setup.sum(), 0) * pattern / pattern.sum()
    if len(sequence) <= MOST_RUNS_OPTIMISED:
        return TimingModel(problem, sequence).improve(idle, cycle, longest_cycle)
    cover = _iterated_cover(problem, sequence, next_setup + idle, cycle)
    cost = _cost(holding_slopes(problem), sequence, problem.setup_cost[sequence].sum(), cover)
    return Timing(sequence, cover, idle, cost)


def lay_out(
    problem: Problem,
    sequence: Integers,
    setup_days: Floats,
    making: Floats,
    idle: Floats | float = 0,
) -> list[Run]:
    """Runs one after another from day 0, each followed by its idle days."""
    # A needless run can come out a rounding error below zero, which would reorder the runs.
    making = np.maximum(making, 0)
    setup_starts = np.append(0, np.cumsum(setup_days + making + idle))[:-1]
    starts = setup_starts + setup_days
    items = [problem.items[i] for i in sequence]
    return list(map(Run, items, setup_starts, starts, starts + making))


def next_runs(sequence: Integers) -> Integers:
    """For each run, the position of its item's next run, counting on into the next cycle."""
    twice = np.argsort(np.concatenate((sequence, sequence)), kind="stable")
    following = np.empty_like(twice)
    following[twice] = _next(twice)
    return following[: len(sequence)]


def _next(values: Any) -> Any:
    """`np.roll(values, -1)` in a fifth of the time, which counts in a search over orders."""
    return np.concatenate((values[1:], values[:1]))


def _cost(slopes: Floats, sequence: Integers, setup_cost: float, cover: Floats) -> float:
    cycle = cover.sum() / len(slopes)
    return float((setup_cost + slopes[sequence] @ cover**2) / cycle)


def _iterated_cover(problem: Problem, sequence: Integers, gaps: Floats, cycle: float) -> Floats:
    """Iterate c = C (rho c + g) from equal lots. Every iterate meets demand, so it can be run."""
    cover: Floats = cycle / np.bincount(sequence)[sequence]
    following, loads = next_runs(sequence), problem.load[sequence]
    for _ in range(500):
        starts = np.append(0, np.cumsum(np.tile(loads * cover + gaps, 2)))
        cover = starts[following] - starts[: len(sequence)]
    return cover


def _on_simplex(rows: Floats, count: int) -> Floats:
    """The u >= 0 with least |rows u| whose first `count` entries add up to 1.

    The objective is homogeneous, so it is exact to make the sum one more row and then rescale.
    """
    matrix = np.vstack([rows, np.arange(rows.shape[1]) < count])
    found = _least_squares(matrix, np.eye(len(matrix))[-1])
    return found / found[:count].sum()


def _least_squares(matrix: Floats, target: Floats) -> Floats:
    """The x >= 0 with least |matrix x - target|, by a second solver if the first one cycles."""
    steps = 50 * matrix.shape[1]
    try:
        return nnls(matrix, target, maxiter=steps)[0]
    except RuntimeError:
        result = lsq_linear(matrix, target, (0, np.inf), "bvls", tol=1e-14, max_iter=steps)
    if result.status < 1:
        raise ScheduleError(
            "the runs could not be timed: the least-squares problem does not settle"
        )
    return np.maximum(result.x, 0)
