"""The best-known schedule and certificate of each instance: a saved solution, compressed."""

import gzip
import json
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from elspkit.benchmark.instances import RECIPES
from elspkit.bounds import capacity_bound
from elspkit.errors import ElspError
from elspkit.files.writing import replacing
from elspkit.solution import Solution

NAMES = tuple(RECIPES)
FOLDER = Path(__file__).parent / "records"


def best_known(name: str) -> Solution:
    """An instance of the benchmark, with its best-known schedule and its certificate.

    Parameters
    ----------
    name : str
        One of `NAMES`.

    Returns
    -------
    Solution
        Its `problem` is the instance. The schedule is verified and costed afresh, and the
        `lower_bound` is recomputed from the certificate.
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
        A row an instance: its `items` and `utilisation`; the `runs` and `cost` of the schedule; the
        `capacity_bound` and the proved `lower_bound`, in money a day; and the `gap`, as a share.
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


def keep_best(name: str, found: Solution) -> Solution:
    """Store the cheaper schedule and the stronger certificate of this solution and the record."""
    problem = RECIPES[chosen([name])[0]]()
    if not (found.classical and found.problem.to_frame().equals(problem.to_frame())):
        raise ElspError(f"the solution is not one of the instance {name}")
    if found.cost is None:
        raise ElspError("the solution has no schedule")
    both = [best_known(name), found] if record_path(name).exists() else [found]
    cheaper = min(both, key=lambda each: each.cost or 0)
    stronger = max(both, key=lambda each: each.lower_bound or 0)
    kept = replace(cheaper, certificate=stronger.certificate, notes=())
    text = json.dumps(json.loads(kept.to_json()), separators=(",", ":"))
    with replacing(record_path(name)) as draft:
        draft.write_bytes(gzip.compress(text.encode(), mtime=0))
    _read.cache_clear()
    return kept


@cache
def _read(path: Path) -> Solution:
    return Solution.from_json(gzip.decompress(path.read_bytes()).decode())
