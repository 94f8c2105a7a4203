"""Fill in what homework.ipynb leaves open: the term, the marks, the figures and two cells' code."""

import hashlib
import json
import re
import unicodedata
from dataclasses import asdict
from functools import cache
from pathlib import Path

from nbformat import NotebookNode

from elspkit import ElspError
from teaching.homework.expected import TOLERANCE
from teaching.homework.questions import Figures
from teaching.homework.recorder import simulate_sample
from teaching.homework.scheme import FORMS, MARKS, QUESTIONS
from teaching.homework.term_plant import draw_plant

_BLANK = re.compile(r"\{\{(\w+)\}\}")
# With this, nbgrader's Validate button runs the check of forms. Without, it passes any notebook.
_VALIDATED = {
    "grade": True,
    "grade_id": "form",
    "locked": True,
    "points": 1,
    "schema_version": 3,
    "solution": False,
}


def term_name(text: str) -> str:
    """The term as it is printed and compared."""
    term = " ".join(unicodedata.normalize("NFKC", text).split())
    if not term.isprintable() or len(term) > 60:
        raise ElspError(f"the term's name {text!r} must be at most 60 printable characters")
    return term


@cache
def edition() -> str:
    """A digest of what decides the answers: the figures, the plants and the simulator."""
    plant, *given = draw_plant("your ID", "")
    data = plant.to_frame().to_numpy().tolist()
    parts = [FORMS, asdict(Figures()), data, given, f"{simulate_sample():.4g}"]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:12]


def fill_in(notebook: NotebookNode, term: str) -> None:
    """Make the notebook stand alone, so that it needs nothing from teaching/."""
    _fill_text([cell for cell in notebook.cells if cell.cell_type == "markdown"])
    plant, form = (_tagged(notebook, tag) for tag in ("plant", "form"))
    plant.source = f"{_module('term_plant')}\n\nTERM = {json.dumps(term, ensure_ascii=False)}"
    form.source = _last_cell(term)
    for cell in (plant, form):
        cell.metadata.jupyter = {"source_hidden": True}
    form.metadata.nbgrader = _VALIDATED


def _last_cell(term: str) -> str:
    """The recorder has a namespace of its own, since students reuse names such as `list`."""
    code = "\n".join(map(_module, ["term_plant", "form", "recorder"]))
    code = re.sub(r"(?m)^from teaching\..*\n", "", code)
    pack = {
        "term": term,
        "edition": edition(),
        "forms": FORMS,
        "most_runs": Figures().most_runs,
        "sample_cost": float(f"{simulate_sample():.8g}"),
    }
    return (
        "# Checks and records your answers. Run this cell, and do not edit it.\n"
        "_recorder = {}\n"
        f"exec(r'''{code}''', _recorder)\n"
        f"_pack = {json.dumps(pack, indent=4, ensure_ascii=False)}\n"
        '_recorder["record_answers"](globals(), **_pack)'
    )


def _fill_text(cells: list[NotebookNode]) -> None:
    values = {name: f"{value:g}" for name, value in asdict(Figures()).items()}
    values |= {"total": str(sum(MARKS.values())), "tolerance": f"{100 * TOLERANCE:g}%"}
    for number, (key, (title, marks, _)) in enumerate(QUESTIONS.items(), start=1):
        values[key] = f"{number}. {title} ({marks} mark{'' if marks == 1 else 's'})"
    blanks = {name for cell in cells for name in _BLANK.findall(cell.source)}
    if unknown := blanks - values.keys():
        raise ElspError(f"homework.ipynb has {{{{{min(unknown)}}}}}, which the scheme lacks")
    if absent := QUESTIONS.keys() - blanks:
        raise ElspError(f"homework.ipynb lacks the heading {{{{{min(absent)}}}}} of a question")
    for cell in cells:
        cell.source = _BLANK.sub(lambda blank: values[blank[1]], cell.source)


def _tagged(notebook: NotebookNode, tag: str) -> NotebookNode:
    cells = [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]
    if len(cells) != 1:
        raise ElspError(f"homework.ipynb has {len(cells)} cells tagged {tag!r}, and needs one")
    return cells[0]


def _module(name: str) -> str:
    return Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
