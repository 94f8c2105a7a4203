"""A method's options as people type them, with values from columns, sheets and other files."""

import csv
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from elspkit.errors import ProblemError
from elspkit.files.instance import MOST_ROWS, read_items
from elspkit.files.matrix import MATRICES, read_matrix
from elspkit.files.reader.fields import Field
from elspkit.files.reader.reading import Reading
from elspkit.files.reader.units import Dimension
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
# These count space and material in measures of the user's own, such as m3, so no unit applies.
_AS_WRITTEN = ("space", "usage")
_ANSWERS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass
class OptionReader:
    """Reads options for a problem that came from `path`, or from a dataset if that is None.

    `notes` tell how other sheets and files were read.
    """

    problem: Problem
    path: Path | None
    reading: Reading
    _headers: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def noted_problem(self) -> Problem:
        """The problem, with notes on how the options were read too."""
        notes = dict.fromkeys(filter(None, [*self.problem.notes, *self.notes]))
        return self.problem.replace(notes=notes)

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
        grids = self.reading.grids(self.path, most_rows=0) if self.path else []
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
        # All columns so far are read again, so that the notes tell of them all.
        self._headers[name] = header
        units = dict.fromkeys(_AS_WRITTEN, "") | dict(self.reading.units)
        reading = replace(
            self.reading,
            columns={**self.reading.columns, **self._headers},
            units={k: unit for k, unit in units.items() if k in self._headers or not is_option(k)},
        )
        more = [Field(key, PER_ITEM[key]) for key in self._headers]
        table, values, _ = read_items(reading.grids(self.path, MOST_ROWS), reading, more)
        if name not in values:
            raise ProblemError("it is neither a number nor a column")
        self.problem = self.problem.replace(notes=table.report())
        return dict(zip(self.problem.items, values[name], strict=True))

    def _matrix(self, name: str, text: str) -> Any:
        path, sheet = self.locate(text)
        reading = self.reading.beside("--option", sheet, [name])
        grids = [grid for grid in reading.grids(path, MOST_ROWS) if sheet in (None, grid.sheet)]
        matrix, notes = read_matrix(
            grids, name, self.problem.items, reading, path.stem * (not sheet)
        )
        self.notes += notes
        return matrix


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
