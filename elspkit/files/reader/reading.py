"""What a user has said about how to read their files."""

import re
import shlex
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from elspkit.files.reader.grid import MOST_CELLS, Grid
from elspkit.files.reader.opening import read_grids
from elspkit.files.reader.units import Calendar

_OWN_SHEET = "--sheet"


@dataclass(frozen=True)
class Reading:
    """How to read a file: the options of `elspkit.load`.

    `sheet_flag` is the flag that sets `sheet` for this file. This class is unrelated to
    `elspkit.simulation.Reading`, which is an interpretation of the papers' simulator.
    """

    calendar: Calendar = field(default_factory=Calendar)
    carrying_rate: float | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    groups: Any = ()
    sheet_flag: str = _OWN_SHEET

    def grids(self, path: Path, most_rows: int = MOST_CELLS) -> list[Grid]:
        """A file beside the instance may be in UTF-8, whatever the instance's encoding is."""
        beside = self.sheet_flag != _OWN_SHEET
        return read_grids(path, self.encoding, unless_utf8=beside, most_rows=most_rows)

    def beside(self, sheet_flag: str, sheet: str | None, names: Collection[str]) -> "Reading":
        """The same options for another file, which has the columns of these names."""
        return replace(
            self,
            sheet=sheet,
            sheet_flag=sheet_flag,
            columns={name: text for name, text in self.columns.items() if name in names},
            units={name: text for name, text in self.units.items() if name in names},
        )


def advice(flag: str, values: Iterable[str]) -> str:
    """Options to choose from, each as it would be typed: --unit demand_rate="per week"."""

    def typed(value: str) -> str:
        name = found[0] if (found := re.match(r"\w+=", value)) else ""
        rest = value.removeprefix(name)
        quoted = shlex.quote(rest)
        # Double quotes work on Windows too, but a shell expands some signs within them.
        return name + (quoted if quoted == rest or set(rest) & set('"$`\\!') else f'"{rest}"')

    return " or ".join(f"{flag} {typed(value)}" for value in dict.fromkeys(values))
