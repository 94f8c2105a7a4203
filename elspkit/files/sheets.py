"""Write tables as CSV or xlsx, in such a way that a spreadsheet program runs nothing in them."""

import csv
import gc
import io
import re
import sys
import traceback
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from elspkit.base.writing import replacing

Rows = Sequence[Sequence[Any]]
TABLE_FORMATS = (".csv", ".xlsx")
# A spreadsheet program takes a cell that starts with one of these for a formula, and an apostrophe
# stops that. One that splits the line at semicolons or tabs starts a cell there too.
_CELL_START, _FORMULA = r"(?:^|(?<=[;\t]))", r"(?=[-=+@'\t\r])"
# In a workbook, _x0041_ stands for the letter A, unless its first underscore is written so too.
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def write_items(path: Path, rows: Rows) -> None:
    """An instance file, in the one of the `TABLE_FORMATS` that its name ends in."""
    with replacing(path) as draft:
        if path.suffix.lower() == ".csv":
            write_csv(draft, rows)
        else:
            write_workbook(draft, {"items": rows})


def write_csv(path: Path, rows: Rows) -> None:
    """With a byte-order mark only if there are accents, which Excel garbles without one."""
    cells = [[guarded(v) if isinstance(v, str) else v for v in row] for row in rows]
    plain = all(str(value).isascii() for row in rows for value in row)
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(cells)


def guarded(text: str) -> str:
    """The text of a CSV cell, such that a spreadsheet program shows it and does not run it."""
    return re.sub(_CELL_START + _FORMULA, "'", text)


def unguarded(text: str) -> str:
    """A cell of `write_csv` as it was given."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", "", text)


def write_workbook(path: Path, sheets: Mapping[str, Rows], comment: str = "") -> None:
    """Each sheet's first row is its header. The `comment` is that of the zip archive."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
        for column in sheet.columns:
            column[0].font = Font(bold=True)
            longest = max(len(cell.value) if isinstance(cell.value, str) else 12 for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(longest, 60) + 2
            for cell in column:
                if isinstance(cell.value, str):
                    cell.value = _ESCAPE.sub("_x005F_", cell.value)
                    cell.data_type, cell.number_format = "s", "@"
        sheet.freeze_panes = "A2"
    # An archive that a full disk has cut short complains again when Python collects it.
    content = io.BytesIO()
    try:
        book.save(content)
    except OSError as error:
        _close_quietly(error)
        raise
    with ZipFile(content, "a") as archive:
        archive.comment = comment.encode()
    path.write_bytes(content.getvalue())


def _close_quietly(error: OSError) -> None:
    """Collect the files that openpyxl left open. Each would print this error again on closing."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        traceback.clear_frames(error.__traceback__)
        gc.collect()
    finally:
        sys.unraisablehook = hook
