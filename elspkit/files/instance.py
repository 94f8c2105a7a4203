"""A user's table as a `Problem`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from elspkit.base.checks import MOST_ITEMS, Floats, number
from elspkit.base.errors import ProblemError
from elspkit.files.reader.answers import either, spelt
from elspkit.files.reader.columns import Column
from elspkit.files.reader.fields import INSTANCE, Field
from elspkit.files.reader.grid import Grid
from elspkit.files.reader.headers import BEST, meanings
from elspkit.files.reader.headings import find_headings
from elspkit.files.reader.layout import names_items
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.questions import Questions
from elspkit.files.reader.remarks import ask_about_remarks, stated_number
from elspkit.files.reader.rows import ask_about_rows, find_items
from elspkit.files.reader.table import Table, find_table
from elspkit.files.reader.units import Unit
from elspkit.files.reader.values import (
    ByColumn,
    ask_about_unused_options,
    in_one_measure,
    read_values,
)
from elspkit.model.problem import Problem

# Headings, totals and items without demand take rows too.
MOST_ROWS = 4 * MOST_ITEMS
_RATES = ("production_rate", "operation_hours")
# Yearly carrying rates outside these limits are more likely a mix-up of 20% and 0.2.
_LEAST_RATE, _MOST_RATE = 0.01, 2
_ROUNDING = 0.02
_SHARE_OF = re.compile(r"\bof (?:the )?((?:\w+ )?(?:price|value|cost))", re.I)


class Items(NamedTuple):
    """The values by field, in the library's units, and the measure that each item is counted in."""

    table: Table
    values: dict[str, Floats]
    measures: list[str]


def read_problem(path: Path, reading: ReadOptions, machines: int = 1) -> Problem:
    table, values, measures = read_items(reading.grids(path, MOST_ROWS), reading)
    names = [name.text for name in table.names]
    try:
        return Problem(
            items=names,
            **values,  # type: ignore[arg-type]
            hours_per_day=reading.calendar.hours_per_day,
            days_per_year=reading.calendar.days_per_year,
            name=path.stem,
            notes=table.report(),
            machines=machines,
            measures={name: each for name, each in zip(names, measures, strict=True) if each},
        )
    except ProblemError as error:
        # A machine that seems overloaded is most often a unit that was not meant.
        clues = table.sources if table.assumes_days else []
        raise ProblemError(" ".join([f"{error}.", *clues]).removesuffix(".")) from None


def read_items(grids: Sequence[Grid], reading: ReadOptions, more: Sequence[Field] = ()) -> Items:
    """The five quantities, and `more` columns, which `reading` must point to.

    It reads on past each question, so that one error can list them all.
    """
    table = find_table(grids, (*INSTANCE, *more), reading)
    with table.questions.noting_errors():
        used = _columns_to_use(table, grids)
        find_items(table, used)
        if not table.rows and not table.doubtful_rows:
            raise ProblemError(" ".join(["there are no items.", *table.notes[-1:]]).rstrip("."))
        extra = [column for field in more if (column := table.columns.pick(field.name))]
        table.used += [column.heading for column in extra]
        read = read_values(table, used + extra) if table.rows else {}
        ask_about_remarks(table, grids, used)
        ask_about_rows(table)
        ask_about_unused_options(table, used + extra)
        if len(read) == len(used + extra):
            items = _converted(table, read)
        if not table.questions:
            _compare_other_forms(items, used)
    table.questions.require_none()
    return items


def _columns_to_use(table: Table, grids: Sequence[Grid]) -> list[Column]:
    """Holding costs come from a column of their own, unless the options point to a unit cost."""
    pick, reading = table.columns.pick, table.reading
    by_value = reading.carrying_rate is not None or (
        not reading.columns.get("holding_cost")
        and any(map(reading.columns.get, ("unit_cost", "carrying_rate")))
    )
    holding = None if by_value else pick("holding_cost")
    rate = holding if holding and holding.field.name == "carrying_rate" else None
    cost = holding
    if rate or not holding:
        cost = _price(table, rate or table.columns.only("carrying_rate"))
    wanted = "unit_cost, for the carrying rate" if by_value or rate else "holding_cost or unit_cost"
    used = {
        "demand_rate": pick("demand_rate"),
        " or ".join(_RATES): pick(*_RATES),
        "setup_cost": pick("setup_cost"),
        wanted: cost,
        "setup_time": pick("setup_time"),
    }
    columns = [column for column in used.values() if column]
    if missing := [name for name, column in used.items() if column is None]:
        raise _missing(table, missing, columns)
    if cost and cost.field.name == "unit_cost" and reading.carrying_rate is None:
        if (rate := rate or pick("carrying_rate")) is None:
            raise _no_carrying_rate(table, grids, columns)
        if rate.field.name == "holding_cost":
            return [rate if column is cost else column for column in columns]
        columns.append(rate)
    return columns


def _price(table: Table, rate: Column | None) -> Column | None:
    """The unit cost, unless the rate's header names another, as "% of selling price" does."""
    reading, named = table.reading, None
    if rate and reading.carrying_rate is None and not reading.columns.get("unit_cost"):
        named = _SHARE_OF.search(rate.heading.cell.text)
    found = find_headings(table.columns.headings, named[1]) if named else []
    if len(found) == 1:
        return table.columns.as_field("unit_cost", found[0])
    if named and not meanings(named[1], INSTANCE) and "price" in named[1].lower():
        return None
    return table.columns.pick("unit_cost")


def _spare_headers(table: Table, found: list[Column]) -> str:
    """The headers that might hold a missing quantity."""
    columns = table.columns
    spoken_for = [*filter(names_items, columns.headings), *columns.fitting("carrying_rate")]
    return columns.listed([*spoken_for, *(column.heading for column in found)])


def _missing(table: Table, missing: list[str], found: list[Column]) -> ProblemError:
    names = [name for each in missing for name in each.partition(",")[0].split(" or ")]
    rates = table.columns.fitting("carrying_rate")
    if "holding_cost" in names and rates and "%" not in rates[0].cell.text:
        choice = table.columns.choosing("holding_cost", rates[0])
        periods = ({"units": {"holding_cost": f"per {time}"}} for time in ("day", "year"))
        return ProblemError(
            f"missing: {'; '.join(missing)}. Cell {rates[0].cell.quoted} is read as a share of a "
            "unit cost, so add that column. If it is money per unit, set "
            + either({**choice, **period} for period in periods)
        )
    options = either({"columns": {name: "HEADER"}} for name in names)
    remedy = "Add a column of that name"
    if spare := _spare_headers(table, found):
        remedy = f"The other headers are {spare}. Point to one with {options}; or {remedy.lower()}"
    if zeros := " or ".join(name for name in names if name.startswith("setup")):
        remedy += f", which for {zeros} may hold zeros"
    return ProblemError(f"missing: {'; '.join(missing)}. {remedy}")


def _no_carrying_rate(table: Table, grids: Sequence[Grid], found: list[Column]) -> ProblemError:
    sheets = [grid for grid in grids if grid.sheet] or [table.grid]
    stated = next(stated_number(sheets, r"(carrying|holding|interest) (rate|charge|cost)"), None)
    message = "a unit cost needs a carrying rate: set"
    if stated and 0 < stated[1] < 100 and stated[0].row not in table.header_rows:
        cell, value = stated
        answer = spelt({"carrying_rate": value / 100 if value >= 1 else value})
        return ProblemError(f"{message} {answer}, if cell {cell.quoted} is for a year")
    message += f" {spelt({'carrying_rate': 0.1})} for 10% per year"
    if spare := _spare_headers(table, found):
        message += f", or {spelt({'columns': {'carrying_rate': 'HEADER'}})} if it is among {spare}"
    return ProblemError(message)


def _converted(table: Table, read: ByColumn) -> Items:
    values, measures = in_one_measure(table, read)
    if "operation_hours" in values:
        values["operation_hours"] *= table.reading.calendar.hours_per_day
    if "unit_cost" in values:
        values["holding_cost"] = values.pop("unit_cost") * _daily_carrying_rate(table, read)
        values.pop("carrying_rate", None)
    return Items(table, values, measures)


def _daily_carrying_rate(table: Table, read: ByColumn) -> Floats:
    option, calendar = table.reading.carrying_rate, table.reading.calendar
    if option is not None:
        yearly = number("carrying_rate", option, zero_allowed=True)
        if yearly >= _MOST_RATE:
            raise ProblemError(f"the carrying rate is a fraction: {yearly:g}% is {yearly / 100:g}")
        table.notes.append(f"Stock costs {100 * yearly:g}% of its value per year.")
        table.notes.append(calendar.note("year"))
        return np.array(yearly / calendar.days_per_year)
    column = next(column for column in read if column.field.name == "carrying_rate")
    for rate, unit, cell in read[column]:
        yearly, label = rate * calendar.days_per_year, f"{cell.address}: the carrying rate"
        percent, fraction = unit._replace(scale=0.01), unit._replace(scale=0)
        if not unit.scale and yearly >= _MOST_RATE:
            raise ProblemError(f"{label} looks like a percentage: set {column.offer(percent)}")
        only_by_header = not column.stated and "%" not in cell.text + cell.unit
        if unit.scale and only_by_header and 0 < yearly < _LEAST_RATE:
            raise ProblemError(
                f"{label} {cell.text} may be {100 * 100 * yearly:.3g}% per year, or only "
                f"{100 * yearly:.3g}%: set {column.offer(fraction, percent)}"
            )
    return np.array([value.amount for value in read[column]])


def _compare_other_forms(items: Items, used: list[Column]) -> None:
    """Ask if a rate and an operation time disagree, or a holding cost and a carrying rate."""
    table, names = items.table, {column.field.name: column for column in used}
    rates = {name: (names[name].field.twin,) for name in _RATES if name in names}
    forms = {"holding_cost": ("unit_cost", "carrying_rate"), **rates}
    for name, others in forms.items():
        if name not in names or names[name].chosen or names[name].stated:
            continue
        scratch = replace(table, notes=[], sources=[], helping=[], questions=Questions())
        try:
            columns = [column for other in others if (column := table.columns.only(other))]
            if tuple(column.field.name for column in columns) != others:
                continue
            if columns[-1].fit != BEST and columns[-1].unit == Unit():
                continue
            read = read_values(scratch, [used[0], *columns])
            scratch.questions.require_none()
            values = _converted(scratch, read).values
        except ProblemError:
            continue
        ours = items.values[name]
        if name in _RATES:
            hours = ours * values[others[0]]
            agree = np.isclose(hours, table.reading.calendar.hours_per_day, _ROUNDING)
        else:
            agree = np.isclose(ours, values[name], _ROUNDING, 0)
        if not agree.all():
            theirs = " and ".join(column.heading.cell.quoted for column in columns)
            rivals = names[name], columns[0]
            table.questions.ask(
                f"for item {table.names[int(agree.argmin())].text!r}, cell "
                f"{names[name].heading.cell.quoted} disagrees with {theirs}",
                [table.columns.choosing(each.field.name, each.heading) for each in rivals],
            )
