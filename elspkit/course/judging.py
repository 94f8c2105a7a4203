"""The parts from which an exercise's judge is built.

A judge is a function of a student's answer, and of the exercise's data by keyword. It returns a
remark if the answer is right, and raises `TryAgain` with a hint if not. A hint names the likely
slip, and does not give the answer away.
"""

import math
import reprlib
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from elspkit.model.schedule import Schedule

Judge = Callable[..., str | tuple[str, Schedule]]
# Maps the hint for each common mistake to the wrong value that the mistake gives.
Slips = Mapping[str, float]

# Rounding to three significant digits moves a number by at most this share.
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
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    if isinstance(answer, list | tuple):
        for part in answer:
            require_answer(part)


class Trial(NamedTuple):
    """One of the student's numbers, beside the right one and those that the usual slips give."""

    subject: str
    value: float
    right: float
    slips: Slips


def as_number(answer: Any) -> float:
    """One finite number of any type, which may come wrapped in an array or a list."""
    try:
        item = np.asarray(answer).item()
        if isinstance(item, bool | str):
            raise TypeError
        value = float(item)
    except (TypeError, ValueError, OverflowError):
        raise TryAgain(f"Expected one number, and got {reprlib.repr(answer)}.") from None
    if not math.isfinite(value):
        raise TryAgain(f"The result is {value}. Look for a division by zero, or a negative root.")
    return value


def as_list(answer: Any, what: str) -> list[Any]:
    if isinstance(answer, str | Mapping) or not np.iterable(answer):
        raise TryAgain(f"Expected {what}, and got {reprlib.repr(answer)}.")
    # A table is listed by its rows, and not by the names of its columns.
    return list(np.asarray(answer) if hasattr(answer, "columns") else answer)


def as_numbers(answer: Any, count: int, what: str) -> list[float]:
    values = as_list(answer, what)
    if len(values) != count:
        raise TryAgain(f"Expected {what}: {count} numbers, and not {len(values)}.")
    return [as_number(value) for value in values]


def agrees(value: float, right: float) -> bool:
    """Whether the value is right to three significant digits. The third may be cut off."""
    if math.isclose(value, right, abs_tol=1e-9):
        return True
    unit = _unit(right, digits=3)
    is_cut_off = right != 0 and math.isclose(value, math.trunc(right / unit) * unit)
    return is_cut_off or abs(value - right) <= min(unit, TOLERANCE * abs(right))


def is_rounded(value: float, right: float) -> bool:
    """Whether the value is `right` rounded to one or two significant digits, or cut off at two."""
    first, second = _unit(right, digits=1), _unit(right, digits=2)
    for unit in (first, second):
        is_whole = math.isclose(value / unit, round(value / unit))
        if is_whole and abs(value - right) <= 0.5001 * unit:  # A tie may go either way.
            return True
    return math.isclose(value, math.trunc(right / second) * second)


def _unit(number: float, *, digits: int) -> float:
    """The place value of the last of so many significant digits."""
    return 10.0 ** (math.floor(math.log10(abs(number) or 1)) + 1 - digits)


def expect(answer: Any, right: float, slips: Slips, advice: str) -> None:
    """Raise `TryAgain` unless the answer is the number `right`."""
    expect_all([Trial("Your answer", as_number(answer), right, slips)], advice)


def expect_all(trials: Sequence[Trial], advice: str) -> None:
    """Raise `TryAgain` unless every value is right.

    The hint is that of the known slip that explains a wrong value, or else `advice`.
    """
    off = [trial for trial in trials if not _passes(trial)]
    if not off:
        return
    if wrong := [trial for trial in off if not is_rounded(trial.value, trial.right)]:
        subject, value, right, slips = wrong[0]
        hints = [hint for hint, slip in slips.items() if agrees(value, slip)]
        # Two slips can give the same value in one case, so the other cases decide.
        hint = max(hints, key=lambda each: _explained(trials, each), default=advice)
        direction = "high" if value > right else "low"
        raise TryAgain(f"{subject} is {in_digits(value, 5)}, which is too {direction}. {hint}")
    subject, value, _, slips = off[0]
    remark = f"{subject} is {value:.12g}, which is rounded too far. Give three significant digits."
    hints = [hint for hint in slips if _explained(trials, hint) == len(trials)]
    raise TryAgain(f"{remark} If you did not round: {hints[0]}" if hints else remark)


def _passes(trial: Trial) -> bool:
    """A slip can come close to the right value, so the value must not be nearer to one."""
    _, value, right, slips = trial
    misses = (abs(value - slip) for slip in slips.values() if not agrees(slip, right))
    return agrees(value, right) and abs(value - right) <= min(misses, default=math.inf)


def _explained(trials: Sequence[Trial], hint: str) -> int:
    return sum(agrees(trial.value, trial.slips[hint]) for trial in trials)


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
    trials = []
    for case in cases:
        value, (right, slips) = as_number(call(function, case)), solve(**case)
        # A formula may hold a rounded constant, such as a z from a table. A wrong one is further
        # off than this in some case.
        if not math.isclose(value, right, rel_tol=TOLERANCE):
            trials.append(Trial(f"For {described(case)}, your result", value, right, slips))
    expect_all(trials, advice)


def described(case: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {np.asarray(value).tolist()}" for name, value in case.items())


def in_digits(value: float, digits: int = 4) -> str:
    """So many significant digits, as 17630 and not as 1.763e+04."""
    return f"{float(f'{value:.{digits}g}'):.15g}"
