"""Every variant goes through the same doors as a classical method."""

import json
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from typer.testing import CliRunner

import elspkit
from elspkit import ElspError, Problem, Solution, plots
from elspkit.cli import app
from elspkit.cli._outputs import check_output
from elspkit.files.sheets import write_workbook
from elspkit.methods import METHODS
from elspkit.variants.catalogue import variants
from tests.helpers import ROOT

PLANT = Problem(
    items=["a", "=b", "c, d"],
    demand_rate=[400, 900, 60],
    production_rate=[2000, 3000, 500],
    setup_cost=[120, 80, 200],
    holding_cost=[0.002, 0.001, 0.003],
    setup_time=[0.25, 0.2, 0.5],
)
PAIR = PLANT.select(["a", "=b"])
DOUBLED = PLANT.replace(demand_rate=2 * PLANT.demand_rate, machines=2)
CUTTING = PLANT.replace(production_rate=2 * PLANT.production_rate, holding_cost=0.0005)
DAYS = pd.DataFrame([[0, 0.1, 1], [0.75, 0, 0.1], [0.1, 1, 0]], PLANT.items, PLANT.items)
HORIZON = {"horizon_days": 30, "opening_stock": [4000, 900, 6000], "backorder_cost": 0.01}
CASES = {
    "changeover-cycle": (PLANT, {"changeover_time": DAYS, "changeover_cost": 300 * DAYS}),
    "horizon-cycle": (PLANT, {"horizon_days": 60, "changeover_time": DAYS, "max_frequency": 2}),
    "integer-program": (PLANT, HORIZON | {"periods": 30, "closing_stock": 100}),
    "dynamic-program": (PLANT, HORIZON),
    "slowed-cycle": (PLANT, {"flexible": True}),
    "slowed-lots": (PLANT, {"sequence": ["a", "=b", "a", "c, d"]}),
    "backorder-cycle": (PLANT, {"backorder_cost": [0.01, 0.02, 0.01], "shortage_cost": 0.001}),
    "backorder-lots": (PLANT, {"backorder_cost": 0.004}),
    "allocate": (DOUBLED, {"machines": 2}),
    "joint-runs": (PLANT, {"groups": ["a+=b"], "effort": 0.1}),
    "flow-cycle": (PLANT, {"earlier_stages": [CUTTING]}),
    "least-space": (PLANT, {"space": [1, 2, 3]}),
    "limited-cycle": (PAIR, {"space_limit": 6000, "space": [2, 1], "max_runs": 4}),
    "invest": (PLANT, {"setup_investment": 0.5, "defect_drift": 1e-6, "rework_cost": 0.5}),
    "material-cycle": (PAIR, {"order_cost": [150, 20], "material_holding_cost": 0.001}),
    "choose-hours": (PLANT, {"hours": [6, 8], "hourly_cost": 10}),
    "make-or-buy": (PLANT, {"shortage_cost": [1, 1, 0.01]}),
    "best-plan": (PLANT, {"shortage_cost": 0.0001}),
    "plan-for": (PLANT, {"shortage_cost": 0.1, "shares": [1, 0.5, 0], "cycle_days": 20}),
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def run(*arguments):
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False)


def solved(name):
    return elspkit.solve(CASES[name][0], name, **CASES[name][1])


def as_flags(options):
    """Each option as the command takes it, with tables written to files."""
    for name, value in options.items():
        if name == "earlier_stages":
            value[0].to_frame().to_csv(value := "cutting.csv")
        elif isinstance(value, pd.DataFrame):
            value.to_csv(value := f"{name}.csv")
        elif isinstance(value, list):
            value = ", ".join(f'"{each}"' if "," in str(each) else str(each) for each in value)
        yield from ("--option", f"{name}={value}")


def test_every_variant_has_a_case_and_a_row_in_the_manual():
    assert list(CASES) == list(variants())
    assert not variants().keys() & METHODS.keys()
    page = (ROOT / "docs/variants.md").read_text(encoding="utf-8")
    assert [name for name in CASES if f"\n| `{name}` |" not in page] == []


@pytest.mark.parametrize("name", CASES)
def test_a_variant_goes_through_every_door(name):
    problem, options = CASES[name]
    solution = solved(name)
    assert isinstance(solution, Solution)
    assert (solution.method, solution.model) == (name, name.replace("-", "_"))
    assert solution.cost == pytest.approx(solution.formula_cost) == solution.costs().sum()
    if solution.lower_bound is not None:
        assert solution.gap == pytest.approx(solution.cost / solution.lower_bound - 1)
    assert all(part in solution._repr_html_() for part in (name, "holding", "image/png"))
    assert f"{solution.cost:,.5g} per day" in plots.gantt(solution).get_title("left")
    assert len(plots.stock(solution).lines) == sum(len(s.problem) for s in solution.schedules)

    problem.to_frame().to_csv("plant.csv")
    files = ["plan.json", "plan.csv", "plan.xlsx"]
    outs = [f"--out={file}" for file in files]
    result = run("solve", "plant.csv", "--method", name, *as_flags(options), *outs)
    assert result.exit_code == 0, result.stderr
    assert f"{solution.cost:,.3f} per day" in result.stdout or solution.cost < 1
    for file in files:
        check_output(Path(file), problem.replace(name="plant"), force=False)
        again = elspkit.load_solution(file)
        assert (again.method, again.optimal, again.notes) == (
            name,
            solution.optimal,
            solution.notes,
        )
        assert (again.cost, again.gap) == pytest.approx((solution.cost, solution.gap))
        pd.testing.assert_series_equal(again.costs(), solution.costs())
        pd.testing.assert_frame_equal(again.to_frame(), solution.to_frame())
        pd.testing.assert_frame_equal(again.problem.to_frame(), problem.to_frame())
        assert repr(again.details) == repr(solution.details)
        for ours, theirs in zip(again.schedules, solution.schedules, strict=True):
            assert ours.rules.names == theirs.rules.names
            pd.testing.assert_frame_equal(ours.problem.to_frame(), theirs.problem.to_frame())
        for arguments in ([file], ["plant.csv", file]):
            verdict = json.loads(run("verify", *arguments, "--json").stdout)
            assert verdict["feasible"]
            assert verdict["costs"] == pytest.approx(solution.costs().to_dict())
            assert verdict["lower_bound"] == pytest.approx(solution.lower_bound)
    assert "can be run" in run("verify", "plan.xlsx").stdout


@pytest.mark.parametrize(
    ("name", "edit", "fault"),
    [
        ("changeover-cycle", lambda r: r["rules"].pop("changeover_time"), "the setup gets"),
        ("backorder-lots", lambda r: r["runs"][0].update(end=r["runs"][0]["start"]), "makes"),
        ("slowed-cycle", lambda r: r["runs"][1].update(slow_days=1, slow_rate=1e5), "cannot make"),
        ("limited-cycle", lambda r: r["rules"].update(space_limit=5000), "of space"),
        ("dynamic-program", lambda r: r["rules"].update(closing_stock=1), "closing stock"),
        ("allocate", lambda r: r["machines"][1].update(cycle_days=1), "machine 2: item"),
        ("flow-cycle", lambda r: r["machines"][1]["runs"][0].update(start=0), "complete lot"),
    ],
)
def test_verify_judges_by_the_saved_rules(name, edit, fault, tmp_path):
    record = json.loads(elspkit.solution_to_json(solved(name)))
    edit(record)
    (tmp_path / "plan.json").write_text(json.dumps(record))
    result = run("verify", "plan.json")
    assert result.exit_code == 1 and fault in " ".join(result.stdout.split())
    with pytest.raises(ElspError, match="cannot be run"):
        elspkit.load_solution("plan.json")


def test_verify_judges_by_the_given_plant_and_not_the_saved_one():
    elspkit.save_solution(solution := solved("allocate"), "plan.xlsx")
    DOUBLED.replace(setup_cost=2 * PLANT.setup_cost).to_frame()[::-1].to_csv("dearer.csv")
    verdict = json.loads(run("verify", "dearer.csv", "plan.xlsx", "--json").stdout)
    assert verdict["cost"] == pytest.approx(solution.cost + solution.costs()["setup"])
    assert verdict["lower_bound"] == pytest.approx(2**0.5 * solution.lower_bound)
    DOUBLED.replace(setup_time=1).to_frame().to_csv("slower.csv")
    assert "the setup gets" in run("verify", "slower.csv", "plan.xlsx").stdout
    frame = DOUBLED.to_frame()
    pd.concat([frame, frame[2:].rename({"c, d": "e"})]).to_csv("more.csv")
    assert "'e' is on no machine" in run("verify", "more.csv", "plan.xlsx").stderr


@pytest.mark.parametrize("name", ["backorder-lots", "slowed-cycle"])
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_schedule_from_an_own_method_keeps_its_rules(name, suffix):
    plan = solved(name)
    elspkit.save_solution(elspkit.solve(PLANT, lambda _: plan.schedule), f"plan.{suffix}")
    again = elspkit.load_solution(f"plan.{suffix}")
    assert (again.cost, again.lower_bound) == (pytest.approx(plan.cost), None)
    assert elspkit.load_schedule(f"plan.{suffix}", PLANT).cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_details_too_long_for_a_cell_are_saved_whole(suffix):
    solution = replace(solved("invest"), details={"long": "'-= x" * 40_000})
    elspkit.save_solution(solution, f"plan.{suffix}")
    assert elspkit.load_solution(f"plan.{suffix}").details == solution.details


@pytest.mark.parametrize(
    ("file", "name"),
    [("v2.json", "flow-cycle"), ("v2.csv", "slowed-cycle"), ("v2.xlsx", "material-cycle")],
)
def test_format_version_2_still_opens(file, name):
    stored = elspkit.load_solution(ROOT / f"tests/data/solution_{file}")
    assert dict(stored.costs()) == pytest.approx(dict(solved(name).costs()))


def test_a_flow_shop_may_be_a_list_of_stages():
    assert elspkit.solve([CUTTING, PLANT], "flow-cycle").cost == solved("flow-cycle").cost


def test_compare_takes_variants_only_when_asked():
    assert not set(elspkit.applicable_methods(PAIR)) & set(variants())
    names = ["common-cycle", "backorder-lots", "allocate", "limited-cycle"]
    table = elspkit.compare(PLANT, names, backorder_cost=0.004, machines=2)
    assert table.loc["backorder-lots", "cost"] == solved("backorder-lots").cost
    assert table["cost"].isna().tolist() == [False, False, False, True]
    assert table["performance_index"].isna().tolist() == [False, True, True, True]
    with pytest.raises(ElspError, match="none of these methods has an option 'machine'"):
        elspkit.compare(PLANT, names, machine=2)
    result = run("compare", "bomberger", "--method=allocate", "--option=machines=2")
    assert "34.372" in result.stdout and "lower bound" not in result.stdout


def test_one_machine_models_refuse_a_plant_that_needs_two():
    calls = [
        lambda: elspkit.solve(DOUBLED),
        lambda: elspkit.solve(DOUBLED, "backorder-cycle", backorder_cost=1),
        lambda: elspkit.build_schedule(DOUBLED, 1),
        lambda: elspkit.bounds.capacity_bound(DOUBLED),
    ]
    for call in calls:
        with pytest.raises(ElspError, match="overloaded: utilisation is 124"):
            call()


def test_the_command_lists_the_variants_with_their_options():
    listed = run("methods").stdout
    assert all(part in listed for part in (*variants(), "backorder_cost*", "max_frequency"))
    records = {record["name"]: record for record in json.loads(run("methods", "--json").stdout)}
    assert records["allocate"]["options"] == ["machines", "alternate"]
    assert (records["allocate"]["required"], records["allocate"]["variant"]) == (["machines"], True)


@pytest.fixture
def workbook(tmp_path):
    header = ["Item", "Demand (kg/day)", "Production rate (kg/day)", "Setup cost"]
    header += ["Holding cost (per kg per day)", "Setup time (days)"]
    header += ["Late cost ($/tonne/year)", "Weekly penalty", "Volume (m3)"]
    rows = [[*row, 960, 0.02, 3] for row in PLANT.to_frame().reset_index().to_numpy().tolist()]
    hours = (8 * DAYS).iloc[::-1]
    matrix = [["From \\ To", *hours.columns], *hours.reset_index().to_numpy().tolist()]
    sheets = {"Items": [header, *rows, ["Total", 1360]], "Changeover hours": matrix}
    write_workbook(tmp_path / "plant.xlsx", sheets | {"Week 12": matrix, "Short": matrix[:-1]})


@pytest.mark.parametrize(
    ("name", "flags", "options"),
    [
        ("backorder-lots", ["backorder_cost=Late cost"], {"backorder_cost": 0.004}),
        ("backorder-lots", ["backorder-cost=Weekly penalty"], {"backorder_cost": 0.004}),
        ("least-space", ["space=Volume (m3)"], {"space": 3}),
        ("least-space", ['space==b:2,"c, d:3",a:1'], {"space": [1, 2, 3]}),
        ("changeover-cycle", ["changeover_time=Changeover hours"], {"changeover_time": DAYS}),
        (
            "changeover-cycle",
            ["changeover_time=Week 12", "--in-days"],
            {"changeover_time": 8 * DAYS},
        ),
        (
            "changeover-cycle",
            ["changeover_time=Week 12", "--unit=changeover_time=min"],
            {"changeover_time": DAYS / 60},
        ),
    ],
)
def test_options_come_from_columns_and_sheets_in_their_units(workbook, name, flags, options):
    result = run("solve", "plant.xlsx", "--method", name, "--json", "--option", *flags)
    assert result.exit_code == 0, result.stderr
    found, expected = (
        elspkit.solution_from_json(result.stdout),
        elspkit.solve(PLANT, name, **options),
    )
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())
    assert found.details.get("peak_space") == pytest.approx(expected.details.get("peak_space"))
    unused = next(note for note in found.problem.notes if note.startswith("Not used"))
    assert flags[0].partition("=")[2] not in unused


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("allocate", [], "needs a value for machines: it takes machines (required), alternate"),
        ("allocate", ["machine=2"], "no option 'machine': it takes machines (required), alt"),
        ("allocate", ["machines"], "NAME=VALUE"),
        ("allocate", ["machines=two"], "must be a whole number"),
        ("allocate", ["machines=2", "machines=3"], "twice"),
        ("allocate", ["machines=2", "alternate=maybe"], "True or False"),
        ("backorder-lots", ["backorder_cost=Lateness"], "Unused columns: 'Late cost"),
        ("backorder-lots", ["backorder_cost=Volume (m3)"], "--unit backorder_cost="),
        ("backorder-lots", ["backorder_cost=1, 2"], "one value for each of 3 items"),
        ("backorder-lots", ["backorder_cost=a:1,a:2"], "a name of its own"),
        ("changeover-cycle", ["changeover_time=Hours"], "nor a sheet of the instance (Items,"),
        ("changeover-cycle", ["changeover_time=Short"], "every item's name"),
        ("flow-cycle", [], "earlier_stages"),
        ("best", ["progress=1"], "Python only"),
    ],
)
def test_a_bad_option_gets_one_line(workbook, name, flags, cause):
    result = run("solve", "plant.xlsx", "--method", name, *(f"--option={each}" for each in flags))
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert cause in result.stderr


def test_no_input_is_overwritten():
    PLANT.to_frame().to_csv("plant.csv")
    DAYS.to_csv("days.csv")
    for out in ("days.csv", "new/../plant.csv"):
        flags = ["--method=changeover-cycle", "--option=changeover_time=days.csv", f"--out={out}"]
        assert "would overwrite" in run("solve", "plant.csv", *flags).stderr
