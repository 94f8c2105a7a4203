"""Runs inside a notebook's kernel, and lists the modules and files that the notebook has used.

It is run by its path, with the file to write in `RECORD`, so that it imports nothing itself.
"""

import os
import sys
from pathlib import Path
from typing import Any


def watch(record: Path, shell: Any) -> None:
    """After each cell, write the paths so far to `record`, one a line."""
    read: set[str] = set()
    written: set[str] = set()

    def on_event(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "os.rename":
            written.add(absolute(arguments[1]))
        elif event == "open" and not isinstance(arguments[0], int):
            path = absolute(arguments[0])
            if arguments[2] & (os.O_WRONLY | os.O_RDWR):
                written.add(path)
            elif path not in written:  # What a notebook wrote itself is no input.
                read.add(path)

    def after_cell(_result: Any) -> None:
        # A lazy module would import more if it were asked for an attribute.
        spaces = (getattr(module, "__dict__", {}) for module in list(sys.modules.values()))
        modules = {space["__file__"] for space in spaces if isinstance(space.get("__file__"), str)}
        record.write_bytes(os.fsencode("\n".join(modules | read.copy())))

    sys.addaudithook(on_event)
    shell.events.register("post_run_cell", after_cell)


def absolute(path: Any) -> str:
    return str(Path(os.fsdecode(path)).absolute())


if "RECORD" in globals():
    from IPython.core.getipython import get_ipython

    watch(Path(globals()["RECORD"]), get_ipython())
