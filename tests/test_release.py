"""A program that follows the last release's manual keeps working.

tests/data/release_58f4752/ has the examples of that release's manual and tutorial. Never edit one.
"""

import doctest
import shlex
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import elspkit
from elspkit.cli import app
from tests.helpers import ROOT

RELEASE = ROOT / "tests/data/release_58f4752"
PAGES = sorted(path.stem for path in RELEASE.glob("*.doctest"))
# Each of these has its row in CHANGELOG.md.
PRINTED_OTHERWISE = {
    "<Plan by backorder_lots: 28.685 per day, 40 runs, not proven optimal>": (
        "<Solution by backorder-lots: cost 28.685 per day, ... not proven, ... 40 runs>"
    ),
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_in_python_print_what_they_did(page):
    text = (RELEASE / f"{page}.doctest").read_text(encoding="utf-8")
    for old, new in PRINTED_OTHERWISE.items():
        text = text.replace(old, new)
    examples = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, page, page, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_the_tutorial_runs():
    names = {}
    exec((RELEASE / "tutorial.txt").read_text(encoding="utf-8"), names)
    total = names["summary"](names["years"])["total"]
    assert total["schedule, safety=2"] < total["published rule"]


def add_what_the_manual_assumes():
    """A column and a sheet for options in plant.xlsx, a second plant, and schedules of both."""
    items = pd.read_excel("plant.xlsx", index_col=0)
    items["Late cost (per unit per day)"] = 0.05
    with pd.ExcelWriter("plant.xlsx") as workbook:
        items.to_excel(workbook, sheet_name="Items")
        changeovers = pd.DataFrame(2, list(items.index), list(items.index))
        changeovers.to_excel(workbook, sheet_name="Changeover hours")
    elspkit.datasets.table("bomberger").assign(**{"Carrying rate (%/year)": 20}).to_csv("plant.csv")
    for plant, runs in (("plant.xlsx", "mine.csv"), ("plant.csv", "runs.csv")):
        schedule = elspkit.solve(elspkit.load(plant), "common-cycle").to_frame()
        schedule[["item", "start", "end"]].to_csv(runs, index=False)
    Path("groups.json").write_text('{"5+6": {"rate": [0.8, 0.45]}}')


def test_the_commands_run():
    template, *others = (RELEASE / "commands.txt").read_text(encoding="utf-8").splitlines()

    def run(line):
        result = CliRunner().invoke(app, shlex.split(line)[1:])
        assert result.exit_code == 0, f"{line}: {result.output}"

    run(template)
    add_what_the_manual_assumes()
    for line in others:
        run(line)
