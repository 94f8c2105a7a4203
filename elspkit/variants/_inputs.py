"""Checks on the options that several variants take."""

from elspkit.base.checks import Floats, PerItem, per_item
from elspkit.base.errors import NoOptimumError, ProblemError
from elspkit.model.problem import Problem


def by_item(problem: Problem, field: str, values: PerItem, *, zero_allowed: bool = True) -> Floats:
    """`per_item` for a variant's prices and stocks, most of which may be zero."""
    return per_item(field, values, problem.items, zero_allowed=zero_allowed)


def require_two_items(problem: Problem, model: str) -> None:
    if len(problem) != 2:
        raise ProblemError(f"{model} is a model of two items, and the problem has {len(problem)}")


def require_own_optima(problem: Problem) -> None:
    """Raise if some item would have no best cycle on a machine of its own."""
    free = (problem.holding_cost == 0) | (problem.setup_cost + problem.setup_time == 0)
    if free.any():
        raise NoOptimumError(
            f"no finite optimum: item {problem.items[free.argmax()]!r} is free to set up or to hold"
        )
