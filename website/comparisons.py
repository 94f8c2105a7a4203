"""A page for each paper with its published values beside ours, and the same as CSV files."""

import re
from pathlib import Path

import pandas as pd

from elspkit.replication.display import claims_html, table_html
from elspkit.replication.exhibits import exhibit_label
from elspkit.replication.ledger import Entry
from elspkit.replication.published import Paper
from website.articles import with_file_links

# A table's line on the page of verdicts: its paper, its name, its title, its verdicts.
_LINE = re.compile(r"(?m)^\| \[[^]]+\]\(\.\./results/(\w+)/(\w+)\.csv\) (\|.*\|) (.+) \|$")


def comparison_page(paper: Paper, ledger: pd.DataFrame, site: Path) -> str:
    """The page, in Markdown. The files that it offers are written below `site`."""
    blocks = [
        "---\norphan: true\n---",
        f"# {paper.authors}: published and computed",
        f"[The article](../notebooks/{paper.key}) explains how each value is computed. A cell "
        "that differs is marked ≠, and one that matches after an erratum †.",
    ]
    for name in (name for name in paper.exhibits if not name.startswith("figure")):
        cells = ledger[(ledger["paper"] == paper.key) & (ledger["exhibit"] == name)]
        (site / "comparisons" / paper.key).mkdir(parents=True, exist_ok=True)
        cells.to_csv(site / csv_link(paper.key, name), index=False, encoding="utf-8-sig")
        entries = list(map(Entry._make, cells.itertuples(index=False)))
        html = (
            claims_html(entries)
            if name == "text"
            else table_html(paper.exhibits[name], "", entries)
        )
        download = f'<p><a href="../{csv_link(paper.key, name)}" download>Both as CSV</a></p>'
        blocks += [
            f"## {exhibit_label(name)}",
            f'<div class="comparison">{with_file_links(html)}{download}</div>',
        ]
    return "\n\n".join(blocks)


def csv_link(key: str, name: str) -> str:
    return f"comparisons/{key}/{name}_published_and_ours.csv"


def verdict_links(key: str, name: str, verdicts: str, up: str = "") -> str:
    """The verdicts as a link to the comparison, and a link to its CSV. `up` leads to the root."""
    return (
        f'<a href="{up}{_section(key, name)}">{verdicts}</a> '
        f'(<a href="{up}{csv_link(key, name)}" download>CSV</a>)'
    )


def with_verdict_links(page: str) -> str:
    """The text of docs/replication.md, in which each table leads to its comparison."""

    def line(found: re.Match[str]) -> str:
        key, name, title, verdicts = found.groups()
        label = f'<a href="../{_section(key, name)}">{exhibit_label(name)}</a>'
        return f"| {label} {title} {verdict_links(key, name, verdicts, '../')} |"

    return _LINE.sub(line, page)


def _section(key: str, name: str) -> str:
    anchor = re.sub(r"\W", "-", exhibit_label(name).lower())
    return f"comparisons/{key}.html#{anchor}"
