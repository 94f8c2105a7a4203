"""The checkpoints of every release resume, and never mix old numbers with corrected ones."""

import shutil

import numba
import pytest
import xarray as xr

from elspkit import ElspError, ElspWarning
from elspkit.simulation.experiments import sweeping
from tests.helpers import ROOT
from tests.simulation import stored_sweeps
from tests.simulation.stored_sweeps import resume

pytestmark = pytest.mark.filterwarnings("ignore::elspkit.base.errors.ElspWarning")


@pytest.fixture
def copy_of(tmp_path):
    stored = ROOT / "tests/data/simulation_release"
    return lambda name: shutil.copytree(stored / f"checkpoint_{name}", tmp_path / name)


@pytest.fixture
def jobs(monkeypatch):
    run, jobs = sweeping._run, []
    monkeypatch.setattr(sweeping, "_run", lambda *job: jobs.append(job) or run(*job))
    return jobs


def test_only_what_is_missing_is_made(copy_of, jobs):
    folder, afresh = copy_of("own"), resume("own", None)
    (folder / "chunk-000001.npz").unlink()
    jobs.clear()
    xr.testing.assert_allclose(resume("own", folder), afresh, rtol=1e-12)
    assert len(jobs) == 1


@pytest.mark.parametrize("name", ["cycle", "shifted", "heavy", "demand"])
def test_corrected_chunks_are_made_again_once_beside_the_old_ones(name, copy_of, jobs):
    folder, afresh = copy_of(name), resume(name, None)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    jobs.clear()
    with pytest.warns(ElspWarning, match="from before a correction"):
        xr.testing.assert_allclose(resume(name, folder), afresh)
    xr.testing.assert_allclose(resume(name, folder), afresh)
    assert len(jobs) == 2  # The chunk of Poisson demand still holds.
    assert {path: path.read_bytes() for path in before} == before


def test_two_calls_that_an_old_folder_cannot_tell_apart_keep_their_own_chunks(copy_of):
    folder = copy_of("cycle")
    resume("cycle", folder)
    xr.testing.assert_allclose(
        resume("cycle", folder, shortage_cost=1), resume("cycle", None, shortage_cost=1)
    )


def test_new_notes_are_told_from_new_numbers(copy_of, jobs, monkeypatch):
    monkeypatch.setattr(stored_sweeps, "PROBLEM", stored_sweeps.PROBLEM.replace(notes=["New."]))
    folder = copy_of("own")
    resume("own", folder)
    assert not jobs
    for change in ({"seed": 1}, {"shortage_cost": 1}):
        with pytest.raises(ElspError, match="differs in: settings"):
            resume("own", folder, **change)
    with pytest.raises(ElspError, match="differs in: settings"):
        resume("cycle", copy_of("cycle"), seed=1)


@pytest.mark.parametrize("name", ["own", "cycle", "demand"])
def test_the_long_run_is_refused_with_the_setting_to_name(name, copy_of):
    with pytest.raises(ElspError, match=r"differs in: settings.*warm_up=0"):
        resume(name, copy_of(name), warm_up=None)


def test_an_edited_ufunc_is_noticed(copy_of, monkeypatch):
    @numba.vectorize
    def doubled(days):
        return 3 * days

    monkeypatch.setattr(stored_sweeps, "doubled", doubled)
    with pytest.raises(ElspError, match="policies"):
        resume("own", copy_of("own"))
