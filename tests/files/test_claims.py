"""What passes is true, whichever way a plan comes in."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import elspkit
from elspkit import ElspError, Schedule, ScheduleError, Solution
from elspkit.cli import app
from elspkit.files.sheets import write_workbook
from elspkit.model.schedule import space_used
from elspkit.variants.catalogue import variant_of
from tests.files.test_edited_plans import solved
from tests.variants.test_catalogue import CASES, PLANT


@pytest.fixture(autouse=True)
def beside_the_plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PLANT.to_frame().to_csv("plant.csv")


def verify(*arguments):
    """The report, or the refusal."""
    result = CliRunner().invoke(app, ["verify", *arguments, "--json"], catch_exceptions=False)
    report = json.loads(result.stdout) if result.stdout else result.stderr
    assert (result.exit_code == 0) == (isinstance(report, dict) and report["feasible"])
    return report


def save_json(solution, **changes):
    with Path("plan.json").open("w") as file:
        json.dump(json.loads(elspkit.solution_to_json(solution)) | changes, file)


def saved_rows(name):
    elspkit.save_solution(solved(name), "plan.csv")
    with Path("plan.csv").open(newline="") as file:
        return list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))


def write_rows(rows, encoding="utf-8", **dialect):
    with Path("again.csv").open("w", newline="", encoding=encoding) as file:
        csv.writer(file, **dialect).writerows(rows)


def test_a_schedule_for_other_data_is_no_solution():
    cheaper = elspkit.solve(PLANT.replace(holding_cost=PLANT.holding_cost / 2), "common-cycle")
    fields = {"problem": PLANT, "method": "mine", "formula_cost": 1}
    with pytest.raises(ScheduleError, match="another problem: it differs in holding_cost"):
        Solution(**fields, schedules=[cheaper.schedule])
    of_a_model = Solution(**fields, schedules=[cheaper.schedule], model="least_space")
    assert "the plan's own holding_cost" in of_a_model.unchecked
    save_json(of_a_model)
    assert verify("plan.json")["cost"] > of_a_model.cost
    fewer = elspkit.solve(PLANT.select(["a", "=b"]), "common-cycle")
    with pytest.raises(ScheduleError, match="'c, d' is on no machine"):
        Solution(**fields, schedules=[fewer.schedule])
    reordered = elspkit.solve(PLANT.select(PLANT.items[::-1]), "common-cycle")
    assert Solution(**fields, schedules=[reordered.schedule]).cost == reordered.cost


def test_a_saved_plan_cannot_change_the_data_that_it_is_judged_by():
    hasty = elspkit.solve(PLANT.replace(setup_time=0), "common-cycle")
    problem = json.loads(elspkit.solution_to_json(solved("maxwell")))["problem"]
    save_json(hasty, problem=problem, changes={"setup_time": 0})
    for files in (["plan.json"], ["plant.csv", "plan.json"]):
        assert "the setup gets 0 days" in verify(*files)["faults"][0]
    assert not elspkit.load_schedule("plan.json", PLANT).feasible
    save_json(solved("maxwell"), changes={"holding_cost": 0}, cost=1)
    again = elspkit.load_solution("plan.json")
    assert again.cost == pytest.approx(solved("maxwell").cost)
    assert "The problem decides holding_cost" in " ".join(again.notes)


def test_a_cost_below_a_bound_is_a_contradiction():
    plan = solved("backorder-cycle")
    with pytest.raises(ScheduleError, match="contradicts the lower bound of 999"):
        replace(plan, model="mine", stated_bound=999)
    for model, bound in ((plan.model, plan.lower_bound), ("mine", None)):
        save_json(plan, model=model, lower_bound=999)
        again = elspkit.load_solution("plan.json")
        assert again.lower_bound == verify("plan.json")["lower_bound"] == bound
        assert "999 as the lower bound, which the cost contradicts" in again.notes[-1]
    save_json(plan, model="mine")
    assert "lower_bound" in verify("plan.json")["unchecked"]


@pytest.mark.parametrize("name", CASES)
def test_each_variants_bound_is_recomputed(name):
    plan = solved(name)
    assert variant_of(plan.model) and "lower_bound" not in plan.unchecked
    save_json(plan, lower_bound=0.001)
    assert elspkit.load_solution("plan.json").lower_bound == pytest.approx(plan.lower_bound)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("name", ["maxwell", *CASES])
def test_a_solution_is_the_same_after_loading(name, suffix):
    elspkit.save_solution(plan := solved(name), f"plan.{suffix}")
    again = elspkit.load_solution(f"plan.{suffix}")
    assert type(plan) is type(again) is Solution
    assert repr(again) == repr(plan)
    for field in ("method", "model", "notes", "optimal", "runs_as_stated", "unchecked"):
        assert getattr(again, field) == getattr(plan, field)
    for field in ("cost", "formula_cost", "lower_bound", "stated_bound", "charges"):
        assert getattr(again, field) == pytest.approx(getattr(plan, field))
    assert str(again.details) == str(plan.details)


def test_a_bound_does_not_outlive_the_rules_of_its_model():
    save_json(solved("least-space"), rules={"backorder_cost": 0.001})
    assert verify("plan.json")["lower_bound"] is None


def test_a_longer_cycle_is_no_longer_optimal():
    plan = solved("backorder-cycle")
    runs = [run._asdict() for run in plan.schedule.runs]
    runs = [run | {key: 2 * run[key] for key in ("setup_start", "start", "end")} for run in runs]
    save_json(plan, runs=runs, cycle_days=2 * plan.schedule.cycle_days)
    again = elspkit.load_solution("plan.json")
    assert plan.optimal and again.cost > plan.cost
    assert (again.optimal, again.details, again.runs_as_stated) == (False, {}, None)
    assert "optimal and details is dropped" in again.notes[-1]


def test_charges_hold_only_for_the_plan_that_they_were_saved_with():
    save_json(plan := solved("material-cycle"))
    assert verify("plan.json")["unchecked"] == ["charges", "optimal", "details"]
    save_json(plan, charges=plan.charges | {"ordering": 0})
    assert "charges cannot be recomputed" in verify("plan.json")["faults"][0]


def test_the_verdict_covers_the_given_plant():
    PLANT.replace(setup_time=PLANT.setup_time * [10, 1, 1]).to_frame().to_csv("slow.csv")
    PLANT.replace(setup_time=PLANT.setup_time / 2).to_frame().to_csv("quick.csv")
    save_json(solved("choose-hours"))
    assert "the setup gets" in verify("slow.csv", "plan.json")["faults"][0]
    assert verify("quick.csv", "plan.json")["feasible"]
    save_json(solved("invest"))
    assert "it has its own setup_time" in verify("slow.csv", "plan.json")
    save_json(solved("changeover-cycle"))
    assert "the plan's own setup_time" in verify("slow.csv", "plan.json")["unchecked"]
    text = CliRunner().invoke(app, ["verify", "slow.csv", "plan.json"]).stdout
    assert "can be run, given the plan's own rules, setup_time" in text


@pytest.mark.parametrize("name", ["maxwell", "slowed-lots"])
@pytest.mark.parametrize("column", ["lot_size", "cycle_days", "setup_cost", "item_number"])
def test_a_number_that_contradicts_the_others_is_a_fault(name, column):
    rows = saved_rows(name)
    rows[3][rows[0].index(column)] /= 2
    write_rows(rows)
    for files in (["again.csv"], ["plant.csv", "again.csv"]):
        assert f"{column} is" in verify(*files)["faults"][0]
    for load in (elspkit.load_solution, elspkit.load_schedule):
        with pytest.raises(ScheduleError, match=column):
            load("again.csv")


def test_what_is_not_read_is_named():
    header, *rows = saved_rows("maxwell")
    write_rows([[*header, "crew"], *([*row, 3] for row in rows)])
    assert verify("again.csv")["unchecked"] == ["the column 'crew'"]
    save_json(solved("maxwell"), profit=5, formula_cost=1)
    assert verify("plan.json")["unchecked"] == ["formula_cost", "profit"]


def test_a_classical_plan_that_lost_its_layout_is_a_table_of_runs():
    rows = saved_rows("maxwell")
    rows[0][:4] = ["Product", "Setup start (days)", "Start (days)", "End (days)"]
    for table in (rows, [row[:-1] for row in rows]):
        write_rows(table)
        report = verify("plant.csv", "again.csv")
        assert report["cost"] == pytest.approx(solved("maxwell").cost)
        assert "judged by the classical ones" in " ".join(report["notes"])


@pytest.mark.parametrize("name", ["changeover-cycle", "maxwell"])
def test_a_plan_that_is_saved_again_verifies_the_same(name):
    rows = saved_rows(name)
    commas = [[f"{x:.10g}".replace(".", ",") if type(x) is float else x for x in r] for r in rows]
    expected = verify("plant.csv", "plan.csv")
    expected = {key: expected[key] for key in ("cost", "lower_bound", "rules", "unchecked")}
    for save in (
        lambda: write_rows(commas, "cp1252", delimiter=";"),
        lambda: write_rows([["Week 12"], [], *rows]),
        lambda: write_rows(rows, "utf-16", delimiter="\t"),
        lambda: write_rows([row[::-1] for row in (rows[0], *rows[:0:-1])]),
        lambda: write_workbook(Path("again.csv"), {"Sheet1": rows}),
    ):
        save()
        for files in (["again.csv"], ["plant.csv", "again.csv"]):
            found = verify(*files)
            assert all(found[key] == pytest.approx(value) for key, value in expected.items())


def test_a_plan_that_has_lost_its_rules_is_refused():
    rows = saved_rows("changeover-cycle")
    elspkit.save_solution(solved("changeover-cycle"), "plan.xlsx")
    for save in (
        lambda: pd.read_excel("plan.xlsx").to_csv("again.csv", index=False),
        lambda: write_rows([[*rows[0][:-1], "remarks"], *rows[1:]]),
        lambda: write_rows([rows[0], *rows[2:], [*rows[1][:-1], ""]]),
        lambda: write_rows([rows[0], [*rows[1][:-1], rows[1][-1][:255]], *rows[2:]]),
    ):
        save()
        assert "has its rules, and cannot be read" in verify("plant.csv", "again.csv")


@pytest.mark.parametrize("repeats", [1, 300])
@pytest.mark.parametrize(("error", "passes"), [(0.9e-6, True), (1.1e-6, False)])
def test_the_tolerance_does_not_grow_with_the_runs(two_items, repeats, error, passes):
    runs = [("a", 0, 0.5, 1.5), ("b", 1.5, 2, 3)]
    runs = [(item, *(day + 4 * k for day in days)) for k in range(repeats) for item, *days in runs]
    # A lot of a is 4 units, and a run starts every 2 days.
    assert Schedule(two_items, runs, 4 * repeats, {"a": 0.5 - 4 * error}).feasible == passes
    runs[1] = ("b", 1.5 - 2 * error, 2, 3)
    assert Schedule(two_items, runs, 4 * repeats).feasible == passes


def test_rounding_that_undercuts_the_bound_is_said_so(two_items):
    two_items.select(["a"]).replace(setup_cost=12).to_frame().to_csv("one.csv")
    write_rows([["item", "start", "end", "opening_stock"], ["a", 0.5, 1.5, 0.498]])
    report = verify("one.csv", "again.csv", "--tolerance=0.001")
    assert report["cost"] < report["lower_bound"] == pytest.approx(6)
    assert "The cost is below the lower bound" in " ".join(report["notes"])
    assert report["unchecked"] == ["errors within the tolerance 0.001"]
    problem = elspkit.load("one.csv")
    rounded = elspkit.load_schedule("again.csv", problem, tolerance=0.001)
    with pytest.raises(ScheduleError, match="contradicts the lower bound of 6"):
        Solution(problem=problem, method="mine", formula_cost=6, schedules=[rounded])


@pytest.mark.parametrize("feasible", [None, False, 0])
def test_a_plan_without_a_schedule_is_refused_in_words(feasible):
    save_json(solved("maxwell"), feasible=feasible, runs=[])
    assert "has no schedule" in verify("plan.json")


def test_a_copy_of_a_loaded_plan_does_not_vouch_for_its_optimality():
    save_json(solved("least-space"))
    assert "as stated; not checked" in repr(replace(elspkit.load_solution("plan.json"), notes=()))


def test_a_plan_may_not_use_one_machine_too_many():
    plan = elspkit.solve(PLANT, "allocate", machines=3)
    assert len(plan.schedules) == 3
    save_json(replace(plan, problem=PLANT.replace(machines=2)))
    assert verify("plan.json")["faults"] == ["the problem has no machine 3"]


def test_a_plan_that_chooses_its_hours_may_not_choose_its_demand():
    less = PLANT.replace(demand_rate=PLANT.demand_rate / 2)
    plan = elspkit.solve(less, "choose-hours", hours=[6], hourly_cost=10)
    with pytest.raises(ScheduleError, match="it differs in demand_rate"):
        replace(plan, problem=PLANT)


def test_runs_are_not_dropped_in_silence():
    save_json(solved("maxwell"), feasible=False, notes=["none"])
    with pytest.raises(ElspError, match="has runs, and says that it is not feasible"):
        elspkit.load_solution("plan.json")
    save_json(solved("allocate"), cycle_days=3)
    assert "belong to none of them" in verify("plan.json")


@pytest.mark.parametrize(
    ("arguments", "ignored"),
    [
        ("plan.json", []),
        ("plan.json --utilisation 0.5 --hours-per-day 16", ["--utilisation", "--hours-per-day"]),
        ("plan.json --column demand_rate=d --unit setup_time=hours", ["--column", "--unit"]),
        ("plan.json --decimal point --runs-sheet runs", ["--decimal", "--runs-sheet"]),
        ("plan.csv --decimal point --carrying-rate 0.2", ["--carrying-rate"]),
        ("plant.csv plan.json --unit start=hours --unit setup_time=days", ["--unit start"]),
    ],
)
def test_verify_names_each_flag_that_a_saved_solution_ignores(arguments, ignored):
    for path in ("plan.json", "plan.csv"):
        elspkit.save_solution(elspkit.solve(PLANT, "common-cycle"), path)
    result = CliRunner().invoke(app, ["verify", *arguments.split()])
    assert result.exit_code == 0
    assert re.findall("Warning: (.*) has no effect", result.stderr) == ignored


def test_a_setup_or_a_store_that_is_a_thousandth_too_small_is_a_fault():
    schedule = solved("least-space").schedule
    slower = PLANT.replace(setup_time=1.001 * PLANT.setup_time)
    assert "the setup gets" in Schedule(slower, schedule.runs, schedule.cycle_days).faults[0]
    store = elspkit.Rules(space_limit=0.999 * space_used(schedule).max())
    assert "of space" in Schedule(PLANT, schedule.runs, schedule.cycle_days, rules=store).faults[0]


def test_a_model_of_ones_own_may_change_anything_but_demand():
    less = elspkit.solve(PLANT.replace(demand_rate=PLANT.demand_rate / 2), "common-cycle")
    with pytest.raises(ScheduleError, match="it differs in demand_rate"):
        Solution(
            problem=PLANT, method="mine", model="mine", formula_cost=1, schedules=[less.schedule]
        )


def test_a_plan_is_not_optimal_for_quicker_setups_though_its_cost_is_the_same():
    save_json(solved("least-space"))
    assert "optimal" in verify("plant.csv", "plan.json")["unchecked"]
    PLANT.replace(setup_time=PLANT.setup_time / 2).to_frame().to_csv("plant.csv")
    assert "optimal" not in verify("plant.csv", "plan.json")["unchecked"]


@pytest.mark.parametrize(("error", "feasible"), [(0.0005, True), (0.005, False)])
def test_a_stated_lot_may_be_rounded_by_a_thousandth(error, feasible):
    plan = solved("maxwell")
    runs = json.loads(elspkit.solution_to_json(plan))["runs"]
    runs[0]["lot_size"] = (1 + error) * plan.to_frame()["lot_size"][0]
    save_json(plan, runs=runs)
    assert verify("plan.json")["feasible"] == feasible
