"""What students get: the homework's text, its last check, and no solution."""

import json
import re

import nbformat
import numpy as np
import pytest

import elspkit
from elspkit import ElspError
from teaching import notebooks
from teaching.homework.scheme import FORMS, MARKS, QUESTIONS
from teaching.leaks import require_no_solution
from teaching.notebooks import HOMEWORK, handout, lesson_sources, tags
from tests.teaching.homework import TERM, code_of, run_last_cell, solved, text_of


def headings():
    return re.findall(
        r"(?m)^## \d\..*\((\d+) mark", "\n".join(c.source for c in handout(HOMEWORK).cells)
    )


def test_the_handout_takes_its_marks_from_the_scheme(monkeypatch):
    assert list(map(int, headings())) == list(MARKS.values())
    monkeypatch.setitem(QUESTIONS, "epq", QUESTIONS["epq"]._replace(marks=7))
    assert headings()[0] == "7"


def test_the_handout_stands_alone_and_says_where_the_library_is_allowed():
    cells = handout(HOMEWORK, 'Term "1"').cells
    questions = [cell.source for cell in cells if re.match(r"## \d", cell.source)]
    assert len(questions) == 9 and all("*Library: " in text for text in questions)
    assert not any(re.search(r"{{\w+}}|teaching", cell.source) for cell in cells)
    exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), variables := {})
    assert {variables[name] for name in FORMS} == {...}
    assert variables["TERM"] == 'Term "1"'


def test_code_from_a_lesson_cannot_overwrite_an_answer():
    code = "\n".join(cell for path in lesson_sources() for cell in code_of(nbformat.read(path, 4)))
    assert not set(re.findall(r"(?m)^(?:def )?(\w+)(?: =|\(|,)", code)) & set(FORMS)


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        ("lower_bound = None", "lower_bound must be one positive number, but it holds None"),
        ("lower_bound = 'twelve'", "it holds text"),
        ("lower_bound = float('nan')", "it holds nan"),
        ("lower_bound = True", "it holds True"),
        ("lower_bound = lots", "its length is 6, and not 1"),
        ("lots = np.zeros(6)", "lots must be a positive number for each item, but it holds 0"),
        ("half_width = -2", "it holds -2"),
        ("mean_difference = -1e300", "it holds -1e+300"),
        ("sequence = 10 * (opening_runs + list(set(plant.items) - set(opening_runs)))", "60 runs"),
        ("sequence = sequence[::-1]", "it does not start with the opening runs"),
        ("class Odd: keys = 1\nlots = Odd()", "it cannot be read"),
        ("lots = 3.0", "its length is 1, and not 6"),
        ("lots = [1, 2, 3, 4, 5, ...]", "it still has `...`"),
        ("lots = np.ones((6, 6))", "it is a table"),
        ("lots = dict.fromkeys('ABCDEF', 1)", "'A' is not an item"),
        ("lots = (lot for lot in lots)", "the type generator"),
        ("def lots(): pass", "it is a function"),
        ("del lots", "it is not defined"),
        ("sequence = [*sequence, 'Z']", "'Z' is not an item"),
        ("sequence = opening_runs", "it lacks item"),
        ("sequence = set(sequence)", "the type set"),
        ("STUDENT_ID = ' '", "STUDENT_ID must be your ID"),
        ("STUDENT_ID = 'your ID'", "STUDENT_ID must be your ID"),
        ("STUDENT_ID = 's002'", "not the plant of your ID"),
    ],
)
def test_the_last_cell_refuses_a_wrong_form(code, fault, capsys):
    shown = run_last_cell(solved("s001", code))
    assert fault in capsys.readouterr().err
    assert "has the right form" not in shown._repr_html_()


@pytest.mark.parametrize(
    "code",
    [
        "",
        "lots = 2 * lots; lower_bound = 1; sequence = opening_runs + list(plant.items)",
        "list = dict = str = len = min = json = random = elspkit = draw_plant = TERM = None",
    ],
)
def test_the_last_cell_shows_what_it_records_and_not_whether_it_is_right(code, capsys):
    variables = solved("s001", code)
    shown = run_last_cell(variables)
    record, table = json.loads(repr(shown)), text_of(shown._repr_html_())
    assert not capsys.readouterr().err
    assert f"ID s001 term {TERM}" in table and "right form" in table and "save" in table
    for name, answer in record["answers"].items():
        cells = re.search(rf" {name} (\S+(?:(?<=,) \S+)*)", table)[1].split(", ")
        if name == "sequence":
            assert cells == answer == variables[name]
        else:
            assert list(map(float, cells)) == np.atleast_1d(answer).tolist()
            assert answer == pytest.approx(variables[name], rel=1e-7)


def test_the_table_keeps_an_id_as_text():
    html = run_last_cell(solved("<b>$1$"))._repr_html_()
    assert "<code>&lt;b&gt;$1$</code>" in html


def test_the_last_cell_warns_of_a_library_that_simulates_other_years(monkeypatch, capsys):
    variables, simulate = solved("s001"), elspkit.simulate
    run_last_cell(variables)
    monkeypatch.setattr(
        elspkit, "simulate", lambda *given, **options: simulate(*given, **options | {"seed": 1})
    )
    assert not json.loads(repr(run_last_cell(variables)))["has_pack_library"]
    assert "from another pack" in capsys.readouterr().err


@pytest.mark.parametrize("source", [*lesson_sources(), HOMEWORK], ids=lambda path: path.stem)
def test_each_solution_that_loses_its_tag_is_found(source):
    cells, answers = nbformat.read(source, 4).cells, FORMS if source == HOMEWORK else ()
    require_no_solution(source, cells, answers)
    for number, cell in enumerate(cells, start=1):
        if "solution" in tags(cell):
            cell.metadata.tags.remove("solution")
            with pytest.raises(ElspError, match=f"cell {number} of"):
                require_no_solution(source, cells, answers)
            cell.metadata.tags.append("solution")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("{{epq}}", "1. Lots (3 marks)", "lacks the heading"),
        ("{{most_runs}}", "{{runs}}", "which the scheme lacks"),
        ('"form"', '"other"', "0 cells tagged 'form'"),
        ("lots = ...", "lots = d * 2", "gives lots a value"),
    ],
)
def test_a_faulty_homework_is_refused(tmp_path, monkeypatch, old, new, cause):
    text = HOMEWORK.read_text(encoding="utf-8").replace(old, new)
    (changed := tmp_path / "homework.ipynb").write_text(text, encoding="utf-8")
    monkeypatch.setattr(notebooks, "HOMEWORK", changed)
    with pytest.raises(ElspError, match=cause):
        notebooks.handouts("")
