"""The paper's question for a pair of the user's, by its formula and by schedules."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

import elspkit
from elspkit import Group, Problem, ProblemError, Solution
from elspkit.variants.part_grouping import Pair, plan
from part_grouping.study import break_even_joint_setup

FORMULA = "the paper's formula"


def pair_of(plant: Problem, group: Group) -> Problem:
    """The two items alone. They may still need their joint runs to fit on one machine."""
    rows = plant.to_frame().loc[list(group.items)]
    return Problem.from_frame(rows, hours_per_day=plant.hours_per_day, machines=plant.machines)


def plan_for(problem: Problem, group: Group, effort: float) -> Solution:
    return elspkit.solve(problem, "joint-runs", groups=group, effort=effort)


def costs_by_model(pair: Problem, group: Group, plans: Mapping[str, Solution]) -> pd.DataFrame:
    """Costs per day, without and with joint runs. NaN is where a model has no answer."""
    rows = {FORMULA: (*_formula_costs(pair, group), np.nan)} | {
        name: (*_schedule_costs(each), each.lower_bound) for name, each in plans.items()
    }
    table = pd.DataFrame(rows, ["apart", "with joint runs", "lower bound"], dtype=float).T
    table["saving (%)"] = _saving(table["apart"], table["with joint runs"])
    return table.rename_axis("model")


def savings_by_factor(pair: Problem, group: Group, factors: Sequence[float]) -> pd.DataFrame:
    """Savings in per cent, as one part's setup cost or holding cost is multiplied."""

    def savings(problem: Problem) -> tuple[float, float]:
        by_schedule = _schedule_costs(plan_for(problem, group, effort=0.05))
        return _saving(*_formula_costs(problem, group)), _saving(*by_schedule)

    rows, as_given = {}, savings(pair)
    for field in ("setup_cost", "holding_cost"):
        for k, item in enumerate(pair.items):
            for factor in factors:
                changed = pair.replace(**{field: getattr(pair, field) * factor ** np.eye(2)[k]})
                label = f"{field.replace('_', ' ')} of {item}"
                rows[label, factor] = as_given if factor == 1 else savings(changed)
    return pd.DataFrame(rows, ["formula", "schedule"]).T.rename_axis(["value", "factor"])


def in_words(model: str, costs: pd.Series) -> str:
    """A sentence for a row of `costs_by_model`."""
    apart, jointly, saving = costs[["apart", "with joint runs", "saving (%)"]]
    if np.isnan(jointly):
        return ""
    if np.isnan(apart):
        return f"By {model}, only joint runs fit, at {jointly:,.2f} per day."
    return (
        f"By {model}, joint runs **{'save' if saving >= 0 else 'add'} {abs(saving):.1f}%**: "
        f"{jointly:,.2f} per day, against {apart:,.2f} apart."
    )


def break_even_in_words(pair: Problem, group: Group) -> str:
    try:
        share = break_even_joint_setup(_as_in_the_paper(pair, group))
    except ProblemError as error:
        return f"The paper's formula does not apply: {error}."
    return f"By the formula, grouping pays while the joint setup's share is below {share:.1%}."


def _as_in_the_paper(pair: Problem, group: Group) -> Pair:
    if isinstance(group.rate, tuple):
        raise ProblemError("it slows both parts alike")
    a, b = group.items
    return Pair.from_problem(pair, a, b, joint_setup=group.setup_cost, joint_rate=group.rate)


def _formula_costs(pair: Problem, group: Group) -> tuple[float, float]:
    """Under EMQ and under Pure Mix."""
    try:
        parts = _as_in_the_paper(pair, group)
    except ProblemError:
        return np.nan, np.nan
    return plan(parts, 0)["cost"].item(), plan(parts, 1)["cost"].item()


def _schedule_costs(found: Solution) -> tuple[float, float]:
    return found.details["cost_without_groups"] or np.nan, found.cost or np.nan


def _saving(apart: float, jointly: float) -> float:
    """Rounded, so that no gain is zero on every processor."""
    return np.round(100 * (1 - jointly / apart), 3)
