"""What is typed after --option, --unit and --column has its effect, or the user is told."""

import json

import pytest
from typer.testing import CliRunner

import elspkit
from elspkit import Group
from elspkit.cli import app
from elspkit.cli._options import listed, typed_groups
from tests.files.plants import rows, usual


@pytest.fixture
def pair(as_csv):
    demand, rate = {"Demand (kg/day)": usual("demand")}, {"Output (kg/day)": usual("rate")}
    return as_csv(rows(demand=demand, rate=rate)[:3])


def solve(source, method, *flags):
    return CliRunner().invoke(app, ["solve", str(source), "--json", "--method", method, *flags])


@pytest.mark.parametrize(
    ("typed", "unit", "meant"),
    [
        ("2.4", "per year", 0.01),
        ("5,10", "cents per week", [0.01, 0.02]),
        ("Shaft:20,Gear:10", "per tonne per day", [0.01, 0.02]),
    ],
)
def test_a_typed_value_is_converted_from_its_unit(pair, typed, unit, meant):
    flags = f"--option=backorder_cost={typed}", f"--unit=backorder_cost={unit}"
    record = json.loads(solve(pair, "backorder-cycle", *flags).stdout)
    expected = elspkit.solve(elspkit.load(pair), "backorder-cycle", backorder_cost=meant)
    assert record["cost"] == pytest.approx(expected.cost, rel=1e-9)
    assert any("backorder_cost as 0.01 for" in note for note in record["problem"]["notes"])


@pytest.mark.parametrize(
    ("method", "flags", "cause"),
    [
        ("choose-hours", ["--option=hours=8:16", "--option=hourly_cost=1"], "list the hours"),
        ("backorder-cycle", ["--option=backorder_cost=0,05"], "decimal point"),
        ("backorder-cycle", ["--option=backorder_cost=2,000"], "decimal point"),
        ("backorder-cycle", ["--option=backorder_cost=1", "--unit=backorder_cost=%"], "no unit"),
        ("make-or-buy", ["--option=shortage_cost=1", "--unit=shortage_cost=per litre"], "in kg"),
    ],
)
def test_a_value_that_cannot_be_meant_is_refused(pair, method, flags, cause):
    result = solve(pair, method, *flags)
    assert result.exit_code == 1 and cause in result.stderr


def test_a_list_that_may_be_one_number_is_shown_with_a_warning(pair):
    result = solve(pair, "backorder-cycle", "--option=backorder_cost=2,400")
    notes = json.loads(result.stdout)["problem"]["notes"]
    assert "Read backorder_cost as 2 for 'Gear', 400 for 'Shaft'." in notes
    assert any(note.startswith("Warning: backorder_cost=2,400 is 2 numbers") for note in notes)


def test_a_measure_of_ones_own_gets_a_warning(pair):
    result = solve(pair, "least-space", "--option=space=2", "--unit=space=m3")
    assert "--unit space has no effect" in result.stdout


@pytest.mark.parametrize("flag", ["--unit=demand_rate=per week", "--column=item=A1", "--sheet=x"])
def test_a_dataset_warns_of_a_flag_for_files(flag):
    result = solve("bomberger", "common-cycle", flag)
    assert result.exit_code == 0
    assert result.stderr.startswith(f"Warning: {' '.join(flag.split('=')[:-1])} has no effect")


def test_a_unit_that_is_given_twice_gets_a_warning(pair):
    result = solve(pair, "common-cycle", "--unit=setup_time=days", "--unit=setup_time=hours")
    assert result.exit_code == 0 and "only the last counts" in result.stderr


def test_the_unit_of_an_option_warns_in_a_command_without_options(pair, as_csv):
    runs = as_csv([["item", "start", "lot_size"], ["Gear", 1, 1200], ["Shaft", 4, 3000]], "runs")
    result = CliRunner().invoke(app, ["verify", str(pair), str(runs), "--unit=order_cost=k$"])
    assert "--unit order_cost has no effect" in result.stderr


@pytest.mark.parametrize(
    ("text", "groups"),
    [
        ("2+3, 5+6", [Group("2+3"), Group("5+6")]),
        ("a:1+b:setup_time=0.7:rate=0.8/0.45", [Group("a:1+b", setup_time=0.7, rate=[0.8, 0.45])]),
    ],
)
def test_groups_are_a_list_of_names_with_their_shares(text, groups):
    assert typed_groups(listed(text)) == tuple(groups)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2+3:speed=1", "its shares are setup_cost, setup_time, rate"),
        ("2+3:rate=1/1/1", "one value for each of 2 items"),
        ("2+3:rate=fast", "not a number"),
        ("missing.json", "cannot be read"),
    ],
)
def test_badly_typed_groups_are_refused(text, message):
    with pytest.raises(elspkit.ElspError, match=message):
        typed_groups([text])
