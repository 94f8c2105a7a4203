from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from elspkit import ProblemError, ScheduleError, bounds, costs, solve
from elspkit.variants._material_stock import follow_material
from elspkit.variants.raw_materials import material_cycle
from tests.helpers import problems, random_problem


def test_free_material_gives_the_classical_results(two_items):
    free = {"order_cost": 0, "material_holding_cost": 0}
    assert material_cycle(two_items, **free).cost == pytest.approx(costs.formula_cost(two_items))
    apart = two_items.replace(setup_cost=[8, 32], production_rate=[20, 40])
    plan = material_cycle(apart, **free)
    assert plan.schedule.frequencies == {"a": 2, "b": 1}
    assert plan.cost == pytest.approx(bounds.independent_bound(apart))


def material_cost(problem, i, spacing, fed, split, order_cost, decay):
    """What an order must bring is each use, grown back to the day of delivery."""
    stretch, draw = problem.load[i] * spacing / split, 2 * problem.production_rate[i]
    unit_days = draw * sum(
        quad(lambda day: np.expm1(decay * day) / decay if decay else day, start, start + stretch)[0]
        for start in spacing * np.arange(fed)
    )
    return (order_cost + (1e-3 + decay * 0.05) * unit_days) * split / (fed * spacing)


@pytest.mark.parametrize(("seed", "decay"), [(0, 0), (1, 0.01), (2, 0.1), (3, 0.01)])
def test_it_agrees_with_brute_force(seed, decay):
    problem, order_costs = random_problem(seed, 2, 0.3), [400, 2]
    ratios, best = [(1, 1), (1, 2), (2, 1), (1, 3), (3, 1)], np.inf
    for multiples, *rules in product(ratios, repeat=3):

        def cost(period, multiples=multiples, rules=rules):
            spacing = period * np.array(multiples)
            machine = problem.setup_cost / spacing + costs.holding_slopes(problem) * spacing
            return machine.sum() + sum(
                material_cost(problem, i, spacing[i], *rules[i], order_costs[i], decay)
                for i in (0, 1)
            )

        shortest = problem.setup_time.sum() / (1 - problem.load @ multiples)
        best = min(best, cost(shortest), minimize_scalar(cost, bounds=(shortest, 200)).fun)
    plan = material_cycle(
        problem,
        order_cost=order_costs,
        material_holding_cost=1e-3,
        usage=2,
        decay_rate=decay,
        material_price=0.05,
        max_multiple=3,
    )
    assert plan.cost == pytest.approx(best, rel=1e-7)


@settings(max_examples=15)
@given(problems(2, zeros=True, least_items=2), st.floats(1e-9, 0.05))
def test_what_is_bought_is_used_or_lost(problem, decay):
    terms = {"order_cost": 40, "material_holding_cost": 1e-3, "material_price": 1}
    plan = material_cycle(problem, decay_rate=decay, max_multiple=4, **terms)
    bought = plan.details["orders"]["quantity"].sum() / plan.schedule.cycle_days
    assert bought == pytest.approx(problem.demand_rate.sum() + plan.charges["decay"])
    assert plan.cost >= material_cycle(problem, max_multiple=4, **terms).cost * (1 - 1e-9)


@pytest.mark.parametrize(("share", "fault"), [(0.9, "out of raw material"), (1.1, "leaves")])
def test_a_wrong_delivery_is_found(two_items, share, fault):
    schedule = solve(two_items, method="common-cycle").schedule
    run = schedule.to_frame().iloc[0]
    with pytest.raises(ScheduleError, match=fault):
        follow_material(schedule, run["item"], [(run["start"], share * run["lot_size"])], 1, 0)


def test_it_says_when_a_multiple_is_at_its_limit(two_items):
    plan = material_cycle(two_items, order_cost=100, material_holding_cost=0, max_multiple=3)
    assert plan.details["runs_per_order"] == {"a": 3, "b": 3}
    assert "limit of 3" in plan.notes[0]


def test_bad_input_names_its_cause(two_items, bomberger):
    terms = {"order_cost": 1, "material_holding_cost": 1}
    for problem, options, cause in [
        (bomberger, {}, "two items"),
        (two_items, {"usage": 0}, "usage is zero"),
        (two_items, {"max_multiple": 25}, "the limit is 24"),
        (two_items.replace(setup_time=1e4), {"decay_rate": 0.9}, "decay_rate is too great"),
        (two_items, {"decay_rate": 1e4}, "must be a fraction below 1"),
    ]:
        with pytest.raises(ProblemError, match=cause):
            material_cycle(problem, **terms, **options)
