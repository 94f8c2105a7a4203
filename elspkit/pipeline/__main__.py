"""The steps that dvc.yaml and CI call: `python -m elspkit.pipeline --help`."""

import gc
import sys
from pathlib import Path

import typer

from elspkit.base.command import plain_errors
from elspkit.base.errors import ElspError
from elspkit.base.layout import compendium_root

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.command()
def run(notebook: Path) -> None:
    """Execute a notebook with its section of params.yaml, and save its exhibits."""
    # jsonschema imports this if JupyterLab has brought it. That takes two seconds, for a check of
    # web addresses that no notebook needs.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    gc.disable()  # This process leaves little garbage, and looking for it slows the imports.
    from elspkit.pipeline.notebook import run_notebook

    with plain_errors():
        root = compendium_root()
        run_notebook(notebook, root, output=root)


@app.command()
def ledger() -> None:
    """Compare the saved results with the published values, and write the ledger and its pages."""
    from elspkit.replication.report import write_reports

    with plain_errors():
        write_reports(compendium_root())


@app.command()
def check(committed: Path) -> None:
    """Fail if the generated files differ from their copies in the folder COMMITTED."""
    from elspkit.pipeline.freshness import differences

    with plain_errors():
        if stale := list(differences(committed, compendium_root())):
            raise ElspError("\n  ".join(["the committed results are stale:", *stale]))
    typer.echo("The committed results are current.")


if __name__ == "__main__":
    app()
