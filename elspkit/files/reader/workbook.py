"""An xlsx workbook as grids, read by openpyxl."""

import datetime
import re
import warnings
from bisect import bisect_left
from typing import Any

from elspkit.base.errors import ProblemError
from elspkit.files.reader.formats import formatted
from elspkit.files.reader.grid import MOST_COLUMNS, Cell, Grid
from elspkit.files.reader.workbook_limits import within_limits

# The built-in formats of East Asia and Thailand, which openpyxl takes for General.
_LOCAL_FORMATS = dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "yyyy-mm-dd")
_LOCAL_FORMATS |= dict.fromkeys([32, 33], "h:mm:ss")
_FIRST_OWN_FORMAT = 164
_ESCAPED = re.compile("_x(000[9AD]|005F)_")  # a tab, a line break or an underscore


def workbook_grids(data: bytes, most_rows: int) -> list[Grid]:
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader

    try:
        file, cut, uncalculated = within_limits(data, most_rows)
        with warnings.catch_warnings(action="ignore"):  # It warns of features that it drops.
            reader = ExcelReader(file, keep_links=False)
            reader.read()
            book = saved = reader.wb
            # `iter_rows` would walk over every empty cell before a stray format.
            cells = (cell for sheet in book.worksheets for cell in sheet._cells.values())
            if any(cell.data_type == "f" for cell in cells):
                saved = load_workbook(file, data_only=True, keep_links=False)
        parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        if not book.worksheets:
            raise ValueError("it has no sheets")
        return [
            _grid(sheet, saved[sheet.title], parts[sheet.title] in cut, uncalculated)
            for sheet in book.worksheets
        ]
    except (ProblemError, MemoryError):
        raise
    except Exception:  # A damaged archive or XML has no one kind of error.
        raise ProblemError(
            "it is not an xlsx workbook that opens: open it in a spreadsheet program, and save it "
            "again as xlsx or as CSV"
        ) from None


def _grid(sheet: Any, saved: Any, cut: bool, uncalculated: bool) -> Grid:
    """`saved` is the same sheet with the formulas' saved values."""
    rows: dict[int, dict[int, str | Cell]] = {}
    struck = set()
    for place, cell in sorted(sheet._cells.items()):
        row, column = cell.row - 1, cell.column - 1
        if content := _content(cell, saved._cells[place], uncalculated):
            rows.setdefault(row, {})[column] = content
            if cell.has_style and cell.font.strike:
                struck.add((row, column))
    hidden_rows = {row - 1 for row, size in sheet.row_dimensions.items() if size.hidden}
    hidden_columns = set[int]()
    for size in sheet.column_dimensions.values():
        if size.hidden:
            hidden_columns.update(range(size.min - 1, min(size.max, MOST_COLUMNS)))
    grid = Grid(
        rows,
        sheet=sheet.title,
        hidden=sheet.sheet_state != "visible",
        hidden_rows=frozenset(hidden_rows),
        hidden_columns=frozenset(hidden_columns),
        struck=frozenset(struck),
        cut=cut,
    )
    _fill_merged(grid, sheet.merged_cells.ranges)
    return grid


def _content(cell: Any, saved: Any, uncalculated: bool) -> str | Cell:
    from openpyxl.utils.datetime import to_excel

    value, row, column = saved.value, cell.row - 1, cell.column - 1
    has_no_result = value is None or (value == 0 and uncalculated)
    if cell.data_type == "f" and saved.data_type == "n" and has_no_result:
        return Cell(row, column, str(cell.value), unsaved_formula=True)
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return _ESCAPED.sub(lambda escape: chr(int(escape[1], 16)), str(value))
    epoch = cell.parent.parent.epoch
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        value = to_excel(value, epoch)
    code, number = cell.number_format, cell._style.numFmtId
    if number < _FIRST_OWN_FORMAT:
        # A built-in format shows the currency of whoever opens the file, so its $ says nothing.
        code = _LOCAL_FORMATS.get(number) or re.sub(r'"?\$"?', "", code)
    return Cell(row, column, *formatted(float(value), code, epoch))


def _fill_merged(grid: Grid, ranges: Any) -> None:
    """Put each range's first cell in all its places, within the rows and columns that are used."""
    rows = list(grid.rows)
    columns = sorted({column for cells in grid.rows.values() for column in cells})
    for merged in ranges:
        first = grid.cell(merged.min_row - 1, merged.min_col - 1)
        if not first.text:
            continue
        across = columns[bisect_left(columns, first.column) : bisect_left(columns, merged.max_col)]
        for row in rows[bisect_left(rows, first.row) : bisect_left(rows, merged.max_row)]:
            grid.rows[row].update(dict.fromkeys(across, first))
