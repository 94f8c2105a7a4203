"""The ledger as pages for a reader: docs/replication.md, and the README's scorecard."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from elspkit.files.writing import write_text
from elspkit.replication.display import as_printed
from elspkit.replication.exhibits import exhibit_label
from elspkit.replication.ledger import VERDICTS, Entry, build_ledger, exhibit_path
from elspkit.replication.published import Paper, papers

LEDGER, REPORT = Path("results/ledger.csv"), Path("docs/replication.md")
_SCORECARD = re.compile(r"(?<=<!-- scorecard -->\n).*?(?=<!-- /scorecard -->)", re.DOTALL)
_MOST_CELLS_LISTED = 8


def write_reports(root: Path) -> None:
    """Build the ledger from the saved exhibits, and write it with its pages."""
    sources = papers(root)
    ledger = build_ledger(sources, root)
    write_text(root / LEDGER, ledger.to_csv(index=False, lineterminator="\n"))
    write_text(root / REPORT, replication_page(sources, ledger))
    readme = root / "README.md"
    if readme.exists():
        text = readme.read_text(encoding="utf-8")
        write_text(readme, _SCORECARD.sub(lambda _: _scorecard_table(ledger), text))


def read_ledger(root: Path) -> pd.DataFrame:
    return pd.read_csv(root / LEDGER, dtype=str, keep_default_na=False)


def scorecard(ledger: pd.DataFrame) -> pd.DataFrame:
    """How many cells of each paper got each verdict."""
    counts = pd.crosstab(ledger["paper"], ledger["verdict"])
    return counts.reindex(columns=list(VERDICTS), fill_value=0)


def replication_page(sources: list[Paper], ledger: pd.DataFrame) -> str:
    blocks = [
        "# What reproduces",
        f"`make reproduce` generates this page from [the ledger](../{LEDGER.as_posix()}), which "
        "has a line for every cell of a table, every figure, and every number or claim of the "
        "prose that we check.",
        _scorecard_table(ledger),
        _table(("verdict", "meaning"), ((f"`{name}`", text) for name, text in VERDICTS.items())),
        "Counts, such as frequencies, and yes-or-no claims must match exactly. Our copies of the "
        "papers are extracted text, with no images and some tables damaged. A slip is called an "
        "erratum only where the paper's own results show it.",
    ]
    for paper in sources:
        blocks += _paper_section(paper, ledger[ledger["paper"] == paper.key])
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def _paper_section(paper: Paper, ledger: pd.DataFrame) -> list[str]:
    exhibits = []
    for name, title in paper.exhibits.items():
        counts = ledger.loc[ledger["exhibit"] == name, "verdict"].value_counts()
        link = f"[{exhibit_label(name)}](../{exhibit_path(paper.key, name).as_posix()})"
        verdicts = ", ".join(f"{counts[name]} {name}" for name in VERDICTS if name in counts)
        exhibits.append((link, title, verdicts))
    blocks = [f"## {paper.key}", paper.citation, _table(("exhibit", "shows", "verdicts"), exhibits)]
    errata = [note for note in paper.notes if note.kind == "erratum"]
    if errata:
        listed = (f"- **{exhibit_label(note.exhibit)}.** {note.text}" for note in errata)
        blocks += ["### Errata", "\n".join(listed)]
    differing = ledger[ledger["verdict"] == "differs"].groupby(["exhibit", "note"], sort=False)
    if differing.ngroups:
        rows = ((exhibit_label(name), _cells(group), why) for (name, why), group in differing)
        blocks += ["### What differs", _table(("exhibit", "printed → ours", "why"), rows)]
    return blocks


def _cells(group: pd.DataFrame) -> str:
    if len(group) > _MOST_CELLS_LISTED:
        return f"{len(group)} cells: see the ledger"
    described = []
    for entry in map(Entry._make, group.itertuples(index=False)):
        place = entry.row if entry.exhibit == "text" else f"row {entry.row}, {entry.column}"
        described.append(f"{place}: {entry.published} → {as_printed(entry) or 'not computed'}")
    return "<br>".join(described)


def _scorecard_table(ledger: pd.DataFrame) -> str:
    return _table(("paper", *VERDICTS), scorecard(ledger).itertuples())


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |\n" for line in lines
    )
