"""The command that simulates rules under random demand."""

import json
import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.table import Table

from elspkit._defaults import CONFIDENCE, DAYS_PER_YEAR, DEMAND, RULE, STRIP, VARIATION
from elspkit.cli._instance import Instance, takes_instance
from elspkit.cli._shared import AsJson, Groups, plain_console, two_columns
from elspkit.errors import ElspError, ElspWarning, warn
from elspkit.files.writing import check_writable

_TRIAL_REPLICATIONS = 100
# The words that are printed for these JSON keys.
_LABELS = {
    "reading": "interpretation",
    "total_a_day": "total per day",
    "total_less_first": "difference from first",
}


@takes_instance
def simulate(
    instance: Instance,
    rule: Annotated[
        list[str] | None,
        typer.Option(
            help="The policy. emq, doll-whybark and fransoo (the default) make the item that will "
            "run out first; levels is an (s, S) policy; fixed-cycle follows a schedule. Repeat it "
            "to compare policies with common random numbers."
        ),
    ] = None,
    days: Annotated[
        int, typer.Option(help="Working days to simulate after the warm-up.")
    ] = DAYS_PER_YEAR,
    replications: Annotated[
        int, typer.Option(help="Independent replications of each policy.")
    ] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same demand.")] = 0,
    as_json: AsJson = False,
    warm_up: Annotated[int, typer.Option(help="Days to simulate first, and leave out.")] = 0,
    demand: Annotated[
        str, typer.Option(help="normal, gamma, poisson, or a file of daily demands.")
    ] = DEMAND,
    variation: Annotated[
        float,
        typer.Option(help="Daily demand's coefficient of variation: standard deviation / mean."),
    ] = VARIATION,
    backorders: Annotated[
        bool, typer.Option("--backorders", help="Unmet demand waits, and is not lost.")
    ] = False,
    shortage_cost: Annotated[
        float | None, typer.Option(help="Cost per lost unit, or per backordered unit per day.")
    ] = None,
    group: Groups = None,
    strips: Annotated[
        str,
        typer.Option(
            help="The can-order band, or strip: the stock levels at which the rest of a group "
            "joins a run. A (narrow) to D (wide), or N (never): one letter, or one per group."
        ),
    ] = STRIP,
    paper_reading: Annotated[
        bool,
        typer.Option(
            "--paper-reading",
            help="Use the interpretation of the papers' simulator that is calibrated to the "
            "published costs.",
        ),
    ] = False,
    save: Annotated[
        Path | None, typer.Option(help="Write all results to this NetCDF file.")
    ] = None,
    history_sheet: Annotated[
        str | None, typer.Option(help="The sheet of the workbook in --demand.")
    ] = None,
    recover: Annotated[
        bool,
        typer.Option("--recover", help="Let fixed-cycle get on to its cycle from any stock."),
    ] = False,
    opening_stock: Annotated[
        list[str] | None,
        typer.Option(
            help="In units: one number for all items, a list in their order (20,0,35), or "
            "ITEM=UNITS, repeated, where the others keep the default. Or policy, for each "
            "policy's own. By default half of an item's peak stock on its own economic cycle."
        ),
    ] = None,
) -> None:
    """Simulate policies under random demand, and print mean costs with confidence intervals."""
    from elspkit import simulation
    from elspkit.cli._options import typed_groups
    from elspkit.files.history import HISTORY, read_history
    from elspkit.simulation import diagnosis
    from elspkit.simulation.demand import names_a_file, scaled
    from elspkit.simulation.policies.catalogue import as_policy
    from elspkit.simulation.policies.target_cycles import PAPER_RULES
    from elspkit.simulation.policies.timetable import DEFAULT_METHOD

    instance.groups = typed_groups(group)
    history: Any = None
    notes: list[str] = []
    if names_a_file(demand):
        problem = replace(instance.without([HISTORY]), utilisation=None).read()
        reading = instance.reading().beside("--history-sheet", history_sheet, [HISTORY])
        history, notes = read_history(Path(demand), problem, reading)
        if (utilisation := instance.utilisation) is not None:
            stated, problem = problem, problem.at_utilisation(utilisation)
            history = scaled(history, stated, utilisation)
            factor = utilisation / stated.utilisation
            notes.append(f"Scaled that demand by {factor:.4g}, like the problem's.")
    else:
        problem = instance.read()
    if save is not None:
        check_writable(save)
    stock = _opening_stock(opening_stock, problem) if opening_stock else None

    def policy(name: str, recover: bool) -> Any:
        given = {"groups": instance.groups, "strips": strips, "recover": recover}
        plain = as_policy(name)
        return plain.replace(**{k: v for k, v in given.items() if k in plain.parameter_names()})

    def run(names: list[str], replications: int, recover: bool) -> Any:
        return simulation.simulate(
            problem,
            [policy(name, recover) for name in names],
            days=days,
            replications=replications,
            seed=seed,
            warm_up=warm_up,
            demand=demand if history is None else history,
            variation=variation,
            backorders=backorders,
            shortage_cost=shortage_cost,
            opening_stock=stock,
            reading=simulation.PAPER_READING if paper_reading else None,
        )

    def trial(name: str) -> Any:
        with warnings.catch_warnings(action="ignore", category=ElspWarning):
            return run([name], min(replications, _TRIAL_REPLICATIONS), recover=True)

    with warnings.catch_warnings(record=True, action="always", category=ElspWarning) as caught:
        runs = run(rule or [RULE], replications, recover)
        if strips != STRIP and set(rule or [RULE]).isdisjoint(PAPER_RULES):
            warn("--strips is ignored: it applies only to the papers' rules")
        if recover and "fixed-cycle" not in (rule or ()):
            warn("--recover is ignored: it applies only to the rule fixed-cycle")
        if history_sheet is not None and history is None:
            warn("--history-sheet is ignored: it applies only to a file in --demand")
    if save is not None:
        simulation.save_runs(runs, save)
    record: dict[str, Any] = {
        "problem": problem.name,
        "utilisation": problem.utilisation,
        "days": days,
        "warm_up": warm_up,
        "replications": replications,
        "seed": seed,
        "confidence": CONFIDENCE,
        "assumptions": _assumptions(demand, variation, backorders, shortage_cost, paper_reading),
        "notes": [*problem.notes, *notes],
        "rules": _estimates(runs, "backorders" if backorders else "lost_sales"),
        "deterministic": None,
        "warnings": [f"{each.message}." for each in caught],
    }
    if history is not None:
        record["assumptions"]["demand"] = f"whole days drawn from {demand}"
    if opening_stock:
        record["assumptions"]["opening stock"] = f"as given: {' '.join(opening_stock)}"
    if schedule := diagnosis.deterministic_schedule(problem):
        record["deterministic"] = {"method": DEFAULT_METHOD, "total_a_day": schedule.cost}
        record["warnings"] += diagnosis.warnings(runs, schedule, trial)
    if as_json:
        typer.echo(json.dumps(record, indent=2))
    else:
        _print(record, problem.summary())


def _opening_stock(texts: list[str], problem: Any) -> Any:
    """The option of `simulate` that these values of --opening-stock stand for."""
    from elspkit.simulation.policies.base import item_values
    from elspkit.simulation.policies.target_cycles import half_a_lot

    if texts == ["policy"]:
        return "policy"
    cells = []
    for text in texts:  # An item's name may have a comma.
        cells += [text] if text.count("=") == 1 else text.split(",")
    values: Any = cells[0] if len(cells) == 1 else cells
    if any("=" in cell for cell in cells):
        values = {name.strip(): units for name, _, units in (c.rpartition("=") for c in cells)}
        if "" in values or len(values) < len(cells):
            raise ElspError("--opening-stock needs ITEM=UNITS in every value, and each item once")
    return item_values("--opening-stock", values, problem, half_a_lot(problem), signed=True)


def _assumptions(
    demand: str, variation: float, backorders: bool, shortage_cost: float | None, paper: bool
) -> dict[str, str]:
    """What an instance file does not say, and what stands in for it."""
    from elspkit.simulation.policies.rules import Rule
    from elspkit.simulation.setting import BACKORDER_FACTOR, LOST_SALE_FACTOR

    if shortage_cost is not None:
        price = f"{shortage_cost:g}"
    else:
        price = f"{BACKORDER_FACTOR if backorders else LOST_SALE_FACTOR} days' holding cost"
    fate, unit = ("backordered", "unit per day") if backorders else ("lost", "unit")
    spread = "" if demand == "poisson" else f", coefficient of variation {variation:g}"
    return {
        "demand": f"daily, {demand}{' cut at zero' * (demand == 'normal')}{spread}",
        "shortages": f"{fate}, at {price} per {unit}",
        "opening stock": "half of each item's peak stock on its own economic cycle",
        "safety stock": f"{Rule.safety_factor} standard deviations of demand, in the papers' rules",
        "reading": "the papers' (whole days)" if paper else "the default (continuous time)",
    }


def _estimates(runs: Any, shortage: str) -> dict[str, Any]:
    from elspkit.simulation.results import fill_rate, interval

    def estimate(values: Any) -> dict[str, float | None]:
        mean, half = map(float, interval(values))
        return {"mean": mean, "half_width": None if math.isnan(half) else half}

    rules: dict[str, Any] = {}
    for name in runs["scenario"].values:
        one = runs.sel(scenario=name)
        cost, busy = one["cost"].sum("item"), one["machine_time"].sum("item") / runs.attrs["days"]
        figures = dict(zip(("setup", "holding", shortage), cost, strict=True))
        figures["total"] = cost.sum("component")
        figures["total_a_day"] = figures["total"] / runs.attrs["days"]
        figures |= {"fill_rate": fill_rate(one), "setups": one["setups"].sum("item")}
        figures |= {"setup_share": busy[0], "production_share": busy[1]}
        if rules:
            first = runs["cost"].isel(scenario=0).sum(("component", "item"))
            figures["total_less_first"] = figures["total"] - first
        by_item = {"total": one["cost"].sum("component"), "fill_rate": one["fill_rate"]}
        estimates: dict[str, Any] = {key: estimate(value) for key, value in figures.items()}
        estimates["items"] = {
            str(item): {key: estimate(values.sel(item=item)) for key, values in by_item.items()}
            for item in runs["item"].values
        }
        rules[str(name)] = estimates
    return rules


def _print(record: dict[str, Any], summary: str) -> None:
    console, days = plain_console(), f"{record['days']:,} days"
    warm_up = f" after a warm-up of {record['warm_up']:,}" if record["warm_up"] else ""
    heading = {
        "problem": f"{record['problem']}: {summary}",
        "replications": f"{record['replications']:,} of {days}{warm_up}, seed {record['seed']}",
        **{_LABELS.get(label, label): text for label, text in record["assumptions"].items()},
    }
    console.print(two_columns(heading), *record["notes"], sep="\n")
    console.print(f"\nMeans over {days}, with {CONFIDENCE:.0%} confidence intervals.")
    rules, table = record["rules"].values(), Table("", box=None, pad_edge=False)
    for name in record["rules"]:
        table.add_column(name, justify="right")
    *_, last = rules
    for key in last:
        if key != "items":
            cells = (_cell(rule[key], key) if key in rule else "" for rule in rules)
            table.add_row(_LABELS.get(key, key.replace("_", " ")), *cells)
    table.add_row()
    for item in last["items"]:
        cells = (_cell(rule["items"][item]["fill_rate"], "fill_rate") for rule in rules)
        table.add_row(f"fill rate of {item}", *cells)
    # Numbers that wrap cannot be read, so a wide table may run past the edge.
    width = console.width
    console.width = max(width, 30 + 24 * len(rules))
    console.print(table)
    console.width = width
    if steady := record["deterministic"]:
        console.print(
            f"\nWith steady demand, a schedule costs {steady['total_a_day']:,.5g} per day "
            f"(solve --method {steady['method']})."
        )
    for warning in record["warnings"]:
        console.print(f"\nWarning: {warning}")


def _cell(estimate: dict[str, Any], key: str) -> str:
    mean, half = estimate.values()
    decimals = 1 if abs(mean) >= 100 else 2 if abs(mean) >= 1 else 4
    form = ".2%" if key.endswith(("rate", "share")) else f",.{decimals}f"
    return f"{mean:{form}}" + ("" if half is None else f" ± {half:{form}}")
