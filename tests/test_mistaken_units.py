"""Durations, per cents and amounts are refused where a plain number or a share is meant."""

import json
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import elspkit
from elspkit import ElspError, Group, Problem, costs
from elspkit.cli import app
from elspkit.variants.facility_cost import checked_shifts, daily_facility_cost
from elspkit.variants.part_grouping import Pair

HOURS = np.array([2, 1], "timedelta64[h]").astype("timedelta64[ns]")
DURATIONS = [HOURS, HOURS[0], list(HOURS), pd.Series(HOURS), xr.DataArray(HOURS)]
DURATIONS += [timedelta(hours=2), pd.to_timedelta(HOURS), {"a": HOURS[0], "b": 1.0}]


@pytest.mark.parametrize("duration", DURATIONS)
def test_a_duration_is_refused(two_items, duration):
    with pytest.raises(ElspError, match="is a duration"):
        two_items.replace(setup_time=duration)
    with pytest.raises(ElspError, match="is a duration"):
        costs.holding_costs(two_items, duration)


def test_a_duration_is_refused_in_an_option(two_items):
    for method, options in {
        "changeover-cycle": {"changeover_time": np.array([HOURS, HOURS])},
        "best": {"longest_cycle": HOURS[0]},
        "allocate": {"machines": np.timedelta64(2, "ns")},
    }.items():
        with pytest.raises(ElspError, match="is a duration"):
            elspkit.solve(two_items, method, **options)
    with pytest.raises(ElspError, match="plain numbers of working days"):
        elspkit.Schedule(two_items, [("a", 0, *HOURS)], 4)


def test_per_cents_are_refused_where_a_fraction_is_meant(two_items):
    priced = two_items.to_frame().rename(columns={"holding_cost": "unit_cost"})
    material = {"order_cost": 1, "material_holding_cost": 1}
    for mistake in (
        lambda: Problem.from_frame(priced, carrying_rate=20),
        lambda: elspkit.simulate(two_items, variation=20),
        lambda: elspkit.solve(two_items, "material-cycle", decay_rate=20, **material),
        lambda: elspkit.Schedule(two_items, [], 4, tolerance=20),
        lambda: Pair.from_problem(two_items, "a", "b", joint_setup=20),
    ):
        with pytest.raises(ElspError, match=r"20% is 0\.2"):
            mistake()
    dear = Problem.from_frame(priced, carrying_rate=1.2)
    assert dear.holding_cost == pytest.approx(two_items.holding_cost / 200)


@pytest.mark.parametrize("share", [{"setup_time": 1.5}, {"setup_cost": 90}, {"rate": [800, 1200]}])
def test_an_amount_is_no_share(share):
    with pytest.raises(ElspError, match="is a share"):
        Group("a+b", **share)


def test_a_saved_plan_with_a_share_above_one_opens(two_items, tmp_path):
    schedule = elspkit.time_sequence(two_items, ["a+b", "a", "b"], groups=Group("a+b"))
    record = json.loads(
        elspkit.solution_to_json(elspkit.solve(two_items, "joint-runs", groups="a+b"))
    )
    record |= {"cycle_days": schedule.cycle_days, "opening_stock": schedule.opening_stock}
    record["runs"] = [run._asdict() for run in schedule.runs]
    record["rules"]["groups"][0]["setup_cost"] = 3
    added = (3 - 0.5) * two_items.setup_cost.sum() / schedule.cycle_days
    plan = elspkit.solution_from_json(json.dumps(record))
    assert plan.cost == pytest.approx(schedule.cost + added)
    elspkit.save_solution(plan, tmp_path / "plan.csv")
    assert elspkit.load_solution(tmp_path / "plan.csv").cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("ends", [(8, 8, 8), (14, 22, 6), (840, 1320), ("14:00", "22:00")])
def test_lengths_and_clock_times_are_no_ends_of_shifts(ends):
    with pytest.raises(ElspError, match="shift"):
        checked_shifts([[end, 300] for end in ends])


def test_clock_times_are_refused_in_a_mapping_too():
    with pytest.raises(ElspError, match="shift 3 ends at hour 6"):
        daily_facility_cost(8, {14: 300, 22: 150, 6: 450})


@pytest.mark.parametrize(("text", "status"), [("1,500", 1), ("2,5", 1), ("1, 500", 0), ("1500", 0)])
def test_an_opening_stock_that_may_be_one_number_is_asked_about(two_items, tmp_path, text, status):
    elspkit.save_problem(two_items, plant := tmp_path / "plant.csv")
    line = ["simulate", str(plant), "--rule=emq", "--replications=2", "--opening-stock", text]
    result = CliRunner().invoke(app, line)
    assert result.exit_code == status
    assert ("one number or a list" in result.stderr) == bool(status)
