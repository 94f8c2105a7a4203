"""A table of numbers as the text that a reader sees, in a notebook or in a manuscript."""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from elspkit.base.checks import whole_number
from elspkit.base.errors import ElspError
from elspkit.base.wording import ANSWERS
from elspkit.model.groups import listed

SAVED_DIGITS = 6  # They hide a machine's rounding.
_SHOWN_DIGITS, _INTERVAL_DIGITS, _MOST_DECIMALS = 4, 2, 12
_NOISE = 1e-9  # Beside larger values, one below this is the rounding of a zero.
_INTERVAL = "_ci"  # as in `summary`


def formatted(
    frame: pd.DataFrame,
    labels: Mapping[Any, str] | None = None,
    digits: int | Mapping[Any, int] | None = None,
    percent: Any = (),
    intervals: Mapping[Any, Any] | None = None,
) -> pd.DataFrame:
    """The table with text in every cell, by the options of `Exhibits.table`."""
    columns, labels, percent = list(frame.columns), labels or {}, list(listed(percent))
    by_suffix = {name: f"{name}{_INTERVAL}" for name in columns if f"{name}{_INTERVAL}" in columns}
    intervals = by_suffix | dict(intervals or {})
    decimals: Mapping[Any, int | None]
    if isinstance(digits, Mapping):
        decimals = digits
    else:
        decimals = dict.fromkeys(frame.select_dtypes(exclude="integer").columns, digits)
    _require_known("digits", decimals, columns)
    _require_known("percent", percent, columns)
    _require_known("intervals", [*intervals, *intervals.values()], columns)
    _require_known("labels", labels, _labels_of(frame))

    names, texts = [], []
    for name, values in frame.items():
        if name not in intervals.values():
            half_widths = frame[intervals[name]] if name in intervals else None
            names.append(name)
            texts.append(_column(values, half_widths, decimals.get(name), name in percent))
    table = pd.DataFrame(dict(enumerate(texts)), frame.index)
    table.columns = pd.Index([_heading(name, labels) for name in names], dtype=object)
    table = table.rename(index=lambda label: labels.get(label, _cell(label)))
    # pandas would call an index with no name "index".
    return table.rename_axis([_heading(name, labels) or " " for name in frame.index.names])


def _require_known(option: str, given: Collection[Any], known: list[Any]) -> None:
    for name in given:
        if name not in known:
            choices = ", ".join(map(str, known[:30]))
            raise ElspError(f"{option} names {name!r}, which the table lacks: it has {choices}")


def _labels_of(frame: pd.DataFrame) -> list[Any]:
    labels = [*frame.columns, *frame.index.names]
    for axis in (frame.columns, frame.index):
        for level in range(axis.nlevels):
            labels += axis.unique(level).tolist()
    return list(dict.fromkeys(labels))


def _heading(name: Any, labels: Mapping[Any, str]) -> str:
    if name in labels:
        return labels[name]
    if isinstance(name, tuple):
        return ", ".join(_heading(part, labels) for part in name)
    if isinstance(name, str) and name.islower() and name.isidentifier():
        return name.replace("_", " ")
    return _cell(name)


def _column(
    values: pd.Series, half_widths: pd.Series | None, decimals: int | None, percent: bool
) -> list[str]:
    if not all(map(_is_number, values.dropna())):
        if percent or half_widths is not None:
            raise ElspError(f"the column {values.name!r} must hold only numbers")
        return [_cell(value) for value in values]

    scale, sign = (100, "%") if percent else (1, "")
    means = _floats(values) * scale
    widths = np.full(len(means), np.nan) if half_widths is None else _floats(half_widths) * scale
    too_small = 0.0
    if decimals is None:
        decimals = _decimals_for(means, widths)
        too_small = 10.0 ** (1 - decimals)  # It would keep fewer than two digits.
    form = f"z,.{whole_number('digits', decimals, least=0, most=_MOST_DECIMALS)}f"
    texts = []
    for mean, width in zip(means, widths, strict=True):
        if np.isnan(mean):
            texts.append("")
        elif np.isnan(width) and _NOISE < abs(mean) < too_small and mean != round(mean, decimals):
            texts.append(np.format_float_positional(mean, 3, fractional=False, trim="-") + sign)
        elif np.isnan(width):
            texts.append(f"{mean:{form}}{sign}")
        else:
            texts.append(f"{mean:{form}} ± {width:{form}}{sign}")
    return texts


def _decimals_for(means: np.ndarray, half_widths: np.ndarray) -> int:
    """Four digits of a typical value or two of its interval, but no zeros that all rows end in."""
    decimals = min(_decimals(means, _SHOWN_DIGITS), _decimals(half_widths, _INTERVAL_DIGITS))
    known = np.concatenate((means, half_widths))
    known = known[np.isfinite(known)]
    while decimals and (known.round(decimals - 1) == known.round(decimals)).all():
        decimals -= 1
    return decimals


def _decimals(values: np.ndarray, digits: int) -> int:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return _MOST_DECIMALS
    decimals = digits - 1 - math.floor(math.log10(np.median(sizes)))
    return min(max(decimals, 0), _MOST_DECIMALS)


def _floats(values: pd.Series) -> np.ndarray:
    """To ten digits, so that a tie is rounded the same way on every processor."""
    numbers = values.astype("Float64").to_numpy(float, na_value=np.nan)
    return np.array([float(f"{each:.10g}") for each in numbers])


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _cell(value: Any) -> str:
    """A value that shares its digits with no other."""
    if hasattr(value, "ndim"):  # from NumPy or xarray
        value = np.asarray(value).tolist()
    if isinstance(value, tuple | list):
        return " ".join(map(_cell, value))
    if isinstance(value, bool):
        return ANSWERS[value]
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return np.format_float_positional(value, SAVED_DIGITS, fractional=False, trim="-")
    return str(value)
