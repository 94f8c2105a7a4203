"""Problems and schedules as text for a terminal."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rich.table import Table

import elspkit
from elspkit.cli._shared import plain_console, two_columns

_MOST_RUNS_LISTED = 200


def print_figures(
    problem: "elspkit.Problem", figures: Mapping[str, str], notes: Sequence[str] = ()
) -> None:
    """The problem, the figures, and then all that was assumed or is worth knowing."""
    console = plain_console()
    console.print(two_columns({"problem": f"{problem.name}: {problem.summary()}", **figures}))
    if remarks := (*notes, *problem.notes):
        console.print("", *remarks, sep="\n")


def print_runs(solution: "elspkit.Solution") -> None:
    """A table of the runs, with an item's opening stock beside its first run on a machine."""
    console, frame = plain_console(), solution.to_frame()
    opening = [schedule.opening_stock for schedule in solution.schedules]
    columns: dict[str, tuple[str, Callable[[Any], str]]] = {
        "machine": ("machine", str),
        "item": ("item", str),
        "setup_start": ("setup from", "{:.3f}".format),
        "start": ("start", "{:.3f}".format),
        "end": ("end", "{:.3f}".format),
        "lot_size": ("lot size", _quantity),
        "slow_days": ("slow for", "{:.3f}".format),
        "slow_rate": ("at rate", _quantity),
    }
    shown = [column for column in frame if column != "machine" or len(opening) > 1]
    runs = Table(box=None, pad_edge=False)
    for heading in (*(columns[column][0] for column in shown), "opening stock"):
        if heading == "item":
            runs.add_column(heading, overflow="fold")
        else:
            runs.add_column(heading, justify="right", no_wrap=True)
    for _, row in frame.head(_MOST_RUNS_LISTED).iterrows():
        run, stock = row.dropna(), opening[row["machine"] - 1].pop(row["item"], None)
        cells = (columns[column][1](run[column]) if column in run else "" for column in shown)
        runs.add_row(*cells, "" if stock is None else _quantity(stock))
    console.print("\nTimes are in working days, and quantities in the units of demand.")
    console.print(runs)
    if (rest := len(frame) - _MOST_RUNS_LISTED) > 0:
        console.print(f"... and {rest:,} more runs: --out writes them all.")
    elif "groups" in solution.schedules[0].rules.names:
        stocks = ", ".join(f"{item}: {_quantity(stock)}" for item, stock in opening[0].items())
        console.print("A joint run's lot size is the sum of its members' lots.")
        console.print(f"Opening stock of the items that are only made jointly: {stocks or 'none'}")


def _quantity(units: float) -> str:
    return f"{units:,.1f}" if abs(units) >= 10 else f"{round(units, 9):.3g}"
