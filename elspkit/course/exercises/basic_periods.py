"""Lesson 3: basic periods, powers of two and feasibility."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import floor, gcd, log, log2
from typing import Any

import numpy as np
import pandas as pd

from elspkit.course.judging import (
    Judge,
    Slips,
    TryAgain,
    as_number,
    as_numbers,
    call,
    described,
    expect_function,
)
from elspkit.model.problem import Problem
from elspkit.model.run import Run
from elspkit.model.schedule import Schedule


def power_of_two(function: Any) -> str:
    def solve(own_cycle: float, period: float) -> tuple[float, Slips]:
        ratio = own_cycle / period
        exponent, below = round(log2(ratio)), 2.0 ** floor(log2(ratio))
        right = 2 ** max(exponent, 0)
        return right, {
            "A multiplier is at least 1.": 2.0**exponent,
            "The rung below is not always cheapest, nor the nearest in days. Cost depends on "
            "the ratio of two cycles, so round the logarithm.": below,
            "The rung above is not always cheapest, nor the nearest in per cent. Compare the "
            "costs of the two rungs, or round the logarithm.": 2 * below,
            "`log` is the natural logarithm. Use `log2`.": 2 ** max(round(log(ratio)), 0),
            "That is the exponent. Return the multiplier itself.": exponent,
            "That is the cycle in days. Return the multiplier.": right * period,
            "The multiplier must be one of 1, 2, 4, 8 and so on.": round(ratio),
        }

    cases = [{"own_cycle": own, "period": 10} for own in (75, 29, 53, 115, 10, 4, 27.5)]
    # Just below and just above each switch, which tells every other way of rounding apart.
    for period, rung, ratio in product((10, 3, 0.5), (1, 2, 4, 8, 16, 32, 0.25), (1.405, 1.42)):
        cases.append({"own_cycle": round(period * rung * ratio, 4), "period": period})
    expect_function(function, cases, solve, "Round log2(own_cycle / period) to a whole number.")
    return "The switch from k to 2k comes at 1.41 k periods, and not at 1.5 k."


def two_items_fit(function: Any) -> str:
    hints: dict[tuple[int, float, int, float], str] = {
        (8, 2, 8, 3): "They have one cycle, and it has room for both.",
        (4, 3, 8, 4): "Together they need more than all of the machine's time.",
        (6, 1.5, 10, 1.5): "The machine has time enough, and so has the shorter cycle. But in "
        "steps of how many days does the distance between their starts change?",
        (12, 2, 18, 3): "Neither cycle divides the other, and they need not. What divides both?",
        (4, 1, 8, 3): "One run may start just as the other ends.",
        (7, 0.75, 9, 0.5): "What is the greatest common divisor of these cycles?",
    }
    # Runs that just fit, and runs that just do not, for every kind of pair of cycles.
    for first, second in product((6, 8, 15, 16, 21, 40), repeat=2):
        divisor = gcd(first, second)
        for share, extra in product((0.25, 0.75), (0, 0.25)):
            values = (first, share * divisor, second, (1 - share) * divisor + extra)
            hints.setdefault(values, "Add the two conditions on the offset. What is left?")
    for values, hint in hints.items():
        case = dict(zip(("cycle_1", "run_1", "cycle_2", "run_2"), values, strict=True))
        result = call(function, case)
        if not isinstance(result, int | np.integer | np.bool_) or result not in (0, 1):
            raise TryAgain(f"Return True or False, and not {result!r}.")
        if result != (values[1] + values[3] <= gcd(values[0], values[2])):
            raise TryAgain(f"For {described(case)}, you return {result}. {hint}")
    return "For two items the test is exact. With more, every pair can pass and the whole fail."


def load_periods(
    first_periods: Any, *, problem: Problem, multipliers: Sequence[int], period: float
) -> tuple[str, Schedule]:
    counts = np.asarray(multipliers)
    firsts = _first_periods(first_periods, dict(zip(problem.items, counts, strict=True)))
    lengths = problem.setup_time + problem.load * counts * period
    loads, runs = np.zeros(counts.max()), []
    # With powers of two and frequent items first, an item starts at the same time in each period.
    for i in np.argsort(counts, kind="stable"):
        for place in range(firsts[i], len(loads), counts[i]):
            day = place * period + loads[place]
            runs.append(Run(problem.items[i], day, day + problem.setup_time[i], day + lengths[i]))
            loads[place] += lengths[i]
    schedule = Schedule(problem, runs, len(loads) * period)
    if loads.max() <= period * (1 + 1e-9):
        return f"The fullest period holds {loads.max():.2f} of {period:.2f} days.", schedule
    fullest, emptiest = loads.argmax(), loads.argmin()
    crowd = [problem.items[i] for i in np.flatnonzero((fullest % counts == firsts) & (counts > 1))]
    raise TryAgain(
        f"Period {fullest} holds {loads[fullest]:.2f} days of work, and is {period:.2f} days long. "
        f"Of its items, {', '.join(crowd)} could move. Period {emptiest} is the emptiest, with "
        f"{loads[emptiest]:.2f} days.",
        schedule=schedule,
    )


def _first_periods(answer: Any, multipliers: Mapping[str, int]) -> list[int]:
    if not isinstance(answer, Mapping | pd.Series):
        in_order = as_numbers(answer, len(multipliers), "each item's first period")
        answer = dict(zip(multipliers, in_order, strict=True))
    given = {str(item): as_number(first) for item, first in answer.items()}
    if unknown := given.keys() - multipliers.keys():
        raise TryAgain(f"There is no item {min(unknown)}.")
    for item, count in multipliers.items():
        if item not in given:
            raise TryAgain(f"Item {item} has no first period.")
        if given[item] not in range(count):
            raise TryAgain(
                f"Item {item} has the multiplier {count}, so its first period is a whole number "
                f"from 0 to {count - 1}, and not {given[item]:g}."
            )
    return [int(given[item]) for item in multipliers]


JUDGES: tuple[Judge, ...] = (power_of_two, two_items_fit, load_periods)
