import re

import pytest

from elspkit.replication.display import as_printed, claims_html, table_html
from elspkit.replication.ledger import Entry

ENTRIES = [
    Entry("paper", "table_1", row, "cost", "7", "7", "reproduced", note, "model")
    for row, note in [("x", "On all. | On x."), ("y", "On all."), ("z", "On z. | On all.")]
]


def lines(html, tag):
    found = re.findall(f"<{tag}\\b.*?</{tag}>", html)
    return [" ".join(re.sub("<.*?>|&nbsp;", " ", each).split()) for each in found]


def test_a_letter_leads_from_a_cell_to_its_note_unless_all_cells_share_it():
    html = table_html("Table 1", "item", ENTRIES)
    assert lines(html, "tr")[1:] == ["x a 7 7", "y 7 7", "z b 7 7"]
    assert lines(html, "p")[1:] == ["On all.", "a On x.", "b On z."]


def test_claims_have_the_same_letters():
    assert [row.split(" 7")[0] for row in lines(claims_html(ENTRIES), "tr")[1:]] == [
        "x a",
        "y",
        "z b",
    ]


@pytest.mark.parametrize(
    ("published", "computed", "shown"),
    [
        ("0.5", "0.05", "0.050"),
        ("8.77", "8.7753", "8.775"),
        ("3.82", "3.815", "3.815"),
        ("366", "365.46", "365.5"),
        ("400", "400.0", "400"),
        ("0.68", "0.0", "0.00"),
        ("yes", "no", "no"),
    ],
)
def test_our_value_keeps_enough_digits_to_show_a_difference(published, computed, shown):
    assert as_printed(ENTRIES[0]._replace(published=published, computed=computed)) == shown
