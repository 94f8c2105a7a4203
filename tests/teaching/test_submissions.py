"""Whose a submission is, what is noted about it, and what is written. No notebook is run."""

import json
import re

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_notebook, new_output

from elspkit import ElspError
from teaching.homework import review
from teaching.homework.form import as_plain
from teaching.homework.reports import page_paths, write_reports
from teaching.homework.results import judge
from teaching.homework.scheme import FORMS
from teaching.homework.submissions import Submission, read_submissions
from tests.teaching.homework import (
    SOLUTIONS,
    TERM,
    as_code,
    read_marks,
    solved,
    submit,
    submit_old,
    typed,
)


def read(folder, **options):
    return read_submissions(folder, leave_out=folder / "marks.csv", **options)


def bare(path, *cells):
    cells = [new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    nbformat.write(new_notebook(cells=cells), path)


@pytest.mark.parametrize(
    ("name", "inside", "id_from", "student"),
    [
        ("AB1002.ipynb", "ab1002", "auto", "AB1002"),
        ("ab1002-1.ipynb", "ab1002", "auto", "ab1002"),
        ("ab1002 (2).ipynb", "ab1002", "auto", "ab1002"),
        ("ab1002.ipynb.json", "ab1002", "auto", "ab1002"),
        ("late_17_4711_homework.ipynb", "ab1002", "auto", "ab1002"),
        ("Name_4711_assignsubmission_file/x.ipynb", "ab1002", "auto", "ab1002"),
        ("Name_4711_assignsubmission_file/ab1002.ipynb", "your ID", "auto", "ab1002"),
        ("ab1002/x.ipynb", "", "notebook", "ab1002"),
        ("ab10021.ipynb", "ab1002", "auto", "ab10021"),
        ("4711.ipynb", "ab1002", "notebook", "ab1002"),
        ("ab1002-1.ipynb", "ab1002", "name", "ab1002-1"),
        ("4711-1.ipynb", 4711, "auto", "4711"),
        ("zoe\u0308.ipynb", "zo\u00eb", "auto", "zo\u00eb"),
    ],
)
def test_whose_a_submission_is(tmp_path, name, inside, id_from, student):
    submit(tmp_path / name, inside)
    (submission,) = read(tmp_path, id_from=id_from)
    assert submission.student == student


@pytest.mark.parametrize("line", ['= "your ID"', "= ''  # mine", ": str = 'Your ID'", "= ...", "="])
def test_an_unset_id_is_filled_in(tmp_path, line):
    bare(tmp_path / "o'x\\1.ipynb", f"STUDENT_ID {line}\nseen = STUDENT_ID")
    exec(read(tmp_path)[0].code[0], variables := {})
    assert variables["seen"] == "o'x\\1"


def test_the_last_id_that_a_notebook_sets_is_its_own(tmp_path):
    submit(tmp_path / "homework.ipynb", "s001", "STUDENT_ID = 's002'")
    assert read(tmp_path)[0].student == "s002"


def test_an_id_that_was_typed_at_a_prompt_is_found_in_the_saved_output(tmp_path):
    printed = new_output("stream", text="The plant of s001. The basic period is 3 days.")
    bare(tmp_path / "homework.ipynb", new_code_cell("STUDENT_ID = input()", outputs=[printed]))
    assert read(tmp_path)[0].student == "s001"


def test_loose_files_go_to_the_notebooks_that_name_them(tmp_path):
    submit(tmp_path / "s001.ipynb", "s001", "import numpy, helper", "open('data.csv')")
    submit(tmp_path / "s002_1_homework.ipynb", "s002", "from helper import x")
    files = {"helper.py": "import more", "more.py": "", "data.csv": "", "s002_2_helper.py": ""}
    for name, text in (files | {"s003.zip": ""}).items():
        (tmp_path / name).write_text(text)
    one, two, stray = read(tmp_path)
    assert set(one.files) == {"helper.py", "more.py", "data.csv"}
    assert two.files == {"helper.py": tmp_path / "s002_2_helper.py"}
    assert stray.code is None and "Unpack it" in stray.remarks[0]


def test_a_folder_may_hold_a_lesson_too_but_not_two_homeworks(tmp_path):
    for name in ("s001/a.ipynb", "s002/a.ipynb", "s002/b.ipynb"):
        submit(tmp_path / name, name[:4])
    bare(tmp_path / "s001/lesson.ipynb", "1")
    (tmp_path / "s001/._a.ipynb").write_bytes(b"\0STUDENT_ID")
    one, two = read(tmp_path)
    assert (one.term, two.code) == (TERM, None)
    assert "2 notebooks" in two.remarks[0]


@pytest.mark.parametrize(
    ("expected", "remarked"),
    [(None, ["c", "d"]), (TERM.upper(), ["c", "d"]), ("Autumn", ["a", "b", "d"])],
)
def test_a_notebook_of_another_term_keeps_its_plant_and_is_noted(tmp_path, expected, remarked):
    for student, term in {"a": TERM, "b": TERM, "c": "Autumn"}.items():
        submit(tmp_path / f"{student}.ipynb", student, term=term)
    submit_old(tmp_path / "d.ipynb", "d")
    bare(tmp_path / "e.ipynb", "STUDENT_ID = 'e'; rotation_cycle = 1")
    # Some editors drop a notebook's metadata.
    stripped = json.loads((tmp_path / "c.ipynb").read_bytes()) | {"metadata": {}}
    (tmp_path / "c.ipynb").write_text(json.dumps(stripped))
    *submissions, termless = everyone = read(tmp_path)
    review.settle_terms(everyone, expected)
    assert [each.term for each in everyone] == [TERM, TERM, "Autumn", None, expected or TERM]
    assert [each.student for each in submissions if each.remarks] == remarked
    assert "was assumed" in termless.remarks[0]


def test_shared_code_is_noted_through_small_disguises(tmp_path):
    code = "\n".join(SOLUTIONS)
    disguised = re.sub(r"\b(H|busy|cycles)\b", r"my_\1", code).replace(" * ", "*")
    submit(tmp_path / "a.ipynb", "a", code)
    submit(tmp_path / "b.ipynb", "b", "# mine\nprint(1)\nx = 3", disguised)
    for student in "cd":
        submit(
            tmp_path / f"{student}.ipynb", student, SOLUTIONS[0], as_code(typed(solved(student)))
        )
    for student in "ef":
        submit(tmp_path / f"{student}.ipynb", student)
    (tmp_path / "f.pdf").write_bytes(b"%PDF\xff")
    review.note_twins(submissions := read(tmp_path))
    twice = ["this ID has more than one submission"]
    same = [["much the same code as b"], ["much the same code as a"]]
    assert [each.notes for each in submissions] == [*same, [], [], [], twice, twice]


def test_a_forbidden_call_of_the_library_is_noted(tmp_path):
    submit(tmp_path / "a.ipynb", "a", *SOLUTIONS, "np.linalg.solve(1, 2)  # elspkit.solve(plant)")
    submit(tmp_path / "b.ipynb", "b", "elspkit.solve(plant)", "elspkit.bounds.independent_bound(x)")
    review.note_library_calls(submissions := read(tmp_path))
    note = "uses the library's bounds.independent_bound, solve"
    assert [each.notes for each in submissions] == [[], [note]]


def log_of(variables):
    return [
        {"name": name, "answer": {"value": as_plain(variables[name])}, "function": False}
        for name in FORMS
    ]


def test_answers_for_a_changed_plant_or_the_sample_plant_are_explained():
    variables = solved("your ID")
    log = [*log_of(variables), {"plant": variables["plant"].to_frame().to_numpy().tolist()}]
    changed = judge(Submission("s001", [""], stated_id="s001", term=TERM), log)
    assert changed.total == 0 and "not that of its ID and term" in changed.note
    unset = judge(Submission("s001", [""], term=TERM), log[:-1])
    assert unset.total == 0 and "fit the sample plant, which earns no marks: epq," in unset.note


def report(out, *students):
    submissions = [Submission(student, None, notes=[student], name=student) for student in students]
    results = [judge(each, []) for each in submissions]
    write_reports(out, results, page_paths(out, submissions))


@given(st.lists(st.text("=+-@;'\"<>&/\\. \t\n\x00aA\u00eb\ud800", max_size=6), max_size=4))
def test_any_id_stays_text_and_has_a_page_of_its_own(tmp_path_factory, students):
    report(out := tmp_path_factory.mktemp("class") / "marks.csv", *students)
    rows = read_marks(out, key="feedback")
    assert len({name.lower() for name in rows}) == len(students)
    assert {out.parent / name for name in rows} == set(out.parent.glob("feedback/*.html"))
    for name, row in rows.items():
        assert not any(re.search(r"(^|;)\s*[=+@-]", cell) for cell in row.values())
        assert not re.search(
            "[<>]", (out.parent / name).read_text("utf-8").split("</h1>")[0].split("<h1>")[1]
        )


def test_marking_again_replaces_only_its_own_pages(tmp_path):
    report(tmp_path / "other.csv", "s003")
    report(out := tmp_path / "marks.csv", "s001", "s002")
    (mine := tmp_path / "feedback/s004.html").write_text("mine")
    report(out, "s001")
    assert sorted(path.stem for path in mine.parent.iterdir()) == ["s001", "s003", "s004"]
    with pytest.raises(ElspError, match="would be lost"):
        report(out, "s004")
    assert mine.read_text() == "mine"
