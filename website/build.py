"""Build the static site in build/site/ from the docs and the executed notebooks: `make site`."""

import re
import shutil
import sys
from collections.abc import Iterator
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pandas as pd
from sphinx.cmd.build import build_main

from elspkit.base.layout import EXECUTED
from elspkit.replication.exhibits import exhibit_label
from elspkit.replication.ledger import exhibit_path
from elspkit.replication.published import Paper, papers
from elspkit.replication.report import REPORT, read_ledger, verdicts_in_words
from teaching.notebooks import handout, lesson_sources
from teaching.reading import cells_to_read
from teaching.wheel import build_wheel
from website import articles
from website.api import reference_pages
from website.comparisons import comparison_page, verdict_links, with_verdict_links

ROOT = Path(__file__).resolve().parents[1]
SOURCE, SITE = ROOT / "build/site-source", ROOT / "build/site"


def main() -> int:
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    # The repository's layout is kept, so that the docs' links hold.
    for name in ("docs", "figures", "results"):
        shutil.copytree(ROOT / name, SOURCE / name)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    manual = re.findall(r"(?m)^\| \[[^]]+\]\((docs/\w+)\.md\)", readme)
    wheel = write_downloads()
    sections = {
        "Start": copy_notebooks("."),
        "Results": ["docs/replication", "gallery"],
        "Papers": copy_notebooks("papers"),
        "Experiments": copy_notebooks("experiments"),
        "Course": ["docs/course", *copy_notebooks("course/solutions", wheel=wheel)],
        "Manual": [page for page in manual if page not in ("docs/replication", "docs/course")],
        "Reference": ["api/index"],
    }
    contents = (toctree(pages, f":caption: {title}\n:hidden:") for title, pages in sections.items())
    write("index.md", readme, *contents)
    write_verdicts()
    for name, page in reference_pages().items():
        write(f"api/{name}.rst", page)
    options = ["--quiet", "--fail-on-warning", "--conf-dir", str(ROOT / "website")]
    status = build_main(
        [*options, "--doctree-dir", str(SOURCE / ".doctrees"), str(SOURCE), str(SITE)]
    )
    for name in ("figures", "results"):
        shutil.copytree(ROOT / name, SITE / name)
    faults = list(bad_links())
    print(*faults or [f"Open {(SITE / 'index.html').relative_to(ROOT)}"], sep="\n")
    return status or len(faults) > 0


def bad_links() -> Iterator[str]:
    """Links to what the site lacks, anything loaded from outside, and pictures without alt text."""
    pages = {path: path.read_text(encoding="utf-8") for path in SITE.rglob("*.html")}
    for page, html in pages.items():
        for image in re.findall(r"<img\b[^>]*>", html):
            # Sphinx falls back on the file's name.
            if not re.search(r'alt="(?![^"]*\.png")[^"]+"', image):
                yield f"{page.relative_to(SITE)}: no alt text in {image[:100]}"
        for tag, link in re.findall(r'<(a|img|link|script)\b[^>]*?\b(?:href|src)="([^"]*)"', html):
            url = urlsplit(link)
            if url.scheme == "data" or (tag == "a" and url.netloc):
                continue
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            anchored = not url.fragment or f'id="{url.fragment}"' in pages.get(target, "")
            if url.netloc or not target.exists() or not anchored:
                yield f"{page.relative_to(SITE)}: bad link {link}"


def write(name: str, *blocks: str) -> None:
    (SOURCE / name).parent.mkdir(exist_ok=True)
    (SOURCE / name).write_text("\n\n".join(blocks) + "\n", encoding="utf-8")


def toctree(pages: list[str], options: str) -> str:
    return "\n".join(["```{toctree}", options, "", *pages, "```"])


def write_downloads() -> str:
    """The lessons as students get them, and the wheel that they install. Returns its name."""
    wheel = build_wheel(SITE / "downloads")
    for source in lesson_sources():
        nbformat.write(handout(source), wheel.with_name(source.name))
    return wheel.name


def download_links(name: str, wheel: str) -> str:
    return (
        f'<p class="downloads">To run this lesson, download <a href="../downloads/{name}.ipynb" '
        f'download>the notebook</a>, and put <a href="../downloads/{wheel}" download>the wheel</a> '
        "beside it, in Jupyter or on Colab.</p>"
    )


def copy_notebooks(folder: str, wheel: str | None = None) -> list[str]:
    """A paper folds all its code. A lesson folds its solutions, and offers itself and `wheel`."""
    (SOURCE / "notebooks").mkdir(exist_ok=True)
    names = sorted(path.stem for path in (ROOT / "notebooks" / folder).glob("*.ipynb"))
    for name in names:
        notebook = nbformat.read(ROOT / EXECUTED / f"{name}.ipynb", 4)
        # The injected parameters hold a local path.
        notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
        if wheel:
            notebook.cells = cells_to_read(notebook)
            title, _, rest = notebook.cells[0].source.partition("\n")
            notebook.cells[0].source = f"{title}\n\n{download_links(name, wheel)}\n{rest}"
        for cell in notebook.cells:
            if "remove-cell" in cell.metadata.tags:
                continue
            if "solution" in cell.metadata.tags and cell.cell_type == "markdown":
                fold = "<details><summary>Show the explanation</summary>"
                cell.source = f"{fold}\n\n{cell.source}\n\n</details>"
            elif "solution" in cell.metadata.tags:
                prompts = {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide it"}
                cell.metadata.update(tags=["hide-cell"], mystnb=prompts)
            elif folder == "papers":
                cell.metadata.tags = ["hide-input"]
            elif cell.cell_type == "code":
                articles.hide_templates(cell)
        if folder == "papers":
            (paper,) = (each for each in papers(ROOT) if each.key == name)
            articles.lead_with(notebook, articles.paper_findings(paper))
            articles.give_notes_once(notebook)
        elif folder == "experiments":
            articles.lead_with(notebook, articles.saved_findings(ROOT, name))
        nbformat.write(notebook, SOURCE / "notebooks" / f"{name}.ipynb")
    return [f"notebooks/{name}" for name in names]


def write_verdicts() -> None:
    """The gallery and the page of verdicts, and the comparisons to which both lead."""
    ledger = read_ledger(ROOT)
    report = (ROOT / REPORT).read_text(encoding="utf-8")
    write(REPORT.as_posix(), with_verdict_links(report))
    blocks, count = [], 0
    for paper in papers(ROOT):
        names = [name for name in paper.exhibits if name != "text"]
        count += len(names)
        write(f"comparisons/{paper.key}.md", comparison_page(paper, ledger, SITE))
        cards = "".join(card(paper, name, ledger) for name in names)
        blocks += [f"## {paper.heading}", paper.citation, f'<div class="gallery">{cards}</div>']
    introduction = (
        f"All {count} tables and figures, as we compute them, with the [verdicts]"
        "(docs/replication.md) on their cells. A title leads to the article."
    )
    write("gallery.md", "# The exhibits", introduction, *blocks)


def card(paper: Paper, name: str, ledger: pd.DataFrame) -> str:
    path, article = exhibit_path(paper.key, name), f"notebooks/{paper.key}.html"
    title = escape(paper.exhibits[name])
    cells = ledger[(ledger["paper"] == paper.key) & (ledger["exhibit"] == name)]
    verdicts = verdicts_in_words(cells)
    if path.suffix == ".png":
        link, preview = path.as_posix(), f'<img src="{path.as_posix()}" alt="{title}">'
        verdicts = "unreadable: our copy has no image"
    else:
        corner = pd.read_csv(ROOT / path, dtype=str, keep_default_na=False).iloc[:9, :7]
        link, preview = article, corner.to_html(index=False, border=0).replace("\n", "")
        verdicts = verdict_links(paper.key, name, verdicts)
    return (
        f'<div class="card"><a class="preview" href="{link}">{preview}</a>'
        f'<p><a href="{article}"><b>{exhibit_label(name)}.</b> {title}</a></p>'
        f"<p>{verdicts}</p></div>"
    )


if __name__ == "__main__":
    sys.exit(main())
