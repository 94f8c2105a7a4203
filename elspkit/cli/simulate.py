"""The command that simulates rules under random demand."""

import json
import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.table import Table

from elspkit.base.defaults import BACKORDER_FACTOR, CONFIDENCE, DEMAND, POLICY, STRIP, VARIATION
from elspkit.base.errors import ElspError, ElspWarning, warn
from elspkit.base.writing import replacing
from elspkit.cli._instance import Instance, takes_instance
from elspkit.cli._outputs import Force, check_output
from elspkit.cli._shared import MAY_BE_ONE_NUMBER, AsJson, Groups, plain_console, two_columns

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
            help="The policy. fixed-cycle (the default) follows a schedule; levels is an (s, S) "
            "policy; emq, doll-whybark and fransoo make the item that will run out first. "
            "Repeat it to compare policies with common random numbers."
        ),
    ] = None,
    days: Annotated[
        int | None, typer.Option(help="The working days that count. By default a year.")
    ] = None,
    replications: Annotated[
        int, typer.Option(help="Independent replications of each policy.")
    ] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same demand.")] = 0,
    as_json: AsJson = False,
    warm_up: Annotated[
        int | None,
        typer.Option(
            help="Days to simulate first, and leave out. Without this or --opening-stock, the "
            "results are of the long run."
        ),
    ] = None,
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
    setup_variation: Annotated[
        float, typer.Option(help="The coefficient of variation of setup times.")
    ] = 0.0,
    mtbf: Annotated[
        float | None,
        typer.Option(help="For breakdowns: the mean working days of production between failures."),
    ] = None,
    mttr: Annotated[
        float | None, typer.Option(help="For breakdowns: the mean working days of a repair.")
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
    force: Force = False,
    history_sheet: Annotated[
        str | None, typer.Option(help="The sheet of the workbook in --demand.")
    ] = None,
    recover: Annotated[
        bool | None,
        typer.Option(help="--no-recover keeps fixed-cycle from fitting its start to the stock."),
    ] = None,
    opening_stock: Annotated[
        list[str] | None,
        typer.Option(
            help="In units: one number for all items, a list in their order (20,0,35), or "
            "ITEM=UNITS, repeated, where the others keep the default. Or policy, for each "
            "policy's own. By default half of an item's peak stock on its own economic cycle. "
            "The results then count from this stock, unless there is a --warm-up."
        ),
    ] = None,
) -> None:
    """Simulate policies under random demand, and print mean costs with confidence intervals."""
    from elspkit import simulation
    from elspkit.cli._options import typed_groups
    from elspkit.files.history import HISTORY, read_history
    from elspkit.files.seal import with_seal_at_the_end
    from elspkit.simulation.demand import names_a_file, scaled
    from elspkit.simulation.disruptions import Disruptions
    from elspkit.simulation.policies.catalogue import as_policy
    from elspkit.simulation.policies.fixed_cycle import following
    from elspkit.simulation.policies.target_cycles import PAPER_RULES
    from elspkit.simulation.results import netcdf_bytes
    from elspkit.simulation.setting import setting_for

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
            notes.append(f"Scaled that demand to a utilisation of {utilisation:.1%}.")
        problem = setting_for(problem, demand=history).problem
        notes.append("The policies plan with its mean demand, in place of the problem's rates.")
    else:
        problem = instance.read()
    if save is not None:
        check_output(save, problem, force)
    disruptions = Disruptions.checked(setup_variation, mtbf, mttr)
    net_problem = disruptions.net_of_repairs(problem)
    stock = _opening_stock(opening_stock, net_problem) if opening_stock else None

    names = rule or [POLICY]
    follower = None
    if "fixed-cycle" in names:
        follower = following(net_problem, instance.groups).replace(recover=recover is not False)
    parameters = {"groups": instance.groups, "strips": strips}
    policies = []
    for plain in map(as_policy, names):
        own = {name: value for name, value in parameters.items() if name in plain.parameter_names()}
        policies.append(follower if plain.label == "fixed-cycle" else plain.replace(**own))

    with warnings.catch_warnings(record=True, action="always", category=ElspWarning) as caught:
        runs = simulation.simulate(
            problem,
            policies,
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
            setup_variation=setup_variation,
            mtbf=mtbf,
            mttr=mttr,
        )
        if strips != STRIP and set(names).isdisjoint(PAPER_RULES):
            warn("--strips is ignored: it applies only to the papers' rules")
        if recover is not None and "fixed-cycle" not in names:
            flag = "--recover" if recover else "--no-recover"
            warn(f"{flag} is ignored: it applies only to the rule fixed-cycle")
        if history_sheet is not None and history is None:
            warn("--history-sheet is ignored: it applies only to a file in --demand")
        if force and save is None:
            warn("--force is ignored: it applies only to --save")
    if save is not None:
        check_output(save, problem, force)  # It may have changed meanwhile.
        with replacing(save) as draft:
            draft.write_bytes(with_seal_at_the_end(netcdf_bytes(runs), problem))

    assumptions = _assumptions(problem, demand, variation, backorders, shortage_cost)
    if history is not None:
        assumptions["demand"] = f"whole days drawn from {demand}"
    assumptions |= _machine_assumptions(disruptions)
    long_run = warm_up is None and not opening_stock
    if opening_stock:
        assumptions["opening stock"] = f"as given: {' '.join(opening_stock)}"
    elif not long_run:
        assumptions["opening stock"] = "half of each item's peak stock on its own economic cycle"
    if safety_stock := _safety_stock(names):
        assumptions["safety stock"] = safety_stock
    assumptions["reading"] = "the default (continuous time)"
    if paper_reading:
        assumptions["reading"] = "the papers' (whole days)"
    record: dict[str, Any] = {
        "problem": problem.name,
        "utilisation": problem.utilisation,
        "question": runs.attrs["question"],
        "days": runs.attrs["days"],
        "warm_up": None if long_run else runs.attrs["warm_up"],
        "replications": replications,
        "seed": seed,
        "confidence": CONFIDENCE,
        "assumptions": assumptions,
        "notes": [*problem.notes, *notes],
        "rules": _estimates(runs, "backorders" if backorders else "lost_sales"),
        "deterministic": _under_steady_demand(net_problem, follower),
        "warnings": [f"{each.message}." for each in caught],
    }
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
        if MAY_BE_ONE_NUMBER.fullmatch(text) and len(",".join(texts).split(",")) == len(problem):
            raise ElspError(
                f"--opening-stock {text} may be one number or a list: write a number with a "
                f"decimal point and no separators, or the list as '{text.replace(',', ', ')}'"
            )
        cells += [text] if text.count("=") == 1 else text.split(",")
    values: Any = cells[0] if len(cells) == 1 else cells
    if any("=" in cell for cell in cells):
        values = {name.strip(): units for name, _, units in (c.rpartition("=") for c in cells)}
        if "" in values or len(values) < len(cells):
            raise ElspError("--opening-stock needs ITEM=UNITS in every value, and each item once")
    return item_values("--opening-stock", values, problem, half_a_lot(problem), signed=True)


def _assumptions(
    problem: Any, demand: str, variation: float, backorders: bool, shortage_cost: float | None
) -> dict[str, str]:
    """What an instance file does not say of demand and shortages, and what stands in for it."""
    distribution = "normal cut at zero" if demand == "normal" else demand
    if demand != "poisson":
        distribution += f", coefficient of variation {variation:g}"
    if shortage_cost is not None:
        price = f"{shortage_cost:,.15g}"
    else:
        price = f"{BACKORDER_FACTOR if backorders else problem.days_per_year:g} days' holding cost"
    fate, unit = ("backordered", "unit per day") if backorders else ("lost", "unit")
    return {"demand": f"daily, {distribution}", "shortages": f"{fate}, at {price} per {unit}"}


def _machine_assumptions(disruptions: Any) -> dict[str, str]:
    assumptions = {}
    if variation := disruptions.setup_variation:
        assumptions["setup times"] = f"lognormal, coefficient of variation {variation:g}"
    if disruptions.breaks_down:
        assumptions["breakdowns"] = (
            f"exponential, with means of {disruptions.mtbf:g} days of production between failures "
            f"and {disruptions.mttr:g} for a repair. Schedules and levels are planned with "
            f"{disruptions.availability:.1%} of the production rates"
        )
    return assumptions


def _safety_stock(names: list[str]) -> str:
    from elspkit.simulation.policies.rules import Rule
    from elspkit.simulation.policies.target_cycles import PAPER_RULES

    rules = []
    if "fixed-cycle" in names:
        rules.append("by the newsvendor's rule, in fixed-cycle")
    if not set(names).isdisjoint(PAPER_RULES):
        rules.append(f"{Rule.safety_factor} standard deviations of demand, in the papers' rules")
    return "; ".join(rules)


def _under_steady_demand(problem: Any, follower: Any) -> dict[str, Any] | None:
    """The cost of the schedule that fixed-cycle follows or would follow, if the plant has one."""
    from elspkit.simulation import FixedCycle

    try:
        schedule = (follower or FixedCycle()).timetable(problem).schedule
    except ElspError:
        return None
    method = "joint-runs" if schedule.rules.groups else "segerstedt"
    return {"method": method, "total_a_day": schedule.cost}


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
        if "repair_time" in one:
            figures["repair_share"] = one["repair_time"] / runs.attrs["days"]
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
    from elspkit.base.wording import plain_digits

    console = plain_console()
    heading = {
        "problem": f"{record['problem']}: {summary}",
        "replications": f"{record['replications']:,}, with seed {record['seed']}",
        **{_LABELS.get(label, label): text for label, text in record["assumptions"].items()},
    }
    console.print(two_columns(heading), *record["notes"], sep="\n")
    console.print(f"\nMeans and {CONFIDENCE:.0%} confidence intervals, over {record['question']}.")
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
            f"\nWith steady demand, a schedule costs {plain_digits(steady['total_a_day'])} per "
            f"day ({steady['method']}, with a short search)."
        )
    for warning in record["warnings"]:
        console.print(f"\nWarning: {warning}")


def _cell(estimate: dict[str, Any], key: str) -> str:
    mean, half = estimate.values()
    decimals = 1 if abs(mean) >= 100 else 2 if abs(mean) >= 1 else 4
    form = ".2%" if key.endswith(("rate", "share")) else f",.{decimals}f"
    return f"{mean:{form}}" + ("" if half is None else f" ± {half:{form}}")
