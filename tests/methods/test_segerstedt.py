from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import elspkit
from elspkit import costs
from elspkit.methods.enumeration import best_powers_of_two
from elspkit.methods.segerstedt import WIDEST_SPREAD, balanced_frequencies, cost_ratios
from tests.helpers import problems


def step_by_step(problem):
    """Steps 0 to 2 as the paper writes them, with one trial at a time."""
    f, untried = np.ones(len(problem)), set(range(len(problem)))
    while untried:
        cycle = costs.best_cycle(problem, f)
        ratio = problem.setup_cost / costs.holding_slopes(problem) * (f / cycle) ** 2
        k = max(sorted(untried), key=lambda i: max(ratio[i], 1 / ratio[i]))
        trial = f.copy()
        trial[k] *= 0.5 if ratio[k] > 1 else 2
        if costs.formula_cost(problem, trial) < costs.formula_cost(problem, f):
            f, untried = trial, set(range(len(problem)))
        else:
            untried.remove(k)
    return f / f.min()


@given(problems(8, least_items=3))
def test_it_follows_the_papers_steps(problem):
    expected = step_by_step(problem)
    assert expected.max() > WIDEST_SPREAD or (balanced_frequencies(problem) == expected).all()


def test_a_free_item_ends_the_search_with_a_note(two_items):
    solution = elspkit.solve(two_items.replace(setup_cost=[8, 0], setup_time=[1, 0]), "segerstedt")
    assert solution.feasible
    assert any("'b' is free" in note for note in solution.notes)


@given(problems(3))
def test_enumeration_is_the_least_of_a_plain_loop(problem):
    least = min(costs.formula_cost(problem, f) for f in product([1, 2, 4, 8], repeat=len(problem)))
    assert costs.formula_cost(problem, best_powers_of_two(problem, 8)) == pytest.approx(least)


def test_enumeration_refuses_what_it_cannot_finish(bomberger):
    with pytest.raises(elspkit.ElspError, match="lower `highest`"):
        best_powers_of_two(bomberger)


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_cost_ratios_match_frequencies_by_name(two_items, form):
    by_name = cost_ratios(two_items, form({"b": 2, "a": 1}))
    assert by_name.tolist() == cost_ratios(two_items, [1, 2]).tolist()
