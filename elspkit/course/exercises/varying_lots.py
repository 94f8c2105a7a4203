"""Lesson 4: time-varying lot sizes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from elspkit import bounds, costs
from elspkit.base.checks import Floats
from elspkit.base.errors import ElspError
from elspkit.course.judging import (
    TOLERANCE,
    Judge,
    Slips,
    Trial,
    TryAgain,
    as_list,
    as_numbers,
    expect_all,
    expect_function,
)
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.scheduling.building import sequence_positions, time_sequence
from elspkit.scheduling.timing import Timing, next_runs


def cost_of_lots(function: Any) -> str:
    def solve(covers: Floats, A: float, H: float) -> tuple[float, Slips]:
        n, cycle, held = len(covers), covers.sum(), H * covers @ covers
        return (n * A + held) / cycle, {
            "That is the cost of a whole cycle. Give it per day.": n * A + held,
            "That is the cost of equal lots. Each lot has a triangle of its own.": (
                n * A / cycle + H * cycle / n
            ),
            "That is the cost per lot. Divide by the days in the cycle.": A + held / n,
            "Square each cover, and then add.": (n * A + H * cycle**2) / cycle,
            "H already holds the half.": (n * A + held / 2) / cycle,
            "Every lot pays for a setup.": (A + held) / cycle,
            "That is the mean of the lots' daily costs, but a long lot counts for more days.": (
                np.mean(A / covers + H * covers)
            ),
        }

    lots = (([4, 16], 60, 2), ([3, 5, 12], 60, 2), ([0.5, 9, 2.5, 2.5, 31], 700, 0.3))
    cases = [{"covers": np.array(days, dtype=float), "A": A, "H": H} for days, A, H in lots]
    expect_function(function, cases, solve, "A lot that covers c days costs A + H c² in all.")
    return "For a given number of lots in a cycle, only the spread of their covers adds cost."


def covers_without_idling(
    answer: Any, *, problem: Problem, sequence: Sequence[str]
) -> tuple[str, Schedule]:
    order = sequence_positions(problem, sequence)
    covers = np.array(as_numbers(answer, len(order), "the days that each run covers"))
    # spans[k, j] says whether run j lies between the start of run k and its item's next run.
    places = np.arange(len(order))
    spans = (places - places[:, None]) % len(order) < (next_runs(order) - places)[:, None]
    work, setups = spans * problem.load[order], spans @ np.roll(problem.setup_time[order], -1)
    right = np.linalg.solve(np.eye(len(order)) - work, setups).astype(float)
    trials = [Trial(f"Cover {k + 1}", covers[k], right[k], {}) for k in range(len(order))]
    expect_all(trials, _fault_of_covers(problem, order, covers, waits=work @ covers + setups))
    schedule = Timing(order, right, np.zeros(len(order)), np.nan).schedule(problem)
    return "Each run starts just as its item's stock runs out.", schedule


def _fault_of_covers(problem: Problem, order: Any, covers: Floats, *, waits: Floats) -> str:
    cycle = problem.setup_time[order].sum() / (1 - problem.utilisation)
    for item, total in zip(problem.items, np.bincount(order, covers), strict=True):
        if abs(total - cycle) > TOLERANCE * cycle:
            return (
                f"The lots of {item} cover {total:.2f} days. Each item's lots must cover one "
                "cycle, in days, and a cycle with no idle time is all its setups over 1 - rho."
            )
    worst = int(np.argmax(waits - covers))
    return (
        f"Run {worst + 1} ({problem.items[order[worst]]}) covers {covers[worst]:.2f} days. But "
        f"with your lots, its next run starts {waits[worst]:.2f} days later. A cover equals all "
        "the production and setups from that start to the next."
    )


def cheap_sequence(answer: Any, *, problem: Problem, target: float) -> tuple[str, Schedule]:
    names = answer.replace(",", " ").split() if isinstance(answer, str) else answer
    sequence = [str(name) for name in as_list(names, "the items' names, in order")]
    try:
        schedule = time_sequence(problem, sequence)
    except ElspError as error:
        raise TryAgain(f"That is not a sequence yet: {error}.") from None
    if schedule.cost < target:
        gap = schedule.cost / bounds.capacity_bound(problem) - 1
        return f"It costs {schedule.cost:.2f} per day, {gap:.1%} above the lower bound.", schedule

    own = bounds.independent_cycles(problem)
    paid = schedule.item_costs().sum(axis=1).to_numpy()
    excess = paid - 2 * costs.holding_costs(problem, own)
    i = int(excess.argmax())
    spacing = schedule.cycle_days / schedule.frequencies[problem.items[i]]
    if_even = (costs.setup_costs(problem, spacing) + costs.holding_costs(problem, spacing))[i]
    if paid[i] - if_even > excess[i] / 2:
        advice = "Its lots are uneven: spread its runs so that about as much work lies between each"
    else:
        if spacing > own[i]:
            change = "give it another run"
        elif schedule.frequencies[problem.items[i]] > 1:
            change = "take one of its runs away"
        else:
            change = "lengthen the cycle, with more runs of the items that want short cycles"
        advice = f"It is made every {spacing:.0f} days, and its own cycle is {own[i]:.0f}: {change}"
    raise TryAgain(
        f"It costs {schedule.cost:.2f} per day, and the target is {target:g}. Item "
        f"{problem.items[i]} is furthest above its own least cost, by {excess[i]:.2f}. {advice}.",
        schedule=schedule,
    )


JUDGES: tuple[Judge, ...] = (cost_of_lots, covers_without_idling, cheap_sequence)
