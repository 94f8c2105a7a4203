import numpy as np
import pandas as pd
import pytest
import xarray as xr

import elspkit
from elspkit import ElspError, Problem, costs
from elspkit.simulation import (
    PAPER_READING,
    FixedCycle,
    Levels,
    Policy,
    Rule,
    idle,
    make,
    rehearsal,
    simulate,
    summary,
    tune,
)
from elspkit.simulation.experiments.search import minimise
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
    found = tune(
        problem, Levels(groups=PAIRS), baseline=best, evaluations=800, least_fill_rate=0, **setting
    )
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
            costs = 100 + steps + noise * np.random.default_rng(0).random(len(steps))
            return np.array([costs, 0 * costs])

        return minimise(plateaus, 6, 400, 0, lambda _: None)[0][0]

    here = search(noise=0)
    np.testing.assert_array_equal(search(noise=1e-12), here)

    def later_ties_first(values, kind=None):
        if kind == "stable":
            return np.asarray(values).argsort(kind=kind)
        return np.lexsort((-np.arange(len(values)), values))

    monkeypatch.setattr(np, "argsort", later_ties_first)
    np.testing.assert_array_equal(search(noise=0), here)


def test_a_least_fill_rate_stops_the_dropping_of_cheap_items(bomberger):
    options = {"shortage_cost": 30 * bomberger.holding_cost, "evaluations": 1000, **QUICK}
    free, guarded = (
        tune(bomberger, least_fill_rate=floor, **options).summary().loc["tuned"]
        for floor in (0, 0.97)
    )
    assert free["least_item_fill_rate"] < 0.8
    assert guarded["least_item_fill_rate"] > 0.97


@pytest.mark.parametrize("utilisation", [0.88, 0.97])
def test_by_default_the_saving_lasts_and_every_item_is_served(bomberger, utilisation):
    plant = bomberger.at_utilisation(utilisation)
    found = tune(plant)
    policies = {"tuned": found.policy, "start": "levels"}
    runs = simulate(plant, policies, warm_up=480, days=20 * 240, seed=1)
    unseen, reported = summary(runs, baseline="start").loc["tuned"], found.summary().loc["tuned"]
    assert reported["saving"] == pytest.approx(unseen["saving"], abs=0.03)
    assert unseen["saving"] > 0.1
    assert unseen["least_item_fill_rate"] >= 0.95
    assert found.meets_fill_rate
    assert "240 days of the long run" in repr(found)


def test_a_fill_rate_that_cannot_be_met_is_said_first(bomberger):
    policy = Levels(reorder=0)  # Every run begins on an empty shelf.
    found = tune(
        bomberger, policy, parameters=["up_to"], least_fill_rate=1, evaluations=50, **QUICK
    )
    assert not found.meets_fill_rate
    for text in (repr(found), found._repr_html_()):
        assert "levels: misses the least fill rate of 100%, since item" in text.splitlines()[0]


def test_a_policy_that_recovers_rehearses_only_for_the_finalists(bomberger, monkeypatch):
    calls, best_start = [], rehearsal.best_start
    monkeypatch.setattr(
        rehearsal, "best_start", lambda *given: calls.append(1) or best_start(*given)
    )
    found = tune(bomberger, "fixed-cycle", opening_stock=5000, evaluations=200, **QUICK)
    assert len(calls) < 30
    assert found.summary().saving["tuned"] > -0.005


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


def test_a_weight_in_a_matrix_can_change_its_sign():
    def weighted(items, machine, weights):
        if items[0].stock > items[0].demand_rate:
            return idle()
        return make(0, (2 + abs(weights[0, 1] - 8)) * items[0].demand_rate)

    # The economic cycle is 20 days, so from 2 the weight must fall to about -10.
    data = {"demand_rate": 100, "production_rate": 1e6, "setup_cost": 200, "holding_cost": 0.01}
    plant = elspkit.Problem(**data, setup_time=0)
    policy = Policy(weighted, weights=[[1, 2], [3, 4]])
    found = tune(plant, policy, evaluations=400, test_replications=2, variation=0)
    assert found.parameters["weights"].shape == (2, 2)
    assert -13 < found.parameters["weights"][0, 1] < -8


def test_a_matrix_with_labels_arrives_in_the_items_order(two_items):
    def keeps(items, machine, levels):
        return make(1, levels[1, 0]) if items[1].stock == 0 and machine.time < 1 else idle()

    levels = pd.DataFrame([[1.0, 7.0], [3.0, 4.0]], ["b", "a"], ["b", "a"])
    for compiled in (True, False):
        options = {"opening_stock": 0, "days": 1, "replications": 1, "compiled": compiled}
        runs = elspkit.simulate(
            two_items.replace(setup_time=0), Policy(keeps, levels=levels), **options
        )
        assert runs.produced.sum() == pytest.approx(7)
