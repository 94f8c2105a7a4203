"""Problems and schedules as the plain values of a saved solution. docs/saving.md lists the keys.

A key that a file lacks has its classical meaning, so all format versions are read alike.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from elspkit.base.defaults import DAYS_PER_YEAR
from elspkit.base.errors import ElspError
from elspkit.model.problem import Problem
from elspkit.model.rules import MATRICES, PER_ITEM
from elspkit.model.schedule import Schedule
from elspkit.solution import Solution

FORMAT_VERSION = 5
SLOWING = ("slow_days", "slow_rate")
_STATED_ELSEWHERE = {"drawn_by": "the next machine", "slowed": "as the runs say"}
Record = dict[str, Any]


@contextmanager
def as_saved_solution() -> Iterator[None]:
    """Make an `ElspError` of whatever a malformed record raises."""
    try:
        yield
    except ElspError:
        raise
    except KeyError as error:
        raise ElspError(f"not a saved solution: it has no {error}") from None
    except (AttributeError, IndexError, OverflowError, TypeError, ValueError) as error:
        raise ElspError(f"not a saved solution: {error}") from None


def require_known_version(version: Any) -> None:
    if version not in range(1, FORMAT_VERSION + 1):
        raise ElspError(
            f"the solution has format version {version!r}, and this elspkit reads versions up to "
            f"{FORMAT_VERSION}"
        )


def solution_to_json(solution: Solution) -> str:
    """The whole solution with its problem, as `elspkit solve --json` prints it.

    Parameters
    ----------
    solution : Solution
        The result of a classical method or of a variant.

    Returns
    -------
    str
        What `solution_from_json` reads.
    """
    record = {
        "format_version": FORMAT_VERSION,
        "method": solution.method,
        "model": solution.model,
        "feasible": solution.feasible,
        "runs_as_stated": solution.runs_as_stated,
        "optimal": solution.optimal,
        "cost": solution.cost,
        "formula_cost": solution.formula_cost,
        "lower_bound": solution.lower_bound,
        **_schedules_record(solution.problem, solution.schedules),
        "charges": solution.charges,
        "details": solution.details,
        "notes": solution.notes,
        "problem": _problem_record(solution.problem),
    }
    if solution.certificate:
        record["certificate"] = solution.certificate.to_record()
    return json.dumps(record, indent=2, allow_nan=False, default=plain)


def _problem_record(problem: Problem) -> Record:
    """The arguments of `Problem`."""
    record: Record = {
        "name": problem.name,
        "notes": problem.notes,
        "hours_per_day": problem.hours_per_day,
    }
    if problem.days_per_year != DAYS_PER_YEAR:
        record["days_per_year"] = problem.days_per_year
    if problem.machines > 1:
        record["machines"] = problem.machines
    return record | {"items": problem.items} | problem.to_frame().to_dict("list")


def _schedules_record(problem: Problem, schedules: Sequence[Schedule]) -> Record:
    """The keys of one machine; or, for several, a list of such records under `machines`."""
    if len(schedules) == 1:
        return _machine_record(problem, schedules[0])
    record: Record = {"cycle_days": None, "runs": [], "opening_stock": {}}
    if schedules:
        record["machines"] = [_machine_record(problem, schedule) for schedule in schedules]
    return record


def machine_records(record: Record) -> list[Record]:
    return record.get("machines") or [record]


def plain(value: Any) -> Any:
    """What JSON writes for a value that it does not know. `restored` reads it back."""
    if isinstance(value, pd.DataFrame):
        return {"pandas": "DataFrame", **value.to_dict("split")}
    if isinstance(value, pd.Series):
        labels = {"name": value.name, "axis": value.index.name, "index": value.index.tolist()}
        return {"pandas": "Series", **labels, "data": value.tolist()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise ElspError(f"a {type(value).__name__} in the solution's details cannot be saved")


def restored(value: Any) -> Any:
    """Lists become tuples, and the tables that `plain` wrote become pandas objects again."""
    if isinstance(value, list):
        return tuple(map(restored, value))
    if not isinstance(value, dict):
        return value
    if value.get("pandas") == "DataFrame":
        return pd.DataFrame(value["data"], value["index"], value["columns"])
    if value.get("pandas") == "Series":
        index = pd.Index(value["index"], name=value["axis"])
        return pd.Series(value["data"], index, name=value["name"])
    return {key: restored(each) for key, each in value.items()}


def _machine_record(problem: Problem, schedule: Schedule) -> Record:
    own, slowed = schedule.problem, schedule.rules.slowed
    runs = [
        run._asdict() | dict(zip(SLOWING, slowed.get(run, ()), strict=False))
        for run in schedule.runs
    ]
    record = {
        "cycle_days": schedule.cycle_days,
        "runs": runs,
        "opening_stock": schedule.opening_stock,
    }
    shared = problem.to_frame().reindex(list(own.items))
    changes: Record = {
        field: column.to_dict()
        for field, column in own.to_frame().items()
        if not column.equals(shared[field])
    }
    if own.hours_per_day != problem.hours_per_day:
        changes["hours_per_day"] = own.hours_per_day
    optional = {
        "rules": _rules_record(schedule),
        "items": own.items if own.items != problem.items else None,
        "changes": changes,
    }
    return record | {key: value for key, value in optional.items() if value}


def _rules_record(schedule: Schedule) -> Record:
    """Values go by item name, so that they also fit an instance file in another order."""
    items, record = schedule.problem.items, Record()
    for name in schedule.rules.names:
        value = getattr(schedule.rules, name)
        if name in MATRICES:
            record[name] = pd.DataFrame(value, items, items)
        elif name in PER_ITEM:
            record[name] = dict(zip(items, value.tolist(), strict=True))
        elif name == "groups":
            record[name] = list(map(asdict, value))
        else:
            record[name] = _STATED_ELSEWHERE.get(name, value)
    return record
