"""Give a notebook its section of params.yaml, with the values that DVC reads there.

papermill's own way misses a parameter whose line has a second "=", and turns keys into text.
"""

import re
from pathlib import Path
from symtable import symtable
from typing import Any

import nbformat
from papermill.translators import PythonTranslator
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from elspkit.base.errors import ElspError

INJECTED = "injected-parameters"  # papermill's tag


def read_yaml(path: Path) -> Any:
    """Read YAML 1.2, with DVC's own parser: 1e-4 is a number, `no` is text and 010 is ten."""
    try:
        return YAML(typ="safe").load(path.read_text(encoding="utf-8")) or {}
    except (OSError, ValueError, YAMLError) as error:
        raise ElspError(f"{path.name} cannot be read: {error}") from None


def section_of(notebook: Path, root: Path) -> dict[str, Any]:
    """The notebook's parameters in params.yaml."""
    sections = read_yaml(root / "params.yaml")
    values = (sections.get(notebook.stem) or {}) if isinstance(sections, dict) else None
    if not isinstance(values, dict):
        raise ElspError(f"params.yaml: the section {notebook.stem} must be lines of `name: value`")
    return values


def with_parameters(notebook: Path, values: dict[str, Any], output: Path) -> Any:
    """The notebook, with a cell that sets its parameters after the one tagged `parameters`."""
    content = _read(notebook)
    cells = [cell for cell in content.cells if INJECTED not in cell.metadata.get("tags", ())]
    tagged = [i for i, cell in enumerate(cells) if "parameters" in cell.metadata.get("tags", ())]
    known = _assigned(cells[tagged[0]].source, notebook) - {"output"} if tagged else set()
    if unknown := set(map(str, values)) - known:
        raise ElspError(
            f"params.yaml: {notebook.stem} has no parameter {min(unknown)!r}: "
            + (f"choose from {', '.join(sorted(known))}" if known else "it takes none")
        )
    source = _KeepingKeys.codify(values | {"output": str(output)})
    cell = nbformat.v4.new_code_cell(source, metadata={"tags": [INJECTED]})
    cells.insert(tagged[0] + 1 if tagged else 0, cell)
    content.cells = cells
    return content


def _read(notebook: Path) -> Any:
    if not notebook.is_file():
        raise ElspError(f"there is no notebook {notebook}")
    try:
        return nbformat.v4.upgrade(nbformat.read(notebook, as_version=4))
    except (OSError, ValueError, nbformat.ValidationError) as error:
        raise ElspError(f"{notebook} cannot be read: {str(error).splitlines()[0]}") from None


def _assigned(source: str, notebook: Path) -> set[str]:
    """The names that a cell assigns to."""
    without_magics = re.sub(r"(?m)^[%!].*", "", source)
    try:
        names = symtable(without_magics, "the cell", "exec").get_symbols()
    except SyntaxError as error:
        raise ElspError(f"{notebook}: its parameters cell is not Python: {error}") from None
    return {name.get_name() for name in names if name.is_assigned()}


class _KeepingKeys(PythonTranslator):  # type: ignore[misc]
    @classmethod
    def translate_dict(cls, val: dict[Any, Any]) -> str:
        pairs = (f"{cls.translate(key)}: {cls.translate(each)}" for key, each in val.items())
        return f"{{{', '.join(pairs)}}}"
