"""The marking of saved notebooks: their records, the rows and the pages."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell

from teaching import notebooks
from teaching.homework.feedback import render_page
from teaching.homework.results import judge
from teaching.homework.scheme import FORMS, MARKS
from teaching.homework.submissions import read_submissions
from tests.teaching.homework import (
    TERM,
    mark,
    page_of,
    read_marks,
    save,
    saved_notebook,
    solved,
    submit,
    text_of,
)

# A plain locale, and no environment on the path.
BARE = os.environ | {
    "PATH": os.defpath,
    "LC_ALL": "C",
    "PYTHONUTF8": "0",
    "PYTHONCOERCECLOCALE": "0",
}


def command(*arguments):
    words = [sys.executable, "-m", "teaching", "mark", *arguments]
    return subprocess.run(words, cwd=notebooks.ROOT, env=BARE, capture_output=True, text=True)


def with_record(change):
    """A solved notebook, with the text of its record changed."""
    notebook = saved_notebook("s001")
    data = notebook.cells[-1].outputs[0].data
    data["text/plain"] = change(data["text/plain"])
    return notebook


def with_fields(**fields):
    return with_record(lambda text: json.dumps(json.loads(text) | fields))


def test_the_command_marks_a_class_and_runs_none_of_its_code(tmp_path):
    folder, out = tmp_path / "a class", tmp_path / "marks.csv"
    trace = f"open({str(tmp_path / 'ran')!r}, 'w')"
    submit(folder / "s001.ipynb", "s001", trace, "import helper")
    (folder / "helper.py").write_text(trace)
    submit(folder / "zoë.ipynb", "zoë", then="del short_day_cycle; lots = 2 * lots")

    ran = command(folder, "--out", out)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert "s001.ipynb: 20 of 20" in ran.stdout and "as no homework: helper.py" in ran.stdout
    assert out.read_bytes().startswith(b"\xef\xbb\xbfstudent,file,notebook_id,total,epq,")
    row = read_marks(out)["zoë.ipynb"]
    assert [row[key] for key in ("total", "epq", "sequence", "term")] == ["16", "0", "4", TERM]
    assert row["note"] == "no answer of the right form for short_day_cycle"
    assert "it is not defined" in page_of(tmp_path, row)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a class", "feedback", "marks.csv"]


def test_a_folder_without_notebooks_is_refused_in_one_line(tmp_path):
    ran = command(tmp_path, "--out", tmp_path / "marks.csv")
    assert (ran.returncode, len(ran.stderr.splitlines())) == (1, 1)
    assert "has no notebooks" in ran.stderr
    assert not list(tmp_path.iterdir())


def test_work_after_the_record_is_noted_in_a_notebook_that_jupyter_ran(tmp_path):
    notebook = notebooks.solved_homework("s001", TERM)
    notebook.cells.insert(2, new_code_cell("%time x = 1\r\n\n"))
    notebook.cells.append(new_code_cell(""))
    notebooks.run(notebook, "homework", tmp_path)
    save(tmp_path / "clean/s001.ipynb", notebook)
    (row,) = mark(tmp_path / "clean").values()
    assert (row["total"], row["note"]) == ("20", "")

    # After a restart, Jupyter counts from 1 again.
    for name, count in {"run": 99, "restarted": 1, "only typed": None}.items():
        notebook.cells[-1].update(source="lower_bound = 1", execution_count=count)
        save(tmp_path / name / "in/s001.ipynb", notebook)
        (row,) = mark(tmp_path / name / "in").values()
        assert row["total"] == "20" and "run after the answers were recorded" in row["note"]


def test_the_record_that_was_made_last_counts(tmp_path):
    notebook = saved_notebook("s001")
    stale = saved_notebook("s001", then="lots = 2 * lots").cells[-1]
    stale.execution_count = 2
    notebook.cells.append(stale)
    save(tmp_path / "in/s001.ipynb", notebook)
    assert mark(tmp_path / "in")["s001.ipynb"]["total"] == "20"


def test_what_cannot_be_marked_gets_its_reason_and_no_mark(tmp_path):
    folder = tmp_path / "in"
    shutil.copytree(notebooks.ROOT / "tests/data/homework_earlier", folder)
    cleared = saved_notebook("s002")
    cleared.cells[-1].outputs = []
    cases = {
        "cleared": (cleared, "no record of answers"),
        "sample": (saved_notebook("your ID"), "sets no ID, and would get 20 on the sample plant"),
        "renamed": (saved_notebook("s001", then="STUDENT_ID = 's3'"), "not that of its ID"),
        "edition": (with_fields(elspkit_homework="other"), "mark it with that pack's files"),
        "cut": (with_record(lambda text: text[:200]), "damaged"),
        "deep": (with_record(lambda text: text[:20] + "[" * 50_000), "damaged"),
        "typed": (with_fields(answers=[1]), "damaged"),
        "half a letter": (with_fields(student="\ud800"), "damaged"),
        "long ID": (with_fields(student="x" * 101), "damaged"),
        "long": (with_fields(more="x" * 100_000), "over 100,000 characters"),
        "wordy": (saved_notebook("s001", "x" * 10**6), "over 1,000,000 characters"),
        "list": ([1], "cannot be read as a notebook"),
        "lesson": ({"cells": [new_code_cell("1")]}, "not the homework"),
    }
    for name, (notebook, _) in cases.items():
        save(folder / f"{name}.ipynb", notebook)
    (folder / "s009.zip").write_bytes(b"PK")
    with (folder / "huge.ipynb").open("wb") as file:
        file.truncate(51 * 10**6)
    reasons = {f"{name}.ipynb": reason for name, (_, reason) in cases.items()} | {
        "58f4752.ipynb": "earlier pack, or one with other questions; the ID 's001'",
        "d3e9122.ipynb": "mark it with that pack's files",
        "s009.zip": "unpacked",
        "huge.ipynb": "over 50 MB",
    }

    rows = mark(folder)
    assert rows.keys() == reasons.keys()
    for name, row in rows.items():
        assert reasons[name] in row["note"]
        assert {row[column] for column in ["total", *MARKS]} == {""}
        assert "Not marked" in page_of(tmp_path, row)
    assert rows["cleared.ipynb"]["student"] == "s002"


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.just(10**400),
    lambda parts: st.lists(parts, max_size=6) | st.dictionaries(st.text(), parts, max_size=2),
    max_leaves=8,
)


@given(
    answers=st.dictionaries(
        st.sampled_from(list(FORMS)), JSON | st.lists(st.floats(), min_size=6, max_size=6)
    ),
    fault=JSON,
)
def test_a_forged_record_earns_nothing_and_stays_text(tmp_path_factory, answers, fault):
    folder = tmp_path_factory.mktemp("class")
    faults = dict.fromkeys(FORMS, f"<script>{fault}")
    save(folder / "s001.ipynb", with_fields(answers=answers, faults=faults, total=20))
    (submission,), _ = read_submissions(folder, leave_out=[])
    result = judge(submission)
    assert result.total == 0
    assert "<script" not in render_page(result, "<script>")


def test_a_page_names_the_wrong_item_and_the_tolerance_and_only_guesses_at_a_slip(tmp_path):
    slips = (
        "lots = lots * [1, 1, 1.1, 1, 1, 1]; rotation_cost = lower_bound; long_day_cycle = 1.02 * "
        "long_day_cycle"
    )
    submit(tmp_path / "in/s004.ipynb", "s004", then=slips)
    page = text_of(page_of(tmp_path, mark(tmp_path / "in")["s004.ipynb"]))
    item, lot = solved("s004")["plant"].items[2], solved("s004")["lots"][2]
    for words in (
        "Homework feedback for s004 14 of 20 marks",
        "1. Economic production quantities: 0 of 2",
        f"lots, {item} ✗ {float(f'{1.1 * lot:.5g}'):g} {float(f'{lot:.5g}'):g}",
        f"It is wrong for {item}. Each value must be within 0.5%.",
        "Perhaps you gave the cost of the independent solution.",
        "It is 2.00% too high, and must be within 0.5%.",
    ):
        assert words in page
    assert page.count("✗") == 3


@pytest.mark.parametrize(("expected", "noted"), [("", "c"), (TERM.upper(), "c"), ("Autumn", "ab")])
def test_a_notebook_of_another_term_keeps_its_plant_and_is_noted(tmp_path, expected, noted):
    for student, term in {"a": TERM, "b": TERM, "c": "Autumn"}.items():
        submit(tmp_path / f"in/{student}.ipynb", student, term=term)
    rows = mark(tmp_path / "in", term=expected).values()
    assert {row["total"] for row in rows} == {"20"}
    assert "".join(row["student"] for row in rows if "and not from" in row["note"]) == noted
