"""Schedules go through the same reader as instances, with the same options and units."""

import json

import pytest
from typer.testing import CliRunner

import elspkit
from elspkit.cli import app
from tests.files.plants import NAMES, PLANT, offers, rows, usual

# One cycle of 20 days. Its cost is the textbook's for a common cycle.
STARTS, DAYS, LOTS = [1, 4, 10], [2.5, 5, 2], [2400, 6000, 960]
ENDS = [3.5, 9, 12]
_STOCK = PLANT.holding_cost * PLANT.demand_rate * (1 - PLANT.demand_rate / PLANT.production_rate)
COST = PLANT.setup_cost.sum() / 20 + 10 * _STOCK.sum()
IN_KG = rows(demand={"Demand (kg/day)": usual("demand")}, rate={"Daily output": usual("rate")})


def runs(columns, names=NAMES, header="Item"):
    return [[header, *columns], *map(list, zip(names, *columns.values(), strict=True))]


def times(values, factor):
    return [value * factor for value in values]


def verify(*arguments):
    result = CliRunner().invoke(app, ["verify", *map(str, arguments), "--json"])
    return json.loads(result.stdout) if result.stdout else result.stderr


@pytest.mark.parametrize(
    "table",
    [
        runs({"Start": STARTS, "Duration": DAYS}),
        runs({"Start": STARTS, "Run time (h)": times(DAYS, 8)}),
        runs({"Start (h:mm)": ["8:00", "32:00", "80:00"], "End (hours)": times(ENDS, 8)}),
        runs({"Start": STARTS, "Lot size (t)": times(LOTS, 1e-3)}),
        runs({"Start": STARTS, "Qty": times(LOTS, 1e3), "UoM": ["g"] * 3}),
        runs({"Start": STARTS, "End": ENDS, "Lot size": [2400.4, 6000, ""], "Duration": DAYS}),
        runs({"Start": STARTS, "End": ENDS, "Lot (t)": [2.4, 6, 1]}),
        runs({"Line": ["L1"] * 3, "Start": STARTS, "End": ENDS}, header="Artikel"),
        [["Week plan"], *runs({"Start": STARTS, "End": ENDS}), ["Total", "", 9.5], ["* draft"]],
    ],
)
def test_ordinary_schedules_are_read(as_csv, table):
    problem = elspkit.load(as_csv(IN_KG))
    schedule = elspkit.load_schedule(as_csv(table, "runs"), problem, in_days=True)
    assert schedule.cost == pytest.approx(COST)


def test_only_the_librarys_own_names_mean_days(as_csv):
    problem, columns = elspkit.load(as_csv(IN_KG)), {"Start": STARTS, "End": ENDS}
    assert elspkit.load_schedule(as_csv(runs(columns), "runs"), problem).cost == pytest.approx(COST)
    with pytest.raises(elspkit.ElspError, match="cell B1 'From' states no unit of time"):
        elspkit.load_schedule(as_csv(runs({"From": STARTS, "To": ENDS}), "runs"), problem)


@pytest.mark.parametrize("column", [{"Lot size": [2400, 5000, 960]}, {"Duration": [2.5, 4, 2]}])
def test_columns_that_contradict_each_other_are_a_fault(as_csv, column):
    plant, path = as_csv(IN_KG), as_csv(runs({"Start": STARTS, "End": ENDS} | column), "runs")
    found = verify(plant, path)
    assert not found["feasible"] and "cell D3, item 'Shaft'" in found["faults"][0]
    with pytest.raises(elspkit.ScheduleError, match="cell D3"):
        elspkit.load_schedule(path, elspkit.load(plant))


def test_lots_in_another_kind_of_measure_are_refused(as_csv):
    path = as_csv(runs({"start": STARTS, "Lot size (pallets)": LOTS}), "runs")
    assert "is in pallet, and another value is in kg" in verify(as_csv(IN_KG), path)


def test_a_bare_end_beside_a_start_in_hours_is_asked(as_csv):
    problem = elspkit.load(as_csv(IN_KG))
    path = as_csv(runs({"Start (h)": times(STARTS, 8), "End": times(ENDS, 8)}), "runs")
    with pytest.raises(elspkit.ElspError) as raised:
        elspkit.load_schedule(path, problem)
    schedule = elspkit.load_schedule(path, problem, **offers(raised.value)[0])
    assert schedule.cost == pytest.approx(COST)


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8-sig"])
def test_the_options_reach_the_schedule(as_csv, encoding):
    names = ["Pręt", "Wał", "Oś"]
    plant = as_csv(rows(item={"Item": names}), encoding="cp1250")
    path = as_csv(runs({"Od": times(STARTS, 0.25), "Do": ENDS}, names), "runs", encoding=encoding)
    flags = "--encoding cp1250 --column start=Od --column end=Do --unit start=weeks --unit end=days"
    found = verify(plant, path, *flags.split(), "--days-per-week", 4)
    assert found["cost"] == pytest.approx(COST)
    assert "Schedule: Read start in weeks from B1 'Od'." in found["notes"]
