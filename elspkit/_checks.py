"""Turn what a user typed into numbers and names, or say what is wrong with it."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from elspkit.errors import ProblemError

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
    if _is_blank(value):
        raise ProblemError(f"{label} is missing")
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        hint = ": write it with a decimal point and no separators" if "," in str(value) else ""
        raise ProblemError(f"{label} is {value!r}, which is not a number{hint}") from None
    if math.isnan(result):
        raise ProblemError(f"{label} is missing")
    if math.isinf(result):
        instant = ": for instant production, give a very large rate" * ("production_rate" in label)
        raise ProblemError(f"{label} is infinite{instant}")
    if result < 0 and not negative_allowed:
        raise ProblemError(f"{label} is negative ({result:g})")
    if result == 0 and not zero_allowed:
        raise ProblemError(f"{label} is zero, and must be above zero")
    if result != 0 and not _SMALLEST <= abs(result) <= _LARGEST:
        raise ProblemError(f"{label} is {result:g}, outside {_SMALLEST:g} to {_LARGEST:g}")
    return result


def whole_number(label: str, value: Any, *, least: int = 1, most: int | None = None) -> int:
    """`value` as an int within these limits. 2.0 and True are refused, as likely mistakes."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ProblemError(f"{label} is {value!r}, and must be a whole number from {least} up")
    if most is not None and int(value) > most:
        raise ProblemError(f"{label} is {value}, and the limit is {most}")
    return int(value)


def has_names(values: Any) -> bool:
    """Whether the values go by item name. A Series with its default index goes by position."""
    if isinstance(values, pd.Series):
        return not values.index.equals(pd.RangeIndex(len(values)))
    return isinstance(values, Mapping)


def in_item_order(field: str, values: Any, items: Sequence[str], default: Any = None) -> list[Any]:
    """Values that have names, as a list. `default` has one for each item, to fill the gaps."""
    named = {str(item): value for item, value in values.items()}
    if len(named) < len(values):
        repeated = Counter(map(str, values.keys())).most_common(1)[0][0]
        raise ProblemError(f"{field}: item {repeated!r} is repeated")
    if unknown := named.keys() - set(items):
        raise ProblemError(f"{field}: item {min(unknown)!r} is not in the problem")
    gaps = [None] * len(items) if default is None else default
    return [named.get(item, gap) for item, gap in zip(items, gaps, strict=True)]


def per_item(field: str, values: Any, items: Sequence[str], **allowed: bool) -> Floats:
    """A `number` for each item: from one for all, a list, or a mapping or Series by name."""
    if has_names(values):
        values = in_item_order(field, values, items)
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
    if isinstance(values, pd.DataFrame) and _matrix_has_names(values, items):
        values = values.rename(index=str, columns=str)
        if sorted(values.index) != sorted(items) or sorted(values.columns) != sorted(items):
            raise ProblemError(f"{field} needs each item's name once on its rows and its columns")
        values = values.loc[list(items), list(items)]
    cells = np.asarray(values, dtype=object)
    if cells.shape != matrix.shape:
        raise ProblemError(f"{field} needs shape {matrix.shape}, and has shape {cells.shape}")
    for i, j in np.argwhere(~np.eye(len(items), dtype=bool)):
        label = f"{field} from item {items[i]!r} to item {items[j]!r}"
        matrix[i, j] = number(label, cells[i, j], zero_allowed=True)
    return matrix


def _matrix_has_names(matrix: pd.DataFrame, items: Sequence[str]) -> bool:
    """By its columns, or by rows that are the items in another order."""
    rows = list(map(str, matrix.index))
    reordered = rows != list(items) and sorted(rows) == sorted(items)
    numbered = pd.RangeIndex(len(items))
    return not matrix.columns.equals(numbered) or (reordered and not matrix.index.equals(numbered))


def item_names(items: Iterable[Any]) -> tuple[str, ...]:
    """The names as text: at least one, none blank and none repeated."""
    names = []
    for position, item in enumerate(items, start=1):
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
