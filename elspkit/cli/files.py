"""The commands around a user's files: start one, check one, or list the named ones."""

import json
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Table

import elspkit
from elspkit.cli._instance import Instance, takes_instance
from elspkit.cli._reports import print_figures
from elspkit.cli._shared import AsJson, plain_console

_TEMPLATE: list[list[str | float]] = [
    [
        "Item",
        "Demand (units/day)",
        "Production rate (units/day)",
        "Setup cost",
        "Unit cost",
        "Carrying rate (%/year)",
        "Setup time (hours)",
    ],
    ["Bracket", 400, 2000, 120, 2.5, 20, 2],
    ["Hinge", 900, 3000, 80, 1.2, 20, 1.5],
    ["Latch", 60, 500, 200, 4, 20, 4],
]
_MOST_FAULTS_LISTED = 20


@takes_instance
def verify(
    instance: Instance,
    schedule: Annotated[
        Path | None,
        typer.Argument(help="The runs, as CSV, xlsx or JSON. Leave out after a saved solution."),
    ] = None,
    cycle_days: Annotated[float | None, typer.Option(help="If the file does not say.")] = None,
    tolerance: Annotated[
        float, typer.Option(help="The rounding that passes, as a share of the cycle.")
    ] = 1e-6,
    as_json: AsJson = False,
    runs_sheet: Annotated[str | None, typer.Option(help="Of the schedule's workbook.")] = None,
) -> None:
    """Check that a schedule can be run, and cost it. The exit status is 1 if it cannot."""
    from elspkit.files.solutions import read_timetable, with_checked_proof
    from elspkit.files.timeline import RUN_COLUMNS
    from elspkit.solution import costs_by_kind, cycles_in_words

    found = read_timetable(
        schedule or instance.source,
        instance.without(RUN_COLUMNS).read if schedule else None,
        cycle_days=cycle_days,
        tolerance=tolerance,
        reading=instance.reading().beside("--runs-sheet", runs_sheet, RUN_COLUMNS),
    )
    found = with_checked_proof(found)
    schedules, several = found.schedules, len(found.schedules) > 1
    faults = list(found.contradictions) + [
        f"machine {machine}: {fault}" if several else fault
        for machine, each in enumerate(schedules, start=1)
        for fault in each.faults
    ]
    costs = {} if faults else costs_by_kind(schedules, found.charges).to_dict()
    cost, bound = None if faults else sum(costs.values()), found.lower_bound
    rules = list(dict.fromkeys(name for each in schedules for name in each.rules.names))
    if as_json:
        cycles = [{"cycle_days": s.cycle_days, "opening_stock": s.opening_stock} for s in schedules]
        record = {"feasible": not faults, "cost": cost, "lower_bound": bound}
        record |= {"machines": cycles} if several else cycles[0]
        record |= {"costs": costs, "rules": rules, "faults": faults}
        record["notes"] = (*found.notes, *found.problem.notes)
        typer.echo(json.dumps(record, indent=2))
    else:
        figures = cycles_in_words(schedules) | ({"rules": ", ".join(rules)} if rules else {})
        figures["verdict"] = f"cannot be run: {len(faults)} faults" if faults else "can be run"
        if not faults:
            money = {"cost": cost, **costs, **({} if bound is None else {"lower bound": bound})}
            figures |= {label: f"{amount:,.5g} a day" for label, amount in money.items()}
        hint = ("If the times are only rounded, raise --tolerance.",) if faults else ()
        print_figures(found.problem, figures, (*faults[:_MOST_FAULTS_LISTED], *hint, *found.notes))
    raise typer.Exit(1 if faults else 0)


def template(
    path: Annotated[Path | None, typer.Argument(help="A new .csv or .xlsx file.")] = None,
) -> None:
    """Write an example instance to fill in, or print it."""
    from elspkit.files.sheets import write_csv, write_workbook
    from elspkit.files.writing import check_writable, replacing

    if path is None:
        typer.echo("\n".join(",".join(map(str, row)) for row in _TEMPLATE))
        return
    check_writable(path, (".csv", ".xlsx"))
    if path.exists():
        raise elspkit.ElspError(f"{path} already exists")
    with replacing(path) as draft:
        if path.suffix.lower() == ".csv":
            write_csv(draft, _TEMPLATE)
        else:
            write_workbook(draft, {"items": _TEMPLATE})
    typer.echo(f"Wrote {path}. Put in your own items, then run: elspkit solve {path}")


def datasets() -> None:
    """List the named instances."""
    table = Table.grid(padding=(0, 2))
    for name, description in elspkit.datasets.DATASETS.items():
        table.add_row(name, description)
    plain_console().print(table)
