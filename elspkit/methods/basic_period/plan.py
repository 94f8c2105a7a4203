"""A basic period with its multipliers, and the schedule that follows from them.

The plan repeats after lcm(k_i) periods. It is feasible without repair if its equal lots can be
placed at equal spacing. For that, the work must fit on average, and any two runs together must fit
into gcd(k_i, k_j) periods. Otherwise its frequencies are kept and the runs are retimed.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.methods.basic_period.multipliers import (
    FULL,
    nearest_power_of_two,
    period_cost,
    run_days,
)
from elspkit.model.problem import Problem
from elspkit.scheduling.building import equal_lots, frequency_solution, stated_solution
from elspkit.scheduling.packing import pack, run_lengths, worst_overlap
from elspkit.solution import Solution

_MOST_LISTED, _MOST_PACKED, _MOST_RETIMED = 20_000, 5_000, 200
# A cycle that is too long to list is cut to one of these numbers of periods. Each multiplier must
# then divide that number, so the more divisors it has, the less the multipliers change.
_RICH_IN_DIVISORS = (5040, 2520, 1680, 840, 720, 360, 240, 120, 60, 24, 12, 4, 2, 1)


class Slots(NamedTuple):
    """The machine time kept for each item: from day `offsets[i]`, every `moduli[i]` periods."""

    moduli: Integers
    offsets: Floats


class BasicPeriodPlan(NamedTuple):
    """A basic period in days, and a multiplier for each item. The lots need not fit.

    A method that has already placed the runs gives their `slots`, which prove that they do.
    """

    period: float
    multipliers: Integers
    slots: Slots | None = None

    def cost(self, problem: Problem) -> float:
        return period_cost(problem, self.multipliers, self.period)


def plan_solution(
    problem: Problem, method: str, plan: BasicPeriodPlan, *, seed: int, notes: Iterable[str] = ()
) -> Solution:
    """The plan's formula cost, whether it is feasible without repair, and a schedule."""
    listed = " ".join(map(str, plan.multipliers[:30]))
    if len(problem) > 30:
        listed += " ..."
    stated = (f"Basic period {plan.period:.5g} days, multipliers {listed}.", *notes)
    slots, settled = (plan.slots, True) if plan.slots else _search_slots(problem, plan)
    if slots is None:
        return _repaired(problem, method, plan, settled, seed, stated)

    multipliers = _listable(plan.multipliers, slots.moduli)
    if (multipliers != plan.multipliers).any():
        stated += (
            f"The plan runs, but repeats only after {_runs(plan.multipliers):,} runs. The "
            "schedule lowers some multipliers, so that it repeats sooner.",
        )
    periods = math.lcm(*multipliers.tolist())
    schedule = equal_lots(problem, periods // multipliers, slots.offsets, periods * plan.period)
    return stated_solution(problem, method, schedule, plan.cost(problem), stated)


def _runs(multipliers: Integers) -> int:
    """The number of runs after which the plan repeats."""
    periods = math.lcm(*multipliers.tolist())
    return sum(periods // multiplier for multiplier in multipliers.tolist())


def _frequencies(multipliers: Integers) -> Integers:
    return np.lcm.reduce(multipliers) // multipliers


def _search_slots(problem: Problem, plan: BasicPeriodPlan) -> tuple[Slots | None, bool]:
    """Slots for equal lots, or None; and False if the search gave up without an answer."""
    period, multipliers, _ = plan
    lengths = run_days(problem, multipliers, period) / period
    if (lengths / multipliers).sum() > FULL or worst_overlap(multipliers, lengths, np.gcd) > 1e-11:
        return None, True
    if _runs(multipliers) > _MOST_PACKED:
        return None, False
    frequencies = _frequencies(multipliers)
    cycle = period * np.lcm.reduce(multipliers)
    offsets, settled = pack(frequencies, run_lengths(problem, frequencies, cycle))
    return (None if offsets is None else Slots(multipliers, offsets * cycle)), settled


def _repaired(
    problem: Problem,
    method: str,
    plan: BasicPeriodPlan,
    settled: bool,
    seed: int,
    notes: tuple[str, ...],
) -> Solution:
    """The solution for a plan without slots: its frequencies, with time-varying lot sizes."""
    multipliers = plan.multipliers
    finding = "These lots collide on the machine" if settled else "The search found no packing"
    repair = "keeps the frequencies and retimes the runs"
    if _runs(multipliers) > _MOST_RETIMED and (multipliers & (multipliers - 1)).any():
        repair = (
            f"rounds the multipliers to powers of two: {_runs(multipliers):,} runs per cycle are "
            "too many to retime"
        )
        multipliers = nearest_power_of_two(multipliers.astype(float))
    solution = frequency_solution(problem, method, _frequencies(multipliers), seed=seed)
    remarks = [f"{finding}. The schedule {repair}."] if solution.feasible else solution.notes
    return replace(
        solution,
        formula_cost=plan.cost(problem),
        runs_as_stated=False if settled else None,
        notes=(*notes, *remarks),
    )


def _listable(multipliers: Integers, moduli: Integers) -> Integers:
    """The multipliers, lowered if need be until the cycle has few enough runs to list.

    Each stays a multiple of its modulus, so the shorter runs still fit their slots.
    """
    lowered, choices = multipliers, np.arange(1, multipliers.max() + 1)[:, None]
    for rich in _RICH_IN_DIVISORS:
        if _runs(lowered) <= _MOST_LISTED:
            break
        periods = math.lcm(rich, *moduli.tolist())
        allowed = (periods % choices == 0) & (choices % moduli == 0) & (choices <= multipliers)
        lowered = (choices * allowed).max(axis=0)
    return lowered
