import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elspkit
from elspkit import bounds, costs
from elspkit.methods.basic_period import dynamic_program, elmaghraby, plan
from elspkit.methods.basic_period.dynamic_program import optimal_plan
from elspkit.methods.basic_period.multipliers import nearest_power_of_two, nearest_whole, run_days
from elspkit.methods.basic_period.plan import BasicPeriodPlan, plan_solution
from elspkit.methods.basic_period.rounding import (
    doll_whybark_plan,
    power_of_two_plan,
)
from tests.helpers import problems, random_problem
from tests.methods.plants import with_own_cycles


def brute_force(problem, periods, highest):
    """Every vector of multipliers, with every choice of period for the even ones."""
    slopes, best = costs.holding_slopes(problem), np.inf
    k = np.array(list(product(range(1, highest + 1), repeat=len(problem))))
    for sides in product(range(periods), repeat=len(problem)):
        period = np.sqrt((1 / k @ problem.setup_cost) / (k @ slopes))
        fits = np.ones(len(k), dtype=bool)
        for side in range(periods):
            present = (k % periods > 0) | (np.array(sides) == side)
            spare = 1 - (present * k) @ problem.load
            fits &= spare > 0
            period = np.maximum(period, present @ problem.setup_time / np.maximum(spare, 1e-9))
        cost = 1 / k @ problem.setup_cost / period + k @ slopes * period
        best = min(best, cost[fits].min())
    return best


def test_bomberger_on_his_own_problem(bomberger):
    found, proved = optimal_plan(bomberger, 1)
    assert proved and found.multipliers.tolist() == [1, 1, 1, 1, 1, 1, 3, 1, 1, 1]
    assert run_days(bomberger, found.multipliers, found.period).sum() <= found.period * (1 + 1e-12)
    assert round(elspkit.solve(bomberger, "bomberger").cost, 3) == 36.593


@pytest.mark.parametrize("periods", [1, 2])
@settings(max_examples=25)
@given(problem=problems(least_items=2, most_items=4))
def test_the_dynamic_programs_match_brute_force(periods, problem):
    found, proved = optimal_plan(problem, periods)
    reference = brute_force(problem, periods, highest=10)
    assert proved and found.cost(problem) <= reference * (1 + 2e-6)
    if found.multipliers.max() <= 10:
        assert found.cost(problem) >= reference * (1 - 1e-9)


def test_dominance_loses_nothing_on_more_items():
    problem = random_problem(5, 6, 0.3)
    problem = problem.replace(setup_time=problem.setup_time / 10)
    found, _ = optimal_plan(problem, 2)
    assert found.cost(problem) <= brute_force(problem, 2, highest=6) * (1 + 2e-6)


def test_a_dynamic_program_that_gives_up_says_so(bomberger, monkeypatch):
    monkeypatch.setattr(dynamic_program, "_MOST_WORK", 1)
    solution = elspkit.solve(bomberger, "bomberger")
    assert solution.runs_as_stated and "a cheaper plan may exist" in solution.notes[-1]


@given(st.floats(0.1, 100))
def test_rounding_picks_the_cheapest_multiplier(ratio):
    for rounding, choices in [
        (nearest_whole, np.arange(1, 129)),
        (nearest_power_of_two, 2 ** np.arange(8)),
    ]:
        k = rounding(np.array(ratio))
        assert ratio**2 / k + k == pytest.approx((ratio**2 / choices + choices).min())


@given(problems())
def test_doll_whybark_ends_where_no_single_change_helps(problem):
    period, multipliers, _ = found = doll_whybark_plan(problem)
    changes = [BasicPeriodPlan(period * factor, multipliers) for factor in (0.999, 1.001)]
    for step in np.vstack([np.eye(len(problem)), -np.eye(len(problem))]):
        changes.append(BasicPeriodPlan(period, np.clip(multipliers + step, 1, 128)))
    assert min(change.cost(problem) for change in changes) >= found.cost(problem) * (1 - 1e-9)


@given(st.lists(st.floats(1, 80), min_size=1, max_size=4))
def test_goyal_finds_the_best_powers_within_the_maxwell_singh_bound(cycles):
    problem = with_own_cycles(cycles)
    every = 2.0 ** -np.array(list(product(range(8), repeat=len(cycles))))
    cost = power_of_two_plan(problem).cost(problem)
    assert cost == pytest.approx(costs.formula_cost(problem, every).min())
    assert cost <= (2**0.5 + 2**-0.5) / 2 * bounds.independent_bound(problem)


@settings(max_examples=100)
@given(st.lists(st.sampled_from([1, 2, 3, 4, 6]), min_size=2, max_size=5), st.integers(0, 999))
def test_the_integer_program_matches_trying_every_first_period(multipliers, seed):
    k = np.array(multipliers)
    problem = random_problem(seed, len(k), 0.5)
    lengths, periods = run_days(problem, k, 10), np.arange(math.lcm(*k))[:, None]

    def fits(firsts):
        return ((periods % k == firsts) @ lengths).max() <= 10

    firsts = elmaghraby.assign_periods(problem, k, 10)
    assert (firsts is not None) == any(map(fits, product(*map(range, k))))
    if firsts is not None:
        assert fits(firsts) and not elmaghraby._plainly_overloaded(problem, k, 10)


def test_the_integer_program_rescues_what_the_greedy_loading_misses():
    # Runs of 3, 3, 2, 2, 2 sevenths split evenly, but not if the longest go first.
    problem = with_own_cycles([1, 2, 2, 2, 2, 2], load=np.array([1.4, 3, 3, 2, 2, 2]) / 14)
    solution = elspkit.solve(problem, "elmaghraby")
    assert list(solution.schedule.frequencies.values()) == [2, 1, 1, 1, 1, 1]
    assert solution.cost < elspkit.solve(problem, "geng-vickson-dw").cost


def test_an_integer_program_that_is_too_large_is_not_run():
    k = np.array([64, 64, 63, 63])
    assert elmaghraby.assign_periods(with_own_cycles(k, load=1e-4), k, 1) is None


def test_a_packing_that_is_not_searched_is_unknown(monkeypatch):
    problem, stated = with_own_cycles([2, 3]), BasicPeriodPlan(1.0, np.array([2, 3]))
    assert plan_solution(problem, "m", stated, seed=0).runs_as_stated is True
    monkeypatch.setattr(plan, "_MOST_PACKED", 1)
    solution = plan_solution(problem, "m", stated, seed=0)
    assert solution.runs_as_stated is None and solution.feasible


def test_a_plan_too_long_to_list_still_gets_a_schedule():
    solution = elspkit.solve(with_own_cycles([1, 7, 11, 13, 17, 19], load=1e-3), "doll-whybark")
    assert solution.runs_as_stated and "repeats sooner" in solution.notes[-1]
    assert solution.formula_cost == pytest.approx(solution.lower_bound)
    assert solution.formula_cost < solution.cost < 1.01 * solution.formula_cost


@pytest.mark.parametrize(
    ("method", "cycles", "frequencies"),
    [
        # The common cycle is 2.3 days: about half of 4 days, and about twice 1 day.
        ("madigan", [1, 2, 2, 2, 2, 2, 2, 4], [4, 2, 2, 2, 2, 2, 2, 1]),
        ("stankard-gupta", [1, 1, 3, 3, 3], [3, 3, 1, 1, 1]),
        ("park-yun", [1, 2, 4], [4, 2, 1]),
        ("larraneta-onieva", [1, 2, 5], [10, 5, 2]),
        ("geng-vickson-hu", [1, 2.9], [2, 1]),
        ("geng-vickson-hu", [1, 3.1], [4, 1]),
        ("geng-vickson-dw", [1, 2, 8], [8, 4, 1]),
    ],
)
def test_a_heuristic_finds_the_pattern_that_it_is_built_for(method, cycles, frequencies):
    found = list(elspkit.solve(with_own_cycles(cycles), method).schedule.frequencies.values())
    assert found == frequencies


@settings(max_examples=25)
@given(problems())
def test_wider_classes_cost_no_more(problem):
    names = ["extended-basic-period", "bomberger", "larraneta-onieva"]
    ladder = [elspkit.solve(problem, name).formula_cost for name in names]
    assert (np.diff(ladder) >= -2e-6 * ladder[0]).all()
