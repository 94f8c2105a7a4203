"""One small plant, ways to write it down, and a user who follows the reader's advice."""

import csv
import re

import openpyxl
import pandas as pd
import pytest

import elspkit

NAMES = ["Gear", "Shaft", "Cam"]
# By day, with 8 hours a day and 240 days a year.
PLANT = pd.DataFrame(
    {
        "demand_rate": [120.0, 300, 48],
        "production_rate": [960.0, 1200, 480],
        "setup_cost": [90.0, 140, 65],
        "holding_cost": [0.003, 0.0012, 0.006],
        "setup_time": [0.1875, 0.25, 0.09375],
    },
    pd.Index(NAMES, name="item"),
)
USUAL = {
    "item": {"Item": NAMES},
    "demand": {"Demand (units/day)": [120, 300, 48]},
    "rate": {"Production rate (units/day)": [960, 1200, 480]},
    "cost": {"Setup cost": [90, 140, 65]},
    "price": {"Unit cost": [3, 1.2, 6]},
    "interest": {"Carrying rate (%/year)": [24, 24, 24]},
    "time": {"Setup time (hours)": [1.5, 2, 0.75]},
}


def usual(part, factor=1):
    """The values of a usual column, in a unit that makes them `factor` times as large."""
    return [float(f"{value * factor:.12g}") for value in next(iter(USUAL[part].values()))]


def rows(**changes):
    """The plant's table. A change gives the columns that stand in place of a usual one."""
    parts = [
        part.items() if isinstance(part, dict) else part for part in (USUAL | changes).values()
    ]
    columns = [[header, *values] for part in parts for header, values in part]
    return [list(row) for row in zip(*columns, strict=True)]


def write_csv(path, table, encoding="utf-8", **dialect):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, **dialect).writerows(table)
    return path


def write_xlsx(path, table, merged=(), formats=None, edit=None):
    book = openpyxl.Workbook()
    for row in table:
        book.active.append([None if cell == "" else cell for cell in row])
    for cells in merged:
        book.active.merge_cells(cells)
    for cells, code in (formats or {}).items():
        for row in book.active[cells]:
            for cell in row:
                cell.number_format = code
    if edit:
        edit(book)
    book.save(path)
    return path


def assert_is_the_plant(problem, names=NAMES):
    expected = PLANT.set_axis(pd.Index(names, name="item"))
    pd.testing.assert_frame_equal(problem.to_frame(), expected, rtol=1e-9, atol=0)


def offers(message):
    """Each answer that a message offers, as arguments of `elspkit.load`."""
    value = r'(?:\{[^{}]*\}|"[^"]*"|True|[\d.]*\d)'
    argument = rf"\b[a-z_]+={value}"
    lines = (line for line in str(message).splitlines() if not line.startswith("Give each"))
    found = (text for line in lines for text in re.findall(rf"{argument}(?:, {argument})*", line))
    return [eval(f"dict({text})") for text in found]


def question(path, **options):
    with pytest.raises(elspkit.ProblemError) as raised:
        elspkit.load(path, **options)
    return str(raised.value)


def answered(path, *answers, **options):
    """The problem, once each question is answered with the option offered that has these words."""
    for answer in answers:
        message = question(path, **options)
        fitting = [offer for offer in offers(message) if answer in str(offer)]
        assert fitting, message
        for key, value in fitting[0].items():
            options[key] = options.get(key, {}) | value if isinstance(value, dict) else value
    return elspkit.load(path, **options)
