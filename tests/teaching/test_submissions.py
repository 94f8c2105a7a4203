"""Whose a submission is, and what is noted about it."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell

from tests.teaching.homework import (
    SOLUTIONS,
    as_code,
    mark,
    page_of,
    read_marks,
    save,
    solved,
    submit,
    typed,
)


@pytest.mark.parametrize(
    ("name", "student"),
    [
        ("AB1002.ipynb", "ab1002"),
        ("ab1002 (2).ipynb", "ab1002"),
        ("ab1002.ipynb.json", "ab1002"),
        ("submission_218734455/mn1357.ipynb", "mn1357"),
        ("Quinn Ross/qr3579.ipynb", "qr3579"),
        ("doejane_55_66_HW1.ipynb", "ab1002"),
        ("Name_4711_assignsubmission_file/deep/x.ipynb", "ab1002"),
        ("4711-1.ipynb", 4711),
    ],
)
def test_a_notebook_is_marked_on_the_plant_that_it_solved_whatever_its_name(
    tmp_path, name, student
):
    submit(tmp_path / "in" / name, student)
    row = mark(tmp_path / "in")[name]
    assert (row["student"], row["total"], row["note"]) == (str(student), "20", "")


def test_other_files_are_passed_over_and_named(tmp_path, capsys):
    submit(tmp_path / "s001/homework.ipynb", "s001")
    submit(tmp_path / "s001/.ipynb_checkpoints/homework-checkpoint.ipynb", "s001")
    save(tmp_path / "s001/lesson.ipynb", {"cells": [new_code_cell("1")]})
    for name in ("desktop.ini", "s001_receipt.txt", "s001/._homework.ipynb"):
        (tmp_path / name).write_bytes(b"\xff")
    (tmp_path / "s002").mkdir()
    for _ in range(2):
        assert list(mark(tmp_path, tmp_path / "marks.csv")) == ["s001/homework.ipynb"]
        said = capsys.readouterr().out
        assert "homework: desktop.ini, s001/lesson.ipynb, s001_receipt.txt, s002/\n" in said


@pytest.mark.parametrize("folders", [("in", "in"), ("first", "late"), ("late", "first")])
def test_a_notebook_with_a_friend_s_id_is_filed_under_its_own_file(tmp_path, folders):
    submit(tmp_path / folders[0] / "ab1.ipynb", "ab1")
    submit(tmp_path / folders[1] / "cd2.ipynb", "AB1")
    for folder in sorted(folders):
        rows = mark(tmp_path / folder)
    owner, friend = rows["ab1.ipynb"], rows["cd2.ipynb"]
    assert owner["note"] == "the ID 'ab1' is also in cd2.ipynb"
    assert friend["note"] == "the ID 'AB1' is also in ab1.ipynb"
    assert (friend["notebook_id"], friend["feedback"]) == ("AB1", "feedback/cd2.html")
    if folders[1] != "first":  # An earlier row gains its note, and is not filed anew.
        assert (owner["student"], friend["student"]) == ("ab1", "cd2")
    assert "cd2" not in page_of(tmp_path, owner)
    assert "ab1" not in page_of(tmp_path, friend).lower()


def test_a_file_that_is_named_after_another_student_is_flagged(tmp_path):
    submit(tmp_path / "in/doe_7_homework.ipynb", "s001")
    submit(tmp_path / "in/s001.ipynb", "s002")
    submit(tmp_path / "in/s0011.ipynb", "s003")
    rows = mark(tmp_path / "in")
    assert {row["total"] for row in rows.values()} == {"20"}
    assert "named after 's001'" in rows["s001.ipynb"]["note"]
    assert "s001.ipynb is named after this ID" in rows["doe_7_homework.ipynb"]["note"]
    assert not rows["s0011.ipynb"]["note"]
    assert not re.search("s001|doe", page_of(tmp_path, rows["s001.ipynb"]))
    assert "s002" not in page_of(tmp_path, rows["doe_7_homework.ipynb"])


def test_shared_code_is_noted_through_small_disguises(tmp_path):
    code = "\n".join(SOLUTIONS)
    disguised = re.sub(r"\b(H|busy|cycles)\b", r"my_\1", code).replace(" * ", "*")
    submit(tmp_path / "in/s1.ipynb", "s1", code)
    submit(tmp_path / "in/s2.ipynb", "s2", "# mine\nprint(1)\nx = 3", disguised)
    for student in ("s3", "s4"):
        answers = as_code(typed(solved(student)))
        submit(tmp_path / f"in/{student}.ipynb", student, SOLUTIONS[0], answers)
    rows = mark(tmp_path / "in")
    same = ["much the same code as s2.ipynb", "much the same code as s1.ipynb"]
    assert [row["note"] for row in rows.values()] == [*same, "", ""]
    assert "s2" not in page_of(tmp_path, rows["s1.ipynb"])


def test_a_forbidden_call_of_the_library_is_noted(tmp_path):
    allowed = "np.linalg.solve(1, 2)  # elspkit.solve(plant)"
    submit(tmp_path / "in/a.ipynb", "a", *SOLUTIONS, allowed)
    submit(tmp_path / "in/b.ipynb", "b", "elspkit.solve(x)", "elspkit.bounds.independent_bound(x)")
    note = "uses the library's bounds.independent_bound, solve"
    assert [row["note"] for row in mark(tmp_path / "in").values()] == ["", note]


@settings(max_examples=25)
@given(st.sets(st.text("=+-@;,'\"<>&\\ \t\naAë", min_size=1, max_size=6), min_size=1, max_size=4))
def test_any_name_stays_text_and_has_a_page_of_its_own(tmp_path_factory, names):
    top = tmp_path_factory.mktemp("class")
    for name in names:
        save(top / f"in/{name}.ipynb", {"cells": [new_code_cell(f"STUDENT_ID = '{name}'")]})
    mark(top / "in")
    rows = read_marks(top / "marks.csv", key="feedback")
    assert len({name.lower() for name in rows}) == len(names)
    assert {top / name for name in rows} == set(top.glob("feedback/*.html"))
    for row in rows.values():
        assert not any(re.search(r"(^|[;,])\s*[=+@-]", cell) for cell in row.values())
        assert not re.search("[<>]", page_of(top, row).split("</small>")[0].partition("<small>")[2])
