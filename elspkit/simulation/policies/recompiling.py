"""Make a user's function run as its code now reads.

Numba compiles a helper once, with the values that its globals then have, and keeps that machine
code. So we run a copy of the function, whose helpers are copies that have not been compiled yet.
"""

from collections.abc import Iterable
from enum import Enum
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
from numba.extending import is_jitted

from elspkit.base.errors import ElspError
from elspkit.simulation.policies.inspection import (
    all_names,
    attribute_values,
    closure_values,
    declared_signatures,
    global_values,
    is_own,
    is_recompilable,
)


def fresh_copy(function: FunctionType, *, plain: bool = False) -> FunctionType:
    """The function with the present values of its globals, and with its helpers copied likewise.

    Helpers without a Numba decorator are copied only for a `plain` run.
    """
    copies: dict[Any, Any] = {}

    def copy(value: Any, names: tuple[str, ...]) -> Any:
        if isinstance(value, tuple):
            members = [copy(member, names) for member in value]
            return value._make(members) if hasattr(value, "_make") else tuple(members)
        if isinstance(value, ModuleType) and is_own(value):
            return copies.get((value, names)) or copy_module(value, names)
        copiable = is_recompilable(value) or (plain and isinstance(value, FunctionType))
        if copiable and is_own(value):
            return copies.get(value) or copy_function(value)
        return value

    def copy_module(module: ModuleType, names: tuple[str, ...]) -> ModuleType:
        # Under its own name, a pickle for Dask would refer to the worker's module.
        new = copies[module, names] = ModuleType(f"copy of {module.__name__}")
        vars(new).update({k: copy(v, names) for k, v in attribute_values(module, names).items()})
        vars(new)["__getattr__"] = partial(getattr, module)
        return new

    def copy_function(helper: Any) -> Any:
        old = helper.__wrapped__ if is_recompilable(helper) else helper
        names, cells = tuple(all_names(old.__code__)), [CellType() for _ in old.__closure__ or ()]
        scope = dict(old.__globals__)
        new = FunctionType(old.__code__, scope, old.__name__, old.__defaults__, tuple(cells))
        new.__kwdefaults__ = old.__kwdefaults__
        # The copy is listed before its globals are filled in, since a helper may call itself.
        result = copies[helper] = _decorated_like(helper, new)
        scope.update({name: copy(value, names) for name, value in global_values(old).items()})
        for cell, value in zip(cells, closure_values(old), strict=True):
            cell.cell_contents = copy(value, names)
        if signatures := declared_signatures(helper):
            for signature in signatures:
                (result.compile if is_jitted(result) else result.add)(signature)
            result.disable_compile()
        return result

    return copy_function(function)


def _decorated_like(helper: Any, function: FunctionType) -> Any:
    if is_jitted(helper):
        return numba.jit(locals=helper.locals, **helper.targetoptions)(function)
    if is_recompilable(helper):
        return numba.vectorize(**helper.targetoptions)(function)  # type: ignore[no-untyped-call]
    return function


def require_recompilable(helpers: Iterable[Any]) -> None:
    """Refuse the helpers whose machine code would stay as it was after an edit."""
    for helper in helpers:
        is_data = isinstance(helper, type) and issubclass(helper, Enum | tuple)
        if not is_data and not is_recompilable(helper):
            raise ElspError(
                f"the helper {helper.__name__} cannot be compiled afresh after an edit: make it a "
                "function marked @numba.njit or @numba.vectorize. compiled=False runs any Python, "
                "slowly"
            )
