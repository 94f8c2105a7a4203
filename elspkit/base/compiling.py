"""Compile with Numba, for the solvers and the simulator, and keep the machine code on disk."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])


_FunctionCache: Any = caching.FunctionCache  # It has no types.


class _ForgivingCache(_FunctionCache):  # type: ignore[misc]
    """A cache only saves time, so one that is damaged or cannot be written counts as empty."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A file that a crash has cut short raises no one kind of error.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # Numba writes its index first, which would now offer the code from before an edit.
            with suppress(OSError):
                Path(self._cache_file._index_path).unlink()


def compiled(function: Function, **options: Any) -> Function:
    """Compile a function on its first call from Python. It runs without the GIL.

    Numba's cache notices edits only to the function's own file, so keep its helpers there.
    """
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError, OSError):  # There is no folder that Numba may write to.
        dispatcher._cache = _ForgivingCache(function)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile a function that only other compiled code calls.

    These allocate nothing, so Numba's reference counting, which is slow, is turned off.
    """
    lean: Any = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **lean)(function))
