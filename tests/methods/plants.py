"""Problems that are easy to work by hand."""

import numpy as np

from elspkit import Problem


def with_own_cycles(cycles, load=0.01, setup_time=0):
    """Items with H_i = 1, whose own cycles are these."""
    return Problem(
        demand_rate=1,
        production_rate=1 / np.asarray(load),
        setup_cost=np.square(cycles),
        holding_cost=2 / (1 - np.asarray(load)),
        setup_time=setup_time,
    )
