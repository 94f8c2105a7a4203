"""One plot a function, in one house style. Each takes an optional `ax` and returns it."""

from elspkit.plots.by_machine import machines
from elspkit.plots.cycle import gantt, stock
from elspkit.plots.simulation import simulated_stock
from elspkit.plots.style import COLOURS, MUTED, use_style

__all__ = ["COLOURS", "MUTED", "gantt", "machines", "simulated_stock", "stock", "use_style"]
