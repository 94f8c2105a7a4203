from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from elspkit import NoOptimumError, ProblemError, costs
from elspkit.scheduling.timing import zero_switch_timing
from elspkit.variants.changeovers import changeover_cycle, horizon_cycle
from tests.helpers import problems, random_problem


def matrices(seed, items):
    """Quick changeovers are dear, so that time and money pull apart."""
    random = np.random.default_rng(seed)
    days = random.uniform(0.05, 1, (items, items))
    return {"changeover_time": days, "changeover_cost": random.uniform(5, 30, days.shape) / days}


def tours(problem, setups):
    for rest in permutations(range(1, len(problem))):
        legs = ((0, *rest), (*rest, 0))
        days, money = (matrix[legs].sum() for matrix in setups.values())
        yield problem.replace(setup_time=days / len(problem), setup_cost=money / len(problem))


def test_setups_that_ignore_the_order_give_the_classical_results(bomberger):
    assert changeover_cycle(bomberger).cost == pytest.approx(41.166, abs=5e-4)
    horizon = costs.best_cycle(bomberger, [1, 4, 4, 8, 4, 2, 1, 8, 4, 4])
    assert horizon_cycle(bomberger, horizon_days=horizon).cost == pytest.approx(32.071, abs=5e-3)
    endless = horizon_cycle(bomberger, horizon_days=1e6, max_frequency=1)
    assert endless.cost == pytest.approx(41.166, abs=5e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_tour_agrees_with_brute_force(seed):
    problem, setups = random_problem(seed, 5, 0.7 + 0.05 * seed), matrices(seed, 5)
    every = list(tours(problem, setups))
    assert changeover_cycle(problem, **setups).cost == pytest.approx(
        min(map(costs.formula_cost, every))
    )
    fitting = [
        costs.formula_cost(tour, 1, 100 / k)
        for tour, k in product(every, range(1, 30))
        if 100 / k >= costs.shortest_cycle(tour)
    ]
    plan = horizon_cycle(problem, horizon_days=100, max_frequency=1, **setups)
    assert plan.optimal
    assert plan.cost == pytest.approx(min(fitting))


@pytest.mark.parametrize("seed", range(3))
def test_a_given_sequence_is_timed_as_the_core_times_it(seed):
    problem = random_problem(seed, 3, 0.8)
    core = zero_switch_timing(problem, np.array([0, 1, 0, 2, 1, 2]))
    assert changeover_cycle(problem, sequence="121323").cost == pytest.approx(core.cost)


def optimised(problem, setups, order, cycle):
    """SLSQP over the starts of the runs, each of which lasts until its item's next start."""
    count, legs = len(order), (np.roll(order, 1), order)
    following = [k + 1 + (order * 2)[k + 1 :].index(order[k]) for k in range(count)]
    days, money = (matrix[legs] for matrix in setups.values())
    if days.sum() > cycle * (1 - problem.utilisation):
        return np.inf

    def covers(starts):
        return np.append(starts, starts + cycle)[following] - starts

    def idle(starts):
        gaps = np.diff(starts, append=starts[0] + cycle)
        return gaps - problem.load[list(order)] * covers(starts) - np.roll(days, -1)

    slopes = costs.holding_slopes(problem)[list(order)]
    return minimize(
        lambda starts: (money.sum() + slopes @ covers(starts) ** 2) / cycle,
        np.arange(count) * cycle / count,
        constraints={"type": "ineq", "fun": idle},
        options={"ftol": 1e-12},
    ).fun


@pytest.mark.parametrize("seed", range(3))
def test_the_horizon_heuristic_agrees_with_brute_force(seed):
    problem, setups = random_problem(seed, 3, 0.7), matrices(seed, 3)
    orders = [
        (0, *rest)
        for count in range(2, 6)
        for rest in product(range(3), repeat=count)
        if np.diff((0, *rest, 0)).all() and set(np.bincount((0, *rest), minlength=3)) <= {1, 2}
    ]
    best = min(optimised(problem, setups, o, 50 / k) for o in orders for k in range(1, 6))
    plan = horizon_cycle(problem, horizon_days=50, max_frequency=2, **setups)
    assert plan.cost == pytest.approx(best, rel=1e-6)


@settings(max_examples=15)
@given(problems(4, zeros=True), st.floats(1.001, 20))
def test_any_horizon_that_holds_one_tour_gets_a_cycle_that_divides_it(problem, room):
    setups = matrices(0, len(problem))
    single = [problem] if len(problem) == 1 else tours(problem, setups)
    horizon = room * min(map(costs.shortest_cycle, single))
    plan = horizon_cycle(problem, horizon_days=horizon, max_frequency=4, **setups)
    assert plan.schedule.cycle_days * plan.details["repeats"] == pytest.approx(horizon)
    assert max(plan.schedule.frequencies.values()) <= 4
    assert plan.cost >= plan.lower_bound * (1 - 1e-9)


def test_past_the_limit_it_searches_and_says_so():
    ring = (np.arange(13) * 5) % 13
    steps = (ring - ring[:, None]) % 13
    plan = changeover_cycle(random_problem(0, 13, 0.5), changeover_cost=10 * steps)
    assert not plan.optimal
    assert "more than 12 items" in plan.notes[0]
    assert plan.costs()["setup"] * plan.schedule.cycle_days == pytest.approx(130)


def test_a_labelled_matrix_is_matched_by_name():
    problem, setups = random_problem(0, 4, 0.9), matrices(0, 4)
    labelled = {
        field: pd.DataFrame(matrix, range(1, 5), range(1, 5)).mask(np.eye(4) > 0).iloc[::-1]
        for field, matrix in setups.items()
    }
    assert changeover_cycle(problem, **labelled).cost == changeover_cycle(problem, **setups).cost


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"horizon_days": 1}, "quickest cycle found .* takes 2 days"),
        ({"horizon_days": 0}, "horizon_days is zero"),
        ({"max_frequency": 1.5}, "max_frequency is 1.5"),
        ({"changeover_time": [1, 2]}, r"needs shape \(2, 2\)"),
        ({"changeover_cost": [[0, -1], [1, 0]]}, "from item 'a' to item 'b' is negative"),
        ({"changeover_cost": pd.DataFrame(1, ["a", "b"], ["a", "z"])}, "each item's name once"),
    ],
)
def test_bad_input_names_its_cause(two_items, options, cause):
    with pytest.raises(ProblemError, match=cause):
        horizon_cycle(two_items, **{"horizon_days": 10, **options})


def test_free_changeovers_and_idle_repeats_are_refused(two_items):
    free = np.zeros((2, 2))
    with pytest.raises(NoOptimumError, match="shorter cycle"):
        changeover_cycle(two_items, changeover_time=free, changeover_cost=free)
    with pytest.raises(ProblemError, match="follows itself"):
        changeover_cycle(two_items, sequence="aba")


@pytest.mark.parametrize("count", [3, 6, 14])
def test_among_orders_that_cost_the_same_the_quickest_is_taken(count):
    problem = random_problem(count, count, 0.3)
    tour = np.random.default_rng(count).permutation(count)
    for order in (tour, tour[::-1]):
        days = np.full((count, count), 0.2)
        days[np.roll(order, 1), order] = 0.01
        runs = changeover_cycle(problem, changeover_time=days).to_frame()
        assert (runs["start"] - runs["setup_start"]).sum() == pytest.approx(0.01 * count)
