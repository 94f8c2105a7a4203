"""Turn what a user typed into numbers and names, or say what is wrong with it."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from elspkit.base.errors import ProblemError
from elspkit.base.labels import as_pandas, in_item_order, matrix_in_item_order

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
PerItem = ArrayLike | Mapping[str, float]

# Products of a few values in this range neither overflow nor vanish.
_SMALLEST, _LARGEST = 1e-30, 1e30
MOST_ITEMS = 5_000


def _is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return bool(np.ndim(value) == 0 and pd.isna(value))


def number(
    label: str, value: Any, *, zero_allowed: bool = False, negative_allowed: bool = False
) -> float:
    """`value` as a finite float above zero, or at or below zero if that is allowed."""
    if not isinstance(value, float):  # These checks are slow, and `tune` passes many floats.
        if _is_blank(value):
            raise ProblemError(f"{label} is missing")
        require_no_duration(label, value)
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        hint = ": write it with a decimal point and no separators" if "," in str(value) else ""
        raise ProblemError(f"{label} is {value!r}, which is not a number{hint}") from None
    if math.isnan(result):
        raise ProblemError(f"{label} is missing")
    if math.isinf(result):
        raise ProblemError(f"{label} is infinite: give a very large number instead")
    if result < 0 and not negative_allowed:
        raise ProblemError(f"{label} is negative ({result:g})")
    if result == 0 and not zero_allowed:
        raise ProblemError(f"{label} is zero, and must be above zero")
    if result != 0 and not _SMALLEST <= abs(result) <= _LARGEST:
        raise ProblemError(f"{label} is {result:g}, outside {_SMALLEST:g} to {_LARGEST:g}")
    return result


def whole_number(label: str, value: Any, *, least: int = 1, most: int | None = None) -> int:
    """`value` as an int within these limits. 2.0 and True are refused, as likely mistakes."""
    require_no_duration(label, value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ProblemError(f"{label} is {value!r}, and must be a whole number from {least} up")
    if most is not None and int(value) > most:
        raise ProblemError(f"{label} is {value}, and the limit is {most}")
    return int(value)


def fraction(label: str, value: Any, *, below: float = 1, zero_allowed: bool = True) -> float:
    """A `number` that is refused from `below` up, where it is most likely meant as per cent."""
    result = number(label, value, zero_allowed=zero_allowed)
    if result >= below:
        raise ProblemError(
            f"{label} is {result:g}, and must be a fraction below {below:g}: "
            f"{result:g}% is {result / 100:g}"
        )
    return result


def require_no_duration(label: str, values: Any) -> None:
    """NumPy would turn a duration or a date into a count of its ticks, such as nanoseconds."""
    try:
        kind = np.asarray(values).dtype.kind
    except ValueError:  # Rows of unequal lengths, which the caller refuses.
        return
    if kind in "mM" or isinstance(values, timedelta):
        raise ProblemError(
            f"{label} is a duration or a date, and must be a plain number in its unit. Divide a "
            "duration by pd.Timedelta(hours=1) for hours, and then by hours_per_day for days"
        )


def per_item(field: str, values: Any, items: Sequence[str], **allowed: bool) -> Floats:
    """A `number` for each item: from one for all, a list, or values labelled by name."""
    values = in_item_order(field, values, items)
    require_no_duration(field, values)
    cells = np.asarray(values, dtype=object)
    if cells.ndim == 0:
        cells = np.full(len(items), values, dtype=object)
    if cells.shape != (len(items),):
        raise ProblemError(
            f"{field} needs one value for each of {len(items)} items, and has shape {cells.shape}"
        )
    return np.array(
        [
            number(f"item {item!r}: {field}", cell, **allowed)
            for item, cell in zip(items, cells, strict=True)
        ]
    )


def changeover_matrix(field: str, values: Any, items: Sequence[str], own: Floats) -> Floats:
    """A checked value from each item to each other one. The diagonal is the item's `own` setup."""
    matrix = np.tile(own, (len(items), 1))
    values = matrix_in_item_order(field, values, items)
    require_no_duration(field, values)
    cells = np.asarray(values, dtype=object)
    if cells.shape != matrix.shape:
        raise ProblemError(f"{field} needs shape {matrix.shape}, and has shape {cells.shape}")
    for i, j in np.argwhere(~np.eye(len(items), dtype=bool)):
        label = f"{field} from item {items[i]!r} to item {items[j]!r}"
        matrix[i, j] = number(label, cells[i, j], zero_allowed=True)
    return matrix


def item_names(items: Iterable[Any]) -> tuple[str, ...]:
    """The names as text: at least one, none blank and none repeated."""
    names = []
    for position, item in enumerate(as_pandas(items), start=1):
        if _is_blank(item):
            raise ProblemError(f"item number {position} has no name")
        if re.search(r"[\x00-\x1f\x7f-\x9f]", str(item)):
            raise ProblemError(f"item {str(item)!r} has a control character in its name")
        if position > MOST_ITEMS:
            raise ProblemError(f"there are more items than the limit of {MOST_ITEMS:,}")
        names.append(str(item))
    if not names:
        raise ProblemError("there are no items")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise ProblemError(f"item {name!r} is repeated: {count} items have that name")
    return tuple(names)
