"""`elspkit methods`: list the methods."""

import json

import typer
from rich.table import Table

from elspkit.cli._shared import AsJson, plain_console


def methods(as_json: AsJson = False) -> None:
    """List the methods and the variants that `solve --method` takes, with their options."""
    from elspkit.methods import DEFAULT_METHOD, METHODS
    from elspkit.variants.catalogue import variants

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
            idea = method.idea
            if method.items:
                idea = f"{method.items} items: {idea}"
            if name == DEFAULT_METHOD:
                idea += " (the default)"
            options = [f"{each}*" if each in method.required else each for each in method.options]
            table.add_row(name, idea, method.source, "\n".join(options))
        plain_console().print(table)
    typer.echo("Give an option with --option NAME=VALUE. Those with * are required.")
