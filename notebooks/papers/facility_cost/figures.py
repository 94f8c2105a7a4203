"""The drawing code of the notebook `facility_cost`."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from elspkit import Schedule, plots
from elspkit.plots import MUTED


def cost_by_hours(
    days: Mapping[int, pd.DataFrame], hourly_costs: Mapping[int, Sequence[float]]
) -> Figure:
    """A panel for each example: its cost by hours a day, at each of its `hourly_costs`.

    `days` has each example's `compare_hours` for a free facility.
    """
    figure, axes = plt.subplots(1, len(days), figsize=(10, 3.6))
    for ax, (example, rows) in zip(axes, days.items(), strict=True):
        for price in sorted(hourly_costs[example]):
            total = rows["total"] + price * rows.index
            (line,) = ax.plot(total, label=f"{price:,}")
            ax.plot(rows["runnable_total"] + price * rows.index, ":", color=line.get_color())
            ax.plot(total.idxmin(), total.min(), "o", color=line.get_color())
        ax.set(xlabel="hours a day", yscale="log", title=f"Example {example}")
        ax.set_xticks([hours for hours in rows.index if hours % 2 == 0])
        ax.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:,.0f}")
        ax.minorticks_off()
        ax.legend(title="SEK an hour", loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
    axes[0].set_ylabel("cost (SEK a day)")
    keys = [
        Line2D([], [], color=MUTED, marker="o", label="the paper's formula, and its best day"),
        Line2D([], [], color=MUTED, linestyle=":", label="a schedule that runs"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    title = "The dearer the hour, the shorter the best day; most plans cost more to run than stated"
    figure.suptitle(title)
    return figure


def runs_and_stock(schedule: Schedule, height: float) -> Figure:
    """The runs of a cycle, above the stocks, in a figure of this `height` in inches."""
    figure, (upper, lower) = plt.subplots(2, figsize=(9, height), sharex=True)
    plots.gantt(schedule, ax=upper).set_xlabel("")
    plots.stock(schedule, ax=lower)
    return figure
