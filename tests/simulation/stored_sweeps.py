"""The calls whose checkpoints lie in tests/data/simulation_release/, with their old settings."""

import numba
import numpy as np

import elspkit
from elspkit.simulation import FixedCycle, idle, make, sweep

PROBLEM = elspkit.load("bomberger")
HEAVY = elspkit.Problem(
    demand_rate=[800, 100], production_rate=1000, setup_cost=200, setup_time=0.25, holding_cost=0.01
)
LIGHT = HEAVY.replace(production_rate=4000)
SCHEDULES = {
    "light": elspkit.Schedule(LIGHT, [("1", 0, 0.25, 4.25), ("2", 5, 5.25, 5.75)], 20),
    "heavy": elspkit.Schedule(HEAVY, [("1", 0, 0.25, 16.25), ("2", 17, 17.25, 19.25)], 20),
    "shifted": elspkit.Schedule(LIGHT, [("2", 3, 3.25, 3.75), ("1", 18, 18.25, 22.25)], 20),
}
REORDER = 5.0


@numba.njit
def is_due(cover):
    return cover < REORDER


@numba.vectorize
def doubled(days):
    return 2 * days


def own(items, machine, cover=15):
    i = items.cover.argmin()
    return make(i, doubled(cover) * items[i].demand_rate) if is_due(items[i].cover) else idle()


def resume(name, folder, **changes):
    """Each has two chunks, except for `demand`, which has three."""
    follower = FixedCycle(safety=2, recover=False)
    options = {"warm_up": 0, "checkpoint": folder} | changes
    if name in ("own", "cycle"):  # format 1
        schedule = elspkit.solve(PROBLEM, "common-cycle").schedule
        policy = own if name == "own" else follower.replace(schedule=schedule)
        return sweep(PROBLEM, policy, {"days": [60, 90]}, replications=4, **options)
    if name == "demand":  # format 3, with a variation of 1 and a history that is not the plant's
        demands = {
            "poisson": "poisson",
            "cut": "normal",
            "history": np.array([[900, 0], [500, 90]]),
        }
        return sweep(LIGHT, "fransoo", {"demand": demands}, variation=1, replications=2, **options)
    axes = {"schedule": {"light": SCHEDULES["light"], name: SCHEDULES[name]}}  # format 2
    options |= {"replications": 2, "chunk_size": 2, "opening_stock": "policy"}
    return sweep(SCHEDULES[name].problem, follower, axes, **options)
