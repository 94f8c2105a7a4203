"""Which column names the items."""

from collections.abc import Collection

from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.headings import Heading
from elspkit.files.reader.layout import names_items
from elspkit.files.reader.numerals import unit_beside
from elspkit.files.reader.table import Table


def name_position(
    table: Table, body: list[int], positions: list[int], items: Collection[str]
) -> int | None:
    """The column that is called like item names, or else the nearest full one on the left.

    If the `items` are known, a column that holds them comes first.
    """
    grid, spare = table.grid, table.columns.unused(table.used)

    def has_items(heading: Heading) -> bool:
        return any(grid.cell(at, heading.positions[0]).text in items for at in body[:10])

    holding = list(filter(has_items, spare)) if items else []
    named = {heading: found for heading in holding or spare if (found := names_items(heading))}
    heading = table.columns.chosen("item") or min(
        named,
        key=lambda h: (not named[h] & known.ITEMS, len(named[h]), "name" not in named[h]),
        default=holding[-1] if holding else None,
    )
    position = heading.positions[0] if heading else _full_on_the_left(table, body, positions)
    if position is None:
        table.notes.append("No column names the items, so they are numbered.")
    elif heading := next((each for each in spare if each.positions == (position,)), None):
        table.used.append(heading)
        table.sources.append(f"Read item from {heading.cell.quoted}.")
    return position


def _full_on_the_left(table: Table, body: list[int], positions: list[int]) -> int | None:
    grid, last = table.grid, positions[-2:]
    complete = [at for at in body if all(unit_beside(grid.cell(at, i)) is not None for i in last)]
    units = {h.positions[0] for h in table.columns.headings if h.called in known.MEASURE_HEADERS}
    left = {i for at in (complete or body)[:1] for i in grid.rows[at] if i < min(positions)} - units
    # A last row without a name may be a total.
    full = [i for i in left if all(grid.cell(at, i).text for at in complete[:-1])]
    return max(full, default=None)
