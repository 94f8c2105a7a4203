"""The errors and warnings that elspkit raises on purpose. Each message names its cause."""

import sys
import warnings
from contextvars import ContextVar

# A command sets this while it runs, so that a message offers flags and not Python arguments.
AS_FLAGS = ContextVar("as_flags", default=False)


class ElspError(ValueError):
    """The base class of elspkit's errors: the input, and not the library, is at fault."""


class ProblemError(ElspError):
    """A value is missing or invalid, or the machines cannot meet the demand."""


class NoOptimumError(ElspError):
    """The data are valid, but cost keeps falling as the cycle shrinks or grows."""


class ScheduleError(ElspError):
    """A schedule cannot be run, or cannot be built from what was given."""


class ElspWarning(UserWarning):
    """The result stands, but an input had no effect on it, or it is easily misread."""


def warn(message: str) -> None:
    """Issue an `ElspWarning` that points at the user's own call."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("elspkit."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ElspWarning, stacklevel=level)
