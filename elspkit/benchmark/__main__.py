"""Improve the benchmark's records in a checkout, and rewrite the table in docs/benchmark.md."""

import re
from dataclasses import replace
from decimal import ROUND_FLOOR, Context
from pathlib import Path
from typing import Annotated

import typer

from elspkit.base.command import plain_errors
from elspkit.base.errors import ElspError
from elspkit.base.writing import protect, write_text
from elspkit.benchmark.instances import RECIPES
from elspkit.benchmark.records import best_known, chosen, keep_best, record_path, table
from elspkit.files.solutions import load_solution
from elspkit.interference import find_certificate
from elspkit.solution import Solution
from elspkit.solving import solve

PAGE = Path("docs/benchmark.md")
_FORMATS = {
    "items": "{:.0f}",
    "utilisation": "{:.0%}",
    "runs": "{:.0f}",
    "cost": "{:#.6g}",
    "capacity_bound": "{:#.6g}",
    "lower_bound": "{:#.6g}",
    "gap": "{:.2%}",
}
app = typer.Typer(help=__doc__, add_completion=False, no_args_is_help=True)


@app.command()
def search(
    names: Annotated[
        list[str] | None, typer.Argument(help="The instances; by default, all.")
    ] = None,
    effort: Annotated[float, typer.Option(help="Effort on schedules. 0 skips them.")] = 1,
    proof_effort: Annotated[float, typer.Option(help="Effort on bounds. 0 skips them.")] = 1,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the search for schedules.")] = 0,
    threads: Annotated[int | None, typer.Option(help="By default, one thread per core.")] = None,
) -> None:
    """Search for schedules and certificates, and keep those that beat the record."""
    with plain_errors():
        for name in chosen(names or None):
            problem = RECIPES[name]().replace(name=name)
            if effort or not record_path(name).exists():
                found = solve(problem, "best", seed=seed, effort=effort, threads=threads)
            else:
                found = best_known(name)
            stopped = "stopped_by" in found.details
            if proof_effort and not stopped:
                certificate = find_certificate(problem, effort=proof_effort)
                found = replace(found, certificate=certificate)
                stopped = certificate.stopped
            _report(name, keep_best(name, found))
            if stopped:
                raise typer.Abort


@app.command()
def submit(name: str, solution: Path) -> None:
    """Verify a saved solution, and keep its schedule or certificate if it beats the record."""
    with plain_errors():
        protect(solution)
        _report(name, keep_best(name, load_solution(solution)))


@app.command("table")
def rewrite_table() -> None:
    """Rewrite the table in docs/benchmark.md from the records."""
    with plain_errors():
        if not PAGE.exists():
            raise ElspError(f"there is no {PAGE}: run this at the top of a checkout")
        write_text(PAGE, with_current_table(PAGE.read_text(encoding="utf-8")))


def with_current_table(page: str) -> str:
    """The page, with its table of instances as the records give it."""
    rows = [["instance", *(column.replace("_", " ") for column in _FORMATS)]]
    rows.append(["---", *["---:"] * len(_FORMATS)])
    records = table()
    for bound in ("capacity_bound", "lower_bound"):
        records[bound] = [_rounded_down(each, 6) for each in records[bound]]
    for name, row in records.iterrows():
        rows.append([f"`{name}`", *(form.format(row[key]) for key, form in _FORMATS.items())])
    lines = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return re.sub(r"^\| instance \|.*\n(\|.*\n)*", lines, page, count=1, flags=re.MULTILINE)


def _rounded_down(bound: float, digits: int) -> float:
    """A lower bound that is rounded up is no longer proved."""
    return float(Context(digits, ROUND_FLOOR).create_decimal(bound))


def _report(name: str, kept: Solution) -> None:
    bound = _rounded_down(kept.lower_bound or 0, 7)
    typer.echo(f"{name}: cost {kept.cost:.7g}, bound {bound:.7g}, gap {kept.gap:.3%}")


if __name__ == "__main__":
    app()
