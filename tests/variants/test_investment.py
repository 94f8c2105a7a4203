import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import elspkit
from elspkit import ElspWarning, ProblemError, ScheduleError, costs
from elspkit.variants.investment import invest
from tests.helpers import problems, random_problem


@pytest.mark.parametrize("utilisation", [0.6, 0.97])
def test_dear_or_absent_options_give_the_common_cycle(bomberger, utilisation):
    problem = bomberger.at_utilisation(utilisation)
    dear = invest(problem, setup_investment=1e6, quality_investment=1e6, overtime_cost=1e6)
    assert set(dear.details["setup_share"].values()) == {1}
    for plan in (dear, invest(problem)):
        assert plan.cost == pytest.approx(costs.formula_cost(problem), rel=1e-6)


@pytest.mark.parametrize("wage", [None, 30])
@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_a_general_optimiser(seed, wage):
    problem = random_problem(seed, 3, 0.65 + 0.1 * seed)
    setup, quality, drift = np.array([0.3, 2, 40]), np.array([0.1, 9, 0.5]), 1e-5

    def cost(z):
        cycle, x, y = np.exp(z[0]), np.exp(z[1:4]), np.exp(z[4:7])
        defects = drift * y * (problem.demand_rate * cycle) ** 2 / 2
        a_cycle = problem.setup_cost @ x + 0.2 * defects.sum()
        invested = setup @ (x**-0.5 - 1) + quality @ (y**-2 - 1) + (wage or 0) * z[7]
        return a_cycle / cycle + costs.holding_costs(problem, cycle).sum() + invested

    def spare(z):
        return 1 - problem.utilisation + z[7] - problem.setup_time @ np.exp(z[1:4] - z[0])

    found = minimize(
        cost,
        [3, *[0] * 7],
        bounds=[(-3, 8), *[(-9, 0)] * 6, (0, 9 if wage else 0)],
        constraints={"type": "ineq", "fun": spare},
        options={"maxiter": 500, "ftol": 1e-12},
    )
    plan = invest(
        problem,
        setup_investment=setup,
        setup_exponent=0.5,
        defect_drift=drift,
        rework_cost=0.2,
        quality_investment=quality,
        quality_exponent=2,
        overtime_cost=wage,
    )
    assert plan.cost == pytest.approx(found.fun, rel=1e-6)


@settings(max_examples=20)
@given(problems(5, zeros=True), st.floats(0.01, 100), st.floats(1, 1000))
def test_another_option_never_costs_more(problem, charge, wage):
    quicker, longer = invest(problem, setup_investment=charge), invest(problem, overtime_cost=wage)
    both = invest(problem, setup_investment=charge, overtime_cost=wage)
    assert both.cost <= min(quicker.cost, longer.cost) * (1 + 1e-6)
    assert max(quicker.cost, longer.cost) <= costs.formula_cost(problem) * (1 + 1e-6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"setup_investment": 0}, "setup_investment is zero"),
        ({"quality_exponent": -1}, "quality_exponent is negative"),
        ({"overtime_cost": "much"}, "overtime_cost is 'much'"),
        ({"defect_drift": 0.9}, "item 'b': defect_drift is too great"),
    ],
)
def test_bad_input_names_its_cause(two_items, options, cause):
    with pytest.raises(ProblemError, match=cause):
        invest(two_items, **options)


@pytest.mark.parametrize(
    "name",
    ["setup_exponent", "quality_exponent", "rework_cost", "defect_drift", "quality_investment"],
)
def test_an_option_without_its_partner_is_named(two_items, name):
    with pytest.warns(ElspWarning, match=f"{name} is ignored"):
        invest(two_items, **{name: 0.001})


@pytest.mark.parametrize("field", ["setup_cost", "setup_time"])
def test_a_saved_plan_is_refused_if_the_setups_that_it_improved_are_edited(two_items, field):
    record = json.loads(elspkit.solution_to_json(invest(two_items, setup_investment=0.5)))
    assert "as stated; not checked" in repr(elspkit.solution_from_json(json.dumps(record)))
    record["problem"][field][0] *= 1.5
    with pytest.raises(ScheduleError, match="setup_share"):
        elspkit.solution_from_json(json.dumps(record))
