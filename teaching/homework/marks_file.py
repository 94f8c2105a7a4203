"""The CSV of marks. It only grows, so whatever the lecturer has typed into it stays."""

import codecs
import csv
import io
import re
from collections.abc import Mapping
from pathlib import Path

from elspkit import ElspError
from elspkit.base.writing import check_writable, replacing
from teaching.homework.scheme import MARKS

COLUMNS = ["student", "file", "notebook_id", "total", *MARKS, "note", "term", "feedback", "key"]
_SEPARATORS = ",;\t"
# The bytes of an unknown code page pass through this encoding unchanged.
_UNKNOWN_CODE_PAGE = "ascii"


class MarksFile:
    """The file as a spreadsheet may have saved it, with other separators, rows and columns."""

    def __init__(self, path: Path) -> None:
        check_writable(path, [".csv"])
        self._path = path
        self._as_read = self._content()
        self._encoding = _encoding_of(self._as_read)
        self._separator, self._lines, self._header_line = self._parse()
        header = [name.strip().casefold() for name in self._lines[self._header_line]]
        for name in COLUMNS:
            if header.count(name) != 1:
                raise self._refusal(f"it has {header.count(name)} columns '{name}', and needs one")
        self._places = {name: header.index(name) for name in COLUMNS}
        self._width = len(header)
        self._has_grown = False

    def rows(self) -> dict[int, dict[str, str]]:
        """Our columns of each row that a marking wrote, by its place in the file."""
        rows = {}
        for number in range(self._header_line + 1, len(self._lines)):
            cells = self._lines[number] + [""] * self._width
            rows[number] = {name: cells[place].strip() for name, place in self._places.items()}
        return {number: row for number, row in rows.items() if row["key"]}

    def add_row(self, row: Mapping[str, str]) -> None:
        cells = [""] * self._width
        for name, text in row.items():
            cells[self._places[name]] = _as_cell(text)
        self._lines.append(cells)
        self._has_grown = True

    def add_note(self, number: int, note: str) -> None:
        cells, place = self._lines[number], self._places["note"]
        cells += [""] * (self._width - len(cells))
        if _as_cell(note) not in cells[place]:
            cells[place] = "; ".join(filter(None, [cells[place], _as_cell(note)]))
            self._has_grown = True

    def save(self) -> None:
        """Write what was added, if anything was. Raises if that would lose anything."""
        if not self._has_grown:
            return
        if self._content() != self._as_read:
            raise ElspError(f"nothing was written, since {self._path} has just changed: try again")
        text = io.StringIO()
        csv.writer(text, delimiter=self._separator).writerows(self._lines)
        try:
            content = text.getvalue().encode(self._encoding, "surrogateescape")
        except UnicodeError:
            raise self._refusal("the new rows need it saved as 'CSV UTF-8'") from None
        with replacing(self._path) as draft:
            draft.write_bytes(content)

    def _content(self) -> bytes:
        return self._path.read_bytes() if self._path.exists() else b""

    def _parse(self) -> tuple[str, list[list[str]], int]:
        """The separator, the lines, and the header's place among them."""
        try:
            text = self._as_read.decode(self._encoding, "surrogateescape")
            if not text.strip():
                return ",", [list(COLUMNS)], 0
            for separator in _SEPARATORS:
                if (header_line := _header_line(text, separator)) is not None:
                    file = io.StringIO(text, newline="")
                    lines = csv.reader(file, delimiter=separator, strict=True)
                    return separator, list(lines), header_line
        except (csv.Error, UnicodeError) as error:
            raise self._refusal(f"it cannot be read as a CSV ({error})") from None
        raise self._refusal("it has no header of marks, with the columns student and file")

    def _refusal(self, reason: str) -> ElspError:
        return ElspError(
            f"nothing was written, since {self._path} cannot be added to: {reason}. "
            "Mend it, or name a new file for these marks"
        )


def _encoding_of(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    try:
        content.decode("utf-8")
    except UnicodeError:
        return _UNKNOWN_CODE_PAGE
    return "utf-8-sig"  # Without the byte order mark, Excel takes it for another encoding.


def _header_line(text: str, separator: str) -> int | None:
    for number, cells in enumerate(csv.reader(io.StringIO(text, newline=""), delimiter=separator)):
        if len({cell.strip().casefold() for cell in cells}.intersection(COLUMNS)) >= 3:
            return number
    return None


def _as_cell(text: str) -> str:
    """One line, which a spreadsheet does not take for a formula."""
    line = "".join(each if each.isprintable() else " " for each in text).strip()
    # Excel starts a new cell at each semicolon or comma, whichever its language prefers.
    return re.sub(r"""(^|[;,])(?=[\s"]*[=+@-])""", r"\1'", line)
