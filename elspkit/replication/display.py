"""Show computed cells beside the published ones, in a notebook or on a page."""

import sys
from collections import Counter
from html import escape
from itertools import count
from math import isfinite
from string import ascii_lowercase

import pandas as pd

from elspkit.base.wording import without_math
from elspkit.replication.formatting import SAVED_DIGITS
from elspkit.replication.ledger import BETWEEN_NOTES, Entry

# Translucent, so that they work on light and dark pages. A mark repeats each colour's message.
_TINTS = {"differs": "#D55E0038", "reproduced-after-erratum": "#E69F0030"}
_MARKS = {"differs": "≠", "reproduced-after-erratum": "†", "close": "≈"}


def show(kind: str, content: str, plain: str, **metadata: object) -> None:
    """Put content of that MIME type in a notebook's output. A script prints the `plain` text."""
    if in_notebook():
        from IPython.display import display

        display({kind: content, "text/plain": plain}, metadata={kind: metadata}, raw=True)
    else:
        print(plain)


def in_notebook() -> bool:
    """IPython comes with the compendium, and the library does without it."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def as_printed(entry: Entry) -> str:
    """The computed value, with one decimal more than the published one, to show a difference."""
    try:
        value = float(entry.computed)
    except ValueError:
        return entry.computed
    if not isfinite(value):  # a word, such as NAN
        return entry.computed
    if not entry.published.lstrip("-").replace(".", "", 1).isdigit():
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    decimals = len(entry.published.partition(".")[2])
    more = 0 if value == round(value, decimals) else 1
    while more and abs(value) * 10 ** (decimals + more) < 10:  # Keep two significant digits.
        more += 1
    shown = decimals + more
    if abs(value) >= 1:  # Zeros past the saved digits would be false.
        shown = min(shown, max(SAVED_DIGITS - len(str(int(abs(value)))), 0))
    return f"{value:.{shown}f}"


def table_html(title: str, corner: str, entries: list[Entry]) -> str:
    """A grid of our values, each with the published one below it in grey."""
    letters = _footnote_letters(entries)
    cells = {(entry.row, entry.column): _cell(entry, letters) for entry in entries}
    rows, columns = (dict.fromkeys(labels) for labels in zip(*cells, strict=True))
    header = "".join(f"<th>{escape(label)}</th>" for label in (corner, *columns))
    body = "".join(
        f"<tr><th>{escape(row)}</th>"
        + "".join(cells.get((row, column), "<td></td>") for column in columns)
        + "</tr>"
        for row in rows
    )
    printed = any(entry.published for entry in entries)
    key = "Ours above, published below." if printed else "Our copy has no values to compare with."
    if any(entry.verdict == "close" for entry in entries):
        key += " At ≈, the published value lies in the central 95% of our replications."
    return f"<p><b>{escape(title)}.</b> {key}</p>{_with_footnotes(header, body, letters)}"


def claims_html(entries: list[Entry]) -> str:
    """A line for each number or claim of the prose."""
    letters = _footnote_letters(entries)
    body = "".join(
        f'<tr{_tint(entry)}><td style="text-align:left">'
        f"{escape(entry.row)} {_references(entry, letters)}</td>"
        f"<td>{escape(entry.published)}</td><td>{escape(as_printed(entry))}</td>"
        f"<td>{entry.verdict}{_worth(entry)} {_MARKS.get(entry.verdict, '')}</td></tr>"
        for entry in entries
    )
    header = '<th style="text-align:left">in the text</th><th>published</th><th>ours</th><th></th>'
    return _with_footnotes(header, body, letters)


def plain_html(table: pd.DataFrame, caption: str) -> str:
    """A table of our own, which has nothing to be compared with."""
    title = f"<p><b>{escape(caption)}</b></p>" if caption else ""
    flat = table.reset_index(allow_duplicates=True)
    return without_math(title + flat.to_html(index=False, border=0))


def plain_text(table: pd.DataFrame, caption: str) -> str:
    """The same for a script."""
    text = table.reset_index(allow_duplicates=True).to_string(index=False)
    return f"{caption}\n{text}" if caption else str(text)


def comparison_text(entries: list[Entry]) -> str:
    """For a script: a line for each cell."""
    table = pd.DataFrame(entries, columns=Entry._fields)
    return str(table[["row", "column", "published", "computed", "verdict"]].to_string(index=False))


def _worth(entry: Entry) -> str:
    return f" ({entry.evidence})" if entry.evidence not in ("", "model", "claim") else ""


def _tint(entry: Entry) -> str:
    return f' style="background:{_TINTS[entry.verdict]}"' if entry.verdict in _TINTS else ""


def _cell(entry: Entry, letters: dict[str, str]) -> str:
    ours = f"{_MARKS.get(entry.verdict, '')} {escape(as_printed(entry))}".strip()
    printed = f'<br><span style="opacity:.6">{escape(entry.published)}</span>'
    content = _references(entry, letters) + ours + (printed if entry.published else "")
    return f"<td{_tint(entry)}>{content}</td>"


def _notes_of(entry: Entry) -> list[str]:
    return [note for note in entry.note.split(BETWEEN_NOTES) if note]


def _footnote_letters(entries: list[Entry]) -> dict[str, str]:
    """Each note once, with its letter. A note on the whole table needs none."""
    counts = Counter(note for entry in entries for note in _notes_of(entry))
    letters = (letter * length for length in count(1) for letter in ascii_lowercase)
    return {note: next(letters) if cells < len(entries) else "" for note, cells in counts.items()}


def _references(entry: Entry, letters: dict[str, str]) -> str:
    return _superscript(",".join(sorted(filter(None, map(letters.get, _notes_of(entry))))))


def _with_footnotes(header: str, body: str, letters: dict[str, str]) -> str:
    table = f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>"
    return table + "".join(
        f'<p style="font-size:90%;margin:.3em 0">{_superscript(letter)}{escape(note)}</p>'
        for note, letter in letters.items()
    )


def _superscript(text: str) -> str:
    return f'<sup style="opacity:.6">{text}</sup>&nbsp;' if text else ""
