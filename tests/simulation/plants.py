"""Schedules that are hard to follow."""

from functools import cache

from elspkit import Problem, solve


@cache
def heavy_load():
    """One item takes 80% of the machine's time."""
    costs = {"setup_cost": 200, "setup_time": 0.25, "holding_cost": 0.01}
    plant = Problem(demand_rate=[800, 100], production_rate=1000, **costs)
    return solve(plant, "common-cycle").schedule


@cache
def one_group():
    """Four items that are only ever made together."""
    costs = {"setup_cost": 100, "setup_time": 0.2, "holding_cost": 0.01}
    plant = Problem(demand_rate=[100] * 4, production_rate=800, **costs)
    return solve(plant, "joint-runs", groups="1+2+3+4", effort=0.02).schedule
