"""Notes on what the lecturer should look at: terms, later work, shared code, and library calls.

They only read the notebook's text, and none of them changes a mark.
"""

import keyword
import re
from collections import Counter

from teaching.homework.records import Cell
from teaching.homework.submissions import Submission
from teaching.notebooks import HOMEWORK, handout

# What the install cell, the plant's cell and the last cell have.
_GIVEN_CELL = re.compile(r"ADDRESS = |def draw_plant\(")
_NOT_WORK = re.compile(r"(print|display)\(|import |from |STUDENT_ID|[%!]")
_VARIABLE = re.compile(r"(?<![\w.])[^\W\d]\w*")
_CLOSED_CALL = re.compile(
    r"(?:(?<![\w.])(?<!def )|(?<=elspkit\.)|(?<=simulation\.))"
    r"((?:bounds|costs)\.(?:\w+_(?:bound|cycles?|costs?|slopes))"
    r"|solve|summary|backorder_cycle|compare_hours)\("
)
_CLOSED_IMPORT = re.compile(r"from elspkit\.(bounds|costs|methods|variants)\b")
# Short right answers are alike by nature, so code must be this long and this much alike.
_FEWEST_LINES, _SHARE = 10, 0.8


def note_terms(submissions: list[Submission], expected: str, earlier: list[str]) -> None:
    """Note each notebook of another term than the `expected`, by default the commonest."""
    terms = [(each, each.record.term) for each in submissions if each.record]
    if terms and not expected:
        counts = Counter([*filter(None, earlier), *(term for _, term in terms)])
        expected = counts.most_common(1)[0][0]
    for each, term in terms:
        if term.casefold() != expected.casefold():
            each.notes.append(
                f"the notebook is from {_described(term)}, and not from {_described(expected)}: "
                "it was marked on its own plant"
            )


def note_later_work(submissions: list[Submission]) -> None:
    """Such a notebook may show other answers than those that are marked."""
    for each in submissions:
        if (record := each.record) is None:
            continue
        if any(cell.count > record.count > 0 for cell in each.cells):
            each.remarks.append("cells were run after the answers were recorded")
        elif any(record.missed(cell) for cell in _own_cells(each) if _has_work(cell)):
            each.remarks.append(
                "cells were changed or run after the answers were recorded, or never run"
            )


def note_library_calls(submissions: list[Submission]) -> None:
    for each in submissions:
        code = re.sub("#.*", "", "\n".join(cell.source for cell in _own_cells(each)))
        calls = {*_CLOSED_CALL.findall(code), *_CLOSED_IMPORT.findall(code)}
        calls -= set(re.findall(r"def (\w+)", code))
        if calls:
            each.notes.append(f"uses the library's {_some(sorted(calls))}")


def note_twins(submissions: list[Submission]) -> None:
    """Code that is right for any plant earns its marks when copied too, so say who shares it."""
    given = [cell.source for cell in handout(HOMEWORK).cells if cell.cell_type == "code"]
    given = [cell for cell in given if not _GIVEN_CELL.search(cell)]
    names = {*_VARIABLE.findall("\n".join(given)), *keyword.kwlist}
    stubs = _lines(given, names)
    pairs = [
        (each, _lines([cell.source for cell in _own_cells(each)], names) - stubs)
        for each in submissions
    ]
    for one, own in pairs:
        twins = [other.name for other, lines in pairs if other is not one and _alike(own, lines)]
        if twins:
            one.notes.append(f"much the same code as {_some(twins)}")


def _described(term: str) -> str:
    return f"the term '{term}'" if term else "a pack with no term's name"


def _some(names: list[str]) -> str:
    shown = ", ".join(name[:100] for name in names[:5])
    return f"{shown} and {len(names) - 5} more" if len(names) > 5 else shown


def _own_cells(submission: Submission) -> list[Cell]:
    """The student's cells, in a notebook that can be marked."""
    if submission.record is None:
        return []
    return [cell for cell in submission.cells if not _GIVEN_CELL.search(cell.source)]


def _has_work(cell: Cell) -> bool:
    """Whether it has more than comments and answers that were left blank."""
    lines = (re.sub("#.*", "", line).strip() for line in cell.source.splitlines())
    return any(line and not line.endswith("...") for line in lines)


def _lines(cells: list[str], names: set[str]) -> set[str]:
    """Without comments, spaces, printing and the student's choice of variable names."""
    lines = (re.sub("#.*", "", line).strip() for cell in cells for line in cell.splitlines())
    return {
        re.sub(r"\s", "", _VARIABLE.sub(lambda name: name[0] if name[0] in names else "_", line))
        for line in lines
        if line and not _NOT_WORK.match(line) and not line.endswith("...")
    }


def _alike(one: set[str], other: set[str]) -> bool:
    if one == other:
        return bool(one)
    return len(one & other) >= max(_FEWEST_LINES, _SHARE * min(len(one), len(other)))
