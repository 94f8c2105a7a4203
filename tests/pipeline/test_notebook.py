import json
import py_compile
import shutil
import subprocess
import sys

import nbformat
import pytest

from elspkit import ElspError
from elspkit.pipeline.notebook import run_notebook
from tests.helpers import ROOT

SAVE = """
import pandas as pd
from elspkit.replication import Exhibits
Exhibits("mine", output).table("sizes", pd.DataFrame({"size": [size]}))
"""


def run(compendium, parameters="{}"):
    compendium.write("params.yaml", f"mine: {parameters}")
    run_notebook(compendium.root / "mine.ipynb", compendium.root, compendium.root)


def test_a_failed_run_names_its_cell_and_keeps_the_old_results(compendium, capfd):
    compendium.notebook(SAVE, "assert size > 0, 'too small'")
    run(compendium, "{size: 5}")
    assert "without encryption" not in capfd.readouterr().err
    with pytest.raises(
        ElspError, match=r"mine.ipynb, code cell 3 \(`assert.*\nAssertionError: too"
    ):
        run(compendium, "{size: -1}")
    assert (compendium.root / "results/mine/sizes.csv").read_text() == ",size\n0,5\n"
    assert "0 & 5 \\\\" in (compendium.root / "build/export/mine/sizes.tex").read_text()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("import sys; sys.exit()", "it called exit"),
        ("raise SystemExit(0)", "it called exit"),
        ("exit()", "it called exit"),
        ("import sys; sys.exit('no plant')", "SystemExit: no plant"),
        ("%no_such_magic", "UsageError: Line magic function `%no_such_magic` not found"),
    ],
)
def test_a_notebook_that_stops_halfway_fails_and_keeps_the_old_results(compendium, cell, cause):
    compendium.write("figures/mine/figure_1.png", "old")
    compendium.notebook(SAVE, cell, "size")
    with pytest.raises(ElspError, match=rf"code cell 3 .*\n{cause}"):
        run(compendium)
    assert (compendium.root / "figures/mine/figure_1.png").read_text() == "old"
    assert not (compendium.root / "results").exists()


def test_a_cell_that_may_raise_is_judged_as_papermill_judges_it(compendium):
    path = compendium.notebook("1 / 0", "size")
    notebook = nbformat.read(path, 4)
    notebook.cells[1].metadata.tags = ["raises-exception"]
    nbformat.write(notebook, path)
    plain = [sys.executable, "-m", "papermill", path.name, "out.ipynb"]
    assert "ZeroDivisionError" in subprocess.run(plain, capture_output=True, text=True).stderr
    with pytest.raises(ElspError, match=r"code cell 2 \(`1 / 0`\):\nZeroDivisionError"):
        run(compendium)


def test_an_edit_during_the_run_fails_it(compendium):
    compendium.notebook(SAVE, "open('params.yaml', 'a').write(' ')")
    compendium.stage("mine", "unused", ["mine.ipynb", "params.yaml"])
    with pytest.raises(ElspError, match=r"params\.yaml was edited while the stage ran"):
        run(compendium)
    assert not (compendium.root / "results").exists()


@pytest.mark.parametrize(
    "stage",
    [
        '{foreach: "${studies}", do: {cmd: RUN, deps: ["${item}.ipynb"]}}',
        '{matrix: {study: "${studies}"}, cmd: RUN, deps: ["${item.study}.ipynb"]}',
        # The stage that runs counts, and not another that declares more.
        "{cmd: RUN}, other: {cmd: echo, deps: [mine.ipynb, plant.csv]}",
    ],
)
def test_undeclared_data_is_found_under_plain_dvc_however_the_stage_is_written(compendium, stage):
    compendium.notebook("open('plant.csv').close()")
    compendium.write("plant.csv", "")
    compendium.write("params.yaml", "studies: [mine]")
    stage = stage.replace("RUN", "python -m elspkit.pipeline run mine.ipynb")
    compendium.write("dvc.yaml", f"stages: {{study: {stage}}}")
    compendium.dvc("config", "core.no_scm", "true")
    result = compendium.dvc("repro", "study")
    assert result.returncode != 0
    assert "plant.csv, which its stage does not declare" in result.stderr


@pytest.mark.parametrize(
    ("cell", "params", "complaint"),
    [
        ("", "[other]", "the section mine of params.yaml is not among"),
        ("open('params.yaml').close()", "[mine]", "used params.yaml, which its stage does not"),
        ("import elspkit; elspkit.simulation.load_runs('a.nc')", "[mine.size]", "used a.nc, which"),
    ],
)
def test_undeclared_parameters_and_saved_runs_are_found(compendium, cell, params, complaint):
    compendium.notebook(cell)
    shutil.copy(ROOT / "tests/data/simulation_v1.nc", "a.nc")
    compendium.write(
        "dvc.yaml", f"stages: {{mine: {{cmd: x, deps: [mine.ipynb], params: {params}}}}}"
    )
    with pytest.raises(ElspError, match=complaint):
        run(compendium, "{size: 2}")


def test_a_dead_kernel_is_reported_with_its_cell(compendium):
    compendium.notebook("import os", "os._exit(1)")
    with pytest.raises(ElspError, match=r"code cell 3 .*\nthe kernel died"):
        run(compendium)


def test_the_users_own_kernel_is_not_started(compendium, tmp_path, monkeypatch):
    folder = tmp_path / "jupyter/kernels/python3"
    folder.mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "", "language": "python"}
    (folder / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    compendium.notebook("open('ran.txt', 'w').close()")
    run(compendium)
    assert (compendium.root / "ran.txt").exists()


@pytest.mark.parametrize(
    ("parameters", "message"), [("{sise: 5}", "no parameter 'sise'"), ("{", "cannot be read")]
)
def test_bad_parameters_are_refused(compendium, parameters, message):
    compendium.notebook()
    with pytest.raises(ElspError, match=message):
        run(compendium, parameters)


def test_a_stage_must_declare_the_modules_and_instances_that_it_uses(compendium, tmp_path):
    plant = tmp_path / "plant.csv"
    plant.write_text("item")
    compendium.write("beside.py", "")
    py_compile.compile("beside.py")  # Then the import reads only its bytecode.
    compendium.notebook(
        f"import beside, elspkit; open({str(plant)!r}).close()",
        "open('scratch.csv', 'w').close(); open('scratch.csv').close()",
    )
    compendium.stage("mine", "unused", ["mine.ipynb"])
    with pytest.raises(ElspError, match="does not declare") as caught:
        run(compendium)
    named = str(caught.value).partition(" used ")[2].partition(", which")[0].split(", ")
    assert {name.rpartition("/")[2] for name in named} == {"beside.py", "plant.csv"}

    compendium.stage("mine", "unused", ["mine.ipynb", "beside.py", "${mine.size}"])
    run(compendium, json.dumps({"size": str(plant)}))


@pytest.mark.parametrize("target", ["thesis", "nowhere"])
def test_a_linked_folder_is_refused_and_left_alone(compendium, target):
    compendium.notebook(SAVE)
    compendium.write("thesis/chapter.tex", "mine")
    (compendium.root / "results").mkdir()
    (compendium.root / "results/mine").symlink_to(compendium.root / target)
    with pytest.raises(ElspError, match="mine is a link"):
        run(compendium)
    assert [path.name for path in (compendium.root / "thesis").iterdir()] == ["chapter.tex"]


def test_a_run_that_saves_nothing_keeps_the_results_that_its_stage_promises(compendium):
    compendium.notebook()
    compendium.write("results/mine/sizes.csv", "old")
    compendium.stage("mine", "unused", ["mine.ipynb"], ["results/mine"])
    with pytest.raises(ElspError, match="saved nothing in results/mine"):
        run(compendium)
    assert (compendium.root / "results/mine/sizes.csv").read_text() == "old"
