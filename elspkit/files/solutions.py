"""Save solutions and load them again. docs/files.md describes the formats.

Each format holds the whole record of `Solution.to_json`, laid out in its own way.
"""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from elspkit._defaults import DAYS_PER_YEAR
from elspkit._record import Record, machine_records, read_schedules, require_known_version
from elspkit.bounds import capacity_bound, proved_bound
from elspkit.errors import ElspError, ScheduleError
from elspkit.files.reader.decoding import decode
from elspkit.files.reader.opening import read_bytes, read_grids
from elspkit.files.reader.reading import Reading
from elspkit.files.reader.units import Calendar
from elspkit.files.solution_tables import read_about, read_tables, write_tables
from elspkit.files.timeline import read_timeline
from elspkit.files.writing import check_writable, replacing
from elspkit.problem import Problem
from elspkit.schedule import TOLERANCE, Schedule
from elspkit.solution import Solution, checked_charges, read_certificate

DATA_FORMATS, CHART_FORMATS = (".csv", ".xlsx", ".json"), (".png", ".pdf", ".svg")
_BEYOND_CLASSICAL = ("model", "rules", "machines", "charges")


class Timetable(NamedTuple):
    """What a file says of the machines, before anything is verified."""

    problem: Problem
    schedules: tuple[Schedule, ...]
    charges: dict[str, float]
    lower_bound: float | None
    notes: tuple[str, ...] = ()
    saved: Record | None = None
    contradictions: tuple[str, ...] = ()


def save_solution(solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write a solution with its problem, or its Gantt chart. A failure leaves an older file whole.

    Parameters
    ----------
    solution : Solution
        Of a classical method or of a variant.
    path : str or path
        Its ending chooses the format: .json, .csv or .xlsx; or .png, .pdf or .svg for the chart.
        A file that `load` has read is refused.
    """
    path = Path(path)
    check_writable(path, DATA_FORMATS + CHART_FORMATS)
    suffix = path.suffix.lower()
    if not solution.feasible and suffix != ".json":
        raise ScheduleError(f"{path}: a solution without a schedule can only be saved as JSON")
    with replacing(path) as draft:
        if suffix == ".json":
            draft.write_text(solution.to_json() + "\n", encoding="utf-8")
        elif suffix in CHART_FORMATS:
            from elspkit.plots.timeline import gantt_file

            draft.write_bytes(gantt_file(solution, suffix[1:]))
        else:
            write_tables(solution, draft)


def load_solution(path: str | os.PathLike[str]) -> Solution:
    """Read what `save_solution` wrote, in any format version, and verify and cost it afresh.

    Parameters
    ----------
    path : str or path
        A JSON, CSV or xlsx file.

    Returns
    -------
    Solution
        With its problem, and any rules, machines, charges and details.
    """
    with _naming(path):
        data = read_bytes(Path(path))
        if (text := _json_text(data)) is None:
            grids = read_grids(Path(path))
            text = json.dumps(read_tables(grids, _known(read_about(grids))))
        return Solution.from_json(text)


def load_schedule(
    path: str | os.PathLike[str],
    problem: Problem | None = None,
    *,
    cycle_days: float | None = None,
    tolerance: float = TOLERANCE,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    days_per_week: float = 5,
    days_per_year: float = DAYS_PER_YEAR,
) -> Schedule:
    """Read one machine's schedule from a table of runs or from a saved solution, with its rules.

    Parameters
    ----------
    path : str or path
        A CSV, xlsx or JSON file.
    problem : Problem, optional
        The items to judge it by. Only a saved solution can do without.
    cycle_days : float, optional
        The cycle in working days, in place of the file's.
    tolerance : float, default 1e-6
        The rounding that passes, as a share of the cycle or of a cycle's demand.
    decimal, encoding, sheet, columns, units, days_per_week, days_per_year : optional
        As in `load`, with the columns of a schedule: units={"start": "hours"}.

    Returns
    -------
    Schedule
        Feasible or not: see its `faults`. Columns that contradict each other raise `ScheduleError`.
    """
    calendar = Calendar(days_per_week=days_per_week, days_per_year=days_per_year)
    found = read_timetable(
        path,
        None if problem is None else lambda machines: problem,
        cycle_days=cycle_days,
        tolerance=tolerance,
        reading=Reading(calendar, None, decimal, encoding, sheet, columns or {}, units or {}),
    )
    if found.contradictions:
        raise ScheduleError(f"{os.fspath(path)}: {'; '.join(found.contradictions[:5])}")
    if len(found.schedules) > 1:
        raise ElspError(f"{os.fspath(path)} has {len(found.schedules)} machines: use load_solution")
    return found.schedules[0]


def read_timetable(
    path: str | os.PathLike[str],
    plant: Callable[[int], Problem] | None,
    *,
    cycle_days: float | None,
    tolerance: float,
    reading: Reading,
) -> Timetable:
    """The schedules of a saved solution or of a table of runs, feasible or not.

    `plant` gives the problem to judge them by, for a number of machines, in place of the saved one.
    """
    with _naming(path):
        text = _json_text(read_bytes(Path(path)))
        grids = reading.grids(Path(path)) if text is None else []
        record = read_about(grids) if text is None else json.loads(text)
        require_known_version((record or {}).get("format_version", 1))
        machines = machine_records(record or {})
    problem = plant(len(machines)) if plant else None
    with _naming(path):
        classical = not any((record or {}).get(key) for key in _BEYOND_CLASSICAL)
        if problem is not None and text is None and classical:
            calendar = replace(reading.calendar, hours_per_day=problem.hours_per_day)
            schedule, how, faults = read_timeline(
                grids,
                problem,
                replace(reading, calendar=calendar),
                cycle_days=cycle_days,
                tolerance=tolerance,
            )
            return Timetable(problem, (schedule,), {}, capacity_bound(problem), how, record, faults)
        record = _known(record) if text is not None else read_tables(grids, _known(record))
        if record.get("feasible") is False:
            raise ScheduleError("the saved solution has no schedule")
        for machine in machines if cycle_days is not None else ():
            machine["cycle_days"] = cycle_days
        problem = problem or Problem(**record["problem"])
        schedules = read_schedules(record, problem, tolerance)
        if classical:
            return Timetable(problem, schedules, {}, capacity_bound(problem), saved=record)
        charges = checked_charges(record.get("charges", {}))
        # A variant's bound is its method's word, and holds only for the data that it was found for.
        saved, given = Problem(**record["problem"]).to_frame(), problem.to_frame()
        same = np.allclose(saved.reindex(given.index), given, rtol=1e-12, atol=0)
        bound = record.get("lower_bound") if same else None
        stated = ["the charges"] * bool(charges) + ["the lower bound"] * (bound is not None)
        if plant:
            stated += dict.fromkeys(key for each in machines for key in each.get("changes", ()))
        notes = (f"Taken from the saved solution, and not recomputed: {', '.join(stated)}.",)
        bound = None if bound is None else float(bound)
        return Timetable(problem, schedules, charges, bound, notes if stated else ())


def with_checked_proof(found: Timetable) -> Timetable:
    """With the lower bound that the checker makes of a saved certificate, if there is one."""
    saved = found.saved or {}
    if (certificate := read_certificate(saved.get("certificate"))) is None:
        return found
    bound, stated = proved_bound(found.problem, certificate), saved.get("lower_bound")
    note = "The lower bound is recomputed from the saved certificate."
    if isinstance(stated, int | float) and stated > bound * (1 + 1e-9):
        note += f" The file states {stated:,.8g}, and for these data it proves only {bound:,.8g}."
    return found._replace(lower_bound=bound, notes=(*found.notes, note))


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
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        raise ElspError(f"{name}: not a saved solution: {error}") from None


def _json_text(data: bytes) -> str | None:
    opens_an_object = data[:64].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")
    return decode(data, None)[0] if opens_an_object else None


def _known(record: Record | None) -> Record:
    if record is None:
        raise ElspError("not a saved solution: it has no 'about'")
    require_known_version(record.get("format_version", 1))
    return record
