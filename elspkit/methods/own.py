"""Run a user's own function as a method."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd

from elspkit.base.errors import ElspError
from elspkit.base.labels import as_pandas
from elspkit.model.problem import Problem, differences
from elspkit.model.schedule import Schedule
from elspkit.scheduling.building import frequency_solution, stated_solution
from elspkit.solution import Solution


def function_name(function: Callable[..., Any]) -> str:
    """Its own name, or that of the function that a `functools.partial` wraps."""
    return str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))


def own_solution(
    problem: Problem, function: Callable[..., Any], seed: int, options: Mapping[str, Any]
) -> Solution:
    """Call it, with the seed if it takes one, and hold its answer to the library's checks."""
    name, parameters = function_name(function), signature(function)
    arguments = {**options, "seed": seed} if "seed" in parameters.parameters else options
    try:
        parameters.bind(problem, **arguments)
    except TypeError as error:
        raise ElspError(
            f"{name} cannot be called with a problem and its options: {error}"
        ) from None
    answer = as_pandas(function(problem, **arguments))
    if isinstance(answer, Schedule):
        answer = stated_solution(answer.problem, name, answer, answer.cost)
    if isinstance(answer, Solution):
        if answer.problem.items != problem.items or differences(answer.problem, problem):
            raise ElspError(f"{name} returned a schedule for another problem")
        return replace(answer, method=name)
    if not isinstance(answer, Mapping | list | tuple | np.ndarray | pd.Series):
        raise ElspError(f"{name} returned {answer!r}: return frequencies, a Schedule or a Solution")
    return frequency_solution(problem, name, answer, seed=seed)
