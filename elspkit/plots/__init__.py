"""One plot a function, in one house style. Each takes an optional `ax` and returns it."""

from elspkit.plots.simulation import simulated_stock
from elspkit.plots.style import COLOURS, MUTED, use_style
from elspkit.plots.timeline import gantt, stock

__all__ = ["COLOURS", "MUTED", "gantt", "simulated_stock", "stock", "use_style"]
