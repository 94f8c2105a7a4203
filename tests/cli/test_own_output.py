"""A command replaces its own earlier output, and needs --force for any other file."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import elspkit
from elspkit.cli import app
from elspkit.files.seal import BLANK, is_sealed, sealed
from elspkit.simulation import load_runs, save_runs

SOLVE = "solve plant.csv --method common-cycle --out"
SIMULATE = "simulate plant.csv --rule emq --days 5 --warm-up 0 --replications 2 --save"
PLANS = ["plan.json", "plan.csv", "plan.xlsx", "plan.png", "plan.pdf", "plan.svg"]
OUTPUTS = [*(f"{SOLVE} {name}" for name in PLANS), f"{SIMULATE} runs.nc"]
BOMBERGER = elspkit.load("bomberger")


@pytest.fixture(autouse=True)
def plants(two_items, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    two_items.to_frame().to_csv("plant.csv")
    shutil.copy("plant.csv", "other.csv")


def run(line):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == 0, result.output
    return result


def assert_refused(line, cause="--force"):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = CliRunner().invoke(app, line.split())
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("line", OUTPUTS)
def test_a_result_is_replaced_after_the_numbers_change_but_not_by_another_plant(line, two_items):
    run(line)
    result = Path(line.split()[-1])
    first = result.read_bytes()
    two_items.replace(setup_cost=99).to_frame().to_csv("plant.csv")
    run(line)
    assert result.read_bytes() != first
    assert_refused(line.replace("plant.csv", "other.csv"))
    two_items.replace(items="xy").to_frame().to_csv("plant.csv")
    assert_refused(line)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        (f"{SOLVE} plan.json", "plan-gantt.png"),
        (f"{SOLVE} other.csv", "other.csv"),
        (f"{SIMULATE} thesis.docx", "thesis.docx"),
        ("template mine.xlsx", "mine.xlsx"),
    ],
)
def test_a_file_of_the_users_is_replaced_only_by_force(line, name):
    Path(name).write_bytes(b"mine")
    assert_refused(line)
    run(f"{line} --force")
    assert Path(name).read_bytes() != b"mine"


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_an_edit_that_changes_no_cost_is_kept_and_the_plan_still_opens(name):
    run(f"{SOLVE} {name}")
    Path(name).write_bytes(Path(name).read_bytes().replace(b"common-cycle", b"agreed in May"))
    assert_refused(f"{SOLVE} {name}")
    plan = elspkit.load_solution(name)
    assert plan.method == "agreed in May"
    assert "checksum" not in run(f"verify {name}").stdout


def test_a_workbook_with_a_sheet_added_is_kept():
    run(f"{SOLVE} plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book.create_sheet("crew")["A1"] = "Ann"
    book.save("plan.xlsx")
    assert_refused(f"{SOLVE} plan.xlsx")


def test_runs_that_were_worked_on_are_kept():
    run(f"{SIMULATE} runs.nc")
    save_runs(load_runs("runs.nc").assign(mine=1), "runs.nc")
    assert_refused(f"{SIMULATE} runs.nc")


def test_force_does_not_replace_an_input():
    assert_refused(f"{SOLVE} plant.csv --force", "overwrite the input")
    assert_refused(f"{SIMULATE} plant.csv --force", "overwrite the input")


def test_a_file_that_appears_during_the_search_is_kept(monkeypatch):
    def solve(*arguments, **options):
        Path("plan.json").write_text("mine")
        return elspkit.methods.solve(*arguments, **options)

    monkeypatch.setattr(elspkit, "solve", solve)
    assert CliRunner().invoke(app, f"{SOLVE} plan.json".split()).exit_code == 1
    assert Path("plan.json").read_text() == "mine"


def test_other_programs_read_sealed_files():
    run(f"{SOLVE} plan.json --out plan.png --out plan.svg")
    assert json.loads(Path("plan.json").read_bytes())["feasible"]
    assert plt.imread("plan.png").shape[1] == 1170
    assert ElementTree.parse("plan.svg").getroot().tag.endswith("svg")


@given(st.binary(max_size=30), st.binary(max_size=30), st.data())
def test_any_changed_byte_breaks_a_seal(head, tail, data):
    content = bytearray(sealed(head + BLANK.encode() + tail, BOMBERGER))
    assert is_sealed(bytes(content), BOMBERGER)
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    assert not is_sealed(bytes(content), BOMBERGER)
