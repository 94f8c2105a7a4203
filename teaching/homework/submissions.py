"""Find the notebooks in a folder, and read each one's ID, code and record. Nothing is run."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from elspkit import ElspError
from elspkit.base.layout import files_in
from teaching.homework.form import id_is_unset
from teaching.homework.handout import edition
from teaching.homework.recorder import LONGEST_ID
from teaching.homework.records import (
    Cell,
    OtherEdition,
    Record,
    Unreadable,
    latest_record,
    read_cells,
)

_MOST_MEGABYTES = 50
# Some browsers add .json or .txt to a notebook's name.
_NOTEBOOK = re.compile(r"(?i)\.ipynb(\.json|\.txt)?$")
_ARCHIVE = re.compile(r"(?i)\.(zip|7z|rar|tar|tgz|gz)$")
_ID_LINE = re.compile(rf"""(?m)^STUDENT_ID *= *(?:["']([^"'\n]{{1,{LONGEST_ID}}})["']|(\d+))""")
# The code of the packs whose last cell made no record.
_EARLIER_PACK = re.compile(r"\b(check_forms|plant_for)\(")
_OTHER_PACK = "the notebook is from an earlier pack, or one with other questions"


@dataclass
class Submission:
    """One file. `name` is its path within the folder, and `student_id` is empty if it has none.

    `notes` are for the lecturer, and may name other students. `remarks` are for the student too.
    """

    name: str
    digest: str = ""
    cells: list[Cell] = field(default_factory=list)
    record: Record | None = None
    student_id: str = ""
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def stem(self) -> str:
        return _NOTEBOOK.sub("", self.name)

    @property
    def is_other_notebook(self) -> bool:
        """Whether this is a notebook, but not the homework."""
        has_id = any("STUDENT_ID" in cell.source for cell in self.cells)
        return bool(self.cells) and not has_id and self.record is None


def read_submissions(
    folder: Path, *, leave_out: Collection[Path]
) -> tuple[list[Submission], list[str]]:
    """A submission for each notebook or archive within `folder`, and the other files' names."""
    if not folder.is_dir():
        raise ElspError(f"{folder} is not a folder: name the folder that holds the submissions")
    paths = files_in(folder, "**/*")
    if not any(_NOTEBOOK.search(path.name) for path in paths):
        raise ElspError(f"{folder} has no notebooks: put the .ipynb files in it, unpacked")
    ours = {path.resolve() for path in leave_out}
    found, passed_over = [], []
    for path in paths:
        name = _name(path.relative_to(folder))
        if _NOTEBOOK.search(name) or _ARCHIVE.search(name):
            found.append(_read(path, name))
        elif not {path.resolve(), path.parent.resolve()} & ours:
            passed_over.append(name)
    # A student's own folder may hold a lesson beside the homework.
    with_homework = {Path(each.name).parent for each in found if each.record} - {Path()}
    submissions = []
    for each in found:
        if each.is_other_notebook and Path(each.name).parent in with_homework:
            passed_over.append(each.name)
        else:
            submissions.append(each)
    # A student's folder may be empty, unreadable, or a link, which is not followed.
    searched = {path.relative_to(folder).parts[0] for path in paths}
    for path in folder.glob("[!._]*"):
        if path.is_dir() and path.name not in searched and path.resolve() not in ours:
            passed_over.append(f"{_name(Path(path.name))}/")
    return submissions, sorted(passed_over)


def _read(path: Path, name: str) -> Submission:
    submission = Submission(name)
    try:
        content = _content(path)
        submission.digest = hashlib.sha256(content).hexdigest()
        submission.cells = read_cells(content)
        submission.student_id = _id_in_code(submission.cells)
        submission.record = _the_record(submission)
    except Unreadable as reason:
        submission.remarks.append(f"not marked: {reason}")
    except OtherEdition:
        submission.remarks.append(f"not marked: {_OTHER_PACK}")
        submission.notes.append("mark it with that pack's files")
    else:
        recorded = submission.record.student
        submission.student_id = "" if id_is_unset(recorded) else recorded
    return submission


def _content(path: Path) -> bytes:
    if _ARCHIVE.search(path.name):
        raise Unreadable("the file is an archive, which must be unpacked first")
    try:
        if path.stat().st_size > _MOST_MEGABYTES * 10**6:
            raise Unreadable(f"the file has over {_MOST_MEGABYTES} MB")
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"the file cannot be opened: {error.strerror}") from None


def _the_record(submission: Submission) -> Record:
    if record := latest_record(submission.cells, edition()):
        return record
    if any(_EARLIER_PACK.search(cell.source) for cell in submission.cells):
        raise OtherEdition
    if submission.is_other_notebook:
        raise Unreadable("the notebook is not the homework, and has no record of answers")
    raise Unreadable(
        "the notebook has no record of answers, since its last cell was not run before it was "
        "saved, or its outputs were cleared"
    )


def _id_in_code(cells: list[Cell]) -> str:
    """The last ID that the code sets, to say whose a notebook without a record is."""
    found = _ID_LINE.findall("\n".join(cell.source for cell in cells))
    ids = [(quoted or number[:LONGEST_ID]).strip() for quoted, number in found]
    return next((each for each in reversed(ids) if not id_is_unset(each)), "")


def _name(path: Path) -> str:
    """The same in every locale, and with composed accents, which macOS takes apart."""
    return unicodedata.normalize("NFC", os.fsencode(path.as_posix()).decode("utf-8", "replace"))
