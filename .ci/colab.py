"""What .ci/colab runs, in an environment that has Colab's versions and lacks elspkit."""

import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
MOVE_EACH_EXPLORER = """
import ipywidgets

def parts(widget):
    return [widget, *(part for child in getattr(widget, "children", ()) for part in parts(child))]

panels = [each for each in ipywidgets.Widget.widgets.values() if type(each) is ipywidgets.VBox]
assert len(panels) == {explorers}, f"{{len(panels)}} explorers are live"
for panel in panels:
    (image,) = [part for part in parts(panel) if isinstance(part, ipywidgets.Image)]
    before = bytes(image.value)
    for part in parts(panel):
        if hasattr(part, "step"):
            part.value += part.step if part.value < part.max else -part.step
        elif hasattr(part, "options"):
            part.index = (part.index + 1) % len(part.options)
        elif isinstance(part, ipywidgets.Text):
            part.value = " ".join(reversed(part.value.split()))
    assert bytes(image.value) != before, "an explorer was not drawn again"
"""


def run(notebook: nbformat.NotebookNode, folder: Path | str) -> None:
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, km=kernel, timeout=600, shutdown_kernel="immediate")
    client.execute(cwd=str(folder), cleanup_kc=True)


def run_lesson(path: Path, folder: str) -> None:
    notebook = nbformat.read(path, 4)
    explorers = sum(cell.source.count("lesson.explore(") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(MOVE_EACH_EXPLORER.format(explorers=explorers)))
    run(notebook, folder)
    print(f"{path.name} runs, with {explorers} explorers.", flush=True)


def hand_in_homework(pack: Path, handed_in: Path) -> None:
    """Solve the pack's homework, and save it for .ci/colab to mark."""
    notebook = nbformat.read(pack / "notebooks/homework.ipynb", 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace('STUDENT_ID = "your ID"', 'STUDENT_ID = "colab"')
    source = nbformat.read(ROOT / "teaching/homework/homework.ipynb", 4)
    solutions = [cell for cell in source.cells if "solution" in cell.metadata.get("tags", [])]
    notebook.cells[-1:-1] = solutions
    run(notebook, pack / "notebooks")
    handed_in.mkdir()
    nbformat.write(notebook, handed_in / "colab.ipynb")


def main(pack: Path, handed_in: Path) -> None:
    assert find_spec("elspkit") is None, "the first cell would have nothing to install"
    hand_in_homework(pack, handed_in)
    lines = (ROOT / "teaching/colab.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    changed = {name: version(name) for name, pin in pins.items() if version(name) != pin}
    assert not changed, f"installing the wheel changed {changed}"

    with TemporaryDirectory() as empty:
        # A lesson with its solutions has every cell of the student's copy.
        for lesson in sorted((ROOT / "notebooks/course/solutions").glob("*.ipynb")):
            run_lesson(lesson, empty)
    print(f"All ran on Python {sys.version.split()[0]}, with {len(pins)} versions unchanged.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
