"""The `elspkit` command: parse, call, print. Heavy imports wait until a command runs."""

from typing import Annotated

import typer

from elspkit import __version__
from elspkit.base.command import plain_errors
from elspkit.cli.compendium import init, reproduce
from elspkit.cli.files import datasets, template, verify
from elspkit.cli.methods import methods
from elspkit.cli.simulate import simulate
from elspkit.cli.solve import compare, solve

app = typer.Typer(
    help="The Economic Lot Scheduling Problem: cyclic schedules for one machine and several items.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"elspkit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


for command in (solve, compare, verify, simulate, template, methods, datasets, init, reproduce):
    app.command()(plain_errors()(command))
