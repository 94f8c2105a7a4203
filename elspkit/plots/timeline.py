"""One cycle of a schedule, with a lane for each item."""

import math
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from elspkit._seal import with_seal_at_the_end
from elspkit._stock_path import with_crossings, within_cycle
from elspkit._wording import plain_digits
from elspkit.errors import ScheduleError
from elspkit.plots.style import COLOURS, INK, MUTED, shortened, styled
from elspkit.plots.variants import machines, machines_size, schedules_of
from elspkit.rules import setups
from elspkit.schedule import Schedule
from elspkit.solution import Solution

_MOST_LABELS = 50
# Each kind of fault has a pattern or a shape as well as a colour.
_COLLISION: Any = {"facecolor": COLOURS[1], "edgecolor": INK, "hatch": "xxx", "lw": 0.6}
_SHORTAGES: dict[str, Any] = {
    "short": {"facecolor": COLOURS[4], "edgecolor": INK, "hatch": "////", "lw": 0.6},
    "short in a later cycle": {"facecolor": "white", "edgecolor": COLOURS[4], "hatch": "////"},
}

Span = tuple[float, float]


def gantt(plan: Schedule | Solution, *, ax: Axes | None = None) -> Axes:
    """Draw when the machine is set up for each item, and when it produces.

    One machine has a lane for each item, and several machines have a lane each. A joint run shows
    in the lanes of all its members. If a schedule cannot be run, the chart marks where runs
    collide, where a setup is cut short, and where an item is out of stock. An item that is made too
    little may last through this cycle: then its marks are those of the first later cycle in which
    it runs short.

    Parameters
    ----------
    plan : Schedule or Solution
        What to draw. A schedule need not be feasible.
    ax : Axes, optional
        Where to draw; by default, a new figure.

    Returns
    -------
    Axes
    """
    if isinstance(plan, Solution) and len(plan.schedules) > 1:
        return machines(plan, ax=ax)
    (schedule,) = schedules_of(plan)
    items, cycle, slowed = schedule.problem.items, schedule.cycle_days, schedule.rules.slowed
    colours = {"setup": COLOURS[3], "production": COLOURS[0]}
    if slowed:
        colours["slower rate"] = COLOURS[5]
    if any(run.item in schedule._groups for run in schedule.runs):
        colours["joint production"] = COLOURS[2]
    lanes = {item: (lane - 0.35, lane + 0.35) for lane, item in enumerate(items)}
    bars: dict[str, list[list[tuple[float, float]]]] = {kind: [] for kind in colours}
    for run in schedule.runs:
        name, setup_start, start, end = run
        making = "joint production" if name in schedule._groups else "production"
        stretches = {"setup": (setup_start, start), making: (start, end)}
        if run in slowed:
            full_rate = start + slowed[run][0]
            stretches |= {"slower rate": (start, full_rate), "production": (full_rate, end)}
        for item, (kind, span) in product(schedule._members(run), stretches.items()):
            top, bottom = lanes[item]
            for left, right in within_cycle(*span, cycle):
                bars[kind].append([(left, top), (left, bottom), (right, bottom), (right, top)])
    with styled():
        ax = _lanes(cycle, items, ax)
        # One collection a kind: with one an item, thousands of items would take seconds to draw.
        for kind, corners in bars.items():
            ax.add_collection(PolyCollection(corners, facecolors=colours[kind]))
        verdict = "cannot be run"
        if schedule.feasible:
            verdict = f"{plain_digits(plan.cost or 0)} per day"
        keys: list[Artist] = [Patch(color=colour, label=kind) for kind, colour in colours.items()]
        if not schedule.feasible:
            keys += [*_mark_machine_faults(schedule, ax), *_mark_shortages(schedule, ax)]
        _add_heading(ax, f"Runs: {len(schedule.runs)} in {cycle:.4g} days, {verdict}", keys)
    return ax


def gantt_file(plan: Schedule | Solution, kind: str = "png") -> bytes:
    """The chart as a png, pdf or svg file, drawn with no window and no need for a display."""
    first, *others = schedules_of(plan)
    with styled():
        figure = Figure(machines_size(1 + len(others)) if others else _size(len(first.problem)))
        gantt(plan, ax=figure.subplots())
        content = BytesIO()
        figure.savefig(content, format=kind)
    return with_seal_at_the_end(content.getvalue(), plan.problem)


def stock(
    plan: Schedule | Solution, items: Sequence[str] | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw each item's stock, scaled to fill its lane. A backlog has another colour.

    Parameters
    ----------
    plan : Schedule or Solution
        What to draw. A schedule need not be feasible.
    items : sequence of str, optional
        The items to show; by default, all.
    ax : Axes, optional
        Where to draw; by default, a new figure.

    Returns
    -------
    Axes
    """
    schedules = schedules_of(plan)
    made = dict.fromkeys(item for schedule in schedules for item in schedule.problem.items)
    names, paths = [], []
    for item in made if items is None else map(str, items):
        if item not in made:
            raise ScheduleError(f"item {item!r} is not in the problem")
        for machine, schedule in enumerate(schedules, start=1):
            if item in schedule.problem.items:
                names.append(f"{item}, machine {machine}" if len(schedules) > 1 else item)
                paths.append(schedule.stock(item))
    if not names:
        raise ScheduleError("there are no items to draw: name some, or leave `items` out")
    with styled():
        ax = _lanes(max(schedule.cycle_days for schedule in schedules), names, ax)
        for lane, path in enumerate(paths):
            # The lane holds the whole range, so that a backlog stays out of the next one.
            deepest = min(path.min(), 0)
            scale = 0.8 / (max(path.max(), 0) - deepest or 1)
            floor, height = lane + 0.4 + scale * deepest, scale * path
            for side, colour in ((height > 0, COLOURS[5]), (height < -1e-6, COLOURS[1])):
                ax.fill_between(
                    path.index, floor, floor - height, side, True, facecolor=colour, alpha=0.6
                )
            ax.plot(path.index, floor - height, color=COLOURS[0], linewidth=1)
        peaks = ax.secondary_yaxis("right")
        lanes = _labelled_lanes(len(names))
        peaks.set_yticks(lanes, [_quantity(paths[lane].max()) for lane in lanes], color=INK)
        peaks.set_ylabel("peak stock (units)")
        peaks.tick_params(length=0)
        peaks.spines["right"].set_color(MUTED)
        ax.set_title("Stock")
    return ax


def _add_heading(ax: Axes, text: str, keys: list[Artist]) -> None:
    """The title beside the legend, or above it if the items' names leave too little room."""
    legend = ax.legend(
        handles=keys,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderaxespad=0,
        ncols=len(keys) if len(keys) <= 4 else 3,
    ).get_window_extent()
    title = ax.set_title(text).get_window_extent()
    names = max(label.get_window_extent().width for label in ax.get_yticklabels())
    if title.width + legend.width + names > ax.bbox.width:
        points_a_pixel = 72 / ax.figure.dpi
        ax.set_title(text, pad=legend.height * points_a_pixel + 3)


def _mark_machine_faults(schedule: Schedule, ax: Axes) -> Iterator[Artist]:
    """Draw collisions and hurried setups, and yield their keys for the legend."""
    problem, cycle = schedule.problem, schedule.cycle_days
    collisions = list(_collisions(schedule))
    for (first, last), items in collisions:
        ax.axvspan(first, last, color=COLOURS[1], alpha=0.15, lw=0, zorder=0.9)
        for item in items:
            lane = (problem.items.index(item) - 0.35, 0.7)
            ax.broken_barh([(first, last - first)], lane, label="collision", **_COLLISION)
    if collisions:
        yield Patch(label="collision", **_COLLISION)
    needed = setups(problem, schedule.rules, schedule._sequence)[0] - schedule._time_slack
    runs = zip(schedule.runs, needed, strict=True)
    if hurried := [run for run, days in runs if run.start - run.setup_start < days]:
        days = [run.start % cycle for run in hurried for _ in schedule._members(run)]
        lanes = [problem.items.index(item) for run in hurried for item in schedule._members(run)]
        yield from ax.plot(days, lanes, "X", color=INK, mec="white", ms=9, label="setup too brief")


def _mark_shortages(schedule: Schedule, ax: Axes) -> Iterator[Artist]:
    """Draw a thin bar along each stretch without stock, and yield the keys for the legend."""
    if schedule.rules.allow_backlog:
        return
    drawn = set()
    for lane, item in enumerate(schedule.problem.items):
        kind, spans = _shortages(schedule, item)
        if spans:
            bars = [(first, last - first) for first, last in spans]
            ax.broken_barh(bars, (lane - 0.15, 0.3), label=kind, **_SHORTAGES[kind])
            drawn.add(kind)
    yield from (Patch(label=kind, **look) for kind, look in _SHORTAGES.items() if kind in drawn)


def _collisions(schedule: Schedule) -> Iterator[tuple[Span, list[str]]]:
    """Each stretch of the cycle in which several runs want the machine, with their items."""
    cycle, events = schedule.cycle_days, []
    for run in schedule.runs:
        first, end, members = min(run.setup_start, run.start), run.end, schedule._members(run)
        # A run that outlasts the cycle meets its own repetition.
        for lap in (first, first + cycle):
            for left, right in within_cycle(lap, end, cycle):
                if right > left:
                    events += [(left, 1, members), (right, -1, members)]
    wanting: list[tuple[str, ...]] = []
    since = 0.0
    for day, change, members in sorted(events):
        if len(wanting) > 1 and day - since > schedule._time_slack:
            yield (since, day), sorted(set().union(*wanting))
        (wanting.append if change > 0 else wanting.remove)(members)
        since = day


def _shortages(schedule: Schedule, item: str) -> tuple[str, list[Span]]:
    """When the item is out of stock, in the first cycle in which it ever is."""
    path = schedule.stock(item)
    days, level = path.index.to_numpy(), path.to_numpy()
    slack = schedule._stock_slack(item)
    kind, loss = "short", level[0] - level[-1]
    repeats = schedule.rules.closing_stock is None and schedule.rules.purchase_cost is None
    if repeats and level.min() >= -slack and loss > slack:
        kind = "short in a later cycle"
        level = level - loss * ((level.min() + slack) // loss + 1)
    days, level = with_crossings(days, level, np.zeros(len(days) - 1))
    spans: list[Span] = []
    for k in np.flatnonzero(np.minimum(level[:-1], level[1:]) < -slack):
        first, last = days[k : k + 2]
        if spans and spans[-1][1] == first:
            first = spans.pop()[0]
        spans.append((first, last))
    return kind, spans


def _quantity(units: float) -> str:
    return f"{units:,.0f}" if units >= 100 else f"{units:.3g}"


def _size(lanes: int) -> tuple[float, float]:
    return 9, 1.2 + 0.27 * min(lanes, _MOST_LABELS)


def _labelled_lanes(count: int) -> range:
    return range(0, count, math.ceil(count / _MOST_LABELS))


def _lanes(days: float, items: Sequence[str], ax: Axes | None) -> Axes:
    if ax is None:
        _, ax = plt.subplots(figsize=_size(len(items)))
    lanes = _labelled_lanes(len(items))
    ax.set_yticks(lanes, [shortened(items[lane]) for lane in lanes], parse_math=False)
    ax.set(xlim=(0, days), ylim=(len(items) - 0.4, -0.6))
    ax.set(xlabel="time (working days)", ylabel="item")
    ax.tick_params(axis="y", length=0)
    return ax
