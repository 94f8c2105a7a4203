"""A solution's figures in words, for the terminal and for notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from elspkit.schedule import Schedule
    from elspkit.solution import Solution

ANSWERS = {True: "yes", False: "no", None: "unknown"}
_MOST_IN_DIGITS = 1e15  # Above this, a float's last digits mean nothing.


def plain_digits(value: float, form: str = ",.5g") -> str:
    """The value in that format, but a large one as 100,500 and not as 1.005e+05."""
    text = format(value, form)
    return f"{value:,.0f}" if "e+" in text and abs(value) < _MOST_IN_DIGITS else text


def without_math(html: str) -> str:
    """HTML in which a notebook does not typeset what stands between two dollar signs."""
    return f'<div class="mathjax_ignore tex2jax_ignore">{html}</div>'


def per_day(cost: float) -> str:
    return f"{cost:,.3f} per day" if cost >= 1 else f"{cost:.4g} per day"


def cycles_in_words(schedules: Iterable[Schedule]) -> dict[str, str]:
    """The length and the runs of each machine's cycle, by a label for it."""
    listed, figures = list(schedules), {}
    for machine, each in enumerate(listed, start=1):
        label = "cycle" if each.rules.closing_stock is None else "horizon"
        runs = f"{len(each.runs)} run{'s' * (len(each.runs) != 1)}"
        label = f"machine {machine}" if len(listed) > 1 else label
        figures[label] = f"{each.cycle_days:.5g} days, {runs}"
    return figures


def headline(solution: Solution) -> dict[str, str]:
    """The figures that every display of a solution leads with."""
    figures = {
        "cost": "none" if solution.cost is None else per_day(solution.cost),
        "formula cost": per_day(solution.formula_cost),
    }
    if solution.lower_bound is not None:
        figures["lower bound"] = per_day(solution.lower_bound)
    if not solution.runs_as_stated:
        figures["feasible without repair"] = ANSWERS[solution.runs_as_stated]
    if solution.gap is not None:
        figures["gap"] = f"{solution.gap:.2%}"
    if solution.model:
        yes = solution._optimal_in_words
        figures["optimal within its class"] = yes if solution.optimal else "not proven"
    return figures | cycles_in_words(solution.schedules)


def particulars(solution: Solution) -> dict[str, str]:
    """A variant's costs by kind and its details, in words. Tables are only named."""

    def in_words(value: Any) -> str:
        if isinstance(value, pd.DataFrame | pd.Series):
            return f"a table of {len(value)} rows"
        if isinstance(value, Mapping):
            return ", ".join(f"{key}: {in_words(each)}" for key, each in value.items())
        if isinstance(value, tuple):
            return ", ".join(map(in_words, value)) or "none"
        return plain_digits(value, ".6g") if isinstance(value, float) else str(value)

    if solution.classical:
        return {}
    details = {key.replace("_", " "): in_words(value) for key, value in solution.details.items()}
    return {kind: per_day(cost) for kind, cost in solution.costs().items()} | details
