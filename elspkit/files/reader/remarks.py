"""Ask about what a file says around its table, where that may change a number."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.columns import Column
from elspkit.files.reader.grid import Cell, Grid
from elspkit.files.reader.headings import Heading
from elspkit.files.reader.numerals import unit_beside
from elspkit.files.reader.table import Table
from elspkit.files.reader.units import Calendar, Unit, is_unit_word, translated, words

_ROWS_SEARCHED, _COLUMNS_SEARCHED = 60, 50
_NUMBER = r"(?<![\w.,])(\d{1,3}(?:[.,]\d+)?)(?![\d.,]\d|\d)"
_RANGES = {"hours_per_day": (1, 24), "days_per_week": (1, 7), "days_per_year": (100, 366)}
_WITHOUT_EFFECT = {"", "-", "0", "1", "100", "0%", "100%"}


def ask_about_remarks(table: Table, grids: Sequence[Grid], used: Sequence[Column]) -> None:
    """Within a range, the grid has nothing but the table."""
    _ask_about_unused_columns(table, used)
    sheets = [grid for grid in grids if grid.sheet and not grid.hidden]
    if table.reading.range or not sheets:
        sheets = [table.grid]
    _ask_about_working_time(table, sheets)
    for cell, _ in stated_number([table.grid], known.FACTORS):
        if table.is_outside(cell):
            _ask_about_factor(table, cell)
    _ask_about_titles(table, used)
    for column in used:
        rivals = table.columns.fitting(column.field.name)
        is_hidden = column.heading.positions[0] in table.grid.hidden_columns
        if is_hidden and len(rivals) > 1 and not column.chosen:
            table.questions.ask(
                f"the column of cell {column.heading.cell.quoted} is hidden, and another fits too",
                [table.columns.choosing(column.field.name, rival) for rival in rivals],
            )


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


def _ask_about_working_time(table: Table, grids: Sequence[Grid]) -> None:
    """An option that is not the default is the user's answer."""
    for name, label in known.CALENDAR_LABELS.items():
        used, (least, most) = getattr(table.reading.calendar, name), _RANGES[name]
        found = stated_number(grids, label)
        stated = {value: cell for cell, value in found if least <= value <= most}
        if stated and used not in stated and used == getattr(Calendar, name):
            value, cell = next(iter(stated.items()))
            row, column = table.grid.origin(cell)
            if row in table.header_rows and table.grid.cell(row, column) == cell:
                table.doubtful_columns.append(column)
            table.questions.ask(
                f"cell {cell.quoted} gives {value:g} {name.replace('_', ' ')}, and the default "
                f"is {used:g}",
                [{name: value}, table.as_range()],
            )


def _ask_about_unused_columns(table: Table, used: Sequence[Column]) -> None:
    """Factors such as an OEE, and what may be the quantity that a price is for."""
    price = next((column for column in used if column.field.name == "unit_cost"), None)
    texts: dict[Heading, set[str]] = {}
    for heading in table.columns.unused(table.used + table.helping):
        texts[heading] = {table.grid.cell(row, heading.positions[0]).text for row in table.rows}
    factors = [
        heading
        for heading in texts
        if (_has(heading, known.FACTORS) and texts[heading] - _WITHOUT_EFFECT)
        or (_has(heading, known.ANY_CALENDAR_LABEL) and len(texts[heading]) > 1)
    ]
    lots = [
        heading
        for heading in texts
        if {"1"} != texts[heading] <= {"1", "100", "1000"}
        and known.NO_PRICE_UNITS.isdisjoint(words(heading.cell.text))
        and price
        and not price.stated
    ]
    table.doubtful_columns += [heading.positions[0] for heading in factors + lots]
    for heading in factors:
        _ask_about_factor(table, heading.cell)
    for heading in lots:
        answers = [table.as_range()]
        if price and len(texts[heading]) == 1:
            unit = (price.unit or Unit())._replace(lot=float(min(texts[heading])))
            answers = [*price.answers(unit), *answers]
        table.questions.ask(
            f"cell {heading.cell.quoted} may head the quantity that a price is for. If it does, "
            "call it 'Price unit'",
            answers,
        )


def _has(heading: Heading, pattern: str) -> bool:
    return bool(re.search(pattern, heading.cell.text.replace("_", " "), re.I))


def _ask_about_factor(table: Table, cell: Cell) -> None:
    if "shift" not in cell.text.lower():
        remedy = "Give the rates and demands net of it, and then leave it out"
    elif table.reading.calendar.hours_per_day == Calendar.hours_per_day:
        remedy = "Set the hours per day of all shifts, or else leave it out"
    else:
        return
    table.questions.ask(f"cell {cell.quoted} may change the rates. {remedy}", [table.as_range()])


def _ask_about_titles(table: Table, used: Sequence[Column]) -> None:
    """A title or a footnote such as "All figures in thousands" does not say of which columns."""
    is_scaled = any(column.stated and column.unit and column.unit.scale for column in used)
    grid, inside = table.grid, {*table.header_rows, *table.rows, *table.doubtful_rows}
    for row in [row for row in grid.rows if row not in inside][: 2 * _ROWS_SEARCHED]:
        for cell in grid.cells(row, _COLUMNS_SEARCHED):
            is_number = cell.value is not None or unit_beside(cell) == ""
            if is_number or re.search(known.ANY_CALENDAR_LABEL, cell.text, re.I):
                continue
            if re.search(known.SHIFTS_IN_WORDS, cell.text, re.I):
                _ask_about_factor(table, cell)
            has_scale, times = _units_in(cell.text[:300], table.assumes_days)
            if (has_scale and not is_scaled) or times - table.times:
                table.questions.ask(
                    f"cell {cell.quoted} may state a unit, but not of which columns. Write it in "
                    "their headers, and then leave it out",
                    [table.as_range()],
                )


def _units_in(text: str, hints_count: bool) -> tuple[bool, set[str]]:
    """Whether it states a scale, and the units of time that it states.

    A hint such as "Weekly plan" or "Hours" matters only if a column states no unit of time.
    """
    found = translated(words(text))
    units = {word for before, word in pairwise(found) if before in ("in", "x", *known.PER)}
    # A unit may also fill a cell or its brackets.
    alone = words(text.rpartition("(")[2].rpartition(":")[2])
    times = {known.TIMES[word] for word in units if word in known.TIMES}
    if all(map(is_unit_word, alone)):
        units.update(alone)
    if hints_count:
        times |= {known.TIMES[word] for word in units if word in known.TIMES}
        times |= {known.EVERY[word] for word in found if word in known.EVERY}
    scales = known.SCALES.keys() - {"k"} | known.UNREAD_SCALES
    return bool(scales & {*found} or units & {"k", "100", "1000", *known.CENTS}), times
