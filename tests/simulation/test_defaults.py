"""With no options, the simulator gives a typical year of a good policy under the stated demand."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import elspkit
from elspkit import ElspError, Problem, Schedule
from elspkit.plots import simulated_stock
from elspkit.simulation import FixedCycle, Policy, idle, make, run_log, simulate, summary, sweep
from elspkit.simulation.cut_normal import before_the_cut
from tests.helpers import random_problem

pytestmark = pytest.mark.filterwarnings("error::elspkit.base.errors.ElspWarning")
PLANT = Problem(
    items=["tray", "lid", "tub", "cap"],
    demand_rate=[300, 280, 150, 500],
    production_rate=[1500, 2200, 1000, 2000],
    setup_cost=[180, 160, 700, 90],
    holding_cost=[0.004, 0.003, 0.005, 0.002],
    setup_time=[0.25, 0.25, 0.5, 0.125],
)
PLANTS = {
    "tubs": PLANT,
    "bomberger": elspkit.load("bomberger"),
    "random": random_problem(3, 6, 0.8),
}
FORTY_YEARS = {"warm_up": 2400, "days": 9600, "replications": 16, "seed": 1}


@pytest.mark.parametrize("name", PLANTS)
def test_a_year_costs_a_fortieth_of_forty_years(name):
    policies = ["fixed-cycle", "levels", "fransoo"]
    year = summary(simulate(PLANTS[name], policies))
    mean = summary(simulate(PLANTS[name], policies, **FORTY_YEARS)).total / 40
    assert (abs(year.total - mean) < year.total_ci + 0.02 * mean).all()


def test_replications_meet_every_part_of_a_cycle_that_lasts_for_years():
    plant = Problem(
        demand_rate=10, production_rate=1000, setup_cost=5e4, holding_cost=0.005, setup_time=0
    )
    schedule = Schedule(plant, [("1", 0, 0, 14.4)], cycle_days=1440)
    runs = simulate(plant, FixedCycle(schedule), variation=0, replications=1000)
    assert runs.setups.mean() == pytest.approx(1 / 6, abs=0.03)
    assert stats.kstest(runs.opening_stock.values.ravel() / 14_256, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("options", "question"),
    [
        ({}, "240 days of the long run"),
        ({"days": 30}, "30 days of the long run"),
        ({"warm_up": 0}, "the first 240 days from the opening stock"),
        ({"opening_stock": 5000}, "the first 240 days from the opening stock"),
        ({"demand": np.ones((1, 240, 4))}, "the first 240 days from the opening stock"),
        ({"warm_up": 10}, "240 days after a warm-up of 10"),
        (
            {"demand": np.outer([0.9, 1.1], PLANT.demand_rate)},
            "240 days of the long run, for this history of 2 days alone",
        ),
    ],
)
def test_the_result_says_which_question_it_answers(options, question):
    assert simulate(PLANT, replications=1, **options).attrs["question"] == question
    assert sweep(PLANT, "levels", {}, replications=1, **options).attrs["question"] == question


@pytest.mark.parametrize("policy", ["fixed-cycle", "emq", "levels"])
@pytest.mark.parametrize("days", [1, 240])
def test_paths_and_log_show_just_the_days_that_count(policy, days):
    runs = simulate(PLANT, policy, days=days, replications=40, paths=True, log=True)
    assert runs.day.values.tolist() == list(range(1, days + 1))
    assert simulated_stock(runs).get_xlim() == (0, days)
    np.testing.assert_allclose(runs.daily_demand.sum("day"), runs.demand[0])
    np.testing.assert_allclose(runs.stock.isel(day=-1), runs.closing_stock)
    log = run_log(runs)
    assert log["end"].between(0, days).all()
    producing = (log["end"] - log["start"].clip(lower=0)).clip(lower=0).sum()
    assert producing == pytest.approx(runs.machine_time.sel(activity="production").sum().item())
    xr.testing.assert_equal(runs.cost, simulate(PLANT, policy, days=days, replications=40).cost)


def test_a_longer_run_extends_a_shorter_one():
    short, long = (simulate(PLANT, days=days, replications=3, paths=True) for days in (20, 50))
    xr.testing.assert_equal(short.stock, long.stock.sel(day=short.day))


def test_the_year_and_a_lost_sale_follow_the_plants_calendar(tmp_path):
    plant = elspkit.load("bomberger", days_per_year=250)
    elspkit.save_solution(elspkit.solve(plant, "common-cycle"), tmp_path / "plan.xlsx")
    for problem in (
        plant.at_utilisation(0.8),
        elspkit.load_solution(tmp_path / "plan.xlsx").problem,
    ):
        runs = simulate(problem, "fransoo", replications=2)
        assert runs.attrs["days"] == 250
        lost = runs.cost.sel(component="shortage")
        np.testing.assert_allclose(lost, runs.unmet * 250 * plant.holding_cost)


@pytest.mark.parametrize("name", PLANTS)
def test_the_default_policy_costs_little_more_than_its_schedule_and_serves_every_item(name):
    plant = PLANTS[name]
    found = summary(simulate(plant)).loc["fixed-cycle"]
    assert found.total < 1.12 * 240 * elspkit.solve(plant, "segerstedt").cost
    assert found.least_item_fill_rate > 0.99
    noisy = summary(simulate(plant, [FixedCycle(), FixedCycle(safety=2)], variation=1)).total
    assert noisy.iloc[0] < 0.94 * noisy.iloc[1]


@pytest.mark.parametrize(
    "options",
    [{}, {"shortage_cost": 20}, {"backorders": True, "shortage_cost": 0.5}, {"variation": 0.2}],
    ids=str,
)
def test_for_one_item_the_safety_stock_is_as_good_as_the_best_of_a_grid(options):
    plant = Problem(
        demand_rate=100, production_rate=2000, setup_cost=200, holding_cost=0.01, setup_time=0
    )
    policies = [FixedCycle(), *(FixedCycle(safety=days / 2) for days in range(1, 30))]
    options = {"variation": 0.6, "warm_up": 0, "days": 24_000, "replications": 16} | options
    own, *grid = summary(simulate(plant, policies, opening_stock="policy", **options)).total
    assert own < 1.01 * min(grid)


def test_a_mapping_of_safety_stocks_leaves_the_others_their_default():
    usual, own = (
        FixedCycle(safety=safety).tunable(PLANT)["safety"] for safety in (None, {"tub": 9})
    )
    assert own.tolist() == [*usual[:2], 9, usual[3]]


def test_a_plant_without_a_best_schedule_is_refused_with_advice():
    with pytest.raises(ElspError, match=r"no schedule to follow.*levels"):
        simulate(PLANT.replace(holding_cost=0))


@given(st.floats(0.01, 30))
def test_the_cut_normal_has_the_stated_moments(variation):
    mu, sigma = before_the_cut(variation)
    positive = stats.truncnorm(-mu / sigma, np.inf, mu, sigma)
    mean, square = (stats.norm.cdf(mu / sigma) * positive.moment(k) for k in (1, 2))
    assert (mean, np.sqrt(square - mean**2)) == pytest.approx((1, variation), rel=1e-6)


@pytest.mark.parametrize("variation", [0.5, 1.5, [0, 0.1, 1, 3]], ids=str)
@pytest.mark.parametrize("warm_up", [None, 0])
def test_normal_demand_keeps_its_mean_and_deviation(variation, warm_up):
    options = {"variation": variation, "warm_up": warm_up, "days": 4000, "paths": True}
    drawn = simulate(PLANT, "levels", **options).daily_demand / PLANT.demand_rate
    np.testing.assert_allclose(drawn.mean(["replication", "day"]), 1, rtol=0.015)
    np.testing.assert_allclose(drawn.std(["replication", "day"]), variation, rtol=0.015)


def history_with(**factors):
    days = np.random.default_rng(0).gamma(25, PLANT.demand_rate / 25, (200, 4))
    frame = pd.DataFrame(days, columns=PLANT.items)
    return frame.assign(**{item: frame[item] * factor for item, factor in factors.items()})


def test_a_history_is_planned_on():
    history, policies = history_with(tub=2, cap=0.2), ["fixed-cycle", "levels", "fransoo"]
    stated = simulate(PLANT, policies, demand=history)
    true = simulate(PLANT.replace(demand_rate=history.mean()), policies, demand=history)
    xr.testing.assert_allclose(stated, true)
    assert summary(stated).least_item_fill_rate["fixed-cycle"] > 0.99


def test_an_array_to_replay_is_not_planned_on():
    def top_up(items, machine):
        return make(0, 7 * items[0].demand_rate) if machine.time == 0 else idle()

    options = {"opening_stock": 0, "days": 9, "replications": 1, "paths": True}
    runs = simulate(PLANT, Policy(top_up), demand=np.zeros((1, 9, 4)), **options)
    assert runs.stock.max() == 7 * 300


def test_a_history_that_cannot_be_planned_on_is_refused_by_the_items_name():
    follow = FixedCycle(elspkit.solve(PLANT, "common-cycle").schedule)
    simulate(PLANT, follow, demand=history_with(), replications=1)
    for policy, history, message in (
        ("levels", history_with(lid=5), r"item 'lid' sells 1\d{3}.* and 280 in.*overloaded"),
        ("levels", history_with(tub=0), "item 'tub' sells nothing"),
        (follow, history_with(tub=2), r"item 'tub' sells .* the schedule was made for 150"),
    ):
        with pytest.raises(ElspError, match=message):
            simulate(PLANT, policy, demand=history)


def test_a_sweep_scales_a_history_to_the_utilisation_of_its_label():
    runs = sweep(PLANT, "levels", {"utilisation": [0.5, 0.9]}, demand=history_with(lid=5))
    load = (runs.demand.mean("replication") / 240 / PLANT.production_rate).sum("item")
    np.testing.assert_allclose(load, [0.5, 0.9], rtol=0.005)
