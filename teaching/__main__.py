"""The lecturer's commands: `python -m teaching --help`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer

from elspkit import ElspError
from elspkit.cli._shared import plain_errors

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
    submissions: Annotated[Path, typer.Argument(help="A folder of notebooks, named ID.ipynb.")],
    out: Annotated[Path, typer.Option(help="The CSV of marks to write.")] = Path("marks.csv"),
    seconds: Annotated[int, typer.Option(min=1, help="The time limit of each cell.")] = 60,
    term: Annotated[
        str, typer.Option(help="The term that you expect; by default that of most notebooks.")
    ] = "",
    id_from: Annotated[
        Literal["auto", "name", "notebook"],
        typer.Option(
            help="Which ID is marked if a file's name and its notebook differ. With auto it is the "
            "name, unless that looks like a course platform's."
        ),
    ] = "auto",
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Notebooks to run at once; by default one per core.")
    ] = None,
) -> None:
    """Write the marks, and feedback/ beside them. This runs the students' code, as you."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with _errors():
        from teaching.homework import marking

        try:
            marking.mark(
                submissions.expanduser(),
                out.expanduser(),
                seconds=seconds,
                term=term or None,
                id_from=id_from,
                jobs=jobs,
                report=_say,
            )
        except KeyboardInterrupt:
            typer.echo("Interrupted. Run the same command to go on from here.", err=True)
            raise typer.Exit(130) from None
    _say(f"Wrote {out}, and a page for each student in {out.with_name('feedback')}")


if __name__ == "__main__":
    app(prog_name="python -m teaching")
