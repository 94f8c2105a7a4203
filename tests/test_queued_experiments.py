"""DVC runs a queued experiment in a copy of the project, whose code it must use."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

from tests.helpers import ROOT

PIPELINE = """
stages:
  mine:
    cmd: python -m elspkit.pipeline run notebooks/mine.ipynb
    deps: [elspkit, notebooks]
    metrics: [{metrics/mine.json: {cache: false}}]
"""
CELL = """
from elspkit.mark import MARK as package
from elspkit.replication import Exhibits
from helper import MARK as helper
Exhibits("mine", output).metrics(package=package, helper=helper)
"""


def test_each_queued_experiment_runs_the_code_of_its_own_copy(tmp_path):
    root = tmp_path / "project"
    shutil.copytree(ROOT / "elspkit", root / "elspkit", ignore=shutil.ignore_patterns("*cache__"))
    for folder in (".dvc", "notebooks", "data/published"):
        (root / folder).mkdir(parents=True)
    for name in (".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitignore"):
        shutil.copy(ROOT / name, root / name)
    for name, text in {"dvc.yaml": PIPELINE, "params.yaml": "{}", "data/published/a": ""}.items():
        (root / name).write_text(text)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, root / "notebooks/mine.ipynb")
    environment = os.environ | {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]),
        "DVC_SITE_CACHE_DIR": str(tmp_path / "cache"),
    }

    def shell(command):
        return subprocess.check_output(command, shell=True, cwd=root, env=environment, text=True)

    def mark(number):
        for name in ("elspkit/mark.py", "notebooks/helper.py"):
            (root / name).write_text(f"MARK = {number}")

    mark(0)
    shell("git init && git config user.name test && git config user.email test@example.invalid")
    shell("git add . && git commit --message start")
    for number in (1, 2):
        mark(number)
        shell(f"dvc exp run --queue --name mark-{number}")
    mark(3)
    log = shell("dvc exp run --run-all")
    # The worker stores its results, and stops, a little after that command has returned.
    assert any("0 active, 0 idle" in shell("dvc queue status") for _ in range(100))
    for number in (1, 2):
        change = json.loads(shell(f"dvc metrics diff --json HEAD mark-{number}"))
        values = {name: each["new"] for name, each in change["metrics/mine.json"].items()}
        assert values == {"package": number, "helper": number}, log
