import json

import openpyxl
import pandas as pd
import pytest

import elspkit
from elspkit import ElspError
from tests.helpers import ROOT

NAMES = ["=1+1", "007", "NA", "café", "'quoted", 'a,"b"', "-3", "@x", " padded", "<b>"]


@pytest.fixture
def solution(bomberger):
    problem = bomberger.replace(items=NAMES, notes=["as read"]).at_utilisation(0.97)
    return elspkit.solve(problem, "doll-whybark")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_saved_solutions_load_whole(solution, tmp_path, suffix):
    solution = elspkit.solve(
        solution.problem.replace(items=[n.strip() for n in NAMES]), "segerstedt"
    )
    elspkit.save_solution(solution, tmp_path / f"plan.{suffix}")
    again = elspkit.load_solution(tmp_path / f"plan.{suffix}")
    pd.testing.assert_frame_equal(again.problem.to_frame(), solution.problem.to_frame())
    pd.testing.assert_frame_equal(again.schedule.to_frame(), solution.schedule.to_frame())
    assert (again.method, again.notes, again.problem.notes) == (
        "segerstedt",
        solution.notes,
        ("as read",),
    )
    assert again.cost == pytest.approx(solution.cost, rel=1e-12)
    as_a_table = elspkit.load_schedule(tmp_path / f"plan.{suffix}", solution.problem)
    assert as_a_table.cost == pytest.approx(solution.cost, rel=1e-12)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_format_version_1_still_opens(suffix):
    assert round(elspkit.load_solution(ROOT / f"tests/data/solution_v1.{suffix}").cost) == 3907


def test_names_are_never_formulas(solution, tmp_path):
    for suffix in ("csv", "xlsx"):
        elspkit.save_solution(solution, tmp_path / f"plan.{suffix}")
        assert elspkit.load_solution(tmp_path / f"plan.{suffix}").problem.items == tuple(NAMES)
    assert '\n"\'=1+1",' in (tmp_path / "plan.csv").read_text()
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["items"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]


def test_a_failed_write_leaves_the_old_file(solution, tmp_path, monkeypatch):
    def fail(book, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.xlsx").write_text("old")
    monkeypatch.setattr(openpyxl.Workbook, "save", fail)
    with pytest.raises(ElspError, match="No space left"):
        elspkit.save_solution(solution, tmp_path / "plan.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "text",
    [
        "item,setup_start,start,end,cycle_days\na,0,0.5,1.5,4\nb,1.5,2,3,",
        "Product;Start (hours);Lot size\na;4;4\nb;16;8",
        json.dumps(
            {
                "cycle_days": 4,
                "runs": [
                    {"item": "a", "setup_start": 0, "start": 0.5, "end": 1.5},
                    {"item": "b", "setup_start": 1.5, "start": 2, "end": 3},
                ],
            }
        ),
    ],
)
def test_a_users_own_schedule(two_items, tmp_path, text):
    (tmp_path / "mine.txt").write_text(text)
    assert elspkit.load_schedule(tmp_path / "mine.txt", two_items).cost == 9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,start,end\nc,0,1", "cell A2: item 'c' is not"),
        ("{", "not a saved"),
        ("{}", "no 'runs'"),
    ],
)
def test_bad_schedule_files(two_items, tmp_path, text, message):
    (tmp_path / "mine.txt").write_text(text)
    with pytest.raises(ElspError, match=message):
        elspkit.load_schedule(tmp_path / "mine.txt", two_items)
    with pytest.raises(ElspError, match="not a saved solution"):
        elspkit.load_solution(tmp_path / "mine.txt")


def test_a_setup_may_begin_before_day_zero(two_items, tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text("item,setup_start,start,end\na,-0.5,0,1\nb,1,1.5,2.5\n")
    schedule = elspkit.load_schedule(path, two_items)
    assert (schedule.feasible, schedule.runs[0].setup_start) == (True, -0.5)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_format_version_5_opens(suffix):
    solution = elspkit.load_solution(ROOT / f"tests/data/solution_v5.{suffix}")
    assert (round(solution.cost), solution.problem.days_per_year) == (3907, 250)
    assert solution.unchecked == solution.notes == ()
