"""Plots of simulated stock."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from elspkit.base.errors import ElspError
from elspkit.plots.style import COLOURS, shortened

if TYPE_CHECKING:  # xarray is slow to load, and the other plots do without it.
    import xarray as xr


def simulated_stock(
    runs: "xr.Dataset", *, items: Iterable[Any] | None = None, ax: Axes | None = None
) -> Axes:
    """Plot each item's evening stock over the days of one simulated replication.

    Parameters
    ----------
    runs : xarray.Dataset
        The result of `simulate` with `paths=True`. The first scenario and replication are drawn:
        choose another with `runs.sel(...)`.
    items : list, optional
        The names of the items to draw. By default all.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a line for each item.
    """
    if "stock" not in runs:
        raise ElspError("these results have no stock paths: simulate with paths=True")
    stock = runs["stock"].isel(scenario=0, replication=0, missing_dims="ignore")
    known = stock["item"].values.tolist()
    names = known if items is None else [str(item) for item in items]
    if unknown := set(names) - set(known):
        raise ElspError(f"item {min(unknown)!r} is not in these results")
    if ax is None:
        _, ax = plt.subplots()
    lines, labels = ax.get_legend_handles_labels()
    for k, name in enumerate(names):
        lap, colour = divmod(k, len(COLOURS))
        style: Any = {"color": COLOURS[colour], "linestyle": ("-", "--", ":")[lap % 3]}
        # Two dollar signs would start a formula.
        labels.append(shortened(name).replace("$", r"\$"))
        lines += ax.plot(
            stock["day"], stock.sel(item=name), label=labels[-1], linewidth=1.1, **style
        )
    ax.set(xlabel="day", ylabel="stock (units)", xlim=(0, stock.sizes["day"]))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    columns = 2 if len(names) > 6 and max(map(len, names)) <= 15 else 1
    place: Any = {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": columns}
    # A legend leaves out a label that begins with an underscore, unless it is set afterwards.
    legend = ax.legend(lines, ["item"] * len(lines), title="item", **place)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return ax
