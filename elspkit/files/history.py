"""A demand history: a column for each item and a row for each day, or the other way round."""

import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from elspkit.base.checks import Floats, number
from elspkit.base.errors import AS_FLAGS, ProblemError
from elspkit.base.writing import protect
from elspkit.files.matrix import places
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.answers import spelt
from elspkit.files.reader.grid import Cell, Grid, listing
from elspkit.files.reader.numerals import decimal_mark, read_number
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.periods import calendars, period_lengths
from elspkit.files.reader.rows import is_blank
from elspkit.files.reader.summaries import find_summaries, is_summary_label
from elspkit.files.reader.units import Dimension, Unit, quantity_ratio, read_unit, translated, words
from elspkit.model.problem import Problem

HISTORY = "history"
_DEMAND = Dimension(0, 1, -1)
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_ROWS_SEARCHED, _SATURDAY = 60, 5
# Among fewer days, one may be the sum of the others by chance.
_ENOUGH_DAYS = 4


def read_history(
    source: Path | pd.DataFrame, problem: Problem, reading: ReadOptions
) -> tuple[pd.DataFrame, list[str]]:
    """Each day's demand in the problem's measures, and notes on what was read."""
    name = "the demand history"
    try:
        if isinstance(source, Path):
            name = str(source)
            protect(source)
            grids = reading.grids(source)
        else:
            grids = [_as_grid(source)]
        demand, passed = _read(*_find_header(grids, problem.items, reading), problem, reading)
    except ProblemError as error:
        raise ProblemError(f"{name}: {error}") from None
    notes = [f"Read {len(demand):,} days of demand from {Path(name).name}, each as a working day."]
    if passed:
        notes.append(f"Passed over: {listing(passed)}.")
    return demand, notes


def _as_grid(frame: pd.DataFrame) -> Grid:
    """As if it were saved, with its index unless that only numbers the rows."""
    if frame.index.name or frame.index.inferred_type != "integer":
        frame = frame.reset_index(allow_duplicates=True)
    rows: dict[int, dict[int, str | Cell]] = {0: dict(enumerate(map(str, frame.columns)))}
    for row, values in enumerate(frame.itertuples(index=False), start=1):
        rows[row] = {}
        for column, value in enumerate(values):
            if pd.isna(value):
                continue
            if pd.api.types.is_number(value):
                rows[row][column] = Cell(row, column, f"{value:.15g}", float(value))
            else:
                rows[row][column] = str(value)
    return Grid({row: cells for row, cells in rows.items() if cells})


def _read(
    grid: Grid, top: int, columns: dict[str, int], problem: Problem, reading: ReadOptions
) -> tuple[pd.DataFrame, list[str]]:
    """The days, and the labels of the rows that are totals or remarks."""
    filled = {k for row, cells in grid.rows.items() if row >= top for k in cells}
    others = sorted(filled - {*columns.values()})
    body = [row for row in grid.rows if row > top and grid.cells(row, 1)]
    labels = {row: " ".join(grid.cell(row, k).text for k in others) for row in body}
    # A dated row without numbers is a day whose demand is missing, and any other is a remark.
    rows = [
        row
        for row in body
        if any(grid.cell(row, k).text for k in columns.values()) or calendars([labels[row]])
    ]
    cells = {item: [grid.cell(row, k) for row in rows] for item, k in columns.items()}
    mark = decimal_mark(chain(*cells.values()), reading.decimal, grid.delimiter)
    demand = pd.DataFrame(np.nan, rows, list(columns))
    may_have_gaps = [is_summary_label(labels[row]) for row in rows]
    for item, k in columns.items():
        unit = _header_unit(grid.cell(top, k), item, reading)
        demand[item] = [
            np.nan
            if gap and (not cell.text or cell.unsaved_formula)
            else _amount(cell, mark, unit, item, problem, reading)
            for cell, gap in zip(cells[item], may_have_gaps, strict=True)
        ]

    totals = _totals(
        demand.to_numpy(), [grid.cells(row, 1)[0] for row in rows], [labels[row] for row in rows]
    )
    demand = demand.drop(demand.index[totals])
    if demand.empty:
        raise ProblemError("it has no days")
    label_cells = {grid.cell(top, k): [grid.cell(row, k) for row in demand.index] for k in others}
    _require_days({header.text: [c.text for c in each] for header, each in label_cells.items()})
    for each in label_cells.values():
        _require_one_row_a_date(each, demand.to_numpy())
    passed = [grid.cells(row, 1)[0].quoted for row in body if row not in demand.index]
    return demand.reset_index(drop=True), passed


def _totals(demand: Floats, firsts: Sequence[Cell], labels: Sequence[str]) -> list[int]:
    """The rows that are totals or averages. `firsts` has each row's first cell."""
    totals, doubtful = find_summaries(demand, labels, [0] * len(labels))
    days = np.delete(demand, totals, axis=0)
    for k in doubtful:
        # A day may well be near the mean of the others.
        adds_up = len(days) >= _ENOUGH_DAYS and np.allclose(2 * demand[k], days.sum(axis=0), 0.01)
        if is_summary_label(labels[k]) or adds_up:
            raise ProblemError(
                f"the row of cell {firsts[k].quoted} may be a total or an average: delete it, "
                "or label it as a day"
            )
    return totals


def _require_one_row_a_date(cells: Sequence[Cell], demand: Floats) -> None:
    """Raise if this is a column of dates, and a row is no working day of its own."""
    texts = [cell.text for cell in cells if cell.text]
    if len(texts) <= len(cells) / 2 or not (readings := calendars(texts)):
        return
    if undated := [cell for cell in cells if not cell.text]:
        raise ProblemError(f"{undated[0].address} has no date: add it, or delete a row of totals")
    counts = Counter(readings[0])
    repeated = [cell for cell, date in zip(cells, readings[0], strict=True) if counts[date] > 1]
    if repeated:
        raise ProblemError(
            f"cell {repeated[0].quoted} has a date that another row has too: add up each day's rows"
        )
    weekend = np.array([date.weekday() >= _SATURDAY for date in readings[0]])
    if weekend.sum() > 2 and not demand[weekend].any():
        first = cells[int(weekend.argmax())]
        raise ProblemError(
            f"cell {first.quoted} and the other days of weekends have no demand: "
            "delete them if the plant is closed then, and otherwise delete the dates"
        )


def _require_days(labels: Mapping[str, Sequence[str]]) -> None:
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
                f"it needs one row per day, and by {header or 'its labels'!r} "
                f"({listing(list(labels[header]), 3)}) a row stands for {length}. "
                "Give each day's demand, with dates such as 2025-01-31; or leave the history out, "
                "and set the variation"
            )


def _find_header(
    grids: Sequence[Grid], items: Sequence[str], reading: ReadOptions
) -> tuple[Grid, int, dict[str, int]]:
    names = set(items)
    found: dict[str, tuple[Grid, int, dict[str, int]]] = {}
    nearest: list[str] = []
    for grid in (grid for grid in grids if reading.sheet in (None, grid.sheet)):
        views = [grid]
        if len(grid.rows) < 2 * len(items) + _ROWS_SEARCHED:  # It may have a row for each item.
            views.append(grid.flipped())
        for view in views:
            for top in list(view.rows)[:_ROWS_SEARCHED]:
                bare = {k: _split_unit(view.cell(top, k), names)[0] for k in view.rows[top]}
                if columns := places(bare.items(), items):
                    found.setdefault(grid.sheet, (view, top, columns))
                named = [text for text in bare.values() if text in names]
                nearest = max(nearest, named, key=lambda each: len(set(each)))
    if not found:
        raise _no_header(grids, items, nearest)
    if len(found) > 1:
        remedy = "keep one"
        if AS_FLAGS.get():
            remedy = f"choose with {spelt({reading.sheet_option: min(found)})}"
        raise ProblemError(f"the sheets {list(found)} all fit: {remedy}")
    return next(iter(found.values()))


def _no_header(grids: Sequence[Grid], items: Sequence[str], nearest: list[str]) -> ProblemError:
    """`nearest` are the items' names in the row that has most of them."""
    for grid in grids:
        places_of_names = Counter(
            (column, raw) for cells in grid.rows.values() for column, raw in cells.items()
        )
        if any(count > 1 and raw in items for (_, raw), count in places_of_names.items()):
            return ProblemError(
                "it is a list with a row for each day and item. Make a pivot table of it, with a "
                "row for each day and a column for each item"
            )
    if missing := [item for item in items if item not in nearest]:
        return ProblemError(f"it has no column for item {listing([*map(repr, missing)], 5)}")
    return ProblemError(f"it has two columns for item {Counter(nearest).most_common(1)[0][0]!r}")


def _split_unit(header: Cell, items: Container[str]) -> tuple[str, str]:
    """A header's name and the unit in its brackets, unless those are part of an item's name."""
    match = _WITH_UNIT.fullmatch(header.text)
    return (match[1], match[2]) if match and header.text not in items else (header.text, "")


def _header_unit(cell: Cell, item: str, reading: ReadOptions) -> Unit:
    _, own = _split_unit(cell, [item])
    unit = read_unit(text := reading.units.get(HISTORY, own), _DEMAND)
    if unit is None or unit.time not in ("", "day"):
        remedy = "write one such as (kg)"
        if AS_FLAGS.get():
            remedy = f"set one, as in {spelt({'units': {HISTORY: 'kg'}})}"
        raise ProblemError(
            f"cell {cell.quoted}: {text!r} is no unit of a day's demand that we know: {remedy}"
        )
    return unit


def _amount(
    cell: Cell, mark: str, header: Unit, item: str, problem: Problem, reading: ReadOptions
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
