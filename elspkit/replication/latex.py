"""A saved table as LaTeX. It needs the packages booktabs and longtable."""

import csv
import re

_SPECIAL = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "*": "{*}",
    "ρ": r"$\rho$",
    "×": r"$\times$",
    "−": "$-$",
}


def latex_table(table: str, caption: str, label: str) -> str:
    """From CSV text. Columns of numbers are set to the right."""
    header, *rows = csv.reader(table.splitlines())
    alignment = "".join(
        "r" if all(re.fullmatch(r"[-+.\de]*", row[i]) for row in rows) else "l"
        for i in range(len(header))
    )
    first, *body = (" & ".join(map(_escaped, row)) + r" \\" for row in (header, *rows))
    head = [r"\toprule", first, r"\midrule"]
    title = rf"\caption{{{_escaped(caption)}}}\label{{{label}}} \\"
    opening = [rf"\begin{{longtable}}{{{alignment}}}", title, *head, r"\endfirsthead", *head]
    return "\n".join([*opening, r"\endhead", *body, r"\bottomrule", r"\end{longtable}", ""])


def _escaped(text: str) -> str:
    return text.translate(str.maketrans(_SPECIAL))
