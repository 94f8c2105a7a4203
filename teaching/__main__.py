"""The lecturer's commands: `python -m teaching --help`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from elspkit import ElspError
from elspkit.base.command import plain_errors

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, no_args_is_help=True)


@contextmanager
def _errors() -> Iterator[None]:
    with plain_errors():
        try:
            yield
        except ModuleNotFoundError as error:
            advice = 'run `make install`, or `pip install -e ".[teaching]"`, in the repository'
            raise ElspError(f"{error.name} is not installed: {advice}") from None
        except OSError as error:
            raise ElspError(f"{error.filename or 'a file'}: {error.strerror or error}") from None


def _say(text: str) -> None:
    """Students' text may hold control codes, and letters that this terminal lacks."""
    line = "".join(each if each.isprintable() else " " for each in text)
    encoding = sys.stdout.encoding or "ascii"
    typer.echo(line.encode(encoding, "backslashreplace").decode(encoding))


@app.command()
def pack(
    folder: Annotated[Path, typer.Argument(help="A new or empty folder, or an earlier pack.")],
    address: Annotated[
        str, typer.Option(help="The web address at which you will host the folder, or its wheel.")
    ] = "",
    term: Annotated[
        str, typer.Option(help="The term's name. Each term gives each student a new plant.")
    ] = "",
) -> None:
    """Write the notebooks, the wheel, the homework, and the lessons as pages and slides."""
    with _errors():
        from teaching.pack import write_pack

        write_pack(folder.expanduser(), address=address, term=term, report=typer.echo)
    typer.echo(f"Open {folder / 'index.html'}")


@app.command()
def mark(
    submissions: Annotated[Path, typer.Argument(help="A folder of saved notebooks.")],
    out: Annotated[Path, typer.Option(help="The CSV of marks to add to.")] = Path("marks.csv"),
    term: Annotated[
        str, typer.Option(help="The term that you expect; by default that of most notebooks.")
    ] = "",
) -> None:
    """Add each new notebook's marks to the CSV, and its page to feedback/. No notebook is run."""
    with _errors():
        from teaching.homework import marking

        marking.mark(submissions.expanduser(), out.expanduser(), term=term, report=_say)


if __name__ == "__main__":
    app(prog_name="python -m teaching")
