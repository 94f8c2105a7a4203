import io
import shlex
import shutil
import sys
from textwrap import dedent

import pytest
from rich.console import Console
from typer.testing import CliRunner

from elspkit import ElspError
from elspkit.base.layout import files_in
from elspkit.cli import app
from elspkit.pipeline.parameters import read_yaml
from elspkit.pipeline.stages import run_pipeline
from tests.helpers import ROOT

COPY = "import shutil, sys; shutil.copy(*sys.argv[1:])"
MEET = """
import pathlib, sys, time
mine, other = map(pathlib.Path, sys.argv[1:])
mine.touch()
for _ in range(600):
    if other.exists():
        sys.exit(0)
    time.sleep(0.1)
sys.exit("the other stage never started")
"""


def run(compendium, *names, jobs=2):
    """The outcome of each stage that got a line, and the whole log."""
    console = Console(file=io.StringIO(), markup=False)
    try:
        run_pipeline(compendium.root, list(names), jobs, console)
    except ElspError as error:
        console.print(f"error: {error}", soft_wrap=True)
    log = console.file.getvalue()
    lines = [line.split() for line in log.splitlines() if line[0].isdigit()]
    return {words[2]: words[1] for words in lines}, log


@pytest.fixture
def chain(compendium):
    """a.txt gives b.txt, which gives c.txt. Apart from those, x.txt gives y.txt."""
    for name, text in (("copy_file.py", COPY), ("a.txt", "a"), ("x.txt", "x")):
        compendium.write(name, text)
    for old, new in ("bc", "ab", "xy"):
        command = f"python copy_file.py {old}.txt {new}.txt"
        compendium.stage(new, command, [f"{old}.txt"], [f"{new}.txt"])
    return compendium


@pytest.mark.parametrize("jobs", [1, 3])
def test_only_what_is_out_of_date_runs_and_dvc_agrees(chain, jobs):
    assert run(chain, jobs=jobs)[0] == {"b": "done", "c": "done", "y": "done"}
    assert run(chain, jobs=jobs)[0] == {}
    chain.write("a.txt", "edited")
    assert run(chain, jobs=jobs)[0] == {"b": "done", "c": "done"}
    assert (chain.root / "c.txt").read_text() == "edited"
    assert chain.dvc("status", "--quiet").returncode == 0


def test_a_named_stage_brings_those_that_it_needs(chain):
    assert run(chain, "any_group@c")[0] == {"b": "done", "c": "done"}
    assert "there is no stage 'z': choose from c, b, y" in run(chain, "z")[1]


def test_independent_stages_run_at_the_same_time(compendium):
    compendium.write("meet.py", MEET)
    compendium.stage("one", "python meet.py 1 2", outs=["1"])
    compendium.stage("two", "python meet.py 2 1", outs=["2"])
    assert run(compendium)[0] == {"one": "done", "two": "done"}


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("raise SystemExit('no such item')", "no such item"),
        (
            "import os; print('cell 2 of 9', flush=True); os.kill(os.getpid(), 9)",
            "cell 2 of 9",
        ),
        ("pass", "b.txt"),
    ],
)
def test_a_failure_stops_only_the_stages_that_need_it(chain, script, message):
    chain.write("broken.py", script)
    chain.stage("b", "python broken.py", ["a.txt"], ["b.txt"])
    outcomes, log = run(chain)
    assert outcomes == {"b": "failed", "c": "skipped", "y": "done"}
    assert message in log
    assert "error: b failed" in log
    assert "y" not in run(chain)[0]


def test_stages_share_out_the_cores_and_one_alone_gets_them_all(compendium, monkeypatch):
    monkeypatch.setenv("ELSPKIT_THREADS", "6")
    compendium.write(
        "show.py", "import os, sys; open(sys.argv[1], 'w').write(os.environ['ELSPKIT_THREADS'])"
    )
    for name in "ab":
        compendium.stage(name, f"python show.py {name}", outs=[name])
    run(compendium)
    assert (compendium.root / "a").read_text() == "3"
    (compendium.root / "a").unlink()
    run(compendium)
    assert (compendium.root / "a").read_text() == "6"


LITTER = [
    *(".DS_Store", "._plant.csv", ".plant.csv.swp", ".~lock.plant.csv#", ".idea/workspace.xml"),
    *("~$plant.xlsx", "plant.csv~", "#plant.csv#", "plant.csv.bak", "Thumbs.db", "desktop.ini"),
    *("Icon\r", "plant.csv:Zone.Identifier", "__pycache__/plant.pyc", "deep/er/.DS_Store"),
]


def test_litter_makes_no_stage_stale(compendium):
    compendium.write(".dvcignore", (ROOT / ".dvcignore").read_text())
    for name in ("data/plant.csv", "out/table.csv"):
        compendium.write(name, "")
    compendium.stage("one", "echo", ["data"], ["out"])
    assert run(compendium)[0] == {"one": "done"}
    for folder in ("data", "out"):
        for name in LITTER:
            compendium.write(f"{folder}/{name}", "litter")
        (compendium.root / folder / ".#plant.csv").symlink_to("me@host.123")  # Emacs's lock
    assert run(compendium)[1] == "Stages run: 0. Up to date: 1.\n"
    compendium.write("data/Icons", "data")
    assert run(compendium)[0] == {"one": "done"}


def test_a_date_among_the_parameters_gets_one_line(chain):
    chain.write("params.yaml", "mine: {start: 2024-01-31}")
    assert "'params.yaml:mine.start'. Put it in quotes" in run(chain)[1]


def test_an_unwritable_site_cache_gets_one_line(chain, monkeypatch):
    monkeypatch.setenv("DVC_SITE_CACHE_DIR", str(chain.root / "a.txt/cache"))
    result = CliRunner().invoke(app, ["reproduce"])
    (line,) = result.output.splitlines()
    assert result.exit_code == 1
    assert "a.txt/cache" in line and "DVC_SITE_CACHE_DIR" in line


def test_the_stages_get_this_python_where_no_python_is_on_the_path(chain, tmp_path, monkeypatch):
    launcher = tmp_path / "bin/python3"
    launcher.parent.mkdir()
    launcher.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    monkeypatch.setenv("PATH", str(launcher.parent))
    assert run(chain, "y")[0] == {"y": "done"}


def test_the_command_works_from_a_subfolder_and_without_a_ledger(chain, monkeypatch):
    monkeypatch.chdir(chain.root / "data")
    result = CliRunner().invoke(app, ["reproduce"])
    assert result.exit_code == 0
    assert "Stages run: 3." in result.output


def test_groups_may_share_an_item(compendium):
    group = "{foreach: [x], do: {cmd: echo}}"
    compendium.write("dvc.yaml", f"stages: {{a: {group}, b: {group}}}")
    assert run(compendium, "x")[0] == {"a@x": "done", "b@x": "done"}
    assert run(compendium, "b@x")[0] == {"b@x": "done"}


# Each has a dvc.yaml, and whether it can be reproduced.
PIPELINES = {
    "first of two lines fails": ('stages: {a: {cmd: "false\\ntouch made"}}', False),
    "first of a list fails": ("stages: {a: {cmd: [exit 3, touch made]}}", False),
    "status 255": ("stages: {a: {cmd: exit 255}}", False),
    "missing dependency": ("stages: {a: {cmd: touch made, deps: [absent]}}", False),
    "missing parameter": ("stages: {a: {cmd: touch made, params: [absent]}}", False),
    "missing output": ("stages: {a: {cmd: touch made, outs: [absent]}}", False),
    "frozen without its output": ("stages: {a: {cmd: touch x, outs: [x], frozen: true}}", False),
    "the user's shell and DVC's variables": (
        """stages: {a: {cmd: '[[ -d $DVC_ROOT/data ]] && echo $DVC_STAGE > made', wdir: data}}""",
        True,
    ),
    "frozen, with its output": (
        "stages: {a: {cmd: exit 1, outs: [{data/kept: {cache: false}}], frozen: true}}",
        True,
    ),
    "foreach and matrix": (
        """
        vars: [{studies: {one: {n: 1}, two: {n: 2}}}]
        stages:
          each:
            foreach: ${studies}
            do: {cmd: "echo ${item.n} > ${key}", outs: &made [{"${key}": {cache: false}}]}
          grid:
            matrix: {source: [one, two], n: [3]}
            cmd: cp ${item.source} ${key}
            deps: ["${item.source}"]
            outs: *made
        """,
        True,
    ),
}


@pytest.mark.parametrize(("pipeline", "succeeds"), PIPELINES.values(), ids=PIPELINES)
def test_the_verdict_and_the_files_are_those_of_dvc_repro(
    compendium, tmp_path, monkeypatch, pipeline, succeeds
):
    monkeypatch.setenv("SHELL", shutil.which("bash"))
    compendium.write("dvc.yaml", dedent(pipeline))
    compendium.write("data/kept", "kept")
    compendium.write("data/dvc.yaml", "stages: {elsewhere: {cmd: exit 1}}")
    twin = type(compendium)(tmp_path / "twin")
    shutil.copytree(compendium.root, twin.root, dirs_exist_ok=True)
    twin.dvc("config", "core.no_scm", "true")

    theirs, (_, log) = twin.dvc("repro"), run(compendium)
    assert (theirs.returncode == 0) == ("error: " not in log) == succeeds
    assert contents(compendium.root) == contents(twin.root)
    if not succeeds:
        cause = theirs.stderr.strip().splitlines()[-1]
        assert cause.replace(str(twin.root), str(compendium.root)) in log


def contents(root):
    """Every file but DVC's own. Its lock lists the stages in the order in which they ended."""
    return {
        path.relative_to(root): read_yaml(path) if path.name == "dvc.lock" else path.read_text()
        for path in files_in(root, "**/*")
        if path.name != "library.txt"
    }
