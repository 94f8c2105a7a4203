"""The Economic Lot Scheduling Problem: cyclic schedules for one machine and several items.

Make a `Problem`, or `load` one from a file or by name. `solve` finds a verified schedule, with its
cost per day and a lower bound, and `compare` runs many methods. `simulate` runs policies under
random demand, and `elspkit.simulation.summary` gives their mean costs. `elspkit.variants` has the
models with backorders, sequence-dependent setups, several machines and more.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from elspkit import benchmark, bounds, costs, datasets, plots
    from elspkit._groups import Group
    from elspkit.datasets import load
    from elspkit.errors import ElspError, ElspWarning, NoOptimumError, ProblemError, ScheduleError
    from elspkit.files.problem_table import save_problem
    from elspkit.methods import compare, solve
    from elspkit.problem import Problem
    from elspkit.rules import Rules
    from elspkit.saving import load_schedule, load_solution, save_solution
    from elspkit.schedule import Run, Schedule
    from elspkit.scheduling import build_schedule, time_sequence
    from elspkit.simulation import simulate, sweep, tune
    from elspkit.solution import Solution

__version__ = "1.0.0"

__all__ = [
    "ElspError",
    "ElspWarning",
    "Group",
    "NoOptimumError",
    "Problem",
    "ProblemError",
    "Rules",
    "Run",
    "Schedule",
    "ScheduleError",
    "Solution",
    "benchmark",
    "bounds",
    "build_schedule",
    "compare",
    "costs",
    "datasets",
    "load",
    "load_schedule",
    "load_solution",
    "plots",
    "save_problem",
    "save_solution",
    "simulate",
    "solve",
    "sweep",
    "time_sequence",
    "tune",
]

# Names load on first use, so that `elspkit --help` does not wait for SciPy and pandas.
_NAMES_BY_MODULE = {
    "_groups": ("Group",),
    "datasets": ("load",),
    "errors": ("ElspError", "ElspWarning", "NoOptimumError", "ProblemError", "ScheduleError"),
    "files.problem_table": ("save_problem",),
    "methods": ("compare", "solve"),
    "problem": ("Problem",),
    "rules": ("Rules",),
    "saving": ("load_schedule", "load_solution", "save_solution"),
    "schedule": ("Run", "Schedule"),
    "scheduling": ("build_schedule", "time_sequence"),
    "simulation": ("simulate", "sweep", "tune"),
    "solution": ("Solution",),
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"elspkit.{module}"), name)
    return _submodule(__name__, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "interference", "methods", "simulation", "variants"]


def _submodule(package: str, name: str) -> ModuleType:
    """Import a package's module when it is first used as an attribute."""
    path = f"{package}.{name}"
    if name.startswith("_") or not name.isidentifier() or find_spec(path) is None:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(path)
