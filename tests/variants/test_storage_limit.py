from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from elspkit import Problem, ProblemError, bounds, costs
from elspkit.variants.storage_limit import limited_cycle
from elspkit.variants.warehouse import least_space
from tests.helpers import problems, random_problem


def test_ample_space_gives_the_classical_optimum():
    # The items' own cycles are 1 and 15 days, and they pack.
    problem = Problem(
        demand_rate=1, production_rate=50, setup_cost=[0.49, 110.25], holding_cost=1, setup_time=0.1
    )
    plan = limited_cycle(problem, space_limit=1e6)
    assert plan.schedule.frequencies == {"1": 15, "2": 1}
    assert plan.cost == pytest.approx(bounds.independent_bound(problem))


def optimised(problem, order, limit):
    """SLSQP over the days from each start to the next. Stocks are looked up run by run."""
    count, items = len(order), list(order)

    def wait(k, item):
        return 1 + (order * 2)[k + 1 :].index(item)

    def until(gaps, k, item):
        return np.tile(gaps, 2)[k : k + wait(k, item)].sum()

    def covers(gaps):
        return np.array([until(gaps, k, order[k]) for k in range(count)])

    def room(gaps):
        making = problem.load[items] * covers(gaps)
        stocks = [[until(gaps, k, item) - making[k] for item in (0, 1)] for k in range(count)]
        idle = gaps - making - np.roll(problem.setup_time[items], -1)
        return np.append(idle, 1 - np.array(stocks) @ problem.demand_rate / limit)

    slopes, setups = costs.holding_slopes(problem)[items], problem.setup_cost[items].sum()
    found = minimize(
        lambda gaps: (setups + slopes @ covers(gaps) ** 2) / gaps.sum(),
        np.ones(count),
        bounds=[(1e-3, None)] * count,
        constraints={"type": "ineq", "fun": room},
        options={"maxiter": 200, "ftol": 1e-12},
    )
    return found.fun if room(found.x).min() > -1e-7 else np.inf


@pytest.mark.parametrize(("seed", "share"), list(product((0, 1, 4), (0.6, 0.9))))
def test_it_agrees_with_a_general_optimiser_over_every_order(seed, share):
    problem = random_problem(seed, 2, 0.4)
    problem = problem.replace(setup_cost=costs.holding_slopes(problem) * [10**2, 25**2])
    limit = share * limited_cycle(problem, space_limit=1e9).details["peak_space"]
    plan = limited_cycle(problem, space_limit=limit, max_runs=5)
    orders = [(0, *rest, 1) for count in range(4) for rest in product((0, 1), repeat=count)]
    best = min(optimised(problem, order, limit) for order in orders)
    assert plan.cost == pytest.approx(best, rel=1e-6)


def test_max_runs_is_obeyed(two_items):
    lopsided = two_items.replace(setup_cost=[1, 900], setup_time=0, demand_rate=[1, 0.05])
    assert len(limited_cycle(lopsided, space_limit=1e6).schedule.runs) > 10
    for most in (2, 3, 7):
        assert len(limited_cycle(lopsided, space_limit=1e6, max_runs=most).schedule.runs) == most


@settings(max_examples=8)
@given(problems(2, zeros=True, least_items=2), st.floats(1, 8))
def test_more_space_never_costs_more(problem, room):
    tightest = least_space(problem)
    limit = room * tightest.details["peak_space"]
    small, large = (limited_cycle(problem, space_limit=k * limit, max_runs=5) for k in (1, 2))
    assert small.details["peak_space"] <= limit * (1 + 1e-6)
    assert large.cost * (1 - 1e-6) <= small.cost <= tightest.cost * (1 + 1e-6)


def test_bad_input_names_its_cause(two_items, bomberger):
    with pytest.raises(ProblemError, match=r"force a peak of at least 3\.5"):
        limited_cycle(two_items, space_limit=3)
    with pytest.raises(ProblemError, match="max_runs is 14, and the limit is 13"):
        limited_cycle(two_items, space_limit=9, max_runs=14)
    with pytest.raises(ProblemError, match="two items, and the problem has 10"):
        limited_cycle(bomberger, space_limit=1e9)
