import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import OptimizeResult, minimize

import elspkit
from elspkit import costs
from elspkit.methods import sequences
from elspkit.scheduling.timing import Timing
from tests.helpers import problems, random_problem

SEQUENCE = "121314"


def searched_equal_lots(problem, positions):
    """The least cost of equal lots on the timeline itself, by a search over the idle times."""
    frequencies, setups = np.bincount(positions), problem.setup_time[positions].sum()

    def cost(roots):
        cycle = (setups + roots @ roots) / (1 - problem.utilisation)
        return Timing(positions, cycle / frequencies[positions], roots**2, 0).schedule(problem).cost

    return minimize(cost, np.ones(len(positions)), method="Nelder-Mead").fun


@pytest.mark.parametrize(("seed", "utilisation"), [(0, 0.6), (1, 0.75), (2, 0.95)])
def test_hodgson_nuttle_matches_a_search_on_the_timeline(seed, utilisation):
    problem = random_problem(seed, 3, utilisation)
    solution = elspkit.solve(problem, "hodgson-nuttle", sequence="1231")
    searched = searched_equal_lots(problem, np.array([0, 1, 2, 0]))
    assert searched * (1 - 5e-3) <= solution.cost <= searched * (1 + 1e-6)
    lots = solution.schedule.to_frame().groupby("item")["lot_size"]
    assert lots.max().tolist() == pytest.approx(lots.min().tolist())


def test_a_linear_program_that_fails_is_an_error_with_its_reason(bomberger, monkeypatch):
    failure = OptimizeResult(success=False, x=None, message="Iteration limit reached.")
    monkeypatch.setattr(sequences, "linprog", lambda *_, **__: failure)
    with pytest.raises(elspkit.ElspError, match=r"could not time equal lots.*Iteration limit"):
        elspkit.solve(bomberger, "hodgson-nuttle")


@settings(max_examples=15)
@given(problems(least_items=4, most_items=4))
def test_each_rule_that_is_dropped_can_only_help(problem):
    free, on_empty, equal = (
        elspkit.solve(problem, method, sequence=SEQUENCE, **options)
        for method, options in [
            ("maxwell", {}),
            ("maxwell", {"zero_switch": True}),
            ("hodgson-nuttle", {}),
        ]
    )
    assert costs.formula_cost(problem, [3, 1, 1, 1]) * (1 - 1e-9) <= free.cost
    assert free.cost <= min(on_empty.cost, equal.cost) * (1 + 1e-6)
    assert "".join(run.item for run in free.schedule.runs) == SEQUENCE
    for run in on_empty.schedule.runs:
        stock = on_empty.schedule.stock(run.item)
        assert np.interp(run.start, stock.index, stock) <= 1e-6 * stock.max()


def test_the_zero_switch_rule_costs_money_when_holding_costs_differ():
    problem = elspkit.Problem(
        demand_rate=1,
        production_rate=[4, 4, 2.5],
        setup_cost=1,
        holding_cost=[0.01, 10, 0.01],
        setup_time=0.1,
    )
    free, on_empty = (
        elspkit.solve(problem, "maxwell", sequence="12132", zero_switch=rule).cost
        for rule in (False, True)
    )
    assert free < 0.999 * on_empty


def test_dobson_needs_no_setup_costs(bomberger):
    solution = elspkit.solve(bomberger.replace(setup_cost=0), "dobson")
    assert solution.gap < 0.1 < elspkit.solve(solution.problem, "common-cycle").gap


def test_dobson_meets_the_best_known_cost_of_equal_lots(bomberger):
    # Brander & Segerstedt (2009) quote 32.07.
    assert round(elspkit.solve(bomberger, "dobson").cost, 2) == 32.07
