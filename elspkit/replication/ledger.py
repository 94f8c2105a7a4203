"""Compare computed cells with published ones, and give each a verdict."""

from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from elspkit.base.errors import ElspError
from elspkit.replication.published import Cells, Note, Paper, correction, parse_cells

VERDICTS = {
    "reproduced": "our value rounds to the published digits",
    "reproduced-after-erratum": "the same, after a correction that the note names",
    "close": "the published value, from one run, lies in the central 95% of our replications",
    "differs": "none of these, or a match by chance; the note gives the best explanation found",
    "unreadable": "missing from our copy; computed, with nothing to compare",
    "input": "data that we take from the paper or infer from it; never counted as reproduced",
}
MATCHES = ("reproduced", "reproduced-after-erratum", "close")
EVIDENCE = {
    "model": "we recomputed the paper's model, with nothing calibrated to this value",
    "fitted": "we calibrated a model or test to this value: a match explains it, and is no test",
    "arithmetic": "a constant, or one step of arithmetic on published values",
    "claim": "a statement of the prose, by a test of our own design",
    "repeat": "it restates another cell, and is counted there",
    "unavailable": "we lack the paper's model, and ran another in its place, or none",
}
UNEXPLAINED = "No explanation is recorded: the code or a parameter may have changed."
BETWEEN_NOTES = " | "  # where several notes bear on a cell, with the reason for a mismatch first
SPREAD = "_spread"  # ends the name of the file that holds a simulated table's ranges
FIGURE_NOTE = "Drawn from the caption and the text. Our copy has no image to compare with."


class Entry(NamedTuple):
    """A line of results/ledger.csv."""

    paper: str
    exhibit: str
    row: str
    column: str
    published: str
    computed: str
    verdict: str
    note: str
    evidence: str


def agrees(published: str, computed: str) -> bool:
    """Whether the computed number rounds to the published digits. A tie may round either way.

    Words must be equal, and so must counts: computed numbers that have no decimal point.

    >>> agrees("8.77", "8.774"), agrees("8.77", "8.776"), agrees("2", "1")
    (True, False, False)
    """
    try:
        printed, ours = Decimal(published), Decimal(computed)
    except InvalidOperation:
        return published == computed
    if ours.is_nan() or printed.is_nan():  # A word such as NAN is still a word.
        return published == computed
    if computed.lstrip("-").isdigit() or not (ours.is_finite() and printed.is_finite()):
        return printed == ours
    last_digit = Decimal(1).scaleb(int(printed.as_tuple().exponent))
    return abs(ours - printed) <= last_digit / 2


def within(published: str, spread: str) -> bool:
    """Whether the published number lies between the two ends, which a space separates.

    >>> within("18", "15 18"), within("18.5", "15 18"), within("yes", "0 1")
    (True, False, False)
    """
    try:
        low, high = map(float, spread.split())
        return low <= float(published) <= high
    except ValueError:
        return False


def compare(
    paper: Paper, exhibit: str, computed: Cells, printed: Cells, spreads: Cells | None = None
) -> list[Entry]:
    """An entry for each cell that is computed, published or both.

    A simulated cell has the central 95% of its replications in `spreads`, and is judged by that
    alone: a mean that happens to have the published digits is no better evidence.
    """
    entries = []
    for row, column in {**computed, **printed}:
        notes = paper.notes_on(exhibit, row, column)
        values = printed.get((row, column), ""), computed.get((row, column), "")
        verdict, why = _judge(*values, notes, (spreads or {}).get((row, column)))
        evidence = _evidence(values[0], verdict, notes)
        entries.append(Entry(paper.key, exhibit, row, column, *values, verdict, why, evidence))
    return entries


def build_ledger(papers: list[Paper], output: Path) -> pd.DataFrame:
    """The entries of all exhibits, from the results and figures below `output`."""
    entries = []
    for paper in papers:
        for exhibit in paper.exhibits:
            path = output / exhibit_path(paper.key, exhibit)
            if not path.exists():
                raise ElspError(f"{paper.key} has not produced {exhibit}: there is no {path}")
            if path.suffix == ".png":
                entries.append(
                    Entry(paper.key, exhibit, "", "", "", path.name, "unreadable", FIGURE_NOTE, "")
                )
            else:
                computed = parse_cells(path.read_text(encoding="utf-8"))
                beside = output / exhibit_path(paper.key, exhibit + SPREAD)
                spreads = parse_cells(beside.read_text(encoding="utf-8")) if beside.exists() else {}
                entries += compare(paper, exhibit, computed, paper.printed(exhibit), spreads)
    return pd.DataFrame(entries, columns=Entry._fields)


def exhibit_path(key: str, exhibit: str) -> Path:
    """Where a notebook's exhibit is saved."""
    if exhibit.startswith("figure"):
        return Path("figures", key, f"{exhibit}.png")
    return Path("results", key, f"{exhibit}.csv")


def _judge(published: str, computed: str, notes: list[Note], spread: str | None) -> tuple[str, str]:
    """The verdict, and the text of the notes that bear on it."""
    kinds = {note.kind for note in notes}
    expected = correction(notes) or published
    matches = within(expected, spread) if spread else agrees(expected, computed)
    remarks = [note.text for note in notes if note.kind not in ("differs", "chance")]
    if published and not matches:
        reasons = [note.text for note in notes if note.kind == "differs"]
        return "differs", BETWEEN_NOTES.join(reasons + remarks) if reasons else UNEXPLAINED
    if published and (doubts := _doubts(notes, spread)):
        return "differs", BETWEEN_NOTES.join(doubts + remarks)
    if "input" in kinds:
        verdict = "input"
    elif not published:
        verdict = "unreadable"
    elif spread:
        verdict = "close"
    else:
        verdict = "reproduced-after-erratum" if "erratum" in kinds else "reproduced"
    return verdict, BETWEEN_NOTES.join(remarks)


def _doubts(notes: list[Note], spread: str | None) -> list[str]:
    """The reasons why a match says nothing: it is chance, or it could hardly have failed."""
    doubts = [note.text for note in notes if note.kind == "chance"]
    possible = next((note.possible for note in notes if note.possible), None)
    if spread and possible:
        low, high = map(float, spread.split())
        if high - low > (possible[1] - possible[0]) / 2:
            doubts.append(
                f"Our central 95%, {low:g} to {high:g}, covers more than half of the possible "
                f"values, {possible[0]:g} to {possible[1]:g}. Lying in it is no evidence."
            )
    return doubts


def _evidence(published: str, verdict: str, notes: list[Note]) -> str:
    """What a match in this cell is worth. Empty where nothing is put to the test."""
    if verdict in ("input", "unreadable"):
        return ""
    kinds = {note.kind for note in notes}
    if published in ("yes", "no"):
        kinds.add("claim")
    weakest_first = ("repeat", "fitted", "claim", "arithmetic", "unavailable")
    return next((kind for kind in weakest_first if kind in kinds), "model")
