"""Sphinx settings. The site loads nothing from outside its own folder."""

import re

from docutils import nodes
from sphinx import addnodes

project = html_title = "elspkit"
copyright = "The elspkit contributors, under the MIT licence"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
]
smartquotes = False  # They would spoil the examples in docstrings.
exclude_patterns = ["results/*/*.md"]  # Findings are shown on their articles.
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_show_sourcelink = html_copy_source = False

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show, nb_code_prompt_hide = "Show the {type}", "Hide the {type}"

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
add_module_names = False
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 100
napoleon_google_docstring = napoleon_use_rtype = False
# Otherwise an attribute that is also a property or a field would be listed twice.
napoleon_use_ivar = True
# Otherwise parameters that share a description would each get a copy of it.
napoleon_use_param = False


def keep_formulas_verbatim(app, what, name, obj, options, lines):
    """Docstrings are plain text, in which a formula is an indented paragraph."""
    text = re.sub(r"(?m)^(\S.*)\n\n(?= {4})", r"\1\n\n::\n\n", "\n".join(lines))
    lines[:] = text.split("\n")


def link_public_names(app, doctree):
    """In the manual and the notebooks, code that is a public name links to its reference."""
    if app.env.docname.startswith("api/"):
        return
    for code in list(doctree.findall(nodes.literal)):
        name = re.fullmatch(r"(?:elspkit\.)?([\w.]+)(?:\(.*\))?", code.astext())
        if name and not isinstance(
            code.parent, nodes.reference | nodes.title | addnodes.pending_xref
        ):
            target = {"refdomain": "py", "reftype": "obj", "reftarget": f"elspkit.{name[1]}"}
            code.replace_self(addnodes.pending_xref("", code.deepcopy(), **target))


def setup(app):
    # Before Napoleon, which indents text of its own.
    app.connect("autodoc-process-docstring", keep_formulas_verbatim, priority=400)
    app.connect("doctree-read", link_public_names)
