"""The commands around a user's files: start one, check one, or list the named ones."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import elspkit
from elspkit.base.command import print_warning
from elspkit.base.writing import check_writable
from elspkit.cli._instance import Instance, takes_instance
from elspkit.cli._outputs import Force
from elspkit.cli._reports import print_figures
from elspkit.cli._shared import AsJson, Groups, plain_console, two_columns
from elspkit.files.sheets import TABLE_FORMATS, write_items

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
        typer.Argument(
            help="The runs, as CSV, xlsx or JSON. Leave it out if the first file is a saved "
            "solution."
        ),
    ] = None,
    cycle_days: Annotated[
        float | None, typer.Option(help="The cycle in working days, in place of the file's.")
    ] = None,
    tolerance: Annotated[
        float,
        typer.Option(help="The rounding error to accept, as a fraction of a lot or its time."),
    ] = 1e-6,
    as_json: AsJson = False,
    runs_sheet: Annotated[str | None, typer.Option(help="The sheet that has the runs.")] = None,
    group: Groups = None,
) -> None:
    """Check that a schedule can be run, and cost it. The exit status is 1 if it cannot."""
    from elspkit.base.wording import counted, plain_digits
    from elspkit.cli._options import typed_groups
    from elspkit.files.run_table import RUN_COLUMNS
    from elspkit.files.solutions import PlanFile
    from elspkit.model.schedule import cycles_in_words

    instance.groups = typed_groups(group)
    claim = PlanFile(
        schedule or instance.source,
        instance.without(RUN_COLUMNS).read if schedule else None,
        cycle_days=cycle_days,
        tolerance=tolerance,
        reading=lambda: instance.reading().beside("--runs-sheet", runs_sheet, RUN_COLUMNS),
    ).judge()
    _warn_of_unused_flags(instance, schedule, runs_sheet)
    schedules, faults, bound = claim.schedules, claim.faults, claim.lower_bound
    cost, costs = (None, {}) if faults else (claim.cost, claim.costs().to_dict())
    rules = claim._rule_names
    notes = list(claim.notes)
    if claim.certificate is not None:
        notes.append("The lower bound is recomputed from the saved certificate.")
    if not faults and (claim.gap or 0) < 0:
        notes.append("The cost is below the lower bound, which only the rounding makes possible.")
    if as_json:
        cycles = [{"cycle_days": s.cycle_days, "opening_stock": s.opening_stock} for s in schedules]
        record: dict[str, Any] = {"feasible": not faults, "cost": cost, "lower_bound": bound}
        record |= {"machines": cycles} if len(cycles) > 1 else cycles[0]
        record |= {"costs": costs, "rules": rules, "faults": faults}
        record |= {"unchecked": claim.unchecked, "notes": (*notes, *claim.problem.notes)}
        typer.echo(json.dumps(record, indent=2))
        raise typer.Exit(1 if faults else 0)
    figures = cycles_in_words(schedules)
    if rules:
        figures["rules"] = ", ".join(rules)
    if faults:
        figures["verdict"] = f"cannot be run: {counted(len(faults), 'fault')}"
        notes.insert(0, "If the times are only rounded, raise --tolerance.")
    else:
        own = claim._own_data
        if rules:
            own.insert(0, "rules")
        figures["verdict"] = "can be run"
        if own:
            figures["verdict"] += f", given the plan's own {', '.join(own)}"
        amounts = {"cost": cost, **costs, **({} if bound is None else {"lower bound": bound})}
        figures |= {label: f"{plain_digits(amount)} per day" for label, amount in amounts.items()}
    if claim.unchecked:
        figures["not checked"] = ", ".join(claim.unchecked)
    print_figures(claim.problem, figures, (*faults[:_MOST_FAULTS_LISTED], *notes))
    raise typer.Exit(1 if faults else 0)


def _warn_of_unused_flags(instance: Instance, schedule: Path | None, sheet: str | None) -> None:
    """A saved solution brings its own problem, and JSON has no columns or sheets."""
    from elspkit.files.run_table import RUN_COLUMNS

    is_json = Path(schedule or instance.source).suffix.lower() == ".json"
    if schedule is None:
        for name in instance.given:
            if is_json or name not in ("decimal", "encoding"):
                print_warning(
                    f"--{name.replace('_', '-')} has no effect on a saved solution: to check it "
                    "against other data, name an instance before it"
                )
    elif is_json:
        for flag, option in (("--column", "columns"), ("--unit", "units")):
            for name in sorted(instance.options[option].keys() & set(RUN_COLUMNS)):
                print_warning(f"{flag} {name} has no effect on a JSON file")
    for flag, given in (("--runs-sheet", sheet), ("--group", instance.groups)):
        if is_json and given:
            print_warning(f"{flag} has no effect on a JSON file")


def template(
    path: Annotated[Path | None, typer.Argument(help="A new .csv or .xlsx file.")] = None,
    force: Force = False,
) -> None:
    """Write an example instance to fill in, or print it."""
    if path is None:
        if force:
            print_warning("--force has no effect without a file")
        typer.echo("\n".join(",".join(map(str, row)) for row in _TEMPLATE))
        return
    check_writable(path, TABLE_FORMATS)
    if path.resolve().exists() and not force:
        raise elspkit.ElspError(
            f"{path} already exists: choose another name, or replace it with --force"
        )
    write_items(path, _TEMPLATE)
    typer.echo(f"Wrote {path}. Put in your own items, then run: elspkit solve {path}")


def datasets() -> None:
    """List the named instances."""
    plain_console().print(two_columns(elspkit.datasets.DATASETS))
