"""The form that each answer must have. The last cell and the marker check it with this code."""

import math
from collections.abc import Collection, Sequence, Set
from typing import Any, NamedTuple

NUMBER = "one positive number"
SIGNED_NUMBER = "one number"
PER_ITEM = "a positive number for each item"
SEQUENCE = "a list of item names"
_LARGEST_NUMBER = 1e15
_MOST_VALUES = 1000


class Task(NamedTuple):
    """What the handout tells one student about the form of the answers."""

    items: Sequence[str]
    opening_runs: list[str]
    most_runs: int


def id_is_unset(student_id: object) -> bool:
    return str(student_id).strip().casefold() in ("", "your id", "none", "ellipsis", "...")


def in_form(value: Any, form: str, task: Task) -> Any:
    """A number, or a list of numbers or of names. Raises ValueError if the form is another."""
    plain = _as_plain(value)
    if form == SEQUENCE:
        return _as_sequence(plain, task)
    if isinstance(plain, dict) and form == PER_ITEM:
        _require_items(list(plain), task.items)
        plain = [plain[item] for item in task.items]
    elif isinstance(plain, dict):
        plain = list(plain.values())
    elif not isinstance(plain, list):
        plain = [plain]
    numbers = [_as_number(part) for part in plain]
    needed = len(task.items) if form == PER_ITEM else 1
    if len(numbers) != needed:
        raise ValueError(f"its length is {len(numbers)}, and not {needed}")
    if form != SIGNED_NUMBER and min(numbers) <= 0:
        raise ValueError(f"it holds {min(numbers):g}")
    return numbers if form == PER_ITEM else numbers[0]


def _as_plain(value: Any) -> Any:
    """The value as numbers, text, lists and dicts."""
    if value is ...:
        raise ValueError("it still has `...`")
    if callable(value):
        raise ValueError("it is a function")
    if hasattr(value, "to_pandas"):  # xarray
        value = value.to_pandas()
    if hasattr(value, "columns"):  # a table, which may have one row or one column
        value = value.squeeze()
    if hasattr(value, "iloc") and (value.ndim > 1 or value.index.dtype.kind == "i"):
        value = value.to_numpy()
    if hasattr(value, "keys"):
        return {str(key): _as_plain(part) for key, part in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str):
        return value
    if isinstance(value, Collection) and not isinstance(value, Set):
        if len(value) > _MOST_VALUES:
            raise ValueError(f"it has {len(value)} values")
        parts = [_as_plain(part) for part in value]
        return parts[0] if len(parts) == 1 else parts
    if value is None or isinstance(value, bool):
        raise ValueError(f"it holds {value}")
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"it has the type {type(value).__name__}") from None


def _as_number(plain: Any) -> float:
    """A student who rounds with f"{x:.3g}" gets text, and loses no marks for it."""
    if isinstance(plain, list | dict):
        raise ValueError("it is a table")
    try:
        number = float(plain)
    except ValueError:
        raise ValueError("it holds text") from None
    if math.isnan(number) or abs(number) > _LARGEST_NUMBER:
        raise ValueError(f"it holds {number:g}")
    return number


def _as_sequence(plain: Any, task: Task) -> list[str]:
    runs = plain.replace(",", " ").split() if isinstance(plain, str) else plain
    if not isinstance(runs, list):
        raise ValueError("it is no list")
    _require_items(runs, task.items)
    if len(runs) > task.most_runs:
        raise ValueError(f"it has {len(runs)} runs, and may have {task.most_runs}")
    # A cycle is the same schedule from whichever run it is written down.
    rotations = (runs[first:] + runs[:first] for first in range(len(runs)))
    if not any(each[: len(task.opening_runs)] == task.opening_runs for each in rotations):
        raise ValueError(f"it does not start with the opening runs, {' '.join(task.opening_runs)}")
    return runs


def _require_items(names: list[Any], items: Sequence[str]) -> None:
    if unknown := [name for name in names if name not in items]:
        raise ValueError(f"{str(unknown[0])[:40]!r} is not an item of your plant")
    if absent := [item for item in items if item not in names]:
        raise ValueError(f"it lacks item {absent[0]}")
