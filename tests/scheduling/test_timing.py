import numpy as np
import pytest
from scipy.optimize import OptimizeResult, minimize

import elspkit
from elspkit import costs
from elspkit.scheduling.polishing import polish
from elspkit.scheduling.timing import TimingModel, zero_switch_timing
from tests.helpers import random_problem, sampled_cost

SEQUENCE = np.array([0, 1, 0, 2, 1, 0, 3])


def timeline(problem, sequence, making, idle):
    runs, clock = [], 0
    for i, days, rest in zip(sequence, making, idle, strict=True):
        start = clock + problem.setup_time[i]
        runs.append((problem.items[i], clock, start, start + days))
        clock = start + days + rest
    return elspkit.Schedule(problem, runs, clock)


def cost_with_idle(idle, problem):
    """Let each lot last until its item's next run, by plain iteration."""
    making, runs = np.zeros(len(SEQUENCE)), len(SEQUENCE)
    ahead = [1 + list(np.roll(SEQUENCE, -k - 1)).index(SEQUENCE[k]) for k in range(runs)]
    for _ in range(150):
        slots = np.tile(making + idle + np.roll(problem.setup_time[SEQUENCE], -1), 2)
        making = problem.load[SEQUENCE] * [slots[k : k + ahead[k]].sum() for k in range(runs)]
    return timeline(problem, SEQUENCE, making, idle).cost


@pytest.mark.parametrize(("seed", "utilisation"), [(0, 0.3), (1, 0.6), (2, 0.75), (3, 0.85)])
def test_zero_switch_timing_is_the_numerical_optimum(seed, utilisation):
    problem = random_problem(seed, 4, utilisation)
    found = minimize(
        cost_with_idle, np.ones(7), (problem,), "SLSQP", bounds=[(0, None)] * 7, tol=1e-12
    )
    timing = zero_switch_timing(problem, SEQUENCE)
    assert timing.cost == pytest.approx(timing.schedule(problem).cost, rel=1e-9)
    assert found.fun * (1 - 1e-5) <= timing.cost <= found.fun * (1 + 1e-9)


def test_a_cheap_item_starts_early_so_that_a_dear_one_is_evenly_spaced():
    problem = elspkit.Problem(
        demand_rate=1,
        production_rate=[4, 2.5, 5],
        setup_cost=0,
        holding_cost=[10, 0.01, 0.01],
        setup_time=1,
    )
    sequence = np.array([0, 1, 0, 1, 2])
    days = problem.load[sequence] * 5 / (1 - problem.utilisation)

    def cost_of_splits(x):
        return timeline(problem, sequence, days * [*x, *(1 - x), 1], [0] * 5).cost

    found = minimize(
        cost_of_splits, [0.5, 0.5], method="Nelder-Mead", bounds=[(0, 1)] * 2, tol=1e-10
    )
    assert elspkit.time_sequence(problem, "12123").cost == pytest.approx(found.fun, rel=1e-6)
    assert found.fun < 0.99 * zero_switch_timing(problem, sequence).cost


def test_polishing_never_loses_and_sometimes_gains():
    gains = []
    for seed in range(25):
        problem = random_problem(seed, 4, 0.9)
        timing = zero_switch_timing(problem, SEQUENCE)
        schedule = polish(problem, timing).schedule(problem)
        assert schedule.cost == pytest.approx(sampled_cost(schedule), rel=1e-6)
        gains.append(1 - schedule.cost / timing.cost)
    assert min(gains) > -1e-12
    assert max(gains) > 1e-3


def test_rounding_errors_do_not_steer_the_polish():
    """Another currency changes only the last bits, as another processor does."""
    random = np.random.default_rng([0, 1])
    shares = random.uniform(0.1, 1, 10)
    setup, holding = 10 ** random.uniform(0.7, 2.7, 10), 10 ** random.uniform(-3.5, -1.5, 10)
    problem = elspkit.Problem(
        demand_rate=100,
        production_rate=100 * shares.sum() / (shares * 0.8),
        setup_cost=setup,
        holding_cost=holding,
        setup_hours=random.uniform(1, 8, 10),
    )
    schedule = elspkit.solve(problem, "segerstedt").schedule
    sequence = [run.item for run in schedule.runs]
    for rate in range(1, 25):
        converted = problem.replace(setup_cost=rate * setup, holding_cost=rate * holding)
        cost = elspkit.time_sequence(converted, sequence).cost / rate
        assert cost == pytest.approx(schedule.cost, rel=1e-8)


@pytest.mark.parametrize("repeats", [1, 70])
def test_a_repeated_rotation_is_the_common_cycle(bomberger, repeats):
    schedule = elspkit.time_sequence(bomberger, bomberger.items * repeats)
    assert schedule.cost == pytest.approx(costs.formula_cost(bomberger))


@pytest.mark.parametrize(("sequence", "message"), [("abc", "'c' is not"), ("aa", "'b' is not")])
def test_bad_sequences(two_items, sequence, message):
    with pytest.raises(elspkit.ScheduleError, match=message):
        elspkit.time_sequence(two_items, sequence)


def test_the_fast_path_and_the_general_one_agree():
    for seed in range(10):
        model = TimingModel(random_problem(seed, 4, 0.7), SEQUENCE)
        best = model.best()
        assert model.in_cycle(best.cover.sum() / 4).cost == pytest.approx(best.cost, rel=1e-9)


def test_a_least_squares_solver_that_gives_up_is_replaced_and_then_reported(monkeypatch):
    def gives_up(*arguments, **options):
        raise RuntimeError("Maximum number of iterations reached.")

    def costs_found():
        late = elspkit.solve(problem, "backorder-lots", backorder_cost=0.01, sequence="1213214")
        return zero_switch_timing(problem, SEQUENCE).cost, late.cost

    problem = random_problem(1, 4, 0.6)
    expected = costs_found()
    monkeypatch.setattr("elspkit.scheduling.timing.nnls", gives_up)
    assert costs_found() == pytest.approx(expected, rel=1e-8)
    monkeypatch.setattr(
        "elspkit.scheduling.timing.lsq_linear", lambda *a, **k: OptimizeResult(status=0)
    )
    with pytest.raises(elspkit.ScheduleError, match="could not be timed"):
        zero_switch_timing(problem, SEQUENCE)
