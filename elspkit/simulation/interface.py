"""What a policy sees, and what it may answer. Built-in and users' policies share this interface.

A policy is a function `choose(items, machine, ...)`, asked whenever the machine is free. It returns
`make(...)`, `make_jointly(...)` or `idle(...)`. A second function, `interrupt`, may be asked each
morning of a run whether to end it early. `Policy` describes the fields of both records.
"""

from typing import Any, NamedTuple

import numba
import numpy as np

from elspkit.simulation.compiling import jitable

ITEM = np.dtype(
    [
        ("stock", "f8"),
        ("cover", "f8"),
        ("memory", "f8"),
        ("partner", "i8"),
        ("demand_rate", "f8"),
        ("production_rate", "f8"),
        ("setup_cost", "f8"),
        ("setup_time", "f8"),
        ("holding_cost", "f8"),
        ("shortage_cost", "f8"),
        ("joint_rate", "f8"),
        ("joint_setup_cost", "f8"),
        ("joint_setup_time", "f8"),
        ("joint_up_to", "f8"),
    ],
    align=True,
)
MACHINE = np.dtype(
    [
        ("time", "f8"),
        ("making", "i8"),
        ("joint", "?"),
        ("started", "f8"),
        ("memory", "f8"),
        ("delay", "f8"),  # a second memory, in which `FixedCycle` keeps how late its clock is
    ],
    align=True,
)

# The kinds of action. A joint run ends when the chosen item reaches its level, or when the first
# or the last member of the group does.
IDLE, ALONE, JOINT, JOINT_UNTIL_FIRST, JOINT_UNTIL_LAST = range(5)


class Action(NamedTuple):
    """A policy's answer. `limit` is a stock level for a run, and a time for idling.

    With `fixed_lot` the level falls with the stock as demand leaves, so the lot keeps its size.
    """

    kind: int
    item: int
    limit: float
    fixed_lot: bool


# All threads and replications share a scenario's parameters, so a policy must not write to them.
_VALUES = numba.types.Array(numba.float64, 1, "C", readonly=True)
_ARGUMENTS = (numba.from_dtype(ITEM)[::1], numba.from_dtype(MACHINE), _VALUES)
CHOOSE = numba.typeof(Action(0, 0, 0.0, False))(*_ARGUMENTS)  # type: ignore[no-untyped-call]
INTERRUPT = numba.boolean(*_ARGUMENTS)

# A policy that is asked more often than this makes no headway, and is stopped.
MOST_DECISIONS_A_DAY = 10_000


@jitable
def make(item: int, up_to: float) -> Action:
    """A policy's answer: set up for one item, and make it until its stock reaches a level.

    Parameters
    ----------
    item : int
        The item's position in the problem, from 0.
    up_to : float
        The order-up-to level, in units. It must be above the item's present stock.

    Returns
    -------
    Action
        For the policy to return. `Policy` has an example.
    """
    return Action(ALONE, item + 0, float(up_to), False)  # Adding 0 widens a short integer.


@jitable
def make_jointly(item: int, up_to: float) -> Action:
    """A policy's answer: make an item's whole group, until that item's stock reaches a level.

    Parameters
    ----------
    item : int
        The position of an item in one of the policy's `groups`.
    up_to : float
        That item's order-up-to level, in units. It must be above its present stock.

    Returns
    -------
    Action
        For the policy to return.
    """
    return Action(JOINT, item + 0, float(up_to), False)


@jitable
def idle(until: float = np.inf) -> Action:
    """A policy's answer: make nothing for now. The machine loses its setup.

    Parameters
    ----------
    until : float, optional
        When to be asked again, in days since the start. It must be later than `machine.time`.
        The policy is asked next morning in any case.

    Returns
    -------
    Action
        For the policy to return.
    """
    return Action(IDLE, 0, float(until), False)


@jitable
def partners_below(items: Any, item: int, levels: Any) -> bool:
    """Tell a policy whether the rest of an item's group is low enough to join its run.

    Parameters
    ----------
    items : record array
        The policy's first argument.
    item : int
        The item's position.
    levels : array of float
        A stock level in units for every item of the problem.

    Returns
    -------
    bool
        True if the item is in a group, and no other member's stock is above its level.
    """
    if len(levels) < len(items):
        raise IndexError("partners_below needs a level for every item")
    other = items[item].partner
    while other != item:
        if items[other].stock > levels[other]:
            return False
        other = items[other].partner
    return bool(items[item].partner != item)
