"""What a notebook saves for DVC and for a manuscript, in the pipeline and under plain papermill."""

import json
import subprocess
import sys

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

from elspkit import ElspError
from elspkit.pipeline.freshness import keep_same_pictures
from elspkit.replication import Exhibits
from tests.helpers import ROOT

NOTEBOOKS = sorted(ROOT.glob("notebooks/papers/*.ipynb"))
NOTEBOOKS += sorted(ROOT.glob("notebooks/experiments/*.ipynb"))


@pytest.fixture(autouse=True)
def in_the_compendium(monkeypatch):
    monkeypatch.chdir(ROOT)


def test_metrics_add_up_and_keep_six_digits(tmp_path):
    exhibits = Exhibits("mine", str(tmp_path))
    exhibits.metrics(cost_per_day=np.float64(100 / 3), runs=1)
    exhibits.metrics(runs=np.int64(40), saving=np.nan)
    text = (tmp_path / "metrics/mine.json").read_text()
    assert repr(json.loads(text)) == "{'cost_per_day': 33.3333, 'runs': 40, 'saving': None}"


@pytest.mark.parametrize("value", [np.inf, "3", None, True, [1.0]])
def test_a_metric_is_a_finite_number(tmp_path, value):
    with pytest.raises(ElspError, match="the metric cost must be a finite number"):
        Exhibits("mine", str(tmp_path)).metrics(runs=1, cost=value)
    assert list(tmp_path.iterdir()) == []


def test_a_notebook_without_metrics_still_saves_the_file_that_its_stage_promises(tmp_path):
    Exhibits("mine", str(tmp_path)).table("sizes", pd.DataFrame({"size": [1]}))
    assert json.loads((tmp_path / "metrics/mine.json").read_text()) == {}


@pytest.mark.parametrize(
    ("key", "name", "given", "caption"),
    [
        ("review", "table_3_1", "", "Bomberger's problem"),
        ("mine", "lot_sizes", "", "Lot sizes"),
        ("mine", "lot_sizes", "Lots at 88% & above", r"Lots at 88\% \& above"),
    ],
)
def test_a_latex_table_is_escaped_and_has_a_caption_and_a_label(
    tmp_path, key, name, given, caption
):
    frame = pd.DataFrame({"total": [1.5]}, ["f_A & 5%"])
    Exhibits(key, str(tmp_path)).table(name, frame, caption=given)
    latex = (tmp_path / f"build/export/{key}/{name}.tex").read_text()
    assert rf"\caption{{{caption}}}\label{{tab:{key}:{name}}}" in latex
    assert r"f\_A \& 5\% & 1.5 \\" in latex


def draw(folder, *, level=0.5, height=0.8, title="cost 31.3", colour="C0"):
    figure, ax = plt.subplots(figsize=(8, 4), dpi=130)
    ax.plot([0.5, 0.55], [0.7, height], color=colour)
    ax.plot([0.1, 0.3], [level, level], "k", linewidth=0.5)
    ax.set(xlim=(0, 1), ylim=(0, 1), title=title)
    Exhibits("mine", str(folder)).figure("figure_1", figure)
    return folder / "figures/mine/figure_1.png"


def test_a_pdf_embeds_truetype_fonts(tmp_path):
    draw(tmp_path)
    content = (tmp_path / "build/export/mine/figure_1.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        ({"height": 0.80005}, True),
        ({"level": 0.5025}, True),  # one pixel, as when a tie is rounded the other way
        ({"level": 0.51}, False),
        ({"title": "cost 31.8"}, False),
        ({"colour": "C1"}, False),
    ],
)
def test_a_committed_picture_stays_if_the_new_one_differs_only_by_rounding(tmp_path, change, kept):
    old, new = draw(tmp_path / "old"), draw(tmp_path / "new", **change)
    drawn = new.read_bytes()
    assert drawn != old.read_bytes()
    keep_same_pictures(tmp_path / "old", tmp_path / "new")
    assert new.read_bytes() == (old.read_bytes() if kept else drawn)
    pdfs = {path.read_bytes() for path in tmp_path.glob("*/build/export/mine/figure_1.pdf")}
    assert len(pdfs) == (1 if kept else 2)


def test_an_unchanged_picture_does_not_keep_the_pdf_of_another_run(tmp_path):
    draw(tmp_path / "old")
    draw(tmp_path / "new")
    old, new = (tmp_path / each / "build/export/mine/figure_1.pdf" for each in ("old", "new"))
    drawn = new.read_bytes()
    old.write_bytes(b"another experiment's")
    keep_same_pictures(tmp_path / "old", tmp_path / "new")
    assert new.read_bytes() == drawn


def test_a_damaged_picture_is_replaced(tmp_path):
    old, new = draw(tmp_path / "old"), draw(tmp_path / "new")
    drawn = new.read_bytes()
    old.write_bytes(drawn[:100])
    keep_same_pictures(tmp_path / "old", tmp_path / "new")
    assert new.read_bytes() == drawn


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_finds_its_helpers_from_the_root(path):
    """As in a plain kernel, only the working folder is added to Python's path."""
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    subprocess.run([sys.executable, "-c", "\n".join(cells[:2])], check=True)


@pytest.mark.parametrize("folder", [".", "notebooks/papers"])
def test_plain_papermill_saves_what_the_pipeline_saves(tmp_path, folder):
    notebook = (ROOT / "notebooks/papers/facility_cost.ipynb").relative_to(ROOT / folder)
    arguments = [notebook, tmp_path / "out.ipynb", "-p", "output", tmp_path]
    subprocess.run([sys.executable, "-m", "papermill", *arguments], cwd=folder, check=True)
    for name in ("results/facility_cost/text.csv", "metrics/facility_cost.json"):
        assert (tmp_path / name).read_text() == (ROOT / name).read_text()
