"""Equation 5.21 and the review's procedure, against published and worked cases."""

import numpy as np
import pytest
from review.make_or_buy import choice_costs, plan_on_best_cycle, shortage_days

from elspkit import Problem
from elspkit.variants.shortages import stationary_lots

PRODUCTS = Problem(
    demand_rate=[200, 300],
    production_rate=[500, 600],
    setup_cost=[10, 15],
    holding_cost=[0.005, 0.002],
    setup_time=0,
)


def pair(setup_costs, load):
    """Two products with H = 1."""
    rates = {"demand_rate": 1, "production_rate": 1 / load, "setup_time": 0}
    return Problem(setup_cost=setup_costs, holding_cost=2 / (1 - load), **rates)


def test_the_printed_lots_and_net_holding_costs_give_the_printed_times():
    days = shortage_days(PRODUCTS, [0.005, 0.02], [-463.32, 1715.5], [0.002, 0.001])
    assert days == pytest.approx([18.723, -4.3984], abs=1e-3)


def test_with_the_true_net_holding_costs_the_cycle_has_no_length():
    lots = stationary_lots(PRODUCTS, [0.04, 0.02])["lot_size"].to_numpy()
    days = shortage_days(PRODUCTS, [0.04, 0.02], lots, [0.003, 0.001])
    assert days == pytest.approx(-lots / PRODUCTS.demand_rate)


def test_making_both_is_not_tied_to_a_common_cycle():
    # Own cycles of 1 and 4 days nest, at 2 + 8. A common cycle costs 11.7, and buying one 10.1.
    assert choice_costs(pair([1, 16], load=0.1), [2.1, 100]) == pytest.approx((10, 10, 10))


def test_the_procedure_can_miss_on_a_full_machine():
    # Almost no idle time leaves little but the common cycle, so buying product 1 is cheaper.
    found = choice_costs(pair([1, 16], load=0.4999), [2.1, 100])
    assert found.procedure == pytest.approx(2 * np.sqrt(17 * 2), rel=1e-3)
    assert found.all_or_nothing == pytest.approx(2.1 + 8)


def test_a_partial_shortage_can_beat_every_other_choice():
    # Product 1 covers pi / 2H = 1.5 days of each cycle, and so saves 1.5^2 - 1 a cycle on buying.
    found = choice_costs(pair([1, 16], load=0.4999), [3, 100])
    assert found.all_or_nothing == pytest.approx(3 + 8)
    assert found.with_partial == pytest.approx(3 + 2 * np.sqrt(16 - 1.25))


def test_a_partial_shortage_can_pay_on_a_machine_that_never_idles():
    # Both loads are 0.6, so H is 0.2 and 0.12. Two thirds of product 1 fill the machine.
    data = PRODUCTS.to_frame().assign(production_rate=PRODUCTS.demand_rate / 0.6)
    busy = Problem(**data, machines=2)
    part, whole = (plan_on_best_cycle(busy, [0.04, 0.04], [x, 1]) for x in (2 / 3, 0))
    assert sum(run.end - run.start for run in part.schedule.runs) == pytest.approx(
        part.schedule.cycle_days
    )
    assert part.cost == pytest.approx(2 * np.sqrt(25 * (0.2 * 4 / 9 + 0.12)) + 8 / 3)
    assert whole.cost == pytest.approx(2 * np.sqrt(15 * 0.12) + 8)
