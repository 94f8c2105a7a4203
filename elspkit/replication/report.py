"""The ledger as pages for a reader: docs/replication.md, and the README's scorecard."""

import fnmatch
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from elspkit.base.writing import write_text
from elspkit.replication.display import as_printed
from elspkit.replication.exhibits import exhibit_label
from elspkit.replication.ledger import (
    BETWEEN_NOTES,
    EVIDENCE,
    MATCHES,
    VERDICTS,
    Entry,
    build_ledger,
    exhibit_path,
)
from elspkit.replication.published import Note, Paper, correction, papers

LEDGER, REPORT = Path("results/ledger.csv"), Path("docs/replication.md")
_SCORECARD = re.compile(r"(?<=<!-- scorecard -->\n).*?(?=<!-- /scorecard -->)", re.DOTALL)
CITED_FILE = re.compile(r"results/\w+/(\w+\.csv)")  # in a note
_MOST_CELLS_LISTED = 8
# The lists of a paper's section, and the kinds of note in each.
_LISTS = {
    "Errata": ("erratum",),
    "Remarks": ("remark",),
    "Where we calibrated, or lack the model": ("fitted", "unavailable"),
}
# The headline's sentence for each kind of evidence that it counts.
_TOTALS = {
    "model": "Where we recompute a source's own model, **{}** published values match.",
    "fitted": "Where we calibrated a model to them, **{}** match, which is no independent test.",
    "unavailable": "Where we lack the source's model, **{}** match.",
}


def write_reports(root: Path) -> None:
    """Build the ledger from the saved exhibits, and write it with its pages."""
    sources = papers(root)
    ledger = build_ledger(sources, root)
    write_text(root / LEDGER, ledger.to_csv(index=False, lineterminator="\n"))
    write_text(root / REPORT, replication_page(sources, ledger))
    readme = root / "README.md"
    if readme.exists():
        text = readme.read_text(encoding="utf-8")
        summary = readme_summary(sources, ledger)
        write_text(readme, _SCORECARD.sub(lambda _: summary, text))


def read_ledger(root: Path) -> pd.DataFrame:
    return pd.read_csv(root / LEDGER, dtype=str, keep_default_na=False)


def scorecard(ledger: pd.DataFrame) -> pd.DataFrame:
    """For each paper and kind of evidence, how many of the compared cells match."""
    compared = ledger[ledger["evidence"] != ""]
    matching = compared[compared["verdict"].isin(MATCHES)]

    def counts(cells: pd.DataFrame) -> pd.DataFrame:
        table = pd.crosstab(cells["paper"], cells["evidence"])
        table = table.reindex(index=ledger["paper"].unique(), columns=list(EVIDENCE), fill_value=0)
        table.loc["all"] = table.sum()
        return table

    matches, totals = counts(matching), counts(compared)
    return (matches.astype(str) + " of " + totals.astype(str)).where(totals > 0, "–")


def readme_summary(sources: list[Paper], ledger: pd.DataFrame) -> str:
    """Each source's question and our finding, and then the totals."""
    rows = (
        (f"[{paper.authors or paper.key}]({_section_link(paper)})", paper.question, paper.finding)
        for paper in sources
    )
    return _page([_table(("source", "question", "our finding"), rows), _totals(ledger)])


def replication_page(sources: list[Paper], ledger: pd.DataFrame) -> str:
    """The text of docs/replication.md."""
    verdicts = pd.crosstab(ledger["paper"], ledger["verdict"])
    blocks = [
        "# What reproduces",
        _totals(ledger),
        _table(("paper", *EVIDENCE), scorecard(ledger).itertuples()),
        "## How values are judged",
        f"`make reproduce` generates this page from [the ledger](../{LEDGER.as_posix()}), which "
        "has a line for each table cell, figure, and number or claim of the prose that we check. "
        "Its `evidence` says what a match is worth, and its `note` says why.",
        _table(("evidence", "meaning"), ((f"`{name}`", text) for name, text in EVIDENCE.items())),
        "Its `verdict` says whether there is a match. The first three verdicts count as one.",
        _table(("verdict", "meaning"), ((f"`{name}`", text) for name, text in VERDICTS.items())),
        _table(
            ("paper", *VERDICTS),
            verdicts.reindex(columns=list(VERDICTS), fill_value=0).itertuples(),
        ),
        "Counts, such as frequencies, and yes-or-no claims must match exactly. A spread that "
        "covers more than half of a count's possible values makes nothing `close`. Our copies of "
        "the papers are extracted text, with no images and some tables damaged. A slip is called "
        "an erratum only where the paper's own results show it.",
    ]
    for paper in sources:
        blocks += _paper_section(paper, ledger[ledger["paper"] == paper.key])
    return _page(blocks)


def _totals(ledger: pd.DataFrame) -> str:
    """The matches, with recomputed values apart from the others, and what cannot be compared."""
    counts = scorecard(ledger).loc["all"]
    clauses = [text.format(counts[kind]) for kind, text in _TOTALS.items() if counts[kind] != "–"]
    matches = " ".join(clauses) or "No model has been compared with published values."
    cells = ledger[ledger["exhibit"] != "text"]
    unread = (cells["verdict"] == "unreadable").groupby([cells["paper"], cells["exhibit"]]).all()
    return (
        f"{matches} Of the {len(unread)} tables and figures, {unread.sum()} have no readable "
        "values in our copies, and are only recomputed."
    )


def _section_link(paper: Paper) -> str:
    """With the anchor that GitHub and the site both make of the section's heading."""
    anchor = re.sub(r"[^\w\- ]", "", paper.heading.lower()).replace(" ", "-")
    return f"{REPORT.as_posix()}#{anchor}"


def _paper_section(paper: Paper, ledger: pd.DataFrame) -> list[str]:
    exhibits = []
    for name, title in paper.exhibits.items():
        link = f"[{exhibit_label(name)}](../{exhibit_path(paper.key, name).as_posix()})"
        exhibits.append((link, title, verdicts_in_words(ledger[ledger["exhibit"] == name])))
    blocks = [f"## {paper.heading}", paper.citation]
    if paper.finding:
        blocks.append(f"**Finding.** {paper.finding}")
    if paper.picture:
        picture = exhibit_path(paper.key, paper.picture).as_posix()
        blocks.append(f"![{paper.picture_alt or paper.finding}](../{picture})")
    if paper.terms:
        blocks.append(paper.terms)
    blocks.append(_table(("exhibit", "shows", "verdicts"), exhibits))
    for heading, kinds in _LISTS.items():
        if notes := [note for note in paper.notes if note.kind in kinds]:
            blocks += [f"### {heading}", _note_list(paper, notes)]
    differing = ledger[ledger["verdict"] == "differs"]
    if len(differing):
        reasons = differing["note"].map(lambda notes: _reason(paper, notes))
        groups = differing.groupby(reasons, sort=False)
        rows = ((_labels(group["exhibit"]), _cells(paper, group), why) for why, group in groups)
        blocks += ["### What differs", _table(("exhibit", "published → ours", "why"), rows)]
    return blocks


def verdicts_in_words(cells: pd.DataFrame) -> str:
    """The counts of an exhibit's verdicts, and what its matches are evidence of."""
    counts = cells["verdict"].value_counts()
    words = ", ".join(f"{counts[name]} {name}" for name in VERDICTS if name in counts)
    matches = cells.loc[cells["verdict"].isin(MATCHES), "evidence"].value_counts()
    evidence = ", ".join(f"{matches[kind]} {kind}" for kind in EVIDENCE if kind in matches)
    return f"{words} (evidence of the matches: {evidence})" if evidence else words


def _note_list(paper: Paper, notes: list[Note]) -> str:
    """A bullet for each text, with all the exhibits that it concerns."""
    concerned: dict[tuple[str, str], list[str]] = {}
    for note in notes:
        names = fnmatch.filter(paper.exhibits, note.exhibit)
        concerned.setdefault((note.kind, note.text), []).extend(names)
    bullets = []
    for (kind, text), names in concerned.items():
        evidence = f" (`{kind}`)" if kind in EVIDENCE else ""
        linked = CITED_FILE.sub(r"[\1](../\g<0>)", text)
        bullets.append(f"- **{_labels(names)}{evidence}.** {linked}")
    return "\n".join(bullets)


def _reason(paper: Paper, notes: str) -> str:
    """A differing cell's notes, without those that the section has listed already."""
    listed = {note.text for note in paper.notes if note.kind not in ("differs", "chance")}
    return " ".join(text for text in notes.split(BETWEEN_NOTES) if text not in listed)


def _labels(exhibits: Iterable[str]) -> str:
    return ", ".join(map(exhibit_label, dict.fromkeys(exhibits)))


def _cells(paper: Paper, group: pd.DataFrame) -> str:
    """A line for each row of a table, and for each claim."""
    if len(group) > _MOST_CELLS_LISTED:
        return f"{len(group)} cells: see the ledger"
    lines: dict[str, list[str]] = {}
    for entry in map(Entry._make, group.itertuples(index=False)):
        corrected = correction(paper.notes_on(entry.exhibit, entry.row, entry.column))
        published = f"{corrected} (corrected)" if corrected else entry.published
        values = f"{published} → {as_printed(entry) or 'not computed'}"
        if entry.exhibit == "text":
            place = f"{entry.row}:"
        else:
            place, values = f"row {entry.row},", f"{entry.column}: {values}"
        if group["exhibit"].nunique() > 1:
            place = f"{exhibit_label(entry.exhibit)}, {place}"
        lines.setdefault(place, []).append(values)
    return "<br>".join(f"{place} {'; '.join(cells)}" for place, cells in lines.items())


def _page(blocks: Iterable[str]) -> str:
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |\n" for line in lines
    )
