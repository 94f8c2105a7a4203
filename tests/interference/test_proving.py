"""The search for a certificate, and its way through `solve`, the files and the commands."""

import io
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import elspkit
from elspkit import ElspError, Problem, bounds
from elspkit.base import progress as _progress
from elspkit.cli import app
from elspkit.interference import certified_bound, find_certificate, search
from tests.helpers import ROOT, random_problem
from tests.interference.schedules import random_schedule

# The frame's own run would last twice the pin's cycle.
PLANT = Problem(
    items=["pin", "frame"],
    demand_rate=100,
    production_rate=[400, 300],
    setup_cost=[20, 400],
    holding_cost=[0.05, 0.02],
    setup_time=0.2,
)


def run(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


@pytest.fixture(scope="module")
def proved():
    return elspkit.solve(PLANT, "lee-danusaputro", prove=True)


def test_it_closes_the_gap_of_a_long_lot(proved):
    plain = elspkit.solve(PLANT, "lee-danusaputro")
    assert plain.certificate is None
    assert plain.lower_bound == bounds.capacity_bound(PLANT)
    assert plain.cost == proved.cost >= proved.lower_bound
    assert proved.gap < 0.05 * plain.gap


def test_every_run_gives_the_same_bound_and_can_show_progress(proved, capsys):
    assert bounds.interference_bound(PLANT, progress=True) == proved.lower_bound
    assert f"Proved {proved.lower_bound:.4g}"[:-1] in capsys.readouterr().err


@pytest.mark.parametrize(
    ("place", "progress", "shown"),
    [
        ("pipe", None, False),
        ("pipe", True, True),
        ("terminal", None, True),
        ("terminal", False, False),
        ("notebook", None, True),
    ],
)
def test_the_bar_is_drawn_only_where_someone_watches(monkeypatch, place, progress, shown):
    bar = _progress.tqdm
    monkeypatch.setattr(_progress, "tqdm", lambda **options: bar(**options | {"delay": 0}))
    module = "ipykernel.iostream" if place == "notebook" else "io"
    members = {"__module__": module, "isatty": lambda self: place == "terminal"}
    monkeypatch.setattr(sys, "stderr", stream := type("Stream", (io.StringIO,), members)())
    find_certificate(PLANT, effort=0.01, progress=progress)
    assert bool(stream.getvalue()) == shown


@pytest.mark.parametrize("seed", range(16))
def test_no_schedule_beats_a_searched_bound_even_with_zeros(seed):
    random = np.random.default_rng(seed)
    problem = random_problem(seed, 1 + seed % 4, random.uniform(0.5, 0.98), zeros=seed > 3)
    bound = bounds.interference_bound(problem, effort=0.03)
    costs = [random_schedule(problem, random).cost for _ in range(5)]
    costs.append(elspkit.solve(problem, effort=0.05, most_runs=30).cost)
    assert bounds.capacity_bound(problem) <= bound <= min(costs) * (1 + 1e-9)


@pytest.mark.parametrize(
    "changes", [{"setup_cost": 0, "setup_time": 0}, {"holding_cost": 0}], ids=["setups", "holding"]
)
def test_a_problem_whose_cost_falls_to_nothing_gets_zero(changes):
    assert bounds.interference_bound(PLANT.replace(**changes)) == 0


def test_the_units_of_money_and_time_hardly_matter(proved):
    other = PLANT.replace(setup_cost=PLANT.setup_cost * 1e9, holding_cost=PLANT.holding_cost * 1e15)
    other = other.replace(setup_time=PLANT.setup_time / 1e3)
    assert bounds.interference_bound(other) == pytest.approx(proved.lower_bound * 1e12, rel=2e-4)


def test_a_large_problem_gets_a_note():
    few = find_certificate(random_problem(0, 30, 0.8), effort=0.01)
    assert "The proof had time for" in few.notes[0]
    solution = elspkit.solve(random_problem(0, 1200, 0.8), "common-cycle", prove=True)
    assert "1,200 items are too many" in solution.notes[-1]
    assert solution.lower_bound == bounds.capacity_bound(solution.problem)


def test_ctrl_c_keeps_the_best_so_far(monkeypatch, proved):
    step, calls = search._best_step, iter(range(8))

    def interrupted(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return step(*arguments)

    monkeypatch.setattr(search, "_best_step", interrupted)
    certificate = find_certificate(PLANT)
    assert "Ctrl-C" in certificate.notes[0]
    assert bounds.capacity_bound(PLANT) < certified_bound(PLANT, certificate) < proved.lower_bound


def test_what_cannot_be_proved_is_refused(proved):
    with pytest.raises(ElspError, match="classical problem, and allocate changes that"):
        elspkit.solve(PLANT, "allocate", machines=2, prove=True)
    with pytest.raises(ElspError, match="classical problem"):
        replace(proved, charges={"rent": -5})
    with pytest.raises(ElspError, match="give True or False"):
        elspkit.solve(PLANT, prove="no")
    with pytest.raises(ElspError, match="effort"):
        bounds.interference_bound(PLANT, effort=0)
    with pytest.raises(ElspError, match="needs a Problem"):
        bounds.interference_bound("bomberger")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_certificate_longer_than_a_cell_is_saved_whole(proved, tmp_path, suffix):
    hosts = proved.certificate.hosts * 12
    long = replace(proved, certificate=replace(proved.certificate, hosts=hosts))
    assert len(json.dumps(long.certificate.to_record())) > 32_767
    elspkit.save_solution(long, tmp_path / f"plan.{suffix}")
    assert elspkit.load_solution(tmp_path / f"plan.{suffix}").certificate == long.certificate


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_stored_proofs_still_open_and_verify(suffix):
    path = ROOT / f"tests/data/solution_v2_proved.{suffix}"
    stated = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))["lower_bound"]
    assert stated > 1.01 * bounds.capacity_bound(PLANT)
    assert elspkit.load_solution(path).lower_bound == pytest.approx(stated, rel=1e-12)
    report = json.loads(run("verify", path, "--json").stdout)
    assert report["lower_bound"] == pytest.approx(stated, rel=1e-12)
    assert report["notes"] == ["The lower bound is recomputed from the saved certificate."]


def test_the_commands_prove_and_verify_against_other_data(proved, tmp_path):
    plant, plan = tmp_path / "plant.csv", tmp_path / "plan.csv"
    PLANT.to_frame().to_csv(plant)
    solved = run("solve", plant, "--method", "common-cycle", "--prove", "--json", "--out", plan)
    assert json.loads(solved.stdout)["lower_bound"] == pytest.approx(proved.lower_bound)
    PLANT.replace(holding_cost=PLANT.holding_cost / 2).to_frame().to_csv(plant)
    report = json.loads(run("verify", plant, plan, "--json").stdout)
    assert report["lower_bound"] < min(report["cost"], proved.lower_bound)
    assert "for these data it proves only" in " ".join(report["notes"])


def test_a_stated_bound_is_not_believed_and_damage_spares_the_schedule(proved, tmp_path):
    path, record = tmp_path / "plan.json", json.loads(elspkit.solution_to_json(proved))
    path.write_text(json.dumps(record | {"lower_bound": 1e6}))
    assert elspkit.load_solution(path).lower_bound == proved.lower_bound
    assert "The file states 1,000,000" in run("verify", path, "--json").stdout
    del record["certificate"]["time_price"]
    path.write_text(json.dumps(record))
    assert "certificate is damaged: it has no 'time_price'" in run("verify", path).stderr
    assert elspkit.load_schedule(path).cost == pytest.approx(proved.cost)


def test_the_proof_and_its_solver_are_imported_only_when_needed():
    code = f"""
import sys, elspkit
elspkit.solution_to_json(elspkit.solve(elspkit.load("bomberger"), "common-cycle"))
assert "elspkit.interference" not in sys.modules
elspkit.load_solution({str(ROOT / "tests/data/solution_v2_proved.json")!r}).lower_bound
assert not {{"clarabel", "numba"}} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
