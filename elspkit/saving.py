"""Save solutions and load them again. The code is in `elspkit.files`."""

from elspkit.files.solutions import load_schedule, load_solution, save_solution

__all__ = ["load_schedule", "load_solution", "save_solution"]
