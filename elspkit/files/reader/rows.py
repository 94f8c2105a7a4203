"""Which rows are items. A row with a name becomes one, is named in a note, or is asked about."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elspkit.base.checks import MOST_ITEMS
from elspkit.base.errors import ProblemError
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.columns import Column
from elspkit.files.reader.grid import Cell, listing
from elspkit.files.reader.layout import counts_up
from elspkit.files.reader.names import name_position
from elspkit.files.reader.numerals import decimal_mark, read_number, unit_beside
from elspkit.files.reader.retired import says_retired, signs_of_retirement
from elspkit.files.reader.summaries import find_summaries, is_summary_label
from elspkit.files.reader.symbols import are_symbols
from elspkit.files.reader.table import Table

_FOOTNOTE = re.compile(r"[*#`†(]|(notes?|source|end of)\b|(\S+\s+){4}", re.I)
_SUMMARY = "as totals or averages"
_IN_DOUBT = "until the user answers"
_NO_DEMAND = "for having no demand"
_NO_VALUES = "for having no values, as headings or remarks"


@dataclass
class _Row:
    """`label` is the name, or else the first text. A row that is no item has a `reason`."""

    at: int
    name: Cell
    label: Cell
    values: list[list[Cell]]
    reason: str = ""

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cells in self.values for cell in cells if not is_blank(cell)]


def is_blank(cell: Cell) -> bool:
    return not cell.text.strip(known.DASHES)


def find_items(table: Table, used: Sequence[Column]) -> None:
    """Set an instance's rows and names. The first of the columns is the demand."""
    rows, named = _rows(table, used)
    is_exact = table.reading.range is not None
    if is_exact:
        for row in rows:
            row.reason = ""
    else:
        _pass_over_remarks(rows)
    _require_no_symbols(rows)
    unlabelled = [row for row in rows if is_exact or not is_summary_label(row.label.text)]
    _require_saved_formulas(unlabelled)
    _find_decimal_mark(table, unlabelled or rows)
    _pass_over_dormant(rows, table.mark)
    # No more than half of the rows can be totals.
    if not is_exact and sum(not row.reason for row in rows) <= 2 * MOST_ITEMS + 1:
        _pass_over_summaries(table, rows)
        _doubt_retired(table, rows)
    if (count := sum(not row.reason for row in rows)) > MOST_ITEMS:
        raise ProblemError(f"it has {count:,} items, and the limit is {MOST_ITEMS:,}")
    _keep_items(table, rows, named)


def ask_about_rows(table: Table) -> None:
    """One question for all rows in doubt, since one range answers it."""
    if table.doubtful_rows:
        doubts = [doubt for _, doubt in sorted(table.doubtful_rows.items())]
        table.questions.ask(
            f"{listing(doubts, 10)}. To leave out such a row, or else to read it as an item",
            [table.as_range(), table.as_range(with_doubtful_rows=True)],
        )


def _doubt_retired(table: Table, rows: list[_Row]) -> None:
    items = {row.at: [row.name, *row.filled] for row in rows if not row.reason}
    signs, heading = signs_of_retirement(table, items), ""
    for row in rows:
        if row.reason == _NO_VALUES:
            heading = row.label.text
        elif row.at in signs:
            _doubt(table, row, f"{signs[row.at]}, and may no longer be made")
        elif row.at in items and says_retired(heading):
            _doubt(table, row, f"stands under {heading!r}, and may no longer be made")


def _doubt(table: Table, row: _Row, why: str) -> None:
    row.reason = _IN_DOUBT
    label = row.label if row.label.text else row.filled[0]
    table.doubtful_rows[row.at] = f"cell {label.quoted} {why}"


def find_runs(table: Table, used: Sequence[Column], items: Collection[str]) -> None:
    """Set a schedule's rows and names. A row that names an item and has values is a run."""
    rows, named = _rows(table, used, items)
    for row in rows:
        if row.name.text.removeprefix("'") in items or row.name.text in items:
            continue
        if not row.filled:
            row.reason = row.reason or _NO_VALUES
        elif is_summary_label(row.label.text):
            row.reason = _SUMMARY
    _require_saved_formulas(rows)
    _find_decimal_mark(table, rows)
    _keep_items(table, rows, named)


def _rows(
    table: Table, used: Sequence[Column], items: Collection[str] = ()
) -> tuple[list[_Row], bool]:
    """The rows below the header that have a name or a value, and whether a column names them."""
    grid, header = table.grid, table.header_rows
    table.used += [column.heading for column in used]
    positions = [position for column in used for position in column.heading.positions]
    body = [at for at in grid.rows if at > header[-1]]
    _require_whole_header(table, body, positions)
    names = name_position(table, body, positions, items)
    headers = [[grid.cell(at, position).text for position in positions] for at in header]
    rows: list[_Row] = []
    for at in body:
        row = _row(table, used, at, names)
        if rows and row.name.text and (row.name, row.values) == (rows[-1].name, rows[-1].values):
            continue  # The lower part of merged cells.
        if row.filled:
            _require_no_stray_commas(table, at)
            if [cell.text for cells in row.values for cell in cells] in headers:
                row.reason = "for repeating the header"
        counts = not rows and counts_up(grid.cells(at))
        if counts and not grid.cell(at + 1, names or 0).text.isdigit():
            row.reason = "for numbering the columns"
        if any(re.search(r"\w", cell.text) for cell in (row.label, *row.filled)):
            rows.append(row)
    return rows, names is not None


def _row(table: Table, used: Sequence[Column], at: int, names: int | None) -> _Row:
    grid, leftmost = table.grid, min(table.grid.rows[at])
    name = Cell(at, 0) if names is None else grid.cell(at, names)
    positions = [position for column in used for position in column.heading.positions]
    label = name if name.text or leftmost > max(positions) else grid.cell(at, leftmost)
    values = [table.cells(at, column) for column in used]
    if grid.origin(label)[1] not in positions:
        # A heading that is merged across the table is no value.
        values = [[Cell(c.row, c.column) if c == label else c for c in cells] for cells in values]
    return _Row(at, name, label, values)


def _require_whole_header(table: Table, body: list[int], positions: list[int]) -> None:
    """R writes no header over its row names, so each header stands one column too far left."""
    grid = table.grid
    if not grid.lengths or not body:
        return
    width = max(grid.lengths[row] for row in table.header_rows)
    if any(grid.lengths[at] != width + 1 or not grid.cell(at, width).text for at in body):
        return
    only_remarks = all(unit_beside(grid.cell(at, width)) is None for at in body)
    if not only_remarks or 0 in positions:
        raise ProblemError(
            f"the header has {width} cells and every line below it has {width + 1}, as when R's "
            "write.table adds row names: give each column a header, or write with row.names=FALSE"
            + ". Or put quotes around numbers and names that have a comma"
            * (grid.delimiter == ",")
        )


def _require_no_symbols(rows: list[_Row]) -> None:
    for row in rows:
        texts = [cell.text for cell in row.filled if unit_beside(cell) is None]
        if not row.reason and len(texts) == len(row.filled) and are_symbols(texts):
            raise ProblemError(
                f"cells {row.filled[0].name} to {row.filled[-1].name} hold symbols "
                f"({listing(texts, 5)}), and not an item's numbers: delete them"
            )


def _require_no_stray_commas(table: Table, at: int) -> None:
    grid = table.grid
    if grid.delimiter == "," and not grid.transposed:
        width = max(grid.lengths[row] for row in table.header_rows)
        if grid.lengths[at] > width and grid.cells(at)[-1].column >= width:
            raise ProblemError(
                f"line {at + 1} has {grid.lengths[at]} cells and the header has {width}: "
                "put quotes around numbers and names that have a comma"
            )


def _pass_over_remarks(rows: list[_Row]) -> None:
    """A row without values heads the items below it. Below the last, it must look like a remark."""
    last = -1
    for k, row in enumerate(rows):
        if len(row.filled) < 3 and re.search(known.ANY_CALENDAR_LABEL, row.label.text, re.I):
            row.reason = "as settings"
        elif any(cell.unsaved_formula or unit_beside(cell) is not None for cell in row.filled):
            last = k
    # Below the table and an empty row, a single figure makes no item.
    whole = max((k for k, row in enumerate(rows) if len(row.filled) > 2), default=len(rows))
    gaps = (k for k in range(whole + 1, len(rows)) if rows[k].at > rows[k - 1].at + 1)
    for row in rows[next(gaps, len(rows)) :]:
        figures = sum(unit_beside(cell) is not None for cell in row.filled)
        if row.filled and figures < 2 and not any(cell.unsaved_formula for cell in row.filled):
            row.reason = row.reason or "as remarks below the table"
    for k, row in enumerate(rows):
        if row.reason or (row.filled and (k <= last or len(row.filled) > 2)):
            continue
        follows_an_item = k == last + 1 and (k == 0 or rows[k - 1].at == row.at - 1)
        follows_an_item &= k == 0 or not is_summary_label(rows[k - 1].label.text)
        remark = _FOOTNOTE.match(row.name.text) or is_summary_label(row.name.text)
        if any(cell.text for cell in row.values[0]) and not row.filled:
            continue  # A dash for its demand.
        if follows_an_item and row.name.text and not remark:
            if row.filled:
                continue
            raise ProblemError(
                f"{row.name.address}, item {row.name.text!r}: all its values are missing"
            )
        row.reason = _NO_VALUES


def _require_saved_formulas(rows: list[_Row]) -> None:
    unsaved = [
        f"{cell.address} (item {row.name.text!r})"
        for row in rows
        for cell in [cell for cell in (row.name, *row.filled) if cell.unsaved_formula][:1]
        if not row.reason or cell is row.name
    ]
    if unsaved:
        raise ProblemError(
            f"formulas have no saved value in {listing(unsaved)}: open the workbook in a "
            "spreadsheet program, and save it again"
        )


def _find_decimal_mark(table: Table, rows: list[_Row]) -> None:
    cells = (cell for row in rows if not row.reason for cell in row.filled)
    with table.questions.noting_errors():
        table.mark = decimal_mark(cells, table.reading.decimal, table.grid.delimiter)
    if table.mark == ",":
        table.notes.append("Numbers have a decimal comma.")


def _pass_over_dormant(rows: list[_Row], mark: str) -> None:
    """A demand of 0, or a dash. An empty one may have been forgotten."""
    for row in rows:
        demand = row.values[0]
        shown = all(cell.text for cell in demand)
        if not row.reason and shown and _mean(demand, mark, blank=0) == 0:
            row.reason = _NO_DEMAND
    demands = Counter(row.values[0][0] for row in rows if not row.reason)
    if shared := [cell for cell, count in demands.items() if count > 1 and cell.text]:
        raise ProblemError(
            f"{shared[0].address} is merged over several items: give each its demand"
        )


def _pass_over_summaries(table: Table, rows: list[_Row]) -> None:
    groups, group = [], 0
    for before, row in zip([None, *rows], rows, strict=False):
        # An item without demand is still a part of its group's total.
        is_part = row.reason in ("", _NO_DEMAND)
        group += not is_part or (before is not None and row.at > before.at + 1)
        groups += [group] * is_part
    rows = [row for row in rows if row.reason in ("", _NO_DEMAND)]
    numbers = np.array([[_mean(cells, table.mark) for cells in row.values] for row in rows])
    if not rows:
        return
    found, doubtful = find_summaries(numbers, [row.label.text for row in rows], groups)
    for k in found:
        rows[k].reason = rows[k].reason or _SUMMARY
    for row in (rows[k] for k in doubtful if not rows[k].reason):
        if is_summary_label(row.label.text):
            _doubt(table, row, "reads like a total or an average, but its numbers do not agree")
        else:
            _doubt(table, row, "has the sum or the mean of other rows in every column")


def _mean(cells: list[Cell], mark: str, blank: float = math.nan) -> float:
    """The number in a cell, or the mean of a series, as written. NaN if there is none."""
    if all(map(is_blank, cells)):
        return blank
    try:
        values = [float(read_number(cell, mark)[0]) for cell in cells if not is_blank(cell)]
    except ValueError:  # A ProblemError is one too.
        return math.nan
    return total / len(cells) if math.isfinite(total := sum(values)) else math.nan


def _keep_items(table: Table, rows: list[_Row], named: bool) -> None:
    passed: dict[str, list[str]] = {}
    for row in rows:
        if row.reason == _IN_DOUBT:
            continue
        if row.reason:
            label = row.label if row.label.text else row.filled[0]
            passed.setdefault(row.reason, []).append(label.quoted)
            continue
        if named and not row.name.text:
            raise ProblemError(f"{row.name.address}: the item has no name")
        table.rows.append(row.at)
        table.names.append(row.name if named else Cell(row.at, 0, str(len(table.rows))))
    table.notes += [f"Passed over {why}: {', '.join(names)}." for why, names in passed.items()]
