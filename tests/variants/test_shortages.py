from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elspkit
from elspkit import ElspError, Problem, costs
from elspkit.variants.shortages import best_plan, make_or_buy, plan_for, stationary_lots
from tests.helpers import problems, random_problem

PAIR = Problem(
    demand_rate=[200, 300],
    production_rate=[500, 600],
    setup_cost=[100, 1],
    holding_cost=[0.005, 0.002],
    setup_time=0,
)
factors = st.lists(st.floats(0.3, 5), min_size=2, max_size=2)


def prices_near_break_even(problem, factors):
    alone = 2 * np.sqrt(problem.setup_cost * costs.holding_slopes(problem))
    return alone / problem.demand_rate * factors[: len(problem)]


def shares(plan):
    return np.array(list(plan.details["shares"].values()))


def simulated_cost(plan, steps=40_000):
    """Step through two cycles, buy what stock cannot meet, and cost the second."""
    problem, cycle, total = plan.problem, plan.schedule.cycle_days, 0
    days = np.linspace(0, 2 * cycle, 2 * steps + 1)
    for i, item in enumerate(problem.items):
        runs = [run for run in plan.schedule.runs if run.item == item]
        busy = sum(
            np.clip(days - turn - run.start, 0, run.end - run.start)
            for run in runs
            for turn in (0, cycle)
        )
        net = problem.production_rate[i] * busy - problem.demand_rate[i] * days
        bought = -np.minimum.accumulate(net)
        total += problem.holding_cost[i] * (net + bought)[steps:-1].mean()
        total += plan.schedule.rules.purchase_cost[i] * (bought[-1] - bought[steps]) / cycle
        total += problem.setup_cost[i] * len(runs) / cycle
    return total


def grid_cost(problem, prices, short_during_setup):
    """The least of equation 5.29 on a grid of lots and cycles that includes every boundary."""
    shares = np.array(list(product(np.linspace(0, 1, 31), repeat=len(problem))))
    best, demand = np.inf, problem.demand_rate
    for cycle in np.geomspace(0.1, 3000, 250):
        covered = np.minimum(shares * cycle, cycle - short_during_setup * problem.setup_time)
        lots = demand * np.maximum(covered, 0)
        fits = ((lots > 0) * problem.setup_time + lots / problem.production_rate).sum(1) <= cycle
        holding = problem.holding_cost * (1 - problem.load) * lots**2 / (2 * demand)
        a_cycle = (lots > 0) * problem.setup_cost + holding + prices * (demand * cycle - lots)
        best = min(best, a_cycle.sum(axis=1)[fits].min() / cycle)
    return best


@settings(max_examples=50)
@given(problems(most_items=2), factors, st.booleans(), st.sampled_from([0, 1, 10]))
def test_the_best_plan_runs_and_beats_a_grid(problem, factors, short_during_setup, slowness):
    problem = problem.replace(setup_time=problem.setup_time * slowness)
    prices = prices_near_break_even(problem, factors)
    plan = best_plan(problem, prices, short_during_setup=short_during_setup)
    plan_for(problem, prices, shares(plan), plan.schedule.cycle_days)
    assert plan.cost == pytest.approx(simulated_cost(plan), rel=1e-3)
    assert plan.cost <= grid_cost(problem, prices, short_during_setup) * (1 + 1e-7)
    whole = best_plan(problem, prices, partial=False, short_during_setup=short_during_setup)
    plan_for(problem, prices, shares(whole), whole.schedule.cycle_days)
    assert plan.cost <= whole.cost * (1 + 1e-9)


@given(problems(most_items=2), factors)
def test_without_setup_times_some_item_is_made_in_full_or_none_is_made(problem, factors):
    problem = problem.replace(setup_time=0)
    prices = prices_near_break_even(problem, factors)
    plan = best_plan(problem, prices)
    assert shares(plan).max() in (0, 1)
    procedure = make_or_buy(problem, prices).cost
    assert plan.cost == pytest.approx(procedure) or (len(problem) == 2 and plan.cost < procedure)


def test_a_partial_shortage_can_be_optimal():
    plan, whole = (best_plan(PAIR, [1, 0.005], partial=partial) for partial in (True, False))
    assert 0 < shares(plan)[1] < 1 and set(shares(whole)) <= {0, 1}
    assert simulated_cost(plan) < 0.99 * simulated_cost(whole)


def test_so_it_can_for_one_item_with_a_long_setup():
    problem = Problem.from_frame(PAIR.to_frame()[1:]).replace(setup_time=10)
    plan = best_plan(problem, 0.005)
    assert 0 < shares(plan)[0] < 1
    assert simulated_cost(plan) < 0.9 * best_plan(problem, 0.005, partial=False).cost


def test_free_shortages_mean_buying_everything():
    plan = best_plan(PAIR.replace(setup_cost=0, setup_time=1), 0)
    assert (plan.cost, plan.schedule.runs) == (0, ())


def test_dear_shortages_give_the_common_cycle():
    problem = random_problem(1, 4, 0.9)
    classical = elspkit.solve(problem, "common-cycle").cost
    assert best_plan(problem, 1e6).cost == pytest.approx(classical)
    assert make_or_buy(problem, 1e6).cost == pytest.approx(classical)


def test_the_roots_are_those_of_the_printed_equations():
    (d1, d2), (h1, h2), pi1, pi2, setups = (200, 300), (0.003, 0.001), 0.08, 0.02, 101
    lot = pi1 * d1 / h1 - np.sqrt(
        (pi1 * d1 / h1) ** 2 - 2 * d1 * setups / h1 + d1 * d2 * pi2**2 / (h1 * h2)
    )
    days = (lot**2 * h1 * h2 + d1 * d2 * pi2**2 - 2 * d1 * setups * h2) / (
        2 * h2 * (pi1 * d1**2 - lot * h1 * d1)
    )
    assert stationary_lots(PAIR, [pi1, pi2]).loc["1"].tolist() == pytest.approx([lot, days])
    assert stationary_lots(PAIR, 0.001).isna().all(axis=None)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: best_plan(PAIR, [1, -1]), "shortage_cost is negative"),
        (lambda: make_or_buy(PAIR.replace(holding_cost=[1, 0]), 1), "'2' is free"),
        (lambda: best_plan(random_problem(0, 11, 0.5), 1), "the exact search takes 10"),
        (lambda: plan_for(PAIR, 1, [1, 2], 5), "share is above 1"),
        (lambda: plan_for(PAIR.replace(setup_time=1), 1, 1, 5), "the runs take 6.5 days"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ElspError, match=message):
        call()


@pytest.mark.parametrize("model", [best_plan, make_or_buy])
def test_a_plant_for_two_machines_is_refused(two_items, model):
    plant = two_items.replace(demand_rate=3 * two_items.demand_rate, machines=2)
    with pytest.raises(ElspError, match="the machine is overloaded"):
        model(plant, 10)
