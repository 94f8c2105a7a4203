"""Run one notebook as a stage of the pipeline."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import papermill
import yaml
import zmq
from jupyter_client.manager import KernelManager
from traitlets.config import Config

from elspkit.errors import ElspError
from elspkit.replication.compendium import EXECUTED, EXPORTED


def run_notebook(notebook: Path, root: Path, output: Path, *, progress: bool = True) -> None:
    """Execute it with its section of params.yaml, and put its exhibits below `output`.

    The old exhibits stay until the whole notebook has run.
    """
    key = notebook.stem
    parameters = checked_parameters(notebook, root)
    executed = output / EXECUTED / notebook.name
    executed.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=executed.parent.parent) as staging:
        try:
            papermill.execute_notebook(
                notebook,
                executed,
                parameters={**parameters, "output": str(Path(staging).resolve())},
                cwd=root,
                progress_bar=progress and {"desc": key},
                request_save_on_cell_execute=False,
                config=_kernel_config(notebook),
            )
        except papermill.PapermillExecutionError as error:
            raise ElspError(
                f"{key} failed with {error.ename}: {error.evalue}\nSee the cell in {executed}"
            ) from None
        for folder in ("results", "figures", EXPORTED):
            fresh, old = Path(staging, folder, key), output / folder / key
            shutil.rmtree(old, ignore_errors=True)
            if fresh.exists():
                old.parent.mkdir(exist_ok=True)
                shutil.move(fresh, old)


def _kernel_config(notebook: Path) -> Config:
    # As in JupyterLab, a notebook can import the modules that lie beside it.
    folder = str(notebook.resolve().parent)
    start = f"import sys; sys.path.insert(0, {folder!r})"
    config = Config({"NotebookClient": {"extra_arguments": [f"--IPKernelApp.exec_lines={start}"]}})
    # The kernel warns of a link that is not encrypted.
    if zmq.has("curve") and hasattr(KernelManager, "transport_encryption"):
        config.KernelManager.transport_encryption = "auto"
    return config


def checked_parameters(notebook: Path, root: Path) -> dict[str, Any]:
    """The notebook's section of params.yaml. papermill itself only warns of a misspelt name."""
    if not notebook.is_file():
        raise ElspError(f"there is no notebook {notebook}")
    try:
        sections = yaml.safe_load((root / "params.yaml").read_text(encoding="utf-8"))
        parameters = dict((sections or {}).get(notebook.stem) or {})
    except (OSError, AttributeError, TypeError, ValueError, yaml.YAMLError) as error:
        raise ElspError(f"params.yaml cannot be read: {error}") from None
    known = set(papermill.inspect_notebook(notebook)) - {"output"}
    if unknown := set(map(str, parameters)) - known:
        raise ElspError(
            f"params.yaml: {notebook.stem} has no parameter {min(unknown)!r}: "
            f"choose from {', '.join(sorted(known))}"
        )
    return parameters
