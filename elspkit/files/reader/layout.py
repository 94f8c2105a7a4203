"""Find a table's header among a file's grids, and make one heading of each column's header rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from elspkit.base.errors import ProblemError
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.answers import either
from elspkit.files.reader.fields import Field
from elspkit.files.reader.grid import Cell, Grid
from elspkit.files.reader.headers import meanings, states_a_unit
from elspkit.files.reader.headings import Heading, find_headings, read_heading, with_series
from elspkit.files.reader.numerals import unit_beside
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.periods import split_period
from elspkit.files.reader.units import is_unit_word, translated, words

_ROWS_SEARCHED, _WIDEST, _ROWS_BESIDE = 60, 500, 2
# A sheet with so many known columns is meant as the table, even if some are missing.
_CONVINCING = 3
_NUMBER_BETWEEN_SPACES = re.compile(r"(?<!\S)\d[\d.,e-]*(?!\S)")


@dataclass(frozen=True)
class Layout:
    """A header: its grid and rows, and how many fields and headings of it are known."""

    grid: Grid
    rows: list[int]
    headings: list[Heading]
    breadth: int = 0
    understood: int = 0


def find_layout(grids: Sequence[Grid], fields: Sequence[Field], reading: ReadOptions) -> Layout:
    """The header with the most known columns, whether its items are rows or columns."""
    if reading.sheet is not None:
        if reading.sheet not in (titles := [grid.sheet for grid in grids if grid.sheet]):
            raise ProblemError(f"it has no sheet {reading.sheet!r}: choose from {titles}")
        grids = [grid for grid in grids if grid.sheet == reading.sheet]
    found = [layout for grid in grids if (layout := _best(grid, fields, reading.columns))]
    found = [one for one in found if not one.grid.hidden and one.breadth >= _CONVINCING] or found
    if not found:
        _require_separators(grids)
        return _unknown_header(grids, fields)
    best = max(found, key=lambda layout: layout.breadth)
    rivals = [layout.grid.sheet for layout in found if layout.breadth == best.breadth]
    if best.grid.sheet and len(rivals) > 1:
        choices = either({reading.sheet_option: rival} for rival in rivals)
        raise ProblemError(f"the sheets {rivals} all fit: choose with {choices}")
    return best


def _best(grid: Grid, fields: Sequence[Field], chosen: Mapping[str, str]) -> Layout | None:
    layouts = list(_layouts(grid, fields, chosen))
    if not grid.cut and all(layout.breadth < _CONVINCING for layout in layouts):
        layouts += _layouts(grid.flipped(), fields, chosen)
    layouts = [layout for layout in layouts if layout.breadth > 1]
    return max(layouts, key=lambda layout: (layout.breadth, layout.understood), default=None)


def _layouts(grid: Grid, fields: Sequence[Field], chosen: Mapping[str, str]) -> Iterator[Layout]:
    """A layout for each row that has a known header, or stands below one that has."""
    wanted, last_known = {words(text)[:1] for text in chosen.values()}, -2
    for row in islice(grid.rows, _ROWS_SEARCHED):
        cells = _first_cells(grid, row)
        texts = [cell for cell in cells if cell.value is None and re.search(r"[^\W\d]", cell.text)]
        if any(
            words(cell.text)[:1] in wanted
            or cell.name in chosen.values()
            or meanings(cell.text, fields)
            for cell in texts
        ):
            last_known = row
        if len(texts) < 2 - (row > last_known) or row > last_known + 1:
            continue
        rows, headings = _header_at(grid, row)
        picked = {name: find_headings(headings, text) for name, text in chosen.items()}
        read = [found for heading in headings if (found := read_heading(heading, fields))]
        names = {found[0].field.name for found in read} | {name for name in picked if picked[name]}
        understood = len(read) + any(map(names_items, headings))
        yield Layout(grid, rows, headings, len(names - {"item"}), understood)


def _require_separators(grids: Sequence[Grid]) -> None:
    """Name the cause if a text has a table whose columns are separated in another way."""
    for grid in (grid for grid in grids[:1] if grid.delimiter):
        rows = (_first_cells(grid, row) for row in islice(grid.rows, _ROWS_SEARCHED))
        lines = [grid.delimiter.join(cell.text for cell in cells) for cells in rows]
        if any(line.count("&") > 1 and "\\\\" in line for line in lines):
            raise ProblemError(
                "it is a LaTeX table: save its cells as xlsx, or as CSV with a comma for each &"
            )
        spaced = sum(len(_NUMBER_BETWEEN_SPACES.findall(line)) > 1 for line in lines)
        if spaced > len(lines) / 4:
            raise ProblemError(
                "its columns are separated by spaces, which a name may contain too: separate them "
                "by commas, semicolons or tabs (in R, use write.csv)"
            )


def _unknown_header(grids: Sequence[Grid], fields: Sequence[Field]) -> Layout:
    """The row with the most text, so that an error can list its headers."""
    rows = [
        (sum(unit_beside(cell) != "" for cell in _first_cells(grid, row)), grid, row)
        for grid in grids
        for row in islice(grid.rows, _ROWS_SEARCHED)
    ]
    texts, grid, row = max(rows, key=lambda each: each[0], default=(0, Grid({}), 0))
    if texts < _CONVINCING:
        expected = ", ".join(field.name for field in fields)
        raise ProblemError(f"it has no header row that we know. Columns are item, {expected}")
    return Layout(grid, *_header_at(grid, row))


def names_items(heading: Heading) -> frozenset[str]:
    """A heading's words, if they are all such as head a column of item names."""
    for text in (*heading.own, heading.label):
        if (found := frozenset(words(text))) and found <= known.ITEMS | known.ITEM_LABELS:
            return found
    return frozenset()


def _header_at(grid: Grid, row: int) -> tuple[list[int], list[Heading]]:
    """The rows of the header around this one, and its headings."""
    above: list[int] = []
    while len(above) < _ROWS_BESIDE and _has_labels(grid, top := row - len(above) - 1, row):
        above.insert(0, top)
    own, below = [row], (each for each in grid.rows if each > row)
    first_data = next(below, -1)
    while len(own) <= _ROWS_BESIDE and _goes_on(grid, first_data, row):
        own.append(first_data)
        first_data = next(below, -1)
    positions = sorted({position for each in above + own for position in grid.rows[each]})
    headings = list(_headings(grid, above, own, positions[:_WIDEST], first_data))
    return above + own, with_series(headings) if len(positions) <= _WIDEST else headings


def _headings(
    grid: Grid, above: list[int], own: list[int], positions: list[int], first_data: int
) -> Iterator[Heading]:
    """A merged cell shows where it ends. Any other may be meant for the columns to its right."""
    label_beside = unit_below = ""
    for position in positions:
        cells = [c for c in dict.fromkeys(grid.cell(r, position) for r in own) if c.text]
        labels = [c for c in dict.fromkeys(grid.cell(r, position) for r in above) if c.text]
        labels = [cell for cell in labels if cell not in cells]
        if not cells:
            cells, labels, label_beside = labels, [], ""
        if not cells:
            continue
        label = " ".join(cell.text for cell in labels)
        row = grid.origin(cells[-1])[0]
        place = (position, row) if grid.transposed else (row, position)
        yield Heading(
            (position,),
            Cell(*place, " ".join(cell.text for cell in labels + cells)),
            tuple(cell.text for cell in cells),
            label,
            "" if label else label_beside or unit_below * (len(cells) == 1),
            unit_beside(grid.cell(first_data, position)) or "",
        )
        if labels:
            merged = any(grid.cell(r, position - 1) in labels for r in above)
            label_beside = "" if merged or (len(label) == 1 and label.isalpha()) else label
        if grid.delimiter and len(cells) > 1:
            is_money = known.CURRENCIES.keys() & words(cells[-1].text)
            unit_below = cells[-1].text * (states_a_unit(cells[-1].text) and not is_money)


def _has_labels(grid: Grid, row: int, header: int) -> bool:
    """Whether a row above the header labels its columns, and is no title or setting."""
    cells = _first_cells(grid, row)
    if not cells or cells[0].text.endswith(":"):
        return False
    indented = grid.origin(cells[0])[1] > min(grid.rows[header])
    # After a word in the first column, a year or 1000 is a setting.
    allowed = r"'?000|1,?000|(19|20)\d\d" if indented else "'?000"
    numbers = (cell.text for cell in cells if unit_beside(cell) == "")
    return (indented or len(cells) > 1) and all(re.fullmatch(allowed, text) for text in numbers)


def _goes_on(grid: Grid, row: int, header: int) -> bool:
    """Whether a row below the header belongs to it, with units, periods or the rest of names."""
    cells = _first_cells(grid, row)
    if any(grid.origin(cell)[0] <= header for cell in cells):
        return True
    indented = [cell for cell in cells if grid.origin(cell)[1] > min(grid.rows[header])]
    if counts_up(cells) and cells[0] in indented:
        return True
    numeric = (cell for cell in indented if unit_beside(cell) is not None)
    numbers = [cell for cell in numeric if cell.text[0] in "0123456789$€£.-"]
    if any(not re.fullmatch(r"\D*1?[,. ]?0{2,}\D*", cell.text) or cell.value for cell in numbers):
        return False
    texts = (cell.text for cell in indented if cell not in numbers or "'" in cell.text)
    return any(map(_is_header_text, texts))


def counts_up(cells: list[Cell]) -> bool:
    """Whether the cells number columns or periods: 1, 2, 3."""
    texts = [cell.text for cell in cells]
    first = int(texts[0]) if len(texts) > 2 and re.fullmatch("[0-9]{1,2}", texts[0]) else None
    return first is not None and texts == [str(first + k) for k in range(len(texts))]


def _is_header_text(text: str) -> bool:
    found = translated(words(text))
    if text.lower() in ("n/a", "#n/a") or not found or text.startswith(("#", "=")):
        return False
    if (period := split_period(text)) and not period[2] and period[1] != "number":
        return True
    plain = known.PER | known.FILLERS | {"cost", "time", "rate", "shift"}
    return found[0] in known.PER or all(is_unit_word(word) or word in plain for word in found)


def _first_cells(grid: Grid, row: int) -> list[Cell]:
    return grid.cells(row, _WIDEST)
