"""Dobson's (1987) time-varying lots: choose frequencies, then a sequence, then the lots.

Any sequence can be run once lots may vary, so there is no test of feasibility (Kakish 1995,
section 3.5.10). The last step is his model, which `elspkit.scheduling.timing` solves exactly.

The review only outlines the first two steps, and we fill them in. The cycles are those of the
capacity bound, which prices setup time and so needs no setup costs. They are rounded to the best
powers of two. The runs are then spread over as many bins as the highest frequency, frequent and
long runs first, each into the bins that are least full. The sequence is one bin after the other.
The highest frequencies are halved while a cycle has more than 300 runs, or three for each item.
"""

import numpy as np

from elspkit._checks import Integers
from elspkit.bounds import setup_time_price
from elspkit.costs import best_cycle
from elspkit.methods.basic_period.loading import stack
from elspkit.methods.basic_period.rounding import power_of_two_plan
from elspkit.problem import Problem
from elspkit.scheduling.packing import run_lengths

_MOST_RUNS = 300


def dobson_sequence(problem: Problem) -> Integers:
    """Dobson's order of runs, as the position of each run's item in the problem."""
    multipliers = power_of_two_plan(_with_priced_setups(problem)).multipliers
    frequencies = multipliers.max() // multipliers
    while frequencies.sum() > max(_MOST_RUNS, 3 * len(problem)):
        frequencies = np.minimum(frequencies, frequencies.max() // 2)
    spacings = frequencies.max() // frequencies
    lengths = run_lengths(problem, frequencies, float(best_cycle(problem, frequencies)))
    loading = stack(spacings, lengths)
    bins, items = np.nonzero(
        np.arange(frequencies.max())[:, None] % spacings == loading.first_periods
    )
    return items[np.lexsort((loading.starts[items], bins))]


def _with_priced_setups(problem: Problem) -> Problem:
    """The problem with setup time added to the setup costs, at the capacity bound's price."""
    charges = problem.setup_cost + setup_time_price(problem) * problem.setup_time
    if not charges.any():
        return problem
    # Only the ratios of the cycles matter, and a `Problem` refuses extreme values.
    return problem.replace(setup_cost=np.maximum(charges / charges.max(), 1e-30) * (charges > 0))
