"""Time a sequence of kinds of run with the compiled kernel, and lay it out as a schedule."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from elspkit.base.checks import Floats
from elspkit.base.errors import ScheduleError
from elspkit.costs import require_finite_optimum
from elspkit.model.groups import require_fit
from elspkit.model.problem import Problem
from elspkit.model.run import Run
from elspkit.model.schedule import Schedule
from elspkit.scheduling.joint.kernel import time_runs
from elspkit.scheduling.joint.kinds import MOST_RUNS, Kinds
from elspkit.scheduling.searching import Order

__all__ = ["Timer"]

_ROUGH, _EXACT = 2e-5, 1e-9
# `length` is a first guess. An item is not `balanced` if its balance follows from another member's.
_RUN = np.dtype([(name, np.float64) for name in ("setup_cost", "setup_time", "slope", "length")])
_ITEM = np.dtype([("day_of_stock", np.float64), ("balanced", np.float64)])
Records = NDArray[np.void]


class Timed(NamedTuple):
    """A sequence with its cost per day. `starts` and `lengths` are shares of the cycle."""

    cost: float
    sequence: Order
    cycles_per_day: float
    starts: Floats
    lengths: Floats


class Timer:
    """Times many sequences of one plant. A sequence lists its runs' kinds by position.

    Parameters
    ----------
    kinds : Kinds
        The plant's items and groups.
    """

    def __init__(self, kinds: Kinds) -> None:
        self.kinds = kinds
        self._tables: dict[frozenset[int], tuple[Records, Records] | None] = {}

    def time(
        self, sequence: Order, to_beat: float = math.inf, *, exact: bool = False
    ) -> Timed | None:
        """The best timing, or None if these runs cannot meet demand or beat that cost."""
        present = frozenset(sequence)
        if present not in self._tables:
            self._tables[present] = self._first_guess(present)
        if (tables := self._tables[present]) is None:
            return None
        (by_kind, items), order = tables, np.array(sequence)
        runs, covers = by_kind.take(order), self.kinds.covers.take(order, axis=0)
        runs["length"] /= np.bincount(order)[order]
        cost, *times = time_runs(runs, covers, items, to_beat, _EXACT if exact else _ROUGH)
        return Timed(cost, sequence, *times) if cost < to_beat else None  # type: ignore[arg-type]

    def schedule(self, timed: Timed) -> Schedule:
        """The timeline, with the first setup on day 0."""
        kinds, cycle, sequence = self.kinds, 1 / timed.cycles_per_day, list(timed.sequence)
        setups = kinds.setup_time[sequence]
        starts = (timed.starts - timed.starts[0]) * cycle + setups[0]
        names = [kinds.names[kind] for kind in sequence]
        runs = map(Run, names, starts - setups, starts, starts + timed.lengths * cycle)
        return Schedule(kinds.problem, runs, cycle, rules=kinds.rules)

    def _first_guess(self, present: frozenset[int]) -> tuple[Records, Records] | None:
        """The kernel's tables, with shares of time in which just these kinds meet all demand."""
        kinds = self.kinds
        joint = [kind for kind in kinds.groups if kind in present]
        balanced, is_free = np.ones(len(kinds.problem)), []
        for kind in joint:
            only_joint = [i for i in kinds.families[kind] if i not in present]
            balanced[only_joint[1:]] = 0
            is_free.append(not only_joint)
        # Where every member is also made alone, any extent that leaves time for setups will do.
        for extent in (0.5, 0.01, np.where(np.isin(joint, kinds.quicker), 1 - 1e-6, 1e-6)):
            shares = kinds.time_shares(joint, np.where(is_free, extent, 1))
            if shares.sum() < 1 and present == set(np.flatnonzero(shares)):
                by_kind = [kinds.setup_cost, kinds.setup_time, kinds.slopes, shares]
                return _records(_RUN, *by_kind), _records(_ITEM, kinds.day_of_stock, balanced)
        return None


def time_joint_sequence(problem: Problem, names: list[str], groups: Any) -> Schedule:
    """`time_sequence`, for a sequence in which some names are those of groups."""
    kinds = Kinds(problem, groups)
    require_fit(problem, kinds.rules.groups)
    require_finite_optimum(problem)
    if unknown := set(names) - set(kinds.names):
        raise ScheduleError(f"{min(unknown)!r} is neither an item nor one of the groups")
    if len(names) > MOST_RUNS:
        raise ScheduleError(f"the sequence has {len(names)} runs, and the limit is {MOST_RUNS}")
    timer, sequence = Timer(kinds), tuple(map(kinds.names.index, names))
    if names and (timed := timer.time(sequence, exact=True)):
        return timer.schedule(timed)
    needed = np.flatnonzero(kinds.time_shares([k for k in kinds.groups if k in sequence]))
    if absent := set(needed) - set(sequence):
        raise ScheduleError(f"item {kinds.names[min(absent)]!r} needs a run of its own")
    raise ScheduleError("these runs cannot make just the demand, with time left for setups")


def _records(kind: np.dtype[np.void], *columns: Floats) -> Records:
    return np.column_stack(columns).view(kind).ravel()
