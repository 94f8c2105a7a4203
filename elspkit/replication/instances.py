"""Load the plant that a notebook's parameters name."""

import os
from pathlib import Path
from typing import Any

from elspkit.base.layout import find_compendium
from elspkit.base.wording import plain_digits
from elspkit.datasets import DATASETS, load
from elspkit.model.problem import Problem
from elspkit.replication.display import show


def load_instance(instance: str | os.PathLike[str], **options: Any) -> Problem:
    """Load a problem as `elspkit.load` does, and show what was read.

    Parameters
    ----------
    instance : str or path
        A dataset's name, or a file. A relative path starts at the compendium's root, as it does
        in the pipeline. If there is no such file, it starts at the working folder.
    **options
        Those of `elspkit.load`, such as `hours_per_day` and `carrying_rate`.

    Returns
    -------
    Problem
    """
    root = find_compendium()
    is_relative = instance not in DATASETS and not Path(instance).is_absolute()
    if root and is_relative and (root / instance).exists():
        instance = os.path.relpath(root / instance)
    problem = load(instance, **options)
    calendar = (
        f"{problem.hours_per_day:g} hours per day and {problem.days_per_year:g} days per year"
    )
    table = problem.to_frame().to_string(float_format=plain_digits)
    plain = "\n".join([f"{problem.summary()}, {calendar}", table, *problem.notes])
    show("text/html", f"<p>The plant works {calendar}.</p>{problem._repr_html_()}", plain)
    return problem
