"""A rate that states no period is read per day. Say so where the sheet gives cause for doubt."""

import numpy as np

from elspkit._checks import Floats
from elspkit.errors import ProblemError
from elspkit.files.reader.columns import Column
from elspkit.files.reader.table import Table
from elspkit.files.reader.units import CALENDAR_DAY, Unit
from elspkit.files.reader.values import ByColumn, Value

_DAY, _YEAR = Unit(time="day"), Unit(time="year")
# A plant below these is more likely a mix-up of periods.
_LEAST_UTILISATION, _SHORTEST_CYCLE = 0.02, 3


def check_periods(
    table: Table, read: ByColumn, used: list[Column], values: dict[str, Floats], machines: float
) -> None:
    """Warn of each assumed day beside rates of another period, or ask if the plant is implausible.

    Other rates give no doubt if the demand, the first of the `used` columns, is stated per day. A
    setup time, and a header that is the library's own name for a daily rate, are never asked for.
    """
    periods = [period for column in used if _is_rate(column) for period in _periods(read[column])]
    others = [period for period in periods if period != _DAY and _periods(read[used[0]]) != [_DAY]]
    utilisation, cycle = _load_and_cycle(values, table.reading.calendar.hours_per_day)
    plausible = _LEAST_UTILISATION <= utilisation < machines and cycle >= _SHORTEST_CYCLE
    questions = []
    for column, cells in read.items():
        bare = next((value.unit for value in cells if not value.unit.time), None)
        cell, name = column.heading.cell, column.field.name
        if bare and others and (_is_rate(column) or name == "setup_time"):
            cause = f"beside rates {others[0].spelt(used[0].field.dimension)}"
            likely = others if _is_rate(column) else [Unit(time=others[0].time), Unit(time="hour")]
        elif bare and name == "holding_cost" and cycle < _SHORTEST_CYCLE:
            cause, likely = f"with a common cycle of only {cycle:.2g} days", [_YEAR]
        else:
            continue
        units = (bare._replace(span=each.span, time=each.time) for each in [*likely, _DAY])
        doubt = f"cell {cell.quoted} states no unit of time: set {column.offer(*units)}"
        if others and not plausible and _is_rate(column) and cell.text != name:
            questions.append(doubt)
        else:
            table.notes.append(f"Warning: a day was assumed, but {cause}, {doubt}.")
    if questions:
        raise ProblemError(f"{cause}, {'; '.join(questions)}")


def _load_and_cycle(values: dict[str, Floats], hours_per_day: float) -> tuple[float, float]:
    """The utilisation and the best common cycle, of data that may yet prove to be no `Problem`."""
    with np.errstate(all="ignore"):
        hours = values.get("operation_hours")
        rates = values["production_rate"] if hours is None else hours_per_day / hours
        load = values["demand_rate"] / rates
        slope = values["holding_cost"] @ (values["demand_rate"] * (1 - load)) / 2
        shortest = values["setup_time"].sum() / (1 - load.sum())
        return load.sum(), np.fmax(np.sqrt(values["setup_cost"].sum() / slope), shortest)


def _is_rate(column: Column) -> bool:
    """Whether it is per day unless it says otherwise. A carrying rate is per year."""
    dimension = column.field.dimension
    return dimension.time < 0 and dimension.usual_time == "day"


def _periods(values: list[Value]) -> list[Unit]:
    units = (value.unit for value in values if value.unit.time)
    periods = (_DAY if u.span == CALENDAR_DAY else Unit(span=u.span, time=u.time) for u in units)
    return list(dict.fromkeys(periods))
