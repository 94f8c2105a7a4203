"""`FixedCycle` gets on to its cycle from any stock."""

import numpy as np
import pytest
import xarray as xr

import elspkit
from elspkit.simulation import FixedCycle, Rule, simulate, summary, sweep
from tests.helpers import ROOT, random_problem
from tests.simulation.plants import heavy_load, one_group

BOMBERGER, PAIRS = (
    elspkit.load_solution(ROOT / f"tests/data/simulation_release/{name}.json").schedule
    for name in ("bomberger", "pairs")
)
TABLE_3 = [2200, 1200, 2200, 3700, 1100, 450, 540, 800, 1300, 1300]


@pytest.mark.parametrize(
    ("schedule", "stock", "cost", "fill_rate"),
    [(BOMBERGER, None, 9600, 0.985), (PAIRS, None, 6900, 0.998), (PAIRS, TABLE_3, 10_000, 0.85)],
    ids=["single runs", "pairs", "the paper's stocks"],
)
def test_the_first_year_is_cheaper_than_under_any_rule(schedule, stock, cost, fill_rate):
    rules = [Rule(name, groups=schedule.rules.groups) for name in ("emq", "fransoo")]
    policies = [FixedCycle(schedule, safety=2), *rules]
    table = summary(
        simulate(schedule.problem, policies, opening_stock=stock, warm_up=0, replications=300)
    )
    assert table.total.iloc[0] < min(cost, *table.total.iloc[1:])
    assert table.least_item_fill_rate.iloc[0] > fill_rate


@pytest.mark.parametrize("seed", range(12))
def test_other_plants_start_better_and_end_on_the_same_cycle(seed):
    plant = random_problem(seed, 2 + seed % 5, 0.5 + seed / 30)
    hard = {0: heavy_load, 1: one_group}.get(seed)
    schedule = hard() if hard else elspkit.solve(plant, "segerstedt").schedule
    plant, random = schedule.problem, np.random.default_rng(seed)
    stock = plant.demand_rate * random.uniform(0, schedule.cycle_days / 2, len(plant))
    policies = {"plain": FixedCycle(schedule, recover=False), "recover": FixedCycle(schedule)}
    first = summary(simulate(plant, policies, opening_stock=stock))
    assert first.total["recover"] < 1.02 * first.total["plain"]
    assert first.least_item_fill_rate["recover"] > 0.9
    later = {"warm_up": 2400, "days": 24_000, "replications": 4}
    total = summary(simulate(plant, policies, opening_stock=stock, **later)).total
    assert total["recover"] < 1.01 * total["plain"]


@pytest.mark.parametrize("schedule", [BOMBERGER, PAIRS], ids=["single runs", "pairs"])
def test_it_knows_nothing_of_the_demand_to_come(schedule):
    plant, policy = schedule.problem, FixedCycle(schedule, safety=2)
    calm = np.tile(plant.demand_rate, (1, 240, 1))
    stormy = calm * np.where(np.arange(240) < 50, 1, np.arange(240) % 2 * 2)[:, None]
    first, second = (
        simulate(plant, policy, demand=demand, replications=1, paths=True).stock
        for demand in (calm, stormy)
    )
    xr.testing.assert_equal(first[:, :, :50], second[:, :, :50])
    assert not first.equals(second)


def test_a_sweep_recovers_from_each_stock_as_a_simulation_does():
    plant, policy = PAIRS.problem, FixedCycle(PAIRS, recover=True)
    stocks = {"empty": 0, "published": TABLE_3}
    runs = sweep(plant, policy, {"opening_stock": stocks}, replications=3)
    for name, stock in stocks.items():
        alone = simulate(plant, policy, opening_stock=stock, replications=3)
        np.testing.assert_allclose(runs.cost.sel(opening_stock_axis=name), alone.cost.squeeze())


def test_by_default_no_item_is_long_out_of_stock(bomberger):
    policy = FixedCycle(elspkit.solve(bomberger, "common-cycle").schedule)
    policies = {"default": policy, "plain": policy.replace(recover=False)}
    worst = summary(simulate(bomberger, policies, warm_up=0)).least_item_fill_rate
    assert worst["plain"] < 0.95 < worst["default"]
