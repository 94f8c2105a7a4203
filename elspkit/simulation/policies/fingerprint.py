"""A digest of parameters and of a user's functions, which is the same in every process.

A function's digest covers its code and all that it reads from outside: globals, closures, the
attributes of modules, and so on through its helpers. Digests that go through pickle, such as
joblib's and Dask's, take an importable function by its name, and would miss an edit.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from elspkit.model.problem import Problem
from elspkit.simulation.policies.inspection import (
    all_names,
    attribute_values,
    closure_values,
    declared_signatures,
    global_values,
    is_own,
)


class Fingerprint:
    """`digest` is equal for equal contents. `code` lists the user's functions and classes met."""

    def __init__(self, value: Any) -> None:
        self.code: list[Any] = []
        pieces = "".join(f"{piece}\0" for piece in self._pieces(value, ()))
        self.digest = hashlib.sha256(pieces.encode()).hexdigest()[:20]

    def _pieces(self, value: Any, within: tuple[int, ...]) -> Iterator[str]:
        if callable(value):
            yield getattr(value, "__name__", None) or repr(value)
            if not self._is_followed(value) or value in self.code:
                return
            self.code.append(value)
            parts = self._code_parts(value)
        elif id(value) in within or (parts := self._data_parts(value)) is None:
            yield getattr(value, "__name__", None) or repr(value)
            return
        yield "("
        for part in parts:
            yield from self._pieces(part, (*within, id(value)))
        yield ")"

    def _is_followed(self, value: Any) -> bool:
        source = getattr(value, "__wrapped__", value)
        return isinstance(source, FunctionType | type) and is_own(value)

    def _code_parts(self, value: Any) -> Any:
        if isinstance(value, type):
            return list(value) if issubclass(value, Enum) else getattr(value, "_fields", ())
        function = value if isinstance(value, FunctionType) else value.__wrapped__
        outer = [*global_values(function).values(), *closure_values(function)]
        names, modules = all_names(function.__code__), []
        for each in outer:  # The list grows, to reach `package.module.name`.
            if isinstance(each, ModuleType) and is_own(each) and each not in modules:
                modules.append(each)
                outer += attribute_values(each, names).values()
        declared = list(map(str, declared_signatures(value)))
        options = getattr(value, "targetoptions", {})
        return [function.__code__, function.__defaults__, outer, declared, options]

    def _data_parts(self, value: Any) -> Any:
        if isinstance(value, Problem):  # Its name and notes change no result.
            return [value.items, *(getattr(value, field) for field in Problem.UNITS)]
        if hasattr(value, "_asdict"):
            return value._asdict().items()
        return _contents(value)


def _contents(value: Any) -> Any:
    """What a container holds, or None for a value that its `repr` describes."""
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, pd.Series | pd.DataFrame):
        return [[axis.tolist() for axis in value.axes], value.to_numpy()]
    if isinstance(value, xr.DataArray):
        return list(value.to_dict().items())
    if is_dataclass(value):
        return [type(value).__name__, *(getattr(value, each.name) for each in fields(value))]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    return value if isinstance(value, list | tuple | np.ndarray) else None
