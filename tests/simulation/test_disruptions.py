"""Random setup times and breakdowns. test_twin.py also holds them against the SimPy model."""

import json
import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from typer.testing import CliRunner

import elspkit
from elspkit import ElspError, ElspWarning
from elspkit.cli import app
from elspkit.simulation import (
    FixedCycle,
    disruptions,
    load_runs,
    make,
    run_log,
    save_runs,
    simulate,
    summary,
    sweep,
    tune,
)

PLANT = elspkit.benchmark.seeded_problem("plain", 5, utilisation=0.7)
MACHINE = {"setup_variation": 0.5, "mtbf": 9, "mttr": 1}


def test_the_generator_gives_its_published_first_numbers():
    state = np.full(6, 12345)
    first = [disruptions.uniform(state) for _ in range(3)]
    assert first == pytest.approx([0.1270111220, 0.3185275654, 0.3091860156], abs=1e-9)


def test_the_long_run_availability_and_the_variance_of_repairs():
    def never_stop(items, machine):
        return make(0, 1e15)

    runs = simulate(PLANT, never_stop, mtbf=4, mttr=1, warm_up=50, days=2000, replications=2000)
    assert runs.repair_time.mean() / 2000 == pytest.approx(1 / 5, rel=0.005)
    # An alternating renewal process has the variance 2 u^2 d^2 / (u + d)^3 per day.
    assert runs.repair_time.var() / 2000 == pytest.approx(2 * 16 / 125, rel=0.1)
    made = runs.produced.sum("item").mean() / 2000
    assert made == pytest.approx(0.8 * PLANT.production_rate[0], rel=0.002)


def test_setups_are_lognormal_and_the_same_for_every_policy():
    runs = simulate(PLANT, ["fixed-cycle", "levels"], setup_variation=0.6, warm_up=0, log=True)
    log = run_log(runs).query("start > setup_start")
    stated = log["item"].map(PLANT.to_frame()["setup_time"])
    factors = (log["start"] - log["setup_start"]) / stated
    sigma = math.sqrt(math.log(1 + 0.6**2))
    law = stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2))
    assert (law.mean(), law.std()) == pytest.approx((1, 0.6))
    assert stats.kstest(factors["levels"], law.cdf).pvalue > 0.01
    np.testing.assert_allclose(factors["levels"][7][:10], factors["fixed-cycle"][7][:10])


def test_failures_come_after_the_same_production_under_every_policy():
    def first(items, machine):
        return make(0, 1e15)

    def second(items, machine):
        return make(1, 1e15)

    plant = PLANT.replace(setup_time=0)
    one, other = simulate(plant, [first, second], mtbf=9, mttr=1, warm_up=0).repair_time
    np.testing.assert_allclose(one, other)
    assert one.std() > 1


def test_demand_stays_the_same_and_a_reliable_machine_changes_nothing():
    plain = simulate(PLANT, replications=5)
    xr.testing.assert_equal(simulate(PLANT, replications=5, **MACHINE).demand, plain.demand)
    for reliable in ({"mtbf": math.inf, "mttr": 1}, {"mtbf": 5, "mttr": 0}):
        xr.testing.assert_identical(simulate(PLANT, replications=5, **reliable), plain)


@given(
    policy=st.sampled_from(["fixed-cycle", "levels", "emq"]),
    mtbf=st.sampled_from([0.05, 3, 200]),
    variation=st.sampled_from([0, 0.3, 3]),
    backorders=st.booleans(),
)
@pytest.mark.filterwarnings("ignore:the backlog")
def test_every_day_and_every_unit_is_accounted_for(policy, mtbf, variation, backorders):
    machine = {"mtbf": mtbf, "mttr": mtbf / 8, "setup_variation": variation}
    runs = simulate(PLANT, policy, replications=2, backorders=backorders, **machine)
    busy = runs.machine_time.sum(["activity", "item"])
    np.testing.assert_allclose(busy + runs.idle_time + runs.repair_time, 240)
    sold = runs.demand if backorders else runs.demand - runs.unmet
    balance = runs.opening_stock + runs.produced - sold
    np.testing.assert_allclose(balance, runs.closing_stock, atol=1e-5)


def test_a_replication_is_the_same_alone_uncompiled_and_in_a_sweep(tmp_path):
    options = {"warm_up": 0, "days": 80, **MACHINE}
    batch = simulate(PLANT, "levels", replications=40, **options).sel(replication=[35])
    alone = simulate(PLANT, "levels", replications=[35], compiled=False, **options)
    xr.testing.assert_allclose(alone, batch)
    del options["mtbf"]
    call = (PLANT, "levels", {"mtbf": [math.inf, 9]})
    swept = sweep(*call, replications=[35], checkpoint=tmp_path / "sweep", **options)
    assert swept.repair_time.values.ravel().tolist() == [0, batch.repair_time.item()]
    with pytest.raises(ElspError, match="differs in: settings"):
        sweep(*call, replications=[35], checkpoint=tmp_path / "sweep", **options | {"mttr": 2})
    save_runs(batch, tmp_path / "runs.nc")
    xr.testing.assert_identical(load_runs(tmp_path / "runs.nc"), batch)


def test_the_default_policy_plans_for_the_net_rates():
    net = PLANT.replace(production_rate=0.9 * PLANT.production_rate)
    followed = FixedCycle(FixedCycle().timetable(net).schedule)
    table = summary(simulate(PLANT, ["fixed-cycle", followed], **MACHINE))
    assert table["total"].iloc[0] == pytest.approx(table["total"].iloc[1])
    assert table["least_item_fill_rate"].min() > 0.99
    assert table["repair_time"].iloc[0] == pytest.approx(240 * 0.7 / 9, rel=0.1)
    gross = FixedCycle(FixedCycle().timetable(PLANT).schedule)
    with pytest.warns(ElspWarning, match=r"production rates times 0\.9, the availability"):
        simulate(PLANT, gross, replications=1, **MACHINE)


def test_tuning_meets_the_random_machine():
    found = tune(PLANT, "levels", evaluations=200, test_replications=200, **MACHINE)
    assert found.summary().loc["tuned", "saving"] > 0
    assert found.runs.repair_time.mean() > 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mtbf": 2, "mttr": 1}, r"availability is 66\.7%.*overloaded: utilisation is 105\.0%"),
        ({"mtbf": 20}, "need both"),
        ({"mttr": 1}, "need both"),
        ({"mtbf": 1e-6, "mttr": 1e-8}, "the least is 0.01"),
        ({"mtbf": 20, "mttr": -1}, "mttr is negative"),
        ({"mtbf": np.timedelta64(3, "D"), "mttr": 1}, "duration"),
        ({"setup_variation": 30}, "30% is 0.3"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ElspError, match=message):
        simulate(PLANT, **options)


def test_a_variation_of_no_setups_is_reported():
    with pytest.warns(ElspWarning, match="setup_variation is ignored"):
        simulate(PLANT.replace(setup_time=0), setup_variation=0.3, replications=1)


def test_the_command():
    command = ["simulate", "bomberger", "--mtbf", "19", "--mttr", "1", "--setup-variation", "0.3"]
    record = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    shares = {name: each.get("mean") for name, each in record["rules"]["fixed-cycle"].items()}
    assert shares["production_share"] / shares["repair_share"] == pytest.approx(19, rel=0.05)
    assert "95.0%" in record["assumptions"]["breakdowns"] and not record["warnings"]
    refused = CliRunner().invoke(app, ["simulate", "bomberger", "--mtbf", "5", "--mttr", "1"])
    assert refused.exit_code and "net of repairs" in refused.output
