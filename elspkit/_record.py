"""Problems and schedules as the plain values of a saved solution. docs/saving.md lists the keys.

A key that a file lacks has its classical meaning, so all format versions are read alike.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from elspkit._checks import number
from elspkit._claim import Claim, differences, machine_problem
from elspkit._defaults import DAYS_PER_YEAR
from elspkit._groups import saved_group
from elspkit.errors import ElspError
from elspkit.problem import Problem
from elspkit.rules import MATRICES, PER_ITEM, Rules
from elspkit.schedule import TOLERANCE, Run, Schedule

FORMAT_VERSION = 4
SLOWING = ("slow_days", "slow_rate")
_STATED_ELSEWHERE = {"drawn_by": "the next machine", "slowed": "as the runs say"}
_RUN_KEYS = {*Run._fields, *SLOWING, "lot_size"}
_MACHINE_KEYS = {"cycle_days", "runs", "opening_stock", "rules", "items", "changes"}
_KEYS = _MACHINE_KEYS | {
    *("format_version", "method", "model", "feasible", "runs_as_stated", "optimal", "notes"),
    *("cost", "formula_cost", "lower_bound", "certificate", "charges", "details"),
    *("problem", "machines", "checksum"),
}
# A figure that only repeats what the times say may be rounded, to this share or to its last digit.
ROUNDING = 1e-3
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


def version_for(schedules: Sequence[Schedule]) -> int:
    """The oldest that will do, for earlier releases. 3 adds groups, and 4 a rate per member."""
    rates = [group.rate for schedule in schedules for group in schedule.rules.groups]
    return 4 if any(isinstance(rate, tuple) for rate in rates) else 3 if rates else 2


def problem_record(problem: Problem) -> Record:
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


def schedules_record(problem: Problem, schedules: Sequence[Schedule]) -> Record:
    """The keys of one machine; or, for several, a list of such records under `machines`."""
    if len(schedules) == 1:
        return _machine_record(problem, schedules[0])
    record: Record = {"cycle_days": None, "runs": [], "opening_stock": {}}
    if schedules:
        record["machines"] = [_machine_record(problem, schedule) for schedule in schedules]
    return record


def machine_records(record: Record) -> list[Record]:
    return record.get("machines") or [record]


def read_claim(
    record: Record,
    plant: Problem | None,
    contradictions: tuple[str, ...] = (),
    tolerance: float = TOLERANCE,
) -> Claim:
    """The schedules of a record, feasible or not, on the `plant` or else on the saved problem."""
    problem = plant or Problem(**record["problem"])
    model, charges = record.get("model"), checked_charges(record.get("charges") or {})
    if not record.get("feasible", True):
        if record.get("runs") or record.get("machines"):
            raise ElspError("it has runs, and says that it is not feasible")
        return Claim(problem, (), model, charges)
    if record.get("machines") and any(map(record.get, _MACHINE_KEYS)):
        raise ElspError("it has machines, and runs, stocks or rules that belong to none of them")
    schedules: list[Schedule] = []
    faults, notes, unread = list(contradictions), [], record.keys() - _KEYS
    # From the last machine back, because a stage's rules refer to the next stage.
    for machine in reversed(machine_records(record)):
        own = problem.select(machine["items"]) if "items" in machine else problem
        own = own.replace(**machine["changes"]) if "changes" in machine else own
        next_stage = schedules[0] if "drawn_by" in machine.get("rules", {}) else None
        due = machine_problem(problem, own, model, charges, next_stage is not None)
        if unused := ", ".join(differences(own, due)):
            notes.append(f"The problem decides {unused}, so the file's own values are not used.")
        schedules.insert(0, _read_schedule(machine, due, next_stage, tolerance))
        faults += _contradictions(machine, schedules[0])
        unread |= machine.keys() - _KEYS
        unread |= {key for run in machine["runs"] for key in run} - _RUN_KEYS
    return Claim(
        problem,
        tuple(schedules),
        model,
        charges,
        contradictions=tuple(faults),
        unread=tuple(sorted(unread)),
        notes=tuple(notes),
    )


def checked_charges(charges: Mapping[str, float]) -> dict[str, float]:
    return {
        str(kind): number(f"the charge {kind!r}", money, zero_allowed=True, negative_allowed=True)
        for kind, money in charges.items()
    }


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


def _read_schedule(
    machine: Record, problem: Problem, next_stage: Schedule | None, tolerance: float
) -> Schedule:
    rules = restored(machine.get("rules", {})) | {"drawn_by": next_stage}
    rules["groups"] = [saved_group(**group) for group in rules.get("groups", ())]
    runs = [_read_run(row) for row in machine["runs"]]
    rules["slowed"] = {
        run: (float(row["slow_days"]), float(row["slow_rate"]))
        for run, row in zip(runs, machine["runs"], strict=True)
        if any(float(row.get(key) or 0) for key in SLOWING)
    }
    # The stock between two stages follows from their runs.
    opening = None if next_stage else machine.get("opening_stock")
    return Schedule(
        problem, runs, machine["cycle_days"], opening, tolerance=tolerance, rules=Rules(**rules)
    )


def _read_run(row: Record) -> Run:
    return Run(str(row["item"]), *(float(row[field]) for field in Run._fields[1:]))


def _contradictions(machine: Record, schedule: Schedule) -> Iterator[str]:
    """The lots and opening stocks that are stated, and are not what the runs give."""
    lots = dict(zip(schedule.runs, schedule._lot_sizes, strict=True))
    for row in machine["runs"]:
        if row.get("lot_size") is not None:
            run, stated = _read_run(row), float(row["lot_size"])
            rounding = max(ROUNDING * stated, 0.5 * (stated.is_integer() and stated > 0))
            slack = 2 * schedule._time_slack * schedule._full_rates[schedule._position[run.item]]
            if not abs(stated - lots[run]) <= rounding + slack:
                yield (
                    f"item {run.item!r} on day {run.setup_start:.6g}: its lot_size is "
                    f"{stated:.8g}, and the run makes {lots[run]:.8g}"
                )
    if schedule.rules.drawn_by is not None:
        opening = schedule.opening_stock
        for item, stated in (machine.get("opening_stock") or {}).items():
            if not abs(float(stated) - opening[item]) <= schedule._stock_slack(item):
                yield f"item {item!r}: its opening_stock is {stated}, and must be {opening[item]:g}"
