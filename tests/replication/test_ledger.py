import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from elspkit.pipeline.freshness import differences
from elspkit.replication import Exhibits
from elspkit.replication.ledger import UNEXPLAINED, agrees, build_ledger, compare
from elspkit.replication.published import Note, Paper
from elspkit.replication.report import readme_summary, replication_page, scorecard


@pytest.mark.parametrize(
    ("published", "computed", "expected"),
    [
        ("366", "365.6", True),
        ("366", "365.4", False),
        ("5", "4.325", False),
        ("8.40", "8.42", False),
        ("8.4", "8.42", True),
        ("-19.3", "-19.13", False),
        ("0.0007", "7.5e-04", True),
        ("2", "1", False),
        ("yes", "no", False),
        ("1 2", "1 2", True),
        ("5", "inf", False),
        ("NAN", "NAN", True),
        ("5", "", False),
    ],
)
def test_agreement(published, computed, expected):
    assert agrees(published, computed) is expected


@pytest.mark.parametrize(
    ("published", "note", "expected"),
    [
        ("10", None, ("reproduced", "")),
        ("20", None, ("differs", UNEXPLAINED)),
        ("", None, ("unreadable", "")),
        ("20", {"kind": "differs"}, ("differs", "why")),
        ("10", {"kind": "differs"}, ("reproduced", "")),
        ("10", {"kind": "chance"}, ("differs", "why")),
        ("20", {"kind": "chance"}, ("differs", UNEXPLAINED)),
        ("20", {"kind": "fitted"}, ("differs", UNEXPLAINED)),
        ("10", {"kind": "input"}, ("input", "why")),
        ("20", {"kind": "input"}, ("differs", UNEXPLAINED)),
        ("20", {"kind": "erratum", "corrected": "10"}, ("reproduced-after-erratum", "why")),
        ("10", {"kind": "erratum", "corrected": "20"}, ("differs", UNEXPLAINED)),
        ("20", {"kind": "differs", "rows": ["other"]}, ("differs", UNEXPLAINED)),
    ],
)
def test_verdicts_on_a_computed_ten(published, note, expected):
    notes = (Note(exhibit="table_1", text="why", **note),) if note else ()
    paper, cell = Paper(Path("key"), "", {}, notes), ("row", "total")
    (entry,) = compare(paper, "table_1", {cell: "10.2"}, {cell: published})
    assert (entry.verdict, entry.note) == expected


@pytest.mark.parametrize(
    ("fresh", "stale"),
    [
        ("a,1.00001\n", False),
        ("a,1.001\n", True),
        ("b,1.0\n", True),
        ("a,1.0\nb,2\n", True),
        ("", True),
        (None, True),
    ],
)
def test_stale_results_are_found_by_number_and_not_by_byte(tmp_path, fresh, stale):
    for name, text in (("old", "a,1.0\n"), ("new", fresh)):
        (tmp_path / name / "results").mkdir(parents=True)
        if text is not None:
            (tmp_path / name / "results/table_1.csv").write_text(text)
    assert bool(list(differences(tmp_path / "old", tmp_path / "new"))) is stale


@pytest.mark.parametrize(
    ("published", "note", "expected"),
    [
        ("8", None, ("close", "")),
        ("10", None, ("close", "")),
        ("12.01", None, ("differs", UNEXPLAINED)),
        ("", None, ("unreadable", "")),
        ("13", {"kind": "differs"}, ("differs", "why")),
        ("110", {"kind": "erratum", "corrected": "11.0"}, ("close", "why")),
    ],
)
def test_verdicts_on_a_simulated_ten(published, note, expected):
    notes = (Note(exhibit="table_1", text="why", **note),) if note else ()
    paper, cell = Paper(Path("key"), "", {}, notes), ("row", "total")
    (entry,) = compare(paper, "table_1", {cell: "10.0"}, {cell: published}, {cell: "8.0 12.0"})
    assert (entry.verdict, entry.note) == expected


def test_the_central_95_per_cent_reaches_the_ledger(tmp_path, monkeypatch):
    folder = tmp_path / "data/published/key"
    folder.mkdir(parents=True)
    (folder / "paper.toml").write_text('citation = ""\n[exhibits]\ntable_1 = ""\ntext = ""')
    (folder / "table_1.csv").write_text("case,total,size\n1,975,3\n2,976,3\n")
    (folder / "text.csv").write_text("claim,value\ninside,25\noutside,24\nexact,3\n")
    monkeypatch.chdir(tmp_path)
    exhibits, each = Exhibits("key", str(tmp_path)), list(range(1001))
    every = pd.DataFrame({"total": each * 2}, index=[1] * 1001 + [2] * 1001)
    exhibits.table("table_1", every.groupby(level=0).mean().assign(size=3), replications=every)
    exhibits.claims({"inside": 500.0}, replications={"inside": each})
    exhibits.claims({"outside": 500.0, "exact": 3}, replications={"outside": each})
    assert build_ledger([Paper.read(folder)], tmp_path)["verdict"].tolist() == [
        *("close", "reproduced", "differs", "reproduced"),
        *("close", "differs", "reproduced"),
    ]


def entry_with(published, notes, spread=None):
    notes = tuple(Note(exhibit="table_1", text="why", **note) for note in notes)
    cell = ("row", "total")
    paper = Paper(Path("key"), "", {}, notes)
    return compare(paper, "table_1", {cell: "10.0"}, {cell: published}, {cell: spread})[0]


@pytest.mark.parametrize(
    ("published", "kinds", "evidence"),
    [
        ("10", [], "model"),
        ("20", ["differs"], "model"),
        ("10", ["erratum", "remark"], "model"),
        ("10", ["fitted"], "fitted"),
        ("10", ["fitted", "repeat"], "repeat"),
        ("10", ["arithmetic"], "arithmetic"),
        ("yes", [], "claim"),
        ("yes", ["fitted"], "fitted"),
        ("yes", ["arithmetic"], "claim"),
        ("10", ["unavailable"], "unavailable"),
        ("10", ["input"], ""),
        ("", ["fitted"], ""),
    ],
)
def test_a_cell_gets_the_weakest_evidence_that_applies(published, kinds, evidence):
    assert entry_with(published, [{"kind": kind} for kind in kinds]).evidence == evidence


@pytest.mark.parametrize(("spread", "verdict"), [("1 24", "differs"), ("3 9", "close")])
def test_a_band_over_most_possible_values_makes_nothing_close(spread, verdict):
    assert entry_with("5", [{"kind": "remark", "possible": (0, 24)}], spread).verdict == verdict


def test_the_page_counts_fitted_matches_apart_and_shows_the_remarks():
    notes = (
        Note("table_1", "fitted", "Chosen here.", rows=("b", "c")),
        Note("table_1", "remark", "Worth knowing."),
        Note("table_1", "differs", "A reason."),
    )
    paper = Paper(Path("key"), "A citation.", {"table_1": "Costs"}, notes, "It holds.", "figure_1")
    paper = replace(paper, picture_alt="Two lines cross.", terms="A strip is a band.")
    ours = {(row, "cost"): "1.0" for row in "abcd"}
    printed = {("a", "cost"): "1", ("b", "cost"): "1", ("c", "cost"): "2"}
    ledger = pd.DataFrame(compare(paper, "table_1", ours, printed))
    assert scorecard(ledger).loc["key"].tolist() == ["1 of 1", "1 of 2", "–", "–", "–", "–"]
    page = replication_page([paper], ledger)
    for text in ("It holds.", "key/figure_1.png", "Chosen here.", "Worth knowing.", "A reason."):
        assert page.count(text) == 1
    assert "![Two lines cross.](" in page and "A strip is a band." in page


def test_the_page_compares_with_the_corrected_value():
    notes = (
        Note("table_1", "erratum", "A slip.", columns=("cost",), corrected="2.5"),
        Note("table_1", "differs", "A reason."),
    )
    paper = Paper(Path("key"), "", {"table_1": "Costs"}, notes)
    ours = {("a", "cost"): "2.6", ("a", "size"): "4.0"}
    published = {("a", "cost"): "9.9", ("a", "size"): "5"}
    page = replication_page([paper], pd.DataFrame(compare(paper, "table_1", ours, published)))
    assert "row a, cost: 2.5 (corrected) → 2.6; size: 5 → 4 |" in page


@pytest.mark.parametrize(
    ("keys", "row", "heading"),
    [
        (
            'authors = "Ng & Öz (1999)"\nquestion = "Why?"\nfinding = "It holds."',
            "| [Ng & Öz (1999)](docs/replication.md#ng--öz-1999-my_key) | Why? | It holds. |",
            "## Ng & Öz (1999): `my_key`",
        ),
        ("", "| [my_key](docs/replication.md#my_key) |  |  |", "## my_key"),
    ],
    ids=["every key", "a citation alone"],
)
def test_the_readme_links_each_source_to_its_section(tmp_path, keys, row, heading):
    folder = tmp_path / "my_key"
    folder.mkdir()
    note = '[[notes]]\nexhibit = "*"\nrows = ["b"]\nkind = "unavailable"\ntext = "No model."'
    toml = f'citation = "c"\n{keys}\n[exhibits]\ntable_1 = "Costs"\n{note}'
    (folder / "paper.toml").write_text(toml, encoding="utf-8")
    paper, published = Paper.read(folder), {("a", "cost"): "1", ("b", "cost"): "2"}
    ledger = pd.DataFrame(compare(paper, "table_1", {("a", "cost"): "1.0"}, published))
    *table, _, totals = readme_summary([paper], ledger).splitlines()
    assert table[2:] == [row]
    assert re.findall(r"\d+ of \d+", totals) == ["1 of 1", "0 of 1"]
    assert heading in replication_page([paper], ledger).splitlines()
