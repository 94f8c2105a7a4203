"""Mark a folder of submissions from the answers that they record. None of their code is run."""

import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath

from elspkit.base.writing import write_text
from teaching.homework import owners, review
from teaching.homework.feedback import FEEDBACK, page_path, render_page
from teaching.homework.handout import term_name
from teaching.homework.marks_file import MarksFile
from teaching.homework.owners import Entry
from teaching.homework.results import Result, judge
from teaching.homework.scheme import MARKS
from teaching.homework.submissions import read_submissions


def mark(folder: Path, out: Path, *, term: str = "", report: Callable[[str], None]) -> None:
    """Add a row for each new submission to `out`, and a page for each to feedback/ beside it.

    Parameters
    ----------
    folder : Path
        Holds the notebooks, loose or in folders.
    out : Path
        The CSV of marks. Its rows and pages from earlier markings are kept.
    term : str, optional
        The term that is expected. By default that of most notebooks and earlier rows.
    report : callable
        Is given each line of the account of the marking.
    """
    marks = MarksFile(out)
    feedback = out.with_name(FEEDBACK)
    submissions, passed_over = read_submissions(folder, leave_out=[out, feedback])
    earlier = {row["key"]: row for row in marks.rows().values()}
    review.note_terms(submissions, term_name(term), [row["term"] for row in earlier.values()])
    review.note_later_work(submissions)
    review.note_library_calls(submissions)
    review.note_twins(submissions)
    results = {_key(result): result for result in map(judge, submissions)}
    new = {key: result for key, result in results.items() if key not in earlier}
    _note_doubts_on_earlier_rows(marks, [_entry(result) for result in new.values()])
    _write(_add_rows(results, marks, feedback), marks)

    for result in new.values():
        score = "no mark" if result.total is None else f"{result.total} of {sum(MARKS.values())}"
        report(f"{result.submission.name}: {score}  {_note(result)}".strip())
    if passed_over:
        report(f"Passed over, as no homework: {', '.join(passed_over)}")
    if len(new) < len(results):
        report(f"Files that have their rows already, which are kept: {len(results) - len(new)}")
    report(f"Rows added to {out}: {len(new)}. The students' pages are in {feedback}")


def _key(result: Result) -> str:
    """Tells a file that has its row from one that is new, changed, or now earns other marks."""
    submission = result.submission
    text = json.dumps([submission.name, submission.digest, result.marks])
    # With a letter in front, a spreadsheet cannot take it for a number.
    return f"k{hashlib.sha256(text.encode()).hexdigest()[:12]}"


def _entry(result: Result) -> Entry:
    return Entry(result.submission.name, result.submission.student_id)


def _note_doubts_on_earlier_rows(marks: MarksFile, new: list[Entry]) -> None:
    for number, row in marks.rows().items():
        for note in owners.doubts(Entry(row["file"], row["notebook_id"]), new):
            marks.add_note(number, note)


def _add_rows(results: Mapping[str, Result], marks: MarksFile, feedback: Path) -> dict[Path, str]:
    """Add a row for each result that has none. Returns the page of every result, by its path."""
    rows = marks.rows().values()
    page_names = {row["key"]: PurePosixPath(row["feedback"]).name for row in rows}
    entries = {row["key"]: Entry(row["file"], row["notebook_id"]) for row in rows}
    entries |= {key: _entry(result) for key, result in results.items()}
    pages = {}
    for key, result in results.items():
        entry, submission = entries[key], result.submission
        others = [other for other_key, other in entries.items() if other_key != key]
        page = render_page(result, owners.addressee(entry, others))
        if key not in page_names:
            path = page_path(feedback, submission.stem, page, page_names.values())
            page_names[key] = path.name
            submission.notes[:0] = owners.doubts(entry, others)
            student = owners.filed_under(entry, others, submission.stem)
            marks.add_row(_row(result, student, path) | {"key": key})
        if page_names[key].endswith(".html"):  # The lecturer may have typed over the name.
            pages[feedback / page_names[key]] = page
    return pages


def _row(result: Result, student: str, page: Path) -> dict[str, str]:
    submission = result.submission
    row = {
        "student": student,
        "file": submission.name,
        "notebook_id": submission.student_id,
        "total": "" if result.total is None else str(result.total),
        "note": _note(result),
        "term": submission.record.term if submission.record else "",
        "feedback": f"{FEEDBACK}/{page.name}",
    }
    return row | {question: str(marks) for question, marks in result.marks.items()}


def _note(result: Result) -> str:
    return "; ".join([*result.remarks, *result.submission.notes])


def _write(pages: Mapping[Path, str], marks: MarksFile) -> None:
    """Write the pages that are missing and then the marks, or else none of them."""
    missing = [path for path in pages if not path.exists()]
    try:
        for path in missing:
            write_text(path, pages[path])
        marks.save()
    except BaseException:
        for path in missing:
            with suppress(OSError):
                path.unlink()
        raise
