"""Items that a sheet hides, strikes through or marks as no longer made."""

from collections.abc import Sequence

from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.grid import Cell
from elspkit.files.reader.table import Table
from elspkit.files.reader.units import words


def sign_of_retirement(table: Table, row: int, own: Sequence[Cell]) -> str:
    """Why the item may no longer be made, or nothing. `own` are its name and its values."""
    grid = table.grid
    if row in grid.hidden_rows:
        return "is hidden"
    if any((cell.row, cell.column) in grid.struck for cell in own):
        return "is struck through"
    headers = table.columns.words_by_position
    for position in grid.rows[row]:
        cell = grid.cell(row, position)
        header, found = headers.get(position, ()), words(cell.text[:100])
        is_yes, is_no = found[:1] in known.YES, found[:1] in known.NO or cell.value == 0
        if (
            _says_retired(found)
            or (is_no and not known.IN_USE.isdisjoint(header))
            or (is_yes and _says_retired(header))
        ):
            return f"is marked {cell.quoted}"
    return ""


def _says_retired(found: tuple[str, ...]) -> bool:
    return not known.RETIRED.isdisjoint(found) or " ".join(found) in known.RETIRED_PHRASES
