import errno
import os
import subprocess
import sys
import tomllib

import pytest
from typer.testing import CliRunner

import elspkit
from elspkit.base.writing import replacing, write_text
from elspkit.cli import app
from tests.helpers import ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and limits")
COMMAND = [sys.executable, "-c", "from elspkit.cli import app; app()"]
SOLVE = ["solve", "bomberger", "--method", "common-cycle"]


@pytest.fixture
def plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(app, ["template", "plant.csv"]).exit_code == 0
    return tmp_path / "plant.csv"


@posix
@pytest.mark.parametrize("name", ["plant.csv", "new/../plant.csv", "soft.csv", "hard.csv"])
def test_an_input_is_never_overwritten_under_any_name(plant, name, monkeypatch):
    before = plant.read_bytes()
    plant.with_name("soft.csv").symlink_to(plant)
    plant.with_name("hard.csv").hardlink_to(plant)
    with pytest.raises(elspkit.ElspError, match="overwrite the input"):
        elspkit.save_solution(elspkit.solve(elspkit.load(plant), "common-cycle"), name)

    monkeypatch.setattr(elspkit, "solve", lambda *_, **__: pytest.fail("the search began"))
    result = CliRunner().invoke(app, ["solve", "plant.csv", "--out", name])
    assert (result.exit_code, result.stdout) == (1, "")
    assert "overwrite the input" in result.stderr
    assert plant.read_bytes() == before
    assert not plant.with_name("new").exists()


def test_a_saved_solution_can_be_loaded_and_saved_again(two_items, tmp_path):
    solution, path = elspkit.solve(two_items, "common-cycle"), tmp_path / "plan.csv"
    elspkit.save_solution(solution, path)
    elspkit.save_solution(elspkit.load_solution(path), path)
    assert elspkit.load_solution(path).cost == pytest.approx(solution.cost)


@posix
@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
@pytest.mark.parametrize("text", ["new", "a longer text"])
def test_links_and_modes_are_kept(tmp_path, link, text):
    target, other = tmp_path / "target.txt", tmp_path / "other.txt"
    target.write_text("the old")
    target.chmod(0o600)
    getattr(other, link)(target)
    write_text(other, text)
    assert (target.read_text(), other.read_text()) == (text, text)
    assert other.is_symlink() == (link == "symlink_to")
    assert target.stat().st_mode & 0o777 == 0o600
    assert len(list(tmp_path.iterdir())) == 2


@posix
def test_what_is_no_ordinary_file_is_left_alone(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "file").touch()
    for name, why in {
        "pipe": "ordinary",
        "loop": "circle",
        "": "a folder",
        "file/x": "not a folder",
    }.items():
        with pytest.raises(elspkit.ElspError, match=why):
            write_text(tmp_path / name, "text")


def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "old.txt"
    path.write_text("old")
    with pytest.raises(elspkit.ElspError, match="No space"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@posix
def test_the_file_is_written_although_nobody_reads_the_output(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run(
        [*COMMAND, *SOLVE, "--out", tmp_path / "plan.json"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert elspkit.load_solution(tmp_path / "plan.json").feasible
    assert b"Traceback" not in ran.stderr


@posix
@pytest.mark.parametrize("name", ["plan.xlsx", "plan.pdf", None])
def test_a_full_disk_gives_one_line(tmp_path, name):
    import matplotlib.font_manager  # noqa: F401  (writes its cache while there is room)

    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (300, 300)); "
    command = [sys.executable, "-B", "-c", limit + COMMAND[2], *SOLVE]
    with (tmp_path / "output").open("w") as output:
        ran = subprocess.run(
            [*command, "--out", tmp_path / name] if name else command,
            stdout=subprocess.DEVNULL if name else output,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert ran.returncode == 1
    (line,) = ran.stderr.splitlines()
    assert "cannot be written" in line
    assert [path.name for path in tmp_path.iterdir()] == ["output"]


def test_the_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert elspkit.__version__ == version
    assert CliRunner().invoke(app, ["--version"]).stdout == f"elspkit {version}\n"
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@posix
def test_a_disk_that_fills_in_the_middle_of_a_sheet_gives_one_error(tmp_path):
    script = """
import pathlib, resource, sys
from elspkit.files.sheets import write_workbook
resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))
try:
    write_workbook(pathlib.Path(sys.argv[1]), {"runs": [[row] for row in range(3000)]})
except OSError:
    sys.exit("full")
"""
    command = [sys.executable, "-B", "-c", script, tmp_path / "plan.xlsx"]
    assert subprocess.run(command, capture_output=True, text=True).stderr == "full\n"
