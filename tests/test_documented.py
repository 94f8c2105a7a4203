"""What is public is documented, and the notebooks use only what is public."""

import ast
import inspect
import json
import re
from importlib import import_module
from importlib.util import find_spec

import pytest

from elspkit.methods import METHODS
from tests.helpers import ROOT, public_names

# A name that several modules offer is checked once, at its shortest path.
PATHS = {
    thing: path
    for path, thing in sorted(public_names().items(), key=lambda named: -named[0].count("."))
    if callable(thing)
}
NOTEBOOKS = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("notebooks/**/*.ipynb"))


def described_parameters(docstring):
    """The names in the sections Parameters and Other Parameters that have a description."""
    _, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", docstring)
    sections = zip(parts[::2], parts[1::2], strict=True)
    text = "\n".join(body for title, body in sections if title.endswith("Parameters"))
    entries = re.findall(r"(?m)^([\w*\\, ]+?)(?: :.*)?\n {2,}\S", text)
    return {name.strip("*\\ ") for entry in entries for name in entry.split(",")}


def parameters(thing):
    if inspect.isclass(thing) and not inspect.isfunction(thing.__init__):
        return getattr(thing, "_fields", ())  # a named tuple, or a plain exception
    return [name for name in inspect.signature(thing).parameters if not name.startswith("_")]


def faults(thing, names):
    # `inspect.getdoc` would accept a docstring inherited from a base class.
    docstring = inspect.cleandoc(thing.__doc__ or "")
    if not docstring:
        return ["no docstring"]
    return [
        f"{name} is not described" for name in names if name not in described_parameters(docstring)
    ]


@pytest.mark.parametrize("thing", PATHS, ids=PATHS.get)
def test_a_public_name_describes_its_parameters(thing):
    assert faults(thing, parameters(thing)) == []


@pytest.mark.parametrize("name", METHODS)
def test_a_method_of_solve_describes_its_options(name):
    assert faults(METHODS[name].function, METHODS[name].options) == []


def test_a_mention_outside_the_parameters_does_not_describe_one():
    def function(a, b, c, d, **e):
        """Uses `c`.

        Parameters
        ----------
        a, b : float
            Described.
        d : float
        **e
            Described.

        Returns
        -------
        c : float
            Not a parameter.
        """

    assert faults(function, parameters(function)) == ["c is not described", "d is not described"]


def is_public(path):
    """Whether a dotted path is a module with an `__all__`, or leads to a name in one."""
    module, (_, *names) = import_module("elspkit"), path.split(".")
    for name in names:
        offered = name in getattr(module, "__all__", ())
        if offered and not inspect.ismodule(getattr(module, name)):
            return True
        if not (hasattr(module, "__path__") and find_spec(f"{module.__name__}.{name}")):
            return False
        module = import_module(f"{module.__name__}.{name}")
    return hasattr(module, "__all__")


def private_names(code):
    """The private names of elspkit that the code imports, or reaches through a module."""
    nodes, imported = list(ast.walk(ast.parse(code))), {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            imported |= {each.asname or each.name: prefix + each.name for each in node.names}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    inner = {node.value for node in attributes}
    dotted = (re.match(r"[\w.]*", ast.unparse(node))[0] for node in attributes if node not in inner)
    chains = [name.partition(".") for name in dotted if "." in name]
    used = {f"{imported[root]}.{rest}" for root, _, rest in chains if root in imported}
    ours = (path for path in {*imported.values(), *used} if path.split(".")[0] == "elspkit")
    return sorted(path for path in ours if not is_public(path))


@pytest.mark.parametrize("path", NOTEBOOKS)
def test_a_notebook_uses_only_public_names(path):
    cells = json.loads((ROOT / path).read_text(encoding="utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    assert private_names(re.sub(r"(?m)^[%!].*", "", code)) == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/**/*.py")), ids=lambda path: path.stem)
def test_a_notebooks_module_uses_only_public_names(path):
    assert private_names(path.read_text(encoding="utf-8")) == []


def test_private_names_are_found_however_they_are_reached():
    code = """
import elspkit
from elspkit import costs as formulas, solve
from elspkit.methods.catalogue import PUBLISHED
formulas.require_finite_optimum(elspkit.load("bomberger").load)
formulas.best_cycle, elspkit.bounds.capacity_bound, elspkit.methods.METHODS
"""
    assert private_names(code) == [
        "elspkit.costs.require_finite_optimum",
        "elspkit.methods.METHODS",
        "elspkit.methods.catalogue.PUBLISHED",
    ]
