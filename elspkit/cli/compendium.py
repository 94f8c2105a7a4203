"""The commands that copy the compendium and reproduce it."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from elspkit.base.errors import ElspError
from elspkit.base.layout import EXECUTED, EXPORTED, compendium_root
from elspkit.cli._shared import plain_console


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder, which is made if need be.")
    ],
) -> None:
    """Copy the notebooks, data and pipeline into a folder. No file is overwritten."""
    from elspkit.pipeline.compendium import copy_compendium

    written, kept = copy_compendium(folder)
    typer.echo(f"Copied {len(written)} files to {folder}, and left {len(kept)} that were there.")
    typer.echo("With the extra [compendium] installed, run `elspkit reproduce` in that folder.")


def reproduce(
    stages: Annotated[
        list[str] | None,
        typer.Argument(help="Only these stages, such as review; paper means all five papers."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", min=1, help="Stages to run at once. Default: one per core."),
    ] = None,
) -> None:
    """Recompute out-of-date results, and compare them with the published values.

    Run it in a clone of the repository, or in a folder that `elspkit init` made.
    """
    if missing := [name for name in ("dvc", "papermill", "ipykernel") if not find_spec(name)]:
        raise ElspError(f"{missing[0]} is missing: install elspkit with its extra [compendium]")
    from elspkit.pipeline.stages import run_pipeline

    root = compendium_root()
    run_pipeline(root, stages or [], jobs, plain_console())
    if stages:
        return
    from elspkit.replication import report
    from elspkit.replication.ledger import UNEXPLAINED

    if not (root / report.LEDGER).exists():  # The user's dvc.yaml may have no such stage.
        return
    entries = report.read_ledger(root)
    counts = report.scorecard(entries)
    typer.echo("\nPublished values that match, by the kind of evidence:\n")
    typer.echo(f"{counts.rename_axis(index=None, columns=None).to_string()}\n")
    if unexplained := (entries["note"] == UNEXPLAINED).sum():
        typer.echo(f"Differences with no explanation: {unexplained}. Has a parameter changed?\n")
    places = {
        report.REPORT: "every table and figure, the errata, and what differs",
        report.LEDGER: "every computed value beside the published one",
        EXECUTED: "the executed notebooks, to read in JupyterLab",
        "results, figures": "the tables and figures",
        EXPORTED: "the same as LaTeX and PDF",
    }
    for place, contents in places.items():
        typer.echo(f"{place!s:22}{contents}")
