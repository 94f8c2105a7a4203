"""Read a saved notebook's code and its record of answers, as untrusted data."""

import json
from dataclasses import dataclass
from typing import Any

from teaching.homework.recorder import LONGEST_ID, RECORD_KEY, code_digest

_MOST_CODE = 1_000_000  # characters
_LONGEST_RECORD = 100_000  # characters
_LONGEST_FAULT = 200  # characters
_DAMAGED = "its record of answers is damaged"


class Unreadable(Exception):
    """The file cannot be marked. The message says why, in words that a student may see."""


@dataclass(frozen=True)
class Cell:
    """A code cell. `count` is the number that Jupyter gave its last run, or 0."""

    source: str
    count: int
    records: list[str]


@dataclass(frozen=True)
class Record:
    """What the last cell recorded. The form of the `answers` has yet to be checked."""

    student: str
    term: str
    answers: dict[str, Any]
    faults: dict[str, str]
    has_own_plant: bool
    has_pack_library: bool
    cells_run: frozenset[str]
    count: int

    def missed(self, cell: Cell) -> bool:
        """Whether the cell's present code had not been run when the record was made."""
        return bool(self.cells_run) and code_digest(cell.source) not in self.cells_run


class OtherEdition(Exception):
    """The record answers other questions than the marker's."""


def read_cells(content: bytes) -> list[Cell]:
    try:
        cells = [
            _cell(cell) for cell in json.loads(content)["cells"] if cell["cell_type"] == "code"
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise Unreadable("the file cannot be read as a notebook") from None
    if sum(len(cell.source) for cell in cells) > _MOST_CODE:
        raise Unreadable(f"the notebook has over {_MOST_CODE:,} characters of code")
    return cells


def latest_record(cells: list[Cell], edition: str) -> Record | None:
    """The record of the cell that was run last, since a student may have copied that cell."""
    recording = [cell for cell in cells if cell.records]
    if not recording:
        return None
    cell = max(reversed(recording), key=lambda cell: cell.count)
    if len(cell.records[-1]) > _LONGEST_RECORD:
        raise Unreadable(f"its record of answers has over {_LONGEST_RECORD:,} characters")
    try:
        fields = json.loads(cell.records[-1])
        # JSON can spell half a character, which nothing could write out again.
        json.dumps(fields, ensure_ascii=False).encode("utf-8")
    except (ValueError, RecursionError):
        raise Unreadable(_DAMAGED) from None
    if fields[RECORD_KEY] != edition:
        raise OtherEdition
    return _record(fields, cell.count)


def _cell(cell: dict[str, Any]) -> Cell:
    outputs = cell.get("outputs") or []
    texts = ["".join(output.get("data", {}).get("text/plain", "")) for output in outputs]
    records = [text for text in texts if text.startswith(f'{{"{RECORD_KEY}":')]
    # Colab may keep the count in the output alone.
    counts = [each.get("execution_count") for each in (cell, *outputs)]
    count = next((count for count in counts if isinstance(count, int)), 0)
    return Cell("".join(cell["source"]), count, records)


def _record(fields: dict[str, Any], count: int) -> Record:
    match fields:
        case {
            "student": str(student),
            "term": str(term),
            "answers": dict(answers),
            "faults": dict(faults),
            "has_own_plant": bool(has_own_plant),
            "has_pack_library": bool(has_pack_library),
            "cells_run": list(cells_run),
        } if max(len(student), len(term)) <= LONGEST_ID:
            return Record(
                student,
                term,
                answers,
                {name: str(fault)[:_LONGEST_FAULT] for name, fault in faults.items()},
                has_own_plant,
                has_pack_library,
                frozenset(map(str, cells_run)),
                count,
            )
    raise Unreadable(_DAMAGED)
