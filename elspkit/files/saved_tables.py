"""Read the tables that `solution_tables` wrote, also after a spreadsheet program saved them again.

One sheet with the column `about` is the layout of a CSV file, whatever its format and separator.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from elspkit.base.errors import ElspError
from elspkit.files.reader.grid import Cell, Grid
from elspkit.files.reader.numerals import decimal_mark, read_number
from elspkit.files.record import SLOWING, Record, machine_records, require_known_version
from elspkit.files.sheets import unguarded
from elspkit.model.groups import Group
from elspkit.model.problem import Problem
from elspkit.model.run import Run

_ITEM_DATA = ("item_number", *Problem.UNITS)
_OF_A_RUN = (*Run._fields[1:], "lot_size", *SLOWING)
_NUMBERS = {*_ITEM_DATA, *_OF_A_RUN, "machine", "cycle_days", "opening_stock"}
_MARK = "format_version"
_MOST_TITLE_ROWS = 20
Row = dict[str, Any]


def read_about(grids: Sequence[Grid]) -> Record:
    """The part of the record that is JSON. It is empty if the tables were never a saved solution.

    Without that part the runs would be judged by the wrong rules, so its loss is an error.
    """
    flat, pairs = _find(grids, "about"), _find(grids, "key", "value")
    texts: dict[str, str] = defaultdict(str)
    if pairs:
        for row in _rows(pairs):
            texts[row["key"].text if "key" in row else ""] += _text(row.get("value"))
    text = "".join(unguarded(_text(row.get("about"))) for row in _rows(flat)) if flat else ""
    try:
        if _MARK in texts:
            record = {key: json.loads(text or "null") for key, text in texts.items() if key}
        elif _MARK in text:
            record = json.loads(text)
        elif _find(grids, "item", "about", "cycle_days", "lot_size") or _has_lost_about(grids):
            raise ValueError("it is missing or out of place, as when only one sheet is saved")
        else:
            return {}
    except ValueError as error:
        raise ElspError(
            f"the part 'about' of this saved solution has its rules, and cannot be read: {error}"
        ) from None
    require_known_version(record[_MARK])
    return record


def read_tables(
    grids: Sequence[Grid],
    about: Record,
    cycle_days: float | None = None,
    decimal: str | None = None,
) -> tuple[Record, tuple[str, ...]]:
    """The whole record, given what `read_about` found, and where its rows contradict each other."""
    if not about:
        raise ElspError("not a saved solution: it has no 'about'")
    record, faults = json.loads(json.dumps(about)), list[str]()
    runs, data = _find(grids, "item", "cycle_days"), _find(grids, "item", "item_number")
    if runs is None or data is None:
        raise ElspError("not a saved solution: it needs the columns item, cycle_days, item_number")
    rows = _values(runs, decimal)
    items = rows if data == runs else _values(data, decimal)
    machines = machine_records(record)
    rules = [machine.get("rules", {}) for machine in machines]
    groups = {Group(group["items"]).name for each in rules for group in each.get("groups", ())}
    items = [row for row in items if row["item"] not in groups or row.keys() & _ITEM_DATA]
    columns = {name: _by_item(items, name, faults) for name in _ITEM_DATA}
    names = dict.fromkeys(row["item"] for row in items)
    order = sorted(names, key=lambda name: columns["item_number"].get(name, 0))
    record["problem"] |= {"items": order} | {name: columns[name] for name in Problem.UNITS}
    if strays := {row.get("machine", 1) for row in rows} - {*range(1, len(machines) + 1)}:
        raise ElspError(f"not a saved solution: it has no machine {min(strays):g}")
    for number, machine in enumerate(machines, start=1):
        own = [row for row in rows if row.get("machine", 1) == number]
        cycles = list(dict.fromkeys(row["cycle_days"] for row in own if "cycle_days" in row))
        if cycle_days is None and len(cycles) > 1:
            faults.append(f"cycle_days is {cycles[0]} in one row, and {cycles[1]} in another")
        machine["cycle_days"] = next(iter(cycles), None) if cycle_days is None else cycle_days
        machine["opening_stock"] = _by_item(own, "opening_stock", faults)
        machine["runs"] = [
            {name: value for name, value in row.items() if name in ("item", *_OF_A_RUN)}
            for row in own
            if row.keys() & _OF_A_RUN
        ]
    # A column of the user's own becomes a key of the record, which is then named as not checked.
    others = {name for row in (*rows, *items) for name in row} - _NUMBERS - {"item"}
    return record | {f"the column {name!r}": None for name in others}, tuple(faults)


def _by_item(rows: Iterable[Row], column: str, faults: list[str]) -> dict[str, float]:
    """Each item's value in a column. Rows that disagree add to the `faults`."""
    values: dict[str, float] = {}
    for row in rows:
        if column in row and (first := values.setdefault(row["item"], row[column])) != row[column]:
            where = f"item {row['item']!r}: {column}"
            faults.append(f"{where} is {first} in one row, and {row[column]} in another")
    return values


def _find(grids: Sequence[Grid], *columns: str) -> Grid | None:
    """The first grid that has these headers, without any title above them."""
    for grid in grids:
        for top in islice(grid.rows, _MOST_TITLE_ROWS):
            if set(columns) <= {cell.text for cell in grid.cells(top)}:
                return replace(grid, rows={at: row for at, row in grid.rows.items() if at >= top})
    return None


def _has_lost_about(grids: Sequence[Grid]) -> bool:
    """Whether a saved solution's JSON is anywhere in the cells, or its sheet of items is alone."""
    cells = (raw for grid in grids for row in grid.rows.values() for raw in row.values())
    if any(isinstance(raw, str) and _MARK in raw for raw in cells):
        return True
    return any(grid.sheet == "about" for grid in grids) and bool(_find(grids, "item_number"))


def _rows(grid: Grid) -> Iterator[dict[str, Cell]]:
    """The filled cells of each row, by header. Spaces around a text are kept."""
    top = next(iter(grid.rows))
    headers = [cell.text for cell in grid.cells(top)]
    if repeated := {name for name in headers if headers.count(name) > 1}:
        raise ElspError(f"the column {min(repeated)!r} is repeated")
    names = {at: grid.cell(top, at).text for at in grid.rows[top]}
    for row, cells in grid.rows.items():
        if row != top:
            yield {
                names.get(at, ""): Cell(row, at, raw) if isinstance(raw, str) else raw
                for at, raw in cells.items()
            }


def _text(cell: Cell | None) -> str:
    return "" if cell is None else cell.text if cell.value is None else repr(cell.value)


def _values(grid: Grid, decimal: str | None) -> list[Row]:
    """The rows that have an item, with their numbers read."""
    rows, values = list(_rows(grid)), []
    numbers = (cell for row in rows for name, cell in row.items() if name in _NUMBERS)
    mark = decimal_mark(numbers, decimal, grid.delimiter)
    # Only the layout of a CSV file, which has all in one sheet, guards its names.
    guarded = _find([grid], "cycle_days", "item_number") is not None
    for row in rows:
        row.pop("about", None)
        if "item" in row:
            item = row.pop("item").text
            read = {
                key: _number(cell, mark) if key in _NUMBERS else None for key, cell in row.items()
            }
            values.append({"item": unguarded(item) if guarded else item, **read})
        elif stray := [cell for name, cell in row.items() if name in _NUMBERS]:
            raise ElspError(f"{stray[0].address}: its row has no item")
    return values


def _number(cell: Cell, mark: str) -> float:
    value, unit = read_number(cell, mark)
    if isinstance(value, str) or unit:
        raise ElspError(f"{cell.address}: {cell.text!r} is not a plain number")
    return value
