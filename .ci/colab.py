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
MARK_THE_HOMEWORK = """
from teaching.homework.scheme import MARKS, Scheme

for question in MARKS:
    Scheme(STUDENT_ID, TERM).check(question, globals())
"""


def run(path: Path, folder: Path | str, first: str = "", last: str = "") -> None:
    notebook = nbformat.read(path, 4)
    explorers = sum(cell.source.count("lesson.explore(") for cell in notebook.cells)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(first))
    notebook.cells.append(nbformat.v4.new_code_cell(last.format(explorers=explorers)))
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, km=kernel, timeout=600, shutdown_kernel="immediate")
    client.execute(cwd=str(folder), cleanup_kc=True)
    print(f"{path.parent.name}/{path.name} runs, with {explorers} explorers.", flush=True)


def main(pack: Path) -> None:
    assert find_spec("elspkit") is None, "the first cell would have nothing to install"
    run(pack / "notebooks/homework.ipynb", pack / "notebooks")
    lines = (ROOT / "teaching/colab.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    changed = {name: version(name) for name, pin in pins.items() if version(name) != pin}
    assert not changed, f"installing the wheel changed {changed}"

    with TemporaryDirectory() as empty:
        # A lesson with its solutions has every cell of the student's copy.
        for lesson in sorted((ROOT / "notebooks/course/solutions").glob("*.ipynb")):
            run(lesson, empty, last=MOVE_EACH_EXPLORER)
        find_scheme = f"import sys; sys.path.append({str(ROOT)!r})"
        run(ROOT / "teaching/homework/homework.ipynb", empty, find_scheme, MARK_THE_HOMEWORK)
    print(f"All ran on Python {sys.version.split()[0]}, with {len(pins)} versions unchanged.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
