"""A solution with a lane for each machine."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from elspkit._wording import plain_digits
from elspkit.errors import ScheduleError
from elspkit.plots.style import COLOURS, INK, MUTED, shortened, styled
from elspkit.schedule import TOLERANCE, Schedule
from elspkit.solution import Solution

__all__ = ["machines"]

_CHARACTER_WIDTH = 0.014  # As a share of the axis
_SHORTEST_ABBREVIATION = 5
# The house colours in two tints, pale enough to take dark text.
_PALETTE = [to_rgba(colour, tint) for tint in (0.6, 0.25) for colour in COLOURS]


def machines(plan: Solution, *, ax: Axes | None = None) -> Axes:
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
    schedules = schedules_of(plan)
    runs, lanes = plan.to_frame(), len(schedules)
    names = dict.fromkeys(item for schedule in schedules for item in schedule.problem.items)
    names |= dict.fromkeys(runs["item"])  # A joint run has its group's name.
    colours = {item: _PALETTE[place % len(_PALETTE)] for place, item in enumerate(names)}
    cycles = [(_first_day(schedule), schedule.cycle_days) for schedule in schedules]
    last_day = max(first + days for first, days in cycles)
    with styled():
        if ax is None:
            _, ax = plt.subplots(figsize=machines_size(lanes))
        for machine, cycle in enumerate(cycles, start=1):
            ax.broken_barh([cycle], (machine - 0.35, 0.7), facecolors="none", edgecolors=MUTED)
        for run in runs.itertuples():
            lane, days = (run.machine - 0.35, 0.7), run.end - run.start
            ax.broken_barh([(run.setup_start, run.start - run.setup_start)], lane, facecolors=MUTED)
            ax.broken_barh(
                [(run.start, days)], lane, facecolors=colours[run.item], edgecolors=INK, lw=0.4
            )
            room = int(days / last_day / _CHARACTER_WIDTH)
            if room >= min(len(run.item), _SHORTEST_ABBREVIATION):
                middle, label = run.start + days / 2, shortened(run.item, room)
                ax.text(middle, run.machine, label, ha="center", va="center", parse_math=False)
        ax.set_yticks(range(1, lanes + 1))
        ax.set(xlim=(0, 1.005 * last_day), ylim=(lanes + 0.5, 0.5))
        ax.set(xlabel="time (working days)", ylabel="machine")
        cost = plain_digits(plan.cost or 0)
        ax.set_title(f"One cycle of each, with setups in grey: {cost} per day")
        ax.tick_params(axis="y", length=0)
    return ax


def schedules_of(plan: Schedule | Solution) -> tuple[Schedule, ...]:
    """What there is to draw. Raise if a solution has no schedule."""
    if isinstance(plan, Schedule):
        return (plan,)
    if not isinstance(plan, Solution):
        raise ScheduleError(f"a chart needs a Solution or a Schedule, not a {type(plan).__name__}")
    if not plan.schedules:
        raise ScheduleError(f"there is no schedule to plot: {' '.join(plan.notes)}")
    return plan.schedules


def machines_size(lanes: int) -> tuple[float, float]:
    """The width and the height of the chart, in inches."""
    return 9, 1.1 + 0.45 * min(lanes, 30)


def _first_day(schedule: Schedule) -> float:
    """Day 0, unless the runs pass the cycle's end, as at a later stage of a flow shop."""
    overruns = any(run.end > schedule.cycle_days * (1 + TOLERANCE) for run in schedule.runs)
    return schedule.runs[0].setup_start if overruns else 0
