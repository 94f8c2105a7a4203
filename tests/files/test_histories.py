"""A demand history is read like any table, and must have a row for each day."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import elspkit
from elspkit.cli import app
from elspkit.files.history import read_history
from elspkit.files.reader.options import ReadOptions
from tests.files.plants import NAMES, rows, usual

DAYS = np.array([[100, 250, 40], [140, 350, 56], [120, 0, 48], [120, 600, 48]])
DATES = ["2025-03-06", "2025-03-07", "2025-03-10", "2025-03-11"]
TABLE = [["Date", *NAMES], *([date, *day] for date, day in zip(DATES, DAYS.tolist(), strict=True))]


@pytest.fixture
def plant(as_csv):
    return as_csv(
        rows(demand={"Demand (kg/day)": usual("demand")}, rate={"Daily output": usual("rate")})
    )


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        [["Sales"], [], *TABLE, ["Total", *DAYS.sum(axis=0)]],
        [["Date", "GEAR", "shaft", "Cam"], *TABLE[1:], ["Average", *DAYS.mean(axis=0)]],
        list(zip(*TABLE, strict=True)),
        [["Cam", "Shaft", "Gear (t)"], *(DAYS[:, ::-1] / [1, 1, 1000])],
        [[week, *row] for week, row in zip(["Week", 10, 10, 11, 11], TABLE, strict=True)],
    ],
)
def test_ordinary_histories_are_read(as_csv, plant, table):
    history, _ = read_history(as_csv(table, "sales"), elspkit.load(plant), ReadOptions())
    np.testing.assert_allclose(history[NAMES], DAYS)


FORTNIGHT = pd.date_range("2025-03-03", periods=14)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([*TABLE, ["", *DAYS.sum(axis=0)]], "may be a total"),
        ([*TABLE, ["Total", 1, 2, 3]], "may be a total"),
        ([*TABLE, ["", 1, 2, 3]], "cell A6 has no date"),
        ([*TABLE, [DATES[0], 1, 2, 3]], "a date that another row has too"),
        ([*TABLE, ["2025-03-12", "", 2, 3]], "cell B6, item 'Gear': demand is missing"),
        ([*TABLE, ["2025-03-12", "", "", ""]], "cell B6, item 'Gear': demand is missing"),
        ([row[:3] for row in TABLE], "no column for item 'Cam'"),
        (
            [["Date", "Item", "Qty"], *([date, name, 5] for date in DATES for name in NAMES)],
            "a row for each day and item",
        ),
        (
            [TABLE[0], *([f"{day:%F}", *[9 * (day.weekday() < 5)] * 3] for day in FORTNIGHT)],
            "weekends have no demand",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_and_a_dataframe_get_the_same_questions(as_csv, plant, table, cause):
    path = as_csv(table, "sales")
    for demand in (path, pd.read_csv(path), pd.read_csv(path, index_col=0, parse_dates=False)):
        with pytest.raises(elspkit.ElspError, match=cause):
            elspkit.simulate(elspkit.load(plant), demand=demand, replications=1)


def test_whatever_has_labels_goes_by_them(as_csv, plant):
    def costs(demand):
        return elspkit.simulate(elspkit.load(plant), demand=demand, days=4, replications=1).cost

    with_total = pd.read_csv(as_csv([*TABLE, ["Total", *DAYS.sum(axis=0)]], "sales"))
    backwards = xr.DataArray(DAYS, {"item": NAMES}, ["day", "item"])[:, ::-1].T
    for history in (with_total, with_total.set_index("Date"), backwards):
        xr.testing.assert_allclose(costs(history), costs(DAYS))
    xr.testing.assert_allclose(costs(backwards.expand_dims("replication", 1)), costs(DAYS[None]))


@pytest.mark.parametrize(
    ("labels", "length"),
    [
        (pd.date_range("2025-01-06", periods=4, freq="W"), "a week"),
        (pd.date_range("2025-01-06", periods=4, freq="14D"), "several days"),
        (pd.date_range("2025-01-06", periods=4, freq="h"), "part of a day"),
        (pd.period_range("2025-01", periods=4, freq="M"), "a month"),
        (pd.period_range("2025-01", periods=4, freq="Q"), "a quarter"),
        (pd.Index(["31.01.2025", "28.02.2025", "31.03.2025", "30.04.2025"]), "a month"),
        (pd.Index(["Jan", "Feb", "Mar", "Apr"]), "a month"),
        (pd.Index(["2025-W01", "2025-W02", "2025-W03", "2025-W04"]), "a week"),
        (pd.Index([1, 2, 3, 4], name="Week no."), "a week"),
    ],
)
def test_rows_that_are_not_days_are_refused(tmp_path, plant, labels, length):
    frame = pd.DataFrame(DAYS, labels, NAMES)
    frame.to_csv(tmp_path / "sales.csv")
    for demand in (frame, frame.reset_index(), tmp_path / "sales.csv"):
        with pytest.raises(elspkit.ElspError, match=f"a row stands for {length}"):
            elspkit.simulate(elspkit.load(plant), demand=demand, replications=1)


def test_the_command_reads_a_history_with_its_options(as_csv, plant):
    sales = as_csv([NAMES, *(DAYS / 1000)], "sales")
    flags = ["--demand", str(sales), "--unit", "history=tonnes", "--replications", "2", "--json"]
    record = json.loads(CliRunner().invoke(app, ["simulate", str(plant), *flags]).stdout)
    runs = elspkit.simulate(elspkit.load(plant), demand=DAYS, replications=2)
    assert record["rules"]["fixed-cycle"]["total"]["mean"] == pytest.approx(
        float(runs.cost.sum()) / 2
    )
