"""A variant is one record: the core, the files and the commands know it by that alone."""

import json
import sys

import pytest

import elspkit
from elspkit.variants import catalogue
from tests.helpers import ROOT
from tests.variants.test_catalogue import PLANT, in_an_empty_folder, run  # noqa: F401

TOY = """
from elspkit import bounds, solve
from elspkit.methods.records import Variant
from elspkit.variants._solution import variant_solution


def faster(problem, *, tooling_cost):
    "Every rate is doubled, at a price."
    plan = solve(problem.replace(production_rate=2 * problem.production_rate), "common-cycle")
    return variant_solution(
        model="faster",
        problem=problem,
        schedules=plan.schedules,
        formula_cost=plan.cost + sum(tooling_cost),
        optimal=True,
        charges={"tooling": sum(tooling_cost)},
        details={"factor": 2},
    )


VARIANTS = {
    "faster": Variant(
        faster,
        "double the rates",
        "a test",
        units={"tooling_cost": "money/day"},
        bound=lambda problem, rules: bounds.capacity_bound(problem),
        decides=("production_rate",),
        check=lambda problem, schedule, details: None if details["factor"] == 2 else "not doubled",
    )
}
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """One module, and one line in the catalogue."""
    (tmp_path / "toy.py").write_text(TOY)
    monkeypatch.setattr(elspkit.variants, "__path__", [*elspkit.variants.__path__, str(tmp_path)])
    monkeypatch.setattr(catalogue, "MODULES", ("toy", *catalogue.MODULES))
    catalogue.variants.cache_clear()
    yield
    del sys.modules["elspkit.variants.toy"], elspkit.variants.toy
    catalogue.variants.cache_clear()


@pytest.mark.usefixtures("toy")
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_new_variant_solves_saves_loads_and_verifies(suffix):
    PLANT.to_frame().to_csv("plant.csv")
    flags = ["--option=tooling_cost=240, 240, 480", "--unit=tooling_cost=per year"]
    assert (
        run("solve", "plant.csv", "--method=faster", *flags, f"--out=plan.{suffix}").exit_code == 0
    )
    plan, doubled = elspkit.load_solution(f"plan.{suffix}"), 2 * PLANT.production_rate
    assert plan.charges == {"tooling": pytest.approx(4)}
    assert plan.schedule.problem.production_rate == pytest.approx(doubled)
    verdict = json.loads(run("verify", "plant.csv", f"plan.{suffix}", "--json").stdout)
    assert verdict["cost"] == pytest.approx(plan.cost)
    bound = elspkit.bounds.capacity_bound(PLANT.replace(production_rate=doubled))
    assert verdict["lower_bound"] == pytest.approx(bound)
    assert "double the rates" in run("methods").stdout
    with pytest.raises(elspkit.ScheduleError, match="not doubled"):
        elspkit.solution_from_json(
            elspkit.solution_to_json(plan).replace('"factor": 2', '"factor": 3')
        )


def test_units_belong_to_options_and_agree_between_variants():
    seen = {}
    for record in catalogue.variants().values():
        assert record.units.keys() <= set(record.options)
        for option in record.options:
            assert seen.setdefault(option, record.units.get(option)) == record.units.get(option)


def test_the_manuals_table_says_what_the_records_say():
    lines = (ROOT / "docs/variants.md").read_text(encoding="utf-8").splitlines()
    table = [line.strip("| ").split(" | ") for line in lines if line.count("|") == 7]
    rows = {cells[0]: cells for cells in table}
    for name, record in catalogue.variants().items():
        _, module, idea, source, _, limits = rows[f"`{name}`"]
        assert module == f"`{record.function.__module__.removeprefix('elspkit.variants.')}`"
        assert (idea, source) == (record.idea, record.source)
        assert limits == (f"{record.items} items" if record.items else record.limits or "–")
