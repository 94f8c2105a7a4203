"""A user's table of runs as a `Schedule`."""

from collections.abc import Sequence

import numpy as np

from elspkit.errors import ScheduleError
from elspkit.files.grid import Grid
from elspkit.files.headers import Field
from elspkit.files.table import find_table
from elspkit.files.units import Calendar, Dimension
from elspkit.problem import Problem
from elspkit.schedule import Schedule

_DAYS, _UNITS = Dimension(0, 0, 1), Dimension(0, 1, 0)
_FIELDS = (
    Field("setup_start", _DAYS, "setup start,setup from"),
    Field("start", _DAYS, "start,start time,production start,from"),
    Field("end", _DAYS, "end,end time,production end,finish,to"),
    Field("lot_size", _UNITS, "lot size,batch size,quantity,qty,lot"),
    Field("cycle_days", _DAYS, "cycle,cycle length,cycle time", may_be_blank=True),
    Field("opening_stock", _UNITS, "opening stock,initial stock", may_be_blank=True),
)


def read_timeline(
    grids: Sequence[Grid],
    problem: Problem,
    *,
    calendar: Calendar,
    cycle_days: float | None,
    tolerance: float,
    decimal: str | None,
) -> Schedule:
    """Runs need a start, and an end or a lot size. A setup ends at its run's start unless stated.

    Without a stated cycle, it is the one in which demand takes the whole output.
    """
    table = find_table(grids, _FIELDS)
    used = [column for field in _FIELDS if (column := table.column(field.name))]
    read = {
        name: np.array([value for value, _ in cells])
        for name, cells in table.numbers(used, decimal, calendar).items()
    }
    if (
        not table.rows
        or not read.keys() & {"start", "setup_start"}
        or not read.keys() & {"end", "lot_size"}
    ):
        raise ScheduleError("a schedule needs runs, each with a start, and an end or a lot_size")
    position = {item: i for i, item in enumerate(problem.items)}
    items = [
        name.text if name.text in position else name.text.removeprefix("'") for name in table.names
    ]
    for name, item in zip(table.names, items, strict=True):
        if item not in position:
            raise ScheduleError(f"{name.address}: item {name.text!r} is not in the problem")
    sequence = [position[item] for item in items]
    setups, rates = problem.setup_time[sequence], problem.production_rate[sequence]
    starts = read["start"] if "start" in read else read["setup_start"] + setups
    ends = read["end"] if "end" in read else starts + read["lot_size"] / rates
    if cycle_days is None:
        stated = {day for day in read.get("cycle_days", ()) if not np.isnan(day)}
        if len(stated) > 1:
            raise ScheduleError("its rows give different cycle lengths: set --cycle-days")
        cycle_days = stated.pop() if stated else (ends - starts).sum() / problem.utilisation
    stocks = zip(items, read.get("opening_stock", ()), strict=False)
    opening = {item: stock for item, stock in reversed(list(stocks)) if not np.isnan(stock)}
    runs = zip(items, read.get("setup_start", starts - setups), starts, ends, strict=True)
    return Schedule(problem, runs, cycle_days, opening, tolerance=tolerance)
