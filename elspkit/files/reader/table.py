"""A table as far as it has been read, which each step of the reader takes further."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from elspkit._checks import MOST_ITEMS
from elspkit.errors import ProblemError
from elspkit.files.reader.columns import Column, Columns
from elspkit.files.reader.fields import Field
from elspkit.files.reader.grid import Cell, Grid
from elspkit.files.reader.headings import Heading
from elspkit.files.reader.layout import find_layout
from elspkit.files.reader.reading import Reading


@dataclass
class Table:
    """`rows` are the items' rows, with their `names`. `used` are the headings of names and values.

    `helping` are those of units. `sources` says which column gave each quantity, and `notes` what
    else was assumed.
    """

    grid: Grid
    header_rows: list[int]
    columns: Columns
    reading: Reading
    mark: str = "."
    rows: list[int] = field(default_factory=list)
    names: list[Cell] = field(default_factory=list)
    used: list[Heading] = field(default_factory=list)
    helping: list[Heading] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def cells(self, row: int, column: Column) -> list[Cell]:
        """A row's one cell in this column, or its cell in each column of a series."""
        return [self.grid.cell(row, position) for position in column.heading.positions]

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def report(self) -> tuple[str, ...]:
        """All notes, with the warnings last."""
        unused = self.columns.listed(self.used + self.helping)
        notes = [*self.sources, *self.notes, f"Not used: {unused}." * bool(unused)]
        notes.sort(key=lambda note: note.startswith("Warning"))
        return tuple(dict.fromkeys(filter(None, notes)))


def find_table(grids: Sequence[Grid], fields: Sequence[Field], reading: Reading) -> Table:
    layout = find_layout(grids, fields, reading)
    grid = layout.grid
    if grid.cut:
        raise ProblemError(f"it has too many items or rows: the limit is {MOST_ITEMS:,} items")
    table = Table(grid, layout.rows, Columns(layout.headings, fields, reading), reading)
    table.notes += grid.notes
    if len(grids) > 1 and grid.sheet:
        sheet = f"{'hidden ' * grid.hidden}sheet {grid.sheet!r}"
        table.notes.append(f"The data are from the {sheet} ({reading.sheet_flag}).")
    return table
