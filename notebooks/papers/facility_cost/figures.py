"""The drawing code of the notebook `facility_cost`."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from elspkit import Schedule, plots
from elspkit.plots import MUTED


def cost_by_hours(
    days: Mapping[int, pd.DataFrame], hourly_costs: Mapping[int, Sequence[float]]
) -> Figure:
    """A column for each example: its cost by hours per day, at each of its `hourly_costs`.

    Below that is what our schedules add to the formula. `days` has each example's `compare_hours`
    for a free facility.
    """
    figure, axes = plt.subplots(2, len(days), figsize=(10, 5), sharex="col", height_ratios=[2, 1])
    for (upper, lower), (example, rows) in zip(axes.T, days.items(), strict=True):
        for price in sorted(hourly_costs[example]):
            total = rows["total"] + price * rows.index
            (line,) = upper.plot(total, label=f"{price:,}")
            upper.plot(total.idxmin(), total.min(), "o", color=line.get_color())
        upper.set(yscale="log", title=f"Example {example}: the paper's formula")
        upper.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:,.0f}")
        upper.minorticks_off()
        upper.legend(title="SEK per hour", loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
        lower.bar(rows.index, 100 * (rows["runnable_total"] / rows["total"] - 1), color=MUTED)
        lower.set(xlabel="hours per day", title="Our schedule, above the formula")
        lower.set_xticks([hours for hours in rows.index if hours % 2 == 0])
    axes[0, 0].set_ylabel("cost (SEK per day)")
    axes[1, 0].set_ylabel("extra setup and\nholding cost (%)")
    figure.suptitle("The dearer the hour, the shorter the best working day (dots)")
    return figure


def own_plant(costs: pd.DataFrame, schedule: Schedule) -> Figure:
    """The costs `formula` and `schedule` by hours per day, above the runs of the cheapest day."""
    figure, (upper, lower) = plt.subplots(2, figsize=(9, 6))
    for name, style in (("schedule", "-"), ("formula", "--")):
        (line,) = upper.plot(costs[name], style, label=name)
        upper.plot(costs[name].idxmin(), costs[name].min(), "o", color=line.get_color())
    hours, least = costs["schedule"].idxmin(), costs["schedule"].min()
    label = f"best: {hours} hours, {least:,.0f} per day"
    upper.annotate(
        label,
        (hours, least),
        (0, 24),
        textcoords="offset points",
        ha="center",
        arrowprops={"arrowstyle": "-", "color": MUTED},
    )
    # A day that barely fits can cost many times the least, and would flatten the rest.
    lowest = costs["formula"].min()
    top = min(costs["schedule"].max(), 2 * least)
    margin = 0.08 * (top - lowest) or 0.01 * least
    upper.set_ylim(lowest - margin, top + margin)
    upper.set(xlabel="hours per day", ylabel="cost per day", title="Dots mark the best day")
    upper.xaxis.set_major_locator(MaxNLocator(integer=True))
    upper.yaxis.set_major_formatter("{x:,.10g}")
    upper.legend()
    plots.gantt(schedule, ax=lower).set_title(
        f"At {hours} hours: {schedule.cost:,.0f} per day for setups and stock, and "
        f"{costs['facility'][hours]:,.0f} for the facility"
    )
    return figure


def runs_and_stock(schedule: Schedule, height: float) -> Figure:
    """The runs of a cycle, above the stocks, in a figure of this `height` in inches."""
    figure, (upper, lower) = plt.subplots(2, figsize=(9, height), sharex=True)
    plots.gantt(schedule, ax=upper).set_xlabel("")
    plots.stock(schedule, ax=lower)
    return figure
