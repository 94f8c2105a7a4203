"""What a user has said about how to read their files."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from elspkit.files.reader.grid import MOST_CELLS, Grid
from elspkit.files.reader.opening import read_grids
from elspkit.files.reader.units import Calendar


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file: the options of `elspkit.load`.

    `sheet_option` is the option that sets `sheet` for this file.
    """

    calendar: Calendar = field(default_factory=Calendar)
    carrying_rate: float | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    groups: Any = ()
    range: str | None = None
    in_days: bool = False
    sheet_option: str = "sheet"

    def grids(self, path: Path, most_rows: int = MOST_CELLS) -> list[Grid]:
        return read_grids(path, self.encoding, most_rows)

    def beside(self, sheet_option: str, sheet: str | None, names: Collection[str]) -> "ReadOptions":
        """The same options for another file, which has the columns of these names."""
        return replace(
            self,
            sheet=sheet,
            sheet_option=sheet_option.removeprefix("--"),
            range=None,
            columns={name: text for name, text in self.columns.items() if name in names},
            units={name: text for name, text in self.units.items() if name in names},
        )
