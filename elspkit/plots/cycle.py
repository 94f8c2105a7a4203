"""One cycle of a schedule, with a lane for each item."""

import math
from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from elspkit.base.errors import ScheduleError
from elspkit.base.wording import plain_digits
from elspkit.plots.by_machine import draw_machines, machines_size
from elspkit.plots.chart import Chart, Drawable, Timeline, chart_of
from elspkit.plots.style import COLOURS, INK, MUTED, shortened, styled

_MOST_LABELS = 50
_WORK = {
    "setup": COLOURS[3],
    "production": COLOURS[0],
    "slower rate": COLOURS[5],
    "joint production": COLOURS[2],
}
# Each kind of fault has a pattern or a shape as well as a colour.
_COLLISION: Any = {"facecolor": COLOURS[1], "edgecolor": INK, "hatch": "xxx", "lw": 0.6}
_SHORTAGES: dict[str, Any] = {
    "short": {"facecolor": COLOURS[4], "edgecolor": INK, "hatch": "////", "lw": 0.6},
    "short in a later cycle": {"facecolor": "white", "edgecolor": COLOURS[4], "hatch": "////"},
}
# A lane, and the first and the last day.
_Bar = tuple[int, float, float]


def gantt(plan: Drawable, *, ax: Axes | None = None) -> Axes:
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
    return _draw_gantt(chart_of(plan), ax)


def gantt_file(chart: Chart, kind: str = "png") -> bytes:
    """The chart as a png, pdf or svg file, drawn with no window and no need for a display."""
    machines = len(chart.timelines)
    size = machines_size(machines) if machines > 1 else _size(len(chart.timelines[0].items))
    with styled():
        figure = Figure(size)
        _draw_gantt(chart, figure.subplots())
        content = BytesIO()
        figure.savefig(content, format=kind)
    return content.getvalue()


def stock(plan: Drawable, items: Sequence[str] | None = None, *, ax: Axes | None = None) -> Axes:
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
    timelines = chart_of(plan).timelines
    made = dict.fromkeys(item for timeline in timelines for item in timeline.items)
    names, paths = [], []
    wanted = list(made if items is None else map(str, items))
    for item in wanted:
        if item not in made:
            raise ScheduleError(f"item {item!r} is not in the problem")
        for machine, timeline in enumerate(timelines, start=1):
            if item in timeline.items:
                names.append(f"{item}, machine {machine}" if len(timelines) > 1 else item)
                paths.append(timeline.stock(item))
    if not names:
        raise ScheduleError("there are no items to draw: name some, or leave `items` out")
    with styled():
        ax = _lanes(max(timeline.cycle_days for timeline in timelines), names, ax)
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


def _draw_gantt(chart: Chart, ax: Axes | None) -> Axes:
    if len(chart.timelines) > 1:
        return draw_machines(chart, ax)
    (timeline,) = chart.timelines
    bars = _bars_by_kind(timeline)
    keys: list[Artist] = []
    with styled():
        ax = _lanes(timeline.cycle_days, timeline.items, ax)
        for kind, colour in _WORK.items():
            if kind in bars:
                # One collection a kind: with one an item, thousands of items would take seconds.
                ax.add_collection(
                    PolyCollection(list(map(_corners, bars[kind])), facecolors=colour)
                )
                keys.append(Patch(color=colour, label=kind))
        keys += _mark_faults(bars, ax)
        verdict = "cannot be run" if chart.cost is None else f"{plain_digits(chart.cost)} per day"
        size = f"{len(timeline.runs)} in {timeline.cycle_days:.4g} days"
        _add_heading(ax, f"Runs: {size}, {verdict}", keys)
    return ax


def _bars_by_kind(timeline: Timeline) -> dict[str, list[_Bar]]:
    lanes = {item: lane for lane, item in enumerate(timeline.items)}
    bars: dict[str, list[_Bar]] = {"setup": [], "production": []}
    for kind, item, first, last in timeline.stretches:
        bars.setdefault(kind, []).append((lanes[item], first, last))
    return bars


def _corners(bar: _Bar) -> list[tuple[float, float]]:
    lane, left, right = bar
    top, bottom = lane - 0.35, lane + 0.35
    return [(left, top), (left, bottom), (right, bottom), (right, top)]


def _mark_faults(bars: dict[str, list[_Bar]], ax: Axes) -> Iterator[Artist]:
    """Draw collisions, hurried setups and shortages, and yield their keys for the legend."""
    if collisions := bars.get("collision"):
        for span in dict.fromkeys((first, last) for _, first, last in collisions):
            ax.axvspan(*span, color=COLOURS[1], alpha=0.15, lw=0, zorder=0.9)
        for lane, first, last in collisions:
            across = (lane - 0.35, 0.7)
            ax.broken_barh([(first, last - first)], across, label="collision", **_COLLISION)
        yield Patch(label="collision", **_COLLISION)
    if hurried := bars.get("setup too brief"):
        lanes, days, _ = zip(*hurried, strict=True)
        yield from ax.plot(days, lanes, "X", color=INK, mec="white", ms=9, label="setup too brief")
    for kind, look in _SHORTAGES.items():
        if kind in bars:
            for lane, first, last in bars[kind]:
                ax.broken_barh([(first, last - first)], (lane - 0.15, 0.3), label=kind, **look)
            yield Patch(label=kind, **look)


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
