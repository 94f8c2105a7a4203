"""How a command reports errors and warnings: in a line, with no traceback."""

import errno
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from elspkit.base.errors import AS_FLAGS, ElspError


@contextmanager
def plain_errors() -> Iterator[None]:
    """Give a warning one line, and an error of the user's its message and exit status 1."""
    spelling = AS_FLAGS.set(True)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print_warning(str(message))
            yield
    except ElspError as error:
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
