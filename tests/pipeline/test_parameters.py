import math
from pathlib import Path

import nbformat
import pytest
from dvc.utils.serialize import load_yaml

from elspkit import ElspError
from elspkit.pipeline.parameters import section_of, with_parameters


def received(compendium, cell, section):
    """What the notebook's names hold once the injected cell has run."""
    path = compendium.notebook()
    notebook = nbformat.read(path, 4)
    notebook.cells[0].source = cell
    nbformat.write(notebook, path)
    compendium.write("params.yaml", f"mine:\n  {section}")
    exec(
        with_parameters(path, section_of(path, compendium.root), Path("out")).cells[1].source,
        {},
        values := {},
    )
    return values


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("1e-4", 0.0001), ("1E3", 1000.0), ("010", 10), ("0o10", 8), ("-.inf", -math.inf)],
        *[("no", "no"), ("on", "on"), ("8:30", "8:30"), ("true", True), ("~", None)],
        ("[1e-4, .inf, off]", [0.0001, math.inf, "off"]),
        ("{8: 300, no: [1]}", {8: 300, "no": [1]}),
        (r"""'C:\new "Ø" {x}'""", 'C:\\new "Ø" {x}'),
    ],
)
def test_a_value_arrives_as_yaml_1_2_and_dvc_read_it(compendium, text, value):
    size = received(compendium, "size = 1", f"size: {text}")["size"]
    assert repr(size) == repr(value) == repr(load_yaml("params.yaml")["mine"]["size"])


@pytest.mark.parametrize(
    "cell",
    [
        "size = 1000  # n = years",
        "size = 'a=b # c'",
        "size = dict(\n    a=1,\n)",
        "size: int | None = None",
        "seed, size = 0, 1",
        "seed = 0; size = seed == 0",
        "%matplotlib inline\nsize = 1",
    ],
)
def test_a_parameter_is_found_however_it_is_written(compendium, cell):
    assert received(compendium, cell, "size: 2")["size"] == 2


@pytest.mark.parametrize(
    ("cell", "section", "message"),
    [
        ("options = dict(\nsize=1\n)", "size: 2", "no parameter 'size': choose from options"),
        ("# size = 1", "size: 2", "it takes none"),
        ("size = (", "size: 2", "parameters cell is not Python"),
        ("size = 1", "size: 2\n  size: 3", "duplicate key"),
        ("size = 1", "- size", "name: value"),
    ],
)
def test_what_would_have_no_effect_is_refused(compendium, cell, section, message):
    with pytest.raises(ElspError, match=message):
        received(compendium, cell, section)
