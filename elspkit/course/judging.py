"""The parts from which an exercise's judge is built.

A judge is a function of a student's answer, and of the exercise's data by keyword. It returns a
remark if the answer is right, and raises `TryAgain` with a hint if not. A hint names the likely
slip, and does not give the answer away.
"""

import math
import traceback
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from numbers import Real
from typing import Any

import numpy as np

from elspkit.schedule import Schedule

Judge = Callable[..., str | tuple[str, Schedule]]
# Maps the hint for each common mistake to the wrong value that the mistake gives.
Slips = Mapping[str, float]

# Three significant digits pass, so that an answer from a pocket calculator does.
TOLERANCE = 5e-3


class TryAgain(Exception):
    """Raised by an exercise's judge when the answer is wrong.

    Parameters
    ----------
    hint : str
        What the student is shown. It should name the likely slip, and not give the answer.
    schedule : Schedule, optional
        Drawn as a Gantt chart below the hint, with any collision or shortage.
    """

    def __init__(self, hint: str, *, schedule: Schedule | None = None) -> None:
        super().__init__(hint)
        self.schedule = schedule


class NotAnswered(Exception):
    """The answer still has the `...` that the student is to replace."""


def require_answer(answer: Any) -> None:
    if answer is ...:
        raise NotAnswered
    if isinstance(answer, Mapping | list | tuple):
        for part in answer.values() if isinstance(answer, Mapping) else answer:
            require_answer(part)


def as_number(answer: Any) -> float:
    """One finite number, which may come wrapped in an array."""
    value = np.asarray(answer).item() if getattr(answer, "size", None) == 1 else answer
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TryAgain(f"Expected one number, and got {_brief(answer)}.")
    if not math.isfinite(value):
        raise TryAgain(f"The result is {value}. Look for a division by zero, or a negative root.")
    return float(value)


def as_list(answer: Any, what: str) -> list[Any]:
    if isinstance(answer, str | Mapping) or not np.iterable(answer):
        raise TryAgain(f"Expected {what}, and got {_brief(answer)}.")
    return list(answer)


def as_numbers(answer: Any, count: int, what: str) -> list[float]:
    values = as_list(answer, what)
    if len(values) != count:
        raise TryAgain(f"Expected {what}: {count} numbers, and not {len(values)}.")
    return [as_number(value) for value in values]


def expect(
    answer: Any, right: float, slips: Slips, advice: str, *, subject: str = "Your answer"
) -> None:
    """Raise `TryAgain` unless the answer is `right`.

    The hint is that of the known slip that gives this answer, or else `advice`.
    """
    value = as_number(answer)
    if math.isclose(value, right, rel_tol=TOLERANCE, abs_tol=1e-9):
        return
    hints = (hint for hint, slip in slips.items() if math.isclose(value, slip, rel_tol=TOLERANCE))
    direction = "high" if value > right else "low"
    raise TryAgain(f"{subject} is {value:.5g}, which is too {direction}. {next(hints, advice)}")


def call(function: Any, case: Mapping[str, Any]) -> Any:
    """Call the student's function with the case's values in order. An error becomes a hint."""
    if not callable(function):
        raise TryAgain("Give the check the function itself: its name, with no brackets after it.")
    try:
        result = function(*deepcopy(list(case.values())))
    except Exception as error:
        line = traceback.extract_tb(error.__traceback__)[1:2]
        place = f" in the line `{line[0].line}`" if line and line[0].line else ""
        raise TryAgain(
            f"For {described(case)}, your function raised {type(error).__name__}{place}: {error}"
        ) from None
    if result is None:
        raise TryAgain("Your function gives nothing back. Does it end with `return`?")
    require_answer(result)
    return result


def expect_function(
    function: Any,
    cases: Iterable[Mapping[str, Any]],
    solve: Callable[..., tuple[float, Slips]],
    advice: str,
) -> None:
    """Check the student's function on each case. `solve` gives the right value and the slips."""
    for case in cases:
        subject = f"For {described(case)}, your result"
        expect(call(function, case), *solve(**case), advice, subject=subject)


def described(case: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {np.asarray(value).tolist()}" for name, value in case.items())


def _brief(answer: Any) -> str:
    text = " ".join(repr(answer).split())
    return text if len(text) <= 60 else f"{text[:57]}..."
