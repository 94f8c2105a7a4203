import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import elspkit
from elspkit.cli import app
from tests.helpers import sampled_cost


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(command):
    return CliRunner().invoke(app, command.split())


@pytest.mark.parametrize(("method", "cost"), [("common-cycle", 41.166), ("segerstedt", 32.071)])
def test_json_from_a_canonical_file(bomberger, method, cost):
    bomberger.to_frame().to_csv("plant.csv")
    record = json.loads(run(f"solve plant.csv --method {method} --json").stdout)
    assert (record["method"], record["feasible"]) == (method, True)
    figures = [round(record[name], 3) for name in ("cost", "formula_cost", "lower_bound")]
    assert figures == [cost, cost, 31.621]
    runs = [elspkit.Run(**run) for run in record["runs"]]
    schedule = elspkit.Schedule(bomberger, runs, record["cycle_days"])
    assert sampled_cost(schedule) == pytest.approx(record["cost"], rel=1e-6)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_from_a_template_to_a_verified_plan(tmp_path, suffix):
    assert run(f"template plant.{suffix}").exit_code == 0
    assert "already exists" in run(f"template plant.{suffix}").stderr
    report = run(f"solve plant.{suffix} --effort low --out plan.{suffix}").stdout
    assert all(part in report for part in ("best", "gap", "common cycle", "in hours", "Hinge"))
    assert (tmp_path / "plan-gantt.png").read_bytes().startswith(b"\x89PNG")
    cost = elspkit.load_solution(f"plan.{suffix}").cost
    for files in (f"plan.{suffix}", f"plant.{suffix} plan.{suffix}"):
        assert json.loads(run(f"verify {files} --json").stdout)["cost"] == pytest.approx(cost)
    assert "would overwrite" in run(f"solve plant.{suffix} --out plant.{suffix}").stderr


def test_verify_names_the_fault_and_forgives_rounding_on_request(two_items, tmp_path):
    two_items.to_frame().to_csv("plant.csv")
    (tmp_path / "mine.csv").write_text("item,start,end\na,0.5,1.5\nb,1.999,2.999")
    result = run("verify plant.csv mine.csv")
    assert (result.exit_code, "busy with item 'a'" in result.stdout) == (1, True)
    assert run("verify plant.csv mine.csv --tolerance 0.001").exit_code == 0


def test_compare_sorts_by_true_cost():
    command = "compare bomberger --method common-cycle --method segerstedt"
    rows = json.loads(run(f"{command} --json").stdout)
    assert [(row["method"], round(row["cost"], 3)) for row in rows] == [
        ("segerstedt", 32.071),
        ("common-cycle", 41.166),
    ]
    assert "41.166" in run(command).stdout


def test_the_report_keeps_names_as_text(two_items):
    two_items.replace(items=["[red]a[/b]", ":smile:"]).to_frame().to_csv("plant.csv")
    report = run("solve plant.csv --utilisation 0.6").stdout
    assert all(part in report for part in ("[red]a[/b]", ":smile:", "60.0%", "opening stock"))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve nowhere.csv", "neither a file nor a dataset"),
        ("solve bomberger --method magic", "choose from"),
        ("solve bomberger --method segerstedt --effort 2", "no option 'effort'"),
        ("solve bomberger --utilisation 1", "below 1"),
        ("solve bomberger --carrying-rate 0", "no finite optimum"),
        ("solve bomberger --out plan.doc", "must end in"),
        ("solve bomberger --unit hours", "NAME=VALUE"),
        (
            "compare brander-segerstedt-1 --hours-per-day 4",
            "119.6%, and must be below 100%. It needs more than 4.78 hours",
        ),
        ("verify bomberger nowhere.csv", "cannot be read"),
    ],
)
def test_errors_are_one_line(command, cause):
    result = run(command)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert cause in result.stderr


def test_datasets_are_listed():
    assert all(name in run("datasets").stdout for name in elspkit.datasets.DATASETS)


def test_help_does_not_wait_for_the_numerical_libraries():
    code = "import sys, elspkit.cli; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_every_public_name_resolves():
    assert all(getattr(elspkit, name) is not None for name in elspkit.__all__)


def test_compare_says_when_the_search_was_stopped():
    arguments = ["compare", "bomberger", "--method", "best", "--option", "time_limit=0.01"]
    assert "best: The search was stopped by" in CliRunner().invoke(app, arguments).stdout


def test_a_missing_argument_is_named():
    result = CliRunner().invoke(app, ["solve"])
    assert result.exit_code == 2
    assert "Missing argument" in result.output
