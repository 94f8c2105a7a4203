"""A solution with a lane for each machine."""

from itertools import cycle

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from elspkit.base.wording import plain_digits
from elspkit.plots.chart import Chart, Drawable, chart_of
from elspkit.plots.style import COLOURS, INK, MUTED, shortened, styled

_CHARACTER_WIDTH = 0.014  # As a share of the axis
_SHORTEST_ABBREVIATION = 5
# The house colours in two tints, pale enough to take dark text.
_PALETTE = [to_rgba(colour, tint) for tint in (0.6, 0.25) for colour in COLOURS]


def machines(plan: Drawable, *, ax: Axes | None = None) -> Axes:
    """Draw one cycle of each machine or stage in a lane, with grey setups and coloured items.

    Parameters
    ----------
    plan : Solution
        With one machine or several.
    ax : Axes, optional
        Where to draw; by default, a new figure.

    Returns
    -------
    Axes
    """
    return draw_machines(chart_of(plan), ax)


def draw_machines(chart: Chart, ax: Axes | None) -> Axes:
    timelines, lanes = chart.timelines, len(chart.timelines)
    names = [item for timeline in timelines for item in timeline.items]
    names += [name for timeline in timelines for name, *_ in timeline.runs]  # of joint runs too
    colours = dict(zip(dict.fromkeys(names), cycle(_PALETTE)))
    last_day = max(timeline.first_day + timeline.cycle_days for timeline in timelines)
    with styled():
        if ax is None:
            _, ax = plt.subplots(figsize=machines_size(lanes))
        for machine, timeline in enumerate(timelines, start=1):
            lane = (machine - 0.35, 0.7)
            whole_cycle = (timeline.first_day, timeline.cycle_days)
            ax.broken_barh([whole_cycle], lane, facecolors="none", edgecolors=MUTED)
            for name, setup_start, start, end in timeline.runs:
                days = end - start
                ax.broken_barh([(setup_start, start - setup_start)], lane, facecolors=MUTED)
                ax.broken_barh(
                    [(start, days)], lane, facecolors=colours[name], edgecolors=INK, lw=0.4
                )
                room = int(days / last_day / _CHARACTER_WIDTH)
                if room >= min(len(name), _SHORTEST_ABBREVIATION):
                    middle, label = start + days / 2, shortened(name, room)
                    ax.text(middle, machine, label, ha="center", va="center", parse_math=False)
        ax.set_yticks(range(1, lanes + 1))
        ax.set(xlim=(0, 1.005 * last_day), ylim=(lanes + 0.5, 0.5))
        ax.set(xlabel="time (working days)", ylabel="machine")
        cost = plain_digits(chart.cost or 0)
        ax.set_title(f"One cycle of each, with setups in grey: {cost} per day")
        ax.tick_params(axis="y", length=0)
    return ax


def machines_size(lanes: int) -> tuple[float, float]:
    """The width and the height of the chart, in inches."""
    return 9, 1.1 + 0.45 * min(lanes, 30)
