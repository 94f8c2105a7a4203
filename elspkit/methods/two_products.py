"""Two products: Saipe, Boctor, Goyal, and Lee & Danusaputro (Kakish 1995, chapter 4).

Item 1 is the one with the shorter own cycle. In three of the methods it is made n times in a cycle
of T days, and item 2 once. The lot of item 1 that must outlast item 2's run covers at least

    y = (s_1 + s_2 + rho_2 T) / (1 - rho_1)  days.

If y <= T / n, the lots can be equal. Otherwise the other n - 1 share the rest, and the cost per day
is

    (n A_1 + A_2 + H_1 (y^2 + (T - y)^2 / (n - 1))) / T + H_2 T.

No method looks beyond the n that is best if the lots never collide, or beyond 128.
"""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from elspkit.base.checks import Floats
from elspkit.costs import best_cycle, economic_cycle, holding_slopes, shortest_cycle
from elspkit.methods.basic_period.loading import reserved_plan
from elspkit.methods.basic_period.multipliers import nearest_whole, own_cycles
from elspkit.methods.basic_period.plan import plan_solution
from elspkit.methods.segerstedt import WIDEST_SPREAD
from elspkit.model.problem import Problem
from elspkit.model.run import Run
from elspkit.model.schedule import Schedule
from elspkit.scheduling.timing import zero_switch_timing
from elspkit.solution import Solution


class _Lots(NamedTuple):
    """The days that each lot of item 1 covers, the longest first, and the formula cost."""

    cost: float
    covers: Floats


def saipe(problem: Problem, seed: int) -> Solution:
    """Saipe (1977): equal lots and no setup times, so n <= (1 - rho_1) / rho_2."""
    fast, slow, most = _roles(problem)
    runs = int(min(most, (1 - problem.load[fast]) / problem.load[slow] * (1 + 1e-12)))
    return _solution(problem, "saipe", _best_lots(problem, runs, setup_times=False))


def goyal_1984(problem: Problem, seed: int) -> Solution:
    """Goyal (1984): one longer lot and no setup times. We try each n, in place of his search."""
    return _solution(problem, "goyal-1984", _best_count(problem, setup_times=False))


def lee_danusaputro(problem: Problem, seed: int) -> Solution:
    """Lee & Danusaputro (1989): one longer lot, with setup times."""
    return _solution(problem, "lee-danusaputro", _best_count(problem, setup_times=True))


def boctor(problem: Problem, seed: int) -> Solution:
    """Boctor (1982): equal lots every k_1 and k_2 periods, for all coprime pairs up to 128.

    The two then meet in some period, so they fit exactly if s_1 + s_2 + sum(rho_i k_i w) <= w.
    """
    pairs = np.indices((WIDEST_SPREAD, WIDEST_SPREAD)).reshape(2, -1).T + 1
    setup_days, spare = problem.setup_time.sum(), 1 - pairs @ problem.load
    fits = (np.gcd(*pairs.T) == 1) & (spare > (0 if setup_days else -1e-12))
    pairs, shortest = pairs[fits], setup_days / np.maximum(spare[fits], 1e-300)
    periods = np.maximum(economic_cycle(problem, 1 / pairs), shortest)
    cycles = pairs * periods[:, None]
    best = (1 / cycles @ problem.setup_cost + cycles @ holding_slopes(problem)).argmin()
    plan = reserved_plan(problem, pairs[best], float(periods[best]))
    return plan_solution(problem, "boctor", plan, seed=seed)


def _roles(problem: Problem) -> tuple[int, int, int]:
    """The positions of items 1 and 2, and the best n if their lots never collide."""
    cycles = own_cycles(problem)
    fast, slow = np.argsort(cycles, kind="stable")
    with np.errstate(divide="ignore"):
        return fast, slow, int(nearest_whole(cycles[slow] / cycles[fast]))


def _best_count(problem: Problem, *, setup_times: bool) -> _Lots:
    counts = range(1, _roles(problem)[2] + 1)
    options = (_best_lots(problem, runs, setup_times=setup_times) for runs in counts)
    return min(options, key=lambda lots: lots.cost)


def _best_lots(problem: Problem, runs: int, *, setup_times: bool) -> _Lots:
    """The best cycle and lots for n runs. With no setup costs, it is the shortest that fits."""
    fast, slow, _ = _roles(problem)
    frequencies = np.where(np.arange(2) == fast, runs, 1)
    slopes, setup_cost = holding_slopes(problem), frequencies @ problem.setup_cost
    # y = fixed + share T
    fixed = setup_times * problem.setup_time.sum() / (1 - problem.load[fast])
    share = problem.load[slow] / (1 - problem.load[fast])
    timed = setup_times or not setup_cost
    cycle = (best_cycle if timed else economic_cycle)(problem, frequencies)
    covers = np.full(runs, cycle / runs)
    if runs > 1 and fixed + share * cycle > cycle / runs:
        numerator = setup_cost + slopes[fast] * fixed**2 * runs / (runs - 1)
        slope = slopes[slow] + slopes[fast] * (share**2 + (1 - share) ** 2 / (runs - 1))
        cycle = max(np.sqrt(numerator / slope), timed * shortest_cycle(problem, frequencies))
        longest = fixed + share * cycle
        covers = np.append(longest, np.full(runs - 1, max(cycle - longest, 0) / (runs - 1)))
    cost = (setup_cost + slopes[fast] * covers @ covers) / cycle + slopes[slow] * cycle
    return _Lots(float(cost), covers)


def _solution(problem: Problem, method: str, lots: _Lots) -> Solution:
    fast, slow, _ = _roles(problem)
    covers, cycle, setups = lots.covers, lots.covers.sum(), problem.setup_time
    starts = setups[fast] + covers.cumsum() - covers
    ends = starts + problem.load[fast] * covers
    runs = list(map(Run, repeat(problem.items[fast]), starts - setups[fast], starts, ends))
    start = ends[0] + setups[slow]
    runs.append(Run(problem.items[slow], ends[0], start, start + problem.load[slow] * cycle))
    schedule, notes = Schedule(problem, runs, cycle), []
    if not (as_stated := schedule.feasible):
        notes.append("The plan leaves no time for the setups, so the runs are retimed.")
        sequence = np.insert(np.full(len(covers), fast), 1, slow)
        schedule = zero_switch_timing(problem, sequence).schedule(problem)
    return Solution(
        problem=problem,
        method=method,
        formula_cost=lots.cost,
        schedules=[schedule] if schedule else [],
        runs_as_stated=as_stated,
        notes=tuple(notes),
    )
