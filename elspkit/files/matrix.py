"""A changeover matrix, which has the items' names above its columns and to the left of its rows."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from elspkit._checks import number
from elspkit.errors import ProblemError
from elspkit.files.reader.grid import Grid
from elspkit.files.reader.numerals import SIXTIETHS, decimal_mark, read_number
from elspkit.files.reader.reading import Reading, advice
from elspkit.files.reader.units import Dimension, Unit, parse_unit, read_unit, words

MATRICES = {"changeover_time": Dimension(0, 0, 1), "changeover_cost": Dimension(1, 0, 0)}
_UNIT_IN_TITLE = re.compile(r"[a-z]+s|min|thousand|million|h:mm")


def read_matrix(
    grids: Sequence[Grid], name: str, items: Sequence[str], reading: Reading, title: str
) -> tuple[pd.DataFrame, list[str]]:
    """The matrix and what was assumed. `title` is the file's name, which may state the unit."""
    found = [(grid, *at) for grid in grids if (at := _find_matrix(grid, items))]
    if not found:
        raise ProblemError(
            "it has no matrix with every item's name once above the columns and once to the "
            "left of the rows"
        )
    if len({grid.sheet for grid, *_ in found}) > 1:
        raise ProblemError("several of its sheets have such a matrix: keep one in a file")
    grid, corner, rows, columns = found[0]
    unit, dimension = _matrix_unit(name, [*corner, grid.sheet, title], reading), MATRICES[name]
    cells = {(a, b): grid.cell(rows[a], columns[b]) for a in rows for b in columns if a != b}
    mark = decimal_mark(cells.values(), reading.decimal, grid.delimiter)
    matrix, notes = pd.DataFrame(0.0, list(rows), list(columns)), list(grid.notes)
    for (before, after), cell in cells.items():
        value, beside = read_number(cell, mark)
        if beside == SIXTIETHS and not (unit.clock or unit.time == "hour"):
            clocks = advice("--unit", [f"{name}=h:mm", f"{name}=m:ss"])
            raise ProblemError(f"cell {cell.quoted} may be hours or minutes: set {clocks}")
        if (own := read_unit(beside, dimension)) is None:
            raise ProblemError(f"{cell.address} has a unit that we do not know: {beside}")
        own = own.with_defaults(unit)
        label = f"{cell.address}, from item {before!r} to item {after!r},"
        size = own.size(dimension, reading.calendar)
        matrix.at[before, after] = size * number(label, value, zero_allowed=True)
        if dimension.time:
            times = f"{own.time}s" if own.time else "days (not stated, so assumed: --unit)"
            notes += [f"Read {name} in {times}.", reading.calendar.note(own.time or "day")]
    return matrix, list(dict.fromkeys(notes))


def places(texts: Iterable[tuple[int, str]], items: Collection[str]) -> dict[str, int] | None:
    """Where each item's name stands among these texts, if each is there once."""
    texts = list(texts)
    counts, at = Counter(text for _, text in texts), {text: place for place, text in texts}
    return {item: at[item] for item in items} if all(counts[i] == 1 for i in items) else None


def _find_matrix(
    grid: Grid, items: Sequence[str]
) -> tuple[list[str], dict[str, int], dict[str, int]] | None:
    """The corner's text and the titles above it, and each item's row and column."""
    for top, filled in grid.rows.items():
        if columns := places(((k, grid.cell(top, k).text) for k in filled), items):
            for left in reversed(range(min(columns.values()))):
                names = ((k, grid.cell(k, left).text) for k in grid.rows if k > top)
                if rows := places(names, items):
                    above = (cell for k in grid.rows if k <= top for cell in grid.cells(k))
                    return [cell.text for cell in above if cell.column <= left][::-1], rows, columns
    return None


def _matrix_unit(name: str, titles: list[str], reading: Reading) -> Unit:
    """As `--unit` says; or else as the first title says that has a unit among its words."""
    dimension = MATRICES[name]
    if name in reading.units:
        if (unit := read_unit(reading.units[name], dimension)) is None:
            raise ProblemError(f"--unit {name}={reading.units[name]}: we do not know that unit")
        return unit
    for title in titles:
        # Outside brackets, "Line D 100", "Week 12" and "second line" state no unit.
        bracketed = words(title.partition("(")[2])
        stated = [w for w in words(title) if w in bracketed or _UNIT_IN_TITLE.fullmatch(w)]
        if known := tuple(w for w in stated if parse_unit((w,), dimension) not in (None, Unit())):
            if (unit := parse_unit(known, dimension)) is None:
                raise ProblemError(f"{title!r} names two units: set --unit {name}=UNIT")
            return unit
    return Unit()
