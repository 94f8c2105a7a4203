"""A file as grids of cells: one for each sheet of a workbook, or each delimiter of a text."""

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from elspkit.errors import ProblemError

MOST_BYTES, MOST_CELLS = 50_000_000, 4_000_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949"]


@dataclass(frozen=True)
class Cell:
    """A workbook's numbers are in `value`, and `unit` is what their format shows, such as %."""

    row: int
    column: int
    text: str = ""
    value: float | None = None
    unit: str = ""

    @property
    def address(self) -> str:
        """As a spreadsheet names it: `cell C5`."""
        letters, column = "", self.column + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"cell {letters}{self.row + 1}"


@dataclass(frozen=True)
class Grid:
    rows: list[list[Any]]
    sheet: str = ""
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    transposed: bool = False

    def cell(self, row: int, column: int) -> Cell:
        place = (column, row) if self.transposed else (row, column)
        raw = self.rows[row][column] if column < len(self.rows[row]) else ""
        if isinstance(raw, tuple):
            return Cell(*place, *raw)
        return Cell(*place, re.sub(r"[\r\n\t]+", " ", raw).strip().strip("\u200b\ufeff"))

    def flipped(self) -> "Grid":
        """Rows for columns. Cells keep their addresses."""
        _require_few_cells(len(self.rows) * max(map(len, self.rows), default=0))
        rows = [list(column) for column in zip_longest(*self.rows, fillvalue="")]
        return Grid(rows, self.sheet, self.delimiter, self.notes, transposed=True)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ProblemError(f"it cannot be read: {error.strerror}") from None
    if len(data) > MOST_BYTES:
        raise ProblemError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB")
    return data


def read_grids(path: Path, encoding: str | None = None) -> list[Grid]:
    """The content decides the format, and not the file's name."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ProblemError("it is an old or a locked workbook: save it as plain xlsx, or as CSV")
    if data.startswith(b"PK\x03\x04"):
        return _workbook_grids(data)
    text, notes = decode(data, encoding)
    grids, failure = [], None
    for delimiter in [mark for mark in ",;\t|" if mark in text] or [","]:
        _require_few_cells(text.count(delimiter) + text.count("\n"))
        try:
            rows = csv.reader(
                io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
            )
            grids.append(Grid(list(rows), delimiter=delimiter, notes=notes))
        except csv.Error as error:
            failure = error
    if not grids:
        raise ProblemError(f"it is neither a CSV file nor a workbook: {failure}")
    return grids


def decode(data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be guessed."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if not marked and data[:200].count(0) > len(data[:200]) // 4:
        marked = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or marked or "utf-8").lstrip("\ufeff"), ()
    except LookupError:
        raise ProblemError(f"--encoding: there is no encoding {encoding!r}") from None
    except UnicodeError:
        if encoding or marked:
            raise ProblemError(f"it is not {encoding or marked} text: set --encoding") from None
    lenient = data.decode(errors="replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
        line = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
        raise ProblemError(f"line {line} has a byte that is not UTF-8: mend it, or set --encoding")
    guess = _code_page(data)
    return data.decode(guess), (f"The text is taken to be in {guess} (--encoding).",)


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Numbers would drown the few words that tell the code pages apart.
    words = b" ".join(word for word in re.split(rb'[,;\t\r\n"]', data) if not word.isascii())
    matches = from_bytes(words, cp_isolation=_CODE_PAGES, threshold=0.5)
    chaos = {
        codecs.lookup(name).name: match.chaos
        for match in matches
        for name in match.could_be_from_charset
    }
    for name in sorted(_CODE_PAGES, key=lambda name: chaos.get(name, 1)):
        try:
            data.decode(name)
        except UnicodeError:
            continue
        return name
    raise ProblemError("it is neither a workbook nor text that we can decode: set --encoding")


def _workbook_grids(data: bytes) -> list[Grid]:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > 4 * MOST_BYTES
        ):
            raise ProblemError(f"it unpacks to more than the limit of {4 * MOST_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return [Grid(list(_sheet_rows(sheet)), sheet=sheet.title) for sheet in book.worksheets]
    except ProblemError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file.
        raise ProblemError(f"it is not an xlsx workbook that opens: {error}") from None


def _sheet_rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # Some programs record a wrong size.
    cells = 0
    for row in islice(sheet.iter_rows(), MOST_CELLS):
        cells += len(row) + 1
        _require_few_cells(cells)
        yield [_raw(cell.value, cell.number_format or "") for cell in row]


def _raw(value: Any, number_format: str) -> Any:
    """Text, or the (text, value, unit) of a number."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return str(value), value.total_seconds() / 3600, "hours"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    text = f"{value:.15g}"
    if re.fullmatch("0+", number_format):
        text = text.zfill(len(number_format))
    shown = number_format.split(";")[0]
    unit = " ".join(re.findall(r'"([^"]*)"', shown)) or "".join(re.findall(r"\\(.)", shown))
    if "%" in shown and "%" not in unit:
        return text, value * 100, "%"
    # A comma after the digits shows thousands, but the value is still the whole one.
    return text, float(value), "" if re.search("0,(?![#0])", shown) else unit.strip(" -()")


def _require_few_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise ProblemError(f"it has more than the limit of {MOST_CELLS:,} cells")
