"""The frequency heuristic of Brander & Segerstedt (2009), steps 0 to 2.

At an item's own best cycle, its setup and holding costs are equal. Start from the common cycle,
and take the item whose ratio R_i = (f_i A_i / T*) / (H_i T* / f_i) is furthest from 1. Halve its
frequency if R_i > 1, and double it otherwise. Keep the change if the formula cost falls, and start
again; if not, try the next item. Stop when no item's change helps.

Our choices, where the paper is silent:

- Ties go to the earlier item, and an item that costs nothing to hold has an infinite ratio.
- No item is made more than 128 times as often as another. Without a limit the search would not
  end on an item that is free to set up, or free to hold.
- The paper stops at frequencies. The schedule comes from `elspkit.build_schedule`.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from elspkit import costs
from elspkit.base.checks import Floats, Integers, PerItem
from elspkit.model.problem import Problem
from elspkit.scheduling.building import frequency_solution
from elspkit.solution import Solution

__all__ = ["balanced_frequencies", "cost_ratios", "frequency_steps"]

WIDEST_SPREAD = 128


def segerstedt(problem: Problem, seed: int) -> Solution:
    """Brander & Segerstedt (2009): halve or double frequencies to balance each item's costs.

    The work need only fit in total. If equal lots then collide, the schedule lets them vary.
    """
    frequencies = balanced_frequencies(problem)
    notes = []
    if frequencies.max() == WIDEST_SPREAD:
        often, seldom = problem.items[frequencies.argmax()], problem.items[frequencies.argmin()]
        notes.append(
            f"The search reached its limit: item {often!r} is made {WIDEST_SPREAD} times as often "
            f"as item {seldom!r}."
        )
    free = (problem.holding_cost == 0) | (problem.setup_cost + problem.setup_time == 0)
    if free.any() and len(problem) > 1:
        notes.append(
            f"Item {problem.items[free.argmax()]!r} is free to set up or to hold, so the formula "
            "has no finite optimum in its frequency."
        )
    return frequency_solution(problem, "segerstedt", frequencies, seed=seed, notes=notes)


def balanced_frequencies(problem: Problem) -> Integers:
    """The power-of-two frequencies at which Brander & Segerstedt's (2009) heuristic ends.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    ndarray of int
        Runs of each item in a cycle. The least is 1.

    Examples
    --------
    >>> from elspkit import load
    >>> balanced_frequencies(load("brander-segerstedt-1"))
    array([1, 2, 2, 2, 1])
    """
    *_, last = frequency_steps(problem)
    return np.rint(last / last.min()).astype(np.intp)


def cost_ratios(problem: Problem, frequencies: PerItem = 1) -> Floats:
    """Each item's setup cost over its holding cost at the best cycle (the paper's equation 13).

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    frequencies : float, array_like or mapping, default 1
        Runs of each item in a cycle: one number for all, a list, or a mapping by name.

    Returns
    -------
    ndarray
        R_i. Above 1, the item alone would cost less if made less often; below 1, if made more
        often.
    """
    counts = costs.positive_by_item(problem, "frequency", frequencies)
    cycles = costs.best_cycle(problem, counts) / counts
    setup, holding = costs.setup_costs(problem, cycles), costs.holding_costs(problem, cycles)
    return np.divide(setup, holding, out=np.full(len(problem), np.inf), where=holding > 0)


def frequency_steps(problem: Problem) -> Iterator[Floats]:
    """The steps of Brander & Segerstedt's (2009) heuristic, for following it by hand.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Yields
    ------
    ndarray
        Runs of each item in a cycle: first all ones, then after each change that is kept. They are
        not rescaled, so halving can give a fraction.
    """
    frequencies = np.ones(len(problem))
    while True:
        yield frequencies
        ratios = cost_ratios(problem, frequencies)
        changed = np.where(ratios > 1, frequencies / 2, frequencies * 2)
        cost = costs.formula_cost(problem, frequencies)
        helps = _costs_of_changes(problem, frequencies, changed) < cost * (1 - 1e-12)
        with np.errstate(divide="ignore"):
            by_imbalance = np.argsort(-np.maximum(ratios, 1 / ratios), kind="stable")
        for item in by_imbalance[helps[by_imbalance]]:
            trial = frequencies.copy()
            trial[item] = changed[item]
            if trial.max() <= WIDEST_SPREAD * trial.min():
                frequencies = trial
                break
        else:
            return


def _costs_of_changes(problem: Problem, frequencies: Floats, changed: Floats) -> Floats:
    """For each item, the formula cost if only its frequency changes.

    Each of the formula's three sums is corrected by one term, so all n costs take O(n) time.
    """

    def total(weights: Floats, old: Floats, new: Floats) -> Floats:
        return weights @ old + weights * (new - old)

    setup = total(problem.setup_cost, frequencies, changed)
    holding = total(costs.holding_slopes(problem), 1 / frequencies, 1 / changed)
    shortest = total(problem.setup_time, frequencies, changed) / (1 - problem.utilisation)
    cycle = np.maximum(np.sqrt(setup / holding), shortest)
    return setup / cycle + holding * cycle
