"""Seeded results of `FixedCycle` that release d3e9122 stored in tests/data/simulation_release.

Run from a checkout of that release with that folder as its argument, this script writes them, and
a checkpoint of a plant whose results have since been corrected. With `shifted` as a second argument
it writes only a checkpoint that came from release 09ffbd8. Never write them with a later release.
"""

import sys
from pathlib import Path

import numpy as np

import elspkit
from elspkit.simulation import PAPER_READING, FixedCycle, simulate, sweep

FOLDER = Path(__file__).parents[1] / "data/simulation_release"
HEAVY = elspkit.Problem(
    demand_rate=[800, 100], production_rate=1000, setup_cost=200, setup_time=0.25, holding_cost=0.01
)
LIGHT = HEAVY.replace(production_rate=4000)
SCHEDULES = {
    "light": elspkit.Schedule(LIGHT, [("1", 0, 0.25, 4.25), ("2", 5, 5.25, 5.75)], 20),
    "heavy": elspkit.Schedule(HEAVY, [("1", 0, 0.25, 16.25), ("2", 17, 17.25, 19.25)], 20),
    "shifted": elspkit.Schedule(LIGHT, [("2", 3, 3.25, 3.75), ("1", 18, 18.25, 22.25)], 20),
}
OPTIONS = {
    "default": {"seed": 1},
    "own stock": {"opening_stock": "policy", "variation": 0.3},
    "paper": {"reading": PAPER_READING, "backorders": True},
}


def results():
    found = {}
    for name in ("bomberger", "pairs"):
        schedule = elspkit.load_solution(FOLDER / f"{name}.json").schedule
        for case, options in OPTIONS.items():
            runs = simulate(schedule.problem, FixedCycle(schedule), replications=3, **options)
            found[f"{name}, {case}"] = runs.cost.values
    return found


def resume(name, folder):
    """Two chunks: one of a schedule whose results stay, and one of this schedule."""
    schedules = {"light": SCHEDULES["light"], name: SCHEDULES[name]}
    call = {"replications": 2, "chunk_size": 2, "opening_stock": "policy", "checkpoint": folder}
    return sweep(SCHEDULES[name].problem, FixedCycle(), {"schedule": schedules}, **call)


if __name__ == "__main__":
    FOLDER, *shifted = map(Path, sys.argv[1:])
    if shifted:
        resume("shifted", FOLDER / "checkpoint_shifted")
        sys.exit()
    pairs = {"method": "joint-runs", "groups": ["2+3", "5+6", "8+9"]}
    for name, dataset, options in (
        ("bomberger", "bomberger", {}),
        ("pairs", "bomberger-valencia", pairs),
    ):
        solution = elspkit.solve(elspkit.load(dataset), **options)
        elspkit.save_solution(solution, FOLDER / f"{name}.json")
    np.savez_compressed(FOLDER / "d3e9122.npz", **results())
    resume("heavy", FOLDER / "checkpoint_heavy")
