"""Ranges of cells, such as A3:F9 or A1:F4,A6:F9."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby, product

from elspkit.base.errors import ProblemError
from elspkit.files.reader.answers import spelt
from elspkit.files.reader.grid import Cell, Grid

_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})")


def cropped(grid: Grid, text: str) -> Grid:
    """The grid without the cells outside these ranges. The others keep their addresses."""
    areas = [_area(part) for part in re.sub(r"[\s$]", "", str(text)).upper().split(",")]
    rows = {}
    for row, cells in grid.rows.items():
        spans = [columns for their_rows, columns in areas if row in their_rows]
        kept = {at: raw for at, raw in cells.items() if any(at in span for span in spans)}
        if kept:
            rows[row] = kept
    reaches_the_cut = grid.cut and max(area[0].stop for area in areas) > max(grid.rows, default=0)
    return replace(grid, rows=rows, cut=reaches_the_cut)


def range_of(grid: Grid, rows: Collection[int], columns: Collection[int]) -> str:
    """The text that `cropped` reads as these rows and columns of the grid."""
    if grid.transposed:
        rows, columns = columns, rows
    return ",".join(
        f"{Cell(top, left).name}:{Cell(bottom, right).name}"
        for (top, bottom), (left, right) in product(_runs(rows), _runs(columns))
    )


def _area(text: str) -> tuple[range, range]:
    """Its rows and its columns, counted from 0."""
    from openpyxl.utils import column_index_from_string

    if not (found := _RANGE.fullmatch(text)):
        raise ProblemError(f"{text!r} is no range of cells, as in {spelt({'range': 'A3:F9'})}")
    top, bottom = sorted(map(int, found.group(2, 4)))
    left, right = sorted(map(column_index_from_string, found.group(1, 3)))
    return range(top - 1, bottom), range(left - 1, right)


def _runs(numbers: Collection[int]) -> list[tuple[int, int]]:
    """The first and the last of each run of consecutive numbers."""
    runs = []
    for _, run in groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        members = [number for _, number in run]
        runs.append((members[0], members[-1]))
    return runs
