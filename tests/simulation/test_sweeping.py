import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr

import elspkit
from elspkit import ElspError
from elspkit.simulation import (
    Group,
    Levels,
    Policy,
    Reading,
    Rule,
    idle,
    load_runs,
    make,
    save_runs,
    simulate,
    summary,
    sweep,
)
from elspkit.simulation.experiments import sweeping
from tests.helpers import ROOT

AXES = {"utilisation": [0.7, 0.9], "rule": ["emq", "fransoo"]}
LONG = {"warm_up": 0, "replications": 64, "days": 6000, "chunk_size": 32, "progress": False}
LONG_AXES = {"variation": [k / 20 for k in range(10)], "rule": ["emq", "levels"]}


def chunks(folder):
    return sorted(folder.glob("chunk-*.npz"))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.mark.parametrize("chunk_size", [7, 100, 20_000])
def test_each_point_is_what_simulate_gives(bomberger, chunk_size):
    axes = {
        "strip": ["A", "C"],
        "utilisation": [0.7, 0.9],
        "rule": ["emq", "fransoo"],
        "idling": ["until-reorder"],
        "joint_rate": [0.4, 0.6],
        "demand": ["normal", "gamma"],
    }
    options = {"replications": 35, "days": 40, "seed": 3}
    runs = sweep(bomberger, Rule(groups="8+9"), axes, chunk_size=chunk_size, **options)
    assert runs.setups.dims == (*list(axes)[:-1], "demand_axis", "replication", "item")
    assert runs.attrs["days"] == 40
    assert "demand" not in runs.attrs
    options["reading"] = Reading(idling="until-reorder")
    for point in (("C", 0.7, "fransoo", 0.4, "gamma"), ("A", 0.9, "emq", 0.6, "normal")):
        strip, utilisation, name, rate, demand = point
        rule = Rule(name, groups=Group("8+9", rate=rate), strips=strip)
        alone = simulate(bomberger.at_utilisation(utilisation), rule, demand=demand, **options)
        labels = zip(
            ("strip", "utilisation", "rule", "joint_rate", "demand_axis"), point, strict=True
        )
        xr.testing.assert_equal(
            runs.sel(dict(labels), drop=True).squeeze(drop=True), alone.squeeze(drop=True)
        )


def test_several_policies_labelled_values_and_saving(bomberger, tmp_path):
    plants = {"usual": bomberger, "quick": bomberger.replace(setup_time=0)}
    axes = {"problem": plants, "groups": {"none": [], "pair": ["8+9"]}, "backorders": [False, True]}
    runs = sweep(bomberger, ["fransoo", Levels()], axes, replications=3)
    assert runs.machine_time.sel(activity="setup", problem="quick").sum() == 0
    assert summary(runs, baseline="fransoo").index.names == [*axes, "scenario"]
    save_runs(runs, tmp_path / "sweep.nc")
    xr.testing.assert_identical(load_runs(tmp_path / "sweep.nc"), runs)


def test_dask_gives_the_same_numbers_though_a_worker_is_killed(bomberger, tmp_path):
    distributed = pytest.importorskip("distributed")

    def own(items, machine, cover=30):
        i = items.cover.argmin()
        return make(i, cover * items[i].demand_rate) if items[i].cover < 5 else idle()

    axes = {**LONG_AXES, "rule": ["emq", own]}
    expected = sweep(bomberger, "emq", axes, **LONG)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(**local) as cluster,
        distributed.Client(cluster) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        victim = next(iter(cluster.workers.values())).pid
        options = {"client": client, "checkpoint": tmp_path, **LONG}
        running = pool.submit(sweep, bomberger, "emq", axes, **options)
        wait_for(lambda: chunks(tmp_path) or running.done())
        os.kill(victim, 9)
        finished_at_the_kill = len(chunks(tmp_path))
        xr.testing.assert_identical(running.result(timeout=120), expected)
    assert 0 < finished_at_the_kill < len(chunks(tmp_path))


def test_a_killed_sweep_resumes_with_only_the_missing_chunks(bomberger, tmp_path, monkeypatch):
    call = f"sweep(load('bomberger'), 'emq', {LONG_AXES}, checkpoint={str(tmp_path)!r}, **{LONG})"
    with subprocess.Popen(
        [sys.executable, "-c", f"from elspkit import load, sweep; {call}"]
    ) as job:
        wait_for(lambda: len(chunks(tmp_path)) >= 3 or job.poll() is not None)
        job.kill()
    saved = chunks(tmp_path)
    assert 3 <= len(saved) < 40
    saved[0].write_bytes(saved[0].read_bytes()[:100])
    expected, run, jobs = sweep(bomberger, "emq", LONG_AXES, **LONG), sweeping._run, []
    monkeypatch.setattr(sweeping, "_run", lambda *job: jobs.append(job) or run(*job))
    resumed = sweep(bomberger, "emq", LONG_AXES, checkpoint=tmp_path, **LONG)
    xr.testing.assert_identical(resumed, expected)
    assert len(jobs) == 40 - len(saved) + 1


@pytest.mark.parametrize(
    ("change", "part"),
    [
        ({"seed": 1}, "settings"),
        ({"reading": Reading(output="end-of-run")}, "settings"),
        ({"problem": elspkit.load("bomberger-valencia")}, "settings"),
        ({"replications": 3}, "replications"),
        ({"policies": Rule(safety_factor=2)}, "policies"),
        ({"axes": {**AXES, "rule": ["fransoo", "emq"]}}, "axes"),
    ],
)
def test_a_checkpoint_with_other_parameters_is_refused(bomberger, tmp_path, change, part):
    call = {"problem": bomberger, "policies": "emq", "axes": AXES, "replications": 2}
    sweep(**call, checkpoint=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(ElspError, match=f"other parameters.*{part}"):
        sweep(**call | change, checkpoint=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_checkpoint_notices_an_edited_function(two_items, tmp_path):
    def waiting(days):
        return Policy(lambda items, machine: idle(machine.time + days))

    for policy in (waiting(1), waiting(1)):
        sweep(two_items, policy, {"seed": [1]}, checkpoint=tmp_path)
    with pytest.raises(ElspError, match="differs in: policies"):
        sweep(two_items, waiting(2), {"seed": [1]}, checkpoint=tmp_path)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_checkpoint_of_each_format_opens(two_items, tmp_path, monkeypatch, version):
    folder = shutil.copytree(
        ROOT / f"tests/data/simulation_checkpoint_v{version}", tmp_path / "copy"
    )
    call = {"axes": {"rule": ["emq"]}, "replications": 1, "variation": 0, "opening_stock": 3}
    expected = sweep(two_items, "emq", **call)
    monkeypatch.delattr(sweeping, "_run")
    xr.testing.assert_allclose(sweep(two_items, "emq", checkpoint=folder, **call), expected)


@pytest.mark.parametrize(
    ("axes", "options", "message"),
    [
        ({"speed": [1]}, {}, "no parameter 'speed'"),
        ({"variation": 0.1}, {}, "needs a list"),
        ({"variation": []}, {}, "is empty"),
        ({"variation": [1, 1]}, {}, "repeats"),
        ({"cycles": [{"1": 5}]}, {}, "need labels"),
        ({"joint_rate": [0.5]}, {}, "no groups"),
        ({"utilisation": [1.2]}, {}, "below 1"),
        ({"days": [10**12]}, {}, "GB"),
        ({"seed": range(10**4), "variation": range(10**4)}, {}, "GB"),
        (AXES, {"client": "cluster"}, "distributed.Client"),
        (AXES, {"checkpoint": __file__}, "cannot serve as a checkpoint"),
    ],
)
def test_bad_sweeps_name_their_cause(bomberger, axes, options, message):
    with pytest.raises(ElspError, match=message):
        sweep(bomberger, "emq", axes, **options)
