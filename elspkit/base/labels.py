"""Put values that carry labels into the order of a problem's items, or refuse them.

A mapping, a Series, a DataFrame and a DataArray all go by their labels. The exception is pandas'
default index, 0 to n - 1, which is no label: such values go by position, as a list does.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from elspkit.base.errors import ProblemError

_WAYS_OUT = "give a dict by item name, or a list in the items' order"


def as_pandas(values: Any) -> Any:
    """A DataArray as a Series or a DataFrame. Other values are left alone."""
    if isinstance(values, list | tuple) and any(isinstance(row, pd.Series) for row in values):
        return pd.DataFrame(list(values))
    if not hasattr(values, "coords"):  # xarray is too slow to load for a test of the type.
        return values
    if not hasattr(values, "ndim") or values.ndim > 2:
        raise ProblemError("values from xarray must be a DataArray of one or two dimensions")
    if "item" in values.coords and values["item"].ndim == 1:
        values = values.swap_dims({values["item"].dims[0]: "item"})
    if values.ndim == 0:
        return values.to_numpy()
    table = values.to_pandas()
    for axis, dimension in enumerate(values.dims):
        if dimension not in values.coords:
            table = table.rename_axis(None, axis=axis)
    return table


def has_names(values: Any) -> bool:
    """Whether the values go by item name, and not by position."""
    values = as_pandas(values)
    if isinstance(values, pd.Series):
        return not _is_default(values.index)
    return isinstance(values, Mapping)


def _is_default(labels: pd.Index) -> bool:
    """Whether the labels are 0 to n - 1, and not from a column, as after `groupby`."""
    return labels.name is None and labels.equals(pd.RangeIndex(len(labels)))


def in_item_order(field: str, values: Any, items: Sequence[str], default: Any = None) -> Any:
    """Values with labels as a list, and others as they are. `default` fills each item's gap."""
    values = as_pandas(values)
    if isinstance(values, pd.Series):
        if not _are_names(field, values.index, items):
            return values
    elif not isinstance(values, Mapping):
        return values
    named = {str(item): value for item, value in values.items()}
    if len(named) < len(values):
        repeated = Counter(map(str, values.keys())).most_common(1)[0][0]
        raise ProblemError(f"{field}: item {repeated!r} is repeated")
    if unknown := named.keys() - set(items):
        advice = f": {_WAYS_OUT}" if isinstance(values, pd.Series) else ""
        raise ProblemError(f"{field}: item {min(unknown)!r} is not in the problem{advice}")
    gaps = [None] * len(items) if default is None else default
    return [named.get(item, gap) for item, gap in zip(items, gaps, strict=True)]


def columns_in_item_order(field: str, table: pd.DataFrame, items: Sequence[str]) -> pd.DataFrame:
    """The table with a column for each item, even if it came with a row for each."""
    rows = table.index
    named_rows = rows.name == "item" or rows.inferred_type == "string"
    if named_rows and not _are_the_items(table.columns, items) and _are_the_items(rows, items):
        table = table.T
    if _are_names(field, table.columns, items):
        if not _are_the_items(table.columns, items):
            raise ProblemError(f"{field} needs each item's name once on its columns")
        return table.rename(columns=str)[list(items)]
    return table


def matrix_in_item_order(field: str, values: Any, items: Sequence[str]) -> Any:
    """With a change from the row's item to the column's, even if the axes' names say otherwise."""
    matrix = as_pandas(values)
    if not isinstance(matrix, pd.DataFrame):
        return matrix
    titles = values.dims if hasattr(values, "coords") else [axis.name for axis in matrix.axes]
    rows, columns = (re.split(r"[\W_]+", str(title).lower()) for title in titles)
    if ("to" in rows and "from" not in rows) or ("from" in columns and "to" not in columns):
        matrix = matrix.T
    named = [axis for axis in matrix.axes if _are_names(field, axis, items)]
    if all(list(map(str, axis)) == list(items) for axis in named):
        return matrix
    if not all(_are_the_items(axis, items) for axis in matrix.axes):
        raise ProblemError(f"{field} needs each item's name once on its rows and its columns")
    return matrix.rename(index=str, columns=str).loc[list(items), list(items)]


def _are_names(field: str, labels: pd.Index, items: Sequence[str]) -> bool:
    """Whether an index names items. Raise if it may as well count rows, to another effect."""
    if not _are_the_items(labels, items):
        return not _is_default(labels)
    counts_rows = labels.inferred_type == "integer" and (
        _is_default(labels) or _is_default(labels - 1)
    )
    if counts_rows and list(map(str, labels)) != list(items):
        raise ProblemError(
            f"{field} has the labels {labels[0]} to {labels[-1]}, which may be row numbers, or the "
            f"items' names in another order: {_WAYS_OUT}"
        )
    return True


def _are_the_items(labels: pd.Index, items: Sequence[str]) -> bool:
    return sorted(map(str, labels)) == sorted(items)
