"""Save solutions and load them again. docs/saving.md describes the formats.

Each format holds the whole record of `solution_to_json`, laid out in its own way.
"""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from elspkit.base.defaults import DAYS_PER_YEAR
from elspkit.base.errors import ElspError, ProblemError, ScheduleError, warn
from elspkit.base.writing import check_writable, replacing
from elspkit.files.claims import Claim, other_data, with_saved_claims
from elspkit.files.reader.decoding import decode
from elspkit.files.reader.fields import SCHEDULE
from elspkit.files.reader.opening import read_grids
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.table import find_table
from elspkit.files.reader.units import Calendar
from elspkit.files.record import (
    Record,
    as_saved_solution,
    machine_records,
    require_known_version,
)
from elspkit.files.run_table import read_run_table
from elspkit.files.saved_schedules import read_claim
from elspkit.files.saved_tables import read_about, read_tables
from elspkit.files.seal import with_seal_at_the_end
from elspkit.files.solution_tables import write_json, write_tables
from elspkit.model.groups import as_groups
from elspkit.model.problem import Problem
from elspkit.model.schedule import TOLERANCE, Schedule
from elspkit.solution import Solution

DATA_FORMATS, CHART_FORMATS = (".csv", ".xlsx", ".json"), (".png", ".pdf", ".svg")
_BEYOND_CLASSICAL = ("model", "rules", "machines", "charges")
_NO_OPTION = "A saved solution has its own columns, sheets and groups: no option is used."


def save_solution(solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write a solution with its problem, or its Gantt chart. A failure leaves an older file whole.

    Parameters
    ----------
    solution : Solution
        The result of a classical method or of a variant.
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
            write_json(solution, draft)
        elif suffix in CHART_FORMATS:
            from elspkit.plots.cycle import gantt_file

            picture = gantt_file(solution._chart(), suffix[1:])
            draft.write_bytes(with_seal_at_the_end(picture, solution.problem))
        else:
            write_tables(solution, draft)


def load_solution(path: str | os.PathLike[str], *, encoding: str | None = None) -> Solution:
    """Read what `save_solution` wrote, in any format version, and verify and cost it afresh.

    Parameters
    ----------
    path : str or path
        A JSON, CSV or xlsx file.
    encoding : str, optional
        The encoding of a file that was saved again as other text than UTF-8, such as cp1250.

    Returns
    -------
    Solution
        With its problem, and any rules, machines, charges and details. If the file was edited, a
        stored cost or bound that does not hold is dropped, with a note. Numbers that contradict
        each other raise `ScheduleError`.
    """
    with _naming(path):
        if (record := _read_json(Path(path), encoding)) is not None:
            return _from_record(record)
        grids = read_grids(Path(path), encoding)
        return _from_record(*read_tables(grids, read_about(grids)))


def solution_from_json(text: str) -> Solution:
    """Read a solution of any format version from a string, as `load_solution` does from a file.

    Parameters
    ----------
    text : str
        What `solution_to_json` gave, or `elspkit solve --json` printed.

    Returns
    -------
    Solution
        Its schedules are verified and costed afresh.
    """
    with as_saved_solution():
        return _from_record(json.loads(text))


def _from_record(record: Record, contradictions: tuple[str, ...] = ()) -> Solution:
    require_known_version(record["format_version"])
    claim = with_saved_claims(read_claim(record, None, contradictions), record)
    return replace(
        claim,
        method=record["method"],
        formula_cost=float(record["formula_cost"]),
        notes=(*record["notes"], *claim.notes),
    ).verified()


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
    in_days: bool = False,
    groups: Any = (),
) -> Schedule:
    """Read one machine's schedule from a table of runs or from a saved solution, with its rules.

    Parameters
    ----------
    path : str or path
        A CSV, xlsx or JSON file.
    problem : Problem, optional
        The problem to check and cost it against. It is required, except for a saved solution.
    cycle_days : float, optional
        The cycle in working days, in place of the file's.
    tolerance : float, default 1e-6
        The relative rounding error that is accepted, as in `Schedule`.
    decimal, encoding, sheet, columns, units, days_per_week, days_per_year, in_days : optional
        As in `load`, with the columns of a schedule: units={"start": "hours"}.
    groups : Group, str or a list of them, optional
        For a table with joint runs: the groups that it names. A saved solution has its own.

    Returns
    -------
    Schedule
        Feasible or not: see its `faults`. Columns that contradict each other raise `ScheduleError`.
    """

    def reading() -> ReadOptions:
        calendar = Calendar(days_per_week=days_per_week, days_per_year=days_per_year)
        return ReadOptions(
            calendar,
            decimal=decimal,
            encoding=encoding,
            sheet=sheet,
            columns=columns or {},
            units=units or {},
            groups=groups,
            in_days=in_days,
        )

    plant = None if problem is None else lambda machines: problem
    found, _ = PlanFile(path, plant, cycle_days, tolerance, reading).read()
    if groups and found.schedules[0].rules.groups != as_groups(groups):
        warn("groups is ignored: a saved solution has its own")
    if found.contradictions:
        raise ScheduleError(f"{os.fspath(path)}: {'; '.join(found.contradictions[:5])}")
    if len(found.schedules) > 1:
        raise ElspError(f"{os.fspath(path)} has {len(found.schedules)} machines: use load_solution")
    return found.schedules[0]


@dataclass(frozen=True)
class PlanFile:
    """A saved solution or a table of runs, with the options of `load_schedule`.

    `plant` gives the problem to judge it by, for a number of machines, in place of the saved one.
    `reading` is called only for a table, so that JSON is not refused for an option that it ignores.
    """

    path: str | os.PathLike[str]
    plant: Callable[[int], Problem] | None
    cycle_days: float | None
    tolerance: float
    reading: Callable[[], ReadOptions]

    def judge(self) -> Claim:
        """What it may claim, feasible or not."""
        claim, record = self.read()
        with _naming(self.path):
            saved = None
            if claim.charges and other_data(claim, record):
                saved = read_claim(record, None, tolerance=self.tolerance)
            return with_saved_claims(replace(claim, rounding=self.tolerance), record, saved)

    def read(self) -> tuple[Claim, Record]:
        """Its schedules, and its record, which is empty for a user's table of runs."""
        with _naming(self.path):
            record = _read_json(Path(self.path))
        return self._from_table(self.reading()) if record is None else self._from_json(record)

    def _from_json(self, record: Record) -> tuple[Claim, Record]:
        with _naming(self.path):
            require_known_version(record.get("format_version", 1))
            machines = machine_records(record)
            if not record.get("feasible", True) and not record.get("runs"):
                raise ScheduleError("the saved solution has no schedule")
            if self.cycle_days is not None:
                for machine in machines:
                    machine["cycle_days"] = self.cycle_days
        problem = self._problem(record)
        with _naming(self.path):
            return read_claim(record, problem, (), self.tolerance), record

    def _from_table(self, reading: ReadOptions) -> tuple[Claim, Record]:
        with _naming(self.path):
            grids = reading.grids(Path(self.path))
            about = read_about(grids)
        problem = self._problem(about)
        classical = not any(map(about.get, _BEYOND_CLASSICAL))
        options = bool(reading.columns or reading.units or reading.sheet or reading.groups)
        with _naming(self.path):
            if problem is None or not classical:
                record, faults = read_tables(grids, about, self.cycle_days, reading.decimal)
                claim = read_claim(record, problem, faults, self.tolerance)
                if options:
                    claim = replace(claim, notes=(*claim.notes, _NO_OPTION))
                return claim, record
            # A classical plan that has lost its saved layout is still a table of runs.
            with suppress(ElspError), as_saved_solution():
                if not options:
                    record, faults = read_tables(grids, about, self.cycle_days, reading.decimal)
                    Problem(**record["problem"])
                    return read_claim(record, problem, faults, self.tolerance), record
            calendar = replace(reading.calendar, hours_per_day=problem.hours_per_day)
            table = find_table(grids, SCHEDULE, replace(reading, calendar=calendar))
            return read_run_table(table, problem, self.cycle_days, self.tolerance), about

    def _problem(self, record: Record) -> Problem | None:
        """The plant for this record. Its own errors do not name this file."""
        with _naming(self.path):
            # A plant with joint runs may need several machines only if its items are made apart.
            count = max(len(machine_records(record)), record.get("problem", {}).get("machines", 1))
        return self.plant(count) if self.plant else None


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Make every fault of a file an `ElspError` that starts with its name."""
    name = os.fspath(path)
    try:
        with as_saved_solution():
            yield
    except ElspError as error:
        raise type(error)(f"{name}: {error}") from None
    except OSError as error:
        raise ProblemError(f"{name}: it cannot be read: {error.strerror}") from None


def _read_json(path: Path, encoding: str | None = None) -> Record | None:
    """The file's record, or None if it is not JSON."""
    with path.open("rb") as file:
        data = file.read(64)
        if not data.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
            return None
        data += file.read()
    return json.loads(decode(data, encoding))
