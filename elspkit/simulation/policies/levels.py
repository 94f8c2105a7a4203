"""An (s, S) policy for each item, with the machine given to the most urgent one.

Levels are in days of mean demand. With the cover c_i = I_i / d_i, item i is due when c_i <= r_i.
The due item with the least c_i - r_i is made up to S_i, and the machine idles if none is due. The
run is joint, up to S*_i, if every other member j of its group has c_j <= b_j.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from elspkit.base.checks import Floats
from elspkit.model.groups import Group, as_groups
from elspkit.model.problem import Problem
from elspkit.simulation.interface import ALONE, JOINT, Action, idle, partners_below
from elspkit.simulation.policies.base import (
    BasePolicy,
    Conditions,
    Controller,
    item_values,
    of_members,
)
from elspkit.simulation.policies.groups import item_table
from elspkit.simulation.policies.target_cycles import target_cycles

_FIELDS = ("reorder", "up_to", "joint_up_to", "join_below")


@dataclass(frozen=True, eq=False, kw_only=True)
class Levels(BasePolicy):
    """An (s, S) policy: each item has a reorder level s and an order-up-to level S.

    The item furthest below its reorder level is made next, and the machine idles if none is below.
    Each level is in days of mean demand: one number for all items, a list, or a mapping by name.
    With backorders it may be negative. The defaults are only a start for `tune`.

    Parameters
    ----------
    reorder : float, list or mapping, optional
        s, the stock at which an item is due. By default its setup time, plus a day, plus the
        longest run of any item.
    up_to : float, list or mapping, optional
        S, the stock at which its run ends. By default `reorder` plus the peak stock of its own
        economic cycle.
    groups : Group, str or a list of them, optional
        Items that can share a run, as in ["2+3", "8+9"].
    joint_up_to : float, list or mapping, optional
        The same as `up_to`, for a joint run that the item triggers. By default from the group's
        cycle.
    join_below : float, list or mapping, optional
        The can-order level: a run is joint if each other member of the due item's group has at most
        this stock. By default halfway from `reorder` to the lower of the two default order-up-to
        levels.

    Examples
    --------
    >>> from elspkit import load, simulate
    >>> runs = simulate(load("bomberger"), Levels(reorder=5, up_to={"7": 200}), replications=2)
    >>> runs.scenario.item()
    'levels'
    """

    reorder: Any = None
    up_to: Any = None
    groups: Any = ()
    joint_up_to: Any = None
    join_below: Any = None

    _SIGNED = _FIELDS

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", as_groups(self.groups))

    @property
    def label(self) -> str:
        return " ".join(["levels", *(group.name for group in self.groups)])

    def tunable(self, problem: Problem, conditions: Conditions | None = None) -> dict[str, Any]:
        levels: dict[str, Any] = dict(zip(_FIELDS, self._levels(problem), strict=True))
        joint = {name: of_members(levels.pop(name), self.groups, problem) for name in _FIELDS[2:]}
        return levels | joint if self.groups else levels

    def plan(self, problem: Problem, conditions: Conditions) -> Controller:
        levels = self._levels(problem)
        units = levels * problem.demand_rate
        values = np.concatenate((levels[0], *units[1:]))
        return Controller(_most_overdue, None, values, units[1] / 2)

    def _levels(self, problem: Problem) -> Floats:
        wait, peak, joint_peak = _defaults(problem, self.groups)
        reorder = item_values("reorder", self.reorder, problem, wait, signed=True)
        levels, rises = [reorder], (peak, joint_peak, np.minimum(peak, joint_peak) / 2)
        for name, rise in zip(_FIELDS[1:], rises, strict=True):
            given = getattr(self, name)
            levels.append(item_values(name, given, problem, reorder + rise, signed=True))
        return np.array(levels)


@lru_cache(maxsize=256)
def _defaults(problem: Problem, groups: tuple[Group, ...]) -> tuple[Floats, Floats, Floats]:
    """The default reorder level, and the peak stock alone and jointly, all in days of demand."""
    cycles = target_cycles(problem, groups=groups)
    alone = np.array([cycles[item] for item in problem.items])
    jointly = alone.copy()
    for group in groups:
        jointly[group.positions(problem)] = cycles[group.name]
    wait = problem.setup_time + 1 + np.max(problem.setup_time + alone * problem.load)
    joint_load = problem.demand_rate / item_table(problem, groups)["joint_rate"]
    return wait, alone * (1 - problem.load), jointly * (1 - joint_load)


def _most_overdue(items: Any, machine: Any, values: Any) -> Action:
    """`values` has a row of items for each of `_FIELDS`: the first in days, the rest in units."""
    n, action, least = len(items), idle(np.inf), np.inf
    for i in range(n):
        slack = items[i].cover - values[i]
        if slack <= 0 and slack < least:
            joint = partners_below(items, i, values[3 * n :])
            level = values[(2 if joint else 1) * n + i]
            if items[i].stock < level:
                action, least = Action(JOINT if joint else ALONE, i, level, False), slack
    return action
