"""Show a long run's progress on standard error, and stay silent in a short one."""

import sys

from tqdm import tqdm


def progress_bar(
    title: str, total: int, wanted: bool | None, clock: str = "{remaining} left"
) -> tqdm:
    """A context manager whose `update` counts finished work. `clock` is in tqdm's format.

    Unless told, the bar appears after two seconds, and only in a terminal or a notebook.
    """
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    seen = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        desc=title,
        total=total,
        disable=not (seen if wanted is None else wanted),
        delay=0 if wanted else 2,
        leave=bool(wanted),
        mininterval=1,
        bar_format="{l_bar}{bar:30}| " + clock,
    )
