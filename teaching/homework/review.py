"""Notes on what the lecturer should look at: terms, shared code, and use of the library.

None of them changes a mark.
"""

import keyword
import re
from collections import Counter

from teaching.homework.submissions import Submission, folded
from teaching.notebooks import HOMEWORK, handout

# What the install cell, the plant's cell and the last cell have, in any pack.
_GIVEN_CELL = re.compile(r'ADDRESS = |def (plant_for|draw_plant|check_forms)\(|answers = """lots')
_NOT_WORK = re.compile(r"(print|display)\(|import |from |STUDENT_ID|[%!]|.*plant_for\(")
_VARIABLE = re.compile(r"(?<![\w.])[^\W\d]\w*")
_CLOSED_CALL = re.compile(
    r"(?:(?<![\w.])(?<!def )|(?<=elspkit\.)|(?<=simulation\.))"
    r"((?:bounds|costs)\.(?:\w+_(?:bound|cycles?|costs?|slopes))"
    r"|solve|summary|backorder_cycle|compare_hours)\("
)
_CLOSED_IMPORT = re.compile(r"from elspkit\.(bounds|costs|methods|variants)\b")
# Short right answers are alike by nature, so code must be this long and this much alike.
_FEWEST_LINES, _SHARE = 10, 0.8


def settle_terms(submissions: list[Submission], expected: str | None) -> None:
    """Remark on each notebook of another term than the `expected`, by default the commonest."""
    known = [each for each in submissions if each.code is not None and not each.lost_its_term]
    if expected is None:
        terms = Counter(each.term for each in known or [Submission("", None, term="")])
        expected = max(terms, key=lambda term: (terms[term], term is not None))
    for each in known:
        if _described(each.term).casefold() != _described(expected).casefold():
            each.remarks.append(
                f"the notebook is from {_described(each.term)}, and not from "
                f"{_described(expected)}: it was marked on its own plant"
            )
    for each in submissions:
        if each.lost_its_term:
            each.term = expected or ""
            each.remarks.append(f"the notebook has no TERM, so {_described(each.term)} was assumed")


def note_library_calls(submissions: list[Submission]) -> None:
    for each in submissions:
        code = re.sub("#.*", "", "\n".join(_own_cells(each)))
        calls = {*_CLOSED_CALL.findall(code), *_CLOSED_IMPORT.findall(code)}
        calls -= set(re.findall(r"def (\w+)", code))
        # The packs without a term did not forbid them.
        if calls and each.term is not None:
            each.notes.append(f"uses the library's {', '.join(sorted(calls))}")


def note_twins(submissions: list[Submission]) -> None:
    """Code that is right for any plant earns its marks when copied too, so say who shares it."""
    given = [cell.source for cell in handout(HOMEWORK).cells if cell.cell_type == "code"]
    given = [cell for cell in given if not _GIVEN_CELL.search(cell)]
    names = {*_VARIABLE.findall("\n".join(given)), *keyword.kwlist}
    stubs = _lines(given, names)
    pairs = [(each, _lines(_own_cells(each), names) - stubs) for each in submissions]
    ids = Counter(folded(each.student) for each in submissions)
    for one, own in pairs:
        if ids[folded(one.student)] > 1:
            one.notes.append("this ID has more than one submission")
        twins = [other.student for other, lines in pairs if other is not one and _alike(own, lines)]
        if twins:
            more = f" and {len(twins) - 5} more" if len(twins) > 5 else ""
            one.notes.append(f"much the same code as {', '.join(twins[:5])}{more}")


def _described(term: str | None) -> str:
    if term is None:
        return "an older pack, which had no terms"
    return f"the term '{term}'" if term else "a pack with no term's name"


def _own_cells(submission: Submission) -> list[str]:
    return [cell for cell in submission.code or [] if not _GIVEN_CELL.search(cell)]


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
