"""A page of feedback for each submission. No page ever takes the place of another file."""

import re
from collections.abc import Collection, Iterator
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from teaching.homework.expected import TOLERANCE
from teaching.homework.results import Result
from teaching.homework.scheme import MARKS, QUESTIONS, Verdict
from teaching.templating import TEMPLATES

FEEDBACK = "feedback"


class _Row(NamedTuple):
    label: str
    given: str
    right: str
    is_wrong: bool


def render_page(result: Result, addressee: str) -> str:
    questions = [
        {
            "title": QUESTIONS[key].title,
            "marks": result.marks[key],
            "most": MARKS[key],
            "answers": [(each, list(_rows(each, result.items))) for each in verdicts],
        }
        for key, verdicts in result.verdicts.items()
    ]
    page = TEMPLATES.get_template("feedback.html").render(
        result=result,
        addressee=addressee,
        most=sum(MARKS.values()),
        tolerance=f"{100 * TOLERANCE:g}%",
        questions=questions,
    )
    return page.encode("utf-8", "replace").decode("utf-8")


def page_path(folder: Path, stem: str, page: str, taken: Collection[str]) -> Path:
    """A path named after the submitted file, which is free or holds this very page already.

    The `taken` names belong to other rows.
    """
    stem = re.sub(r"[^\w.@-]+", "_", stem)[:60].strip(".") or "_"
    try:
        bytes(Path(stem))
    except UnicodeError:  # This locale cannot name the file.
        stem = stem.encode("ascii", "backslashreplace").decode().replace("\\", "")[:200]
    # Some disks ignore letter case.
    folded = {name.casefold() for name in taken}

    def is_free(path: Path) -> bool:
        if path.name.casefold() in folded:
            return False
        return not path.exists() or (path.is_file() and path.read_bytes() == page.encode("utf-8"))

    names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
    return next(filter(is_free, (folder / f"{name}.html" for name in names)))


def _rows(verdict: Verdict, items: tuple[str, ...]) -> Iterator[_Row]:
    """A value for each item has a row for each."""
    given, right = verdict.given, verdict.right
    if np.ndim(right) == 0:
        yield _Row(verdict.name, _shown(given), _shown(right), bool(verdict.fault))
        return
    for item, mine, true in zip(items, given or [None] * len(items), right, strict=True):
        is_wrong = mine is None or item in verdict.wrong_items
        yield _Row(f"{verdict.name}, {item}", _shown(mine), _shown(true), is_wrong)


def _shown(value: Any) -> str:
    if value is None:
        return "none"
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return " ".join(value)
    return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.5g}"
