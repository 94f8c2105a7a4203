"""What the commands have in common: their instance options, their console and their errors."""

import errno
import io
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, NoReturn

import typer
from rich.console import Console
from rich.table import Table

import elspkit
from elspkit.files.reader.answers import AS_FLAGS

Source = Annotated[
    str,
    typer.Argument(
        metavar="FILE_OR_NAME", help="A CSV or xlsx file, or a name that `elspkit datasets` lists."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Groups = Annotated[
    list[str] | None,
    typer.Option(
        help="Items that can share a run, as in 8+9, or with their shares, as in "
        "8+9:setup_cost=0.6:setup_time=0.7:rate=0.8/0.45. Or a JSON file of groups. Repeatable."
    ),
]


@contextmanager
def plain_errors() -> Iterator[None]:
    """Give a warning one line, and an error of the user's its message and exit status 1."""
    spelling = AS_FLAGS.set(True)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print_warning(str(message))
            yield
    except elspkit.ElspError as error:
        _fail(str(error))
    except MemoryError:
        _fail("there is not enough memory for this request: ask for less, or free some")
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EFBIG):
            raise
        # Python would try the unwritten text once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _fail(f"the output cannot be written: {error.strerror}")
    finally:
        AS_FLAGS.reset(spelling)


def print_warning(text: str) -> None:
    typer.echo(f"Warning: {text}.", err=True)


def _fail(message: str) -> NoReturn:
    typer.echo(f"error: {message}", err=True)
    raise typer.Exit(1) from None


def two_columns(texts: Mapping[str, str]) -> Table:
    """Each text beside its label."""
    table = Table.grid(padding=(0, 2))
    for label, text in texts.items():
        table.add_row(label, text)
    return table


def plain_console() -> Console:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Item names are the user's text, and never markup.
    return Console(markup=False, emoji=False, highlight=False)
