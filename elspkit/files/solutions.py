"""Save solutions and load them again. docs/files.md describes the formats.

Each format holds the whole record of `Solution.to_json`, laid out in its own way.
"""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from elspkit.errors import ElspError, ScheduleError
from elspkit.files.grid import decode, read_bytes, read_grids
from elspkit.files.sheets import Rows, unguarded, write_csv, write_workbook
from elspkit.files.timeline import read_timeline
from elspkit.files.units import Calendar
from elspkit.files.writing import replacing
from elspkit.problem import Problem
from elspkit.schedule import TOLERANCE, Run, Schedule
from elspkit.solution import Solution

DATA_FORMATS, CHART_FORMATS = (".csv", ".xlsx", ".json"), (".png", ".pdf", ".svg")
Record = dict[str, Any]


def save_solution(solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write CSV, xlsx or JSON, or a Gantt chart as PNG, PDF or SVG, as the name ends.

    A failure leaves an older file of that name as it was.
    """
    path = Path(path)
    suffix = checked_suffix(path, DATA_FORMATS + CHART_FORMATS)
    if solution.schedule is None and suffix != ".json":
        raise ScheduleError(f"{path}: a solution without a schedule can only be saved as JSON")
    with _naming(path), replacing(path) as draft:
        if suffix == ".json":
            draft.write_text(solution.to_json() + "\n", encoding="utf-8")
        elif suffix in CHART_FORMATS:
            from elspkit.plots.timeline import save_gantt

            save_gantt(solution, draft)
        else:
            _write_tables(solution, draft)


def load_solution(path: str | os.PathLike[str]) -> Solution:
    """Read what `save_solution` wrote, with its problem. The schedule is verified afresh."""
    with _naming(path):
        return Solution.from_json(json.dumps(_read_record(Path(path))))


def load_schedule(
    path: str | os.PathLike[str],
    problem: Problem | None = None,
    *,
    cycle_days: float | None = None,
    tolerance: float = TOLERANCE,
    decimal: str | None = None,
) -> Schedule:
    """A schedule from a table of runs or from JSON, feasible or not: see its `faults`.

    Only a saved solution can do without `problem`. `cycle_days` overrides the file's.
    """
    with _naming(path):
        if problem is not None and _json_text(Path(path)) is None:
            return read_timeline(
                read_grids(Path(path)),
                problem,
                calendar=Calendar(problem.hours_per_day),
                cycle_days=cycle_days,
                tolerance=tolerance,
                decimal=decimal,
            )
        record = _read_record(Path(path))
        return Schedule(
            problem or Problem(**record["problem"]),
            [Run(*(run[field] for field in Run._fields)) for run in record["runs"]],
            record["cycle_days"] if cycle_days is None else cycle_days,
            record.get("opening_stock"),
            tolerance=tolerance,
        )


def checked_suffix(path: Path, formats: Sequence[str]) -> str:
    """The file's format, if it is one of these and the file can be written."""
    if path.suffix.lower() not in formats:
        raise ElspError(f"{path}: the name must end in one of {', '.join(formats)}")
    with _naming(path):
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise ElspError("no file can be written there")
    return path.suffix.lower()


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Make every fault of a file an `ElspError` that starts with its name."""
    name = os.fspath(path)
    try:
        yield
    except ElspError as error:
        raise type(error)(f"{name}: {error}") from None
    except OSError as error:
        raise ElspError(f"{name}: {error.strerror}") from None
    except KeyError as error:
        raise ElspError(f"{name}: not a saved solution: it has no {error}") from None
    except (IndexError, TypeError, ValueError) as error:
        raise ElspError(f"{name}: not a saved solution: {error}") from None


def _write_tables(solution: Solution, path: Path) -> None:
    assert solution.schedule is not None
    record = json.loads(solution.to_json())
    problem, opening = record["problem"], record.pop("opening_stock")
    cycle = record.pop("cycle_days")
    del record["runs"]
    data = zip(problem.pop("items"), *(problem.pop(field) for field in Problem.UNITS), strict=True)
    items = {item: [number, *values] for number, (item, *values) in enumerate(data, start=1)}
    frame = solution.schedule.to_frame()
    runs = [[*frame.columns, "opening_stock", "cycle_days"]]
    runs += [[*run, opening.pop(run[0], None), cycle] for run in frame.to_numpy().tolist()]
    header = ["item_number", *Problem.UNITS]
    if path.suffix.lower() == ".csv":
        rows = [[*runs[0], *header, "about"], *([*run, *items[run[0]], None] for run in runs[1:])]
        rows[1][-1] = json.dumps(record)
        write_csv(path, rows)
        return
    about = [(k, v if isinstance(v, float) else json.dumps(v)) for k, v in record.items()]
    item_rows = [[item, *values] for item, values in items.items()]
    sheets: dict[str, Rows] = {"runs": runs, "items": [["item", *header], *item_rows]}
    write_workbook(path, sheets | {"about": [("key", "value"), *about]})


def _json_text(path: Path) -> str | None:
    data = read_bytes(path)
    opens_an_object = data[:64].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")
    return decode(data, None)[0] if opens_an_object else None


def _read_record(path: Path) -> Record:
    if (text := _json_text(path)) is not None:
        return json.loads(text)
    sheets = {}
    for grid in read_grids(path):
        if grid.rows and grid.delimiter in ("", ","):
            header, *rows = [
                [cell[1] if isinstance(cell, tuple) else cell for cell in row]
                for row in grid.rows
                if row
            ]
            sheets[grid.sheet] = [dict(zip(header, row, strict=False)) for row in rows]
    if "" in sheets:
        runs = items = [run | {"item": unguarded(run["item"])} for run in sheets[""]]
        record = json.loads(runs[0]["about"])
    else:
        runs, items = sheets["runs"], sheets["items"]
        record = {row["key"]: json.loads(str(row["value"])) for row in sheets["about"]}
    by_item = {row["item"]: row for row in sorted(items, key=lambda row: float(row["item_number"]))}
    record["problem"]["items"] = list(by_item)
    record["problem"] |= {
        field: [row[field] for row in by_item.values()] for field in Problem.UNITS
    }
    return record | {
        "cycle_days": runs[0]["cycle_days"],
        "runs": [{field: run[field] for field in Run._fields} for run in runs],
        "opening_stock": {
            run["item"]: run["opening_stock"] for run in runs if run["opening_stock"] != ""
        },
    }
