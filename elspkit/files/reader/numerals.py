"""Numbers as people type them: 1,500.5 or 1.500,5 or 1 500, perhaps with a unit on either side."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from elspkit.base.errors import ProblemError
from elspkit.files.reader.answers import either
from elspkit.files.reader.grid import Cell

# The unit that 1:30 comes back with, which may be hours or minutes.
SIXTIETHS = ":"
_NUMERAL = re.compile(
    r"([-+]?)([^\d.,+-]*?)\s*([-+]?[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(e[-+]?\d+)?\s*(\D*)", re.I
)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?\s*(\D*)")
_HOURS_AND_MINUTES = re.compile(r"([0-9]{1,4}) ?h[a-z]* ?([0-5]?[0-9]) ?(m|mins?|minutes)?", re.I)
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def decimal_mark(cells: Iterable[Cell], option: str | None, delimiter: str) -> str:
    """The one decimal mark of a file: as the option says, or as its numbers show."""
    if option is not None:
        if option not in _MARKS:
            raise ProblemError(f"the decimal mark is {option!r}, and must be point or comma")
        return _MARKS[option]
    shown: dict[str, Cell] = {}
    doubtful: list[Cell] = []
    for cell in (cell for cell in cells if not cell.text.isdecimal()):
        parts = _parts(cell)
        marks = re.findall("[.,]", parts[2]) if parts else []
        if not parts or not marks:
            continue
        if _EITHER_WAY.fullmatch(parts[2]) and not parts[3]:
            doubtful.append(cell)
        elif len(marks) > 1 and len(set(marks)) == 1:
            shown.setdefault("," if marks[0] == "." else ".", cell)
        else:
            shown.setdefault(marks[-1], cell)
    if len(shown) == 2:
        point, comma = shown["."], shown[","]
        raise ProblemError(
            f"{point.address} ({point.text}) implies a decimal point, and {comma.address} "
            f"({comma.text}) a decimal comma: write them alike"
        )
    # A file that separates by commas and has none in its numbers has decimal points.
    doubtful = [cell for cell in doubtful if delimiter != "," or "," in cell.text]
    if doubtful and not shown:
        raise ProblemError(
            f"{doubtful[0].address}: in {doubtful[0].text}, the mark may be decimal or may group "
            f"thousands: set {either([{'decimal': 'point'}, {'decimal': 'comma'}])}"
        )
    return next(iter(shown), ".")


def read_number(cell: Cell, mark: str) -> tuple[float | str, str]:
    """The value and the unit beside it. What is no number comes back as its text."""
    if cell.value is not None:
        return cell.value, cell.unit
    if cell.text.isdecimal():
        return float(cell.text), ""
    if clock := _CLOCK.fullmatch(cell.text):
        first, second, third, beside = clock.groups("")
        value = int(first) + int(second) / 60 + int(third or 0) / 3600
        if beside.lower() in ("am", "pm"):
            return value % 12 + 12 * (beside.lower() == "pm"), "h:mm"
        return value, "h:mm" if third else beside or SIXTIETHS
    if mixed := _HOURS_AND_MINUTES.fullmatch(cell.text):
        return int(mixed[1]) + int(mixed[2]) / 60, "hours"
    parts = _parts(cell)
    if parts is None:
        return cell.text, ""
    sign, before, digits, exponent, after = parts
    whole, _, fraction = digits.partition(mark)
    grouped = re.fullmatch(r"[-+]?(\d*|[1-9]\d{0,2}([.,' ]\d{2,3})*[.,' ]\d{3})", whole)
    if not grouped or not re.fullmatch(r"\d*", fraction) or (sign and whole[:1] in ("-", "+")):
        raise ProblemError(
            f"{cell.address}: {cell.text} is no number with the decimal mark {mark!r}"
        )
    whole = re.sub("[.,' ]", "", whole)
    return float(f"{sign}{whole}.{fraction}{exponent}"), f"{before} {after}".strip()


def unit_beside(cell: Cell) -> str | None:
    """The unit in a number's cell, whatever the decimal mark; or None if it holds no number."""
    if cell.value is not None:
        return cell.unit
    if cell.text.isdecimal():
        return ""
    if _CLOCK.fullmatch(cell.text) or _HOURS_AND_MINUTES.fullmatch(cell.text):
        return "hours"
    return f"{parts[1]} {parts[4]}".strip() if (parts := _parts(cell)) else None


def _parts(cell: Cell) -> tuple[str, ...] | None:
    return None if cell.value is not None or cell.unsaved_formula else _text_parts(cell.text)


@lru_cache(maxsize=100_000)
def _text_parts(text: str) -> tuple[str, ...] | None:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u2019", "'")
    # Brackets around a number are an accountant's minus.
    text = re.sub(r"^\((.*)\)$", r"-\1", text.lstrip("'"))
    # The stop after Rs. or Fr. is no decimal mark, and 120,- has no cents.
    text = re.sub(r"^([^\W\d]{2,3})\.|(?<=\d)[.,]-+(?!\d)", r"\1 ", text).strip()
    match = _NUMERAL.fullmatch(text) if len(text) < 100 else None
    return match.groups("") if match and not text.startswith("#") else None
