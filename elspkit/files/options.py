"""A method's options as people type them, with values from columns, sheets and other files."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from elspkit._checks import number
from elspkit.errors import ProblemError
from elspkit.files.grid import Grid, read_grids
from elspkit.files.headers import Field
from elspkit.files.instance import _FIELDS, _assumed_units, _in_one_quantity_and_currency
from elspkit.files.numerals import decimal_mark, read_number
from elspkit.files.table import find_table
from elspkit.files.units import Calendar, Dimension, Unit, parse_unit, words
from elspkit.files.writing import protect
from elspkit.problem import Problem

_MONEY, _RATIO = Dimension(1, 0, 0), Dimension(0, 0, 0)
PER_ITEM = {
    **dict.fromkeys(["backorder_cost", "material_holding_cost"], Dimension(1, -1, -1)),
    **dict.fromkeys(["shortage_cost", "rework_cost", "material_price"], Dimension(1, -1, 0)),
    **dict.fromkeys(["opening_stock", "closing_stock"], Dimension(0, 1, 0)),
    **dict.fromkeys(["setup_investment", "quality_investment"], Dimension(1, 0, -1)),
    **dict.fromkeys(["setup_exponent", "quality_exponent", "shares", "space", "usage"], _RATIO),
    "defect_drift": Dimension(0, -1, 0),
    "decay_rate": Dimension(0, 0, -1),
    "order_cost": _MONEY,
}
MATRICES = {"changeover_time": Dimension(0, 0, 1), "changeover_cost": _MONEY}
# These count space and material in measures of the user's own, such as m3, so no unit applies.
_AS_WRITTEN = ("space", "usage")
_UNIT_IN_TITLE = re.compile(r"[a-z]+s|min|thousand|million")
_ANSWERS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass
class OptionReader:
    """Reads options for a problem that came from `path`, or from a dataset if that is None.

    The other fields are the arguments of `elspkit.load`. `notes` collects what was assumed.
    """

    problem: Problem
    path: Path | None
    calendar: Calendar
    decimal: str | None
    encoding: str | None
    sheet: str | None
    columns: Mapping[str, str]
    units: Mapping[str, str]
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.notes += self.problem.notes

    def read(self, name: str, text: str, default: Any) -> Any:
        """The value of one option. The method checks it, so unknown text is passed on as it is."""
        try:
            if isinstance(default, bool):
                return _ANSWERS.get(text.lower(), text)
            if name == "sequence":
                return listed(text)
            if name in MATRICES:
                return self._matrix(name, text)
            value = typed(text)
            return self._column(name, text) if name in PER_ITEM and value == text else value
        except ProblemError as error:
            raise ProblemError(f"--option {name}={text}: {error}") from None

    def locate(self, text: str) -> tuple[Path, str | None]:
        """The file and the sheet that a value names: a sheet of the instance, or another file."""
        grids = read_grids(self.path, self.encoding) if self.path else []
        sheets = [grid.sheet for grid in grids if grid.sheet]
        if self.path and text in sheets:
            return self.path, text
        if not text or not Path(text).is_file():
            known = f" ({', '.join(sheets)})" if sheets else ""
            raise ProblemError(f"{text!r} is neither a file nor a sheet of the instance{known}")
        protect(text)
        return Path(text), None

    def _column(self, name: str, header: str) -> dict[str, float]:
        if self.path is None:
            raise ProblemError("it is not a number, and a named dataset has no such column")
        dimension, units = PER_ITEM[name], dict(self.units)
        if name in _AS_WRITTEN:
            units.setdefault(name, "")
        table = find_table(
            read_grids(self.path, self.encoding),
            (*_FIELDS, Field(name, dimension, _without_unit(header, dimension))),
            sheet=self.sheet,
            columns={**self.columns, name: header},
            units={key: unit for key, unit in units.items() if key == name or not is_option(key)},
        )
        if (column := table.column(name)) is None:
            spare = ", ".join(repr(cell.text) for cell in table.ignored) or "none"
            raise ProblemError(f"it is neither a number nor a column. Unused columns: {spare}")
        # Rows such as a total are in the table, and not in the problem.
        items = set(self.problem.items)
        kept = [k for k, item in enumerate(table.names) if item.text in items]
        table = replace(
            table,
            rows=[table.rows[k] for k in kept],
            names=[table.names[k] for k in kept],
            notes=[],
        )
        # Demand sets each item's unit of quantity, and the setup cost sets the currency.
        if (demand := table.column("demand_rate")) is None:
            raise ProblemError("that column is the demand")
        used = [each for each in (demand, table.column("setup_cost"), column) if each]
        read = table.numbers(used, self.decimal, self.calendar)
        values = _in_one_quantity_and_currency(table, used, read)[name]
        self._mark_as_used(header)
        self.notes += [_assumed_units([column], read)] * bool(dimension.time) + table.notes
        return {item.text: value for item, value in zip(table.names, values, strict=True)}

    def _mark_as_used(self, header: str) -> None:
        for place, note in enumerate(self.notes):
            if note.startswith("Not used: "):
                headers = note.removeprefix("Not used: ").removesuffix(".").split(", ")
                rest = [
                    h for h in headers if words(header) not in (words(h), words(h.split("(")[0]))
                ]
                self.notes[place] = f"Not used: {', '.join(rest)}." if rest else ""

    def _matrix(self, name: str, text: str) -> pd.DataFrame:
        path, sheet = self.locate(text)
        grids = [grid for grid in read_grids(path, self.encoding) if sheet in (None, grid.sheet)]
        found = [(grid, *at) for grid in grids if (at := _find_matrix(grid, self.problem.items))]
        if not found:
            raise ProblemError(
                "it has no matrix with every item's name once above the columns and once to the "
                "left of the rows"
            )
        if len({grid.sheet for grid, *_ in found}) > 1:
            raise ProblemError("several of its sheets have such a matrix: keep one in a file")
        grid, corner, rows, columns = found[0]
        unit = self._matrix_unit(name, [*corner, sheet or grid.sheet, path.stem * (not sheet)])
        cells = {(a, b): grid.cell(rows[a], columns[b]) for a in rows for b in columns if a != b}
        mark = decimal_mark(cells.values(), self.decimal, grid.delimiter)
        matrix, dimension = pd.DataFrame(0.0, list(rows), list(columns)), MATRICES[name]
        for (before, after), cell in cells.items():
            value, beside = read_number(cell, mark)
            if (own := parse_unit(words(beside), dimension)) is None:
                raise ProblemError(f"{cell.address} has a unit that we do not know: {beside}")
            own = own.with_defaults(unit)
            size = own.scale * self.calendar.days(own.time or "day") ** dimension.time
            label = f"{cell.address}, from item {before!r} to item {after!r},"
            matrix.at[before, after] = size * number(label, value, zero_allowed=True)
            if dimension.time:
                times = f"{own.time}s" if own.time else "days (not stated, so assumed: --unit)"
                self.notes += [f"Read {name} in {times}.", self.calendar.note(own.time or "day")]
        return matrix

    def _matrix_unit(self, name: str, titles: list[str]) -> Unit:
        """As `--unit` says; or else as the first title says that has a unit among its words."""
        dimension = MATRICES[name]
        if name in self.units:
            if (unit := parse_unit(words(self.units[name]), dimension)) is None:
                raise ProblemError(f"--unit {name}={self.units[name]}: we do not know that unit")
            return unit
        for title in titles:
            # Outside brackets, "Line D 100", "Week 12" and "second line" state no unit.
            bracketed = words(title.partition("(")[2])
            stated = [w for w in words(title) if w in bracketed or _UNIT_IN_TITLE.fullmatch(w)]
            if known := [w for w in stated if parse_unit([w], dimension) not in (None, Unit())]:
                if (unit := parse_unit(known, dimension)) is None:
                    raise ProblemError(f"{title!r} names two units: set --unit {name}=UNIT")
                return unit
        return Unit()


def is_option(name: str) -> bool:
    """Whether a unit can be stated for an option of this name."""
    return name in PER_ITEM or name in MATRICES


def listed(text: str) -> list[str]:
    """The parts between commas. A part that has a comma itself stands in double quotes."""
    return [
        part.strip()
        for part in next(csv.reader([text.replace("\n", " ")], skipinitialspace=True), [])
    ]


def typed(text: str) -> Any:
    """A number, a list `1,2`, or a mapping `a:1,b:2`; or else the text itself."""
    parts = [part.rpartition(":") for part in listed(text)]
    try:
        values = [int(v) if v.strip().lstrip("+-").isdecimal() else float(v) for *_, v in parts]
    except ValueError:
        return text
    if names := [name.strip() for name, colon, _ in parts if colon]:
        if len(set(names)) < len(parts):
            raise ProblemError("give each value a name of its own, as in a:1,b:2")
        return dict(zip(names, values, strict=True))
    return values[0] if len(values) == 1 else values or text


def _without_unit(header: str, dimension: Dimension) -> str:
    """What a header calls its column: "late cost" in "Annual late cost per unit ($)"."""
    called = words(header.split("(")[0].split("[")[0])
    ratio = next((k for k, word in enumerate(called) if word in ("per", "/")), len(called))
    own = [k for k, word in enumerate(called[:ratio]) if parse_unit([word], dimension) is None]
    return " ".join(called[own[0] : own[-1] + 1] if own else called[:1])


def _find_matrix(
    grid: Grid, items: tuple[str, ...]
) -> tuple[list[str], dict[str, int], dict[str, int]] | None:
    """The corner's text and the titles above it, and each item's row and column."""

    def places(texts: list[str]) -> dict[str, int] | None:
        once = all(texts.count(item) == 1 for item in items)
        return {item: texts.index(item) for item in items} if once else None

    for top, cells in enumerate(grid.rows):
        if columns := places([grid.cell(top, k).text for k in range(len(cells))]):
            for left in reversed(range(min(columns.values()))):
                texts = [grid.cell(k, left).text * (k > top) for k in range(len(grid.rows))]
                if rows := places(texts):
                    titles = [grid.cell(k, j).text for k in range(top + 1) for j in range(left + 1)]
                    return titles[::-1], rows, columns
    return None
