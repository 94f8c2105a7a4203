"""The options with which every command reads an instance."""

import functools
import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import elspkit
from elspkit.base.command import print_warning
from elspkit.base.defaults import DAYS_PER_YEAR, HOURS_PER_DAY
from elspkit.cli._shared import Source

if TYPE_CHECKING:
    from elspkit.files.reader.options import ReadOptions

_FOR_FILES = ("decimal", "encoding", "sheet", "columns", "units", "range", "in_days")


def _option(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Reading the instance")


def _instance_flags(
    source: Source,
    *,
    utilisation: Annotated[
        float | None, _option("Scale all demands to this utilisation, such as 0.95.")
    ] = None,
    carrying_rate: Annotated[
        float | None, _option("Holding cost per year, as a fraction of unit cost: 0.1 is 10%.")
    ] = None,
    hours_per_day: Annotated[float, _option("Working hours per day.")] = HOURS_PER_DAY,
    days_per_week: Annotated[float, _option("Working days per week.")] = 5,
    days_per_year: Annotated[float, _option("Working days per year.")] = DAYS_PER_YEAR,
    decimal: Annotated[str | None, _option("The decimal mark.", "point|comma")] = None,
    encoding: Annotated[str | None, _option("A text file's encoding, such as cp1250.")] = None,
    sheet: Annotated[str | None, _option("The workbook's sheet to read.")] = None,
    column: Annotated[
        list[str] | None,
        _option("The header of a quantity, as in demand_rate=Bedarf.", "NAME=HEADER"),
    ] = None,
    unit: Annotated[
        list[str] | None,
        _option("The unit of a column or an --option, as in setup_time=hours.", "NAME=UNIT"),
    ] = None,
    range: Annotated[
        str | None,
        _option("The table's cells, with its header. Each row is an item.", "A3:F9"),
    ] = None,
    in_days: Annotated[
        bool,
        typer.Option(
            "--in-days",
            help="Every unit of time that a file does not state is the day.",
            rich_help_panel="Reading the instance",
        ),
    ] = False,
) -> None:
    """Its signature declares the flags that `takes_instance` gives to a command."""


def takes_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the arguments of `_instance_flags` in place of its first, an `Instance`."""
    source, *flags = inspect.signature(_instance_flags).parameters.values()
    _, *own = inspect.signature(command).parameters.values()

    @functools.wraps(command)
    def with_options(source: str, **arguments: Any) -> None:
        given = [flag.name for flag in flags if arguments[flag.name] != flag.default]
        options = {flag.name: arguments.pop(flag.name) for flag in flags}
        options["columns"] = pairs("--column", options.pop("column"))
        options["units"] = pairs("--unit", options.pop("unit"))
        utilisation = options.pop("utilisation")
        command(Instance(source, utilisation, options, given), **arguments)

    parameters = [source, *own, *flags]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


@dataclass
class Instance:
    """What the user named, and how they want it read: `options` are those of `elspkit.load`.

    `given` names the flags whose values differ from their defaults.
    """

    source: str
    utilisation: float | None
    options: dict[str, Any]
    given: list[str]
    groups: Any = ()

    def read(self, machines: int = 1) -> "elspkit.Problem":
        """The problem, for a command that takes no options of a method."""
        self._warn_of_unused(())
        return self._problem(machines)

    def reading(self) -> "ReadOptions":
        """The options as the reader takes them, for the files that go with the instance."""
        from elspkit.files.reader.options import ReadOptions
        from elspkit.files.reader.units import Calendar

        rest = dict(self.options)
        times = (rest.pop(name) for name in ("hours_per_day", "days_per_week", "days_per_year"))
        return ReadOptions(Calendar(*times), **rest, groups=self.groups)

    def without(self, names: Collection[str]) -> "Instance":
        """Less the --column and --unit of these names, which belong to another file."""
        own = {
            flag: {name: text for name, text in self.options[flag].items() if name not in names}
            for flag in ("columns", "units")
        }
        return replace(self, options=self.options | own)

    def read_with(
        self, texts: Mapping[str, str], defaults: Mapping[str, Any]
    ) -> tuple["elspkit.Problem", dict[str, Any]]:
        """The problem, and the values of a method's options."""
        from elspkit.base.checks import whole_number
        from elspkit.cli._options import OptionReader, is_option, listed, typed, typed_groups

        if unused := {name for name in self.options["units"] if is_option(name)} - texts.keys():
            raise elspkit.ElspError(f"--unit {min(unused)} needs --option {min(unused)}=...")
        self.groups = typed_groups(listed(texts.get("groups", "")))
        problem = self._problem(whole_number("machines", typed(texts.get("machines", "1"))))
        self._warn_of_unused(texts)
        path = None if self._is_dataset else Path(self.source)
        reader, values = OptionReader(problem, path, self.reading()), {}
        for name, text in texts.items():
            if name == "progress":
                raise elspkit.ElspError("the option progress is a function, for Python only")
            if name == "groups":
                values[name] = self.groups
            elif name == "earlier_stages":
                values[name] = [self._stage(*reader.locate(each)) for each in listed(text)]
                for each, stage in zip(listed(text), values[name], strict=True):
                    reader.notes += [f"{each}: {note}" for note in stage.notes]
            else:
                values[name] = reader.read(name, text, defaults[name])
        return reader.noted_problem(), values

    @property
    def _is_dataset(self) -> bool:
        return self.source in elspkit.datasets.DATASETS

    def _problem(self, machines: int) -> "elspkit.Problem":
        # The flags for files may be meant for another file, such as a history.
        unset = dict.fromkeys(_FOR_FILES) if self._is_dataset else {}
        problem = self._load(self.source, machines=machines, groups=self.groups, **unset)
        return problem if self.utilisation is None else problem.at_utilisation(self.utilisation)

    def _warn_of_unused(self, method_options: Collection[str]) -> None:
        """Of the flags that reach neither a file nor an option. The reader warns of the others."""
        from elspkit.cli._options import is_option

        units = [name for name in self.options["units"] if name not in method_options]
        unused = [f"--unit {name}" for name in units if is_option(name)]
        if self._is_dataset:
            unused += [f"--{name}" for name in ("sheet", "range") if self.options[name]]
        if self._is_dataset and "earlier_stages" not in method_options:
            unused += [f"--column {name}" for name in self.options["columns"]]
            unused += [f"--unit {name}" for name in self.options["units"] if not is_option(name)]
        for flag in unused:
            print_warning(f"{flag} has no effect here: it is for a file, or a method's --option")

    def _stage(self, path: Path, sheet: str | None) -> "elspkit.Problem":
        if self.utilisation is not None:
            raise elspkit.ElspError("--utilisation scales one machine, and not earlier_stages")
        return self._load(path, sheet=sheet, range=None)

    def _load(self, source: str | Path, **changes: Any) -> "elspkit.Problem":
        from elspkit.cli._options import is_option

        units = {name: unit for name, unit in self.options["units"].items() if not is_option(name)}
        return elspkit.load(source, **{**self.options, "units": units, **changes})


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    """The values of a flag that is given as NAME=VALUE, by name."""
    values: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise elspkit.ElspError(f"{flag} {text}: write NAME=VALUE")
        if flag != "--option" and values.get(name.strip(), value) != value:
            raise elspkit.ElspError(f"{flag} {name} is given twice")
        values[name.strip()] = value
    return values
