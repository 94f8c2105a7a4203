"""Run one notebook as a stage of the pipeline."""

import shutil
import sys
import time
from pathlib import Path
from typing import Any

import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from elspkit.base.errors import ElspError
from elspkit.base.layout import EXECUTED, EXPORTED, METRICS
from elspkit.pipeline import inputs
from elspkit.pipeline.folders import replace_folders, require_replaceable
from elspkit.pipeline.freshness import keep_same_pictures
from elspkit.pipeline.parameters import INJECTED, section_of, with_parameters

_STAGING, _RECORD = Path("build/staging"), "inputs.txt"
_LONGEST_ERROR = 6  # lines


def run_notebook(notebook: Path, root: Path, output: Path) -> None:
    """Execute it with its section of params.yaml, and put its exhibits below `output`.

    The old exhibits stay until the whole notebook has run, on declared inputs alone.
    """
    key, root, started = notebook.stem, root.resolve(), time.time()
    staging = (output / _STAGING / key).resolve()
    section = section_of(notebook, root)
    content = with_parameters(notebook, section, staging)
    stage = inputs.stage_of(notebook, root)
    if stage:
        inputs.require_declared(key, section, stage, root)
    folders = [Path(folder, key) for folder in ("results", "figures", EXPORTED)]
    saved = [*folders, METRICS / f"{key}.json"]
    try:
        for folder in folders:
            require_replaceable(output / folder)
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir(parents=True)
        _execute(notebook, content, root, output / EXECUTED / notebook.name, staging)
        if stage:
            inputs.check(notebook, root, inputs.used(staging / _RECORD, root), stage, started)
        promised = inputs.paths(stage.outs) if stage else ()
        for path in saved:
            if (root / path).resolve() in promised and not (staging / path).exists():
                raise ElspError(
                    f"{notebook.as_posix()} saved nothing in {path.as_posix()}, which is among "
                    f'its stage\'s `outs`. It must hand its results to Exhibits("{key}", output).'
                )
        keep_same_pictures(output, staging)
        replace_folders({output / path: staging / path for path in saved})
    except OSError as error:
        raise ElspError(f"{error.filename or notebook}: {error.strerror or error}") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


class _OwnKernel(AsyncKernelManager):
    """The kernel of this Python, whatever kernels the user has installed."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
        # The kernel warns of a link that is not encrypted.
        if zmq.has("curve") and self.has_trait("transport_encryption"):
            self.transport_encryption = "auto"


def _execute(notebook: Path, content: Any, root: Path, executed: Path, staging: Path) -> None:
    code_cells = sum(cell.cell_type == "code" for cell in content.cells) - 1  # one is injected
    places, causes = dict[int, str](), dict[int, str]()  # by the index of a cell

    def on_cell(cell: Any, cell_index: int) -> None:
        if INJECTED not in cell.metadata.tags:
            opening = cell.source.strip().partition("\n")[0]
            places[cell_index] = f", code cell {len(places) + 1} (`{opening}`)"
            print(f"cell {len(places)} of {code_cells}", file=sys.stderr, flush=True)

    def on_error(cell: Any, cell_index: int, execute_reply: Any) -> None:
        causes[cell_index] = "{ename}: {evalue}".format(**execute_reply["content"])

    def failure(index: int, reason: str) -> ElspError:
        return ElspError(f"{notebook.as_posix()}{places.get(index, '')}:\n{reason}")

    record = staging / _RECORD
    startup = (
        # As in JupyterLab, a notebook can import the modules that lie beside it.
        f"__import__('sys').path.insert(0, {_quoted(notebook.resolve().parent)}); "
        # Python's default looks for garbage so often that it slows the imports and the drawing.
        "__import__('gc').set_threshold(50_000); "
        # IPython's `exit()` lets the cell go on, and ends the kernel some time later.
        "get_ipython().ask_exit = __import__('sys').exit; "
        f"__import__('runpy').run_path({_quoted(inputs.WATCHER)}, {{'RECORD': {_quoted(record)}}})"
    )
    nbformat.write(content, staging / notebook.name)
    executed.parent.mkdir(parents=True, exist_ok=True)
    try:
        done = papermill.execute_notebook(
            _literal(staging / notebook.name),
            _literal(executed),
            cwd=root,
            kernel_name="python3",
            kernel_manager_class=_OwnKernel,
            extra_arguments=[f"--IPKernelApp.code_to_run={startup}"],
            on_cell_execute=on_cell,
            on_cell_error=on_error,
            shutdown_kernel="immediate",  # An orderly exit spends a second on freeing memory.
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        # papermill loses the cause of an error that has no traceback, such as an unknown magic.
        cause = causes.get(error.cell_index, f"{error.ename}: {error.evalue}")
        lines = [*cause.splitlines()[:_LONGEST_ERROR], f"The traceback is in {executed}"]
        raise failure(error.cell_index, "\n".join(lines)) from None
    except DeadKernelError:
        reason = "the kernel died: it was killed, or ran out of memory"
        raise failure(max(places, default=0), reason) from None
    # papermill stops at `sys.exit()`, and takes that for a success.
    if any(cell.metadata.papermill.exception for cell in done.cells):
        raise failure(max(causes), "it called exit(), so the notebook did not run to its end")


def _quoted(path: Path) -> str:
    """As Python text without braces, which Jupyter would fill in on the kernel's command line."""
    return repr(str(path)).replace("{", r"\x7b")


def _literal(path: Path) -> str:
    """papermill takes a path for a template, in which braces must be doubled."""
    return str(path.resolve()).replace("{", "{{").replace("}", "}}")
