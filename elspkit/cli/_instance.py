"""The options with which every command reads an instance."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

import elspkit
from elspkit._defaults import DAYS_PER_YEAR, HOURS_PER_DAY
from elspkit.cli._shared import Source, plain_errors


def _option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Reading the instance")


def read_instance(
    source: Source,
    *,
    utilisation: Annotated[
        float | None, _option("Scale all demands to this utilisation, such as 0.95.")
    ] = None,
    carrying_rate: Annotated[float | None, _option("For unit costs: 0.1 is 10% a year.")] = None,
    hours_per_day: Annotated[float, _option("Working hours.")] = HOURS_PER_DAY,
    days_per_week: Annotated[float, _option("Working days.")] = 5,
    days_per_year: Annotated[float, _option("Working days.")] = DAYS_PER_YEAR,
    decimal: Annotated[str | None, _option("The decimal mark.", metavar="point|comma")] = None,
    encoding: Annotated[str | None, _option("Of a text file, such as cp1250.")] = None,
    sheet: Annotated[str | None, _option("Of a workbook.")] = None,
    column: Annotated[
        list[str] | None,
        _option("Which column is which: demand_rate=Bedarf.", metavar="NAME=HEADER"),
    ] = None,
    unit: Annotated[
        list[str] | None, _option("A column's unit: setup_time=hours.", metavar="NAME=UNIT")
    ] = None,
) -> "elspkit.Problem":
    problem = elspkit.load(
        source,
        carrying_rate=carrying_rate,
        hours_per_day=hours_per_day,
        days_per_week=days_per_week,
        days_per_year=days_per_year,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        columns=_pairs("--column", column),
        units=_pairs("--unit", unit),
    )
    return problem if utilisation is None else problem.at_utilisation(utilisation)


def takes_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the arguments of `read_instance` in place of its first, an `Instance`.

    The whole command runs with plain errors.
    """
    source, *options = inspect.signature(read_instance).parameters.values()
    _, *own = inspect.signature(command).parameters.values()

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        given = {option.name: arguments.pop(option.name) for option in options}
        with plain_errors():
            command(Instance(arguments.pop(source.name), given), **arguments)

    parameters = [source, *own, *options]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


class Instance:
    """What the user named, and how they want it read."""

    def __init__(self, source: str, options: dict[str, Any]) -> None:
        self.source, self.options = source, options

    def read(self) -> "elspkit.Problem":
        return read_instance(self.source, **self.options)


def _pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise elspkit.ElspError(
                f"{option} {text}: write NAME=VALUE, as in {option} setup_time=..."
            )
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts or ())}
