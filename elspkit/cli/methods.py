"""`elspkit methods`: list the methods."""

import json

import typer
from rich.table import Table

from elspkit.cli._shared import AsJson, plain_console


def methods(as_json: AsJson = False) -> None:
    """List the methods and the variants that `solve --method` takes, with their options."""
    from elspkit._method import variants
    from elspkit.methods import DEFAULT_METHOD, METHODS

    if as_json:
        records = [
            {
                "name": name,
                "idea": method.idea,
                "source": method.source,
                "items": method.items,
                "options": method.options,
                "required": method.required,
                "units": getattr(method, "units", {}),
                "limits": getattr(method, "limits", ""),
                "variant": name not in METHODS,
                "default": name == DEFAULT_METHOD,
            }
            for name, method in {**METHODS, **variants()}.items()
        ]
        typer.echo(json.dumps(records, indent=2))
        return
    for heading, catalogue in (("method", METHODS), ("variant", variants())):
        table = Table(box=None, pad_edge=False)
        table.add_column(heading, no_wrap=True)
        table.add_column("idea")
        table.add_column("source")
        table.add_column("options", no_wrap=True)
        for name, method in catalogue.items():
            scope = f"{method.items} items: " if method.items else ""
            default = " (the default)" * (name == DEFAULT_METHOD)
            options = "\n".join(each + "*" * (each in method.required) for each in method.options)
            table.add_row(name, scope + method.idea + default, method.source, options)
        plain_console().print(table)
    typer.echo("Give an option with --option NAME=VALUE. Those with * are required.")
