"""The site's articles lead with their findings, and a verdict leads to its values."""

import re

import nbformat
import pandas as pd

from elspkit.replication.display import claims_html
from elspkit.replication.ledger import Entry
from elspkit.replication.published import papers
from elspkit.replication.report import read_ledger
from tests.helpers import ROOT
from website import articles, comparisons


def notebook_with(*outputs):
    shown = [nbformat.v4.new_output("display_data", data) for data in outputs]
    cells = [nbformat.v4.new_markdown_cell("# Why?\nBecause."), nbformat.v4.new_code_cell()]
    cells[1].outputs = shown
    return nbformat.v4.new_notebook(cells=cells)


def test_findings_move_from_the_foot_of_an_article_to_its_head():
    notebook = notebook_with({"text/markdown": "Other words."}, {"text/markdown": "It pays."})
    articles.lead_with(notebook, "It pays.")
    assert notebook.cells[0].source.startswith("# Why?") and "It pays." in notebook.cells[0].source
    assert str(notebook).count("It pays.") == str(notebook).count("Other words.") == 1


def test_a_note_is_given_once_and_then_linked():
    entry = Entry("paper", "text", "x", "value", "7", "7", "reproduced", "A slip.", "model")
    notebook = notebook_with(*[{"text/html": claims_html([entry])}] * 3)
    articles.give_notes_once(notebook)
    assert (str(notebook).count("A slip."), str(notebook).count('href="#note-1"')) == (1, 2)


def test_each_tables_verdict_links_to_its_values_and_their_csv(tmp_path):
    page = comparisons.with_verdict_links((ROOT / "docs/replication.md").read_text("utf-8"))
    for paper in papers(ROOT):
        comparisons.comparison_page(paper, read_ledger(ROOT), tmp_path)
        for name in (name for name in paper.exhibits if not name.startswith("figure")):
            link = comparisons.csv_link(paper.key, name)
            assert f'href="../{link}"' in page
            assert {"published", "computed"} < set(pd.read_csv(tmp_path / link))


def test_a_page_shows_finished_sentences_and_not_their_templates():
    sources = [
        'say(f"{x}")',
        'x = 1\nprose = f"{x}"\nexhibits.findings("a", prose)',
        "if x:\n    say(x)",
    ]
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    for cell in cells:
        articles.hide_templates(cell)
    assert [cell.source for cell in cells[:2]] == ["", "x = 1"]
    assert [cell.metadata.get("tags") for cell in cells] == [["remove-input"], None, ["hide-input"]]


def test_every_file_that_a_note_cites_exists_and_is_linked():
    notes = " ".join(note.text for paper in papers(ROOT) for note in paper.notes)
    links = re.findall(r'href="\.\./([^"]+)"', articles.with_file_links(notes))
    assert len(links) == notes.count(".csv") > 0
    assert all((ROOT / link).is_file() for link in links)


def test_no_false_digit_is_shown():
    entry = Entry("paper", "text", "x", "value", "57157.69", "57157.7", "reproduced", "", "model")
    assert ">57157.7<" in claims_html([entry])
