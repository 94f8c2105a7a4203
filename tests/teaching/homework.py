"""Solve the homework, and hand it in, as students would."""

import csv
import json
import re
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from html import unescape
from io import StringIO

import nbformat
import numpy as np
from nbformat.v4 import new_code_cell, new_output

from teaching.homework import marking
from teaching.homework.scheme import FORMS, MARKS
from teaching.notebooks import HOMEWORK, handout, tags

TERM = "Spring 2031"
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
    # Without the first cell, which sets the ID, and the last, which records the answers.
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


def faults(scheme, question, variables):
    return " ".join(each.fault for each in scheme.judge(question, variables, {}) if each.fault)


def passes(scheme, question, variables):
    return not faults(scheme, question, variables)


def passed(scheme, variables):
    return {question for question in MARKS if passes(scheme, question, variables)}


@cache
def _last_cell(term):
    *setup, call = code_of(notebook_of("", term=term))[-1].splitlines()
    return compile("\n".join(setup), "", "exec"), call


def run_last_cell(variables, term=TERM):
    """What the handout's last cell shows."""
    setup, call = _last_cell(term)
    exec(setup, variables)
    return eval(call, variables)


@cache
def _record(student, then, term):
    with redirect_stderr(StringIO()):
        return repr(run_last_cell(solved(student, then, term), term))


def saved_notebook(student, *cells, then="", term=TERM):
    """As Jupyter saves it, with the solutions' answers after `then`. The `cells` are only text."""
    notebook = notebook_of(student, *cells, term=term)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for count, cell in enumerate(code, start=1):
        cell.execution_count = count
    data = {"text/plain": _record(student, then, term)}
    code[-1].outputs = [new_output("execute_result", data, execution_count=len(code))]
    return notebook


def save(path, notebook):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(notebook), encoding="utf-8")


def submit(path, student, *cells, **options):
    save(path, saved_notebook(student, *cells, **options))


def read_marks(path, key="file", **dialect):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file, **dialect)}


def mark(folder, out=None, **options):
    """The rows by file, after marking into the marks.csv beside the folder."""
    out = out or folder.with_name("marks.csv")
    marking.mark(folder, out, report=print, **options)
    return read_marks(out)


def text_of(html):
    html = re.sub("(?s)<style>.*</style>", "", html)
    return " ".join(unescape(re.sub("<[^>]+>", " ", html)).split())


def page_of(folder, row):
    return (folder / row["feedback"]).read_text(encoding="utf-8")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
