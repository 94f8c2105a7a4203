"""A table as far as it has been read, which each step of the reader takes further."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from elspkit.base.checks import MOST_ITEMS
from elspkit.base.errors import ProblemError
from elspkit.files.reader.answers import Answer
from elspkit.files.reader.columns import Column, Columns
from elspkit.files.reader.fields import Field
from elspkit.files.reader.grid import Cell, Grid
from elspkit.files.reader.headings import Heading
from elspkit.files.reader.layout import find_layout
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.questions import Questions
from elspkit.files.reader.ranges import cropped, range_of


@dataclass
class Table:
    """`rows` are the items' rows, with their `names`. `used` are the headings of names and values.

    `helping` are those of units. `sources` says which column gave each quantity, and `notes` what
    else was read. `times` are the values' units of time, and `assumes_days` is true if a column
    that states none was read in days.
    """

    grid: Grid
    header_rows: list[int]
    columns: Columns
    reading: ReadOptions
    questions: Questions
    mark: str = "."
    rows: list[int] = field(default_factory=list)
    names: list[Cell] = field(default_factory=list)
    used: list[Heading] = field(default_factory=list)
    helping: list[Heading] = field(default_factory=list)
    doubtful_rows: dict[int, str] = field(default_factory=dict)
    doubtful_columns: list[int] = field(default_factory=list)
    times: set[str] = field(default_factory=set)
    assumes_days: bool = False
    sources: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def cells(self, row: int, column: Column) -> list[Cell]:
        """A row's one cell in this column, or its cell in each column of a series."""
        return [self.grid.cell(row, position) for position in column.heading.positions]

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def is_outside(self, cell: Cell) -> bool:
        row = self.grid.origin(cell)[0]
        return row not in (*self.header_rows, *self.rows, *self.doubtful_rows)

    def as_range(self, with_doubtful_rows: bool = False) -> Answer:
        """The answer that the table is just its header and items, without what is in doubt."""
        rows = {*self.header_rows, *self.rows, *(self.doubtful_rows if with_doubtful_rows else ())}
        empty = {row for row in range(min(rows), max(rows)) if row not in self.grid.rows}
        positions = [at for heading in self.columns.headings for at in heading.positions]
        positions += [min(self.grid.rows[row]) for row in self.rows]
        columns = set(range(min(positions), max(positions) + 1)) - set(self.doubtful_columns)
        return {"range": range_of(self.grid, rows | empty, columns)}

    def report(self) -> tuple[str, ...]:
        notes = [*self.sources, *self.notes]
        if unused := self.columns.listed(self.used + self.helping):
            notes.append(f"Not used: {unused}.")
        return tuple(dict.fromkeys(filter(None, notes)))


def find_table(grids: Sequence[Grid], fields: Sequence[Field], reading: ReadOptions) -> Table:
    if reading.range is not None:
        grids = [cropped(grid, reading.range) for grid in grids]
    layout = find_layout(grids, fields, reading)
    grid, questions = layout.grid, Questions()
    if grid.cut:
        raise ProblemError(f"it has too many items or rows: the limit is {MOST_ITEMS:,} items")
    columns = Columns(layout.headings, fields, reading, questions)
    table = Table(grid, layout.rows, columns, reading, questions)
    if len(grids) > 1 and grid.sheet:
        kind = "hidden sheet" if grid.hidden else "sheet"
        table.notes.append(f"The data are from the {kind} {grid.sheet!r}.")
    if reading.range is not None:
        table.notes.append(f"The table is {reading.range}.")
    return table
