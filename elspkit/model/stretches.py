"""The stretches of a cycle that a chart marks: work on an item, collisions and shortages."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from elspkit.base.checks import Floats
from elspkit.model.run import Run
from elspkit.model.stock_path import with_crossings, within_cycle

# The items that a run makes.
Members = Callable[[Run], tuple[str, ...]]


class Stretch(NamedTuple):
    """What happens to an item, from one day of the cycle to another."""

    kind: str
    item: str
    first: float
    last: float


def work(
    runs: Iterable[Run], members: Members, slowed: Mapping[Run, tuple[float, float]], cycle: float
) -> Iterator[Stretch]:
    """Each setup and each stretch of production, in two parts if it crosses the cycle's end."""
    for run in runs:
        spans = {"setup": (run.setup_start, run.start)}
        if len(members(run)) > 1:
            spans["joint production"] = (run.start, run.end)
        elif run in slowed:
            at_full_rate = run.start + slowed[run][0]
            spans["slower rate"] = (run.start, at_full_rate)
            spans["production"] = (at_full_rate, run.end)
        else:
            spans["production"] = (run.start, run.end)
        for item in members(run):
            for kind, span in spans.items():
                yield from (Stretch(kind, item, *part) for part in within_cycle(*span, cycle))


def collisions(
    runs: Iterable[Run], members: Members, cycle: float, slack: float
) -> Iterator[Stretch]:
    """Where several runs want the machine for more than `slack` days."""
    events = []
    for run in runs:
        first = min(run.setup_start, run.start)
        # A run that outlasts the cycle meets its own repetition.
        for lap in (first, first + cycle):
            for left, right in within_cycle(lap, run.end, cycle):
                if right > left:
                    events += [(left, True, members(run)), (right, False, members(run))]
    wanting: list[tuple[str, ...]] = []
    since = 0.0
    for day, begins, items in sorted(events):
        if len(wanting) > 1 and day - since > slack:
            for item in sorted(set().union(*wanting)):
                yield Stretch("collision", item, since, day)
        if begins:
            wanting.append(items)
        else:
            wanting.remove(items)
        since = day


def shortages(item: str, days: Floats, stock: Floats, slack: float, repeats: bool) -> list[Stretch]:
    """When an item is short by more than `slack` units, in the first cycle in which it ever is."""
    kind = "short"
    loss = stock[0] - stock[-1]
    if repeats and stock.min() >= -slack and loss > slack:
        kind = "short in a later cycle"
        stock = stock - loss * ((stock.min() + slack) // loss + 1)
    days, stock = with_crossings(days, stock, np.zeros(len(days) - 1))
    found: list[Stretch] = []
    for k in np.flatnonzero(np.minimum(stock[:-1], stock[1:]) < -slack):
        first, last = days[k : k + 2]
        if found and found[-1].last == first:
            first = found.pop().first
        found.append(Stretch(kind, item, first, last))
    return found
