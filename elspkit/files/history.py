"""A demand history: a column for each item and a row for each day, or the other way round."""

import re
from collections.abc import Container, Mapping, Sequence
from itertools import chain
from pathlib import Path

import pandas as pd

from elspkit._checks import number
from elspkit.errors import ProblemError
from elspkit.files.matrix import places
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.grid import Cell, Grid, listing
from elspkit.files.reader.numerals import decimal_mark, read_number
from elspkit.files.reader.periods import calendars, period_lengths
from elspkit.files.reader.reading import Reading
from elspkit.files.reader.rows import is_blank
from elspkit.files.reader.summaries import Label, label_of
from elspkit.files.reader.units import Dimension, Unit, quantity_ratio, read_unit, translated, words
from elspkit.files.writing import protect
from elspkit.problem import Problem

HISTORY = "history"
_DEMAND = Dimension(0, 1, -1)
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_ROWS_SEARCHED = 60


def read_history(path: Path, problem: Problem, reading: Reading) -> tuple[pd.DataFrame, list[str]]:
    """Each day's demand in the problem's measures, and what was assumed."""
    protect(path)
    try:
        grid, top, columns = _find_header(reading.grids(path), problem.items, reading)
        filled = {k for row, cells in grid.rows.items() if row >= top for k in cells}
        others = sorted(filled - {*columns.values()})
        rows, passed = _days(grid, top, list(columns.values()), others)
        labels = {grid.cell(top, k).text: [grid.cell(row, k).text for row in rows] for k in others}
        require_days(labels)
        cells = {item: [grid.cell(row, k) for row in rows] for item, k in columns.items()}
        mark = decimal_mark(chain(*cells.values()), reading.decimal, grid.delimiter)
        demand = {}
        for item, k in columns.items():
            unit = _header_unit(grid.cell(top, k), item, reading)
            demand[item] = [_amount(c, mark, unit, item, problem, reading) for c in cells[item]]
    except ProblemError as error:
        raise ProblemError(f"{path}: {error}") from None
    source = f"Read {len(rows):,} days of demand from {path.name}, each as a working day."
    omitted = [f"Passed over: {listing(passed)}."] if passed else []
    return pd.DataFrame(demand), [source, *grid.notes, *omitted]


def require_days(labels: Mapping[str, Sequence[str]]) -> None:
    """Raise if a column of labels, by its header or its dates, shows that rows are not days.

    Weeks cannot be converted, since they do not show how demand varies from day to day.
    """
    shown: dict[str, set[str]] = {}
    for header, texts in labels.items():
        dates, lengths = calendars(texts), period_lengths(texts)
        if dates and len(set(dates[0])) <= len(set(texts)) / 2:
            lengths = {"part of a day"}
        # A column of weeks beside a column of days repeats itself.
        if not lengths and len(set(texts)) == len(texts) > 1:
            called = (word for word in translated(words(header)) if len(word) > 1)
            lengths = {known.PERIODS.get(word, "") for word in called} - {""}
        shown[header] = lengths
    if {"day"} in shown.values():
        return
    for header, lengths in shown.items():
        if longer := sorted(lengths - {"day"}):
            length = longer[0] if " " in longer[0] else f"a {longer[0]}"
            raise ProblemError(
                f"the demand history needs one row per day, and by {header or 'its labels'!r} "
                f"({listing(list(labels[header]), 3)}) a row stands for {length}. "
                "Give each day's demand, with dates such as 2025-01-31; or leave the history out, "
                "and set the variation"
            )


def _find_header(
    grids: Sequence[Grid], items: Sequence[str], reading: Reading
) -> tuple[Grid, int, dict[str, int]]:
    names = set(items)
    found: dict[str, tuple[Grid, int, dict[str, int]]] = {}
    for grid in (grid for grid in grids if reading.sheet in (None, grid.sheet)):
        is_short = len(grid.rows) < 2 * len(items) + _ROWS_SEARCHED
        for view in (grid, grid.flipped()) if is_short else (grid,):
            for top in list(view.rows)[:_ROWS_SEARCHED]:
                bare = ((k, _split_unit(view.cell(top, k), names)[0]) for k in view.rows[top])
                if columns := places(bare, items):
                    found.setdefault(grid.sheet, (view, top, columns))
    if not found:
        raise ProblemError("a demand history needs a header that has each item's name once")
    if len(found) > 1:
        raise ProblemError(f"the sheets {list(found)} all fit: choose with {reading.sheet_flag}")
    return next(iter(found.values()))


def _days(grid: Grid, top: int, items: list[int], others: list[int]) -> tuple[list[int], list[str]]:
    """The rows that are days, and the labels of those that are totals or remarks."""
    rows, passed = [], []
    for row in (row for row in grid.rows if row > top and grid.cells(row, 1)):
        label = grid.cells(row, 1)[0]
        is_summary = any(label_of(grid.cell(row, k).text) is not Label.NONE for k in others)
        if is_summary or not any(grid.cell(row, k).text for k in items):
            passed.append(label.quoted)
        else:
            rows.append(row)
    if not rows:
        raise ProblemError("it has no days")
    return rows, passed


def _split_unit(header: Cell, items: Container[str]) -> tuple[str, str]:
    """A header's name and the unit in its brackets, unless those are part of an item's name."""
    match = _WITH_UNIT.fullmatch(header.text)
    return (match[1], match[2]) if match and header.text not in items else (header.text, "")


def _header_unit(cell: Cell, item: str, reading: Reading) -> Unit:
    _, own = _split_unit(cell, [item])
    unit = read_unit(text := reading.units.get(HISTORY, own), _DEMAND)
    if unit is None or unit.time not in ("", "day"):
        raise ProblemError(
            f"cell {cell.quoted}: {text!r} is no unit of a day's demand that we know: set "
            f"--unit {HISTORY}=UNIT, such as kg"
        )
    return unit


def _amount(
    cell: Cell, mark: str, header: Unit, item: str, problem: Problem, reading: Reading
) -> float:
    label = f"{cell.address}, item {item!r}: demand"
    written, beside = (0.0, "") if cell.text and is_blank(cell) else read_number(cell, mark)
    own = read_unit(beside, _DEMAND) if words(beside) or not beside else None
    unit, measure = (own or Unit()).with_defaults(header), problem.measures.get(item, "")
    if own is None or (ratio := quantity_ratio(unit.quantity, measure)) is None:
        raise ProblemError(
            f"{label} is in {beside or unit.quantity}, and cannot be converted to "
            f"{measure or 'units'}"
        )
    return number(label, written, zero_allowed=True) * unit.size(_DEMAND, reading.calendar) * ratio
