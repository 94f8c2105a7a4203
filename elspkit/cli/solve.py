"""The commands that solve an instance: by one method, or by all."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.table import Table

import elspkit
from elspkit.base.command import print_warning
from elspkit.base.writing import check_writable
from elspkit.cli._instance import Instance, pairs, takes_instance
from elspkit.cli._outputs import Force, check_output
from elspkit.cli._reports import print_figures, print_runs
from elspkit.cli._shared import AsJson, plain_console

Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
Options = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUE",
        help="An option of the method, as `elspkit methods` lists them. A value for each item is "
        "one number, a list 1,2, names a:1,b:2, or the header of a column. A changeover matrix is "
        "a sheet or a file.",
    ),
]


def _of_best(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="The method best")


@takes_instance
def solve(
    instance: Instance,
    method: Annotated[str, typer.Option(help="A name that `elspkit methods` lists.")] = "best",
    option: Options = None,
    seed: Seed = 0,
    prove: Annotated[
        bool,
        typer.Option(
            "--prove",
            help="Take up to a minute more to prove a tighter lower bound, which accounts for "
            "interference between runs. It holds for unbroken runs at full rate.",
        ),
    ] = False,
    as_json: AsJson = False,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            help="Save as .csv, .xlsx or .json, with a chart in NAME-gantt.png. Give it again for "
            "more files, or to name the chart (.png, .pdf, .svg)."
        ),
    ] = None,
    force: Force = False,
    effort: Annotated[
        str | None, _of_best("How long to search: low, normal, high, or a multiple of normal.")
    ] = None,
    time_limit: Annotated[float | None, _of_best("Stop after so many seconds.")] = None,
    longest_cycle: Annotated[float | None, _of_best("The longest cycle allowed, in days.")] = None,
    most_runs: Annotated[int | None, _of_best("The most runs allowed in one cycle.")] = None,
    threads: Annotated[int | None, _of_best("Threads to use; by default, one per core.")] = None,
) -> None:
    """Find a schedule, verify it, and print it with its cost. Ctrl-C gives the best so far."""
    started = time.monotonic()
    from elspkit.solving import named, require_provable, with_proof

    given = {
        "effort": effort,
        "time_limit": time_limit,
        "longest_cycle": longest_cycle,
        "most_runs": most_runs,
        "threads": threads,
    }
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    texts, chosen = _option_texts(option), named(method)
    if twice := texts.keys() & options:
        raise elspkit.ElspError(f"{min(twice)} is given twice: as a flag, and with --option")
    chosen.check_options(method, [*options, *texts])
    if prove:
        require_provable(method)
    problem, values = instance.read_with(texts, chosen.defaults)
    files = _output_files(out or [])
    for path in files:  # Before the search, which takes time.
        check_output(path, problem, force)
    if force and not files:
        print_warning("--force has no effect without --out")
    with _progress_bar() as progress:
        if "progress" in chosen.options and "progress" not in values:
            options["progress"] = progress
            if time_limit is not None and time_limit > 0:  # Loading and reading count too.
                options["time_limit"] = max(time_limit - (time.monotonic() - started), 1e-3)
        solution = elspkit.solve(problem, method, seed=seed, **options, **values)
    if prove:
        solution = with_proof(solution)
    # Saved first, since the output may be cut off; and printed even if saving fails.
    try:
        for path in files:
            check_output(path, problem, force)  # It may have changed during the search.
            elspkit.save_solution(solution, path)
    finally:
        if as_json:
            typer.echo(elspkit.solution_to_json(solution))
        else:
            _print_solution(solution)
    for path in files:
        typer.echo(f"Wrote {path}", err=True)


@takes_instance
def compare(
    instance: Instance,
    method: Annotated[
        list[str] | None,
        typer.Option(help="A method to run. Repeatable; by default, all classical ones."),
    ] = None,
    option: Options = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    seconds: Annotated[
        bool, typer.Option("--seconds", help="Add each method's time, and that of its repair.")
    ] = False,
) -> None:
    """Solve by every method, and print each one's formula cost and its schedule's true cost."""
    from elspkit.base.wording import plain_digits
    from elspkit.methods import METHODS
    from elspkit.solving import option_defaults

    texts, names = _option_texts(option), method or list(METHODS)
    problem, values = instance.read_with(texts, option_defaults(names, texts))
    with Console(stderr=True).status("Solving"):
        rows = elspkit.compare(problem, method or None, seed=seed, seconds=seconds, **values)
    rows = rows.sort_values("cost", kind="stable")
    if as_json:
        typer.echo(rows.reset_index().to_json(orient="records", indent=2, double_precision=15))
        return
    figures = {}
    if METHODS.keys() >= set(names) and problem.machines == 1:
        figures["lower bound"] = f"{plain_digits(elspkit.bounds.capacity_bound(problem))} per day"
    print_figures(problem, figures)
    formats: dict[str, Callable[[Any], str]] = {
        "formula_cost": plain_digits,
        "runs_as_stated": str,
        "cost": plain_digits,
        "gap": "{:.2%}".format,
        "cycle_days": "{:,.1f}".format,
        "runs": str,
    }
    if seconds:
        formats["seconds"] = formats["repair_seconds"] = "{:.2f}".format
    table = Table(box=None, pad_edge=False)
    table.add_column("method", no_wrap=True)
    for column in formats:
        heading = "feasible\nwithout repair" if column == "runs_as_stated" else column
        table.add_column(heading.replace("_", " "), justify="right", overflow="fold")
    for name, row in rows.iterrows():
        known = row.dropna()
        cells = (form(known[c]) if c in known else "" for c, form in formats.items())
        table.add_row(name, *cells)
    unfinished = rows["cost"].isna() | rows["notes"].str.contains("was stopped by")
    reasons = (f"{name}: {why}" for name, why in rows.loc[unfinished, "notes"].items())
    plain_console().print("", table, *reasons, sep="\n")


def _option_texts(given: list[str] | None) -> dict[str, str]:
    """Each option's text by its name, in which a hyphen may stand for an underscore."""
    typed = pairs("--option", given)
    texts = {name.replace("-", "_"): text.strip() for name, text in typed.items()}
    if len(texts) < len(given or ()):
        raise elspkit.ElspError("--option names the same option twice")
    return texts


def _print_solution(solution: "elspkit.Solution") -> None:
    from elspkit.base.wording import plain_digits
    from elspkit.solution import headline, particulars

    figures = {"method": solution.method, **headline(solution), **particulars(solution)}
    if solution.cost is not None and solution.classical:
        common = elspkit.costs.formula_cost(solution.problem)
        saving = round(1 - solution.cost / common, 9) + 0.0
        figures["saving"] = (
            f"{saving:.1%} on a common cycle, which costs {plain_digits(common)} per day"
        )
    print_figures(solution.problem, figures, solution.notes)
    if solution.feasible:
        print_runs(solution)


def _output_files(asked: list[Path]) -> list[Path]:
    """With the chart's file, and each with an ending that can be written."""
    from elspkit.files.solutions import CHART_FORMATS, DATA_FORMATS

    files = list(asked)
    if asked and not any(path.suffix.lower() in CHART_FORMATS for path in asked):
        files.append(asked[0].parent / f"{asked[0].stem}-gantt.png")
    for path in files:
        check_writable(path, DATA_FORMATS + CHART_FORMATS)
    return files


@contextmanager
def _progress_bar() -> Iterator[Callable[[float, float], None]]:
    from rich.progress import Progress

    from elspkit.base.wording import plain_digits

    console = Console(stderr=True)
    if not console.is_terminal:  # Before rich 14.3, even a disabled bar prints an empty line.
        yield lambda done, cost: None
        return
    with Progress(console=console, transient=True) as bar:
        task = bar.add_task("Solving", total=1)
        yield lambda done, cost: bar.update(
            task, completed=done, description=f"{plain_digits(cost, ',.6g')} per day"
        )
