"""Compile the simulator's functions, whose helpers lie in several files."""

import hashlib
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from numba.extending import register_jitable

from elspkit.base.compiling import Function, compiled
from elspkit.base.layout import files_in


def jitable(function: Function) -> Function:
    """Mark a helper that compiled code may call. It stays a plain Python function too."""
    register_jitable(error_model="numpy", forceinline=True)(function)
    return function


@cache
def machine_code(function: Any, signature: Any) -> Any:
    """The function as machine code that runs without the GIL.

    Numba's disk cache notices edits only to the function's own file. So a digest of the whole
    simulator, with its helpers and constants, goes into the name under which the code is kept.
    """
    renamed = FunctionType(function.__code__, function.__globals__)
    source = b"".join(file.read_bytes() for file in files_in(Path(__file__).parent, "**/*.py"))
    renamed.__qualname__ += "_" + hashlib.sha256(source).hexdigest()[:8]
    # The library's functions allocate nothing, so they can do without reference counts.
    dispatcher: Any = compiled(renamed, _nrt=False, no_cfunc_wrapper=True)
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
