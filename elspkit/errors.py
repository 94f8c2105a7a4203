"""The errors that elspkit raises on purpose. Each message names its cause."""

__all__ = ["ElspError", "NoOptimumError", "ProblemError", "ScheduleError"]


class ElspError(ValueError):
    """The base class of elspkit's errors: the input, and not the library, is at fault."""


class ProblemError(ElspError):
    """A value is missing or invalid, or the machines cannot meet the demand."""


class NoOptimumError(ElspError):
    """The data are valid, but cost keeps falling as the cycle shrinks or grows."""


class ScheduleError(ElspError):
    """A schedule cannot be run, or cannot be built from what was given."""
