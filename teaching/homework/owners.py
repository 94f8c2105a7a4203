"""Whose work a file is. The notebook's ID decides, unless another file casts doubt on it."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple


class Entry(NamedTuple):
    """A file's name and the ID in it, from this marking or from an earlier one."""

    file: str
    student_id: str

    def is_named_after(self, student_id: str) -> bool:
        """Whether the ID is a whole word of the file's name, as in `doe_ab12-1.ipynb`."""
        if not student_id:
            return False
        word = re.escape(_folded(student_id))
        return bool(re.search(rf"(?<![^\W_])0*{word}(?![^\W_])", _folded(self.file)))

    @property
    def is_confirmed(self) -> bool:
        return self.is_named_after(self.student_id)

    def shares_id_with(self, other: "Entry") -> bool:
        return bool(self.student_id) and _folded(self.student_id) == _folded(other.student_id)

    def is_named_after_id_of(self, other: "Entry") -> bool:
        return not self.is_confirmed and self.is_named_after(other.student_id)


def doubts(entry: Entry, others: Sequence[Entry]) -> list[str]:
    """The lecturer's notes on `entry`. Of two files that conflict, each gets one."""
    notes = []
    for other in others:
        if entry.shares_id_with(other):
            where = "another version of this file" if other.file == entry.file else other.file
            notes.append(f"the ID '{entry.student_id}' is also in {where}")
        elif other.file == entry.file:
            notes.append("another row has a file of this name")
        elif entry.is_named_after_id_of(other):
            notes.append(f"the file is named after '{other.student_id}', the ID in {other.file}")
        elif other.is_named_after_id_of(entry):
            notes.append(f"{other.file} is named after this ID, but does not hold it")
    return list(dict.fromkeys(notes))


def filed_under(entry: Entry, others: Sequence[Entry], stem: str) -> str:
    """The ID, or the file's `stem` if the ID is missing or may be a friend's."""
    is_shared = any(entry.shares_id_with(other) and other.file != entry.file for other in others)
    if entry.is_confirmed or (entry.student_id and not is_shared):
        return entry.student_id
    return stem


def addressee(entry: Entry, others: Sequence[Entry]) -> str:
    """What the page of feedback may call its student.

    An ID that the file's name does not confirm may yet prove a friend's, when late work comes in.
    """
    if entry.is_confirmed:
        return entry.student_id
    if any(entry.is_named_after_id_of(other) for other in others):
        return ""
    return entry.file


def _folded(text: str) -> str:
    """Without the case, the leading zeros that Excel drops, or our quote against formulas."""
    return unicodedata.normalize("NFKC", text).strip().casefold().lstrip("'0") or "0"
