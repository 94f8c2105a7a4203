"""Methods that time a sequence of runs: Maxwell, Hodgson & Nuttle, and Dobson.

Maxwell (1964) lets lots, idle times and opening stocks vary (Kakish 1995, section 3.2). Under his
zero-switch rule, that a run starts just as its item's stock runs out, the optimum is global:
`elspkit.scheduling.timing`. Without the rule the cost is not convex, and the optimum is local:
`elspkit.scheduling.polishing`. Setups here do not depend on the sequence, as they may in his model.

Hodgson & Nuttle (1986) keep an item's f_i lots equal, and let a run start early (section 3.4.3).
In units of the cycle T, let run j start at x_j, as its item's r_j-th. It then finds the stock

    I_j = y_i + r_j / f_i - x_j >= 0,

which adds h_i d_i T I_j / f_i per day to the formula cost. The runs must not overlap:
x_(j+1) - x_j >= rho_i / f_i + s_(j+1) / T. That is a linear program for each T. Its value is
convex in T, and we search for the best T.

Neither says how to find a sequence. Unless one is given, we use that of Dobson (1987), who chooses
frequencies, then a sequence, and then the lots under the zero-switch rule (section 3.5.10). With
time-varying lot sizes any sequence can be run, so he needs no test of feasibility.

The review only outlines his first two steps, and we fill them in. The cycles are those of the
capacity bound, which puts a Lagrange multiplier on setup time and so needs no setup costs. They are
rounded to the best powers of two. The runs are then spread over as many bins as the highest
frequency, frequent and long runs first, each into the bins that are least full. The sequence is one
bin after the other. The highest frequencies are halved while a cycle has more than 300 runs, or
three for each item.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog, minimize_scalar

from elspkit.base.checks import Integers
from elspkit.base.errors import ElspError
from elspkit.costs import best_cycle, formula_cost, holding_slopes, setup_time_price, shortest_cycle
from elspkit.methods.basic_period.loading import stack
from elspkit.methods.basic_period.rounding import power_of_two_plan
from elspkit.model.problem import Problem
from elspkit.scheduling.building import sequence_positions, stated_solution
from elspkit.scheduling.packing import run_lengths
from elspkit.scheduling.polishing import MOST_RUNS_POLISHED, polish
from elspkit.scheduling.timing import MOST_RUNS_OPTIMISED, Timing, zero_switch_timing
from elspkit.solution import Solution

_MOST_RUNS = 300


def dobson(problem: Problem, seed: int) -> Solution:
    """Dobson (1987): power-of-two frequencies, spread evenly, with time-varying lot sizes.

    We round the capacity bound's cycles, and put each run into the least full bins. Each run
    starts on empty stock. A cycle has at most 300 runs, or three for each item.
    """
    return _solution(problem, "dobson", *_zero_switch(problem, _dobson_sequence(problem)))


def maxwell(
    problem: Problem, seed: int, *, sequence: Iterable[Any] | None = None, zero_switch: bool = False
) -> Solution:
    """Maxwell (1964): the best lots and idle times for a given sequence.

    Parameters
    ----------
    sequence : iterable of str, optional
        The item of each run, in order. It must name every item. By default, Dobson's sequence.
    zero_switch : bool, default False
        Start each run just as its item's stock runs out. The optimum under this rule is global.
        Without it the result is a local optimum that costs no more, for up to 64 runs.
    """
    if not isinstance(zero_switch, bool | np.bool_):
        raise ElspError(f"zero_switch is {zero_switch!r}, and must be True or False")
    timing, notes = _zero_switch(problem, _positions(problem, sequence))
    if zero_switch:
        return _solution(problem, "maxwell", timing, notes)
    if len(timing.sequence) > MOST_RUNS_POLISHED:
        notes.append(f"With more than {MOST_RUNS_POLISHED} runs, the zero-switch rule is kept.")
    return _solution(problem, "maxwell", polish(problem, timing), notes)


def hodgson_nuttle(
    problem: Problem, seed: int, *, sequence: Iterable[Any] | None = None
) -> Solution:
    """Hodgson & Nuttle (1986): the best cycle and start times for equal lots in a given sequence.

    Parameters
    ----------
    sequence : iterable of str, optional
        The item of each run, in order. It must name every item. By default, Dobson's sequence.
    """
    positions = _positions(problem, sequence)
    frequencies = np.bincount(positions)
    start = float(best_cycle(problem, frequencies))
    best = _equal_lot_timing(problem, positions, start)
    if best.cost > formula_cost(problem, frequencies) * (1 + 1e-12):
        # Outside this range the setups do not fit, or one kind of cost alone is too high.
        setup_cost = frequencies @ problem.setup_cost
        low = max(shortest_cycle(problem, frequencies), setup_cost / best.cost)
        high = best.cost / (holding_slopes(problem) / frequencies).sum()
        found = minimize_scalar(
            lambda stretch: _equal_lot_timing(problem, positions, start * np.exp(stretch)).cost,
            bounds=np.log([low / start, high / start]),
            method="bounded",
            options={"xatol": 1e-7},
        )
        if found.fun < best.cost:
            best = _equal_lot_timing(problem, positions, start * np.exp(found.x))
    return _solution(problem, "hodgson-nuttle", best, [])


def _equal_lot_timing(problem: Problem, sequence: Integers, cycle: float) -> Timing:
    """The cheapest timing of equal lots in a cycle of this length, in which the setups must fit."""
    frequencies, runs = np.bincount(sequence), np.arange(len(sequence))
    share, earlier = 1 / frequencies[sequence], np.zeros(len(runs))
    by_item = np.argsort(sequence, kind="stable")
    earlier[by_item] = np.concatenate([np.arange(f) for f in frequencies])
    busy = problem.load[sequence] * share + np.roll(problem.setup_time[sequence], -1) / cycle
    spare, wraps = max(1 - busy.sum(), 0), runs == runs[-1]
    prices = (problem.holding_cost * problem.demand_rate)[sequence] * share * cycle

    # Each matrix maps the variables (x, y) to one value a run.
    variables = sparse.eye_array(len(runs) + len(problem), format="csr")
    gaps = variables[np.roll(runs, -1)] - variables[runs]
    stocks = variables[len(runs) + sequence] - variables[runs]
    result = linprog(
        prices @ stocks / prices.max(),
        A_ub=-sparse.vstack([gaps, stocks]),
        b_ub=np.concatenate([wraps * (busy.sum() + spare) - busy, earlier * share]),
        bounds=[(0, 0)] + [(None, None)] * (variables.shape[0] - 1),
        options={"primal_feasibility_tolerance": 1e-10},
    )
    if not result.success:
        raise ElspError(
            f"hodgson-nuttle could not time equal lots in a cycle of {cycle:.5g} days: "
            f"{result.message}"
        )
    # Remove the solver's rounding, so that the idle times fill the cycle exactly.
    idle = np.maximum(gaps @ result.x + wraps - busy, 0) + 1e-300
    extra = max(prices @ (stocks @ result.x + earlier * share), 0)
    cost = float(formula_cost(problem, frequencies, cycle) + extra)
    return Timing(sequence, share * cycle, idle / idle.sum() * spare * cycle, cost)


def _dobson_sequence(problem: Problem) -> Integers:
    """Dobson's order of runs, as the position of each run's item in the problem."""
    multipliers = power_of_two_plan(_with_priced_setups(problem)).multipliers
    frequencies = multipliers.max() // multipliers
    while frequencies.sum() > max(_MOST_RUNS, 3 * len(problem)):
        frequencies = np.minimum(frequencies, frequencies.max() // 2)
    lengths = run_lengths(problem, frequencies, float(best_cycle(problem, frequencies)))
    loading = stack(frequencies.max() // frequencies, lengths)
    bins, items = np.nonzero(loading.made)
    return items[np.lexsort((loading.starts[items], bins))]


def _with_priced_setups(problem: Problem) -> Problem:
    """The problem with setup time added to the setup costs, at the capacity bound's price."""
    charges = problem.setup_cost + setup_time_price(problem) * problem.setup_time
    if not charges.any():
        return problem
    # Only the ratios of the cycles matter, and a `Problem` refuses extreme values.
    return problem.replace(setup_cost=np.maximum(charges / charges.max(), 1e-30) * (charges > 0))


def _positions(problem: Problem, sequence: Iterable[Any] | None) -> Integers:
    return _dobson_sequence(problem) if sequence is None else sequence_positions(problem, sequence)


def _zero_switch(problem: Problem, sequence: Integers) -> tuple[Timing, list[str]]:
    notes = []
    if len(sequence) > MOST_RUNS_OPTIMISED:
        notes.append(f"With more than {MOST_RUNS_OPTIMISED} runs, idle times are not optimised.")
    return zero_switch_timing(problem, sequence), notes


def _solution(problem: Problem, method: str, timing: Timing, notes: list[str]) -> Solution:
    return stated_solution(problem, method, timing.schedule(problem), timing.cost, notes)
