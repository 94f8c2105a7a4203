"""Random problems, a second way to cost a schedule, and the public names."""

import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import elspkit
from elspkit import Problem

ROOT = Path(__file__).parents[1]


def public_names():
    """Every name in an `__all__`, by its import path."""
    found = pkgutil.walk_packages(elspkit.__path__, "elspkit.")
    modules = [elspkit, *(import_module(each.name) for each in found)]
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in modules
        for name in getattr(module, "__all__", ())
    }


def random_problem(seed, items, utilisation, zeros=False):
    random = np.random.default_rng(seed)
    demand, share = random.uniform(10, 1000, items), random.uniform(0.05, 1, items)
    values = {
        "setup_cost": 10 ** random.uniform(0.5, 2.5, items),
        "holding_cost": 10 ** random.uniform(-4, -2, items),
        "setup_time": random.uniform(0.05, 1, items),
    }
    if zeros:
        # The first item keeps a holding cost and a setup time, so that an optimum exists.
        for field, column in values.items():
            column[
                (random.random(items) < 0.4) & ((np.arange(items) > 0) | (field == "setup_cost"))
            ] = 0
    rate = demand / (share * utilisation / share.sum())
    return Problem(demand_rate=demand, production_rate=rate, **values)


def problems(most_items=6, zeros=False, least_items=1):
    return st.builds(
        random_problem,
        st.integers(0, 10**6),
        st.integers(least_items, most_items),
        st.floats(0.1, 0.99),
        st.just(zeros),
    )


def sampled_cost(schedule, steps=40_000):
    """The cost from cumulative output sampled on a fine grid, with the least stock that will do."""
    problem, cycle = schedule.problem, schedule.cycle_days
    origin = schedule.runs[0].setup_start
    days = origin + (np.arange(steps) + 0.5) * cycle / steps
    total = 0
    for i, item in enumerate(problem.items):
        runs = [run for run in schedule.runs if run.item == item]
        times = np.append(days, [run.start for run in runs])
        made = sum(np.clip(times, run.start, run.end) - run.start for run in runs)
        level = problem.production_rate[i] * made - problem.demand_rate[i] * times
        total += problem.holding_cost[i] * (level[:steps].mean() - level.min())
        total += problem.setup_cost[i] * len(runs) / cycle
    return total
