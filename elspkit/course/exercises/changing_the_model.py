"""Lesson 6: facility hours, coproduction, shortages, and an audit."""

from collections.abc import Mapping
from math import floor, log10, sqrt
from typing import Any

import pandas as pd

from elspkit.course.judging import (
    Judge,
    Trial,
    TryAgain,
    as_list,
    as_number,
    as_numbers,
    expect,
    expect_all,
)
from elspkit.model.problem import Problem
from elspkit.variants.facility_cost import compare_hours
from elspkit.variants.part_grouping import Pair, plan


def price_range(answer: Any, *, daily_costs: pd.Series, hours: int) -> str:
    low, high = sorted(as_numbers(answer, 2, "the lowest and the highest price of an hour"))
    others = daily_costs.drop(hours)
    break_even = (others - daily_costs[hours]) / (hours - others.index)
    lowest, highest = break_even[others.index > hours].max(), break_even[others.index < hours].min()
    trials = []
    for end, value, right in (("lowest", low, lowest), ("highest", high, highest)):
        slips = {
            "Compare the cost of one more hour with what it saves.": daily_costs[hours] / hours,
            "That is the other end of the range. Are your days one hour off?": (
                lowest + highest - right
            ),
        }
        trials.append(Trial(f"Your {end} price", value, right, slips))
    advice = (
        "At the lowest price, a longer day costs just as much in total. At the highest, a shorter "
        "day does."
    )
    expect_all(trials, advice)
    return "An hour is worth opening for as long as it saves more than it costs."


def joint_setup_limit(answer: Any, *, pair: Pair) -> str:
    alone, jointly = plan(pair, 0), plan(pair, 1)
    # Only the joint runs' cost moves with their setup cost, and it does so with the square root.
    setup = pair.joint_setup * (pair.setup_a + pair.setup_b)
    joint_runs = float(2 * setup / jointly["cycle_joint"])
    rest = float(jointly["cost"]) - joint_runs
    growth = (float(alone["cost"]) - rest) / joint_runs
    share = float(pair.joint_setup)
    right = share * growth**2
    slips = {
        "Give it as a share of the two setup costs.": right * float(pair.setup_a + pair.setup_b),
        "Give a fraction, such as 0.5 for 50%.": 100 * right,
        "The joint runs' cost grows with the square root of their setup cost.": share * growth,
        "That is the share that we assumed. How far may it rise?": share,
    }
    expect(answer, right, slips, "Find the share at which both ends of the curve are level.")
    return "Above that share, the formula prefers separate runs. A schedule may still gain."


def backorder_price(answer: Any, *, saving: float) -> str:
    kept = 1 - saving
    slips = {
        "The cost goes with the square root of b / (h + b).": kept / (1 - kept),
        "That is b / (h + b). Solve it for b / h.": kept**2,
        "The cost falls by the saving, and not to it.": saving**2 / (1 - saving**2),
        "That is h / b. Turn it over.": (1 - kept**2) / kept**2,
        "Take the square, and not the root, of both sides.": sqrt(kept) / (1 - sqrt(kept)),
    }
    advice = "With K = b / h, the cost falls to the root of K / (K + 1) of what it was."
    expect(answer, kept**2 / (1 - kept**2), slips, advice)
    return f"The price is that {1 - kept**2:.0%} of all units are delivered late."


def misprints(answer: Any, *, printed: pd.DataFrame, problem: Problem, hourly_cost: float) -> str:
    if isinstance(answer, Mapping):
        answer = answer.items()
    named = {_cell(cell, printed) for cell in as_list(answer, "a list of (hours, column) pairs")}
    recomputed = compare_hours(problem, printed.index, hourly_cost)
    wrong = set()
    for hours, row in printed.iterrows():
        for column in ("cycle_days", "setup", "holding", "facility", "total"):
            value = recomputed[column][hours]
            # Cycles are printed to three digits, and costs as whole numbers.
            last_digit = 10 ** (floor(log10(value)) - 2) if column == "cycle_days" else 1
            if abs(row[column] - value) > 1.5 * last_digit:
                wrong.add((hours, column))
    if innocent := named - wrong:
        hours, column = min(innocent)
        raise TryAgain(
            f"At {hours:g} hours, `{column}` agrees with the model, to one in the last printed "
            "digit. If its row does not add up, another cell is to blame."
        )
    if missed := wrong - named:
        hint = (
            "Does each row add up?"
            if any(column != "cycle_days" for _, column in missed)
            else "Sums cannot test the cycles: compare them with the recomputed ones."
        )
        raise TryAgain(f"You have found {len(named)} of {len(wrong)}. {hint}")
    return "Those are all. Now see whether they change the paper's conclusion."


def _cell(cell: Any, printed: pd.DataFrame) -> tuple[float, str]:
    parts = as_list(cell, "a pair (hours, column) for each cell, in a list")
    parts.sort(key=lambda part: isinstance(part, str))  # The column may come first.
    if len(parts) != 2 or as_number(parts[0]) not in printed.index or str(parts[1]) not in printed:
        raise TryAgain(
            f"{cell!r} is not a cell of the table. Give its hours, and one of the columns "
            f"{', '.join(printed.columns)}."
        )
    return as_number(parts[0]), str(parts[1])


JUDGES: tuple[Judge, ...] = (price_range, joint_setup_limit, backorder_price, misprints)
