"""The arrays that the engine fills, and the names of the numbers in them."""

from typing import Any, NamedTuple

import numpy as np

from elspkit.base.checks import Floats


class Figures(NamedTuple):
    """What is reported for each item. Checkpoints store the figures in this order."""

    setup_cost: Any
    holding_cost: Any
    shortage_cost: Any
    setup_time: Any
    production_time: Any
    fill_rate: Any
    setups: Any
    demand: Any
    produced: Any
    unmet: Any
    opening_stock: Any
    closing_stock: Any


FIGURES = len(Figures._fields)
IDLE_TIME, RUNS, REPAIR_TIME, TOTALS = range(4)
LOG_COLUMNS = ("item", "joint", "setup_start", "start", "end")


class Output(NamedTuple):
    """The results of some scenarios and replications. The last three are empty unless asked for."""

    figures: Floats  # by figure, scenario, replication and item
    totals: Floats  # by scenario, replication and total
    stock: Floats = np.empty(0)  # by scenario, replication, day and item
    log: Floats = np.empty(0)  # by scenario, replication, run and column
    demand: Floats = np.empty(0)  # by replication, day and item

    @property
    def named(self) -> Figures:
        return Figures(*self.figures)

    @property
    def costs(self) -> Floats:
        """The setup, holding and shortage costs along the first axis."""
        return self.figures[:3]

    @property
    def machine_times(self) -> Floats:
        """The setup and production times along the first axis."""
        return self.figures[3:5]

    @property
    def runs(self) -> Floats:
        return self.totals[..., RUNS]
