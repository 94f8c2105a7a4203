"""A method's options as people type them, with values from columns, sheets and other files."""

import csv
import json
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from elspkit.base.checks import per_item
from elspkit.base.errors import ProblemError
from elspkit.base.writing import protect
from elspkit.cli._shared import MAY_BE_ONE_NUMBER
from elspkit.files.instance import MOST_ROWS, read_items
from elspkit.files.matrix import MATRICES, read_matrix
from elspkit.files.reader.fields import Field
from elspkit.files.reader.grid import listing
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.units import Dimension, quantity_ratio, read_unit
from elspkit.model.groups import Group, as_groups
from elspkit.model.problem import Problem
from elspkit.variants.catalogue import variants

_RATIO = Dimension(0, 0, 0)
_ANSWERS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_HOW_TO_TYPE = "write a number with a decimal point and no separators, and a list as in '1, 500'"


@dataclass
class OptionReader:
    """Reads options for a problem that came from `path`, or from a dataset if that is None.

    `notes` tell how typed values, and other sheets and files, were read.
    """

    problem: Problem
    path: Path | None
    reading: ReadOptions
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
            if value == text:
                return self._column(name, text) if name in _units() else text
            return self._numbers(name, text, value)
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

    def _numbers(self, name: str, text: str, value: Any) -> Any:
        """Typed numbers in the library's unit, with a note of how they were read."""
        if name == "hours" and isinstance(value, dict):
            raise ProblemError(
                "a colon gives no range and no time: list the hours, as in 8,12.5,16"
            )
        if name != "hours" and isinstance(value, list) and MAY_BE_ONE_NUMBER.fullmatch(text):
            raise ProblemError(f"it may be a list or one number: {_HOW_TO_TYPE}")
        how = ""
        unit = self.reading.units.get(name)
        if unit and _units().get(name) == "own" and read_unit(unit, _RATIO) is None:
            raise ProblemError(f"--unit {name} has no effect, since it is taken as written")
        if unit and name in _units():
            value, how = self._converted(name, value), ", converted to days and units"
        if name in _units() or isinstance(value, list | dict):
            self.notes.append(f"Read {name} as {self._shown(name, value)}{how}.")
        return value

    def _converted(self, name: str, value: Any) -> list[float]:
        text, dimension = self.reading.units[name], _dimension(name)
        if (unit := read_unit(text, dimension)) is None:
            raise ProblemError(f"--unit {name}: {text!r} is no unit that we know for it")
        items, calendar = self.problem.items, self.reading.calendar
        amounts = per_item(name, value, items, zero_allowed=True) * unit.size(dimension, calendar)
        for k, item in enumerate(items):
            measure = self.problem.measures.get(item, "")
            ratio = 1 if unit.quantity == "unit" else quantity_ratio(unit.quantity, measure)
            if ratio is None:
                raise ProblemError(
                    f"item {item!r} is counted in {measure}, and not {unit.quantity}"
                )
            amounts[k] *= ratio**dimension.quantity
        self.notes.append(calendar.note(unit.time or "day"))
        return amounts.tolist()

    def _shown(self, name: str, value: Any) -> str:
        if isinstance(value, list) and name in _units() and len(value) == len(self.problem):
            if len(set(value)) == 1:
                return self._shown(name, value[0])
            value = dict(zip(self.problem.items, value, strict=True))
        if isinstance(value, dict):
            return listing([f"{each:g} for {key!r}" for key, each in value.items()], 10)
        if isinstance(value, list):
            return f"the list {listing([f'{each:g}' for each in value], 10)}"
        return f"{value:g} for every item"

    def _column(self, name: str, header: str) -> dict[str, float]:
        if self.path is None:
            raise ProblemError("it is not a number, and a named dataset has no such column")
        # All columns so far are read again, so that the notes tell of them all.
        self._headers[name] = header
        units = {k: "" for k, unit in _units().items() if unit == "own"} | dict(self.reading.units)
        reading = replace(
            self.reading,
            columns={**self.reading.columns, **self._headers},
            units={k: unit for k, unit in units.items() if k in self._headers or not is_option(k)},
        )
        more = [Field(key, _dimension(key)) for key in self._headers]
        table, values, _ = read_items(reading.grids(self.path, MOST_ROWS), reading, more)
        if name not in values:
            raise ProblemError("it is neither a number nor a column")
        self.problem = self.problem.replace(notes=table.report())
        return dict(zip(self.problem.items, values[name], strict=True))

    def _matrix(self, name: str, text: str) -> Any:
        path, sheet = self.locate(text)
        reading = self.reading.beside("--option", sheet, [name])
        grids = [grid for grid in reading.grids(path, MOST_ROWS) if sheet in (None, grid.sheet)]
        title = "" if sheet else path.stem
        matrix, notes = read_matrix(grids, name, self.problem.items, reading, title)
        self.notes += notes
        return matrix


def _units() -> dict[str, str]:
    """The unit of every option that has a value per item."""
    return {name: unit for each in variants().values() for name, unit in each.units.items()}


def _dimension(option: str) -> Dimension:
    above, *below = _units()[option].split("/")
    money, units, days = ((above == word) - below.count(word) for word in ("money", "unit", "day"))
    return Dimension(money, units, days)


def is_option(name: str) -> bool:
    """Whether a unit can be stated for an option of this name."""
    return name in _units() or name in MATRICES


def listed(text: str) -> list[str]:
    """The parts between commas. A part that has a comma itself stands in double quotes."""
    rows = csv.reader([text.replace("\n", " ")], skipinitialspace=True)
    return [part.strip() for part in next(rows, [])]


def typed_groups(texts: list[str] | None) -> tuple[Group, ...]:
    """Each text is a group, as in 2+3 or 2+3:setup_cost=0.6:rate=0.8/0.45, or a JSON file."""
    groups: list[Group] = []
    for text in texts or ():
        name, *settings = re.split(r":(?=\w+=)", text)
        stated = (setting.split("=", 1) for setting in settings)
        shares = {share: value.split("/") if "/" in value else value for share, value in stated}
        if text.lower().endswith(".json"):
            protect(text)
        try:
            saved = text.lower().endswith(".json") and json.loads(Path(text).read_bytes())
        except (OSError, ValueError) as error:
            raise ProblemError(f"{text} cannot be read as JSON: {error}") from None
        groups += as_groups({name: shares} if saved is False else saved)
    return as_groups(groups)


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
