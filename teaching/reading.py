"""Turn a notebook that has been run into one to read, for the pack's pages and for the site."""

import ast

from nbformat import NotebookNode
from nbformat.v4 import new_output

from elspkit.course.lesson import OPEN
from teaching.notebooks import tags

_STILL = "A still picture. Download the notebook and run it to move the controls."
_TEMPLATES = ("say(", "prose = ", "exhibits.findings(")
_SETUP = {"install", "parameters", "injected-parameters", "remove-cell"}


def cells_to_read(notebook: NotebookNode) -> list[NotebookNode]:
    """Without the setup and the verdicts on empty answers. An explorer says that it is still."""
    cells = []
    for cell in notebook.cells:
        if _SETUP.intersection(tags(cell)) or cell.source.strip() == "lesson.progress()":
            continue
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if OPEN not in _text(output)]
            if any(_text(output) == "<explorer>" for output in cell.outputs):
                caption = {"text/html": f'<p class="still"><i>{_STILL}</i></p>'}
                cell.outputs.append(new_output("display_data", caption))
        cells.append(cell)
    return cells


def without_templates(source: str) -> str:
    """The code without the templates of the finished sentences that follow it."""
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # IPython's magics are not Python.
        return source
    lines = source.splitlines()
    for statement in reversed(statements):
        if ast.unparse(statement).startswith(_TEMPLATES):
            del lines[statement.lineno - 1 : statement.end_lineno]
    return "\n".join(lines)


def _text(output: NotebookNode) -> str:
    return output.get("text") or output.get("data", {}).get("text/plain", "")
