"""Score a method against the best-known schedules."""

import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from elspkit.base.errors import ElspError
from elspkit.base.progress import progress_bar
from elspkit.benchmark.records import RECORD_TOLERANCE, best_known, chosen, is_cheaper, judged
from elspkit.methods.own import function_name
from elspkit.model.schedule import TOLERANCE
from elspkit.plots.style import COLOURS, MUTED, styled
from elspkit.solution import require_no_faults
from elspkit.solving import NameOrFunction, named, require_provable, solve


class Score(NamedTuple):
    """What `score` returns.

    Parameters
    ----------
    table : DataFrame
        One row per instance.

        - `cost`, `best_known`, `lower_bound`: cost per day. The first is the method's true cost.
        - `excess`, `gap`: the fractions by which `cost` exceeds `best_known` and `lower_bound`.
        - `new_record`: whether it beats the best-known schedule by more than a millionth, and is
          feasible at the strict tolerance of 1e-9 that records must meet.
        - `seconds`: the time that the method took.
        - `notes`: why there is no cost, or the method's own notes.
    figure : Figure
        Each instance's excess, and how far below the best-known cost the optimum can lie.
    """

    table: pd.DataFrame
    figure: Figure


def score(
    method: NameOrFunction, names: Iterable[str] | None = None, *, seed: int = 0, **options: Any
) -> Score:
    """Run a method on the benchmark, verify its schedules, and compare them with the best known.

    Parameters
    ----------
    method : str or function
        A classical method's name, or your own function of the problem, as in `elspkit.compare`.
        Where it raises `ElspError` or its schedule cannot be run, the row has no cost and says why.
    names : iterable of str, optional
        Some of `NAMES`; by default, all.
    seed : int, default 0
        The seed of any random search.
    **options
        The method's own.

    Returns
    -------
    Score
        The `table` and the `figure`.
    """
    require_provable(method)
    if not callable(method):
        named(method).check_options(method, options)
    names, rows = chosen(names), {}
    with progress_bar("Scoring", len(names), None) as bar:
        for name in names:
            rows[name] = _row(name, method, seed, options)
            bar.update()
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("instance")
    return Score(table, _figure(table, function_name(method) if callable(method) else method))


def _row(name: str, method: NameOrFunction, seed: int, options: dict[str, Any]) -> dict[str, Any]:
    record, cost, new_record = best_known(name), np.nan, False
    started = time.perf_counter()
    try:
        try:
            solution = solve(record.problem, method, seed=seed, **options)
        finally:
            seconds = time.perf_counter() - started
        claim = judged(record.problem, solution, TOLERANCE)
        require_no_faults(claim.faults)
        cost, notes = claim.cost or np.nan, " ".join(solution.notes)
        exact = judged(record.problem, solution, RECORD_TOLERANCE)
        new_record = is_cheaper(exact, record)
        if exact.faults and is_cheaper(claim, record):
            notes = f"{notes} It is too inexact for a record: {exact.faults[0]}.".strip()
    except ElspError as error:
        notes = str(error)
    best, bound = record.cost or np.nan, record.lower_bound or np.nan
    return {
        "cost": cost,
        "best_known": best,
        "lower_bound": bound,
        "excess": cost / best - 1,
        "gap": cost / bound - 1,
        "new_record": new_record,
        "seconds": seconds,
        "notes": notes,
    }


def _figure(table: pd.DataFrame, label: str) -> Figure:
    rows, excess = np.arange(len(table)), 100 * table["excess"].to_numpy()
    room = 100 * (table["lower_bound"] / table["best_known"] - 1)
    with styled():
        figure = Figure(figsize=(7.5, 1.5 + 0.21 * len(table)))
        ax = figure.subplots()
        ax.barh(rows, excess, color=COLOURS[0], label="the method's cost")
        ax.barh(rows, room, color=MUTED, alpha=0.5, label="where the optimum can lie")
        for row in rows[np.isnan(excess)]:
            ax.text(0, row, " no schedule", color=COLOURS[1], va="center", fontsize=8)
        ax.axvline(0, color=MUTED, linewidth=1)
        ax.set_yticks(rows, table.index)
        ax.set(ylim=(len(table) - 0.4, -0.6), xlabel="per cent above the best-known cost")
        solved = table["excess"].dropna()
        median = f", a median of {solved.median():.2%} above the best known" if len(solved) else ""
        ax.set_title(f"{label}: {len(solved)} of {len(table)} solved{median}", parse_math=False)
        ax.grid(axis="y", visible=False)
        figure.legend(loc="outside lower center", ncols=2)
    return figure
