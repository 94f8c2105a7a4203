"""The notebooks as students get them, and how to run one."""

import json
import re
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from elspkit import ElspError
from elspkit.base.layout import files_in
from elspkit.course.copies import COURSE, student_copy
from teaching.homework.handout import fill_in
from teaching.homework.scheme import FORMS
from teaching.leaks import require_no_solution

ROOT = Path(__file__).resolve().parents[1]
HOMEWORK = ROOT / "teaching/homework/homework.ipynb"
_BLANK_ID = 'STUDENT_ID = "your ID"'
_ADDRESS = re.compile(r'(?m)^ADDRESS = "[^"\n]*"')


def lesson_sources() -> list[Path]:
    return files_in(ROOT / COURSE / "solutions", "*.ipynb")


def tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def handout(source: Path, term: str = "") -> NotebookNode:
    """The notebook without its solutions. The homework is that of the `term`."""
    notebook = nbformat.reads(student_copy(source), 4)
    is_homework = source == HOMEWORK
    require_no_solution(source, nbformat.read(source, 4).cells, FORMS if is_homework else ())
    if is_homework:
        fill_in(notebook, term)
    return notebook


def handouts(address: str, term: str = "") -> dict[str, NotebookNode]:
    """The lessons and the homework by name. Each installs the wheel at `address`, if it must."""
    notebooks = {source.stem: handout(source, term) for source in [*lesson_sources(), HOMEWORK]}
    cells = (cell for notebook in notebooks.values() for cell in notebook.cells)
    install = next((cell for cell in cells if "install" in tags(cell)), None)
    if install is None:
        raise ElspError(f"no lesson in {COURSE / 'solutions'} has a cell tagged 'install'")
    for name, notebook in notebooks.items():
        if not any("install" in tags(cell) for cell in notebook.cells):
            notebook.cells.insert(1, nbformat.from_dict(install))
        cell = next(cell for cell in notebook.cells if "install" in tags(cell))
        if not _ADDRESS.search(cell.source):
            raise ElspError(f'the install cell of {name} has no line ADDRESS = ""')
        if address:
            cell.source = _ADDRESS.sub(lambda _: f"ADDRESS = {json.dumps(address)}", cell.source)
    return notebooks


def solved_homework(student_id: str, term: str) -> NotebookNode:
    """The homework with its solutions, for that student."""
    notebook = nbformat.read(HOMEWORK, 4)
    fill_in(notebook, term)
    for cell in notebook.cells:
        cell.source = cell.source.replace(_BLANK_ID, f"STUDENT_ID = {student_id!r}")
    return notebook


def run(notebook: NotebookNode, name: str, folder: Path) -> None:
    """Fill in the outputs. The kernel is this Python's, whatever kernels the user has installed."""
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        notebook, km=kernel, shutdown_kernel="immediate", extra_arguments=["--log-level=ERROR"]
    )
    try:
        client.execute(cwd=str(folder), cleanup_kc=True)
    except CellExecutionError as error:
        raise ElspError(f"{name} does not run: {error.ename}: {error.evalue}") from None
    except DeadKernelError:
        raise ElspError(f"{name} does not run: the kernel died") from None
