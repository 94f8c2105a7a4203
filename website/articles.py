"""An executed notebook as a page that opens with its findings, and gives each note once."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from elspkit.replication.ledger import FIGURE_NOTE
from elspkit.replication.published import Paper
from elspkit.replication.report import CITED_FILE
from teaching.reading import without_templates

_FOOTNOTE = re.compile(r'(<p style="font-size:90%[^>]*)>(<sup.*?</sup>&nbsp;)?(.*?)</p>')


def paper_findings(paper: Paper) -> str:
    return f"{paper.finding} [Each published value, beside ours](../comparisons/{paper.key}.md)."


def saved_findings(root: Path, key: str) -> str:
    """What an experiment gave to `Exhibits.findings`."""
    return (root / "results" / key / "findings.md").read_text(encoding="utf-8").strip()


def lead_with(notebook: NotebookNode, findings: str) -> None:
    """Put the findings below the title, and take them from where the notebook computed them."""
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [each for each in cell.outputs if _text(each, "markdown") != findings]
    title, _, rest = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = rest
    box = f"````{{admonition}} Findings\n:class: tip\n\n{findings}\n````"
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell(f"{title}\n\n{box}"))


def hide_templates(cell: NotebookNode) -> None:
    """Show the finished sentences alone. A template within other code folds the whole cell."""
    cell.source = without_templates(cell.source).strip()
    if not cell.source:
        cell.metadata.tags = ["remove-input"]
    elif re.search(r"\bsay\(", cell.source):
        cell.metadata.tags = ["hide-input"]


def with_file_links(html: str) -> str:
    """For a page in a folder of the site, whose notes cite files of results."""
    return CITED_FILE.sub(r'<a href="../\g<0>" download>\1</a>', html)


def give_notes_once(notebook: NotebookNode) -> None:
    """A note that returns becomes a link to its first place."""
    numbers: dict[str, int] = {}

    def once(found: re.Match[str]) -> str:
        opening, letter, note = found[1], found[2] or "", found[3]
        if note in numbers:
            return f'{opening}>{letter}<a href="#note-{numbers[note]}">Note {numbers[note]}</a></p>'
        number = numbers[note] = len(numbers) + 1
        return f'{opening} id="note-{number}">{letter}<b>Note {number}.</b> {note}</p>'

    has_figure_note = False
    for output in (each for cell in notebook.cells for each in cell.get("outputs", ())):
        if html := _text(output, "html"):
            output.data["text/html"] = with_file_links(_FOOTNOTE.sub(once, html))
        elif FIGURE_NOTE in (text := _text(output, "markdown")):
            note = "" if has_figure_note else f"{FIGURE_NOTE} So are the figures below."
            output.data["text/markdown"], has_figure_note = text.replace(FIGURE_NOTE, note), True


def _text(output: NotebookNode, kind: str) -> str:
    return str(output.get("data", {}).get(f"text/{kind}", ""))
