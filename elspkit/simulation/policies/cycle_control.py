"""The compiled controller of `FixedCycle`: whose turn it is, and how much to make.

Run k of the schedule leaves its item with the base stock B_k, safety stock included. The run starts
at its planned time, or as soon after as it can. It is skipped if its lot would be under `least_lot`
times the planned one.

The lot is the planned one, plus what the stock is below plan as the run starts. That stock includes
the part of the morning's demand that would not yet have left, had it flowed evenly. The whole lot
is made, whatever demand comes meanwhile. Under steady demand this repeats the schedule exactly.

A joint run makes the lot of the member that needs the longest, among those with no run of their own
if there are any: the others catch up in their own runs, which is quicker. If only one member needs
a lot, it is made alone, which keeps the others' stocks from drifting upwards. In a group of three
or more that is too rare. There, a member is first topped up alone if it needs a third of a run more
than one that has no run of its own.

During a recovery, a run is skipped if its items keep their safety stocks until their next turn. An
item that would fall over a day short of that before its turn is at risk. The one with the least
stock is made when it can wait no longer: by an early start if its run is next, and otherwise by an
extra run, which makes its shortfall and a day's demand. It can wait while its stock covers its
setup, the time to the next decision, half of the work for all items at risk, and a day. Afterwards
the clock is put back by the time that the machine is then behind.
"""

from typing import Any

import numpy as np

from elspkit.simulation.compiling import jitable
from elspkit.simulation.interface import ALONE, JOINT, Action, idle, partners_below

# `values` begin with these. The simulation's day 0 is the day ENTRY of the cycle, FIRST is the row
# to begin with, and a recovery lasts until the day RECOVERY.
ROWS, CYCLE, ENTRY, FIRST, RECOVERY, HEAD = range(6)
# Each item's can-order level in units follows, then its safety stock in days, and then a row per
# lot. A joint run has a lot for each member, and _LOTS is the number in the row's run. The same
# item's next lot is _TO_NEXT rows further on.
_ITEM, _START, _END, _LEVEL, _LEAST, _LOTS, _ONLY_JOINT, _TO_NEXT, _WIDTH = range(9)
_MOST_SPREAD = 1 / 3
_INSTANT = 1e-9  # days
# Demand leaves a day at a time, so a recovery allows this margin in each of its forecasts.
_SPARE_DAYS = 1.0


def next_run(items: Any, machine: Any, values: Any) -> Action:
    """`machine.memory` counts the lots that have had their turn.

    During a recovery, an item's `memory` holds the planned day on which its next output begins.
    """
    recovering = machine.time < values[RECOVERY]
    if recovering and machine.time == 0:
        turn = int(machine.memory + values[FIRST])
        for later in range(turn + int(values[ROWS]) - 1, turn - 1, -1):
            _note_next_output(items, values, later)
    while True:
        turn = int(machine.memory + values[FIRST])
        run, lap_begins = _row(items, values, turn)
        if recovering:
            machine.delay = max(machine.time - lap_begins - run[_START], 0.0)
        due = lap_begins + machine.delay + run[_START]
        wait = due - machine.time if due > machine.time + _INSTANT else 0.0
        urgent = _most_urgent(items, machine, values, run, wait) if recovering else -1
        if urgent >= 0 and not _is_in(run, urgent):
            days = _shortfall(items, machine, values, urgent) + _SPARE_DAYS
            return _lot(items, ALONE, urgent, days * items[urgent].demand_rate)
        if wait > 0 and urgent < 0:
            return idle(due)

        days_to_end = wait + run[_END] - run[_START] - _rest_of_day(machine.time)
        needy, lead, units, top_up = _needs(items, run, days_to_end)
        if top_up > 0:
            return _lot(items, ALONE, lead, top_up)
        machine.memory += run[_LOTS]
        if recovering:
            for member in range(int(run[_LOTS])):
                next_lot = turn + member + int(run[_WIDTH * member + _TO_NEXT])
                _note_next_output(items, values, next_lot)
        if needy and not (recovering and _can_skip(items, machine, values, run)):
            kind = JOINT if needy > 1 or partners_below(items, lead, values[HEAD:]) else ALONE
            return _lot(items, kind, lead, units)


@jitable
def _row(items: Any, values: Any, turn: int) -> tuple[Any, float]:
    """The table from this lot on, and the day on which its cycle begins if nothing is late."""
    laps, k = divmod(turn, int(values[ROWS]))
    return values[HEAD + 2 * len(items) + _WIDTH * k :], laps * values[CYCLE] - values[ENTRY]


@jitable
def _rest_of_day(time: float) -> float:
    return np.floor(time) + 1 - time


@jitable
def _needs(items: Any, run: Any, days_to_end: float) -> tuple[int, int, float, float]:
    """How many members need a lot, the one that sets its size, that size, and any top-up first."""
    needy, lead, greatest, lead_rate, least = 0, 0, (-1.0, 0.0), 0.0, np.inf
    for member in range(int(run[_LOTS])):
        lot = run[_WIDTH * member :]
        item = items[int(lot[_ITEM])]
        rate = item.joint_rate if run[_LOTS] > 1 else item.production_rate
        days = (lot[_LEVEL] + item.demand_rate * days_to_end - item.stock) / rate
        if lot[_ONLY_JOINT]:
            least = min(least, max(days, 0.0))
        if days * (rate - item.demand_rate) > lot[_LEAST]:
            needy += 1
            if (lot[_ONLY_JOINT], days) > greatest:
                lead, greatest, lead_rate = int(lot[_ITEM]), (lot[_ONLY_JOINT], days), rate
    spread = greatest[1] - least
    apart = run[_LOTS] > 2 and needy > 1 and spread > _MOST_SPREAD * (run[_END] - run[_START])
    return needy, lead, greatest[1] * lead_rate, spread * lead_rate if apart else 0.0


@jitable
def _lot(items: Any, kind: int, i: int, units: float) -> Action:
    # The engine wants a level above the present stock, even for the smallest lot.
    return Action(kind, i, np.nextafter(items[i].stock + units, np.inf), True)


@jitable
def _note_next_output(items: Any, values: Any, turn: int) -> None:
    lot, lap_begins = _row(items, values, turn)
    item = items[int(lot[_ITEM])]
    setup = item.joint_setup_time if lot[_LOTS] > 1 else item.setup_time
    item.memory = lap_begins + lot[_START] + setup


@jitable
def _shortfall(items: Any, machine: Any, values: Any, i: int) -> float:
    """The days of safety stock that the item would lack as its next output begins."""
    next_morning = np.floor(machine.time) + 1
    days = items[i].memory + machine.delay - next_morning
    return days + values[HEAD + len(items) + i] - items[i].cover


@jitable
def _can_skip(items: Any, machine: Any, values: Any, run: Any) -> bool:
    for member in range(int(run[_LOTS])):
        if _shortfall(items, machine, values, int(run[_WIDTH * member + _ITEM])) > 0:
            return False
    return True


@jitable
def _is_in(run: Any, i: int) -> bool:
    for member in range(int(run[_LOTS])):  # noqa: SIM110  Numba has no `any`.
        if run[_WIDTH * member + _ITEM] == i:
            return True
    return False


@jitable
def _most_urgent(items: Any, machine: Any, values: Any, run: Any, wait: float) -> int:
    """The item that will run out first, if it cannot wait for the next decision. Otherwise -1."""
    chosen, least, work = -1, np.inf, 0.0
    for i in range(len(items)):
        item = items[i]
        slack = item.cover - item.setup_time - min(values[HEAD + len(items) + i], 0.0)
        shortfall = _shortfall(items, machine, values, i)
        short = shortfall > _SPARE_DAYS
        if short:
            work += item.setup_time + shortfall * item.demand_rate / item.production_rate
        if (short or (wait == 0 and _is_in(run, i))) and slack < least:
            chosen, least = i, slack
    next_decision = 1.0 if wait > 0 else run[_END] - run[_START]
    return chosen if least < next_decision + work / 2 + _SPARE_DAYS else -1
