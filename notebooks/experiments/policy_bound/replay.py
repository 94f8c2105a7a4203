"""Checks against the simulator: two cases in which a policy should attain the bound."""

from typing import Any, NamedTuple

import numpy as np

from elspkit import Problem, simulate
from elspkit.simulation import Policy, idle, make, make_jointly, summary
from policy_bound.bound import policy_bound, programmes_for

WARM_UP = 480


class Check(NamedTuple):
    """Costs per day: the bound, its policy's simulated mean, and the 95% interval's half-width."""

    bound: float
    simulated: float
    half_width: float


def check_item(
    problem: Problem,
    item: str,
    *,
    variation: float = 0.1,
    demand: str = "normal",
    days: int = 24_000,
    replications: int = 32,
    seed: int = 0,
) -> Check:
    """Compare the bound for one item without setup time with its policy in the simulator.

    Parameters
    ----------
    problem : Problem
        Where the item's figures come from.
    item : str
        Its name.
    variation, demand, days, replications, seed
        As in `simulate`. The days follow a warm-up of 480.
    """
    plant = _copies(problem, item, ["a"])
    return _check(plant, [], variation, demand, days=days, replications=replications, seed=seed)


def check_pair(
    problem: Problem,
    item: str,
    *,
    variation: float = 0.1,
    demand: str = "normal",
    days: int = 24_000,
    replications: int = 32,
    seed: int = 0,
) -> Check:
    """Compare the bound for a pair of twins with its policy in the simulator.

    The twins are two copies of one item, without setup time, which meet the same demand each day.
    Their stocks stay equal in joint runs, so that they act as one item, and the bound should be
    tight. The item must use less than half of the machine. Parameters are those of `check_item`.
    """
    plant = _copies(problem, item, ["a", "b"])
    size = {"days": days, "replications": replications, "seed": seed}
    return _check(plant, ["a+b"], variation, demand, **size)


def _copies(problem: Problem, item: str, names: list[str]) -> Problem:
    one = problem.select([item])
    figures: dict[str, Any] = {field: getattr(one, field)[0] for field in Problem.UNITS}
    figures["setup_time"] = 0.0
    return Problem(items=names, **figures)


def _check(plant: Problem, pairs: list[str], variation: float, demand: str, **size: Any) -> Check:
    bound = policy_bound(plant, pairs, variation=variation, demand=demand)

    # Twins that are always made jointly each act as this item, given the default shares of a half.
    one = plant.select(["a"])
    one = one.replace(
        production_rate=one.production_rate / len(plant), setup_cost=one.setup_cost / len(plant)
    )
    (programme,), _ = programmes_for(one, [], variation, demand)
    programme.solve(np.array([[one.setup_cost[0], 0.0]]), 1e-7 * bound.cost)
    continued, started, _ = programme.decisions
    policy = Policy(
        _follow,
        interrupt=_every_morning,
        groups=pairs,
        step=programme.step,
        continued=continued[1] * programme.step,
        started=started[0] * programme.step,
    )

    options = {"warm_up": WARM_UP, "progress": False, **size}
    drawn = simulate(one, "levels", variation=variation, demand=demand, paths=True, **options)
    same_demand = np.repeat(drawn["daily_demand"].values, len(plant), axis=2)
    result = summary(simulate(plant, policy, demand=same_demand, **options)).iloc[0]
    return Check(bound.cost, result["total"] / size["days"], result["total_ci"] / size["days"])


def _follow(items: Any, machine: Any, step: float, continued: Any, started: Any) -> Any:
    """Act as at the nearest level of the grid. `item.memory` is 1 while a run is due or going."""
    item, evening = items[0], np.floor(machine.time) + 1
    level = min(int(item.stock / step + 0.5), len(started) - 1)
    rate, up_to = item.joint_rate, np.inf
    if item.memory and machine.time == evening - 1:  # A run is in progress in the morning.
        if continued[level] < rate * (1 - 1e-9):
            item.memory, up_to = 0, level * step + continued[level]
            if continued[level] == 0:
                return idle(machine.time + 1e-9)
    elif not item.memory:
        if started[level] == 0:
            return idle()
        item.memory = 1
        start = evening - (level * step + started[level] - item.stock) / rate
        if start > machine.time:
            return idle(start)
    return make(0, up_to) if len(items) == 1 else make_jointly(0, up_to)


def _every_morning(items: Any, machine: Any) -> bool:
    """Have `_follow` asked again. A run that it continues needs no new setup."""
    return True
