import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml

KERNEL = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python 3"}}


class Compendium:
    """A small compendium, in a folder whose name would upset a template, a pattern or a shell."""

    def __init__(self, root):
        self.root, self.stages = root, {}
        (root / "data/published").mkdir(parents=True)
        self.write("params.yaml", "{}")
        self.write(".dvc/config", "[core]\nanalytics = false\ncheck_update = false")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def stage(self, name, command, deps=(), outs=()):
        kept = [{out: {"cache": False, "persist": True}} for out in outs]
        self.stages[name] = {"cmd": command, "deps": list(deps), "outs": kept}
        self.write("dvc.yaml", yaml.safe_dump({"stages": self.stages}, sort_keys=False))

    def notebook(self, *cells):
        first = nbformat.v4.new_code_cell(
            "size = 1\noutput = None", metadata={"tags": ["parameters"]}
        )
        cells = [first, *map(nbformat.v4.new_code_cell, cells)]
        path = self.root / "mine.ipynb"
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=KERNEL), path)
        return path

    def dvc(self, *arguments):
        """Plain DVC, in an activated environment."""
        path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
        return subprocess.run(
            [sys.executable, "-m", "dvc", *arguments],
            cwd=self.root,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
        )


@pytest.fixture
def compendium(tmp_path, monkeypatch):
    made = Compendium(tmp_path / "me@uni.edu (Ø 漢) {prefix} [1] $HOME #2 100% it's & a=b,c;")
    monkeypatch.chdir(made.root)
    monkeypatch.setenv("DVC_SITE_CACHE_DIR", str(tmp_path / "dvc-cache"))
    return made
