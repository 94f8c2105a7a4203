"""Seeded results are part of a release, and what users stored with it still opens."""

import pickle
import shutil
import sys
from importlib.metadata import version

import numba
import numpy as np
import pytest
import xarray as xr

from elspkit import ElspError
from elspkit.errors import ElspWarning
from elspkit.simulation import PAPER_READING
from elspkit.simulation.experiments import sweeping
from tests.helpers import ROOT
from tests.simulation import released, released_09ffbd8, released_d3e9122

# Most of these calls begin a fixed cycle from another stock than its own.
pytestmark = pytest.mark.filterwarnings("ignore::elspkit.errors.ElspWarning")
STORED = ROOT / "tests/data/simulation_release"


def assert_costs_as_released(policies, case):
    with np.load(STORED / "costs.npz") as stored:
        costs = released.total_costs(policies, released.OPTIONS[case])
        np.testing.assert_allclose(costs, stored[case], rtol=1e-12)


@pytest.mark.parametrize("case", released.OPTIONS)
def test_seeded_costs_are_those_of_the_release(case):
    assert_costs_as_released(released.policies(), case)


@pytest.mark.parametrize("tuning", [False, True], ids=["simulations", "tuning"])
def test_seeded_results_are_those_of_release_09ffbd8(tuning):
    if tuning and (version("cma"), np.__version__) != ("4.6.0", "2.4.6"):
        pytest.skip("a tuning was stored with other versions of cma and NumPy")
    found = released_09ffbd8.results()
    with np.load(STORED / "09ffbd8.npz") as stored:
        for name, values in stored.items():
            if name.startswith("tune") == tuning:
                np.testing.assert_allclose(found[name], values, rtol=1e-9, atol=1e-9, err_msg=name)


def test_followed_schedules_cost_what_they_did_in_release_d3e9122():
    found = released_d3e9122.results()
    with np.load(STORED / "d3e9122.npz") as stored:
        for name, values in stored.items():
            np.testing.assert_allclose(found[name], values, rtol=1e-9, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("name", ["shifted", "heavy"])
def test_a_checkpoint_never_mixes_old_numbers_with_corrected_ones(name, tmp_path, monkeypatch):
    folder = shutil.copytree(STORED / f"checkpoint_{name}", tmp_path / "copy")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    afresh = released_d3e9122.resume(name, None)
    with pytest.warns(ElspWarning, match="from before a correction"):
        xr.testing.assert_allclose(released_d3e9122.resume(name, folder), afresh)
    assert {path: path.read_bytes() for path in before} == before
    monkeypatch.delattr(sweeping, "_run")
    xr.testing.assert_allclose(released_d3e9122.resume(name, folder), afresh)


def test_policies_that_the_release_pickled_still_run():
    policies, reading = pickle.loads((STORED / "policies.pickle").read_bytes())
    assert reading == PAPER_READING
    assert_costs_as_released(policies, "paper")


bytecode = pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="digests cover bytecode")


@pytest.mark.parametrize("name", ["cycle", pytest.param("own", marks=bytecode)])
def test_a_checkpoint_of_the_release_resumes(name, tmp_path, monkeypatch):
    folder = shutil.copytree(STORED / f"checkpoint_{name}", tmp_path / "copy")
    (folder / "chunk-000001.npz").unlink()
    expected, run, jobs = released.resume(name, None), sweeping._run, []
    monkeypatch.setattr(sweeping, "_run", lambda *job: jobs.append(job) or run(*job))
    xr.testing.assert_allclose(released.resume(name, folder), expected, rtol=1e-12)
    assert len(jobs) == 1


def test_a_checkpoint_of_the_release_tells_new_notes_from_new_numbers(tmp_path, monkeypatch):
    folder = shutil.copytree(STORED / "checkpoint_cycle", tmp_path / "copy")
    monkeypatch.setattr(released, "PROBLEM", released.PROBLEM.replace(notes=["Read otherwise."]))
    monkeypatch.delattr(sweeping, "_run")
    released.resume("cycle", folder)
    for change in ({"seed": 1}, {"shortage_cost": 1}):
        with pytest.raises(ElspError, match="differs in: settings"):
            released.resume("cycle", folder, **change)


def test_a_checkpoint_of_the_release_notices_an_edited_ufunc(tmp_path, monkeypatch):
    """Its digest has only the ufunc's name."""

    @numba.vectorize
    def doubled(days):
        return 3 * days

    monkeypatch.setattr(released, "doubled", doubled)
    with pytest.raises(ElspError, match="policies"):
        released.resume("own", shutil.copytree(STORED / "checkpoint_own", tmp_path / "copy"))
