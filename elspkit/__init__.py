"""The Economic Lot Scheduling Problem: cyclic schedules for one machine and several items.

Make a `Problem`, or `load` one from a file or by name. `solve` finds a verified schedule, with its
cost per day and a lower bound, and `compare` runs many methods. `simulate` runs policies under
random demand, and `elspkit.simulation.summary` gives their mean costs. `elspkit.variants` has the
models with backorders, sequence-dependent setups, several machines and more.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from elspkit.base.lazy import submodule

if TYPE_CHECKING:
    from elspkit import benchmark, bounds, costs, datasets, plots
    from elspkit.base.errors import (
        ElspError,
        ElspWarning,
        NoOptimumError,
        ProblemError,
        ScheduleError,
    )
    from elspkit.datasets import load
    from elspkit.files.problem_table import save_problem
    from elspkit.files.record import solution_to_json
    from elspkit.files.solutions import (
        load_schedule,
        load_solution,
        save_solution,
        solution_from_json,
    )
    from elspkit.model.groups import Group
    from elspkit.model.problem import Problem
    from elspkit.model.rules import Rules
    from elspkit.model.run import Run
    from elspkit.model.schedule import Schedule
    from elspkit.scheduling import build_schedule, time_sequence
    from elspkit.simulation import simulate, sweep, tune
    from elspkit.solution import Solution
    from elspkit.solving import applicable_methods, compare, solve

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
    "applicable_methods",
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
    "solution_from_json",
    "solution_to_json",
    "solve",
    "sweep",
    "time_sequence",
    "tune",
]

# Names load on first use, so that `elspkit --help` does not wait for SciPy and pandas.
_NAMES_BY_MODULE = {
    "base.errors": ("ElspError", "ElspWarning", "NoOptimumError", "ProblemError", "ScheduleError"),
    "datasets": ("load",),
    "files.problem_table": ("save_problem",),
    "files.record": ("solution_to_json",),
    "files.solutions": ("load_schedule", "load_solution", "save_solution", "solution_from_json"),
    "model.groups": ("Group",),
    "model.problem": ("Problem",),
    "model.rules": ("Rules",),
    "model.run": ("Run",),
    "model.schedule": ("Schedule",),
    "scheduling": ("build_schedule", "time_sequence"),
    "simulation": ("simulate", "sweep", "tune"),
    "solution": ("Solution",),
    "solving": ("applicable_methods", "compare", "solve"),
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"elspkit.{module}"), name)
    return submodule(__name__, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "interference", "methods", "simulation", "variants"]
