"""Item names stay text in what a notebook saves and shows."""

import csv

import pandas as pd
import pytest
from markdown_it import MarkdownIt

from elspkit.replication import Exhibits, as_text, prose, say
from elspkit.replication.published import parse_cells

NAMES = ["=1+1", "<img src=x.png>", "![](x.png)", "kit $5_$6", "*a* `b` [c](d)", "-A1", "_spare"]


def test_no_cell_of_a_saved_table_is_a_formula(tmp_path, monkeypatch):
    (tmp_path / "data/published").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame({"@cost": [-1.5e-9, 2.0], "with": ["+B2", (-1, 2)]}, index=["=1+1", "-A1"])
    Exhibits("mine", str(tmp_path)).table("names", table)
    text = (tmp_path / "results/mine/names.csv").read_text()
    assert list(csv.reader(text.splitlines())) == [
        ["", "'@cost", "with"],
        ["'=1+1", "-1.5e-09", "'+B2"],
        ["'-A1", "2.0", "-1 2"],
    ]
    assert parse_cells(text)["=1+1", "with"] == "+B2"


@pytest.fixture
def rendered(monkeypatch):
    shown = []
    monkeypatch.setattr(prose, "show", lambda _, text, plain: shown.append(text))

    def render(text):
        say(text)
        return MarkdownIt().parseInline(shown.pop())[0].children

    return render


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_a_sentence(rendered, name):
    parts = rendered(f"Item {as_text(name)} is **late**.")
    assert (parts[1].type, parts[1].content) == ("code_inline", name)
    kinds = {part.type for part in rendered(f"Item {name} is **late**.")}
    assert "strong_open" in kinds
    assert not kinds & {"html_inline", "image"}
