"""What the commands have in common: their instance options and their console."""

import io
import re
import sys
from collections.abc import Mapping
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table

Source = Annotated[
    str,
    typer.Argument(
        metavar="FILE_OR_NAME", help="A CSV or xlsx file, or a name that `elspkit datasets` lists."
    ),
]
# Lists that may well be one number: 2,5 or 1,500,000 or 1.500,5.
MAY_BE_ONE_NUMBER = re.compile(r"-?(\d+,\d+|\d{1,3}(,\d{3})+(\.\d+)?|\d{1,3}(\.\d{3})+,\d+)")

AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Groups = Annotated[
    list[str] | None,
    typer.Option(
        help="Items that can share a run, as in 8+9, or with their shares, as in "
        "8+9:setup_cost=0.6:setup_time=0.7:rate=0.8/0.45. Or a JSON file of groups. Repeatable."
    ),
]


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
