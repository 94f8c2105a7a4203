"""Recognise a header row: which field each column is, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from elspkit.files.grid import Cell, Grid
from elspkit.files.units import Dimension, Unit, parse_unit, words

_HEADER_ROWS, _HEADER_COLUMNS = 60, 200
_BRACKETS = re.compile(r"\([^)]*\)|\[[^]]*\]")


@dataclass(frozen=True)
class Field:
    """A kind of column: its dimension, and its usual headers with commas between them."""

    name: str
    dimension: Dimension
    headers: str
    may_be_blank: bool = False


@dataclass(frozen=True)
class Column:
    """`unit` is None if the header has words that are not understood."""

    field: Field
    position: int
    header: Cell
    unit: Unit | None
    chosen: bool


def breadth(header: list[Column]) -> int:
    return len({column.field.name for column in header})


def best_header(
    grid: Grid, fields: Sequence[Field], chosen: Mapping[str, str]
) -> tuple[Grid, int, list[Column]]:
    best: tuple[Grid, int, list[Column]] = grid, 0, []
    for flip in (False, True):
        if flip and breadth(best[2]) > 2:
            break
        view = grid.flipped() if flip else grid
        for row in range(min(len(view.rows), _HEADER_ROWS)):
            width = min(len(view.rows[row]), _HEADER_COLUMNS)
            cells = ((i, view.cell(row, i)) for i in range(width))
            header = [column for i, cell in cells if (column := _column(i, cell, fields, chosen))]
            if breadth(header) > breadth(best[2]):
                best = view, row, header
    return best


def _column(
    position: int, cell: Cell, fields: Sequence[Field], chosen: Mapping[str, str]
) -> Column | None:
    """The field whose header the cell has, with a unit in brackets, outside them, or both."""
    if not re.search(r"[^\W\d]", cell.text) or len(cell.text) > 200:
        return None
    outside, inside = (
        words(_BRACKETS.sub(" ", cell.text)),
        words(" ".join(_BRACKETS.findall(cell.text))),
    )
    picked = [
        f
        for f in fields
        if f.name in chosen and words(chosen[f.name]) in (words(cell.text), outside)
    ]
    matches = []
    for candidate in picked or [field for field in fields if field.name not in chosen]:
        rests = [
            rest
            for header in candidate.headers.split(",")
            if (rest := _without(outside, header.split())) is not None
        ]
        for rest in rests or ([[]] if picked else []):
            # "Demand forecast error" is another column, but "Demand per shift" is a demand.
            if (
                picked
                or {"per", "/"} & set(rest[:1])
                or parse_unit(rest, candidate.dimension) is not None
            ):
                unit = _header_unit(rest, inside, candidate.dimension)
                matches.append(
                    (
                        (unit is None, len(rest)),
                        Column(candidate, position, cell, unit, bool(picked)),
                    )
                )
    return min(matches, key=lambda match: match[0])[1] if matches else None


def _header_unit(outside: list[str], inside: list[str], dimension: Dimension) -> Unit | None:
    first, second = parse_unit(outside, dimension), parse_unit(inside, dimension)
    if first is None or second is None or len({first.time, second.time} - {""}) > 1:
        return None
    scale = first.scale * second.scale if first.scale != second.scale else first.scale
    return replace(second.with_defaults(first), scale=scale)


def _without(text: list[str], phrase: list[str]) -> list[str] | None:
    for at in range(len(text) - len(phrase) + 1):
        if text[at : at + len(phrase)] == phrase:
            return text[:at] + text[at + len(phrase) :]
    return None
