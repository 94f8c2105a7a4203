"""The units that a header or a cell may state, and their size in the library's units."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from elspkit.base.checks import number
from elspkit.base.defaults import DAYS_PER_YEAR, HOURS_PER_DAY
from elspkit.files.reader import vocabulary as known
from elspkit.model.problem import checked_hours

CALENDAR_DAY = 1 / 7  # In weeks.
_RESPELLINGS = (
    (r"\b(set|change)[\s_-]+(?=up|over)", r"\1"),
    (r"\b(cost|time|rate|price)s\b", r"\1"),
    (r"\bp\.a\b", "pa"),
    (r"\bper cent\b", "%"),
    (r"\b(half|semi)[\s-]*(yearly|annual(ly)?)\b|(\bper|/) ?half[\s-]*year\b", " per 6 months"),
    (r"\bfortnightly\b|(\bper|/) ?fortnight\b", " per 2 weeks"),
    (r"\buph\b", "units per hour"),
    (r"% of (the )?(\w+ )?(value|cost|price)\b", "%"),
    (r"(\bper |/ ?)(production|machine|manufacturing) (?=run|batch|lot|order)", " per "),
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
            takes_an_s = len(self.quantity) > 2 and self.quantity not in ("box", "foot")
            above.append(f"{self.quantity}s" if takes_an_s else self.quantity)
        elif self.lot:
            below.append(f"per {self.lot:.10g} {self.quantity}")
        elif self.quantity:
            below.append(f"per {self.quantity}")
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
        term = _term(_Term(word, count, under, text[:start], text[at:]), dimension)
        unit = None if term is None or (term.scale and unit.scale) else unit.joined(term)
    return None if unit and unit.span and averaged else unit


@lru_cache(maxsize=10_000)
def read_unit(text: str, dimension: Dimension) -> Unit | None:
    """The unit that a cell or an option states."""
    return parse_unit(translated(words(text)), dimension)


def _count(word: str) -> float:
    is_number = re.fullmatch(r"[1-9][0-9]{0,2}(\.[0-9]+)?|10{1,9}", word)
    return known.SCALES.get(word, float(word) if is_number else 0)


class _Term(NamedTuple):
    """A word and the `numeral` before it, among a unit's other words. It may be `under` a "per"."""

    word: str
    numeral: str
    under: bool
    before: tuple[str, ...]
    after: tuple[str, ...]

    @property
    def number(self) -> float:
        return _count(self.numeral)

    @property
    def scale(self) -> float:
        """The number if it is a multiplier, such as 1000 or dozen, and otherwise 0."""
        return self.number if is_unit_word(self.numeral) else 0

    @property
    def may_divide(self) -> bool:
        """Without its own "per", a word divides in "per unit and day", or if no "per" follows."""
        return self.under or bool(known.PER & {*self.before}) or not known.PER & {*self.after}


def _term(term: _Term, dimension: Dimension) -> Unit | None:
    """What one term of a unit says, or None if it has no place in this dimension."""
    if dimension.time < 0 and (term.word in known.TIMES or term.word == "calendarday"):
        return _period(term)
    if dimension.time > 0 and (term.word in known.TIMES or term.word in known.CLOCKS):
        return _duration(term)
    if term.under:
        return _divisor(term, dimension)
    if not term.word:
        return _bare_number(term)
    return None if term.number and not term.scale else _factor(term, dimension)


def _period(term: _Term) -> Unit | None:
    """The time that a rate is for: per 4 weeks."""
    if term.word == "calendarday":
        return Unit(span=CALENDAR_DAY, time="week") if term.under and not term.number else None
    time = known.TIMES[term.word]
    # Alone, "hours" and "min" are lengths of time, and no rates.
    lasts = term.word.endswith("s") or time in ("second", "minute")
    of_pieces = term.before and term.before[-1] in known.QUANTITIES
    several = 1 < term.number < 100 and not term.scale
    if term.may_divide and (term.under or of_pieces or several or not (lasts or term.number)):
        return Unit(span=term.number if term.number != 1 else 0, time=time)
    return None


def _duration(term: _Term) -> Unit | None:
    """What a length of time is counted in: minutes, h:mm, or 8 hour shifts."""
    if term.under:
        return None
    if term.word == "hour" and {*term.after[:1]} & {"shift", "shifts"}:
        return Unit(span=term.number, time="hour") if term.number else None
    if term.word in known.CLOCKS and term.number == term.scale:
        return Unit(time=known.CLOCKS[term.word], clock=True)
    return None if term.number else Unit(time=known.TIMES[term.word])


def _divisor(term: _Term, dimension: Dimension) -> Unit | None:
    """What follows "per" and is no time: per 100 kg, or per setup."""
    is_amount = term.word in known.QUANTITIES or (term.number and not term.word)
    if dimension.quantity < 0 and is_amount:
        return Unit(lot=term.number, quantity=known.QUANTITIES.get(term.word, ""))
    per_event = term.word in known.EVENTS and min(dimension.quantity, dimension.time) >= 0
    return Unit() if per_event and not term.number else None


def _bare_number(term: _Term) -> Unit | None:
    """The 1000 of "1000 per day" is a scale, the 1 of "1/day" is nothing, and "week 12" no unit."""
    if not term.scale:
        return Unit() if term.number == 1 and term.after else None
    return Unit(term.scale) if term.scale > 100 or not known.TIMES.keys() & term.before else None


def _factor(term: _Term, dimension: Dimension) -> Unit | None:
    """A word without "per", perhaps after a scale: thousand EUR, kg, weekly, or %."""
    word = term.word
    if word in known.EVERY and dimension.time < 0:
        return Unit(term.scale, time=known.EVERY[word])
    if word in known.CURRENCIES and dimension.money:
        return Unit(term.scale, currency=word)
    if word in known.QUANTITIES:
        return _measure(term, dimension)
    if word in (known.CENTS if dimension.money else () if dimension.quantity else known.PERCENT):
        return None if term.number else Unit(0.01)
    after_hours = term.before and known.TIMES.get(term.before[-1]) == "hour"
    return Unit() if word in ("shift", "shifts") and after_hours else None


def _measure(term: _Term, dimension: Dimension) -> Unit | None:
    """The kg of a demand, or of a cost for each kg."""
    quantity = known.QUANTITIES[term.word]
    if dimension.quantity > 0:
        return Unit(term.scale, quantity=quantity)
    divides = dimension.quantity < 0 and (term.may_divide or term.word == "unit")
    return Unit(lot=term.number, quantity=quantity) if divides else None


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
        long = {"week": self.days_per_week, "month": year / 12, "quarter": year / 4, "year": year}
        return (short | long)[time]

    def note(self, time: str) -> str:
        """The assumption that converting this unit of time rests on."""
        if time == "week":
            return f"A week has {self.days_per_week:g} working days."
        if time in ("month", "quarter", "year"):
            return f"A year has {self.days_per_year:g} working days."
        if time == "day":
            return ""
        return f"A day has {self.hours_per_day:g} working hours."
