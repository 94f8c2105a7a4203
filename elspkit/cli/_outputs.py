"""Which files a command may replace: its own earlier output, and with --force any but an input."""

from pathlib import Path
from typing import Annotated

import typer

import elspkit
from elspkit.base.writing import check_writable

Force = Annotated[
    bool,
    typer.Option("--force", help="Replace any file of that name, unless it is an input."),
]


def check_output(path: Path, problem: "elspkit.Problem", force: bool) -> None:
    """Raise `ElspError` unless a result for this plant may be written there."""
    from elspkit.files.seal import is_sealed

    check_writable(path)
    if force or not path.resolve().exists():
        return
    try:
        content = path.resolve().read_bytes()
    except OSError as error:
        raise elspkit.ElspError(f"{path} exists, and cannot be read: {error.strerror}") from None
    if content and not is_sealed(content, problem):
        raise elspkit.ElspError(
            f"{path} already exists, and is not an unedited result for this plant: choose another "
            "name, or replace it with --force"
        )
