import numpy as np
import pytest
from hypothesis import given, settings

import elspkit
from elspkit.methods.catalogue import PUBLISHED
from tests.helpers import problems, random_problem, sampled_cost

GENERAL = [name for name, method in PUBLISHED.items() if method.items is None]
every_method = pytest.mark.parametrize("method", GENERAL)
# These state plans that may collide. All the others promise one that runs.
HOPEFUL = ("doll-whybark", "goyal", "segerstedt", "saipe")


def check_every_method(problem):
    for name, method in PUBLISHED.items():
        if not method.applies_to(problem):
            continue
        solution = elspkit.solve(problem, name)
        assert solution.method == name
        assert solution.cost >= solution.lower_bound * (1 - 1e-9), name
        assert solution.runs_as_stated or name.startswith(HOPEFUL), name
        if len(solution.schedule.runs) <= 20:
            sampled = sampled_cost(solution.schedule, steps=4_000)
            assert solution.cost == pytest.approx(sampled, rel=1e-4), name
        if solution.runs_as_stated and "repeats sooner" not in " ".join(solution.notes):
            assert solution.cost == pytest.approx(solution.formula_cost, rel=1e-6), name


@settings(max_examples=10)
@given(problems())
def test_schedules_run_and_respect_the_bound(problem):
    check_every_method(problem)


@settings(max_examples=12)
@given(problems(most_items=4, zeros=True))
def test_so_they_do_with_free_setups_and_free_stock(problem):
    check_every_method(problem)


@settings(max_examples=20)
@given(problems(least_items=2, most_items=2, zeros=True))
def test_so_they_do_for_two_items(problem):
    check_every_method(problem)


def test_a_machine_that_is_all_but_full():
    problem = elspkit.Problem(
        demand_rate=[752.5211427269843, 477.27681942463045, 334.7508134730446],
        production_rate=[2351.529421047423, 2179.1639347830596, 726.1922779313572],
        setup_cost=[0, 0, 5.837977640350772e-05],
        holding_cost=[0.00013518684258672059, 0, 0.00014468091696884778],
        setup_time=[0.4023297606464794, 0.2635790920888886, 0],
    )
    assert problem.utilisation > 0.99999
    assert elspkit.solve(problem, "goyal-1975").feasible


def test_every_method_ends_on_many_items():
    problem = random_problem(0, 80, 0.5)
    check_every_method(problem.replace(setup_time=problem.setup_time / 20))


@every_method
def test_the_unit_of_money_changes_nothing(method):
    problem = random_problem(4, 4, 0.6)
    cents = problem.replace(
        setup_cost=problem.setup_cost * 2**20, holding_cost=problem.holding_cost * 2**20
    )
    costs = [elspkit.solve(each, method).formula_cost for each in (problem, cents)]
    assert np.divide(*costs) == pytest.approx(2**-20)


@every_method
def test_one_item_gets_the_economic_production_quantity(method):
    problem = elspkit.Problem(
        demand_rate=100, production_rate=200, setup_cost=50, holding_cost=0.02, setup_time=0
    )
    solution = elspkit.solve(problem, method)
    assert solution.schedule.to_frame()["lot_size"].tolist() == pytest.approx([1000])
    assert solution.cost == pytest.approx(10)


@every_method
@pytest.mark.parametrize("free", ["setup_cost", "setup_time"])
def test_setups_may_be_free_in_money_or_in_time(method, free):
    assert elspkit.solve(random_problem(2, 4, 0.7).replace(**{free: 0}), method).feasible


@every_method
@pytest.mark.parametrize(
    ("change", "why"),
    [({"setup_cost": 0, "setup_time": 0}, "shorter cycle"), ({"holding_cost": 0}, "longer cycle")],
)
def test_no_finite_optimum(bomberger, method, change, why):
    with pytest.raises(elspkit.NoOptimumError, match=why):
        elspkit.solve(bomberger.replace(**change), method)


@every_method
def test_a_seed_repeats(method):
    first, second = (
        elspkit.solution_to_json(elspkit.solve(random_problem(3, 4, 0.97), method, seed=3))
        for _ in range(2)
    )
    assert first == second
