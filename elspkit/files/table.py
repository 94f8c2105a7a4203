"""Find a table in a file's grids: its header, its item names and its rows of numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from elspkit._checks import number
from elspkit.errors import ProblemError
from elspkit.files.grid import Cell, Grid
from elspkit.files.headers import Column, Field, best_header, breadth
from elspkit.files.numerals import decimal_mark, read_number
from elspkit.files.units import Calendar, Unit, parse_unit, words

_NAME_HEADERS = [
    {"item", "product", "part", "sku", "article", "material"},
    {"name", "id", "code", "no", "n", "nr", "number", "#", "description"},
]
_FOOTNOTE = re.compile(r"[*#`†]|(notes?|source)\b|(\S+\s+){4}", re.I)


@dataclass
class Table:
    """The item names, and the cells of each known column. `notes` collects what was assumed."""

    grid: Grid
    columns: list[Column]
    rows: list[int]
    names: list[Cell]
    ignored: list[Cell]
    notes: list[str]

    def cells(self, column: Column) -> list[Cell]:
        return [self.grid.cell(row, column.position) for row in self.rows]

    def column(self, *names: str) -> Column | None:
        """The one column that is any of these fields."""
        found = [column for column in self.columns if column.field.name in names]
        found = [column for column in found if column.chosen] or found
        if len(found) > 1:
            first, second = (f"{c.header.address} ({c.header.text})" for c in found[:2])
            raise ProblemError(
                f"{names[0]} is repeated, in {first} and {second}: choose with "
                f"--column {found[0].field.name}=HEADER"
            )
        return found[0] if found else None

    def numbers(
        self, columns: Sequence[Column], decimal: str | None, calendar: Calendar
    ) -> dict[str, list[tuple[float, Unit]]]:
        """Each column's values with the day as the unit of time, and the units that were stated."""
        cells = (cell for column in columns for cell in self.cells(column))
        mark = decimal_mark(cells, decimal, self.grid.delimiter)
        if mark == ",":
            self.notes.append("Numbers have a decimal comma (--decimal).")
        return {
            column.field.name: list(self._numbers(column, mark, calendar)) for column in columns
        }

    def _numbers(
        self, column: Column, mark: str, calendar: Calendar
    ) -> Iterator[tuple[float, Unit]]:
        name, dimension = column.field.name, column.field.dimension
        if column.unit is None:
            raise ProblemError(
                f"{column.header.address}: {column.header.text!r} has no unit that we know for "
                f"{name}: state one with --unit {name}=UNIT"
            )
        for cell, item in zip(self.cells(column), self.names, strict=True):
            label = f"{cell.address}, item {item.text!r}: {name}"
            if column.field.may_be_blank and not cell.text:
                yield float("nan"), column.unit
                continue
            value, beside = read_number(cell, mark)
            own = parse_unit(words(beside), dimension)
            if own is None or (beside and not words(beside)):
                raise ProblemError(
                    f"{label} is {cell.text!r}, with a unit that we do not know: {beside}"
                )
            unit = own.with_defaults(column.unit)
            time = unit.time or dimension.usual_time
            self.notes.append(calendar.note(time))
            size = unit.scale * calendar.days(time) ** dimension.time
            yield number(label, value, zero_allowed=True) * size, unit


def find_table(
    grids: Sequence[Grid],
    fields: Sequence[Field],
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
) -> Table:
    """The table with the most known columns, whether its items are rows or columns."""
    columns, units = dict(columns or {}), dict(units or {})
    known = ["item", *(field.name for field in fields)]
    if unknown := (set(columns) | set(units)) - set(known):
        raise ProblemError(f"there is no column {min(unknown)!r}: choose from {', '.join(known)}")
    if sheet is not None:
        if sheet not in (titles := [grid.sheet for grid in grids if grid.sheet]):
            raise ProblemError(f"it has no sheet {sheet!r}: choose from {titles}")
        grids = [grid for grid in grids if grid.sheet == sheet]
    found = [best_header(grid, fields, columns) for grid in grids]
    most = max((breadth(header) for *_, header in found), default=0)
    if most < min(2, len(fields)):
        expected = ", ".join(field.name for field in fields)
        raise ProblemError(f"it has no header row that we know. Columns are item, {expected}")
    found = [candidate for candidate in found if breadth(candidate[2]) == most]
    grid, top, header = found[0]
    if grid.sheet and len(found) > 1:
        raise ProblemError(
            f"the sheets {[g.sheet for g, *_ in found]} all fit: choose with --sheet"
        )
    table = _table(grid, top, header, columns.get("item"))
    for i, column in enumerate(table.columns):
        if (stated := units.get(column.field.name)) is not None:
            header_cell = replace(column.header, text=f"--unit {stated}")
            unit = parse_unit(words(stated), column.field.dimension)
            table.columns[i] = replace(column, header=header_cell, unit=unit)
    if len(grids) > 1 and grid.sheet:
        table.notes.append(f"The data are from the sheet {grid.sheet!r} (--sheet).")
    return table


def _table(grid: Grid, top: int, columns: list[Column], item_header: str | None) -> Table:
    taken = {column.position for column in columns}
    others = {i: grid.cell(top, i) for i in range(len(grid.rows[top])) if i not in taken}
    header_texts = [column.header.text for column in columns]
    notes, rows, filled = list(grid.notes), [], []
    for row in range(top + 1, len(grid.rows)):
        texts = [grid.cell(row, column.position).text for column in columns]
        if any(texts) and texts != header_texts:
            rows.append(row)
        elif not any(texts) and any(grid.cell(row, i).text for i in others):
            filled.append(row)
        if (
            grid.delimiter == ","
            and not grid.transposed
            and any(texts)
            and any(map(str.strip, grid.rows[row][len(grid.rows[top]) :]))
        ):
            raise ProblemError(
                f"line {row + 1} has {len(grid.rows[row])} cells and the header has "
                f"{len(grid.rows[top])}: put quotes around numbers and names that have a comma"
            )
    if rows and (merged := _with_unit_row(grid, rows[0], columns)):
        columns, rows = merged, rows[1:]
    position = _name_position(grid, others, rows, min(taken), item_header)
    if position is None:
        notes.append("No column names the items, so they are numbered (--column item=HEADER).")
        names = [Cell(row, 0, str(i)) for i, row in enumerate(rows, start=1)]
    else:
        names = [grid.cell(row, position) for row in rows]
        others.pop(position)
        for row in filled:
            name = grid.cell(row, position)
            below_a_gap = row > max(rows, default=top) + 1 and not grid.cell(row - 1, position).text
            if name.text and not below_a_gap and not _FOOTNOTE.match(name.text):
                raise ProblemError(
                    f"{name.address}, item {name.text!r}: all its values are missing"
                )
    return Table(grid, columns, rows, names, [cell for cell in others.values() if cell.text], notes)


def _with_unit_row(grid: Grid, row: int, columns: list[Column]) -> list[Column] | None:
    """The columns with the units of this row, if it has units and no numbers."""
    texts = [grid.cell(row, column.position).text for column in columns]
    if any(re.fullmatch(r"\W*\d[\d.,\s]*(e[-+]?\d+)?\W*", text, re.I) for text in texts):
        return None
    stated = [
        parse_unit(words(text), c.field.dimension) for text, c in zip(texts, columns, strict=True)
    ]
    if all(re.search(r"\d", text) for text in texts):
        return None
    return [
        replace(
            column,
            header=replace(column.header, text=f"{column.header.text} ({text})"),
            unit=unit.with_defaults(column.unit) if unit and column.unit else None,
        )
        for column, text, unit in zip(columns, texts, stated, strict=True)
    ]


def _name_position(
    grid: Grid, others: dict[int, Cell], rows: list[int], first_known: int, header: str | None
) -> int | None:
    """The column that is called like item names, or else the nearest full one on the left."""
    if header is not None:
        for position, cell in others.items():
            if words(cell.text) == words(header):
                return position
        raise ProblemError(f"--column item: there is no header {header!r}")
    things, labels = _NAME_HEADERS
    named = {i: set(words(cell.text)) for i, cell in others.items() if words(cell.text)}
    named = {i: found for i, found in named.items() if found <= things | labels}
    if named:
        return min(
            named, key=lambda i: (not named[i] & things, len(named[i]), "name" not in named[i])
        )
    full = [i for i in others if i < first_known and all(grid.cell(row, i).text for row in rows)]
    return max(full, default=None)
