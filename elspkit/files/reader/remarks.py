"""Warn of what a file says or hides around its table, where that was not acted on."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.grid import Cell, Grid, listing
from elspkit.files.reader.numerals import unit_beside
from elspkit.files.reader.table import Table
from elspkit.files.reader.units import is_unit_word, words
from elspkit.files.reader.values import Value

_ROWS_SEARCHED, _COLUMNS_SEARCHED = 60, 50
_NUMBER = r"(?<![\w.,])(\d{1,3}(?:[.,]\d+)?)(?![\d.,]\d|\d)"
_RANGES = {"hours_per_day": (1, 24), "days_per_week": (1, 7), "days_per_year": (100, 366)}


def warnings(table: Table, grids: Sequence[Grid], values: Sequence[Value]) -> Iterator[str]:
    visible = [grid for grid in grids if grid.sheet and not grid.hidden]
    yield from _working_time(table, visible or [table.grid])
    yield from _units_in_titles(table)
    yield from _factors(table)
    grid, items = table.grid, list(zip(table.rows, table.names, strict=True))
    if hidden := [name.quoted for row, name in items if row in grid.hidden_rows]:
        yield f"Warning: hidden, but read as items: {listing(hidden)}. Delete any that is not made."
    if hidden := [h.cell.quoted for h in table.used if h.positions[0] in grid.hidden_columns]:
        yield f"Warning: hidden, but read: {listing(hidden)} (--column)."
    marks = ((name, raw) for row, name in items for raw in grid.rows[row].values())
    texts = ((name, raw.strip().lower()) for name, raw in marks if isinstance(raw, str))
    if retired := [name.quoted for name, text in texts if text in known.RETIRED]:
        yield f"Warning: marked as retired, but read as items: {listing(retired)}."
    cells = [value.cell for value in values]
    if len(set(cells)) < len(cells):
        yield "The value of a merged cell holds for each item and column that it spans."


def stated_number(grids: Sequence[Grid], label: str) -> Iterator[tuple[Cell, float]]:
    """Each cell with this label, and the number in it, to its right or below it."""
    for grid in grids:
        rows = list(grid.rows)
        for row in dict.fromkeys(rows[:_ROWS_SEARCHED] + rows[-_ROWS_SEARCHED:]):
            cells = grid.cells(row, _COLUMNS_SEARCHED)
            for cell, right in zip(cells, [*cells[1:], None], strict=False):
                text = cell.text.replace("_", " ")
                if not (found := re.search(label, text, re.I)):
                    continue
                near = re.search(rf"{_NUMBER}[ a-z%]*$", text[: found.start()], re.I)
                near = near or re.match(rf"[^\d,;]*{_NUMBER}", text[found.end() :])
                for other in (right, grid.cell(row + 1, grid.origin(cell)[1])):
                    if not near and other and unit_beside(other) is not None:
                        written = other.text if other.value is None else f"{other.value:g}"
                        near = re.match(_NUMBER, written)
                if near:
                    yield cell, float(near[1].replace(",", "."))


def _working_time(table: Table, grids: Sequence[Grid]) -> Iterator[str]:
    for name, label in known.CALENDAR_LABELS.items():
        flag, used = f"--{name.replace('_', '-')}", getattr(table.reading.calendar, name)
        least, most = _RANGES[name]
        found = stated_number(grids, label)
        stated = {value: cell for cell, value in found if least <= value <= most}
        if stated and used not in stated:
            value, cell = next(iter(stated.items()))
            yield (
                f"Warning: cell {cell.quoted} gives {value:g}, but {used:g} was used: "
                f"set {flag} {value:g}."
            )


def _factors(table: Table) -> Iterator[str]:
    """Settings and unused columns that look as if they should have changed a number."""
    grid, priced = table.grid, any(" unit_cost " in source for source in table.sources)
    cells = [cell for cell, _ in stated_number([grid], known.MODIFIERS)]
    for heading in table.columns.unused(table.used + table.helping) if priced else ():
        texts = {grid.cell(row, heading.positions[0]).text for row in table.rows}
        if texts <= {"1", "100", "1000"} and texts != {"1"} and "%" not in heading.cell.text:
            yield (
                f"Warning: {heading.cell.quoted} may be what a price is for. If so, call it "
                "'Price unit'."
            )
    if cells:
        yield (
            f"Warning: not applied: {listing([cell.quoted for cell in cells])}. Rates are taken "
            "as net, and the day's length from --hours-per-day."
        )


def _units_in_titles(table: Table) -> Iterator[str]:
    """A title or a footnote such as "All figures in thousands" does not say of which columns."""
    grid, inside = table.grid, {*table.header_rows, *table.rows}
    assumed = any("* from " in source for source in table.sources)
    for row in [row for row in grid.rows if row not in inside][: 2 * _ROWS_SEARCHED]:
        for cell in grid.cells(row, _COLUMNS_SEARCHED):
            is_number = cell.value is not None or unit_beside(cell) == ""
            if is_number or re.search(known.ANY_CALENDAR_LABEL, cell.text, re.I):
                continue
            found = words(cell.text[:300])
            after = {word for before, word in pairwise(found) if before in ("in", "x", *known.PER)}
            # A unit may also fill a cell or its brackets.
            alone = words(cell.text[:300].rpartition("(")[2].rpartition(":")[2])
            after |= {*alone} if all(map(is_unit_word, alone)) else set()
            times = {known.TIMES.get(word) for word in after} | {known.EVERY.get(w) for w in found}
            scales = known.SCALES.keys() - {"k"}
            scaled = scales & {*found} or after & {"k", "1000", *known.CENTS}
            if scaled or (assumed and times - {None, "day"}):
                yield f"Warning: cell {cell.quoted} was not applied: --unit sets a unit."
