"""The record of `solution_to_json` as a JSON file, a CSV file or a workbook, each with its seal.

In the tables, which `saved_tables` reads back, the runs and the items' data become rows that a
person can read and edit. The rest of the record stays JSON, under the heading `about`.
"""

import json
from itertools import zip_longest
from pathlib import Path
from typing import Any

from elspkit.files.record import SLOWING, solution_to_json
from elspkit.files.seal import BLANK, sealed
from elspkit.files.sheets import Rows, write_csv, write_workbook
from elspkit.model.problem import Problem
from elspkit.model.run import Run
from elspkit.solution import Solution

# Excel cuts a cell off at 32,767 characters, so longer JSON goes on in the cells below. Escapes
# can double a text's length.
_CELL_LENGTH = 16_000
# Saved as CSV, a workbook keeps only its first sheet, which must not pass for a classical plan.
_NOT_ALONE = "These runs need the sheets items and about, which have their rules."


def write_json(solution: Solution, path: Path) -> None:
    record = {"checksum": BLANK} | json.loads(solution_to_json(solution))
    path.write_bytes(sealed(f"{json.dumps(record, indent=2)}\n".encode(), solution.problem))


def write_tables(solution: Solution, path: Path) -> None:
    _write_unsealed(solution, path)
    path.write_bytes(sealed(path.read_bytes(), solution.problem))


def _write_unsealed(solution: Solution, path: Path) -> None:
    record = json.loads(solution_to_json(solution))
    problem = record["problem"]
    data = zip(problem.pop("items"), *(problem.pop(field) for field in Problem.UNITS), strict=True)
    items = {item: [number, *values] for number, (item, *values) in enumerate(data, start=1)}
    runs, item_header = _run_rows(solution), ["item_number", *Problem.UNITS]
    for each in (record, *record.get("machines", ())):
        del each["runs"], each["cycle_days"], each["opening_stock"]
    header = list(dict.fromkeys(column for run in runs for column in run))
    rows = [[run.get(column) for column in header] for run in runs]
    if path.suffix.lower() == ".csv":
        header += item_header
        joint = [None] * len(item_header)
        rows = [[*row, *items.get(run["item"], joint)] for row, run in zip(rows, runs, strict=True)]
        beside = zip_longest(rows, _in_cells(json.dumps({"checksum": BLANK} | record)))
        rows = [[*(row or [None] * len(header)), about] for row, about in beside]
        write_csv(path, [[*header, "about"], *rows])
        return
    about = [
        (key, cell)
        for key, value in record.items()
        for cell in ([value] if isinstance(value, float) else _in_cells(json.dumps(value)))
    ]
    if not solution.classical:
        header, rows[0] = [*header, "about"], [*rows[0], _NOT_ALONE]
    sheets: dict[str, Rows] = {
        "runs": [header, *rows],
        "items": [["item", *item_header], *([item, *values] for item, values in items.items())],
        "about": [("key", "value"), *about],
    }
    write_workbook(path, sheets, comment=BLANK)


def _run_rows(solution: Solution) -> list[dict[str, Any]]:
    """One row per run, and a row without times for each item that has no run of its own."""
    rows = []
    for number, schedule in enumerate(solution.schedules, start=1):
        machine = {"machine": number} if len(solution.schedules) > 1 else {}
        opening, runs = schedule.opening_stock, schedule.to_frame().to_dict("records")
        blank = dict.fromkeys([*Run._fields, "lot_size"])
        named = {run.item for run in schedule.runs}
        runs += [blank | {"item": item} for item in schedule.problem.items if item not in named]
        for run in runs:
            if run.get("slow_days") == 0:
                run |= dict.fromkeys(SLOWING)
            stock = opening.pop(run["item"], None)
            rows.append(machine | run | {"opening_stock": stock, "cycle_days": schedule.cycle_days})
    return rows


def _in_cells(text: str) -> list[str]:
    return [text[at : at + _CELL_LENGTH] for at in range(0, len(text), _CELL_LENGTH)]
