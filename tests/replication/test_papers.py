"""Run each paper's notebook on today's code, and hold it to the committed verdicts."""

import json

import nbformat
import pytest

from elspkit.pipeline.notebook import run_notebook
from elspkit.replication.ledger import MATCHES, UNEXPLAINED, build_ledger, exhibit_path
from elspkit.replication.published import papers
from elspkit.replication.report import read_ledger
from tests.helpers import ROOT


@pytest.mark.parametrize("paper", papers(ROOT), ids=lambda paper: paper.key)
def test_every_verdict_still_holds(paper, tmp_path):
    run_notebook(ROOT / f"notebooks/papers/{paper.key}.ipynb", ROOT, tmp_path)
    ledger = build_ledger([paper], tmp_path)
    assert ledger[ledger["note"] == UNEXPLAINED].to_dict("records") == []

    committed = read_ledger(ROOT).query("paper == @paper.key")
    columns = ["exhibit", "row", "column", "published", "verdict", "evidence"]
    assert ledger[columns].to_dict("records") == committed[columns].to_dict("records")

    metrics = json.loads((tmp_path / f"metrics/{paper.key}.json").read_text())
    matching = committed[committed["verdict"].isin(MATCHES)]
    for evidence in ("model", "fitted"):
        assert metrics.get(f"{evidence}_matches", 0) == (matching["evidence"] == evidence).sum()

    assert paper.authors and paper.question and paper.finding and paper.picture_alt
    assert (tmp_path / exhibit_path(paper.key, paper.picture)).suffix == ".png"
    assert (tmp_path / exhibit_path(paper.key, paper.picture)).exists()

    cells = ledger[["exhibit", "row", "column"]].to_numpy()
    assert [note for note in paper.notes if not any(note.covers(*cell) for cell in cells)] == []


@pytest.mark.parametrize("paper", papers(ROOT), ids=lambda paper: paper.key)
def test_every_figure_has_alt_text(paper):
    cells = nbformat.read(ROOT / f"notebooks/papers/{paper.key}.ipynb", as_version=4).cells
    drawing = [cell for cell in cells if "exhibits.figure(" in cell.source]
    assert drawing and all(cell.metadata.mystnb.image.alt for cell in drawing)
