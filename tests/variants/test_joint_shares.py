"""Joint runs on a user's plant: a rate for each member, a full machine, and a given sequence."""

import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from typer.testing import CliRunner

import elspkit
from elspkit import ElspError, Group, Problem
from elspkit.cli import app
from elspkit.scheduling.joint.kinds import joint_bound
from elspkit.simulation import FixedCycle, Levels, Rule, simulate
from tests import referee
from tests.helpers import ROOT, problems
from tests.variants.test_joint_runs import kinds_of, numerical_cost, sampled_cost, solve

SHOP = Problem(
    items=["lid", "tub", "cap"],
    demand_rate=[300, 200, 100],
    production_rate=[1000, 900, 600],
    setup_cost=[200, 150, 90],
    holding_cost=[0.01, 0.012, 0.004],
    setup_time=[0.3, 0.4, 0.2],
)
BUSY = SHOP.replace(demand_rate=1.55 * SHOP.demand_rate, machines=2)
MOULD = Group("lid+tub", setup_cost=0.6, setup_time=0.7, rate=[0.9, 0.7])
TYPED = "lid+tub:setup_cost=0.6:setup_time=0.7:rate=0.9/0.7"


@pytest.fixture(autouse=True)
def beside_the_plants(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SHOP.to_frame().to_csv("shop.csv")
    BUSY.to_frame().to_csv("busy.csv")


def run(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_shares_come_as_a_list_or_by_name_and_equal_ones_are_one():
    assert Group("lid+tub", rate={"tub": 0.7, "lid": 0.9}).rate == MOULD.rate == (0.9, 0.7)
    assert Group("a+b", rate=np.array([0.6, 0.6])) == Group("a+b", rate=0.6)
    shares = {"lid+tub": {"setup_cost": 0.6, "setup_time": 0.7, "rate": [0.9, 0.7]}}
    assert elspkit.Rules(groups=shares).groups == (MOULD,)
    for wrong in ({"lid": 0.9}, {"lid": 0.9, "cap": 0.7}, [0.9], [0.9, 0]):
        with pytest.raises(ElspError, match=r"group lid\+tub: rate"):
            Group("lid+tub", rate=wrong)


@pytest.mark.parametrize("share", [{"setup_cost": 350}, {"setup_time": 2}, {"rate": [0.5, 700]}])
def test_a_share_that_looks_absolute_is_refused(share):
    with pytest.raises(ElspError, match="is a share"):
        Group("lid+tub", **share)
    said = run("solve shop.csv --method joint-runs --effort 0.02 --option groups=lid+tub:rate=700")
    assert said.exit_code == 1
    assert "group lid+tub: rate is a share" in said.stderr


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("plant", ["shop", "busy"])
def test_the_commands_solve_save_and_verify(plant, suffix):
    line = f"solve {plant}.csv --method joint-runs --effort 0.1 --option groups={TYPED} --json"
    record = json.loads(run(f"{line} --out plan.{suffix}").stdout)
    assert record["format_version"] == 5
    assert record["lower_bound"] < record["cost"] == pytest.approx(referee.machine_cost(record))
    assert (record["details"]["cost_without_groups"] is None) == (plant == "busy")
    assert elspkit.load_solution(f"plan.{suffix}").schedule.rules.groups == (MOULD,)
    for instance in ("", f"{plant}.csv"):
        verdict = json.loads(run(f"verify {instance} plan.{suffix} --json").stdout)
        assert verdict["cost"] == pytest.approx(record["cost"])


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_format_version_4_opens(suffix):
    plan = elspkit.load_solution(ROOT / f"tests/data/solution_v4.{suffix}")
    assert plan.schedule.rules.groups == (MOULD,)
    assert plan.cost == pytest.approx(sampled_cost(plan.schedule), rel=1e-5)


def test_without_groups_it_is_the_best_classical_schedule():
    assert solve(SHOP, [], effort=0.1).cost == elspkit.solve(SHOP, effort=0.1).cost


@pytest.mark.parametrize("most_runs", [1, 2])
def test_a_pair_may_need_fewer_runs_than_it_has_items(most_runs):
    twins = SHOP.select(["lid", "tub"]).replace(demand_rate=200, production_rate=1000)
    plan = solve(twins, "lid+tub", most_runs=most_runs, effort=0.1)
    assert [run.item for run in plan.schedule.runs] == ["lid+tub"]
    assert plan.optimal
    with pytest.raises(ElspError, match="no schedule within 1 runs"):
        solve(SHOP, MOULD, most_runs=1, effort=0.1)


def test_the_search_keeps_to_most_runs_and_claims_no_near_miss_as_optimal():
    plant = elspkit.load("bomberger-valencia").select(["2", "3", "4", "5", "6"])
    assert len(solve(plant, "2+3", effort=0.2).schedule.runs) > 6
    assert len(solve(plant, "2+3", effort=0.2, most_runs=6).schedule.runs) <= 6
    near = solve(plant.select(["5", "6"]), "5+6", effort=0.2)
    assert 0 < near.gap < 0.01 and not near.optimal


@settings(max_examples=15)
@given(problems(4, least_items=3), st.floats(0.3, 1), st.floats(0.3, 1), st.floats(0.9, 1.3))
def test_a_plant_is_solved_just_if_a_linear_programme_fits_it(plant, first, second, load):
    plant = plant.replace(machines=2)
    load = min(load, 0.9 * min(first, second) * plant.utilisation / plant.load.max())
    plant, group = plant.at_utilisation(load), Group("1+2", rate=[first, second])
    rates = np.array([kind[0] for kind in kinds_of(plant, [group]).values()])
    least = linprog(np.ones(len(rates)), A_eq=rates.T, b_eq=plant.demand_rate).fun
    if least >= 1:
        with pytest.raises(ElspError, match=f"the least utilisation is {least:.1%}"):
            solve(plant, group)
    else:
        plan = solve(plant, group, effort=0.05)
        assert joint_bound(plant, [group]) <= plan.cost * (1 + 1e-7)
        assert plan.cost == pytest.approx(sampled_cost(plan.schedule), rel=1e-4)


def test_a_busy_plant_loads_with_groups_that_fit_it():
    with pytest.raises(ElspError, match=r"overloaded.*give the groups"):
        elspkit.load("busy.csv")
    with pytest.raises(ElspError, match=r"even with joint runs.*106.8%"):
        elspkit.load("busy.csv", groups="lid+tub")
    assert elspkit.load("busy.csv", groups=MOULD).machines == 2
    assert elspkit.load("shop.csv", groups=MOULD).machines == 1


@pytest.mark.filterwarnings("error")
def test_policies_run_a_busy_plant_only_with_its_groups():
    follow = FixedCycle(solve(BUSY, MOULD, effort=0.1).schedule)
    steady = {"variation": 0, "replications": 1, "days": 2400, "opening_stock": "policy"}
    assert simulate(BUSY, follow, **steady).unmet.sum() == 0
    others = [follow.replace(recover=True), Rule(groups=MOULD, strips="D"), Levels(groups=MOULD)]
    assert simulate(BUSY, others).fill_rate.mean(["replication", "item"]).min() > 0.85
    assert run(f"simulate busy.csv --group {TYPED} --rule levels").exit_code == 0
    with pytest.raises(ElspError, match="overloaded"):
        simulate(BUSY, "emq")


def test_a_given_sequence_is_timed_as_well_as_by_numerical_minimisation():
    pair, timed = SHOP.select(["lid", "tub"]), 0
    kinds = kinds_of(pair, [MOULD])
    for sequence in product(["lid+tub"], kinds, kinds):
        if "lid" not in sequence:
            with pytest.raises(ElspError, match="item 'lid' needs a run of its own"):
                elspkit.time_sequence(pair, sequence, groups=MOULD)
            continue
        schedule, timed = elspkit.time_sequence(pair, sequence, groups=MOULD), timed + 1
        assert sorted(run.item for run in schedule.runs) == sorted(sequence)
        least = numerical_cost(pair, kinds, sequence, schedule.cycle_days)
        assert schedule.cost < least * (1 + 1e-6) < np.inf
        assert schedule.cost == pytest.approx(sampled_cost(schedule), rel=1e-5)
    assert timed == 5


@pytest.mark.parametrize("columns", [["start", "end"], ["setup_start", "lot_size"]])
@pytest.mark.parametrize("plant", ["shop", "busy"])
def test_a_table_of_joint_runs_is_verified_given_the_groups(plant, columns):
    problem = elspkit.load(f"{plant}.csv", groups=MOULD)
    schedule = elspkit.time_sequence(problem, ["lid+tub", "cap", "lid"], groups=MOULD)
    schedule.to_frame()[["item", *columns]].to_csv("runs.csv", index=False)
    verdict = json.loads(run(f"verify {plant}.csv runs.csv --group {TYPED} --json").stdout)
    assert verdict["cost"] == pytest.approx(schedule.cost)
    assert elspkit.load_schedule("runs.csv", problem, groups=MOULD).feasible
    assert run(f"verify {plant}.csv runs.csv --group lid+tub:rate=0.95").exit_code == 1
    assert "--group" in run("verify shop.csv runs.csv").stderr
