"""Lesson 2: interference, and the common cycle."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq

from elspkit import costs
from elspkit.base.checks import Floats
from elspkit.base.errors import ElspError
from elspkit.course.judging import Judge, Slips, TryAgain, as_list, expect, expect_function
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule


def common_cycle(function: Any) -> str:
    def solve(A: Floats, H: Floats, s: Floats, rho: Floats) -> tuple[float, Slips]:
        economic, shortest = np.sqrt(A.sum() / H.sum()), s.sum() / (1 - rho.sum())
        return max(economic, shortest), {
            "That cycle balances the costs, but here the setups do not fit into it.": economic,
            "That is the shortest cycle that fits. Here a longer one is cheaper.": shortest,
            "That is the mean of the own cycles. Add up the costs first.": np.sqrt(A / H).mean(),
            "Add up A and H separately, and then divide.": np.sqrt((A / H).sum()),
            "All items share the spare time, which is 1 - sum(rho).": (s / (1 - rho)).sum(),
            "Setup time comes out of idle time while there is some: do not add it.": (
                economic + s.sum()
            ),
            "H already holds the half, so there is no 2 under the root.": economic * np.sqrt(2),
        }

    plants = (
        {"A": [40, 200], "H": [2, 0.5], "rho": [0.2, 0.3]},
        {"A": [90, 15, 310], "H": [0.3, 1.1, 0.7], "rho": [0.45, 0.1, 0.35]},
        {"A": [5, 60, 20, 8], "H": [4, 9, 0.2, 3], "rho": [0.02, 0.11, 0.05, 0.04]},
    )
    # The setup times pass each plant's point at which they take over, in small steps.
    cases = []
    for step in (0.5, 3, 0.1, 0.18, 0.2, 0.22, 0.25, 1.5, 1.75):
        for plant in plants:
            A, H, rho = (np.array(values, dtype=float) for values in plant.values())
            s = (step * np.arange(1, len(A) + 1)).round(2)
            cases.append({"A": A, "H": H, "s": s, "rho": rho})
    expect_function(function, cases, solve, "Compute T_opt and T_inf. Which one applies?")
    return "It works both when money limits the cycle and when time does."


def own_schedule(
    runs: Any, *, problem: Problem, cycle_days: float, opening_stock: Mapping[str, float]
) -> tuple[str, Schedule]:
    listed = as_list(runs, "a list of runs")
    try:
        # Times that were rounded to three decimals pass.
        schedule = Schedule(problem, listed, cycle_days, opening_stock, tolerance=1e-3)
    except ElspError as error:
        raise TryAgain(f"That is not a schedule yet: {error}.") from None
    if schedule.feasible:
        return "No runs collide, and no stock falls below zero.", schedule
    if Schedule(problem, listed, cycle_days, opening_stock, tolerance=1e-2).feasible:
        hint = "It only just misses, as if the times were rounded too far. Give three decimals."
        raise TryAgain(hint, schedule=schedule)
    hints = {
        "no run": "Every item needs a run.",
        "order": "A run is (item, setup starts, production starts, production ends).",
        "output": "A run must make a cycle's demand, d T, at the rate p. How long is that?",
        "setup": "Leave the whole setup time between a run's first two times.",
        "overlap": "A setup takes the machine too, and a run that passes the cycle's end takes it "
        "at the start of the next cycle.",
        "shortage": "For how many days does each opening stock last? Production must start by "
        "then, so make the most urgent item first.",
    }
    # All the faults are listed below the hint, which is for the one to mend first.
    kinds = {kind for kind, _ in (*schedule._machine_faults(), *schedule._stock_faults())}
    raise TryAgain(next(hints[kind] for kind in hints if kind in kinds), schedule=schedule)


def critical_utilisation(answer: Any, *, problem: Problem) -> str:
    def slack(utilisation: float) -> float:
        plant = problem.at_utilisation(utilisation)
        return float(costs.economic_cycle(plant) - costs.shortest_cycle(plant))

    right = brentq(slack, 1e-6, 1 - 1e-9)
    slips = {
        "Give a fraction, such as 0.5 for 50%.": 100 * right,
        "That is the share of time that is left for setups. Give the utilisation.": 1 - right,
        "That is the factor on demand. Give the utilisation.": right / problem.utilisation,
        "That holds T_opt fixed, but it moves with demand too.": (
            1 - problem.setup_time.sum() / float(costs.economic_cycle(problem))
        ),
    }
    expect(answer, right, slips, "Look for the utilisation at which T_opt - T_inf changes sign.")
    return "Above it the machine never idles, and an hour off a setup is worth money."


JUDGES: tuple[Judge, ...] = (common_cycle, own_schedule, critical_utilisation)
