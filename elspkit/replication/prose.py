"""Sentences whose numbers and names come from the computation."""

import re
from textwrap import dedent

from elspkit.replication.display import show

# A code span, which stays as it is, or the start of an HTML tag or of an image.
_CODE_OR_MARKUP = re.compile(r"(?s)(?<!`)(`+)(?!`).+?(?<!`)\1(?!`)|<(?=[A-Za-z/!?])|!(?=\[)")


def say(prose: str) -> None:
    """Show Markdown in a notebook, so that a sentence can quote what was computed.

    HTML tags and images are shown as text, since they may come from an item's name.

    Parameters
    ----------
    prose : str
        Usually an f-string. The indentation that its lines share is removed.
    """
    show("text/markdown", markdown(prose), dedent(prose).strip())


def markdown(prose: str) -> str:
    entities = {"<": "&lt;", "!": "&#33;"}
    text = _CODE_OR_MARKUP.sub(lambda found: entities.get(found[0], found[0]), dedent(prose))
    return text.strip()


def as_text(name: object) -> str:
    """A name for `say` that is shown as it is, even if it looks like Markdown or mathematics.

    Parameters
    ----------
    name : object
        The name of an item, or other text from a user's file.

    Returns
    -------
    str
        The name itself if it is plain, and otherwise a code span.

    Examples
    --------
    >>> as_text("Hinge 2"), as_text("kit $5_$6")
    ('Hinge 2', '` kit $5_$6 `')
    """
    text = " ".join(str(name).splitlines())
    if re.fullmatch(r"[^\W_]+([ +-][^\W_]+)*", text):
        return text
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}"
