"""The units that a header or a cell may state, and their size in the library's units."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from elspkit._checks import number
from elspkit._defaults import DAYS_PER_YEAR, HOURS_PER_DAY
from elspkit.files.reader import vocabulary as known
from elspkit.problem import checked_hours

CALENDAR_DAY = 1 / 7  # In weeks.
_RESPELLINGS = (
    (r"\b(set|change)[\s_-]+(?=up|over)", r"\1"),
    (r"\b(cost|time|rate|price)s\b", r"\1"),
    (r"\bp\.a\b", "pa"),
    (r"\bper cent\b", "%"),
    (r"\b(half|semi)[\s-]*(yearly|annual(ly)?)\b|(\bper|/) ?half[\s-]*year\b", " per 6 months"),
    (r"\bfortnightly\b|(\bper|/) ?fortnight\b", " per 2 weeks"),
    (r"\buph\b", "units per hour"),
    (r"% of (the )?(unit |item |stock |inventory )?(value|cost|price)\b", "%"),
    (r"\b(setup|order|changeover) ?/ ?(?=setup|order|changeover)", r"\1 "),
    (r"\b1,?000s\b", "000s"),
    (r"(?<=\d)[,.' ](?=000\b)", ""),
    (r"\b(hh?|hrs?|hours):(mm|mins?|minutes)(:ss)?\b", "h:mm"),
    (r"\b(mm?|min):(ss|sec)\b", "m:ss"),
    (r"\bk(eur|usd|gbp|sek|chf|pcs)\b", r"k \1"),
    (r"\bcalendar day\b", "calendarday"),
    (r"/ ?a\b", "/ year"),
    (r"(?<!/)\ba (?=[a-z]{2})", "per "),
)
_WORD = re.compile(
    r"h:mm|m:ss|\b(?:r|us|ca?|au?|nz|hk|s|mx|nt)\$|\b000s\b|\d+(?:\.\d+)?|[^\W\d_]+"
    r"|[/%$£¥¢#฿\u20a0-\u20bf]"
)
_UNIT_WORDS = {*known.TIMES, *known.EVERY, *known.CLOCKS, *known.QUANTITIES, *known.CURRENCIES}
_UNIT_WORDS |= {*known.SCALES, *known.PERCENT, *known.CENTS}


@lru_cache(maxsize=10_000)
def words(text: str) -> tuple[str, ...]:
    """Lower-case words and symbols, however they are joined: SetupTime, setup_time, set-up time."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", text)).lower()
    for pattern, spelling in _RESPELLINGS:
        text = re.sub(pattern, spelling, text)
    return tuple(_WORD.findall(text))


def translated(text: tuple[str, ...]) -> tuple[str, ...]:
    """With the units of other languages in English."""
    return tuple(w if is_unit_word(w) else known.TRANSLATIONS.get(w, w) for w in text)


def is_unit_word(word: str) -> bool:
    return word in _UNIT_WORDS or bool(re.fullmatch("10{2,}", word))


class Dimension(NamedTuple):
    """The powers of money, quantity and time, and the unit of time if none is stated."""

    money: int
    quantity: int
    time: int
    usual_time: str = "day"


class Unit(NamedTuple):
    """What was stated: an empty name or a zero was not.

    Cents per 100 kg and 4 weeks have a `scale` of 0.01, a `lot` of 100 and a `span` of 4.
    """

    scale: float = 0
    currency: str = ""
    lot: float = 0
    quantity: str = ""
    span: float = 0
    time: str = ""
    clock: bool = False

    def with_defaults(self, other: "Unit") -> "Unit":
        """Completed by the other, as a cell's own unit is by its header's."""
        if not any(self):
            return other
        parts: list[Any] = [ours or theirs for ours, theirs in zip(self, other, strict=True)]
        return Unit(*parts)._replace(span=self.span if self.time else other.span)

    def joined(self, other: "Unit") -> "Unit | None":
        """What both say, or None if they contradict each other."""
        if self.quantity and other.quantity and "unit" in (self.quantity, other.quantity):
            measure = other.quantity if self.quantity == "unit" else self.quantity
            self, other = self._replace(quantity=measure), other._replace(quantity="")
        if self.currency and other.currency and same_currency(self.currency, other.currency):
            other = other._replace(currency="")
        both = self.with_defaults(other)
        return both if both == other.with_defaults(self) else None

    def size(self, dimension: Dimension, calendar: "Calendar") -> float:
        """In the library's units, apart from the measure of quantity."""
        days = (self.span or 1) * calendar.days(self.time or dimension.usual_time)
        return (self.scale or 1) / (self.lot or 1) * days**dimension.time

    def spelt(self, dimension: Dimension) -> str:
        """In words that `parse_unit` reads back, such as "1000 kg per week"."""
        hundredth = "cents" if dimension.money else "%"
        scales = {0: "", 0.01: hundredth, 10: "tens", 12: "dozen", 1e3: "thousand", 1e6: "million"}
        above = [scales.get(self.scale, f"{self.scale:.0f}"), self.currency]
        below = []
        if dimension.quantity > 0:
            plural = self.quantity not in ("box", "foot")
            above.append(f"{self.quantity}{'s' * (len(self.quantity) > 2 and plural)}")
        elif self.lot or self.quantity:
            below.append(
                f"per {self.lot:.10g} {self.quantity}" if self.lot else f"per {self.quantity}"
            )
        if self.clock:
            above.append("h:mm" if self.time == "hour" else "m:ss")
        elif self.time and dimension.time > 0:
            above.append(f"{self.span:g} hour shifts" if self.span else f"{self.time}s")
        elif self.span == CALENDAR_DAY:
            below.append("per calendar day")
        elif self.time:
            below.append(f"per {self.span:g} {self.time}s" if self.span else f"per {self.time}")
        return " ".join(" ".join(above + below).split())


@lru_cache(maxsize=10_000)
def parse_unit(text: tuple[str, ...], dimension: Dimension) -> Unit | None:
    """None if a word is unknown, or does not belong where it stands in a unit of this dimension."""
    # A 3 month average may be for one month or for three.
    averaged = bool(known.AVERAGES & {*text}) and not known.PER & {*text}
    text = tuple(word for word in text if word not in known.FILLERS)
    unit: Unit | None = Unit()
    at = 0
    while unit is not None and at < len(text):
        # A term is a word, perhaps with "per" and a count before it: per 100 kg.
        start, under = at, text[at] in known.PER
        at += under
        count = text[at] if at < len(text) and _count(text[at]) else ""
        at += bool(count)
        word = text[at] if at < len(text) and text[at] not in known.PER else ""
        at += bool(word)
        term = _term(word, count, under, text[:start], text[at:], dimension)
        unit = None if term is None or (term.scale and unit.scale) else unit.joined(term)
    return None if unit and unit.span and averaged else unit


@lru_cache(maxsize=10_000)
def read_unit(text: str, dimension: Dimension) -> Unit | None:
    """The unit that a cell or an option states."""
    return parse_unit(translated(words(text)), dimension)


def _count(word: str) -> float:
    is_number = re.fullmatch(r"[1-9][0-9]{0,2}(\.[0-9]+)?|10{1,9}", word)
    return known.SCALES.get(word, float(word) if is_number else 0)


def _term(
    word: str,
    counted: str,
    under: bool,
    before: tuple[str, ...],
    after: tuple[str, ...],
    dimension: Dimension,
) -> Unit | None:
    """What one term of a unit says. It is `under` the line if it follows "per"."""
    count = _count(counted)
    scale = count if counted in known.SCALES or is_unit_word(counted) else 0
    if word == "calendarday" and dimension.time < 0 and under and not count:
        return Unit(span=CALENDAR_DAY, time="week")
    if word == "hour" and dimension.time > 0 and {*after[:1]} & {"shift", "shifts"}:
        return Unit(span=count, time="hour") if count and not under else None
    # Without its own "per", a word divides in "per unit and day", or where there is no "per".
    may_divide = under or bool(known.PER & {*before}) or not known.PER & {*after}
    if word in known.TIMES and dimension.time < 0:
        # Alone, "hours" and "min" are lengths of time, and no rates.
        lasts = word.endswith("s") or known.TIMES[word] in ("second", "minute")
        of_pieces = before and before[-1] in known.QUANTITIES
        if may_divide and (
            under or of_pieces or (1 < count < 100 and not scale) or not (lasts or count)
        ):
            return Unit(span=count if count != 1 else 0, time=known.TIMES[word])
        return None
    if under:
        if dimension.quantity < 0 and (word in known.QUANTITIES or (count and not word)):
            return Unit(lot=count, quantity=known.QUANTITIES.get(word, ""))
        per_event = word in known.EVENTS and min(dimension[1:3]) >= 0
        return Unit() if per_event and not count else None
    if count and not scale:
        return Unit() if count == 1 and not word and after else None
    if word in known.TIMES and dimension.time > 0:
        return None if count else Unit(time=known.TIMES[word])
    if word in known.CLOCKS and dimension.time > 0:
        return Unit(time=known.CLOCKS[word], clock=True)
    if word in known.EVERY and dimension.time < 0:
        return Unit(scale, time=known.EVERY[word])
    if word in known.CURRENCIES and dimension.money:
        return Unit(scale, currency=word)
    if word in known.QUANTITIES and dimension.quantity > 0:
        return Unit(scale, quantity=known.QUANTITIES[word])
    if word in known.QUANTITIES and dimension.quantity < 0 and (may_divide or word == "unit"):
        return Unit(lot=count, quantity=known.QUANTITIES[word])
    if word in (known.CENTS if dimension.money else () if dimension.quantity else known.PERCENT):
        return None if count else Unit(0.01)
    if word in ("shift", "shifts") and before and known.TIMES.get(before[-1]) == "hour":
        return Unit()
    # The number in "week 12" is no scale.
    return Unit(scale) if not word and (scale > 100 or not known.TIMES.keys() & before) else None


def quantity_ratio(name: str, base: str) -> float | None:
    """How many of `base` make one `name`, if that is known."""
    for sizes in known.MEASURES:
        if name in sizes and base in sizes:
            return sizes[name] / sizes[base]
    return 1 if not name or not base or name == base else None


def same_currency(first: str, second: str) -> bool:
    """Whether two signs may stand for one currency, as $ and USD do."""
    return bool(known.CURRENCIES[first] & known.CURRENCIES[second])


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
