"""The drawing code of the notebook `review`."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from elspkit import Problem, Schedule, Solution, plots
from elspkit.methods.common_cycle_quality import excess_bounds
from elspkit.plots import COLOURS, MUTED
from elspkit.variants.shortages import best_plan
from review.make_or_buy import plan_on_best_cycle, shares_made, stock_from_run

_CHOICES = {
    "buy both": "#DDDDDD",
    "make one, buy the other": COLOURS[5],
    "make both": COLOURS[0],
    "make one, and part of the other": COLOURS[1],
}


def excess_under_bounds(checks: pd.DataFrame) -> Figure:
    """Each problem's `excess` by `lambda`, and the bounds. 2.19 covers the `ordered` problems."""
    figure, ax = plt.subplots()
    for label, rows, colour in [
        ("random problems", checks.query("not ordered"), MUTED),
        ("those that 2.19 covers", checks.query("ordered"), COLOURS[2]),
    ]:
        ax.scatter(rows["lambda"], 100 * rows["excess"], s=9, color=colour, label=label)
    curves = pd.DataFrame({lam: excess_bounds(lam) for lam in np.geomspace(1e-4, 1)}).T
    labels = {"any": "2.17", "two": "2.18", "two_ordered": "2.19", "tight": "tight"}
    for name, label in labels.items():
        ax.plot(100 * curves[name], label=label)
    ax.set(xscale="log", xlim=(1e-4, 1), ylim=(0, 110 * checks["excess"].max()))
    ax.set(xlabel=r"$\lambda$", ylabel="excess (%)")
    ax.set_title("The common cycle against the independent solution")
    figure.legend(loc="outside right upper")
    return figure


def runs_of_one_item(schedule: Schedule, item: str) -> Figure:
    """An item's stock, with Maxwell's symbols for the length and the opening stock of each run."""
    path = schedule.stock(item)
    figure, ax = plt.subplots(figsize=(8, 3.4))
    ax.plot(path)
    for j, run in enumerate((run for run in schedule.runs if run.item == item), start=1):
        level, index = float(np.interp(run.start, path.index, path)), f"{{{item}{j}}}"
        ax.axvspan(run.start, run.end, color=COLOURS[5], alpha=0.25, linewidth=0)
        ax.text((run.start + run.end) / 2, 1.08 * path.max(), rf"$\tau_{index}$", ha="center")
        ax.plot(run.start, level, "o", color=COLOURS[1], clip_on=False)
        label = f"$I_{index}$ = {level:.0f}"
        ax.annotate(label, (run.start, level), (12, 3), textcoords="offset points")
    ax.set(xlim=(0, schedule.cycle_days), ylim=(0, 1.2 * path.max()))
    ax.set(xlabel="time (working days)", ylabel=f"stock of {item} (units)")
    ax.set_title("Without the zero-switch rule, a run (shaded) may start while stock is left")
    return figure


def slow_start(run: pd.Series, stock: pd.Series, title: str) -> Figure:
    """The stock of an item whose `run` begins with `slow_days` at the rate of demand."""
    figure, ax = plt.subplots(figsize=(8, 3.4))
    switch = run["start"] + run["slow_days"]
    ax.axvspan(run["start"], switch, color=COLOURS[3], alpha=0.25, lw=0, label="at demand's rate")
    ax.axvspan(switch, run["end"], color=COLOURS[5], alpha=0.25, lw=0, label="at full rate")
    ax.plot(stock, clip_on=False)
    ax.set(xlim=(0, stock.index[-1]), ylim=0, xlabel="time (working days)", title=title)
    ax.set_ylabel(f"stock of item {run['item']} (units)")
    figure.legend(loc="outside right upper")
    return figure


def runs_and_stock(solution: Solution) -> Figure:
    """The runs of a cycle, above the stocks."""
    figure, (upper, lower) = plt.subplots(2, figsize=(8, 3.8), sharex=True, height_ratios=[1, 2])
    plots.gantt(solution, ax=upper).set_xlabel("")
    plots.stock(solution, ax=lower)
    return figure


def stock_with_shortages(plan: Solution) -> Figure:
    """Each product's stock over two cycles, with the times at which it is made and is short."""
    (schedule,) = plan.schedules
    count, cycle = len(plan.problem), schedule.cycle_days
    figure, axes = plt.subplots(count, figsize=(8, 1 + 1.5 * count), sharex=True, squeeze=False)
    for ax, run in zip(axes.flat, schedule.runs, strict=True):
        path = stock_from_run(plan, run)
        for shift in cycle * np.arange(-1, 3):
            setup_start, start, end = shift + np.array([run.setup_start, run.start, run.end])
            ax.plot(path.index + shift, path.to_numpy(), color=COLOURS[0])
            spans = {
                "production": ax.axvspan(start, end, color=COLOURS[5], alpha=0.3, lw=0),
                "shortage": ax.axvspan(*path.index[2:] + shift, color=COLOURS[1], alpha=0.2, lw=0),
            }
            if start > setup_start:
                spans["setup"] = ax.axvspan(setup_start, start, fill=False, hatch="////", lw=0)
        ax.set(xlim=(0, 2 * cycle), ylim=0, ylabel=f"product {run.item} (units)")
    ax.set_xlabel("time (working days)")
    axes[0, 0].set_title(f"Stock over two cycles, at {plan.cost:.3f} per day")
    figure.legend(spans.values(), spans.keys(), loc="outside right upper")
    return figure


def partial_shortage(
    plan: Solution,
    never_short: float,
    first_prices: ArrayLike,
    second_prices: ArrayLike,
    overloaded: Mapping[str, float],
) -> Figure:
    """Why `plan` makes a part of product 2, and at which shortage costs that is best.

    `never_short` is the cost per day of the best schedule without shortages. `overloaded` has the
    cost per day of each choice in the example without idle time, and ends with the partial one.
    """
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(12, 3.9))
    colours = [MUTED] * (len(overloaded) - 1) + [COLOURS[1]]
    bars = left.barh(list(overloaded), list(overloaded.values()), color=colours)
    left.bar_label(bars, fmt="%.2f", label_type="center", color="white")
    left.set(xlabel="cost per day", title="Example 1: no idling with a part made")
    left.invert_yaxis()
    _cost_by_share(middle, plan, never_short)
    _cheapest_choices(right, plan.problem, np.asarray(first_prices), np.asarray(second_prices))
    patches = [Patch(color=colour, label=label) for label, colour in _CHOICES.items()]
    figure.legend(handles=patches, loc="outside lower right", ncols=len(patches))
    figure.suptitle("Making part of a demand and buying the rest can be cheapest")
    return figure


def _cost_by_share(ax: Axes, plan: Solution, never_short: float) -> None:
    shares = np.linspace(0, 1, 51)
    plans = (
        plan_on_best_cycle(plan.problem, plan.schedules[0].rules.purchase_cost, [1, x])
        for x in shares
    )
    costs = np.array([each.cost for each in plans])
    # Buying all of product 2 saves its setup, so that point stands apart from the curve.
    ax.plot(100 * shares[1:], costs[1:], color=MUTED)
    ax.text(86, costs[45], "on a common cycle", color=MUTED, ha="right")
    for label, point, colour, offset, side in [
        ("buy it all", (0, costs[0]), COLOURS[5], (0, 13), "left"),
        (
            "make a part",
            (100 * shares_made(plan)[1], plan.formula_cost),
            COLOURS[1],
            (0, -15),
            "center",
        ),
        ("make it all,\nby chapter 4", (100, never_short), COLOURS[0], (4, -28), "right"),
    ]:
        ax.plot(*point, "o", color=colour)
        ax.annotate(label, point, offset, textcoords="offset points", ha=side)
    ax.margins(y=0.13)
    ax.set(xlabel="share of product 2 that is made (%)", ylabel="cost per day")
    ax.set_title("Example 2: the machine may idle")


def _cheapest_choices(ax: Axes, pair: Problem, first: np.ndarray, second: np.ndarray) -> None:
    def choice(prices: list[float]) -> int:
        shares = shares_made(best_plan(pair, prices))
        return 3 if ((shares > 0) & (shares < 1)).any() else int(shares.sum())

    regions = [[choice([x, y]) for x in first] for y in second]
    shades = ListedColormap(list(_CHOICES.values()))
    ax.pcolormesh(first, second, regions, cmap=shades, vmin=0, vmax=3)
    ax.set(xlabel="shortage cost of product 1", ylabel="shortage cost of product 2")
    ax.set_title("Example 2: cheapest on a common cycle")
