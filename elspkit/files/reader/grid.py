"""Cells and grids: what a sheet or a text holds, before any of it is interpreted."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from elspkit.base.errors import ProblemError

MOST_BYTES, MOST_CELLS, MOST_COLUMNS = 50_000_000, 4_000_000, 16_384


class Cell(NamedTuple):
    """A workbook's numbers are in `value`, and `unit` is what their format shows, such as %."""

    row: int
    column: int
    text: str = ""
    value: float | None = None
    unit: str = ""
    unsaved_formula: bool = False

    @property
    def name(self) -> str:
        """As a spreadsheet names it: C5."""
        letters, column = "", self.column + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row + 1}"

    @property
    def address(self) -> str:
        return f"cell {self.name}"

    @property
    def quoted(self) -> str:
        """Its name and its text, cut short: C5 'Demand'."""
        return f"{self.name} {self.text if len(self.text) < 70 else self.text[:66] + '...'!r}"


@dataclass(frozen=True)
class Grid:
    """The filled cells by row and column, so that an empty range costs nothing.

    Every place of a merged range holds the range's first cell, with that cell's address. `cut` says
    that the file goes on beyond these cells, and `lengths` counts each line's cells in a text.
    `struck` has the addresses of the cells that are struck through.
    """

    rows: dict[int, dict[int, str | Cell]]
    sheet: str = ""
    delimiter: str = ""
    lengths: dict[int, int] = field(default_factory=dict)
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    struck: frozenset[tuple[int, int]] = frozenset()
    cut: bool = False
    transposed: bool = False

    def cell(self, row: int, column: int) -> Cell:
        raw = self.rows[row].get(column, "") if row in self.rows else ""
        if isinstance(raw, Cell):
            return raw
        text = re.sub(r"[\r\n\t]+", " ", raw).strip().strip("\u200b\ufeff")
        return Cell(column, row, text) if self.transposed else Cell(row, column, text)

    def cells(self, row: int, most: int = MOST_COLUMNS) -> list[Cell]:
        """A row's first filled cells from left to right, with a merged one once."""
        cells = (self.cell(row, column) for column in sorted(self.rows.get(row, ()))[:most])
        return list(dict.fromkeys(cell for cell in cells if cell.text))

    def origin(self, cell: Cell) -> tuple[int, int]:
        """The row and the column of this grid in which a cell, merged or not, begins."""
        return (cell.column, cell.row) if self.transposed else (cell.row, cell.column)

    def flipped(self) -> "Grid":
        """Rows for columns. Cells keep their addresses."""
        columns: dict[int, dict[int, str | Cell]] = {}
        for row, cells in self.rows.items():
            for column, raw in cells.items():
                columns.setdefault(column, {})[row] = raw
        return replace(
            self,
            rows=dict(sorted(columns.items())),
            lengths={},
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
            transposed=True,
        )


def require_few_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise ProblemError(f"it has more than the limit of {MOST_CELLS:,} cells")


def is_too_long(rows: int, cells: int, most_rows: int) -> bool:
    """Wide rows are slow to read, so only half as many of them are."""
    return rows > (most_rows if cells < MOST_CELLS // 8 else most_rows // 2)


def listing(parts: list[str], most: int = 20) -> str:
    """The first few, and how many more there are."""
    more = f" and {len(parts) - most:,} more" if len(parts) > most else ""
    return ", ".join(parts[:most]) + more
