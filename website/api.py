"""The reference pages, as reStructuredText by file name. Sphinx fills them from the docstrings.

The manual can link to them in two ways. Code such as `elspkit.simulate`, or `simulate` for a name
of the package itself, becomes a link on the site. A link with other words has the target
`#elspkit.simulate`, or `#method-maxwell` for a method of `solve`; the build fails if it is wrong.
"""

import importlib
import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from types import ModuleType

from sphinx.ext.napoleon.docstring import NumpyDocstring

import elspkit
from elspkit.methods import METHODS

# What a new user meets first. The package's other names follow, and its errors come last.
FIRST = ("load", "Problem", "solve", "Solution", "Schedule", "simulate")


def reference_pages() -> dict[str, str]:
    modules = dict(sorted(_module_pages()))
    rows = (
        f"   * - :doc:`{name} <{name}>`\n     - {_summary(importlib.import_module(name))}"
        for name in modules
    )
    index = [
        _heading("API reference", "="),
        "Each public name stands at its shortest import path, and `help` shows the same text. "
        ":doc:`solve-methods` has the options of each method.",
        ".. list-table::",
        "\n".join(rows),
        ".. toctree::\n   :hidden:",
        "\n".join(f"   {name}" for name in ("solve-methods", *modules)),
    ]
    return {"index": "\n\n".join(index), "solve-methods": _methods_page(), **modules}


def _module_pages() -> Iterator[tuple[str, str]]:
    """A page for each module that has an `__all__`, with the names that no shorter path offers."""
    found = (module.name for module in pkgutil.walk_packages(elspkit.__path__, "elspkit."))
    seen: set[int] = set()
    for name in sorted(["elspkit", *found], key=lambda name: name.count(".")):
        module = importlib.import_module(name)
        offered = {each: getattr(module, each) for each in getattr(module, "__all__", ())}
        new = {
            member: value
            for member, value in offered.items()
            if id(value) not in seen and not inspect.ismodule(value)
        }
        seen |= set(map(id, new.values()))
        if new:
            entries = (_entry(member, value) for member, value in sorted(new.items(), key=_place))
            yield name, "\n\n".join([_heading(name, "="), f".. automodule:: {name}", *entries])


def _place(entry: tuple[str, object]) -> tuple[int, bool]:
    name = entry[0]
    return FIRST.index(name) if name in FIRST else len(FIRST), name.endswith("Error")


def _entry(name: str, value: object) -> str:
    if inspect.isclass(value):
        return f".. autoclass:: {name}\n   :members:"
    if callable(value):
        return f".. autofunction:: {name}"
    return f".. py:data:: {name}\n\n   ::\n\n      {value!r}"


def _methods_page() -> str:
    """Each method with its options, and below it the mathematics of its family."""
    blocks = [
        _heading("The methods of solve", "="),
        "`elspkit.solve` takes a method's name, and its options by keyword. The variants are "
        "described with their functions.",
    ]
    for name, method in METHODS.items():
        parameters = inspect.signature(method.function).parameters
        options = "".join(f", {each}={parameters[each].default!r}" for each in method.options)
        text = str(NumpyDocstring(inspect.getdoc(method.function) or ""))
        family = method.function.__module__
        blocks += [
            f".. _method-{name}:",
            _heading(name, "-"),
            f".. py:function:: solve(problem, {name!r}{options})\n   :no-index:",
            textwrap.indent(text, "   "),
            f"   :ref:`The procedure, and what we decided <about-{family}>`",
        ]
    blocks.append(_heading("The procedures", "-"))
    for family in dict.fromkeys(method.function.__module__ for method in METHODS.values()):
        names = [name for name, each in METHODS.items() if each.function.__module__ == family]
        blocks += [
            f".. _about-{family}:",
            _heading(", ".join(names), "~"),
            f".. automodule:: {family}\n   :no-index:",
        ]
    return "\n\n".join(blocks)


def _heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}"


def _summary(module: ModuleType) -> str:
    """The first sentence of the module's docstring."""
    return re.split(r"(?<=[.?]) ", " ".join((module.__doc__ or "").split()))[0]
