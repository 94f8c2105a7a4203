"""Run one notebook as a stage of the pipeline."""

import shutil
import sys
from pathlib import Path
from typing import Any

import nbformat
import papermill
import yaml
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from elspkit._layout import EXECUTED, EXPORTED
from elspkit.errors import ElspError
from elspkit.pipeline import inputs

_STAGING = Path("build/staging")
_LONGEST_ERROR = 6  # lines


def run_notebook(notebook: Path, root: Path, output: Path, *, progress: bool = True) -> None:
    """Execute it with its section of params.yaml, and put its exhibits below `output`.

    The old exhibits stay until the whole notebook has run, on declared inputs alone.
    """
    key, parameters = notebook.stem, checked_parameters(notebook, root)
    staging = (output / _STAGING / key).resolve()
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir(parents=True)
    try:
        record = staging / "inputs.txt"
        parameters["output"] = str(staging)
        _execute(notebook, parameters, root, output / EXECUTED / notebook.name, record, progress)
        inputs.check_declared(notebook, root, record)
        for folder in ("results", "figures", EXPORTED):
            fresh, old = staging / folder / key, output / folder / key
            shutil.rmtree(old, ignore_errors=True)
            if fresh.exists():
                old.parent.mkdir(exist_ok=True)
                shutil.move(fresh, old)
    except OSError as error:
        raise ElspError(f"{error.filename or notebook}: {error.strerror}") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def checked_parameters(notebook: Path, root: Path) -> dict[str, Any]:
    """The notebook's section of params.yaml. papermill itself only warns of a misspelt name."""
    if not notebook.is_file():
        raise ElspError(f"there is no notebook {notebook}")
    try:
        sections = yaml.safe_load((root / "params.yaml").read_text(encoding="utf-8"))
        parameters = dict((sections or {}).get(notebook.stem) or {})
    except (OSError, AttributeError, TypeError, ValueError, yaml.YAMLError) as error:
        raise ElspError(f"params.yaml cannot be read: {error}") from None
    known = set(papermill.inspect_notebook(_read(notebook))) - {"output"}
    if unknown := set(map(str, parameters)) - known:
        raise ElspError(
            f"params.yaml: {notebook.stem} has no parameter {min(unknown)!r}: "
            f"choose from {', '.join(sorted(known))}"
        )
    return parameters


class _OwnKernel(AsyncKernelManager):
    """The kernel of this Python, whatever kernels the user has installed."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
        # The kernel warns of a link that is not encrypted.
        if zmq.has("curve") and self.has_trait("transport_encryption"):
            self.transport_encryption = "auto"


def _execute(
    notebook: Path,
    parameters: dict[str, Any],
    root: Path,
    executed: Path,
    record: Path,
    progress: bool,
) -> None:
    started: list[str] = []
    code_cells = sum(cell.cell_type == "code" for cell in _read(notebook).cells)

    def on_cell(cell: Any, cell_index: int) -> None:
        if "injected-parameters" not in cell.metadata.tags:
            started.append(cell.source.strip().partition("\n")[0])
            if progress:
                print(f"cell {len(started)} of {code_cells}", file=sys.stderr, flush=True)

    def failure(reason: str) -> ElspError:
        place = f", code cell {len(started)} (`{started[-1]}`)" if started else ""
        return ElspError(f"{notebook.as_posix()}{place}:\n{reason}")

    startup = (
        # As in JupyterLab, a notebook can import the modules that lie beside it.
        f"__import__('sys').path.insert(0, {str(notebook.resolve().parent)!r}); "
        # Python's default looks for garbage so often that it slows the imports and the drawing.
        "__import__('gc').set_threshold(50_000); "
        f"__import__('runpy').run_path({inputs.WATCHER!r}, {{'RECORD': {str(record)!r}}})"
    )
    executed.parent.mkdir(parents=True, exist_ok=True)
    try:
        papermill.execute_notebook(
            _literal(notebook),
            _literal(executed),
            parameters=parameters,
            cwd=root,
            kernel_name="python3",
            kernel_manager_class=_OwnKernel,
            extra_arguments=[f"--IPKernelApp.code_to_run={startup}"],
            on_cell_execute=on_cell,
            shutdown_kernel="immediate",  # An orderly exit spends a second on freeing memory.
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        lines = f"{error.ename}: {error.evalue}".splitlines()[:_LONGEST_ERROR]
        raise failure("\n".join([*lines, f"The traceback is in {executed}"])) from None
    except DeadKernelError:
        raise failure("the kernel died: it was killed, or ran out of memory") from None


def _literal(path: Path) -> str:
    """papermill takes a path for a template, in which braces must be doubled."""
    return str(path.resolve()).replace("{", "{{").replace("}", "}}")


def _read(notebook: Path) -> Any:
    try:
        return nbformat.read(notebook, as_version=4)
    except (OSError, ValueError, nbformat.ValidationError) as error:
        raise ElspError(f"{notebook} cannot be read: {str(error).splitlines()[0]}") from None
