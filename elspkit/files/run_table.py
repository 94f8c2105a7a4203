"""A user's table of runs as a `Schedule`."""

from collections.abc import Container

import numpy as np

from elspkit.base.checks import Floats
from elspkit.base.errors import AS_FLAGS, ScheduleError
from elspkit.files.claims import Claim
from elspkit.files.reader.answers import spelt
from elspkit.files.reader.columns import Column
from elspkit.files.reader.fields import SCHEDULE
from elspkit.files.reader.grid import Cell
from elspkit.files.reader.rows import find_runs
from elspkit.files.reader.table import Table
from elspkit.files.reader.units import Unit
from elspkit.files.reader.values import ask_about_unused_options, in_one_measure, read_values
from elspkit.files.saved_schedules import ROUNDING
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules, setups
from elspkit.model.schedule import Schedule

RUN_COLUMNS = tuple(field.name for field in SCHEDULE)
_MOMENTS, _LENGTHS = ("setup_start", "start", "end"), ("end", "duration", "lot_size")


def read_run_table(
    table: Table, problem: Problem, cycle_days: float | None, tolerance: float
) -> Claim:
    """Runs need a start, and an end, a duration or a lot size. A setup ends at its run's start.

    Without a stated cycle, it is the one in which demand takes the whole output.
    """
    rules = Rules(groups=table.reading.groups)
    blank = Schedule(problem, (), 1, rules=rules)  # It knows the rates of items and groups.
    used = _columns_to_use(table)
    find_runs(table, used, set(blank._position))
    if not table.rows:
        raise ScheduleError("a schedule needs runs, and it has none")
    items = _items(table, blank._position)
    cells = read_values(table, used)
    ask_about_unused_options(table, used)
    table.questions.require_none()
    read, _ = in_one_measure(table, cells, [problem.measures.get(item, "") for item in items])
    sequence = [blank._position[item] for item in items]
    setup_days, rates = setups(problem, rules, sequence)[0], blank._full_rates[sequence]
    starts = read["start"] if "start" in read else read["setup_start"] + setup_days
    setup_starts = read.get("setup_start", starts - setup_days)
    # The days of production that each column implies. The first that a row fills decides.
    days = {"duration": read["duration"]} if "duration" in read else {}
    days |= {"lot_size": read["lot_size"] / rates} if "lot_size" in read else {}
    ends = read.get("end", np.full(len(items), np.nan))
    for length in days.values():
        ends = np.where(np.isnan(ends), starts + length, ends)
    if np.isnan(ends).any():
        run = table.names[int(np.isnan(ends).argmax())]
        raise ScheduleError(f"{run.address}, item {run.text!r}: the run's length is missing")
    if cycle_days is None:
        untimed = Schedule(problem, zip(items, starts, starts, ends, strict=True), 1, rules=rules)
        implied = np.average(untimed._made / problem.demand_rate, 0, problem.load)
        cycle_days = _cycle(table, read, float(implied))
    stocks = zip(items, read.get("opening_stock", ()), strict=False)
    stated = [(item, stock) for item, stock in stocks if not np.isnan(stock)]
    opening = dict(reversed(stated))
    unread = []
    if len(set(stated)) > len(opening):
        unread.append("opening_stock after an item's first")
    runs = zip(items, setup_starts, starts, ends, strict=True)
    schedule = Schedule(problem, runs, cycle_days, opening, tolerance=tolerance, rules=rules)
    faults, slack = [], 2 * schedule._time_slack
    for column in used:
        name = column.field.name
        lengths = [ends - starts]
        if name == "duration":  # It may count the setup too.
            lengths.append(ends - setup_starts)
        for k, meant in enumerate(days.get(name, ())):
            cell = cells[column][k].cell
            if all(abs(meant - each[k]) > _rounding(cell) * meant + slack for each in lengths):
                faults.append(
                    f"{cell.address}, item {table.names[k].text!r}: its {name} of {cell.text} "
                    f"means {meant:.6g} days of production, and the run has {lengths[0][k]:.6g}"
                )
    if not rules:
        table.notes.append("A table of runs has no rules, so it is judged by the classical ones.")
    notes = tuple(f"Schedule: {note}" for note in table.report())
    return Claim(
        problem=problem,
        schedules=(schedule,),
        contradictions=tuple(faults),
        unread=tuple(unread),
        notes=notes,
    )


def _columns_to_use(table: Table) -> list[Column]:
    used = {field.name: column for field in SCHEDULE if (column := table.columns.pick(field.name))}
    if not used.keys() & {"start", "setup_start"} or not used.keys() & _LENGTHS:
        spare = table.columns.listed([column.heading for column in used.values()])
        message = "a schedule needs runs, each with a start, and an end, a duration or a lot_size"
        if spare:
            answer = spelt({"columns": {"start": "HEADER"}})
            message += f". If one is among {spare}, say which, as in {answer}"
        raise ScheduleError(message)
    stated = {unit.time for name in _MOMENTS if name in used and (unit := used[name].unit)}
    if stated <= {"", "day"}:
        return list(used.values())
    for name in (*_MOMENTS, "duration"):
        column = used.get(name)
        # Beside "Start (hours)", a bare "End" can hardly be taken as days.
        if column and column.unit == Unit() and not column.heading.in_cells:
            times = dict.fromkeys([*sorted(stated - {""}), "day"])
            used[name] = column._replace(unit=None, choices=tuple(Unit(time=t) for t in times))
    return list(used.values())


def _items(table: Table, known: Container[str]) -> list[str]:
    texts = (name.text for name in table.names)
    items = [text if text in known else text.removeprefix("'") for text in texts]
    for name, item in zip(table.names, items, strict=True):
        if item not in known:
            message = f"{name.address}: item {name.text!r} is not in the problem"
            if "+" in item:
                option = "group" if AS_FLAGS.get() else "groups"
                message += f". For a joint run, set {spelt({option: item})}"
            raise ScheduleError(message)
    return items


def _cycle(table: Table, read: dict[str, Floats], implied: float) -> float:
    stated = {day for day in read.get("cycle_days", ()) if not np.isnan(day)}
    if len(stated) > 1:
        answer = spelt({"cycle_days": min(stated)})
        raise ScheduleError(f"its rows give different cycle lengths: choose, as in {answer}")
    if not stated:
        table.notes.append("The cycle is the one in which demand takes the output.")
    return stated.pop() if stated else implied


def _rounding(cell: Cell) -> float:
    """The share by which a number may be off, given the digits that it is written with."""
    digits = "".join(filter(str.isdecimal, cell.text.lower().partition("e")[0]))
    return max(ROUNDING, 0.5 / max(1, int(digits[:20] or 1)))
