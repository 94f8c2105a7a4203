"""A table's numbers in the library's units: days, one currency, and each item's own measure."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from elspkit.base.checks import Floats, number
from elspkit.base.errors import ProblemError
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.answers import Answer, spelt
from elspkit.files.reader.columns import Column
from elspkit.files.reader.grid import Cell, listing
from elspkit.files.reader.headers import in_doubt
from elspkit.files.reader.numerals import SIXTIETHS, read_number, unit_beside
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.rows import is_blank
from elspkit.files.reader.table import Table
from elspkit.files.reader.unit_columns import item_measures, row_units
from elspkit.files.reader.units import Unit, quantity_ratio, read_unit, same_currency, words


class Value(NamedTuple):
    """A number with its time and scale converted, and the unit and the cell that it had."""

    amount: float
    unit: Unit
    cell: Cell


ByColumn = dict[Column, list[Value]]


def read_values(table: Table, columns: Sequence[Column]) -> ByColumn:
    """Each column's value for each item. A column that is asked about may be left out."""
    read: ByColumn = {}
    for column in columns:
        with table.questions.noting_errors():
            if column.unit is None and not _is_all_zero(table, column):
                _ask_for_unit(table, column)
                continue
            read[column] = _values(table, column)
            _require_whole_unit(table, column, read[column])
            table.sources.append(_source(column, read[column]))
    with table.questions.noting_errors():
        _require_one_currency(read)
    return read


def ask_about_unused_options(table: Table, columns: Sequence[Column]) -> None:
    """Each chosen column and each stated unit must have gone to a column that was read."""
    reading: ReadOptions = table.reading
    for option, given, applied in (
        ("columns", reading.columns, [column.field for column in columns if column.chosen]),
        ("units", reading.units, [column.field for column in columns if column.stated]),
    ):
        names = {name for each in applied for name in (each.name, each.twin)}
        for name, text in given.items():
            if text and name not in names and (option, name) != ("columns", "item"):
                table.questions.ask(
                    f"{spelt({option: {name: text}})} has no effect, since no such quantity is "
                    "read: leave it out"
                )


def in_one_measure(
    table: Table, read: ByColumn, given: Sequence[str] = ()
) -> tuple[dict[str, Floats], list[str]]:
    """The values by field, and the measure that each item is counted in: its first, or as given."""
    own = item_measures(table)
    amounts = {column: np.array([value.amount for value in read[column]]) for column in read}
    counted = [column for column in read if column.field.dimension.quantity]
    bases, converted = [], False
    for k, item in enumerate(table.names):
        measures = _measures({column: read[column][k] for column in counted}, own[k], item)
        base = (given[k] if given else "") or next(filter(None, measures.values()), "")
        for column, measure in measures.items():
            if (ratio := quantity_ratio(measure, base)) is None:
                _, unit, cell = read[column][k]
                same = unit._replace(quantity=base if base in known.QUANTITIES.values() else "unit")
                raise ProblemError(
                    f"{cell.address}: {column.field.name} is in {measure}, and another value is in "
                    f"{base}: convert it, or if they are the same set {column.offer(same)}"
                )
            amounts[column][k] *= ratio**column.field.dimension.quantity
            converted |= ratio != 1
        bases.append(base)
    if converted:
        table.notes.append(
            f"Quantities are converted to {' or '.join(dict.fromkeys(filter(None, bases)))}, as "
            "each item's demand is counted. Columns that name no measure are taken to be in that."
        )
    return {column.field.name: values for column, values in amounts.items()}, bases


def _measures(values: dict[Column, Value], own: str, item: Cell) -> dict[Column, str]:
    """What each of an item's values is counted in. `own` is from a column of units of measure."""
    stated = {
        column: ""
        if value.unit.quantity == "unit" and (own or column.field.dimension.quantity < 0)
        else value.unit.quantity
        for column, value in values.items()
    }
    other = next((each for each in stated.values() if quantity_ratio(each, own) != 1), "")
    for column in list(stated)[1:]:
        if other and not stated[column] and not (column.stated and values[column].unit.quantity):
            _, unit, cell = values[column]
            choices = column.offer(unit._replace(quantity=other), unit._replace(quantity="unit"))
            raise ProblemError(
                f"{cell.address}: item {item.text!r} has the unit {own}, and a column is in "
                f"{other}, so {column.field.name} may be in either: set {choices}"
            )
    return {column: measure or own for column, measure in stated.items()}


def _is_all_zero(table: Table, column: Column) -> bool:
    cells = (cell for row in table.rows for cell in table.cells(row, column))
    return all(read_number(cell, table.mark)[0] == 0 for cell in cells)


def _ask_for_unit(table: Table, column: Column) -> None:
    cell, field = column.heading.cell, column.field
    found = {word for word in words(cell.text) if len(word) > 1 or not word.isalpha()}
    answers = column.answers(*column.choices)
    kinds = (
        ("money", known.CURRENCIES.keys() - known.QUANTITIES.keys(), field.dimension.money),
        ("time", {*known.TIMES, *known.EVERY}, field.dimension.time),
        ("percent", known.PERCENT, not any(field.dimension[:2])),
    )
    question = f"cell {cell.quoted} leaves the unit of {field.name} in doubt"
    for kind, its_words, belongs in kinds:
        if found & its_words and not belongs:
            question = (
                f"cell {cell.quoted} has {kind} in its unit, and {field.name} has none, so "
                "convert the column and its header. Only if the header is wrong"
            )
            break
    if any(unit.span for unit in column.choices):
        question += " (use the hours of your own shift)"
    elif field.twin == "operation_hours" and (times := sorted(found & known.TIMES.keys())):
        answers.append({"units": {field.name: f"{known.TIMES[times[0]]}s per unit"}})
    table.questions.ask(question, answers)


def _require_whole_unit(table: Table, column: Column, values: list[Value]) -> None:
    """Ask if the header has words that are not understood, or nothing states a unit of time."""
    cell, field = column.heading.cell, column.field
    amounts = [value for value in values if value.amount and not np.isnan(value.amount)]
    if column.unread and amounts:
        table.questions.ask(
            f"cell {cell.quoted} has {listing([*map(repr, column.unread)])}, which we do not know. "
            "Give its whole unit, which if that changes nothing is the following",
            column.answers(column.unit or Unit()),
        )
    bare = next((value.unit for value in amounts if not value.unit.time), None)
    if bare is None or not field.dimension.time or field.name == "carrying_rate":
        return
    may_be_days = field.dimension.usual_time == "day"
    if may_be_days and (table.reading.in_days or table.columns.has_own_name(column)):
        table.assumes_days = True
        return
    times = (bare._replace(time=unit.time) for unit in in_doubt(field, "").choices)
    answers: list[Answer] = column.answers(*times)
    if may_be_days:
        answers.append({"in_days": True})
    table.questions.ask(f"cell {cell.quoted} states no unit of time", answers)


def _values(table: Table, column: Column) -> list[Value]:
    series = len(column.heading.positions) > 1
    rows = [table.cells(row, column) for row in table.rows]
    if series:
        rows = _without_empty_ends(table, rows)
    besides = {unit_beside(cell) for cells in rows for cell in cells} - {"", None}
    # A stated unit overrules what every cell shows, but not a difference between cells.
    overruled = column.stated and len(besides) == 1
    found = []
    for cells, item, unit in zip(rows, table.names, row_units(table, column), strict=True):
        if column.field.may_be_blank and is_blank(cells[0]):
            found.append(Value(np.nan, unit, cells[0]))
            continue
        filled = [cell for cell in cells if not (series and is_blank(cell))]
        parts = [_value(table, column, cell, item, unit, overruled) for cell in filled]
        if len({part.unit.quantity for part in parts} - {""}) > 1:
            raise ProblemError(f"{item.address}, item {item.text!r}: its periods differ in measure")
        found.append(parts[0]._replace(amount=sum(part.amount for part in parts) / len(cells)))
    return found


def _without_empty_ends(table: Table, rows: list[list[Cell]]) -> list[list[Cell]]:
    """Periods that are empty for every item at either end have no data. Other gaps are in doubt."""
    filled = [k for k, cells in enumerate(zip(*rows, strict=True)) if any(c.text for c in cells)]
    kept = [cells[filled[0] : filled[-1] + 1] for cells in rows]
    if left_out := len(rows[0]) - len(kept[0]):
        table.notes.append(f"Of the periods, {left_out} are empty for every item, and left out.")
    if gaps := [cell.name for cells in kept for cell in cells if not cell.text]:
        raise ProblemError(
            f"the periods in {listing(gaps, 8)} are empty, which may be no demand or no data: "
            "write 0, or the item's usual demand"
        )
    return kept


def _value(
    table: Table, column: Column, cell: Cell, item: Cell, header: Unit, overruled: bool
) -> Value:
    dimension, calendar = column.field.dimension, table.reading.calendar
    label = f"{cell.address}, item {item.text!r}: {column.field.name}"
    if column.field.in_series and not cell.text:
        raise ProblemError(f"{label} is missing: write 0 for an item that is not made")
    written, beside = read_number(cell, table.mark)
    if column.field.may_be_negative and isinstance(written, float) and written < 0:
        amount = -number(label, -written)
    else:
        amount = number(label, written, zero_allowed=True)
    if beside == SIXTIETHS:
        own: Unit | None = _clock(table, column, cell, header, label)
    elif header.clock and not beside and amount:
        choices = column.offer(Unit(time="hour"), Unit(time="minute"))
        raise ProblemError(
            f"{label} is {cell.text}, and no time such as 1:30: mend it, or set {choices}"
        )
    else:
        own = read_unit(beside, dimension) if words(beside) or not beside else None
    if own is None and not overruled:
        raise ProblemError(
            f"{label} is {cell.text!r}, with a unit that we do not know: {beside}. If that changes "
            f"nothing, and the whole column has it, set {column.offer(header)}"
        )
    own = own or Unit()
    if overruled:
        own = own._replace(
            currency=header.currency or own.currency, quantity=header.quantity or own.quantity
        )
    if own.currency and header.currency and not same_currency(own.currency, header.currency):
        raise ProblemError(
            f"{label} is in {own.currency}, and its header says {header.currency}: convert it, or "
            f"if only its format is wrong set {column.offer(header)}"
        )
    unit = own.with_defaults(header)
    if dimension.time:
        time = unit.time or dimension.usual_time
        table.times.add(time)
        table.note(calendar.note(time))
    return Value(amount * unit.size(dimension, calendar), unit, cell)


def _clock(table: Table, column: Column, cell: Cell, header: Unit, label: str) -> Unit:
    """1:30 is hours or minutes, as its header says. A spreadsheet writes hours as 01:30."""
    dimension, hours = column.field.dimension, Unit(time="hour", clock=True)
    if dimension.time <= 0:
        raise ProblemError(f"{label} is {cell.text!r}, which is not a number")
    if header.clock or header.time == "hour":
        return Unit(time=header.time, clock=True)
    if not header.time and not dimension.quantity and cell.text.index(":") > 1:
        table.note(f"Times such as 01:30 in {column.field.name} are read as h:mm.")
        return hours
    clocks = (header._replace(time=time, clock=True) for time in known.CLOCKS.values())
    raise ProblemError(
        f"{label} is {cell.text!r}, which is not a number of hours or of minutes until you say "
        f"which: set {column.offer(*clocks)}"
    )


def _require_one_currency(read: ByColumn) -> None:
    firsts: dict[str, tuple[Column, Value]] = {}
    for column, values in read.items():
        for value in values:
            firsts.setdefault(value.unit.currency, (column, value))
    firsts.pop("", None)
    for ours, theirs in combinations(firsts, 2):
        if not same_currency(ours, theirs):
            (home, first), (column, other) = firsts[ours], firsts[theirs]
            same = column.offer(other.unit._replace(currency=ours))
            remedy = "convert it"
            if column != home:
                remedy += f", or if they are the same set {same}"
            raise ProblemError(
                f"{other.cell.address}: {column.field.name} is in {theirs}, and "
                f"{first.cell.address} is in {ours}: {remedy}"
            )


def _source(column: Column, values: list[Value]) -> str:
    """Such as: Read setup_time in hours from G1 'Setup time (hours)'."""
    dimension, units = column.field.dimension, []
    stated = (value.unit for value in values if not np.isnan(value.amount))
    for unit in dict.fromkeys(each._replace(currency=each.currency.upper()) for each in stated):
        if dimension.time and not unit.time:
            unit = unit._replace(time=dimension.usual_time)
        if text := unit.spelt(dimension):
            units.append(text if text.startswith("per") else f"in {text}")
    where = column.heading.cell.quoted
    if column.heading.periods:
        where = f"the mean of {where}"
    shown = " or ".join(dict.fromkeys(units))
    return " ".join(filter(None, ["Read", column.field.name, shown, f"from {where}."]))
