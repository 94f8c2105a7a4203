"""Imports point down the table in docs/architecture.md, but for the exceptions that it lists."""

import ast
import re

from tests.helpers import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")


def table_after(heading):
    """The names in backticks, by row and by column."""
    table = re.search(r"(\n\|.*)+", PAGE[PAGE.index(heading) :])[0].splitlines()[3:]
    return [[re.findall(r"`([\w./]+)`", cell) for cell in row.split("|")[1:]] for row in table]


LAYERS = [[name.strip("/") for name in row[0]] for row in table_after("## The rest")]


def depth(part):
    """What the table does not name is the core, which lies below all."""
    return next((k for k, names in enumerate(LAYERS) if part in names), len(LAYERS))


def imported(node):
    if isinstance(node, ast.ImportFrom):
        return [f"{node.module}.{each.name}" for each in node.names]
    return [each.name for each in node.names]


def runtime_imports(node):
    """Those within functions too, but not those for the type checker alone."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield from imported(node)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from runtime_imports(child)


def upward_imports():
    for path in (ROOT / "elspkit").rglob("*.py"):
        inside = path.relative_to(ROOT / "elspkit")
        for name in runtime_imports(ast.parse(path.read_text(encoding="utf-8"))):
            package, part, *_ = [*name.split("."), ""]
            if package == "elspkit" and depth(part) < depth(inside.parts[0].removesuffix(".py")):
                yield inside.as_posix(), f"{part}/"


def test_the_table_names_every_package():
    packages = {path.parent.name for path in ROOT.glob("elspkit/*/__init__.py")}
    assert packages <= {name for layer in LAYERS for name in layer}


def test_only_the_listed_imports_point_up():
    listed = {(file, row[1][0]) for row in table_after("### Imports") for file in row[0]}
    assert set(upward_imports()) == listed
