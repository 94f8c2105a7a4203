"""The student copies: each source notebook, less its outputs and its cells tagged `solution`."""

import difflib
import hashlib
import json
from pathlib import Path
from typing import Any

from elspkit.base.errors import ElspError
from elspkit.base.layout import files_in
from elspkit.base.writing import write_text

COURSE = Path("notebooks/course")
TAG = "solution"
# A copy's metadata keeps a digest of its cells under this key, so that later edits are noticed.
_DIGEST = "elspkit_student_copy"
# A cell's tags, folding, place in the slides and alt text. Other metadata is left from running it.
_AUTHORED = ("tags", "jupyter", "slideshow", "mystnb")


def student_copy(source: Path) -> str:
    """The text of the notebook to hand out."""
    notebook = _read(source)
    cells = [_cleared(cell) for cell in notebook["cells"] if not _is_solution(cell, source)]
    if len(cells) == len(notebook["cells"]):
        raise ElspError(f"{source} has no cell tagged {TAG!r}, so a copy would hide nothing")
    # Other metadata can hold saved widgets, and with them pictures of the solutions.
    metadata = {
        _DIGEST: _digest(cells),
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    copy = notebook | {"cells": cells, "metadata": metadata}
    return json.dumps(copy, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


def stale_copies(course: Path) -> dict[Path, str]:
    """The text that each missing or outdated copy in the course's folder should have."""
    sources = files_in(course / "solutions", "*.ipynb")
    if not sources:
        raise ElspError(f"there are no notebooks in {course / 'solutions'}")
    copies = {course / source.name: student_copy(source) for source in sources}
    return {
        path: text
        for path, text in copies.items()
        if not path.is_file() or path.read_text(encoding="utf-8", errors="replace") != text
    }


def write_copies(course: Path, *, force: bool = False) -> list[Path]:
    """Bring the copies up to date. If one holds somebody's edits, write none, unless forced."""
    stale = stale_copies(course)
    for path in stale:
        if path.exists() and not force and _was_edited(path):
            raise ElspError(
                f"{path} has been edited: move the changes to its source in solutions/, or "
                "discard them with --force"
            )
    for path, text in stale.items():
        write_text(path, text)
    return list(stale)


def _read(path: Path) -> dict[str, Any]:
    try:
        notebook = json.loads(path.read_text(encoding="utf-8"))
        if any({"cell_type", "metadata", "source"} - set(cell) for cell in notebook["cells"]):
            raise ValueError("a cell is incomplete")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ElspError(f"{path} cannot be read as a notebook: {error}") from None
    return notebook


def _is_solution(cell: dict[str, Any], source: Path) -> bool:
    tags = cell["metadata"].get("tags", [])
    for tag in tags:
        if tag != TAG and difflib.get_close_matches(tag.lower(), [TAG], cutoff=0.8):
            raise ElspError(f"{source} has a cell tagged {tag!r}: only {TAG!r} hides a cell")
    return TAG in tags


def _cleared(cell: dict[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in cell["metadata"].items() if key in _AUTHORED}
    cleared = cell | {"metadata": kept}
    if cell["cell_type"] == "code":
        cleared |= {"outputs": [], "execution_count": None}
    return cleared


def _digest(cells: list[dict[str, Any]]) -> str:
    # JupyterLab adds an empty cell when the last one is run.
    texts = [text for cell in cells if (text := "".join(cell["source"]).strip())]
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:16]


def _was_edited(copy: Path) -> bool:
    try:
        notebook = _read(copy)
    except ElspError:
        return True
    return notebook.get("metadata", {}).get(_DIGEST) != _digest(notebook["cells"])
