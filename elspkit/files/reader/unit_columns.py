"""Columns that give another column's unit row by row, such as UoM, Currency or Price unit."""

import re

from elspkit.base.errors import ProblemError
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.columns import Column
from elspkit.files.reader.headers import LAST_RESORT, meanings
from elspkit.files.reader.headings import Heading
from elspkit.files.reader.table import Table
from elspkit.files.reader.units import Dimension, Unit, read_unit

_QUANTITY = Dimension(0, 1, 0)


def row_units(table: Table, column: Column) -> list[Unit]:
    """For each item, the header's unit together with what other columns say of it."""
    name, units = column.field.name, [column.unit or Unit()] * len(table.rows)
    for heading in table.columns.unused(table.used):
        cells = [table.grid.cell(row, heading.positions[0]) for row in table.rows]
        if not _gives_unit(heading, column, [cell.text for cell in cells]):
            continue
        for k, cell in enumerate(cells):
            stated = _unit(cell.text, column)
            if stated is not None and column.stated:
                units[k] = units[k].with_defaults(stated)
            elif stated is not None and (both := units[k].joined(stated)):
                units[k] = both
            elif not column.stated:
                unknown = stated is None
                fault = "is no unit that we know for" if unknown else "contradicts the header of"
                raise ProblemError(
                    f"cell {cell.quoted} {fault} {name}: mend it, or if the header is right set "
                    f"{column.offer(units[k])}"
                )
        table.notes.append(f"The unit of {name} is read row by row from {heading.cell.quoted}.")
        table.helping.append(heading)
    return units


def item_measures(table: Table) -> list[str]:
    """What each item is counted in, where a column says so. An unknown measure stays as typed."""
    for heading in table.columns.unused(table.used + table.helping):
        if heading.called in known.MEASURE_HEADERS:
            texts = [table.grid.cell(row, heading.positions[0]).text for row in table.rows]
            units = [read_unit(text, _QUANTITY) for text in texts]
            if any(unit and unit.quantity for unit in units):
                table.notes.append(f"Each item is counted as {heading.cell.quoted} says.")
                table.helping.append(heading)
                return [
                    unit.quantity if unit and not unit.scale else text
                    for text, unit in zip(texts, units, strict=True)
                ]
    return [""] * len(table.rows)


def _gives_unit(heading: Heading, column: Column, texts: list[str]) -> bool:
    called, field = heading.called, column.field
    *name, ending = called.split() or [""]
    if called in known.CURRENCY_HEADERS:
        return bool(field.dimension.money) and all(_unit(t, column) is not None for t in set(texts))
    named = meanings(" ".join(name), (field,)) if ending in known.UNIT_ENDINGS else []
    if any(meaning.fit < LAST_RESORT for meaning in named):
        return True
    units = [unit for text in set(texts) if (unit := _unit(text, column)) not in (None, Unit())]
    if called in known.phrases(field.unit_columns):
        return bool(units)
    # A bare "Unit" belongs to the column on its left. After the demand, it may be the item's own.
    beside = heading.positions[0] == column.heading.positions[-1] + 1
    telling = field.dimension.quantity <= 0 or any(unit and unit.time for unit in units)
    return beside and bool(units) and telling and called in (*known.MEASURE_HEADERS, "per")


def _unit(text: str, column: Column) -> Unit | None:
    """The 100 or 100 kg of a price unit is what the price is for."""
    dimension = column.field.dimension
    count = re.fullmatch(r"([1-9][0-9]{0,6})(?:[.,]0{1,2})?", text)
    if dimension.quantity < 0 and count:
        return Unit(lot=float(count[1]))
    divides = dimension.quantity < 0 and text[:1].isdigit()
    return read_unit(f"per {text}" if divides else text, dimension)
