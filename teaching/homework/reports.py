"""Write the CSV of marks, and a page of feedback for each student."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from elspkit import ElspError
from elspkit.files.writing import check_writable, replacing, write_text
from teaching.homework.results import Result
from teaching.homework.scheme import MARKS, QUESTIONS, Verdict
from teaching.homework.submissions import Submission, folded
from teaching.templating import TEMPLATES

FEEDBACK = "feedback"
# feedback.html has this. Only such pages are replaced.
_SIGNATURE = b'<meta name="generator" content="elspkit feedback">'
_MOST_CHARACTERS = 5000


def page_paths(out: Path, submissions: list[Submission]) -> list[Path]:
    """A page for each submission, named after its ID. Raises unless all can be written."""
    paths, taken = [], set()
    for submission in submissions:
        stem = re.sub(r"[^\w.@-]+", "_", submission.student).strip(".")[:60] or "_"
        try:
            bytes(Path(stem))
        except UnicodeError:  # This locale cannot name the file.
            stem = stem.encode("ascii", "backslashreplace").decode().replace("\\", "")[:200]
        names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
        name = next(name for name in names if folded(name) not in taken)
        taken.add(folded(name))
        paths.append(path := out.with_name(FEEDBACK) / f"{name}.html")
        check_writable(path)
        if path.exists() and not _is_ours(path):
            raise ElspError(f"{path} is no page of feedback, and would be lost: move it")
    return paths


def write_reports(out: Path, results: list[Result], pages: list[Path]) -> None:
    """The pages of an earlier `out` go if their students have gone."""
    earlier = _listed_pages(out)
    rows: list[list[Any]] = [["student", "total", *MARKS, "note", "term", "file", FEEDBACK]]
    for result, page in zip(results, pages, strict=True):
        write_text(page, _encodable(_page(result)))
        each = result.submission
        texts = [result.note, each.term or "", each.name, f"{FEEDBACK}/{page.name}"]
        rows.append([_cell(each.student), result.total, *result.marks.values(), *map(_cell, texts)])
    # Without the byte order mark, Excel takes the text for another encoding.
    with replacing(out) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows)
    for page in earlier:
        if _is_ours(page) and not any(page.samefile(new) for new in pages):
            page.unlink()


def _is_ours(page: Path) -> bool:
    return page.is_file() and _SIGNATURE in page.read_bytes()


def _listed_pages(out: Path) -> list[Path]:
    with suppress(OSError, ValueError, csv.Error), out.open(encoding="utf-8-sig") as file:
        names = [Path(row.get(FEEDBACK) or "").name for row in csv.DictReader(file)]
        return [out.with_name(FEEDBACK) / name for name in names]
    return []


def _encodable(text: str) -> str:
    return text.encode("utf-8", "replace").decode("utf-8")


def _cell(text: str) -> str:
    """One line, which a spreadsheet does not take for a formula."""
    line = "".join(each if each.isprintable() else " " for each in text).strip()
    # Where the decimal sign is a comma, Excel starts a new cell at each semicolon.
    return re.sub(r"""(^|;)(?=[\s"]*[=+@-])""", r"\1'", line)


def _page(result: Result) -> str:
    submission = result.submission
    stated = submission.stated_id

    def own(text: str) -> str:
        """The student's text, without another student's ID."""
        if stated and folded(stated) != folded(submission.student):
            text = re.sub(rf"(?<!\w){re.escape(stated)}(?!\w)", "(another ID)", text)
        return text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}…"

    questions = [
        {
            "title": QUESTIONS[key].title,
            "marks": result.marks[key],
            "most": MARKS[key],
            "answers": [
                {"verdict": each, "rows": [(a, own(b), c) for a, b, c in _rows(each, result.items)]}
                for each in verdicts
            ],
        }
        for key, verdicts in result.verdicts.items()
    ]
    code = submission.code or []
    errors = [(each.cell, own(code[each.cell - 1]), own(each.message)) for each in result.errors]
    return TEMPLATES.get_template("feedback.html").render(
        result=result, most=sum(MARKS.values()), questions=questions, errors=errors
    )


def _rows(verdict: Verdict, items: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
    """A label, the student's answer and the right one. A value for each item has a row for each."""
    given, right, answer = verdict.given, verdict.right, verdict.answer
    by_item = np.ndim(right) == 1
    if by_item and given is not None:
        for item, mine, true in zip(items, given, right, strict=True):
            yield f"{verdict.name}, {item}", _shown(mine), _shown(true)
    else:
        mine = answer.shown if answer.fault else _shown(answer.value)
        yield verdict.name, mine or "none", _shown(right.tolist() if by_item else right)


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_shown(part)}" for key, part in value.items())
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    if isinstance(value, str):
        return value
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.5g}"
