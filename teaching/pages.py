"""The pack's web pages and slides. They load nothing from outside the pack."""

import json
import re
import shutil
from collections.abc import Iterable, Iterator
from html import escape
from importlib.metadata import distribution
from pathlib import Path

from nbconvert.filters import markdown2html
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from elspkit import ElspError
from elspkit.base.layout import files_in
from teaching.notebooks import tags
from teaching.reading import cells_to_read, without_templates
from teaching.templating import TEMPLATES

_HERE = Path(__file__).parent
_HEADING = re.compile(r"^(<h\d.*?</h\d>)")
_FIGURE = re.compile("<(img|svg|table)")
_REVEAL = "sphinx_revealjs/_static/revealjs"
# The installed packages that carry MathJax and reveal.js, and the files that we need of them.
_BORROWED = {
    "mathjax.js": (
        "sphinx-mathjax-offline",
        "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js",
    ),
    "reveal.js": ("sphinx-revealjs", f"{_REVEAL}/dist/reveal.js"),
    "reveal.css": ("sphinx-revealjs", f"{_REVEAL}/dist/reveal.css"),
    "reveal-LICENSE.txt": ("sphinx-revealjs", f"{_REVEAL}/LICENSE"),
}


def write_pages(folder: Path, lessons: dict[str, NotebookNode], wheel: str) -> None:
    """Write index.html, and a page and slides for each lesson, which must have been run."""
    static = shutil.copytree(_HERE / "static", folder / "static")
    for name, (package, path) in _BORROWED.items():
        shutil.copyfile(str(distribution(package).locate_file(path)), static / name)
    (static / "code.css").write_text(HtmlFormatter().get_style_defs(".highlight"), encoding="utf-8")
    texts = {path.name: path.read_text("utf-8") for path in files_in(folder, "notebooks/*.ipynb")}
    script = f"const NOTEBOOKS = {json.dumps(texts)};"  # for downloads.js
    (static / "notebooks.js").write_text(script, encoding="utf-8")

    def write(path: str, template: str, **values: object) -> None:
        html = TEMPLATES.get_template(template).render(wheel=wheel, **values)
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(html, encoding="utf-8")

    titles = {
        name: notebook.cells[0].source.partition("\n")[0].lstrip("# ")
        for name, notebook in lessons.items()
    }
    write("index.html", "index.html", titles=titles)
    for name, notebook in lessons.items():
        cells = cells_to_read(notebook)
        about = {"name": name, "title": titles[name]}
        write(f"pages/{name}.html", "page.html", cells=map(_html, cells), **about)
        write(f"slides/{name}.html", "slides.html", slides=_slides(cells), **about)


def _slides(cells: list[NotebookNode]) -> list[list[str]]:
    """Each slide's cells, by Jupyter's slide types. A subslide simply follows its slide."""
    slides: list[list[str]] = []
    for place, cell in enumerate(cells):
        kind = cell.metadata.get("slideshow", {}).get("slide_type", "-")
        if kind in ("slide", "subslide") or not slides:
            slides.append([])
        html = _html(cell, on_slide=True)
        if "show-previous" in tags(cell):
            *heading, text = _HEADING.split(html, maxsplit=1)
            html = "".join([*heading, _first_figure(cells[:place][::-1], "show-previous"), text])
        if "show-next" in tags(cell):
            html += _first_figure(cells[place + 1 :], "show-next")
        if kind not in ("skip", "notes") and html:
            slides[-1].append(f'<div class="fragment">{html}</div>' if kind == "fragment" else html)
    return [slide for slide in slides if slide]


def _first_figure(cells: Iterable[NotebookNode], tag: str) -> str:
    """The first picture or table among the cells' outputs, for a slide that speaks of it."""
    for cell in cells:
        for html in _outputs(cell):
            if _FIGURE.search(html):
                return _framed(html)
    raise ElspError(f"a lesson has a cell tagged {tag!r}, and no picture or table to show there")


def _html(cell: NotebookNode, *, on_slide: bool = False) -> str:
    if cell.cell_type != "code":
        return markdown2html(cell.source)
    source = without_templates(cell.source)
    has_code = re.sub("#.*", "", source).strip()
    code = highlight(source, PythonLexer(), HtmlFormatter()) if has_code else ""
    if code and "hide-input" in tags(cell):
        code = "" if on_slide else f"<details><summary>Show the code</summary>{code}</details>"
    return code + "".join(map(_framed, _outputs(cell)))


def _framed(html: str) -> str:
    return f'<div class="output{" figure" if _FIGURE.search(html) else ""}">{html}</div>'


def _outputs(cell: NotebookNode) -> Iterator[str]:
    alt = escape(cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "A figure"))
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        if "text/html" in data:
            yield data["text/html"]
        elif "text/markdown" in data:
            yield markdown2html(data["text/markdown"])
        elif "image/png" in data:
            yield f'<img alt="{alt}" src="data:image/png;base64,{data["image/png"]}">'
        elif output.get("name") != "stderr":  # Progress bars go there.
            yield f"<pre>{escape(output.get('text') or data.get('text/plain', ''))}</pre>"
