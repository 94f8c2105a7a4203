"""The simulator with little memory, without a compiler, and with a damaged cache."""

import io
import os
import subprocess
import sys

import numba
import psutil
import pytest
import xarray as xr
from typer.testing import CliRunner

import elspkit
from elspkit.base import progress as _progress
from elspkit.base.compiling import compiled
from elspkit.cli import app
from elspkit.simulation import compiling, demand, simulate


def python(script, **environment):
    line = [sys.executable, "-c", script]
    return subprocess.run(line, capture_output=True, text=True, env=os.environ | environment)


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_AS"), reason="the limit cannot be read here")
def test_a_limit_on_the_address_space_counts_as_memory(bomberger):
    process = psutil.Process()
    old = process.rlimit(psutil.RLIMIT_AS)
    process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + 3 * 10**8, old[1]))
    try:
        with pytest.raises(elspkit.ElspError, match=r"needs 0.5 GB of memory, and 0.3 GB"):
            simulate(bomberger, warm_up=0, replications=500_000)
    finally:
        process.rlimit(psutil.RLIMIT_AS, old)


def test_any_command_that_runs_out_of_memory_says_so(monkeypatch):
    monkeypatch.setattr(elspkit, "load", lambda *_, **__: bytearray(2**62))
    result = CliRunner().invoke(app, ["solve", "bomberger"])
    assert result.exit_code == 1
    assert result.stderr.startswith("error: there is not enough memory")


def doubled(x):
    return 2 * x


@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbc", 0), ("*.nbc", 100)])
def test_a_damaged_cache_is_written_again(tmp_path, monkeypatch, pattern, kept):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compile_anew, signature = compiling.machine_code.__wrapped__, numba.int64(numba.int64)
    compile_anew(doubled, signature)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[:kept])
    assert compile_anew(doubled, signature)(4) == 8
    assert compile_anew(doubled, signature).stats.cache_hits


@pytest.mark.parametrize("damage", ["cut short", "unwritable"])
def test_a_solver_runs_whatever_the_state_of_the_cache(tmp_path, monkeypatch, damage):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compiled(doubled)(1)
    for file in list(tmp_path.rglob("*.nb?")):
        file.write_bytes(file.read_bytes()[:40])
        if damage == "unwritable":  # A folder in its place stops even the superuser.
            file.unlink()
            file.mkdir()
    assert compiled(doubled)(4) == 8


def test_without_the_compiler_the_costs_are_the_same(bomberger):
    script = """
import sys, pandas, elspkit
from elspkit.simulation import idle
problem = elspkit.load("bomberger")
runs = elspkit.simulate(problem, ["emq", lambda i, m: idle()], days=30, warm_up=0, replications=1)
print(runs.cost.sum().item())
history = pandas.DataFrame([problem.demand_rate], columns=problem.items)
options = {"days": 1, "warm_up": 0, "replications": 1}
elspkit.sweep(problem, "emq", {"utilisation": [0.5]}, demand=history, **options)
"""
    done = python(script, NUMBA_DISABLE_JIT="1")
    assert done.stderr == ""
    policies = ["emq", lambda items, machine: elspkit.simulation.idle()]
    expected = simulate(bomberger, policies, days=30, warm_up=0, replications=1, compiled=False)
    assert float(done.stdout) == pytest.approx(expected.cost.sum().item(), rel=1e-12)


def test_without_numbas_private_tables_the_demand_is_the_same(bomberger, monkeypatch):
    options = {"variation": 0.6, "replications": [0, 40], "seed": 7, "paths": True}
    expected = simulate(bomberger, **options)
    monkeypatch.delitem(sys.modules, "elspkit.simulation.normals")
    monkeypatch.delattr(elspkit.simulation, "normals")
    monkeypatch.setitem(sys.modules, "numba.np.random._constants", None)
    monkeypatch.setattr(demand, "normal_drawer", demand.normal_drawer.__wrapped__)
    assert demand.normal_drawer() is None
    xr.testing.assert_identical(simulate(bomberger, **options), expected)


@pytest.mark.parametrize("terminal", [True, False])
def test_an_unasked_progress_bar_is_only_for_a_terminal(monkeypatch, terminal):
    stream, tqdm = io.StringIO(), _progress.tqdm
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "tqdm", lambda **options: tqdm(**options | {"delay": 0}))
    with _progress.progress_bar("Simulating", 2, None) as bar:
        bar.update()
    assert ("Simulating" in stream.getvalue()) == terminal
