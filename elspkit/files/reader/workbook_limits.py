"""Hold a workbook to the limits on size before openpyxl, which is slow, reads any of it."""

import io
import re
import zipfile
from itertools import islice

from elspkit.base.errors import ProblemError
from elspkit.files.reader.grid import MOST_BYTES, is_too_long, require_few_cells

_MOST_UNPACKED = 4 * MOST_BYTES
# Of a sheet that is too long, enough is kept to see whether it is the table.
_FIRST_ROWS = 100
_ROW_END = re.compile(rb"</(\w+:)?row>")
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")


def within_limits(data: bytes, most_rows: int) -> tuple[io.BytesIO, set[str], bool]:
    """A copy in which long sheets are cut short, and the names of those parts.

    The last result says whether the program that wrote it saves 0 for every formula.
    """
    from openpyxl.worksheet.cell_range import CellRange

    copy = io.BytesIO()
    cut = set()
    cells = 0
    uncalculated = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as shortened:
        if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
            raise ProblemError(f"it unpacks to more than the limit of {_MOST_UNPACKED // 10**6} MB")
        for name in archive.namelist():
            content = archive.read(name)
            if name.endswith(".xml"):
                uncalculated |= bool(re.search(rb"fullCalcOnLoad=.(1|true)", content[-4000:]))
                require_few_cells(content.count(b"si>") // 2)
            if name.endswith(".xml") and b"sheetData>" in content:
                cells += (content.count(b"v>") + content.count(b"is>")) // 2
                content, is_cut = _shortened(content, most_rows)
                if is_cut:
                    cut.add(name)
                for merged in _MERGED.findall(content):
                    size = CellRange(merged.decode()).size
                    cells += size["rows"] * size["columns"]
                require_few_cells(max(cells, content.count(b"<c ")))
            shortened.writestr(name, content)
    return copy, cut, uncalculated


def _shortened(sheet: bytes, most_rows: int) -> tuple[bytes, bool]:
    """Without the rows below the last value, which have only formats; and whether it was cut."""
    end = sheet.rindex(b"</", 0, sheet.rindex(b"sheetData>"))
    last_value = max(
        sheet.rfind(mark, 0, end) for mark in (b"v>", b"is>", b"f>", b"<v/>", b"<v />")
    )
    if not (last_row := _ROW_END.search(sheet, max(last_value, 0))):
        return sheet, False
    rows = sheet.count(last_row[0], 0, last_row.end())
    values = (sheet.count(b"v>") + sheet.count(b"is>")) // 2
    is_cut = is_too_long(min(rows, values), values, most_rows)
    if is_cut:
        *_, last_row = islice(_ROW_END.finditer(sheet), _FIRST_ROWS)
    return sheet[: last_row.end()] + sheet[end:], is_cut
