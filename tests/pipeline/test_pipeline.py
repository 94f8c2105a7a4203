import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement

from elspkit.pipeline.compendium import copy_compendium
from elspkit.pipeline.parameters import read_yaml, section_of, with_parameters
from tests.helpers import ROOT

NOTEBOOKS = [*ROOT.glob("notebooks/papers/*.ipynb"), *ROOT.glob("notebooks/experiments/*.ipynb")]
NOTEBOOKS.sort()


def test_every_notebook_is_a_stage():
    stages = yaml.safe_load((ROOT / "dvc.yaml").read_text())["stages"]
    staged = {key for stage in stages.values() for key in stage.get("foreach", ())}
    assert staged == {path.stem for path in ROOT.glob("notebooks/*/*.ipynb")}
    papers = {f"results/{path.stem}" for path in ROOT.glob("notebooks/papers/*.ipynb")}
    assert papers <= set(stages["ledger"]["deps"])


def test_every_stage_depends_on_the_whole_package_and_the_lock():
    for stage in yaml.safe_load((ROOT / "dvc.yaml").read_text())["stages"].values():
        assert {"elspkit", "requirements.lock"} <= set(stage.get("do", stage)["deps"])


def test_every_paper_and_experiment_has_a_few_metrics_and_a_plot():
    declared = yaml.safe_load((ROOT / "dvc.yaml").read_text())["plots"]
    plots = [ROOT / (next(iter(plot)) if isinstance(plot, dict) else plot) for plot in declared]
    assert [path for path in plots if not path.is_file()] == []
    assert {path.parent.name for path in plots} == {path.stem for path in NOTEBOOKS}
    for path in NOTEBOOKS:
        assert 1 <= len(json.loads((ROOT / f"metrics/{path.stem}.json").read_text())) <= 4


def test_init_overwrites_nothing_and_needs_no_checkout(tmp_path):
    (tmp_path / "params.yaml").write_text("mine: 1")
    written, kept = copy_compendium(tmp_path)
    assert [path.read_text() for path in kept] == ["mine: 1"]
    assert tmp_path / "notebooks/papers/review.ipynb" in written
    assert copy_compendium(tmp_path)[0] == []
    stages = yaml.safe_load((tmp_path / "dvc.yaml").read_text())["stages"]
    absent = {
        dep
        for stage in stages.values()
        for key in stage.get("foreach", [""])
        for dep in stage.get("do", stage)["deps"]
        if not (tmp_path / dep.replace("${item}", key)).exists() and "results/" not in dep
    }
    assert absent == set()
    assert "elspkit" not in stages["ledger"]["deps"]
    plain = [sys.executable, "-m", "dvc", "stage", "list", "--fail"]
    assert "paper@review" in subprocess.check_output(plain, cwd=tmp_path, text=True)
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    listing = ["git", "ls-files", "--others", "--exclude-standard", ".dvc"]
    seen = subprocess.check_output(listing, cwd=tmp_path, text=True).split()
    assert sorted(seen) == [".dvc/.gitignore", ".dvc/config"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_are_stored_without_outputs_and_know_their_parameters(path):
    assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)
    cells = with_parameters(path, section_of(path, ROOT), Path("out")).cells
    (injected,) = (cell for cell in cells if "injected-parameters" in cell.metadata.get("tags", ()))
    exec(injected.source, {}, values := {})
    assert values == read_yaml(ROOT / "params.yaml")[path.stem] | {"output": "out"}


def test_the_environments_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    newest = int(re.search(r"newest_supported=(\d+)", (ROOT / ".ci/newest").read_text())[1])
    assert conda == [
        f"python{project['requires-python']},<3.{newest + 1}",
        "pip",
        {"pip": ["--requirement requirements.lock", "--editable ."]},
    ]
    locked = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    for wanted in (Requirement(line) for group in groups for line in group):
        pins = [spec.version for pin in locked if pin.name == wanted.name for spec in pin.specifier]
        assert pins, wanted
        assert all(pin in wanted.specifier for pin in pins), wanted
