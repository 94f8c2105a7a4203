"""Users' text stays text, and large costs and long names stay readable."""

import csv
import re

import matplotlib.pyplot as plt
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape
from typer.testing import CliRunner

import elspkit
from elspkit import plots
from elspkit.base.wording import plain_digits
from elspkit.cli import app
from elspkit.files.sheets import guarded, unguarded
from elspkit.replication import Exhibits

BOMBERGER = elspkit.load("bomberger")
DEAR = BOMBERGER.replace(
    setup_cost=BOMBERGER.setup_cost * 1e5, holding_cost=BOMBERGER.holding_cost * 1e5
)


def test_a_notebook_does_not_typeset_dollar_signs(two_items):
    problem = two_items.replace(items=["Gift box $25-$50", "b"], notes=["Setup cost ($)"])
    solution = elspkit.solve(problem, "common-cycle")
    broken = elspkit.Schedule(problem, solution.schedule.runs[:1], 1)
    for shown in (problem, solution, solution.schedule, broken):
        html = shown._repr_html_()
        assert re.fullmatch(r'(?s)<div class="mathjax_ignore tex2jax_ignore">.*</div>', html)
        assert html.count("</div>") == 1


@given(st.text("a;\t'=+-@ 1"))
def test_a_guard_leaves_no_formula_and_can_be_undone(text):
    assert unguarded(guarded(text)) == text
    assert not any(cell.startswith(tuple("=+-@")) for cell in re.split("[;\t]", guarded(text)))


@pytest.mark.parametrize("separator", ",;")
def test_an_exhibit_has_no_formula_under_either_separator(tmp_path, separator):
    Exhibits("mine", tmp_path).table("table", pd.DataFrame({"x;=2+2": [1]}, ["y;@A1"]))
    (path,) = tmp_path.rglob("table.csv")
    rows = list(csv.reader(path.read_text().splitlines(), delimiter=separator))
    assert len(rows) == 2
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)


def test_a_workbook_shows_the_names_as_they_are(two_items, tmp_path):
    names, path = ["=1+1", "bolt_x0041_x0042_"], tmp_path / "plant.xlsx"
    elspkit.save_problem(two_items.replace(items=names), path)
    cells = openpyxl.load_workbook(path).active["A"][1:]
    assert [(unescape(cell.value), cell.data_type) for cell in cells] == [(n, "s") for n in names]
    with pytest.raises(elspkit.ElspError, match=r"save as \.xlsx"):
        elspkit.save_problem(two_items.replace(items=names), tmp_path / "plant.csv")


@pytest.mark.parametrize("name", ["plant.csv", "plant.xlsx"])
def test_a_saved_problem_loads_again(tmp_path, name):
    elspkit.save_problem(BOMBERGER, tmp_path / name)
    pd.testing.assert_frame_equal(elspkit.load(tmp_path / name).to_frame(), BOMBERGER.to_frame())


@given(st.floats(1, 9e14))
def test_plain_digits_keep_five_and_have_no_exponent(value):
    text = plain_digits(value)
    assert re.fullmatch(r"[\d,.]+", text)
    assert float(text.replace(",", "")) == pytest.approx(value, rel=5e-5)


@pytest.mark.parametrize("line", ["solve --method common-cycle", "compare --method common-cycle"])
def test_the_terminal_shows_a_large_cost_in_digits(tmp_path, line):
    elspkit.save_problem(DEAR, tmp_path / "dear.csv")
    text = CliRunner().invoke(app, [*line.split(), str(tmp_path / "dear.csv")]).stdout
    assert "4,116,574" in text
    assert "e+0" not in text


@pytest.mark.parametrize("length", [1, 15, 35, 200])
def test_the_legend_never_covers_the_title(length):
    problem = DEAR.replace(items=[f"{k:W>{length}}" for k in range(10)])
    ax = plots.gantt(elspkit.solve(problem, "common-cycle"))
    ax.figure.canvas.draw()
    plt.close(ax.figure)
    assert ax.get_title("left").endswith(" 4,116,574 per day")
    assert not ax._left_title.get_window_extent().overlaps(ax.get_legend().get_window_extent())
    assert len({label.get_text() for label in ax.get_yticklabels()}) == 10


def test_names_survive_a_saved_plan(two_items, tmp_path):
    problem = two_items.replace(items=["x;=2+2", "bolt_x0041_"])
    for name in ("plan.csv", "plan.xlsx"):
        elspkit.save_solution(elspkit.solve(problem, "common-cycle"), tmp_path / name)
        assert elspkit.load_solution(tmp_path / name).problem.items == problem.items
