"""The units that a header or a cell may state, and their size in the library's units."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import NamedTuple

from elspkit._checks import number
from elspkit._defaults import DAYS_PER_YEAR, HOURS_PER_DAY
from elspkit.problem import checked_hours


def _spellings(**groups: str) -> dict[str, str]:
    return {
        word: name for name, words in groups.items() for word in (name, f"{name}s", *words.split())
    }


_TIMES = _spellings(
    second="s sec secs", minute="min mins", hour="h hr hrs", day="d workday", week="wk wks",
    month="mo mth", quarter="qtr", year="y yr yrs annum",
)  # fmt: skip
_EVERY = {
    "hourly": "hour", "daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter",
    "yearly": "year", "annual": "year", "annually": "year", "pa": "year",
}  # fmt: skip
_QUANTITIES = _spellings(
    unit="u pc pcs piece pieces item items part parts each ea", gram="g", tonne="t ton tons", lb="",
    kg="kilo kilos kilogram kilograms", litre="l liter liters", metre="meter meters", box="boxes",
    case="", pallet="", bottle="", pack="", roll="", sheet="", bag="",
)  # fmt: skip
_GRAMS = {"gram": 1, "kg": 1e3, "tonne": 1e6, "lb": 453.59237}
_CURRENCIES = _spellings(
    dollar="$ usd cad aud", euro="€ eur", pound="£ gbp", yen="¥ jpy cny", krona="kr sek nok dkk",
    franc="chf", rupee="₹ inr", zloty="zł pln",
)  # fmt: skip
_SCALES = {"k": 1e3, "000": 1e3, "000s": 1e3, "thousand": 1e3, "thousands": 1e3, "million": 1e6}
_SCALES |= {"millions": 1e6, "hundreds": 100, "dozen": 12, "dozens": 12}
_FRACTIONS = {"%", "percent", "cent", "cents", "¢", "ct"}
_FILLERS = {"in", "of", "the", "and", "x", "working", "work", "avg", "average", "mean", "value"}
_FILLERS |= {"money", "currency", "setup", "changeover", "lot", "batch", "run", "order"}


def words(text: str) -> list[str]:
    """Lower-case words and symbols, however they are joined: SetupTime, setup_time, set-up time."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)).lower()
    text = re.sub(r"\b(set|change)[\s_-]+(?=up|over)", r"\1", re.sub(r"\bp\.a\b", "pa", text))
    text = re.sub(r"\bper cent\b", "%", re.sub(r"(?<=\d),(?=000)", "", text))
    return re.findall(r"\b000s\b|\d+(?:\.\d+)?|[^\W\d_]+|[/%$€£¥₹¢#]", text)


class Dimension(NamedTuple):
    """The powers of money, quantity and time, and the unit of time if none is stated."""

    money: int
    quantity: int
    time: int
    usual_time: str = "day"


@dataclass(frozen=True)
class Unit:
    """What was stated. An empty name was not."""

    scale: float = 1
    time: str = ""
    quantity: str = ""
    currency: str = ""

    def with_defaults(self, header: "Unit") -> "Unit":
        """A cell's own unit, completed by its header's."""
        scale = self.scale if self.scale != 1 else header.scale
        return Unit(
            scale,
            self.time or header.time,
            self.quantity or header.quantity,
            self.currency or header.currency,
        )


def parse_unit(unit_words: list[str], dimension: Dimension) -> Unit | None:
    """None if a word is unknown, or does not belong in a unit of this dimension."""
    unit, side = Unit(), 1
    has_ratio = any(word in ("/", "per", "a") for word in unit_words)
    for word in unit_words:
        if word in ("/", "per", "a"):
            side = -1
        elif word in _EVERY and dimension.time == -1 and unit.time in ("", _EVERY[word]):
            unit = replace(unit, time=_EVERY[word])
        elif word in _TIMES and unit.time in ("", _TIMES[word]):
            if dimension.time == 0 or (has_ratio and side != dimension.time):
                return None
            unit = replace(unit, time=_TIMES[word])
        elif word in _QUANTITIES and unit.quantity in ("", _QUANTITIES[word]):
            if dimension.quantity == 0 or (has_ratio and side != dimension.quantity):
                return None
            unit = replace(unit, quantity=_QUANTITIES[word])
        elif word in _CURRENCIES and dimension.money and side == 1:
            unit = replace(unit, currency=_CURRENCIES[word])
        elif word in _FRACTIONS and (
            not any(dimension[:2]) if word in ("%", "percent") else dimension.money
        ):
            unit = replace(unit, scale=unit.scale / 100)
        elif word in _SCALES:
            unit = replace(unit, scale=unit.scale * _SCALES[word] ** side)
        # "1000 units" and "per 8 hours" are scales, and the year in "Demand 2024" is not.
        elif re.fullmatch(r"10+" if side == 1 else r"[1-9]\d{0,2}(\.\d+)?|10+", word):
            unit = replace(unit, scale=unit.scale * float(word) ** side)
        elif word not in _FILLERS:
            return None
    return unit


def quantity_ratio(name: str, base: str) -> float | None:
    """How many of `base` make one `name`, if that is known."""
    if name in _GRAMS and base in _GRAMS:
        return _GRAMS[name] / _GRAMS[base]
    return 1 if name in ("", base) else None


@dataclass(frozen=True)
class Calendar:
    """Working time."""

    hours_per_day: float = HOURS_PER_DAY
    days_per_week: float = 5
    days_per_year: float = DAYS_PER_YEAR

    def __post_init__(self) -> None:
        checked_hours(self.hours_per_day)
        number("days_per_week", self.days_per_week)
        number("days_per_year", self.days_per_year)

    def days(self, time: str) -> float:
        hour, year = 1 / self.hours_per_day, self.days_per_year
        short = {"second": hour / 3600, "minute": hour / 60, "hour": hour, "day": 1}
        return (
            short
            | {"week": self.days_per_week, "month": year / 12, "quarter": year / 4, "year": year}
        )[time]

    def note(self, time: str) -> str:
        """The assumption that converting this unit of time rests on."""
        if time == "week":
            return f"A week has {self.days_per_week:g} working days (--days-per-week)."
        if time in ("month", "quarter", "year"):
            return f"A year has {self.days_per_year:g} working days (--days-per-year)."
        return (
            ""
            if time == "day"
            else f"A day has {self.hours_per_day:g} working hours (--hours-per-day)."
        )
