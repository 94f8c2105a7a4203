"""Find a solution that has lost its tag, before it is handed out."""

import ast
import re
from collections.abc import Collection
from pathlib import Path

from nbformat import NotebookNode

from elspkit import ElspError
from elspkit.course.copies import TAG

_HEADING = re.compile(r"(?im)^[#*_\s]*(?:worked |model )?(?:solution|answer)s?[*_]*\s*(?:[.:]|$)")
_MARKER = re.compile(r"(?im)#\s*(?:begin |worked |model )?solution\b|require_all_right")


def require_no_solution(source: Path, cells: list[NotebookNode], answers: Collection[str]) -> None:
    """Refuse untagged `cells` that look like solutions. `answers` are the variables to fill in."""
    for number, cell in enumerate(cells, start=1):
        before = cells[number - 2] if number > 1 else None
        if not _is_tagged(cell) and (sign := _sign(cell, before, answers)):
            raise ElspError(
                f"cell {number} of {source} would hand out a solution, since it {sign}: "
                f"give it the tag {TAG!r}, or change it"
            )


def _sign(cell: NotebookNode, before: NotebookNode | None, answers: Collection[str]) -> str | None:
    if cell.cell_type != "code":
        return "is headed as one" if _HEADING.search(cell.source) else None
    if _MARKER.search(cell.source):
        return "is marked as one"
    if assigned := _assigned(cell.source).intersection(answers):
        return f"gives {min(assigned)} a value"
    if "lesson.check(" in cell.source and not _has_gap(cell.source):
        return "checks an exercise and has no `...` to fill in"
    follows = before is not None and (
        _is_tagged(before) or (before.cell_type == "code" and _has_gap(before.source))
    )
    if follows and cell.source.strip() not in ("", "lesson.progress()"):
        return "is code that follows an exercise or its solution, with no text between"
    return None


def _is_tagged(cell: NotebookNode) -> bool:
    return TAG in cell.metadata.get("tags", [])


def _nodes(code: str) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(re.sub(r"(?m)^[%!].*", "", code))))
    except SyntaxError:
        return []


def _has_gap(code: str) -> bool:
    return any(isinstance(node, ast.Constant) and node.value is ... for node in _nodes(code))


def _assigned(code: str) -> set[str]:
    """The names that are given a value without a `...` in it."""
    return {
        name.id
        for node in _nodes(code)
        if isinstance(node, ast.Assign | ast.AnnAssign) and not _has_gap(ast.unparse(node))
        for name in ast.walk(node)
        if isinstance(name, ast.Name) and isinstance(name.ctx, ast.Store)
    }
