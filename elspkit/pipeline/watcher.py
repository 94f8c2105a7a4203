"""Runs inside a notebook's kernel, and lists the files that it reads. Imports read files too.

It is run by its path, with the file to write in `RECORD`, so that it imports nothing itself.
"""

import os
import sys
from pathlib import Path
from typing import Any, BinaryIO


def watch(record: BinaryIO) -> None:
    """From now on, add each path to `record`, one a line."""
    written: set[Path] = set()

    def on_event(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "os.rename":
            written.add(Path(os.fsdecode(arguments[1])).absolute())
        elif event == "open" and not isinstance(arguments[0], int):
            path = Path(os.fsdecode(arguments[0])).absolute()
            if arguments[2] & (os.O_WRONLY | os.O_RDWR):
                written.add(path)
            elif path not in written:  # What a notebook wrote itself is no input.
                record.write(bytes(path) + b"\n")

    sys.addaudithook(on_event)


if "RECORD" in globals():
    watch(Path(globals()["RECORD"]).open("ab", buffering=0))  # noqa: SIM115
