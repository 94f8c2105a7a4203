"""Labels of periods, such as wk1, Jan-25 or a date, and the length of the periods in a series."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from statistics import median_low

from elspkit.files.reader.vocabulary import MONTHS, PERIODS

_MONTH = (
    r"jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_YEAR = r"(?:19|20)\d\d"
_LABEL = re.compile(
    r"(?<![a-z\d])(?:"
    r"(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}"
    rf"|\d\d?[- ](?:{_MONTH})(?:[- ](?:\d\d){{1,2}})?)(?:[ T][\d:]{{5,8}})?"
    r"|(?P<weekday>(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?)$"
    rf"|(?:{_YEAR}[-/ ]?)?(?P<kind>{'|'.join(PERIODS)})[-.+ ]?(?P<number>\d{{1,4}})"
    rf"(?:[-/ ]{_YEAR}|[-/]\d\d)?"
    rf"|(?:{_YEAR}[-/ ]?)?(?P<month>{_MONTH})(?:[-/.' ]*(?:{_YEAR}|\d\d))?"
    rf"|{_YEAR}[-/.]?(?P<after>0[1-9]|1[0-2])|(?P<before>0?[1-9]|1[0-2])[-/.]{_YEAR}"
    r"|(?P<bare>\d\d?)$"
    r")(?![a-z\d])",
    re.I,
)
_DATE_ORDERS = ((0, 1, 2), (2, 1, 0), (2, 0, 1))
_GAPS = {"day": (1, 1), "week": (6, 8), "month": (28, 31), "quarter": (89, 92), "year": (365, 366)}


def split_period(text: str) -> tuple[str, str, str] | None:
    """The period's label in a header, the kind of that label, and the rest of the header."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text)
    if not (found := _LABEL.search(text)):
        return None
    if found["kind"]:
        kind = found["kind"].lower()
    elif found["weekday"]:
        kind = "weekday"
    else:
        kind = "date" if found["date"] else "number" if found["bare"] else "month"
    return found[0], kind, f"{text[: found.start()]} {text[found.end() :]}".strip()


def period_lengths(labels: Sequence[str]) -> set[str]:
    """How far apart these labels may be, such as {"week"}. Empty if that is not known.

    There are two answers for 1/1/25, 1/2/25 and 1/3/25. An irregular step is "several days".
    """
    found = [match for label in labels if (match := _LABEL.search(label.replace("_", " ")))]
    if len(found) < max(2, len(labels)):
        return set()
    if all(match["weekday"] for match in found):
        return {"day"}
    if all(match["date"] for match in found):
        return {_period_of(gap) for gap in map(_usual_gap, calendars(labels)) if gap}
    kinds = set(map(_kind_of, found))
    if len(kinds) > 1 or "" in kinds or any(match["date"] or match["weekday"] for match in found):
        return set()
    numbers = [
        MONTHS.index(m["month"][:3].lower())
        if m["month"]
        else int(m["number"] or m["after"] or m["before"])
        for m in found
    ]
    return kinds if median_low(abs(b - a) for a, b in pairwise(numbers)) == 1 else set()


def _kind_of(label: re.Match[str]) -> str:
    """The period that a label names, or nothing for a bare number."""
    if label["kind"]:
        return PERIODS[label["kind"].lower()]
    return "" if label["bare"] else "month"


def calendars(labels: Sequence[str]) -> list[list[datetime.date]]:
    """The labels as dates, in each order of year, month and day that makes dates of them all."""
    texts = [found["date"] if (found := _LABEL.search(label)) else None for label in labels]
    parts = [_date_parts(text) for text in texts if text]
    if not parts or len(parts) < len(labels):
        return []
    readings = []
    year_is_first = len(parts[0][0]) == 4
    orders = _DATE_ORDERS[:1] if year_is_first else _DATE_ORDERS[1:]
    for year, month, day in orders:
        with suppress(ValueError):
            readings.append(
                [datetime.date(int(f"20{p[year]}"[-4:]), int(p[month]), int(p[day])) for p in parts]
            )
    in_order = [days for days in readings if days in (sorted(days), sorted(days, reverse=True))]
    return in_order or readings


def _date_parts(text: str) -> list[str]:
    """6-Jan comes back with its year first, and a leap year if it has none."""
    day, month, year = [*re.split("[-/. ]", text), "2024"][:3]
    if month.isdecimal():
        return [day, month, year]
    return [f"20{year}"[-4:], str(MONTHS.index(month[:3].lower()) + 1), day]


def _period_of(gap: int) -> str:
    return next((name for name, (low, high) in _GAPS.items() if low <= gap <= high), "several days")


def _usual_gap(days: list[datetime.date]) -> int:
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(set(days)))]
    # Days may be missing from a daily series, but weeks are hardly ever a day apart.
    return 0 if not gaps else 1 if sorted(gaps)[len(gaps) // 10] == 1 else median_low(gaps)
