"""The table of items that the kernel reads, with what their groups change."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elspkit.model.groups import SHARES, Group, joint_setup, rate_shares
from elspkit.model.problem import Problem
from elspkit.simulation.interface import ITEM

# The names by which a policy sets a share in all its groups.
JOINT_SHARES = tuple(f"joint_{share}" for share in SHARES)


@lru_cache(maxsize=256)
def item_table(problem: Problem, groups: tuple[Group, ...]) -> NDArray[Any]:
    """A read-only record for each item. Without a group, its joint values are its own."""
    table = np.zeros(len(problem), ITEM)
    for field in Problem.UNITS:
        table[field] = getattr(problem, field)
    table["partner"] = np.arange(len(problem))
    table["joint_rate"] = rate_shares(problem, groups) * problem.production_rate
    table["joint_setup_cost"], table["joint_setup_time"] = problem.setup_cost, problem.setup_time
    for group in groups:
        members = group.positions(problem)
        table["partner"][members] = np.roll(members, -1)
        days, money = joint_setup(group, problem)
        table["joint_setup_time"][members], table["joint_setup_cost"][members] = days, money
    table.flags.writeable = False
    return table
