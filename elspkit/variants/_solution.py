"""The `Solution` of a variant, which must cost what its model claims."""

from collections.abc import Sequence
from typing import Any

from elspkit.base.errors import ScheduleError
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.solution import Solution


def variant_solution(
    *,
    model: str,
    schedules: Sequence[Schedule],
    problem: Problem | None = None,
    lower_bound: float | None = None,
    **fields: Any,
) -> Solution:
    """`model` is the variant's function, and `problem` is by default that of the last schedule."""
    solution = Solution(
        problem=problem or schedules[-1].problem,
        method=model.replace("_", "-"),
        model=model,
        schedules=schedules,
        runs_as_stated=True,
        stated_bound=lower_bound,
        _bound_is_ours=True,
        **fields,
    )
    if "formula_cost" in solution.unchecked:
        raise ScheduleError(
            f"the timeline costs {solution.cost:.8g} per day, and the {model} model "
            f"claims {solution.formula_cost:.8g}"
        )
    return solution
