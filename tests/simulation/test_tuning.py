import numpy as np
import pandas as pd
import pytest
import xarray as xr

import elspkit
from elspkit import ElspError, Problem, costs
from elspkit.simulation import PAPER_READING, FixedCycle, Levels, Rule, idle, make, simulate, tune
from elspkit.simulation.experiments.tuning import _minimise
from tests.helpers import ROOT

PAIRS = ["2+3", "5+6", "8+9"]
QUICK = {"replications": 4, "test_replications": 20, "progress": False}


def test_tuning_an_own_policy_finds_the_economic_lot():
    def top_up(items, machine, level=1000):
        return make(0, level) if items[0].cover < 2 else idle()

    problem = Problem(
        demand_rate=100, production_rate=400, setup_cost=100, holding_cost=0.001, setup_time=0.1
    )
    found = tune(problem, top_up, evaluations=200, days=10_000, **QUICK)
    peak = costs.economic_cycle(problem) * 100 * (1 - 1 / 4)
    assert found.parameters["level"] == pytest.approx(peak + 150, rel=0.1)


def test_tuned_levels_beat_the_papers_best_case_by_30_per_cent_on_unseen_years():
    cycles, data = (
        pd.read_csv(ROOT / f"data/published/coproduction/table_{k}.csv", index_col=0)
        for k in (1, 3)
    )
    problem, best = elspkit.load("bomberger-valencia"), Rule(groups=PAIRS, cycles=cycles.iloc[:, 1])
    setting = {"opening_stock": data["opening_stock"].dropna(), "reading": PAPER_READING}
    found = tune(problem, Levels(groups=PAIRS), baseline=best, evaluations=800, **setting)
    tuned = found.summary().loc["tuned"]
    assert tuned["saving"] - tuned["saving_ci"] > 0.3
    assert found.runs.replication.values.tolist() == list(range(32, 1032))
    again = simulate(problem, {"tuned": found.policy}, replications=[40], **setting)
    xr.testing.assert_identical(again, found.runs.sel(scenario=["tuned"], replication=[40]))
    trained = simulate(problem, found.policy, replications=32, **setting).cost.sum() / 32
    assert found.history.iloc[-1] == pytest.approx(trained.item())


def test_a_seed_fixes_the_search_and_only_named_parameters_move(bomberger, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    start, options = FixedCycle(groups="8+9"), {"parameters": ["safety", "join_below"], **QUICK}
    first, same, other = (
        tune(bomberger, start, evaluations=100, seed=seed, threads=threads, **options)
        for seed, threads in ((1, 1), (1, 2), (2, 1))
    )
    np.testing.assert_equal(first.parameters, same.parameters)
    assert (first.policy.safety != other.policy.safety).all()
    assert first.policy.stretch == 1
    assert list(first.parameters["join_below"]) == ["8", "9"]
    assert "on the start" in repr(first)
    assert not list(tmp_path.iterdir())


def test_the_search_ignores_how_a_processor_sorts_ties_and_rounds(monkeypatch):
    def search(noise):
        def plateaus(points):
            steps = np.floor(3 * np.abs(np.array(points) - 1)).sum(axis=1)
            return 100 + steps + noise * np.random.default_rng(0).random(len(steps))

        return _minimise(plateaus, 6, 18, 400, 0, lambda _: None)[0]

    here = search(noise=0)
    np.testing.assert_array_equal(search(noise=1e-12), here)

    def later_ties_first(values):
        return np.lexsort((-np.arange(len(values)), values))

    monkeypatch.setattr(np, "argsort", later_ties_first)
    np.testing.assert_array_equal(search(noise=0), here)


def test_a_least_fill_rate_stops_the_dropping_of_cheap_items(bomberger):
    options = {"shortage_cost": 30 * bomberger.holding_cost, "evaluations": 1000, **QUICK}
    free, guarded = (
        tune(bomberger, least_fill_rate=floor, **options).summary().loc["tuned"]
        for floor in (None, 0.97)
    )
    assert free["least_item_fill_rate"] < 0.8
    assert guarded["least_item_fill_rate"] > 0.95


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": ["speed"]}, "'speed' cannot be tuned"),
        ({"policy": lambda items, machine: idle()}, "no parameters"),
        ({"opening_stock": "policy"}, "free stock"),
        ({"least_fill_rate": 99}, "at most 1"),
        ({"dayz": 5}, "no option 'dayz'"),
        ({"test_replications": 10**12}, "GB"),
    ],
)
def test_bad_requests_name_their_cause(bomberger, options, message):
    with pytest.raises(ElspError, match=message):
        tune(bomberger, **options)
