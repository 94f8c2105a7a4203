"""The drawing code of the notebook `part_grouping`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from elspkit.plots import COLOURS, MUTED
from elspkit.variants.part_grouping import Pair, plan
from part_grouping.study import YEAR

# A smaller saving, in per cent, is a tie.
LEAST_GAIN = 0.05


def cost_by_share(pair: Pair) -> Figure:
    """The cost by joint share, for the pair and for a dearer and a cheaper setup of A."""
    share = xr.DataArray(np.linspace(0, 1, 401), dims="share")
    figure, ax = plt.subplots(figsize=(7, 3.4))
    for factor in (4, 1, 0.25):
        cost = plan(replace(pair, setup_a=pair.setup_a * factor), share)["cost"]
        ax.plot(share, 100 * cost / cost[0], label=f"{pair.setup_a * factor:g}")
    ax.set(xlabel="joint share $x$", ylabel="cost (% of EMQ)", title="Cost is least at one end")
    ax.set_xticks([0, 0.5, 1], ["0\nEMQ", "0.5\nMix", "1\nPure Mix"])
    figure.legend(title="$s_a$", loc="outside right upper", reverse=True)
    return figure


def two_sweeps(sweeps: Mapping[str, xr.Dataset], letter: str, quantity: str) -> Figure:
    """Figure 4, 6 or 8: the sweeps of `letter` for A and for B, side by side."""
    figure, axes = plt.subplots(4, 2, figsize=(10, 8.5), sharex="col", sharey="row")
    for column, part in zip(axes.T, "ab", strict=True):
        _draw_sweep(column, sweeps[f"{letter}_{part}"])
        column[0].set_title(f"Varying part {part.upper()}")
        column[-1].set_xlabel(f"${letter}_{part}$, {quantity}")
    labels = ("share of demand", "cycle (days)", "cost (dollars per year)", "saving (%)")
    for ax, label in zip(axes[:, 0], labels, strict=True):
        ax.set_ylabel(label)
    for ax in axes[:3, 1]:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    axes[2, 0].set_yscale("log")
    for ax in axes[1:3, 0]:
        ax.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:,.0f}")
    _plain_ticks(axes.flat)
    return _laid_out(figure)


def slices(saving: xr.DataArray, x: str, y: str) -> Figure:
    """Figure 5, 7 or 9: the saving by the ratios `x` and `y`, at six values of the third."""
    (sliced,) = set(saving.dims) - {x, y}
    figure, panels = plt.subplots(2, 3, figsize=(10, 6.2), sharex=True, sharey=True)
    for ax, ratio in zip(panels.flat, saving[sliced].values, strict=True):
        filled = _draw_map(ax, saving.sel({sliced: ratio}).transpose(y, x), saving.max().item())
        ax.set_title(f"${sliced}_a/{sliced}_b$ = {ratio:g}")
        ax.set(xlabel=f"${x}_a/{x}_b$", ylabel=f"${y}_a/{y}_b$")
        ax.label_outer()
    figure.colorbar(filled, ax=panels, label="saving by Pure Mix (%); in grey, EMQ is best")
    return _laid_out(figure)


def plane(saving: xr.DataArray, published: Sequence[tuple[float, float]]) -> Figure:
    """The saving by `h` and `s` at equal demands, with the `published` thresholds as (h, s)."""
    figure, ax = plt.subplots(figsize=(9, 3.4))
    filled = _draw_map(ax, saving.transpose("s", "h"), saving.max().item())
    x, y = np.transpose(published)
    ax.plot(x, y, "o", color=COLOURS[1], mec="white", label="published thresholds")
    ax.text(0.02, 0.9, "cheaper apart", transform=ax.transAxes)
    ax.text(0.98, 0.9, "cheaper together", transform=ax.transAxes, ha="right", color="white")
    ax.set(xlabel="holding cost × demand, A over B", ylabel="setup cost, A over B")
    title = "Making two parts at once pays above the line, as most of the paper's thresholds say"
    figure.suptitle(title)
    ax.legend(loc="lower right", frameon=True, framealpha=1)
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    figure.colorbar(filled, ax=ax, label="saving (%)", pad=0.02)
    return figure


def scheduled_sweeps(savings: pd.DataFrame) -> Figure:
    """For each sweep, the saving by the paper's formula, by a schedule, and that a bound allows."""
    figure, panels = plt.subplots(2, 3, figsize=(10, 5.4), sharey=True)
    for ax, (symbol, rows) in zip(panels.T.flat, savings.groupby("sweep", sort=False), strict=True):
        rows = rows.droplevel("sweep")
        mixed = rows[rows["mix"] > LEAST_GAIN]
        ax.semilogx(rows["bound"], ":", color="0.2", label="the most that the bound allows")
        ax.plot(rows["schedule"], color=COLOURS[0], label="the best schedule found")
        ax.plot(mixed["schedule"], "o", color=COLOURS[2], ms=5, label="where that is Mix")
        ax.plot(rows["formula"], color=COLOURS[1], label="the paper's formula, Pure Mix")
        ax.axhline(0, color=MUTED, linewidth=1)
        ax.set(xlabel=f"${symbol}$", ylim=(-12, 34))
    for ax in panels[:, 0]:
        ax.set_ylabel("saving on making apart (%)")
    _plain_ticks(panels.flat)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return _laid_out(figure)


def scheduled_plane(savings: xr.Dataset) -> Figure:
    """The saving by `h` and `s`, three ways. A dot marks where the best schedule is Mix."""
    titles = {"formula": "The paper's formula", "schedule": "Schedules", "bound": "The bound"}
    figure, panels = plt.subplots(1, 3, figsize=(10, 3.5), sharex=True, sharey=True)
    for ax, (name, title) in zip(panels, titles.items(), strict=True):
        # Where no joint run pays, a schedule saves nothing, and that too should be grey.
        saving = savings[name].transpose("s", "h") - LEAST_GAIN
        filled = _draw_map(ax, saving, savings["bound"].max().item())
        ax.set(title=title, xlabel="holding cost × demand, A over B")
    mixed = savings["mix"].to_series().loc[lambda gain: gain > LEAST_GAIN].reset_index()
    panels[1].plot(mixed["h"], mixed["s"], "o", color=COLOURS[1], ms=3.5, label="Mix is cheapest")
    panels[1].legend(loc="upper right", frameon=True, framealpha=1, handletextpad=0)
    panels[0].set_ylabel("setup cost, A over B")
    panels[0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    figure.colorbar(filled, ax=panels, label="saving (%); in grey, none")
    return _laid_out(figure)


def savings_by_factor(savings: pd.DataFrame) -> Figure:
    """What joint runs save by the `formula` and by a `schedule`, with a panel for each value."""
    figure, axes = plt.subplots(1, 4, figsize=(9, 3), sharey=True)
    for ax, (label, rows) in zip(axes, savings.groupby("value", sort=False), strict=True):
        for name, style in (("schedule", "o-"), ("formula", "o--")):
            ax.semilogx(rows[name].droplevel("value"), style, markersize=4, label=name)
        ax.axhline(0, color=MUTED, linewidth=1)
        # An item's name may have a dollar sign, which is no mathematics.
        ax.set_xlabel(f"factor on the\n{fill(label, 22, max_lines=5)}", parse_math=False)
    axes[0].set_ylabel("saving by joint runs (%)")
    _plain_ticks(axes)
    figure.legend(handles=axes[0].lines[:2], loc="outside upper center", ncols=2)
    return figure


def _draw_sweep(axes: Sequence[Axes], result: xr.Dataset) -> None:
    split, cycles, cost, saving = axes
    value = result["value"]
    for part, colour, width in (("A", "C0", 3), ("B", "C1", 1.5)):
        joint = result[f"joint_fraction_{part.lower()}"]
        split.plot(value, 1 - joint, color=colour, linewidth=width, label=f"{part} alone")
        split.plot(value, joint, ":", color=colour, linewidth=width, label=f"{part} jointly")
    for kind, label in (("a", "A"), ("b", "B"), ("joint", "A+B")):
        cycles.loglog(value, result[f"cycle_{kind}"], label=label)
    cost.plot(value, result["option_cost"].sel(option="emq") * YEAR, "0.5", label="EMQ")
    cost.plot(value, result["cost"] * YEAR, "C2--", label="best option")
    saving.plot(value, result["saving"] * 100, "C2")
    wins = value[result["best"] != "emq"].to_numpy()
    for ax in axes:
        ax.axvspan(wins.min(), wins.max(), color="C2", alpha=0.08, linewidth=0)


def _draw_map(ax: Axes, saving: xr.DataArray, most: float) -> QuadContourSet:
    y, x = (saving[name] for name in saving.dims)
    colours = plt.get_cmap("YlGnBu").with_extremes(under="0.88")
    filled = ax.contourf(x, y, saving, np.arange(0, most + 4, 4), cmap=colours, extend="min")
    ax.contour(x, y, saving, levels=[0], colors="k", linewidths=0.8)
    ax.set(xscale="log", yscale="log")
    ax.yaxis.set_major_formatter("{x:g}")
    _plain_ticks([ax])
    return filled


def _laid_out(figure: Figure) -> Figure:
    """Fix the layout now. It is slow with many panels, and would be redone for each file."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    return figure


def _plain_ticks(axes: Sequence[Axes]) -> None:
    """Minor ticks and powers of ten would take most of the time that a figure needs."""
    for ax in axes:
        ax.minorticks_off()
        ax.xaxis.set_major_formatter("{x:g}")
