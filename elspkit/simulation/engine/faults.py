"""The impossible actions of a policy: a code for each in the kernel, and its words in an error."""

from collections.abc import Sequence
from typing import Any

from elspkit.base.checks import Floats
from elspkit.simulation.compiling import jitable
from elspkit.simulation.interface import ALONE, IDLE, MOST_DECISIONS_A_DAY

NO_SUCH_ITEM, NO_GROUP, NOTHING_TO_MAKE, NOT_LATER, STUCK = range(1, 6)


@jitable
def fault_of(action: Any, table: Any, accounts: Any, time: float) -> int:
    """The code of what is wrong with the action, or 0."""
    if action.kind == IDLE:
        return 0 if action.limit > time else NOT_LATER
    if not 0 <= action.item < len(table):
        return NO_SUCH_ITEM
    if action.kind != ALONE and table[action.item].partner == action.item:
        return NO_GROUP
    return 0 if action.limit > accounts[action.item].stock else NOTHING_TO_MAKE


def describe(code: int, item: int, limit: float, names: Sequence[str], stock: Floats) -> str:
    if code == NO_SUCH_ITEM:
        return f"chose position {item}, and the items stand at 0 to {len(names) - 1}"
    if code == NO_GROUP:
        return f"chose to make item {names[item]!r} jointly, and it is in none of its groups"
    if code == NOTHING_TO_MAKE:
        return (
            f"chose to make item {names[item]!r} up to {limit:g} units, which is not above "
            f"its stock of {stock[item]:g}. Return idle() to make nothing"
        )
    if code == NOT_LATER:
        return f"chose to idle until time {limit:g}, which is not later"
    return f"had made {MOST_DECISIONS_A_DAY:,} decisions in one day: its steps are tiny"
