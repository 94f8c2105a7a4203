"""A user's table as a `Problem`."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from elspkit._checks import MOST_ITEMS, Floats, number
from elspkit.errors import ProblemError
from elspkit.files.grid import read_grids
from elspkit.files.headers import Column, Field
from elspkit.files.numerals import read_number
from elspkit.files.table import Table, find_table
from elspkit.files.units import Calendar, Dimension, Unit, quantity_ratio
from elspkit.problem import Problem

_RATE = "production rate,prod rate,production,prod,output rate,output,run rate,capacity,speed,rate"
_HOLDING = (
    "holding cost,holding costs,holding,carrying cost,inventory cost,inventory holding cost,"
    "inventory carrying cost,storage cost,unit holding cost"
)
_FIELDS = (
    Field("demand_rate", Dimension(0, 1, -1), "demand rate,demand,usage,sales,consumption"),
    Field("production_rate", Dimension(0, 1, -1), _RATE),
    Field(
        "operation_hours",
        Dimension(0, -1, 1, "hour"),
        "operation time,operation,processing time,production time,run time,"
        "production rate,prod rate",
    ),
    Field(
        "setup_cost",
        Dimension(1, 0, 0),
        "setup cost,setup costs,changeover cost,order cost,ordering cost,cost per setup,setup",
    ),
    Field("holding_cost", Dimension(1, -1, -1), _HOLDING),
    Field(
        "unit_cost",
        Dimension(1, -1, 0),
        "unit cost,unit price,unit value,piece cost,item cost,production cost,"
        "standard cost,cost,price",
    ),
    Field(
        "carrying_rate",
        Dimension(0, 0, -1, "year"),
        "carrying rate,carrying charge,holding rate,holding cost rate,interest rate,"
        "carrying cost,holding cost",
    ),
    Field(
        "setup_time",
        Dimension(0, 0, 1),
        "setup time,changeover time,setup duration,setup,changeover",
    ),
)


def read_problem(
    path: Path,
    *,
    calendar: Calendar,
    carrying_rate: float | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    columns: Mapping[str, str] | None,
    units: Mapping[str, str] | None,
    machines: int = 1,
) -> Problem:
    table = find_table(
        read_grids(path, encoding), _FIELDS, sheet=sheet, columns=columns, units=units
    )
    if len(table.rows) > MOST_ITEMS + 1:
        raise ProblemError(f"it has {len(table.rows):,} items, and the limit is {MOST_ITEMS:,}")
    used = _columns_to_use(table, carrying_rate)
    _drop_total_row(table, used)
    if not table.rows:
        raise ProblemError("there are no items")
    read = table.numbers(used, decimal, calendar)
    values = _in_one_quantity_and_currency(table, used, read)
    if "operation_hours" in values:
        values["operation_hours"] *= calendar.hours_per_day
    if "unit_cost" in values:
        values["holding_cost"] = values.pop("unit_cost") * _daily_carrying_rate(
            table, read, carrying_rate, calendar
        )
        values.pop("carrying_rate", None)
    for name in table.names:
        if not name.text:
            raise ProblemError(f"{name.address}: the item has no name")
    return Problem(
        items=[name.text for name in table.names],
        **values,  # type: ignore[arg-type]
        hours_per_day=calendar.hours_per_day,
        name=path.stem,
        machines=machines,
        notes=dict.fromkeys(filter(None, [_assumed_units(used, read), *table.notes])),
    )


def _columns_to_use(table: Table, carrying_rate: float | None) -> list[Column]:
    """Holding costs come from a column of their own, unless a carrying rate is asked for."""
    holding = table.column("holding_cost") if carrying_rate is None else None
    used = {
        "demand_rate": table.column("demand_rate"),
        "production_rate": table.column("production_rate", "operation_hours"),
        "setup_cost": table.column("setup_cost"),
        "holding_cost or unit_cost"
        if carrying_rate is None
        else "unit_cost, for the carrying rate": holding or table.column("unit_cost"),
        "setup_time": table.column("setup_time"),
    }
    if missing := [name for name, column in used.items() if column is None]:
        unknown = ", ".join(repr(cell.text) for cell in table.ignored[:10])
        hint = f". If it is among {unknown}, say which with --column NAME=HEADER" * bool(unknown)
        raise ProblemError(f"missing: {'; '.join(missing)}{hint}")
    if holding is None and carrying_rate is None:
        used["carrying_rate"] = table.column("carrying_rate")
        if used["carrying_rate"] is None:
            raise ProblemError(
                "a unit cost needs a carrying rate: set --carrying-rate 0.1 for 10% a year"
            )
    columns = [column for column in used.values() if column]
    unused = [*table.ignored, *(column.header for column in table.columns if column not in columns)]
    if unused:
        table.notes.append(f"Not used: {', '.join(cell.text for cell in unused[:10])}.")
    return columns


def _drop_total_row(table: Table, used: list[Column]) -> None:
    """A last row called Total is an item only if it is complete and does not add up the demands."""
    if not table.rows or table.names[-1].text.lower().strip(":") not in (
        "total",
        "totals",
        "sum",
        "grand total",
    ):
        return
    if all(table.cells(column)[-1].text for column in used):
        for mark in ".,":
            try:
                *parts, total = (float(read_number(cell, mark)[0]) for cell in table.cells(used[0]))
            except ValueError:
                continue
            if math.isclose(sum(parts), total, rel_tol=1e-3):
                break
        else:
            return
    table.rows.pop()
    table.notes.append(f"The row {table.names.pop().text!r} is not an item.")


def _in_one_quantity_and_currency(
    table: Table, used: list[Column], read: dict[str, list[tuple[float, Unit]]]
) -> dict[str, Floats]:
    """Each item is counted in the unit of its demand, and all money in one currency."""
    values: dict[str, Floats] = {}
    currency, bases = "", [unit.quantity for _, unit in read["demand_rate"]]
    for column in used:
        name, converted = column.field.name, []
        for i, (cell, (value, unit)) in enumerate(
            zip(table.cells(column), read[name], strict=True)
        ):
            bases[i], currency = bases[i] or unit.quantity, currency or unit.currency
            ratio = quantity_ratio(unit.quantity, bases[i])
            if ratio is None or unit.currency not in ("", currency):
                ours, theirs = (
                    (unit.quantity, bases[i]) if ratio is None else (unit.currency, currency)
                )
                raise ProblemError(
                    f"{cell.address}: {name} is in {ours}, and another value is in {theirs}: "
                    f"convert it, or set --unit {name}=UNIT if they are the same"
                )
            converted.append(value * ratio**column.field.dimension.quantity)
        values[name] = np.array(converted)
    return values


def _daily_carrying_rate(
    table: Table,
    read: dict[str, list[tuple[float, Unit]]],
    option: float | None,
    calendar: Calendar,
) -> Floats:
    if option is not None:
        yearly = number("carrying_rate", option, zero_allowed=True)
        if yearly >= 2:
            raise ProblemError(f"--carrying-rate is a fraction: {yearly:g}% is {yearly / 100:g}")
        table.notes += [
            f"Stock costs {100 * yearly:g}% of its value a year.",
            calendar.note("year"),
        ]
        return np.array(yearly / calendar.days_per_year)
    for name, (rate, unit) in zip(table.names, read["carrying_rate"], strict=True):
        if unit.scale == 1 and rate * calendar.days_per_year >= 2:
            raise ProblemError(
                f"item {name.text!r}: the carrying rate looks like a percentage: "
                "set --unit carrying_rate=%"
            )
    return np.array([rate for rate, _ in read["carrying_rate"]])


def _assumed_units(used: list[Column], read: dict[str, list[tuple[float, Unit]]]) -> str:
    described = []
    for column in used:
        name, dimension = column.field.name, column.field.dimension
        times = dict.fromkeys(unit.time or f"{dimension.usual_time}*" for _, unit in read[name])
        if dimension.time:
            stated = (
                " or ".join(times)
                if dimension.time < 0
                else " or ".join(
                    time.replace("*", "") + "s" + "*" * ("*" in time) for time in times
                )
            )
            described.append(f"{name} {'per' if dimension.time < 0 else 'in'} {stated}")
    text = ", ".join(described)
    return f"Read {text}{' (* not stated, so assumed: --unit)' * ('*' in text)}."
