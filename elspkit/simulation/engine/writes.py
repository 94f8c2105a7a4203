"""Notice what a user's policy writes to `items` and `machine`, where only `memory` is its own.

Both lie in one buffer, whose words are compared before and after each call of the policy.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from elspkit.base.errors import warn
from elspkit.simulation.compiling import jitable
from elspkit.simulation.interface import ITEM, MACHINE

# The comparison takes as long as the simulation, so later replications go without it.
WATCHED_REPLICATIONS = 128


def layout(items: int) -> np.dtype[Any]:
    return np.dtype([("items", ITEM, (items,)), ("machine", MACHINE)], align=True)


@jitable
def remember(words: Any, before: Any) -> None:
    for k in range(len(before)):
        before[k] = words[k]


@jitable
def mark_changes(words: Any, before: Any, written: Any) -> None:
    for k in range(len(before)):
        if before[k] != words[k]:
            written[k] = -1


def warn_of_writes(labels: Sequence[str], written: Any, items: int) -> None:
    """`written` has a row for each policy, with all bits set in each word that it changed."""
    marks, found = written.view(layout(items)), defaultdict(list)
    for part in ("items", "machine"):
        for field in (name for name in marks[part].dtype.names if name != "memory"):
            for label in dict.fromkeys(labels[s] for s in marks[part][field].nonzero()[0]):
                found[label].append(f"{part}.{field}")
    for label, names in found.items():
        warn(
            f"the policy {label} writes to {', '.join(names)}, which does not change the "
            "simulated plant: only items.memory and machine.memory can be written"
        )
