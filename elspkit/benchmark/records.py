"""The best-known schedule and certificate of each instance: a saved solution, compressed."""

import gzip
import json
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from elspkit.base.errors import ElspError, ScheduleError
from elspkit.base.writing import replacing
from elspkit.benchmark.instances import RECIPES
from elspkit.bounds import capacity_bound
from elspkit.files.claims import Claim
from elspkit.files.record import solution_to_json
from elspkit.files.solutions import solution_from_json
from elspkit.model.problem import Problem, differences
from elspkit.model.schedule import Schedule
from elspkit.scheduling.building import stated_solution
from elspkit.solution import Solution

NAMES = tuple(RECIPES)
FOLDER = Path(__file__).parent / "records"
# A record may have only the rounding of a computer, which is a thousandth of the usual tolerance.
RECORD_TOLERANCE = 1e-9
# A smaller gain than this share is no new record.
_TIE = 1e-6


def best_known(name: str) -> Solution:
    """An instance of the benchmark, with its best-known schedule and the proof of its bound.

    Parameters
    ----------
    name : str
        One of `NAMES`.

    Returns
    -------
    Solution
        Its `problem` is the instance. The schedule is verified and costed afresh, and the
        `lower_bound`, which is for unbroken runs at full rate, is recomputed from the
        `certificate`.
    """
    return _read(record_path(chosen([name])[0]))


def table(names: Iterable[str] | None = None) -> pd.DataFrame:
    """The best-known cost and bound of each instance, recomputed from its record.

    Parameters
    ----------
    names : iterable of str, optional
        Some of `NAMES`; by default, all.

    Returns
    -------
    DataFrame
        One row per instance: its `items` and `utilisation`; the `runs` and `cost` of the schedule;
        the `capacity_bound` and the proved `lower_bound`, per day; and the `gap`, as a share.
    """
    solutions = {name: best_known(name) for name in chosen(names)}
    rows = {
        name: {
            "items": len(solution.problem),
            "utilisation": solution.problem.utilisation,
            "runs": len(solution.schedules[0].runs),
            "cost": solution.cost,
            "capacity_bound": capacity_bound(solution.problem),
            "lower_bound": solution.lower_bound,
            "gap": solution.gap,
        }
        for name, solution in solutions.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("instance")


def chosen(names: Iterable[str] | None) -> list[str]:
    """The names that were asked for, each of which must be an instance."""
    listed = [names] if isinstance(names, str) else list(NAMES if names is None else names)
    if not listed:
        raise ElspError("names is empty: name an instance, or leave it out for all")
    for name in listed:
        if name not in NAMES:
            raise ElspError(f"the benchmark has no instance {name!r}: it has {', '.join(NAMES)}")
    return listed


def record_path(name: str) -> Path:
    return FOLDER / f"{name}.json.gz"


def judged(problem: Problem, found: Solution, tolerance: float) -> Claim:
    """A solution's runs and stocks on an instance's own data, whatever tolerance it came with."""
    if not found.classical:
        raise ElspError("the solution is not one of the classical problem")
    if differences(problem, found.problem) or len(problem) != len(found.problem):
        raise ElspError(f"the solution is not one of the instance {problem.name}")
    schedules = tuple(
        Schedule(problem, each.runs, each.cycle_days, each.opening_stock, tolerance=tolerance)
        for each in found.schedules
    )
    return Claim(problem=problem, schedules=schedules)


def is_cheaper(exact: Claim, record: Solution) -> bool:
    """Whether a plan, held to the tolerance of records, gains more than rounding can."""
    return not exact.faults and (exact.cost or np.inf) < (record.cost or 0) * (1 - _TIE)


def keep_best(name: str, found: Solution) -> Solution:
    """Store the cheaper schedule and the stronger certificate of this solution and the record."""
    record = best_known(name) if record_path(chosen([name])[0]).exists() else None
    problem = record.problem if record else RECIPES[name]().replace(name=name)
    exact = judged(problem, found, RECORD_TOLERANCE)
    if not exact.schedules:
        raise ElspError("the solution has no schedule")
    if exact.faults:
        raise ScheduleError(f"a record has the tolerance {RECORD_TOLERANCE:g}: {exact.faults[0]}")
    kept = record
    if kept is None or is_cheaper(exact, kept):
        kept = stated_solution(problem, found.method, exact.schedules[0], exact.cost or 0)
    stronger = max([record or found, found], key=lambda each: each.lower_bound or 0)
    kept = replace(kept, certificate=stronger.certificate)
    text = json.dumps(json.loads(solution_to_json(kept)), separators=(",", ":"))
    with replacing(record_path(name)) as draft:
        draft.write_bytes(gzip.compress(text.encode(), mtime=0))
    _read.cache_clear()
    return kept


@cache
def _read(path: Path) -> Solution:
    return solution_from_json(gzip.decompress(path.read_bytes()).decode())
