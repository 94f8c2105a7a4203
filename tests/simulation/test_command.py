import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import elspkit
from elspkit.cli import app
from elspkit.simulation import FixedCycle, load_runs, simulate, summary
from elspkit.simulation.policies.catalogue import RULE_NAMES


def command(line, *more):
    return CliRunner().invoke(app, ["simulate", *line.split(), *map(str, more)])


def test_the_json_has_the_librarys_numbers(bomberger):
    result = command("bomberger --rule fransoo --days 100 --replications 30 --seed 4 --json")
    rule = json.loads(result.stdout)["rules"]["fransoo"]
    expected = summary(simulate(bomberger, "fransoo", days=100, replications=30, seed=4)).iloc[0]
    assert rule["total"] == pytest.approx({"mean": expected.total, "half_width": expected.total_ci})
    assert rule["lost_sales"]["mean"] == pytest.approx(expected.shortage)
    assert sum(item["total"]["mean"] for item in rule["items"].values()) == pytest.approx(
        expected.total
    )


@pytest.mark.parametrize(
    ("flags", "stock"),
    [
        ("900", 900),
        ("policy", "policy"),
        ("0,1,2,3,4,5,6,7,8,9", range(10)),
        ("1=5,2=3 --opening-stock 8=70", {"1": 5, "2": 3, "8": 70}),
    ],
)
def test_it_recovers_from_a_given_opening_stock(bomberger, flags, stock):
    if isinstance(stock, dict):
        default = simulate(bomberger, days=1, warm_up=0, replications=1).opening_stock.squeeze()
        stock = default.to_series().to_dict() | stock
    result = command(f"bomberger --rule fixed-cycle --recover --json --opening-stock {flags}")
    expected = summary(
        simulate(bomberger, FixedCycle(recover=True), opening_stock=stock, replications=1000)
    )
    total = json.loads(result.stdout)["rules"]["fixed-cycle"]["total"]["mean"]
    assert total == pytest.approx(expected.total.item())


@pytest.mark.parametrize("name", elspkit.datasets.DATASETS)
def test_every_rule_runs_on_every_dataset_and_states_its_defaults(name):
    result = command(f"{name} --replications 3 " + " ".join(f"--rule {r}" for r in RULE_NAMES))
    assert result.exit_code == 0
    for text in ("±", "coefficient of variation 0.1", "240 days' holding cost", *RULE_NAMES):
        assert text in result.stdout


def test_a_file_with_options_and_one_replication(tmp_path):
    plant = tmp_path / "plant.csv"
    plant.write_text(
        "item,demand_rate,production_rate,setup_cost,unit_cost,setup_hours\n"
        "[b]olt,10,100,50,2,1\nnut,20,100,0,0,0\n"
    )
    options = (
        "--carrying-rate 0.2 --utilisation 0.5 --backorders --group [b]olt+nut --replications 1 "
        "--rule fransoo"
    )
    result = command(f"{options} --json", plant, "--save", tmp_path / "runs.nc")
    record = json.loads(result.stdout)
    assert record["utilisation"] == pytest.approx(0.5)
    assert record["rules"]["fransoo A"]["backorders"]["half_width"] is None
    assert load_runs(tmp_path / "runs.nc").attrs["shortages"] == "backorders"
    assert "fill rate of [b]olt" in command(options, plant).stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nowhere", "neither a file nor a dataset"),
        ("bomberger --rule eoq", "choose from emq"),
        ("bomberger --days 0", "days is 0, and must be a whole number from 1 up"),
        ("bomberger --replications 1000000000000", "GB of memory"),
        ("bomberger --group 1+11", "not in the problem"),
        ("bomberger --opening-stock 1,2", "one value for each of 10 items"),
        ("bomberger --opening-stock 11=5", "item '11' is not in the problem"),
        ("bomberger --opening-stock 1=5 --opening-stock 7", "ITEM=UNITS in every value"),
        ("bomberger --opening-stock -4", "is negative"),
    ],
)
def test_bad_input_gets_one_line(line, message):
    result = command(line)
    assert result.exit_code == 1
    assert message in result.stderr
    assert len(result.stderr.splitlines()) == 1


HEADER = "item,demand_rate,production_rate,setup_cost,holding_cost,setup_hours\n"
SPARE_TIME = "a,300,2000,100,0.002,2\nb,700,2500,90,0.001,1\n"
FREE_SETUPS = "a,150,500,0,1,0.7\nb,140,480,0,1,1\nc,130,460,0,1,1.3\n"


@pytest.mark.parametrize("rows", [SPARE_TIME, FREE_SETUPS], ids=["spare time", "free setups"])
def test_with_no_options_it_follows_a_schedule_in_the_long_run(rows, tmp_path):
    plant = tmp_path / "plant.csv"
    plant.write_text(HEADER + rows)
    record = json.loads(command("--json --days-per-year 250", plant).stdout)
    problem = elspkit.load(plant, days_per_year=250)
    steady = elspkit.solve(problem, "segerstedt").cost
    assert record["deterministic"]["total_a_day"] == pytest.approx(steady)
    expected = summary(simulate(problem, replications=1000)).total.item()
    assert record["rules"]["fixed-cycle"]["total"]["mean"] == pytest.approx(expected)
    assert (record["days"], record["warm_up"], record["warnings"]) == (250, None, [])
    text = " ".join(command("--days-per-year 250", plant).stdout.split())
    for words in ("over 250 days of the long run", "250 days' holding", f"costs {steady:,.5g} per"):
        assert words in text


def test_its_default_policy_gains_from_a_group():
    apart, jointly = (
        json.loads(command(f"bomberger --replications 50 --json {flag}").stdout)["rules"].popitem()
        for flag in ("", "--group 8+9")
    )
    assert jointly[1]["total"]["mean"] < 0.9 * apart[1]["total"]["mean"]


def test_saving_over_the_input_is_refused_before_the_run(tmp_path, monkeypatch):
    plant = tmp_path / "plant.csv"
    plant.write_text(HEADER + SPARE_TIME)
    monkeypatch.delattr(elspkit.simulation, "simulate")
    assert "would overwrite the input" in command("--save", plant, plant).stderr
    assert plant.read_text() == HEADER + SPARE_TIME


def test_saving_to_a_full_disk_gets_one_line_and_keeps_the_old_file(bomberger, tmp_path):
    pytest.importorskip("resource")
    simulate(bomberger, replications=1)  # Numba's cache must be written before the limit.
    old = tmp_path / "runs.nc"
    old.write_text("old")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))"
    script = f"{limit}; from elspkit.cli import app; app()"
    line = [sys.executable, "-B", "-c", script, "simulate", "bomberger", "--force", "--save", old]
    result = subprocess.run(line, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.splitlines()[-1].endswith("cannot be written: File too large")
    assert "Traceback" not in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
