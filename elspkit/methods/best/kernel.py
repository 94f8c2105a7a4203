"""Simulated annealing over sequences and frequencies, with a warm-started evaluation.

The runs form a ring. Run k has the `cover` c_k, the days until its item's next run, and the `room`
r_k, the days until the next setup of any item. Under the zero-switch rule it produces for
rho_k c_k days, so it overruns its room by v_k = rho_k c_k - r_k. A cycle's energy is

    sum(A_k + H_k c_k^2 + (max(0, price + stiffness v_k)^2 - price^2) / (2 stiffness)),

an augmented Lagrangian of its cost: an overrun is allowed, at a penalty that grows with its square.
`price` is the Lagrange multiplier of machine time, and is zero while there is idle time.

Starting one run later changes only four terms. So after a move, only the runs that it affects are
retimed, from where they were, and a move takes microseconds however long the cycle is. The energy
only guides the search: the caller times each result exactly.

All compiled code is in this file, because numba's disk cache does not see changes in others.
"""

from typing import Any

import numpy as np

from elspkit.base.compiling import compiled, helper

RUN = np.dtype(
    [(name, np.float64) for name in ("cover", "room", "load", "slope", "setup_cost", "setup_time")]
    # `item` is -1 in a free slot. `after` and `before` link the machine's order, and `later` and
    # `earlier` the runs of one item.
    + [(name, np.int64) for name in ("item", "after", "before", "later", "earlier")]
    + [("saved", np.bool_), ("queued", np.bool_)],
    align=True,
)
STATE = np.dtype(
    [(name, np.float64) for name in ("cycle", "price", "stiffness", "negligible", "spare")]
    + [(name, np.int64) for name in ("saved", "head", "tail")]
    + [("random", np.uint64)],
    align=True,
)

# A ring is (runs, their copies from before the move, the copies' slots, the queue, the state).
Ring = Any


@helper
def _uniform(ring: Ring) -> float:
    """A random number in (0, 1), by xorshift64*. Its state is the task's, not the thread's."""
    state = ring[4][0]
    bits = state.random
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state.random = bits
    return (((bits * np.uint64(2685821657736338717)) >> np.uint64(11)) + 0.5) / 2.0**53


@helper
def _energy(run: Any, state: Any) -> float:
    """One run's term of the energy."""
    if run.item < 0:
        return 0.0
    force = max(0.0, state.price + state.stiffness * (run.load * run.cover - run.room))
    overrun = (force * force - state.price * state.price) / (2 * state.stiffness)
    return run.setup_cost + run.slope * run.cover * run.cover + overrun


@helper
def _edit(ring: Ring, k: int) -> Any:
    """Run k, ready to be changed: a copy is saved first, so that the move can be undone."""
    runs, copies, slots, _, states = ring
    if not runs[k].saved:
        state = states[0]
        copies[state.saved] = runs[k]
        slots[state.saved] = k
        state.saved += 1
        runs[k].saved = True
    return runs[k]


@helper
def _wake(ring: Ring, k: int) -> None:
    """Queue run k for retiming."""
    runs, _, _, queue, states = ring
    if not runs[k].queued:
        runs[k].queued = True
        queue[states[0].tail & (len(queue) - 1)] = k
        states[0].tail += 1


@helper
def _retime(ring: Ring, k: int) -> None:
    """Move run k's start to its best time by Newton steps, and queue the runs that it affects."""
    runs, state = ring[0], ring[4][0]
    run = runs[k]
    if run.item < 0:
        return
    before, earlier = runs[run.before], runs[run.earlier]
    load, slope = (run.load, run.slope / state.stiffness) if run.earlier != k else (0.0, 0.0)
    offset = state.price / state.stiffness
    own = offset + run.load * run.cover - run.room
    previous = offset + before.load * before.cover - before.room
    last_lot = offset + earlier.load * earlier.cover - earlier.room
    # The energy is quadratic in the delay, given which of the three overrun penalties apply.
    delay, curvature, pressed = 0.0, 0.0, (-1.0, -1.0, -1.0)
    for _ in range(4):
        a = (1 - load) * (own + (1 - load) * delay > 0)
        b = 1.0 * (previous - delay > 0) * (run.before != k)
        c = load * (last_lot + load * delay > 0)
        if (a, b, c) == pressed:
            break
        pressed = a, b, c
        curvature = 4 * slope + a * a + b + c * c + 1e-6
        delay = (
            2 * slope * (run.cover - earlier.cover) - a * own + b * previous - c * last_lot
        ) / curvature
    if state.stiffness * curvature * delay * delay < state.negligible:
        return
    _edit(ring, k).room -= delay
    _edit(ring, run.before).room += delay
    _edit(ring, run.earlier).cover += delay
    run.cover -= delay
    _wake_neighbours(ring, k)


@helper
def _wake_neighbours(ring: Ring, k: int) -> None:
    run = ring[0][k]
    for other in (run.before, run.after, run.earlier, run.later, ring[0][run.earlier].after):
        _wake(ring, other)


@helper
def _relax(ring: Ring, steps: int) -> float:
    """Retime up to `steps` queued runs, and return what the move has added to the energy."""
    runs, copies, slots, queue, states = ring
    state = states[0]
    while steps > 0 and state.head < state.tail:
        k = queue[state.head & (len(queue) - 1)]
        state.head += 1
        steps -= 1
        runs[k].queued = False
        _retime(ring, k)
    change = 0.0
    for i in range(state.saved):
        change += _energy(runs[slots[i]], state) - _energy(copies[i], state)
    return change


@helper
def _close(ring: Ring, keep: bool) -> None:
    """End the move: empty the queue, and restore the saved runs unless `keep` is set."""
    runs, copies, slots, queue, states = ring
    state = states[0]
    for i in range(state.head, state.tail):
        runs[queue[i & (len(queue) - 1)]].queued = False
    for i in range(state.saved):
        if not keep:
            runs[slots[i]] = copies[i]
        runs[slots[i]].saved = runs[slots[i]].queued = False
    state.saved = state.head = state.tail = 0


@helper
def _link(ring: Ring, first: int, second: int) -> None:
    _edit(ring, first).after = second
    _edit(ring, second).before = first


@helper
def _delay_cover(ring: Ring, k: int, days: float) -> None:
    """Correct the covers for run k starting `days` later: its own and its item's earlier run's."""
    _edit(ring, k).cover -= days
    _edit(ring, ring[0][k].earlier).cover += days
    _wake(ring, k)
    _wake_neighbours(ring, k)


@helper
def _swap(ring: Ring, k: int) -> bool:
    """Exchange run k with the next one, unless both are of one item."""
    runs = ring[0]
    j = runs[k].after
    first, second = runs[k], runs[j]
    if first.item == second.item or second.after == k:
        return False
    left, right = first.before, second.after
    _link(ring, left, j)
    _link(ring, j, k)
    _link(ring, k, right)
    _delay_cover(ring, k, second.setup_time + second.room)
    _delay_cover(ring, j, -first.setup_time - first.room)
    return True


@helper
def _shift(ring: Ring, k: int, places: int) -> bool:
    """Move run k so many places later, or earlier if negative."""
    while places and _swap(ring, k if places > 0 else ring[0][k].before):
        places -= 1 if places > 0 else -1
    return places == 0


@helper
def _drop(ring: Ring, k: int) -> None:
    """Remove run k. Its item's earlier run takes over its cover."""
    _wake_neighbours(ring, k)
    run = _edit(ring, k)
    earlier = _edit(ring, run.earlier)
    earlier.cover += run.cover
    earlier.later = run.later
    _edit(ring, run.later).earlier = run.earlier
    _edit(ring, run.before).room += run.setup_time + run.room
    _link(ring, run.before, run.after)
    run.item = -1


@helper
def _split(ring: Ring, k: int, days: float) -> int:
    """Add a run of k's item about `days` after k. Return its slot, or -1 if none is free."""
    runs = ring[0]
    new, tried = int(_uniform(ring) * len(runs)), 0
    while runs[new].item >= 0:
        new, tried = (new + 1) % len(runs), tried + 1
        if tried > len(runs):
            return -1
    run = _edit(ring, k)
    # The new run goes after the `host`: the last run whose midpoint comes before its own.
    host, host_start, middle = k, 0.0, days + run.load * (run.cover - days) / 2
    while runs[host].after != run.later:
        following = runs[runs[host].after]
        start = host_start + runs[host].room + following.setup_time
        if start + following.load * following.cover / 2 > middle:
            break
        host, host_start = runs[host].after, start
    added, queued = _edit(ring, new), runs[new].queued
    runs[new] = run
    added.queued, added.earlier, added.cover = queued, k, run.cover - days
    added.room = host_start + runs[host].room - days
    _edit(ring, host).room = days - host_start - run.setup_time
    _link(ring, new, runs[host].after)
    _link(ring, host, new)
    _edit(ring, added.later).earlier = new
    run.later, run.cover = new, days
    _wake(ring, new)
    _wake_neighbours(ring, new)
    return new


@helper
def _respace(ring: Ring, k: int) -> bool:
    """Lay out k's item afresh from near run k: evenly, and perhaps once more or less often."""
    runs, count = ring[0], 1
    while runs[k].later != k:
        _drop(ring, runs[k].later)
        count += 1
    count = max(1, count + int(3 * _uniform(ring)) - 1)
    _shift(ring, k, int((_uniform(ring) - 0.5) * min(len(runs) / count, 30)))
    days = runs[k].cover / count
    for _ in range(count - 1):
        k = _split(ring, k, days)
        if k < 0:
            return False
    return True


@helper
def _move(ring: Ring, k: int) -> bool:
    """Change the sequence near run k at random. False if the change is impossible."""
    runs, kind = ring[0], _uniform(ring)
    places = 1 + int(-1.5 * np.log(_uniform(ring)))
    if kind < 0.5:
        return _shift(ring, k, places if kind < 0.25 else -places)
    if kind < 0.75:  # Exchange two runs that are not neighbours.
        return _shift(ring, k, places + 1) and _shift(ring, runs[k].before, -places)
    if kind < 0.9:  # Move two neighbours together.
        j = runs[k].after
        if kind < 0.825:
            return _shift(ring, j, places) and _shift(ring, k, places)
        return _shift(ring, k, -places) and _shift(ring, j, -places)
    if kind < 0.92:
        return _split(ring, k, runs[k].cover / 2) >= 0
    if kind < 0.94:
        if runs[k].later == k:
            return False
        _drop(ring, k)
        return True
    # Respacing visits every run, so it is tried less often in a cycle of over 200.
    return _uniform(ring) * len(runs) < 200 and _respace(ring, k)


@helper
def _try_move(ring: Ring, allowance: float, most_setup_days: float) -> float:
    """Make a move, and keep it if it adds less energy than allowed. Return the setup days added."""
    runs, copies, slots, _, states = ring
    k = int(_uniform(ring) * len(runs))
    while runs[k].item < 0:
        k = int(_uniform(ring) * len(runs))
    keep, setup_days = _move(ring, k), 0.0
    for i in range(states[0].saved):
        setup_days += runs[slots[i]].setup_time * (runs[slots[i]].item >= 0)
        setup_days -= copies[i].setup_time * (copies[i].item >= 0)
    keep = keep and setup_days <= most_setup_days
    if keep:
        steps = 2 * states[0].tail
        change = _relax(ring, steps)
        # Keep retiming only while the energy falls fast enough to get below the allowance.
        for _ in range(5):
            previous, change = change, _relax(ring, steps)
            steps += steps // 2
            fall = previous - change
            if change - allowance > 1.5 * fall or fall < states[0].negligible:
                break
        keep = change < allowance
    _close(ring, keep)
    return setup_days if keep else 0.0


@helper
def _stretched_cost(ring: Ring, factor: float) -> float:
    """The energy per day if all start times were multiplied by the factor."""
    runs, state = ring[0], ring[4][0]
    energy = 0.0
    for run in runs:
        if run.item >= 0:
            setup = runs[run.after].setup_time
            overrun = factor * (run.load * run.cover - run.room - setup) + setup
            force = max(0.0, state.price + state.stiffness * overrun)
            energy += run.setup_cost + run.slope * (factor * run.cover) ** 2
            energy += (force * force - state.price * state.price) / (2 * state.stiffness)
    return energy / factor


@helper
def _settle(ring: Ring, longest_cycle: float) -> float:
    """Retime all runs, then take one step in the cycle's length and in the price.

    Return the cycle's total setup time in days.
    """
    runs, state = ring[0], ring[4][0]
    for k in range(len(runs)):
        _wake(ring, k)
    _relax(ring, 10 * len(runs))
    _close(ring, True)
    step = 1e-3
    shorter = _stretched_cost(ring, 1 - step)
    same = _stretched_cost(ring, 1.0)
    longer = _stretched_cost(ring, 1 + step)
    newton = step * (shorter - longer) / (2 * (shorter - 2 * same + longer))
    factor = min(1 + max(-0.1, min(newton, 0.1)), longest_cycle / state.cycle)
    state.cycle *= factor
    setup_days, count = 0.0, 0
    for run in runs:
        if run.item >= 0:
            setup = runs[run.after].setup_time
            run.cover, run.room = run.cover * factor, (run.room + setup) * factor - setup
            setup_days, count = setup_days + setup, count + 1
    shortfall = (setup_days - state.spare * state.cycle) / count
    state.price = max(0.0, state.price + state.stiffness * shortfall / 2)
    return setup_days


@compiled
def anneal(ring: Ring, stages: Any, moves: int, longest_cycle: float, stop: Any) -> None:
    """Make `moves` moves at each stage (temperature, stiffness), unless `stop[0]` gets set."""
    state = ring[4][0]
    for stage in range(len(stages)):
        if stop[0]:
            return
        temperature, state.stiffness = stages[stage, 0], stages[stage, 1]
        state.negligible = temperature * 0.01
        spare_days = state.spare * longest_cycle - _settle(ring, longest_cycle)
        for _ in range(moves if temperature > 0 else 0):
            spare_days -= _try_move(ring, -temperature * np.log(_uniform(ring)), spare_days)
