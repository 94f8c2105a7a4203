"""The compiled controller of `FixedCycle`: whose turn it is, and how much to make.

Run k of the schedule leaves its item with the base stock B_k, safety stock included. The run starts
at its planned time, or as soon after as it can. It is skipped if its lot would be under `least_lot`
times the planned one. There are three ways to size a lot.

`TO_BASE_STOCK`, for a schedule without joint runs: produce until the stock is B_k.

`FOR_PLANNED_END`, for one with joint runs: the lot is what leaves B_k at the run's planned end, at
mean demand, so that a late run does not grow and delay the next. The run ends at the stock that its
lot should reach. But at a rate r under 2 d it ends by the clock, on the nearest morning, because an
error in the stock would move that end by d / (r - d) days for each day of demand.

`FIXED_LOT`: the lot is the planned one, plus what the stock is below plan as the run starts. That
stock includes the part of the morning's demand that would not yet have left, had it flowed evenly.
The whole lot is made, whatever demand comes meanwhile. Under steady demand this repeats the
schedule exactly, where the other two let runs end late. It serves every schedule that they cannot
follow, and every recovery.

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

TO_BASE_STOCK, FOR_PLANNED_END, FIXED_LOT = range(3)
# `values` begin with these. The simulation's day 0 is the day ENTRY of the cycle, FIRST is the row
# to begin with, and a recovery lasts until the day RECOVERY.
ROWS, CYCLE, SIZING, ENTRY, FIRST, RECOVERY, HEAD = range(7)
# Each item's can-order level in units follows, then its safety stock in days, and then a row per
# lot. A joint run has a lot for each member, and _LOTS is the number in the row's run.
_ITEM, _START, _END, _LEVEL, _LEAST, _LOTS, _ONLY_JOINT, _WIDTH = range(8)
_MOST_SPREAD = 1 / 3
_INSTANT = 1e-9  # days
# Demand leaves a day at a time, so a recovery allows this margin in each of its forecasts.
_SPARE_DAYS = 1.0


def next_run(items: Any, machine: Any, values: Any) -> Action:
    """`machine.memory` counts the lots that have had their turn."""
    recovering = machine.time < values[RECOVERY]
    sizing = FIXED_LOT if recovering else values[SIZING]
    while True:
        turn = int(machine.memory + values[FIRST])
        run, lap_begins = _row(items, values, turn)
        if recovering:
            machine.delay = max(machine.time - lap_begins - run[_START], 0.0)
        lap_begins += machine.delay
        due, urgent = lap_begins + run[_START], -1
        wait = due - machine.time if due > machine.time + _INSTANT * recovering else 0.0
        if recovering:
            _note_shortfalls(items, machine, values, turn)
            urgent = _most_urgent(items, values, run, wait)
            if urgent >= 0 and not _is_in(run, urgent):
                days = items[urgent].memory + _SPARE_DAYS
                return _fixed_lot(items, ALONE, urgent, days * items[urgent].demand_rate)
        if wait > 0 and urgent < 0:
            return idle(due)
        if sizing == TO_BASE_STOCK:
            machine.memory += 1
            i = int(run[_ITEM])
            if items[i].stock < run[_LEVEL] - run[_LEAST]:
                joint = partners_below(items, i, values[HEAD:])
                return Action(JOINT if joint else ALONE, i, run[_LEVEL], False)
            continue

        days_to_end = lap_begins + run[_END] - machine.time
        if sizing == FIXED_LOT:
            days_to_end = wait + run[_END] - run[_START] - _rest_of_day(machine.time)
        needy, lead, units, top_up = _needs(items, run, days_to_end)
        if top_up > 0:
            return _fixed_lot(items, ALONE, lead, top_up)
        machine.memory += run[_LOTS]
        if recovering:
            _note_shortfalls(items, machine, values, turn + int(run[_LOTS]))
        if needy and not (recovering and _can_skip(items, run)):
            kind = JOINT if needy > 1 or partners_below(items, lead, values[HEAD:]) else ALONE
            if sizing == FIXED_LOT:
                return _fixed_lot(items, kind, lead, units)
            return _lot_by_stock(items, machine.time, kind, lead, units)


def is_made(items: Any, machine: Any, values: Any) -> bool:
    """Whether this morning is the nearest to the end that the item's `memory` holds."""
    return machine.time + 0.5 >= items[machine.making].memory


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
def _fixed_lot(items: Any, kind: int, i: int, units: float) -> Action:
    items[i].memory = np.inf
    # The engine wants a level above the present stock, even for the smallest lot.
    return Action(kind, i, np.nextafter(items[i].stock + units, np.inf), True)


@jitable
def _lot_by_stock(items: Any, time: float, kind: int, i: int, units: float) -> Action:
    item = items[i]
    rate = item.joint_rate if kind == JOINT else item.production_rate
    days = units / rate + (item.joint_setup_time if kind == JOINT else item.setup_time)
    rise, item.memory = max(units - item.demand_rate * days, 1e-6 * units), np.inf
    if rate < 2 * item.demand_rate:
        rise, item.memory = units, time + days
    return Action(kind, i, item.stock + rise, False)


@jitable
def _note_shortfalls(items: Any, machine: Any, values: Any, turn: int) -> None:
    """Put in each item's `memory` the days of safety stock that it would lack at its next run."""
    now = machine.time - machine.delay + _rest_of_day(machine.time)
    for later in range(turn + int(values[ROWS]) - 1, turn - 1, -1):
        lot, lap_begins = _row(items, values, later)
        i = int(lot[_ITEM])
        setup = items[i].joint_setup_time if lot[_LOTS] > 1 else items[i].setup_time
        days = lap_begins + lot[_START] + setup - now
        items[i].memory = days + values[HEAD + len(items) + i] - items[i].cover


@jitable
def _can_skip(items: Any, run: Any) -> bool:
    for member in range(int(run[_LOTS])):
        if items[int(run[_WIDTH * member + _ITEM])].memory > 0:
            return False
    return True


@jitable
def _is_in(run: Any, i: int) -> bool:
    for member in range(int(run[_LOTS])):  # noqa: SIM110  Numba has no `any`.
        if run[_WIDTH * member + _ITEM] == i:
            return True
    return False


@jitable
def _most_urgent(items: Any, values: Any, run: Any, wait: float) -> int:
    """The item that will run out first, if it cannot wait for the next decision. Otherwise -1."""
    chosen, least, work = -1, np.inf, 0.0
    for i in range(len(items)):
        item = items[i]
        slack = item.cover - item.setup_time - min(values[HEAD + len(items) + i], 0.0)
        short = item.memory > _SPARE_DAYS
        if short:
            work += item.setup_time + item.memory * item.demand_rate / item.production_rate
        if (short or (wait == 0 and _is_in(run, i))) and slack < least:
            chosen, least = i, slack
    next_decision = 1.0 if wait > 0 else run[_END] - run[_START]
    return chosen if least < next_decision + work / 2 + _SPARE_DAYS else -1
