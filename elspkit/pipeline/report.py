"""The ledger as pages for a reader: docs/replication.md, and the README's scorecard."""

import fnmatch
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from elspkit.files.writing import write_text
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
from elspkit.replication.published import Note, Paper, papers

LEDGER, REPORT = Path("results/ledger.csv"), Path("docs/replication.md")
_SCORECARD = re.compile(r"(?<=<!-- scorecard -->\n).*?(?=<!-- /scorecard -->)", re.DOTALL)
_MOST_CELLS_LISTED = 8
# The lists of a paper's section, and the kinds of note in each.
_LISTS = {
    "Errata": ("erratum",),
    "Remarks": ("remark",),
    "What is not an independent recomputation": ("fitted", "arithmetic", "claim", "repeat"),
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
        summary = _page(_summary(sources, ledger, to_root=""))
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


def replication_page(sources: list[Paper], ledger: pd.DataFrame) -> str:
    """The text of docs/replication.md."""
    verdicts = pd.crosstab(ledger["paper"], ledger["verdict"])
    blocks = [
        "# What reproduces",
        *_summary(sources, ledger, to_root="../"),
        "## How values are judged",
        f"`make reproduce` generates this page from [the ledger](../{LEDGER.as_posix()}), which "
        "has a line for every cell of a table, every figure, and every number or claim of the "
        "prose that we check. Its `evidence` says what a match is worth.",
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


def _summary(sources: list[Paper], ledger: pd.DataFrame, to_root: str) -> list[str]:
    """The counts, and then a sentence and a picture for each paper."""
    card = scorecard(ledger)
    blocks = [
        f"Where we recompute a paper's model, **{card['model']['all']}** printed values match. "
        f"Where we chose the model or a setting on the print itself, **{card['fitted']['all']}** "
        "do: that explains them, and is no independent test.",
        _table(("paper", *EVIDENCE), card.itertuples()),
    ]
    for paper in sources:
        if paper.finding:
            blocks.append(f"**{paper.key}.** {paper.finding}")
        if paper.picture:
            picture = exhibit_path(paper.key, paper.picture).as_posix()
            blocks.append(f"![The finding on {paper.key}]({to_root}{picture})")
    return blocks


def _paper_section(paper: Paper, ledger: pd.DataFrame) -> list[str]:
    exhibits = []
    for name, title in paper.exhibits.items():
        counts = ledger.loc[ledger["exhibit"] == name, "verdict"].value_counts()
        link = f"[{exhibit_label(name)}](../{exhibit_path(paper.key, name).as_posix()})"
        verdicts = ", ".join(f"{counts[name]} {name}" for name in VERDICTS if name in counts)
        exhibits.append((link, title, verdicts))
    blocks = [f"## {paper.key}", paper.citation, _table(("exhibit", "shows", "verdicts"), exhibits)]
    for heading, kinds in _LISTS.items():
        if notes := [note for note in paper.notes if note.kind in kinds]:
            blocks += [f"### {heading}", _note_list(paper, notes)]
    differing = ledger[ledger["verdict"] == "differs"]
    if len(differing):
        reasons = differing["note"].map(lambda notes: _reason(paper, notes))
        groups = differing.groupby(reasons, sort=False)
        rows = ((_labels(group["exhibit"]), _cells(group), why) for why, group in groups)
        blocks += ["### What differs", _table(("exhibit", "printed → ours", "why"), rows)]
    return blocks


def _note_list(paper: Paper, notes: list[Note]) -> str:
    """A bullet for each text, with all the exhibits that it concerns."""
    concerned: dict[tuple[str, str], list[str]] = {}
    for note in notes:
        names = fnmatch.filter(paper.exhibits, note.exhibit)
        concerned.setdefault((note.kind, note.text), []).extend(names)
    return "\n".join(
        f"- **{_labels(names)}{f' (`{kind}`)' if kind in EVIDENCE else ''}.** {text}"
        for (kind, text), names in concerned.items()
    )


def _reason(paper: Paper, notes: str) -> str:
    """A differing cell's notes, without those that the section has listed already."""
    listed = {note.text for note in paper.notes if note.kind not in ("differs", "chance")}
    return " ".join(text for text in notes.split(BETWEEN_NOTES) if text not in listed)


def _labels(exhibits: Iterable[str]) -> str:
    return ", ".join(map(exhibit_label, dict.fromkeys(exhibits)))


def _cells(group: pd.DataFrame) -> str:
    if len(group) > _MOST_CELLS_LISTED:
        return f"{len(group)} cells: see the ledger"
    described = []
    for entry in map(Entry._make, group.itertuples(index=False)):
        place = entry.row if entry.exhibit == "text" else f"row {entry.row}, {entry.column}"
        if group["exhibit"].nunique() > 1:
            place = f"{exhibit_label(entry.exhibit)}, {place}"
        described.append(f"{place}: {entry.published} → {as_printed(entry) or 'not computed'}")
    return "<br>".join(described)


def _page(blocks: Iterable[str]) -> str:
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |\n" for line in lines
    )
