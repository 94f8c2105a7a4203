"""The hot loop: one machine, day by day. It knows no policy, and calls each through a pointer.

Demand comes each morning. Within the day time is continuous: the machine idles, sets up, produces
or is under repair, and stock is piecewise linear. The same source runs uncompiled, for debugging.
"""

from typing import Any

import numba
import numpy as np

from elspkit.simulation.compiling import jitable
from elspkit.simulation.disruptions import BREAKDOWNS, SETUPS, exponential, setup_factor
from elspkit.simulation.engine.accounts import (
    ACCOUNT,
    close_accounts,
    meet_demand,
    open_accounts,
    receive,
    release,
    show_stock,
)
from elspkit.simulation.engine.faults import STUCK, fault_of
from elspkit.simulation.engine.output import IDLE_TIME, REPAIR_TIME, RUNS
from elspkit.simulation.engine.pointers import caller
from elspkit.simulation.engine.writes import mark_changes, remember
from elspkit.simulation.interface import (
    ALONE,
    CHOOSE,
    IDLE,
    INTERRUPT,
    ITEM,
    JOINT_UNTIL_FIRST,
    JOINT_UNTIL_LAST,
    MACHINE,
    MOST_DECISIONS_A_DAY,
)

_ask_to_choose, _ask_to_interrupt = caller(CHOOSE), caller(INTERRUPT)
OPTIONS = np.dtype(
    [
        ("backorders", "?"),
        ("repeat_costs", "?"),
        ("repeat_takes_time", "?"),
        ("output_at_end", "?"),
        ("starts_mornings", "?"),
        ("stops_mornings", "?"),
        ("setup_sigma", "f8"),
        ("mtbf", "f8"),
        ("mttr", "f8"),
        ("speed_up", "f8"),  # 1 / availability
    ],
    align=True,
)


@jitable
def _load_run(action: Any, table: Any, accounts: Any, members: Any, speed_up: float) -> int:
    """List the run's items in `members`, set their rates and levels, and count them.

    The table's rates are net of repairs, and the accounts get those between failures.
    """
    lead = members[0] = action.item
    accounts[lead].target = action.limit
    if action.kind == ALONE:
        accounts[lead].rate = table[lead].production_rate * speed_up
        return 1
    accounts[lead].rate = table[lead].joint_rate * speed_up
    size, other = 1, table[lead].partner
    while other != lead:
        account, level = accounts[other], table[other].joint_up_to
        account.rate = table[other].joint_rate * speed_up
        if action.kind == JOINT_UNTIL_LAST or (
            action.kind == JOINT_UNTIL_FIRST and account.stock < level
        ):
            account.target = level
        else:
            account.target = np.inf
        members[size] = other
        size, other = size + 1, table[other].partner
    return size


@jitable
def _time_to_finish(accounts: Any, members: Any, size: int, all_of_them: bool) -> tuple[float, int]:
    """How long the run still needs if no demand comes, and the item that ends it."""
    needed, decisive = 0.0, -1
    for k in range(size):
        account = accounts[members[k]]
        span = (account.target - account.stock - account.waiting) / account.rate
        if k == 0 or (span > needed if all_of_them else span < needed):
            needed, decisive = span, members[k]
    return needed, decisive


def run_batch(
    choose: Any,
    interrupt: Any,
    options: Any,
    warm_up: int,
    first_shown: int,
    scenarios: Any,
    tables: Any,
    parameters: Any,
    demand: Any,
    first_states: Any,
    streams: Any,
    items: Any,
    machine: Any,
    accounts: Any,
    members: Any,
    words: Any,
    before: Any,
    written: Any,
    out: Any,
    totals: Any,
    paths: Any,
    log: Any,
    fault: Any,
) -> int:
    """Run the listed scenarios on each replication of `demand` (day, replication, item).

    Returns 0, or the code of an impossible action, which `fault` and `machine` then describe.
    `interrupt` is 0 for a policy that has none. `paths` and `log` are filled unless they are empty.
    They begin on the day `first_shown`, and the log with the run that is then under way.
    `written` marks the `words` that a policy changes, unless `before` is empty.
    `streams` is room for the machine's random numbers, which begin at `first_states`.
    """
    backorders, output_at_end = options.backorders, options.output_at_end
    for job in range(len(scenarios) * demand.shape[1]):
        s, r = scenarios[job // demand.shape[1]], job % demand.shape[1]
        table, values = tables[s], parameters[s]
        for i in range(len(table)):
            items[i] = table[i]
            accounts[i].stock, accounts[i].waiting = table[i].stock, 0.0
            accounts[i].per_day = 1 / table[i].demand_rate
        machine.making, machine.joint, machine.started, machine.memory = -1, False, 0.0, 0.0
        machine.delay = 0.0
        running, set_up, until_last, fixed_lot = False, False, False, False
        size, runs, idle_time, repair_time, share = 0, 0, 0.0, 0.0, 1.0
        # Production waits until `start`, for a setup or else for a repair.
        start, broken = 0.0, False
        for k in range(streams.shape[1]):
            streams[SETUPS, k] = first_states[r, SETUPS, k]
            streams[BREAKDOWNS, k] = first_states[r, BREAKDOWNS, k]
        until_failure = options.mtbf * exponential(streams[BREAKDOWNS])

        for day in range(demand.shape[0]):
            time, evening = float(day), day + 1.0
            if day == 0 or day == warm_up:
                open_accounts(accounts)
                idle_time = repair_time = 0.0
            stock_before = accounts[members[0]].stock
            meet_demand(accounts, items, demand[day, r], backorders)
            if fixed_lot:
                accounts[members[0]].target -= stock_before - accounts[members[0]].stock
            if running and start < time:
                machine.time = time
                if options.stops_mornings:
                    running = _time_to_finish(accounts, members, size, until_last)[0] > 0
                if running and interrupt:
                    remember(words, before)
                    running = not _ask_to_interrupt(interrupt, items, machine, values)
                    mark_changes(words, before, written[s])
                if output_at_end and not running:
                    release(accounts, items, members, size, 1.0)
            if day == first_shown and runs and not running:
                runs = 0
                log[s, r, :1] = np.nan

            decisions = 0
            while time < evening:
                if not running:
                    machine.time = time
                    remember(words, before)
                    action = _ask_to_choose(choose, items, machine, values)
                    mark_changes(words, before, written[s])
                    decisions += 1
                    code = fault_of(action, table, accounts, time)
                    if code or decisions > MOST_DECISIONS_A_DAY:
                        fault[0], fault[1], fault[2], fault[3] = s, r, action.item, action.limit
                        return code if code else STUCK
                    if action.kind == IDLE:
                        until = evening if options.starts_mornings else min(action.limit, evening)
                        idle_time += until - time
                        time, set_up = until, False
                        continue

                    lead, joint = action.item, action.kind != ALONE
                    repeated = False
                    if set_up and joint == (size > 1):
                        for k in range(size):
                            repeated = repeated or members[k] == lead
                    size = _load_run(action, table, accounts, members, options.speed_up)
                    share, start, broken = 1 / size, time, False
                    if options.repeat_takes_time or not repeated:
                        setup = table[lead].joint_setup_time if joint else table[lead].setup_time
                        if options.setup_sigma:
                            setup *= setup_factor(streams[SETUPS], options.setup_sigma)
                        start += setup
                    if options.repeat_costs or not repeated:
                        cost = table[lead].joint_setup_cost if joint else table[lead].setup_cost
                        for k in range(size):
                            accounts[members[k]].setups += 1
                            accounts[members[k]].setup_cost += cost * share
                    running, set_up, until_last = True, True, action.kind == JOINT_UNTIL_LAST
                    fixed_lot = action.fixed_lot
                    machine.making, machine.joint, machine.started = lead, joint, start
                    if day < first_shown:
                        runs = 0
                    if runs < log.shape[2]:
                        log[s, r, runs, 0], log[s, r, runs, 1] = lead, joint
                        log[s, r, runs, 2] = time - first_shown
                        log[s, r, runs, 3] = start - first_shown
                    runs += 1

                setting_up = min(max(start, time), evening) - time
                time = min(max(start, time), evening)
                if broken:
                    repair_time += setting_up
                    setting_up = 0.0
                span, decisive = evening - time, -1
                if not options.stops_mornings:
                    needed, item = _time_to_finish(accounts, members, size, until_last)
                    if needed <= span and span > 0:
                        span, decisive, running = max(needed, 0.0), item, False
                if until_failure < span:
                    span, running, broken = until_failure, True, True
                    time = min(time + span, evening)
                    start = time + options.mttr * exponential(streams[BREAKDOWNS])
                    until_failure = options.mtbf * exponential(streams[BREAKDOWNS])
                else:
                    until_failure -= span
                    time = evening if running else min(time + span, evening)
                for k in range(size):
                    account = accounts[members[k]]
                    made = account.rate * span
                    account.setup_time += setting_up * share
                    account.production_time += span * share
                    account.produced += made
                    if output_at_end:
                        account.waiting += made
                    else:
                        receive(account, account.stock + made, span, evening - time)
                    show_stock(items[members[k]], account)
                if runs <= log.shape[2]:
                    log[s, r, runs - 1, 4] = time - first_shown
                if not running:
                    if output_at_end:
                        release(accounts, items, members, size, evening - time)
                    if span > 0:
                        # Land on the level exactly, so that rounding cannot leave a sliver to make.
                        accounts[decisive].stock = accounts[decisive].target
                        show_stock(items[decisive], accounts[decisive])
                    if options.starts_mornings:
                        idle_time += evening - time
                        time = evening

            if paths.shape[2] and day >= first_shown:
                for i in range(len(accounts)):
                    paths[s, r, day - first_shown, i] = accounts[i].stock

        close_accounts(accounts, table, backorders, out[:, s, r])
        totals[s, r, IDLE_TIME], totals[s, r, RUNS] = idle_time, runs
        totals[s, r, REPAIR_TIME] = repair_time
    return 0


def _floats(dimensions: int, layout: Any = "A") -> Any:
    return numba.types.Array(numba.float64, dimensions, layout)


SIGNATURE = numba.int64(
    numba.intp,
    numba.intp,
    numba.from_dtype(OPTIONS),
    numba.int64,
    numba.int64,
    numba.int64[::1],
    numba.from_dtype(ITEM)[:, ::1],
    numba.types.Array(numba.float64, 2, "C", readonly=True),
    _floats(3, "C"),
    numba.int64[:, :, ::1],
    numba.int64[:, ::1],
    numba.from_dtype(ITEM)[::1],
    numba.from_dtype(MACHINE),
    numba.from_dtype(ACCOUNT)[::1],
    numba.int64[::1],
    numba.int64[::1],
    numba.int64[::1],
    numba.int64[:, ::1],
    _floats(4),
    _floats(3),
    _floats(4),
    _floats(4),
    _floats(1, "C"),
)
