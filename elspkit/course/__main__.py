"""Make the student copies: `python -m elspkit.course --help`."""

from pathlib import Path
from typing import Annotated

import typer

from elspkit.base.command import plain_errors
from elspkit.base.layout import compendium_root
from elspkit.course.copies import COURSE, write_copies

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def copies(
    folder: Annotated[
        Path | None, typer.Argument(help=f"The folder that holds solutions/; by default {COURSE}.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite edited copies.")] = False,
) -> None:
    """Make a student copy of each notebook in solutions/, without the cells tagged solution."""
    with plain_errors():
        written = write_copies(folder or compendium_root() / COURSE, force=force)
    typer.echo("\n".join(f"Wrote {path}" for path in written) or "The student copies are current.")


if __name__ == "__main__":
    app()
