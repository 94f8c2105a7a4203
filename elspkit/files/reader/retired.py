"""Items that a sheet hides, strikes through or marks as no longer made."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.grid import Cell
from elspkit.files.reader.table import Table
from elspkit.files.reader.units import words


def signs_of_retirement(table: Table, items: Mapping[int, Sequence[Cell]]) -> dict[int, str]:
    """Why each such item may no longer be made. `items` has each row's name and values."""
    grid, signs = table.grid, {}
    for heading in table.columns.unused(table.used):
        cells = {row: grid.cell(row, heading.positions[0]) for row in items}
        for row in _marked(heading.cell.text, cells):
            signs[row] = f"has {cells[row].text!r} under {heading.cell.text!r}"
    for row, own in items.items():
        if says_retired(own[0].text):
            signs[row] = "is marked in its name"
        elif row in grid.hidden_rows:
            signs[row] = "is hidden"
        elif any((cell.row, cell.column) in grid.struck for cell in own):
            signs[row] = "is struck through"
    return signs


def says_retired(text: str) -> bool:
    found = words(text[:100])
    return not known.RETIRED.isdisjoint(found) or " ".join(found) in known.RETIRED_PHRASES


def _marked(header: str, cells: Mapping[int, Cell]) -> Iterator[int]:
    """The rows that one column marks: by a word, by a yes or a no, or by an unusual status."""
    texts = {row: cell.text.lower() for row, cell in cells.items() if cell.text}
    marks: frozenset[str] = frozenset()
    if set(texts.values()) <= known.YES | known.NO:
        if says_retired(header):
            marks = known.YES
        elif not known.IN_USE.isdisjoint(words(header)):
            marks = known.NO
    elif not known.STATUS.isdisjoint(words(header)):
        counts = Counter(texts.values())
        usual = {text for text in counts if not known.IN_USE.isdisjoint(words(text)[:2])}
        usual = {text for text in usual if "not" not in words(text)}
        marks = frozenset(counts.keys() - (usual or {counts.most_common(1)[0][0]}))
    return (row for row, text in texts.items() if text in marks or says_retired(text))
