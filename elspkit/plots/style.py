"""The house style."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from cycler import cycler

#: Six of Okabe and Ito's colours, which stay distinct under common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9")
INK = "#222222"
#: The grey of axes, and of lines that are only for reference.
MUTED = "#8A8A8A"

STYLE: Any = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.formatter.limits": (-5, 15),  # Large costs in plain digits, with no factor in a corner
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.figsize": (8, 4),
    "font.size": 9.5,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "pdf.fonttype": 42,  # TrueType, since journals refuse Type 3 fonts
    "savefig.dpi": 130,
}


def shortened(name: str, most: int = 45) -> str:
    """At most so many characters. Both ends stay, since similar names tend to differ there."""
    if len(name) <= most:
        return name
    tail = (most - 1) // 2
    return f"{name[: most - 1 - tail]}…{name[-tail:]}"


@contextmanager
def styled() -> Iterator[None]:
    """The house style for a while. Unlike `rc_context`, it restores only what it has set.

    A notebook's first figure switches on interactive mode, without which later ones do not show.
    """
    before = {key: mpl.rcParams[key] for key in STYLE}
    mpl.rcParams.update(STYLE)
    try:
        yield
    finally:
        mpl.rcParams.update(before)


def use_style() -> None:
    """Draw all later Matplotlib figures in the house style.

    This sets Matplotlib's global `rcParams`, with `COLOURS` as the cycle of colours.
    `matplotlib.rcdefaults()` undoes it.
    """
    mpl.rcParams.update(STYLE)
