"""The named instances, and `load`, which takes a name or a file."""

import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import pandas as pd

from elspkit.base.checks import MOST_ITEMS
from elspkit.base.defaults import DAYS_PER_YEAR, HOURS_PER_DAY
from elspkit.base.errors import ProblemError, warn
from elspkit.base.writing import protect
from elspkit.files.instance import read_problem
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.units import Calendar
from elspkit.model.groups import as_groups, require_fit
from elspkit.model.problem import FULL, Problem

__all__ = ["load", "table"]

DATASETS = MappingProxyType(
    {
        "bomberger": "Bomberger's ten items at 88% utilisation, as the literature uses them",
        "bomberger-valencia": "As in Vidal-Carreras et al. (2008): item 1 costs 0.065, not 0.0065",
        "bomberger-kakish": "As in Kakish (1995): item 2 costs 0.1175, not 0.1775",
        "brander-segerstedt-1": "Example 1 of Brander & Segerstedt (2009)",
        "brander-segerstedt-2": "Example 2 of Brander & Segerstedt (2009); setup hours inferred",
    }
)
_BOMBERGER_CARRYING_RATE = 0.1


def load(
    source: str | os.PathLike[str],
    *,
    carrying_rate: float | None = None,
    hours_per_day: float = HOURS_PER_DAY,
    days_per_week: float = 5,
    days_per_year: float = DAYS_PER_YEAR,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    range: str | None = None,
    in_days: bool = False,
    machines: int = 1,
    groups: Any = (),
) -> Problem:
    """Read a problem from a CSV, TSV or xlsx file, or take a named dataset.

    A file is read right, or one error lists its questions with the options that answer them. The
    problem's `notes` say which column gave each quantity, and in which unit.
    A dataset warns of an option that is for files.

    Parameters
    ----------
    source : str or path
        A file, or a key of `DATASETS`. Write ./bomberger for a file of that name.
    carrying_rate : float, optional
        The holding cost per year, as a fraction of the unit cost: 0.1 is Bomberger's 10%.
    hours_per_day : float, default 8
        Working hours per day.
    days_per_week : float, default 5
        Working days per week.
    days_per_year : float, default 240
        Working days per year.
    decimal : {"point", "comma"}, optional
        The decimal mark; by default, as the file's numbers show.
    encoding : str, optional
        The encoding of a text file, such as cp1250; by default UTF-8.
        A byte order mark comes first.
    sheet : str, optional
        The sheet of a workbook to read; by default, the one with the most known columns.
    columns : mapping, optional
        The header of a quantity, as in {"demand_rate": "Bedarf"}, or the header's cell, as in "C1".
    units : mapping, optional
        The unit of a quantity, as in {"demand_rate": "kg/week"}.
    range : str, optional
        The table's cells with its header, as in "A3:F9" or "A1:F4,A6:F9". Each row is then an
        item, and nothing outside counts.
    in_days : bool, default False
        Whether every rate that states no period is per day, and every such setup time in days.
    machines : int, default 1
        The number of identical machines that the load must fit on. Only the method `allocate` takes
        a plant that needs more than one.
    groups : Group, str or a list of them, optional
        For a plant that fits on one machine only with joint runs of these groups. Its `machines` is
        then the number that it would need without them. Give the groups to `solve` too.

    Returns
    -------
    Problem

    Examples
    --------
    >>> load("bomberger").at_utilisation(0.95)
    <Problem bomberger: 10 items, utilisation 95.0%>
    """
    groups = as_groups(groups)
    room = MOST_ITEMS if groups else machines
    named = isinstance(source, str) and source in DATASETS
    if not named and not os.path.lexists(source):
        raise ProblemError(
            f"{os.fspath(source)!r} is neither a file nor a dataset ({', '.join(DATASETS)})"
        )
    try:
        if named:
            if decimal or encoding or sheet or columns or units or range or in_days:
                ignored = "decimal, encoding, sheet, columns, units, range and in_days"
                warn(f"{source} is a dataset, and {ignored} apply only to files")
            frame = table(str(source))
            if carrying_rate is None and "unit_cost" in frame:
                carrying_rate = _BOMBERGER_CARRYING_RATE
            times = {"hours_per_day": hours_per_day, "days_per_year": days_per_year}
            problem = Problem.from_frame(
                frame, carrying_rate=carrying_rate, **times, name=str(source), machines=room
            )
        else:
            protect(source)
            calendar = Calendar(hours_per_day, days_per_week, days_per_year)
            reading = ReadOptions(
                calendar,
                carrying_rate=carrying_rate,
                decimal=decimal,
                encoding=encoding,
                sheet=sheet,
                columns=columns or {},
                units=units or {},
                range=range,
                in_days=in_days,
            )
            problem = read_problem(Path(source), reading, room)
        if groups:
            require_fit(problem, groups)
            return problem.replace(machines=max(machines, 1 + int(problem.utilisation / FULL)))
        return problem
    except ProblemError as error:
        raise ProblemError(f"{os.fspath(source)}: {error}") from None


def table(name: str) -> pd.DataFrame:
    """A named dataset in its source's own terms, such as unit costs and setup hours.

    Parameters
    ----------
    name : str
        A key of `DATASETS`.

    Returns
    -------
    DataFrame
        One row per item, which `Problem.from_frame` takes.
    """
    if name not in DATASETS:
        raise ProblemError(f"{name!r} is not a dataset ({', '.join(DATASETS)})")
    path = Path(__file__).parent / "instances" / f"{name}.csv"
    return pd.read_csv(path, dtype=str).set_index("item").astype(float)
