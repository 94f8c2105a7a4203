"""Open a file as grids: one for each sheet of a workbook, or for each delimiter of a text."""

import csv
import io
import re
from pathlib import Path

from elspkit.base.errors import ProblemError
from elspkit.files.reader.decoding import decode
from elspkit.files.reader.grid import (
    MOST_BYTES,
    MOST_CELLS,
    MOST_COLUMNS,
    Cell,
    Grid,
    is_too_long,
    require_few_cells,
)
from elspkit.files.reader.workbook import workbook_grids


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ProblemError(f"it cannot be read: {error.strerror}") from None
    if len(data) > MOST_BYTES:
        raise ProblemError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB")
    return data


def read_grids(path: Path, encoding: str | None = None, most_rows: int = MOST_CELLS) -> list[Grid]:
    """The content decides the format, and not the file's name. Longer grids come back cut."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ProblemError("it is an old or a locked workbook: save it as plain xlsx, or as CSV")
    if data.startswith(b"PK\x03\x04"):
        return workbook_grids(data, most_rows)
    if re.match(rb"\W*(%PDF|<\?xml|<!doctype|<html|<table)", data[:100], re.I):
        raise ProblemError("it is a PDF, a web page or XML: save its table as xlsx, or as CSV")
    text = decode(data, encoding)
    lines = max(text.count("\n"), text.count("\r"))
    delimiters = [mark for mark in ",;\t|" if mark in text] or [","]
    require_few_cells(lines + max(map(text.count, delimiters)))
    grids, failure = [], None
    for delimiter in delimiters:
        try:
            grids.append(_text_grid(text, delimiter, most_rows))
        except csv.Error as error:
            failure = error
    if not grids:
        raise ProblemError(f"it is neither a CSV file nor a workbook: {failure}")
    return grids


def _text_grid(text: str, delimiter: str, most_rows: int) -> Grid:
    rows: dict[int, dict[int, str | Cell]] = {}
    lengths = {}
    cells = 0
    cut = False
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    for row, line in enumerate(lines):
        if not any(line):
            continue
        rows[row] = {column: raw for column, raw in enumerate(line[:MOST_COLUMNS]) if raw}
        lengths[row] = len(line)
        cells += len(rows[row])
        if cut := is_too_long(len(rows), cells, most_rows) or any(line[MOST_COLUMNS:]):
            break
    return Grid(rows, delimiter=delimiter, lengths=lengths, cut=cut)
