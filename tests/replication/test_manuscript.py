"""Tables for a reader. .ci/latex compiles every one that the notebooks export."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elspkit
from elspkit import ElspError
from elspkit.replication import Exhibits, load_instance
from elspkit.replication.formatting import formatted
from elspkit.replication.latex import latex_table

TABLE = pd.DataFrame(
    {
        "total": [57157.694, 8661.72],
        "total_ci": [163.3, 448.2],
        "saving": [-0.107135, 0.0],
        "error": [0.00253453, np.nan],
        "least_item_fill_rate": [0.99628, 0.9762],
    },
    pd.Index(["mine_2", "levels"], name="scenario"),
)


def test_the_latex_is_for_a_reader_and_the_csv_keeps_its_values(tmp_path):
    Exhibits("mine", str(tmp_path)).table(
        "costs",
        TABLE,
        labels={"total": "cost", "levels": "(s, S)", "scenario": "policy"},
        digits={"saving": 1},
        percent=["saving", "least_item_fill_rate"],
        intervals={"saving": "error"},
    )
    latex = (tmp_path / "build/export/mine/costs.tex").read_text()
    assert r"mine\_2 & 57,158 $\pm$ 163 & $-$10.7 $\pm$ 0.3\% & 99.63\% \\" in latex
    assert r"(s, S) & 8,662 $\pm$ 448 & 0.0\% & 97.62\% \\" in latex
    assert "policy & cost & saving & " in latex and "least_" not in latex.replace("\\", "")
    saved = pd.read_csv(tmp_path / "results/mine/costs.csv", index_col=0)
    pd.testing.assert_frame_equal(saved, TABLE, rtol=1e-6)


def test_digits_beyond_those_of_the_csv_are_true():
    assert formatted(TABLE[["total"]], digits=2)["total"].iloc[0] == "57,157.69"


def test_a_small_value_among_large_ones_keeps_its_digits_and_a_count_gets_none():
    frame = pd.DataFrame({"x": [8661.72, 7993.12, 9000, 0.9976, 1e-15], "wins": range(5)})
    assert formatted(frame)["x"].tolist() == ["8,662", "7,993", "9,000", "0.998", "0"]
    assert formatted(frame, digits=1).iloc[1].tolist() == ["7,993.1", "1"]


@pytest.mark.parametrize(
    "frame",
    [
        pd.concat({0.5: TABLE.rename_axis(None), 1: TABLE.rename_axis(None)}),
        pd.concat({"a": TABLE, "b": TABLE}, axis=1),
        TABLE[["total", "total"]],
        TABLE.iloc[:0],
        TABLE.astype("Float64").assign(day=pd.Timestamp(0), late=[True, None], gap=np.inf),
    ],
    ids=["rows in levels", "columns in levels", "repeated", "empty", "other types"],
)
def test_any_frame_has_a_line_for_each_row(tmp_path, frame):
    Exhibits("mine", str(tmp_path)).table("any", frame)
    latex = (tmp_path / "build/export/mine/any.tex").read_text()
    body = latex.partition("\\endhead\n")[2].partition(r"\bottomrule")[0]
    assert len(body.splitlines()) == len(frame)


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=5), st.integers(0, 4))
def test_a_cell_reads_back_as_its_value(values, digits):
    cells = formatted(pd.DataFrame({"x": values}), digits=digits)["x"]
    shown = [float(cell.replace(",", "")) for cell in cells]
    np.testing.assert_allclose(shown, values, rtol=1e-9, atol=0.5001 * 10**-digits)


@pytest.mark.parametrize(
    "options",
    [
        {"labels": {"totl": "x"}},
        {"digits": {"totl": 1}},
        {"percent": "totl"},
        {"intervals": {"total": "totl"}},
    ],
)
def test_a_misspelt_column_is_refused_before_anything_is_saved(tmp_path, options):
    with pytest.raises(ElspError, match="names 'totl', which the table lacks"):
        Exhibits("mine", str(tmp_path)).table("costs", TABLE, **options)
    assert not list(tmp_path.iterdir())


def test_letters_and_symbols_that_pdflatex_lacks_become_commands():
    table = formatted(pd.DataFrame({"σ ≥ 1": [1]}, ["cze\u0328s\u0301c\u0301"]))
    latex = latex_table(table, "", "tab")
    assert r"$\sigma$ $\ge$ 1" in latex and r"cz\UseTextAccent{T1}{\k}{e}ść" in latex


def test_a_wide_table_goes_on_in_parts_and_loses_no_cell():
    frame = pd.DataFrame(np.arange(100_000, 100_060).reshape(2, 30), ["first", "second"])
    latex = latex_table(formatted(frame), "Wide", "tab")
    assert latex.count("first &") == latex.count(r"\begin{longtable}") > 3
    assert len(set(re.findall(r"100,0\d\d", latex))) == 60
    assert latex.count(r"\caption") == 1


def test_a_script_outside_a_compendium_prints_text(tmp_path):
    script = """
import matplotlib.pyplot as plt, pandas as pd
from elspkit.replication import Exhibits
exhibits = Exhibits("mine", "out")
exhibits.table("costs", pd.DataFrame({"cost": [1.5]}, ["a"]))
exhibits.figure("figure_1", plt.figure())
exhibits.findings("findings", "It pays.")
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed.split() == ["cost", "a", "1.5", "<Figure", "figure_1>", "It", "pays."]


def test_an_instance_is_found_from_a_notebooks_folder_and_shown(tmp_path, monkeypatch, capsys):
    for folder in ("data/published", "data/instances", "notebooks/experiments"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "data/instances/press.csv").write_text(
        "part,demand per day,production rate per hour,setup cost,unit cost,setup hours\n"
        "lid,600,100,200,3,6\ntub,300,50,150,6,12\n"
    )
    monkeypatch.chdir(tmp_path / "notebooks/experiments")
    plant = load_instance("data/instances/press.csv", hours_per_day=24, carrying_rate=0.24)
    assert (plant.utilisation, *plant.setup_time) == (0.5, 0.25, 0.5)
    assert plant.holding_cost == pytest.approx([0.003, 0.006])
    assert "24 hours per day" in (printed := capsys.readouterr().out) and plant.notes[0] in printed
    with pytest.raises(elspkit.ProblemError, match="neither a file nor a dataset"):
        load_instance("data/instances/missing.csv")
