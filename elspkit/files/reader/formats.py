"""What a workbook's number format shows: a unit, a currency, a time, a date or a padded code."""

import datetime
import re
from functools import lru_cache

# Quoted text, an escaped sign, a currency, a colour or condition, padding, or one character.
_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|\[(?![hms]+\])[^]]*\]|[_*].|(.)', re.I)
_PLAIN_SIGNS = "$€£¥₹-/() "


def formatted(value: float, code: str, epoch: datetime.datetime) -> tuple[str, float | None, str]:
    """The text, the value and the unit of a number in this format. A date has only text."""
    pieces, pattern, unit = _parsed(code)
    text = f"{value:.15g}"
    if re.search("[ydhms]", pattern):
        if re.search("[yd]|mmm", pattern) or not re.search(r"[hs\[]", pattern):
            valid = 0 <= value < 2_900_000
            return str(epoch + datetime.timedelta(value)) if valid else "#VALUE!", None, ""
        seconds = round(value * 86_400, 3)
        clock = f"{seconds // 3600:.0f}:{seconds % 3600 // 60:02.0f}:{seconds % 60:02.0f}"
        return clock, seconds / 3600, "hours"
    if "%" in pattern:
        return text, value * 100, "%"
    if re.fullmatch("[0#]+", pattern) and text.isdecimal():
        text = _padded(text.zfill(pattern.count("0")), pieces)
    # A comma after the digits shows thousands, but the value is still the whole one.
    return text, value, "" if re.search("[0#],(?![#0])", pattern) else unit


@lru_cache(maxsize=1000)
def _parsed(code: str) -> tuple[list[tuple[str, bool]], str, str]:
    """The pieces for a positive number, and whether each is literal; its pattern; and its unit."""
    pieces = []
    for *literal, plain in _PIECE.findall(re.sub("(?i)general", "#", code)):
        if plain == ";":
            break
        pieces.append(("".join(literal) or plain, not plain or plain in _PLAIN_SIGNS))
    pattern = "".join(text for text, literal in pieces if not literal).lower()
    unit = "".join(text if literal else " " for text, literal in pieces)
    return pieces, pattern, " ".join(unit.split()).strip(" -()/.")


def _padded(digits: str, pieces: list[tuple[str, bool]]) -> str:
    """The digits in the places of a format such as 000-000, which fills from the right."""
    shown, places = "", sum(not literal for _, literal in pieces)
    for text, literal in reversed(pieces):
        if not literal:
            places -= 1
            text, digits = (digits[-1:], digits[:-1]) if places else (digits, "")
        shown = text + shown
    return shown.strip()
