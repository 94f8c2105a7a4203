"""An xlsx workbook as grids.

The sheets' XML is read here, since openpyxl's quick mode gives neither merged ranges nor hidden
rows, and walks over every empty cell of the used range.
"""

import datetime
import io
import posixpath
import re
import zipfile
from bisect import bisect_left, bisect_right
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from urllib.parse import unquote
from xml.etree.ElementTree import Element, XMLPullParser, fromstring

from elspkit.errors import ProblemError
from elspkit.files.reader.formats import formatted
from elspkit.files.reader.grid import (
    MOST_BYTES,
    MOST_CELLS,
    MOST_COLUMNS,
    Cell,
    Grid,
    is_too_long,
    require_few_cells,
)

_MOST_UNPACKED, _CHUNK = 4 * MOST_BYTES, 2**16
# Of a sheet that is too long, enough is read to see whether it is the table.
_FIRST_ROWS = 100
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]+)(\d+):([A-Z]+)(\d+)")
_CONTENT_ENDS = (b"v>", b"is>", b"f>")


@dataclass(frozen=True)
class _Book:
    """What the sheets share. `uncalculated` is set by programs that save 0 for every formula."""

    strings: list[str]
    formats: list[str]
    epoch: datetime.datetime
    uncalculated: bool


def workbook_grids(data: bytes, most_rows: int) -> list[Grid]:
    try:
        return list(_grids(zipfile.ZipFile(io.BytesIO(data)), most_rows))
    except ProblemError:
        raise
    except Exception as error:  # A damaged archive or XML has no one kind of error.
        raise ProblemError(f"it is not an xlsx workbook that opens: {error}") from None


def _grids(archive: zipfile.ZipFile, most_rows: int) -> Iterator[Grid]:
    if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
        raise ProblemError(f"it unpacks to more than the limit of {_MOST_UNPACKED // 10**6} MB")
    main = dict(_related(archive, "").values()).get("officeDocument", "")
    if not re.search(rb"<(\w+:)?workbook\b", _part(archive, main)):
        raise ProblemError(
            "it is an archive or another kind of spreadsheet, such as ods: open it, and save it "
            "as xlsx or as CSV"
        )
    root, related = fromstring(_part(archive, main)), _related(archive, main)
    parts = dict(related.values())
    strings, styles = (_part(archive, parts.get(kind, "")) for kind in ("sharedStrings", "styles"))
    sheets = []
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        kind, path = related[next(value for key, value in sheet.items() if key.endswith("}id"))]
        if kind == "worksheet":
            sheets.append((sheet, _part(archive, path)))
    require_few_cells(strings.count(b"si>") // 2)
    require_few_cells(sum(_value_count(xml) for _, xml in sheets))
    flags = {key for child in root for key, value in child.items() if value in ("1", "true")}
    book = _Book(
        [_text(element) for element in _elements(strings, "si")],
        _formats(fromstring(styles)) if styles else [],
        datetime.datetime(1904, 1, 1) if "date1904" in flags else datetime.datetime(1899, 12, 30),
        "fullCalcOnLoad" in flags,
    )
    for sheet, xml in sheets:
        hidden = sheet.get("state", "visible") != "visible"
        yield replace(_grid(xml, book, most_rows), sheet=sheet.get("name", ""), hidden=hidden)


def _value_count(xml: bytes) -> int:
    return (xml.count(b"v>") + xml.count(b"is>")) // 2


def _part(archive: zipfile.ZipFile, path: str) -> bytes:
    """Like Excel, it ignores the case of names, and takes a missing part as an empty one."""
    names = {
        unquote(name).replace("\\", "/").lstrip("/").lower(): name for name in archive.namelist()
    }
    xml = archive.read(name) if (name := names.get(unquote(path).lower())) else b""
    if xml.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        xml = re.sub(r"^<\?xml.*?\?>", "", xml.decode("utf-16")).encode()
    if b"<!DOCTYPE" in xml:
        raise ValueError(f"{path} declares a document type")
    return xml


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    path = posixpath.join(folder, "_rels", f"{name}.rels")
    related = {}
    for link in fromstring(_part(archive, path) or b"<none/>"):
        kind = link.attrib["Type"].rpartition("/")[2]
        target = posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))
        related[link.attrib["Id"]] = kind, posixpath.normpath(target).lstrip("/")
    return related


def _formats(styles: Element) -> list[str]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    # A built-in format shows the currency of whoever opens the file, so its $ says nothing.
    codes = {str(key): re.sub(r'"?\$"?', "", code) for key, code in BUILTIN_FORMATS.items()}
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[own.attrib["numFmtId"]] = own.get("formatCode", "")
    return [codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]


def _elements(xml: bytes, *names: str) -> Iterator[Element]:
    """The elements of these names, each forgotten once it has been used."""
    parser: XMLPullParser[Element] = XMLPullParser()
    tags = tuple(f"}}{name}" for name in names)
    for at in range(0, len(xml), _CHUNK):
        parser.feed(xml[at : at + _CHUNK])
        for event in parser.read_events():
            if isinstance(element := event[-1], Element) and element.tag.endswith(tags):
                yield element
                element.clear()


def _text(element: Element) -> str:
    """Plain or rich text, without its phonetic guide."""
    runs = (child if child.tag.endswith("}r") else [child] for child in element)
    text = "".join(part.text or "" for run in runs for part in run if part.tag.endswith("}t"))
    return text.replace("_x000D_", "").replace("_x005F_", "_")


def _grid(xml: bytes, book: _Book, most_rows: int) -> Grid:
    end = max(0, xml.rfind(b"sheetData"))
    if xml.find(b"worksheet>", end) < 0:
        raise ValueError("a sheet is cut short")
    # Rows below the last value have only formats.
    last = xml.find(b"row>", max(0, *(xml.rfind(mark, 0, end) for mark in _CONTENT_ENDS)), end)
    require_few_cells(xml.count(b"<c ", 0, last))
    values = _value_count(xml)
    if values > MOST_CELLS // 8 and is_too_long(xml.count(b"row>", 0, last), values, most_rows):
        most_rows = _FIRST_ROWS
    rows: dict[int, dict[int, str | Cell]] = {}
    hidden_rows, hidden_columns, row = set(), set[int](), -1
    for element in _elements(xml[: last + len(b"row>")], "row", "col"):
        hidden = element.get("hidden") in ("1", "true")
        if element.tag.endswith("col"):
            first, stop = int(element.attrib["min"]) - 1, int(element.attrib["max"])
            hidden_columns.update(range(first, min(stop, MOST_COLUMNS)) if hidden else ())
            continue
        row = int(float(element.get("r", row + 2))) - 1
        if cells := dict(_cells(element, row, book)):
            rows[row] = cells
            if hidden:
                hidden_rows.add(row)
            if len(rows) > most_rows:
                break
    grid = Grid(
        dict(sorted(rows.items())),
        hidden_rows=frozenset(hidden_rows),
        hidden_columns=frozenset(hidden_columns),
        cut=len(rows) > most_rows,
    )
    _fill_merged(grid, _MERGED.findall(xml, end))
    return grid


def _cells(element: Element, row: int, book: _Book) -> Iterator[tuple[int, str | Cell]]:
    column, space = -1, element.tag.removesuffix("row")
    for cell in element:
        name = cell.get("r")
        column = _column_number(name.rstrip("0123456789")) if name else column + 1
        if not len(cell):
            continue
        kind, saved = cell.get("t", "n"), cell.findtext(f"{space}v") or ""
        formula = cell.findtext(f"{space}f") if kind != "str" else None
        if formula is not None and (not saved or (saved == "0" and book.uncalculated)):
            yield column, Cell(row, column, f"={formula}", unsaved_formula=True)
        elif kind == "n" and saved:
            style = int(cell.get("s") or 0)
            code = book.formats[style] if style < len(book.formats) else ""
            yield column, Cell(row, column, *formatted(float(saved), code, book.epoch))
        elif kind == "inlineStr" and (text := _text(cell[-1])):
            yield column, text
        elif kind == "b" and saved:
            yield column, str(saved == "1")
        elif text := book.strings[int(saved)] if kind == "s" and saved else saved:
            yield column, text


@cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _fill_merged(grid: Grid, ranges: list[tuple[bytes, ...]]) -> None:
    """Put each range's first cell in all its places, within the rows and columns that are used."""
    rows, filled = list(grid.rows), 0
    columns = sorted({column for cells in grid.rows.values() for column in cells}) if ranges else []
    for left, top, right, bottom in ranges:
        first = grid.cell(int(top) - 1, _column_number(left.decode()))
        if not first.text:
            continue
        last_column = _column_number(right.decode())
        across = columns[bisect_left(columns, first.column) : bisect_right(columns, last_column)]
        down = rows[bisect_left(rows, first.row) : bisect_left(rows, int(bottom))]
        require_few_cells(filled := filled + len(across) * len(down))
        for row in down:
            grid.rows[row].update(dict.fromkeys(across, first))
