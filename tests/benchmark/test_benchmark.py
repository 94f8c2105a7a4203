"""The benchmark's records are true, its page is current, and a method can be scored."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import elspkit
from elspkit import ElspError, Schedule, ScheduleError, benchmark
from elspkit.benchmark import records
from elspkit.benchmark.__main__ import PAGE, app, with_current_table
from elspkit.benchmark.instances import RECIPES
from elspkit.interference import certified_bound
from tests.helpers import ROOT, sampled_cost

SMALL = ["plain-2", "long-lot-2", "long-lot-3"]


def test_every_record_is_verified_and_the_page_shows_it():
    # One test, so that each certificate is checked once even if the tests run in parallel.
    assert {path.name for path in records.FOLDER.iterdir()} == {
        records.record_path(name).name for name in benchmark.NAMES
    }
    for name in benchmark.NAMES:
        record = benchmark.best_known(name)
        assert np.allclose(record.problem.to_frame(), RECIPES[name]().to_frame(), 1e-12, 0), name
        assert record.certificate is not None, name
        assert record.lower_bound <= record.cost, name
        assert not records.judged(record.problem, record, records.RECORD_TOLERANCE).faults, name
    page = (ROOT / PAGE).read_text(encoding="utf-8")
    assert all(f"| `{name}` |" in page for name in benchmark.NAMES)
    for name, row in benchmark.table().iterrows():
        line = next(line for line in page.splitlines() if line.startswith(f"| `{name}` |"))
        capacity, proved = map(float, line.split("|")[6:8])
        assert capacity <= row["capacity_bound"] and proved <= row["lower_bound"], name
    assert page == with_current_table(page), "run python -m elspkit.benchmark table"


@pytest.mark.parametrize("name", SMALL)
def test_a_second_integration_confirms_the_cost(name):
    record = benchmark.best_known(name)
    assert sampled_cost(record.schedule) == pytest.approx(record.cost, rel=1e-5)


@pytest.mark.parametrize("name", SMALL)
def test_potentials_near_the_best_never_pass_the_best_schedule(name):
    """These bounds are all but tight, so even a small hole in the checker would show."""
    record, random = benchmark.best_known(name), np.random.default_rng(0)
    for size in np.geomspace(1e-7, 1e-2, 6):

        def shaken(curve, size=size):
            noise = 1 + size * random.standard_normal(len(curve.values))
            return replace(curve, values=tuple(curve.values * noise))

        hosts = tuple(replace(host, slack=shaken(host.slack)) for host in record.certificate.hosts)
        certificate = replace(record.certificate, hosts=hosts)
        assert certified_bound(record.problem, certificate) <= record.cost


def test_a_method_is_scored_by_its_true_cost_and_may_fail():
    def once_each(problem):
        if len(problem) > 2:
            raise ElspError("too many items")
        return [1, 1]

    table, figure = benchmark.score(once_each, SMALL)
    problem = benchmark.best_known("long-lot-2").problem
    row = table.loc["long-lot-2"]
    assert row["cost"] == pytest.approx(elspkit.costs.formula_cost(problem))
    assert row["gap"] > row["excess"] == pytest.approx(row["cost"] / row["best_known"] - 1)
    assert table.loc["long-lot-3", "notes"] == "too many items"
    assert not table["new_record"].any()
    assert figure.axes[0].get_title("left").startswith("once_each: 2 of 3 solved")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("best", ["plain-4"]), "no instance 'plain-4'"),
        (("best", []), "names is empty"),
        (("bset",), "no method 'bset'"),
        (("allocate",), "classical problem"),
    ],
)
def test_a_mistake_is_found_before_anything_runs(arguments, cause):
    with pytest.raises(ElspError, match=cause):
        benchmark.score(*arguments)


@pytest.mark.parametrize("step", [2**62, 10**30])
def test_a_whole_number_in_a_certificate_cannot_overflow(step):
    record = benchmark.best_known("long-lot-3")
    hosts = tuple(replace(host, step=step) for host in record.certificate.hosts)
    assert certified_bound(record.problem, replace(record.certificate, hosts=hosts)) <= record.cost


def test_rounding_wins_no_record(tmp_path, monkeypatch):
    name, good = "long-lot-2", benchmark.best_known("long-lot-2")
    monkeypatch.setattr(records, "FOLDER", tmp_path)
    poor = records.keep_best(name, elspkit.solve(good.problem, "common-cycle"))
    exact, lots = good.schedule, good.schedule.to_frame().groupby("item")["lot_size"].mean()

    def shaved(share):
        stocks = {item: stock - share * lots[item] for item, stock in exact.opening_stock.items()}
        return Schedule(good.problem, exact.runs, exact.cycle_days, stocks, tolerance=1.01 * share)

    slightly, more = (
        benchmark.score(lambda _, share=share: shaved(share), [name]).table.loc[name]
        for share in (0.9e-6, 1e-3)
    )
    assert slightly["excess"] < 0 and "too inexact for a record" in slightly["notes"]
    assert np.isnan(more["cost"]) and "units short" in more["notes"]
    assert not slightly["new_record"] and not more["new_record"]
    with pytest.raises(ScheduleError, match=r"a record has the tolerance 1e-09: .* units short"):
        records.keep_best(name, replace(good, schedules=[shaved(0.9e-6)]))
    assert benchmark.best_known(name).cost == pytest.approx(poor.cost)


def test_a_record_only_ever_improves(tmp_path, monkeypatch):
    name, good = "long-lot-2", benchmark.best_known("long-lot-2")
    shutil.copy(records.record_path("plain-2"), tmp_path)
    monkeypatch.setattr(records, "FOLDER", tmp_path)
    poor = elspkit.solve(good.problem, "common-cycle")
    records.keep_best(name, replace(poor, certificate=good.certificate))
    assert benchmark.score(lambda _: good.schedule, [name]).table["new_record"].all()

    def run(*words):
        return CliRunner().invoke(app, [str(word) for word in words])

    for file, solution in {"good.json": replace(good, certificate=None), "mine.json": poor}.items():
        elspkit.save_solution(solution, tmp_path / file)
        assert run("submit", name, tmp_path / file).exit_code == 0
    assert run("search", name, "--effort", 0.01, "--proof-effort", 0.01).exit_code == 0
    kept = benchmark.best_known(name)
    assert (kept.cost, kept.certificate) == (pytest.approx(good.cost), good.certificate)
    assert json.loads(elspkit.solution_to_json(kept))["lower_bound"] == good.lower_bound
    assert (
        "not one of the instance plain-2" in run("submit", "plain-2", tmp_path / "mine.json").stderr
    )


@pytest.mark.parametrize("family", ["plain", "high-load", "free-setups", "long-lot"])
def test_a_seeded_problem_takes_any_utilisation_and_keeps_its_other_data(family):
    usual = benchmark.seeded_problem(family, 6, seed=3)
    for utilisation in (0.05, 0.6, 0.999):
        problem = benchmark.seeded_problem(family, 6, seed=3, utilisation=utilisation)
        assert problem.utilisation == pytest.approx(utilisation, rel=1e-12)
        for name in ("demand_rate", "setup_cost", "setup_time"):
            assert getattr(problem, name).tolist() == getattr(usual, name).tolist()
    with pytest.raises(elspkit.ProblemError, match=r"95% is 0\.95"):
        benchmark.seeded_problem(family, 6, utilisation=95)
