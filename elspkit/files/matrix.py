"""A changeover matrix, which has the items' names above its columns and to the left of its rows."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from elspkit.base.checks import number
from elspkit.base.errors import ProblemError
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.answers import either
from elspkit.files.reader.grid import Cell, Grid
from elspkit.files.reader.headers import bare
from elspkit.files.reader.numerals import SIXTIETHS, decimal_mark, read_number
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.units import Dimension, Unit, parse_unit, read_unit, words

MATRICES = {"changeover_time": Dimension(0, 0, 1), "changeover_cost": Dimension(1, 0, 0)}
_UNIT_IN_TITLE = re.compile(r"[a-z]+s|min|thousand|million|h:mm")


def read_matrix(
    grids: Sequence[Grid], name: str, items: Sequence[str], reading: ReadOptions, title: str
) -> tuple[pd.DataFrame, list[str]]:
    """The matrix, and notes on what was read. `title`, the file's name, may state the unit."""
    found = [(grid, *at) for grid in grids if (at := _find_matrix(grid, items))]
    if not found:
        raise ProblemError(
            "it has no matrix with every item's name once above the columns and once to the "
            "left of the rows"
        )
    if len({grid.sheet for grid, *_ in found}) > 1:
        raise ProblemError("several of its sheets have such a matrix: keep one in a file")
    grid, corner, rows, columns = found[0]
    above = (cell for row in grid.rows if row <= corner.row for cell in grid.cells(row))
    titles = [cell.text for cell in above if cell.column <= corner.column][::-1]
    titles += [grid.sheet, title]
    unit, dimension = _matrix_unit(name, titles, reading), MATRICES[name]
    cells = {(a, b): grid.cell(rows[a], columns[b]) for a in rows for b in columns if a != b}
    if _goes_from_column_to_row(grid, corner):
        cells = {(b, a): cell for (a, b), cell in cells.items()}
    mark = decimal_mark(cells.values(), reading.decimal, grid.delimiter)
    matrix, notes = pd.DataFrame(0.0, list(rows), list(columns)), []
    for (before, after), cell in cells.items():
        value, beside = read_number(cell, mark)
        if beside == SIXTIETHS and not (unit.clock or unit.time == "hour"):
            clocks = _units(name, "h:mm", "m:ss")
            raise ProblemError(f"cell {cell.quoted} may be hours or minutes: set {clocks}")
        if (own := read_unit(beside, dimension)) is None:
            raise ProblemError(f"{cell.address} has a unit that we do not know: {beside}")
        own = own.with_defaults(unit)
        label = f"{cell.address}, from item {before!r} to item {after!r},"
        size = own.size(dimension, reading.calendar)
        matrix.at[before, after] = size * number(label, value, zero_allowed=True)
        if dimension.time and value:
            if not (own.time or reading.in_days or name in titles):
                answers = _units(name, "hours", "minutes", "days")
                raise ProblemError(f"{cell.address} has no unit of time: set {answers}")
            time = own.time or "day"
            notes += [f"Read {name} in {time}s.", reading.calendar.note(time)]
    return matrix, list(dict.fromkeys(notes))


def places(texts: Iterable[tuple[int, str]], items: Collection[str]) -> dict[str, int] | None:
    """Each item's place among these texts, if its name is there once, in any letter case."""
    texts = list(texts)
    for spelling in (str, str.casefold):
        counts = Counter(spelling(text) for _, text in texts)
        at = {spelling(text): place for place, text in texts}
        names = [spelling(item) for item in items]
        if len(set(names)) == len(names) and all(counts[name] == 1 for name in names):
            return {item: at[spelling(item)] for item in items}
    return None


def _find_matrix(
    grid: Grid, items: Sequence[str]
) -> tuple[Cell, dict[str, int], dict[str, int]] | None:
    """The corner, and each item's row and column."""
    for top, filled in grid.rows.items():
        if columns := places(((k, grid.cell(top, k).text) for k in filled), items):
            for left in reversed(range(min(columns.values()))):
                names = ((k, grid.cell(k, left).text) for k in grid.rows if k > top)
                if rows := places(names, items):
                    return Cell(top, left, grid.cell(top, left).text), rows, columns
    return None


def _goes_from_column_to_row(grid: Grid, corner: Cell) -> bool:
    """As a corner says in "To \\ From", or a label above the columns or left of the rows."""
    sides = [known.DIRECTIONS[word] for word in words(corner.text) if word in known.DIRECTIONS]
    is_label = all(word in known.DIRECTIONS or not word.isalpha() for word in bare(corner.text))
    if sides == ["to", "from"] and (is_label or re.search(r"[\\/|]", corner.text)):
        return True
    if sides[:1] == ["from"]:
        return False
    above = [cell for cell in grid.cells(corner.row - 1) if cell.column > corner.column]
    below = (row for row in grid.rows if row > corner.row)
    left = [grid.cell(row, corner.column - 1) for row in below]
    for cells, side in ((above, "from"), (left, "to")):
        labels = {known.DIRECTIONS.get(word) for cell in cells for word in words(cell.text)[:1]}
        if labels & {"from", "to"}:
            return side in labels
    if sides and is_label:
        raise ProblemError(
            f"cell {corner.quoted} may label the rows or the columns: write 'From \\ To' if a "
            "change goes from a row to a column, and otherwise 'To \\ From'"
        )
    return False


def _units(name: str, *texts: str) -> str:
    return either({"units": {name: text}} for text in texts)


def _matrix_unit(name: str, titles: list[str], reading: ReadOptions) -> Unit:
    """As the option says; or else as the first title says that has a unit among its words."""
    dimension = MATRICES[name]
    if name in reading.units:
        if (unit := read_unit(reading.units[name], dimension)) is None:
            raise ProblemError(f"{reading.units[name]!r} is no unit that we know for {name}")
        return unit
    for title in titles:
        # Outside brackets, "Line D 100", "Week 12" and "second line" state no unit.
        bracketed = words(title.partition("(")[2])
        stated = [w for w in words(title) if w in bracketed or _UNIT_IN_TITLE.fullmatch(w)]
        if stated_units := tuple(
            w for w in stated if parse_unit((w,), dimension) not in (None, Unit())
        ):
            if (unit := parse_unit(stated_units, dimension)) is None:
                raise ProblemError(f"{title!r} names two units: set {_units(name, *stated_units)}")
            return unit
    return Unit()
