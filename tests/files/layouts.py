"""A random problem in a random ordinary layout."""

import random

import numpy as np
import pandas as pd
from openpyxl.utils import get_column_letter

from tests.files.plants import write_csv, write_xlsx

# The name, the unit, and how many of that unit make one of the library's.
PER_TIME = [("", 1), ("units/day", 1), ("per week", 5), ("pcs/month", 20), ("per year", 240)]
PER_TIME += [("units/h", 1 / 8), ("1000 units/year", 0.24), ("per shift", 1)]
FORMS = {
    "demand_rate": (["Demand", "demand_rate", "Usage", "Sales", "Avg demand"], PER_TIME),
    "production_rate": (["Production rate", "Output", "Capacity", "Run rate"], PER_TIME),
    "setup_cost": (
        ["Setup cost", "Changeover cost", "Set-up costs"],
        [("", 1), ("$", 1), ("k$", 1e-3), ("per batch", 1), ("K", 1), ("A", 1)],
    ),
    "holding_cost": (
        ["Holding cost", "Carrying cost", "Storage cost"],
        [("", 1), ("$/unit/year", 240), ("per week", 5), ("cents/unit/day", 100), ("h", 1)],
    ),
    "setup_time": (
        ["Setup time", "Changeover time", "SetupTime"],
        [("", 1), ("hours", 8), ("h", 8), ("min", 480), ("days", 1), ("s", 1)],
    ),
}
DECOYS = ["Production batch", "Price unit", "Stock", "Demand wk10", "Demand value", "Lead time"]
DECOYS += ["Setups per year", "Min setup time", "Production hours", "Order qty", "Scrap rate (%)"]
DECOYS += ["Demand std dev", "Cost centre", "Run time total", "Sales price", "Output lot", "Cost"]
TITLES = ["Line 3", "Lot sizing, second draft", "Demand and capacity 2025", "Setup review"]
TOTALS = ["Total", "Subtotal", "Sum line 3", "Press shop", "", "Average"]


# What a sheet without `doubts` does not have.
DOUBTFUL = {"", "per shift", "K", "h", "s", "Scrap rate (%)", "Cost", "Press shop"}


def random_plant(seed, folder, doubts=True):
    """The path of a file, and the table that it stands for."""
    chance = random.Random(seed)
    count = chance.randint(2, 8)

    def usable(choices):
        return [c for c in choices if doubts or (c if isinstance(c, str) else c[0]) not in DOUBTFUL]

    def drawn(low, high):
        return np.array([float(f"{chance.uniform(low, high):.3g}") for _ in range(count)])

    columns = [drawn(5, 90), drawn(1000, 5000), drawn(20, 400), drawn(0.001, 0.05), drawn(0.05, 1)]
    stem = chance.choice(["P-", "Bolt M", "00", "Größe "])
    names = pd.Index([f"{stem}{k + 1}" for k in range(count)], name="item")
    plant = pd.DataFrame(dict(zip(FORMS, columns, strict=True)), names)
    written = []
    for field, (headers, units) in FORMS.items():
        unit, size = chance.choice(usable(units))
        written.append((chance.choice(headers), unit, plant[field].to_numpy() * size))
    written += [
        (name, "", drawn(1, 900)) for name in chance.sample(usable(DECOYS), chance.randint(0, 3))
    ]
    chance.shuffle(written)
    as_workbook = chance.random() < 0.5
    header, merged = _header(chance, written, as_workbook)
    values = np.array([each[2] for each in written]).T
    titles = [[chance.choice(TITLES)], *[[]] * chance.randint(0, 1)] * chance.randint(0, 1)
    table = titles + header + _body(chance, names, values, usable(TOTALS))
    if len(header) == 1 and not titles and chance.random() < 0.2:
        width = len(header[0])
        table = list(zip(*(row + [""] * (width - len(row)) for row in table), strict=True))
    if as_workbook:
        ranges = [form.format(len(titles) + 1, len(titles) + 2) for form in merged]
        return write_xlsx(folder / f"{seed}.xlsx", table, ranges), plant
    delimiter = chance.choice(",;\t")
    mark = "," if delimiter == ";" else "."
    table = [
        [c if isinstance(c, str) else f"{c:.12g}".replace(".", mark) for c in row] for row in table
    ]
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16"])
    return write_csv(folder / f"{seed}.csv", table, encoding, delimiter=delimiter), plant


def _header(chance, written, may_merge):
    """The header's rows, and its merged ranges with {0} and {1} for the two rows' numbers."""
    item = chance.choice(["Item", "Product", "Part no.", "SKU"])
    names, units = [each[0] for each in written], [each[1] for each in written]
    style = chance.choice(["{} ({})", "{} [{}]", "{} {}", "below", "above"])
    if "{" in style or not any(units):
        style = style if "{" in style else "{} {}"
        return [
            [item, *(style.format(n, u) if u else n for n, u in zip(names, units, strict=True))]
        ], []
    merged, row = ["A{0}:A{1}"], "{1}" if style == "below" else "{0}"
    for k in range(1, len(units)):
        if may_merge and units[k] and units[k] == units[k - 1]:
            merged.append(f"{get_column_letter(k + 1)}{row}:{get_column_letter(k + 2)}{row}")
            units[k] = ""
    first, second = (names, units) if style == "below" else (units, names)
    return [[item, *first], ["", *second]], merged


def _body(chance, names, values, totals):
    rows = [[name, *row] for name, row in zip(names, values.tolist(), strict=True)]
    cut = chance.randint(2, len(rows))
    label = chance.choice(totals)
    total = (np.mean if label == "Average" else np.sum)(values[:cut], axis=0).tolist()
    extras = [[label, *total], ["Other parts"], [], ["Spare", *[0] * values.shape[1]]]
    extras = [row for row in extras if chance.random() < 0.3 and (len(row) != 1 or cut < len(rows))]
    return rows[:cut] + extras + rows[cut:] + [["* estimated"]] * chance.randint(0, 1)
