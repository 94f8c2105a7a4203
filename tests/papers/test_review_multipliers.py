"""The search for multipliers, against brute force over the sets and over the made-up rows."""

from itertools import product

import numpy as np
import pytest
from review.multipliers import best_fit, list_family

import elspkit
from elspkit import Problem, bounds, costs


def at_loads(problem, shares):
    return [problem.replace(demand_rate=problem.demand_rate * share) for share in shares]


def cost(problem, multipliers):
    frequencies = 1 / np.array(multipliers)
    return costs.formula_cost(problem, frequencies, costs.economic_cycle(problem, frequencies))


@pytest.fixture(scope="module")
def plants():
    five_items = Problem.from_frame(elspkit.load("bomberger").to_frame()[:5])
    return at_loads(five_items, [0.5, 1, 2])


@pytest.fixture(scope="module")
def family(plants):
    return list_family(plants, [(1, 2, 3, 4, 6)], most_excess=0.05)


def test_a_family_is_every_set_below_the_limit(plants, family):
    limit = 1.05 * bounds.independent_bound(plants[0])
    sets = [k for k in product((1, 2, 3, 4, 6), repeat=5) if 1 in k and cost(plants[0], k) <= limit]
    assert len(sets) > 20 and family.multipliers.tolist() == [list(k) for k in sets]
    assert family.cents.tolist() == [[round(100 * cost(p, k)) for p in plants] for k in sets]


@pytest.mark.parametrize("misses", [(0, 0, 0), (0, 9, 0), (0, 40, 90), (0, np.nan, 0)])
def test_the_chance_is_the_share_of_made_up_rows_that_fit_as_well(family, misses):
    row = family.cents[7] + np.array(misses)

    def most_hits(cents):
        return (family.cents == cents).sum(axis=1).max()

    fit = best_fit(family, row / 100, reach=2)
    made_up = [most_hits(row + shift) for shift in product(range(-2, 3), repeat=3)]
    assert fit.loads == most_hits(row)
    assert fit.chance == pytest.approx(np.mean(np.array(made_up) >= fit.loads))


def test_a_row_that_no_set_gives_is_no_evidence(family):
    fit = best_fit(family, [1, 1, 1])
    assert (fit.loads, fit.chance) == (0, 1)


def test_it_finds_the_set_behind_costs_that_it_was_not_told():
    plants = at_loads(elspkit.load("bomberger"), [0.25, 0.5, 0.75, 1])
    hidden = (8, 2, 2, 1, 2, 4, 8, 1, 2, 2)
    fit = best_fit(list_family(plants, [(1, 2, 4, 8)]), [cost(p, hidden) for p in plants])
    assert fit[:3] == (hidden, 4, 0) and fit.chance < 0.01
