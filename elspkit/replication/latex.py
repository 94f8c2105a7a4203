"""A formatted table as LaTeX that fits an article's page. It needs booktabs and longtable.

We estimate widths in em. Headings and long texts wrap, and then the type gets smaller. A table that
is still too wide goes on in further parts, which repeat the labels of the rows.
"""

import re
import unicodedata
from typing import NamedTuple

import pandas as pd

# The least width of a line in the class article, from 10 to 12 points, in each size of type.
_LINE_WIDTHS = {r"\normalsize": 32.5, r"\small": 35.5, r"\footnotesize": 38.5}
_BETWEEN_COLUMNS = 0.9
_WRAPPED_WIDTHS = (24, 16, 11, 7)  # to try for a column of text
_WIDTHS = dict.fromkeys(" .,:;!'()[]fijlrtI-", 0.36) | dict.fromkeys("%±−+=<>mwMW&@", 0.92)
_NUMBER = re.compile(r"(-?[\d,.]+( ± [\d,.]+)?%?)?")
_LINE_BREAK = re.compile(r"(?<= )|(?<=[^\W\d]-)")  # after a space, or a word's hyphen

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SYMBOLS = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)),
    **{"±": "pm", "×": "times", "≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "∞": "infty"},
}
# LaTeX's default encoding, OT1, lacks these.
_WITH_OGONEK = dict(zip("ąĄęĘįĮųŲ", "aAeEiIuU", strict=True))
_OF_T1 = {"đ": "dj", "Đ": "DJ", "ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH", '"': "textquotedbl"}
_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: f"$\\{name}$" for character, name in _SYMBOLS.items()},
    **{letter: rf"\UseTextAccent{{T1}}{{\k}}{{{base}}}" for letter, base in _WITH_OGONEK.items()},
    **{letter: rf"\UseTextSymbol{{T1}}{{\{name}}}" for letter, name in _OF_T1.items()},
    "−": "$-$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
}


class _Column(NamedTuple):
    heading: str
    cells: list[str]

    @property
    def holds_numbers(self) -> bool:
        return all(map(_NUMBER.fullmatch, self.cells))

    def width(self, widest_text: float) -> float:
        """The least that it needs, if only text that is wider than this wraps."""
        words = [word.strip() for word in _LINE_BREAK.split(" ".join([self.heading, *self.cells]))]
        cells = max(map(_width, self.cells), default=0)
        if not self.holds_numbers:
            cells = min(cells, widest_text)
        return max(cells, *map(_width, words), 0)


def latex_table(table: pd.DataFrame, caption: str, label: str) -> str:
    """From the text of `formatted`."""
    rows = _row_labels(table.index)
    columns = [_Column(str(heading), list(cells)) for heading, cells in table.items()]
    size, widest_text = _layout(rows + columns)
    parts: list[list[_Column]] = [[]]
    for column in columns:
        wider = [*rows, *parts[-1], column]
        if parts[-1] and _total_width(wider, widest_text) > _LINE_WIDTHS[size]:
            parts.append([])
        parts[-1].append(column)

    lines = [rf"\begingroup{size}\setlength{{\tabcolsep}}{{{_BETWEEN_COLUMNS / 2:g}em}}"]
    title = [rf"\caption{{{_escaped(caption)}}}\label{{{label}}} \\"]
    for part in parts:
        if not title:  # Every longtable counts as a table.
            lines.append(r"\addtocounter{table}{-1}")
        lines += _longtable(rows + part, title, widest_text, _LINE_WIDTHS[size])
        title = []
    return "\n".join([*lines, r"\endgroup", ""])


def _row_labels(index: pd.Index) -> list[_Column]:
    """A column for each level. An outer label stands only on the first of its rows."""
    rows = list(index) if index.nlevels > 1 else [(label,) for label in index]
    columns = []
    for level, name in enumerate(index.names):
        cells = [row[level] for row in rows]
        for k in range(1, len(rows)):
            if level < index.nlevels - 1 and rows[k][: level + 1] == rows[k - 1][: level + 1]:
                cells[k] = ""
        columns.append(_Column(name, cells))
    return columns


def _layout(columns: list[_Column]) -> tuple[str, float]:
    """The size of type, and the width from which text wraps."""
    for widest_text in _WRAPPED_WIDTHS:
        for size, room in _LINE_WIDTHS.items():
            if _total_width(columns, widest_text) <= room:
                return size, widest_text
    return r"\footnotesize", _WRAPPED_WIDTHS[-2]


def _total_width(columns: list[_Column], widest_text: float) -> float:
    return sum(each.width(widest_text) for each in columns) + _BETWEEN_COLUMNS * (len(columns) - 1)


def _longtable(
    columns: list[_Column], title: list[str], widest_text: float, room: float
) -> list[str]:
    spare = max(room - _total_width(columns, widest_text), 0) / len(columns)
    kinds, headings, bodies = [], [], []
    for column in columns:
        width, side = column.width(widest_text), "r" if column.holds_numbers else "l"
        kinds.append(side)
        headings.append(_wrapped(column.heading, width + spare, side, "b"))
        if column.holds_numbers:
            bodies.append([_escaped(cell.replace("-", "−")) for cell in column.cells])
        else:
            bodies.append([_wrapped(cell, width + spare, side, "t") for cell in column.cells])
    first, *body = (" & ".join(row) + r" \\" for row in (headings, *zip(*bodies, strict=True)))
    head = [r"\toprule", first, r"\midrule"]
    opening = [rf"\begin{{longtable}}{{@{{}}{''.join(kinds)}@{{}}}}", *title, *head]
    closing = [r"\bottomrule", r"\end{longtable}"]
    return [*opening, r"\endfirsthead", *head, r"\endhead", *body, *closing]


def _wrapped(text: str, width: float, side: str, level_with: str) -> str:
    """In as few lines of this width as it takes. Its top or bottom line is level with the row."""
    lines: list[str] = []
    for word in filter(None, _LINE_BREAK.split(" ".join(text.split()))):
        if lines and _width((lines[-1] + word).strip()) <= width + 1e-9:
            lines[-1] += word
        else:
            lines.append(word)
    stacked = r" \\ ".join(_escaped(line.strip()) for line in lines)
    if len(lines) < 2:
        return stacked
    return rf"\begin{{tabular}}[{level_with}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _width(text: str) -> float:
    return sum(_WIDTHS.get(each, 0.75 if each.isupper() else 0.51) for each in text)


def _escaped(text: str) -> str:
    # pdfLaTeX knows a letter with its accent, and not the two apart.
    return unicodedata.normalize("NFC", text).translate(str.maketrans(_SPECIAL))
