"""What is typed after --option, --unit and --column has its effect, or the user is told."""

import json

import pytest
from typer.testing import CliRunner

import elspkit
from elspkit import Group
from elspkit.cli import app
from elspkit.cli._options import listed, typed_groups
from tests.files.plants import NAMES, rows, usual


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
        ("5, 10", "cents per week", [0.01, 0.02]),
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
        ("backorder-cycle", ["--option=backorder_cost=1,500"], "a list or one number"),
        ("backorder-cycle", ["--option=backorder_cost=2,5"], "a list or one number"),
        ("least-space", ["--option=space=2", "--unit=space=m3"], "--unit space has no effect"),
        ("common-cycle", ["--unit=setup_time=days", "--unit=setup_time=hours"], "given twice"),
        ("backorder-cycle", ["--option=backorder_cost=1", "--unit=backorder_cost=%"], "no unit"),
        ("make-or-buy", ["--option=shortage_cost=1", "--unit=shortage_cost=per litre"], "in kg"),
    ],
)
def test_a_value_that_cannot_be_meant_is_refused(pair, method, flags, cause):
    result = solve(pair, method, *flags)
    assert result.exit_code == 1 and cause in result.stderr


MINUTES = {"Gear": [0, 10, 200], "Shaft": [200, 0, 10], "Cam": [50, 200, 0]}  # from each item
FROM_ROWS = [[name, *row] for name, row in MINUTES.items()]
TO_ROWS = [
    [name, *row] for name, row in zip(NAMES, zip(*MINUTES.values(), strict=True), strict=True)
]


@pytest.mark.parametrize(
    ("table", "flags", "cause"),
    [
        ([["From \\ To (min)", *NAMES], *FROM_ROWS], [], None),
        ([["To \\ From (min)", *NAMES], *TO_ROWS], [], None),
        ([["Minutes to change from row to column", *NAMES], *FROM_ROWS], [], None),
        ([["", "From"], ["(minutes)", *NAMES], *TO_ROWS], [], None),
        ([["", *NAMES], *FROM_ROWS], ["--unit=changeover_time=minutes"], None),
        ([["", *NAMES], *FROM_ROWS], [], "--unit changeover_time=minutes"),
        ([["To (min)", *NAMES], *FROM_ROWS], [], "may label the rows or the columns"),
    ],
)
def test_a_matrix_has_its_direction_and_unit_or_is_asked_about(as_csv, table, flags, cause):
    plant, option = as_csv(rows()), f"--option=changeover_time={as_csv(table, 'matrix')}"
    result = solve(plant, "changeover-cycle", option, *flags)
    if cause:
        assert cause in result.stderr
    else:
        days = json.loads(result.stdout)["rules"]["changeover_time"]["data"]
        assert days[0][1] == pytest.approx(10 / 480)


@pytest.mark.parametrize("flag", ["--unit=demand_rate=per week", "--column=item=A1", "--sheet=x"])
def test_a_dataset_warns_of_a_flag_for_files(flag):
    result = solve("bomberger", "common-cycle", flag)
    assert result.exit_code == 0
    assert result.stderr.startswith(f"Warning: {' '.join(flag.split('=')[:-1])} has no effect")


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
