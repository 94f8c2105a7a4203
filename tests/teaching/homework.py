"""Solve the homework, and hand it in, as students would."""

import csv
import json
from contextlib import redirect_stdout
from functools import cache

import nbformat
import numpy as np
from nbformat.v4 import new_code_cell

from teaching.homework.scheme import FORMS, MARKS
from teaching.notebooks import HOMEWORK, ROOT, handout, tags

TERM = "Spring 2031"
OLD_PACK = ROOT / "tests/data/homework_d3e9122"
# What that release's own solutions gave, by student.
OLD_ANSWERS = json.loads((OLD_PACK / "answers.json").read_bytes())
SOLUTIONS = [cell.source for cell in nbformat.read(HOMEWORK, 4).cells if "solution" in tags(cell)]


@cache
def _handout(term):
    return nbformat.writes(handout(HOMEWORK, term))


def notebook_of(student, *cells, term=TERM):
    """The handout with the student's ID, and the `cells` before its last check."""
    notebook = nbformat.from_dict(json.loads(_handout(term)))
    for cell in notebook.cells:
        cell.source = "".join(cell.source).replace('D = "your ID"', f"D = {student!r}")
    notebook.cells[-1:-1] = [new_code_cell(c) if isinstance(c, str) else c for c in cells]
    return notebook


def code_of(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


@cache
def _solution(term):
    # Without the first cell, which sets the ID, and the last, which checks the forms.
    return compile("\n".join(code_of(notebook_of("", *SOLUTIONS, term=term))[1:-1]), "", "exec")


@cache
def _solved(student, term):
    with redirect_stdout(None):
        exec(_solution(term), variables := {"STUDENT_ID": student})
    return variables


def solved(student, then="", term=TERM):
    """The variables after the solutions, and after some more code."""
    exec(then, variables := dict(_solved(student, term)))
    return variables


def typed(variables, rounding=lambda value: float(f"{value:.3g}")):
    """The answers as a student would type them in."""
    return {
        name: variables[name]
        if name in ("sequence", "multipliers")
        else np.vectorize(rounding)(variables[name])
        for name in FORMS
    }


def as_code(answers):
    return "\n".join(f"{name} = {np.asarray(value).tolist()}" for name, value in answers.items())


def passes(scheme, question, variables):
    try:
        scheme.check(question, variables)
    except AssertionError:
        return False
    return True


def passed(scheme, variables):
    return {question for question in MARKS if passes(scheme, question, variables)}


def submit(path, student, *cells, term=TERM):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook_of(student, *cells, term=term), path)


def submit_old(path, student, *cells):
    """A perfect notebook from the pack of release d3e9122."""
    notebook = nbformat.read(OLD_PACK / "s001.ipynb", 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace('"s001"', f'"{student}"')
    notebook.cells += map(new_code_cell, cells)
    nbformat.write(notebook, path)


def read_marks(path, key="student"):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}
