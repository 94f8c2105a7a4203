"""Find what a user's function reads from outside itself."""

import dis
import sys
from collections.abc import Iterable, Iterator
from functools import lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from numba.extending import is_jitted
from numba.np.ufunc.dufunc import DUFunc

_LIBRARIES = {"elspkit", "numba", "numpy", "pandas", "scipy", *sys.stdlib_module_names}


def is_own(value: Any) -> bool:
    """Whether a module, class or function is the user's, and so may be edited."""
    if isinstance(value, ModuleType):
        homes = [value.__name__]
    elif isinstance(value, type):  # A jitclass has its home in Numba, and the user's as a base.
        homes = [base.__module__ for base in value.__mro__]
    else:
        homes = [getattr(value, "__wrapped__", value).__module__ or ""]
    return any(home.partition(".")[0] not in _LIBRARIES for home in homes)


def is_recompilable(value: Any) -> bool:
    """Whether it is marked `@numba.njit` or `@numba.vectorize`."""
    return is_jitted(value) or isinstance(value, DUFunc)


def declared_signatures(helper: Any) -> list[Any]:
    """The types that its decorator lists. Numba has no public way to tell those from inferred."""
    if getattr(helper, "_frozen", False):
        return [each.signature for each in helper._dispatcher.overloads.values()]
    return [] if getattr(helper, "_can_compile", True) else helper.nopython_signatures


def global_values(function: FunctionType) -> dict[str, Any]:
    """The globals that it reads, by name."""
    known = function.__globals__
    return {name: known[name] for name in _global_names(function.__code__) if name in known}


def closure_values(function: FunctionType) -> list[Any]:
    """The variables of enclosing functions that it reads, with None for one not yet assigned."""
    cells = function.__closure__ or ()
    return [None if cell == CellType() else cell.cell_contents for cell in cells]


def attribute_values(module: ModuleType, names: Iterable[str]) -> dict[str, Any]:
    return {name: vars(module)[name] for name in names if name in vars(module)}


def all_names(code: CodeType) -> list[str]:
    """The names of the globals and attributes that the code uses."""
    return sorted({name for each in _with_inner(code) for name in each.co_names})


@lru_cache(maxsize=256)
def reads_argument(code: CodeType, name: str) -> bool:
    """Whether it has the argument, and uses it. One instruction may load two variables."""
    loads = (step.argrepr for step in dis.get_instructions(code) if "LOAD_FAST" in step.opname)
    used = name in code.co_cellvars or any(name in names.split(", ") for names in loads)
    return used and name in code.co_varnames[: code.co_argcount]


@lru_cache(maxsize=256)
def _global_names(code: CodeType) -> list[str]:
    steps = (step for each in _with_inner(code) for step in dis.get_instructions(each))
    return sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"})


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)
