"""What a header means. It names a field only if every word of it is understood."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.fields import Field
from elspkit.files.reader.units import Unit, is_unit_word, parse_unit, read_unit, translated, words

Words = tuple[str, ...]
_BRACKETS = re.compile(r"\([^)]*\)|\[[^]]*\]")
_YEAR = re.compile(r"(19|20)\d\d|fy")
_LONGEST = 200
_SHIFT_HOURS = 8
BEST, LOOSE, LAST_RESORT = range(3)


class Meaning(NamedTuple):
    """One way to read a header. If `unit` is None it is in doubt, and `choices` are likely ones.

    `unread` are the words that were passed over, in a header that the user has chosen.
    """

    field: Field
    unit: Unit | None
    fit: int = BEST
    choices: tuple[Unit, ...] = ()
    unread: Words = ()


class _Match(NamedTuple):
    """One of a field's names, found in a header. `kind` is the list of `Field` that has it.

    `rest` are the other words outside brackets. `parts` are those of them that may state a unit,
    and then those of each bracket.
    """

    text: str
    field: Field
    kind: str
    name: Words
    rest: Words
    parts: list[Words]

    @property
    def symbols(self) -> str:
        """No textbook writes "Setup (s)", so that is seconds."""
        return self.field.symbols if self.kind == "names" or self.field.dimension.time <= 0 else ""

    @property
    def dated(self) -> bool:
        return any(map(_YEAR.fullmatch, words(self.text)))

    @property
    def qualified(self) -> bool:
        return self.dated or bool((known.QUALIFIERS | known.NAME_QUALIFIERS) & {*self.rest})


@lru_cache(maxsize=10_000)
def meanings(text: str, fields: Sequence[Field], in_cells: str = "") -> list[Meaning]:
    """The best readings of a header. `in_cells` is the unit that its first number shows."""
    if len(text) > _LONGEST or not words(text):
        return []
    found = [meaning for field in fields for meaning in _as_field(text, field, in_cells)]

    def order(meaning: Meaning) -> tuple[bool, bool, int]:
        clashes = read_unit(in_cells, meaning.field.dimension) is None
        return meaning.unit is None, clashes, meaning.fit

    best = min(map(order, found), default=None)
    return list({each.field: each for each in reversed(found) if order(each) == best}.values())


def as_chosen(text: str, field: Field) -> Meaning:
    """The reading of a header that the user says is this field.

    One word that is not known may be its name, if it is no number. Any others may hide a unit of
    time, so one is needed. Where the unit is whole without them, they are left `unread`.
    """
    if own := list(_as_field(text, field)):
        return min(own, key=lambda meaning: meaning.unit is None)._replace(fit=BEST)
    if _has_unread_number(text, field):
        return in_doubt(field, text)
    outside, brackets = _parts(text)
    if len(outside) == 1 and len(outside[0]) == 1 and outside[0] < "\u0400":
        outside = ()  # A symbol.
    remainders = (_without(outside, name) for _, name in _names(field) if name)
    if rests := [rest for rest in remainders if rest is not None]:
        outside = min(rests, key=len)
    else:
        outside, brackets = translated(outside), [translated(part) for part in brackets]
    ratio = next((at for at, word in enumerate(outside) if word in known.PER), len(outside))
    plain = known.LABELS | known.QUALIFIERS | known.NAME_QUALIFIERS | known.FILLERS | known.EVENTS
    unknown = [word for word in outside[:ratio] if not is_unit_word(word) and word not in plain]
    stated = tuple(word for word in outside[:ratio] if is_unit_word(word)) + outside[ratio:]
    has_a_name = rests or not known.AMOUNTS.isdisjoint(outside)
    is_name = not has_a_name and len(unknown) == 1 and not _is_number(unknown[0])
    unread = () if is_name else tuple(unknown)
    meaning = _with_unit(field, [stated, *brackets], field.symbols)._replace(unread=unread)
    if meaning.unit is not None and field.dimension.time and not meaning.unit.time:
        numbered = any(word.isdigit() for word in stated)
        if numbered or unread or any(map(_may_hide_a_unit, unknown)):
            return in_doubt(field, text)
    return meaning if meaning.unit or meaning.choices else in_doubt(field, text)


def in_doubt(field: Field, text: str) -> Meaning:
    """A field whose unit is not understood, with choices that keep what the header does say."""
    dimension, found = field.dimension, translated(words(text))
    kept = Unit()
    for length in (3, 2, 1):
        for at in range(len(found) - length + 1):
            term = found[at : at + length]
            part = parse_unit(term, dimension)
            # A count after "per" must not be taken again as a scale.
            if part and not known.PER & {*found[at - 1 : at]} and term[0] not in field.symbols:
                kept = kept.with_defaults(part)
    kept = kept._replace(span=0, time="", clock=False)
    if {"shift", "shifts"} & {*found} and dimension.time:
        choices = [kept._replace(span=_SHIFT_HOURS, time="hour")]
    elif dimension.time:
        choices = [kept._replace(time=time) for time in known.phrases(field.times)]
    else:
        choices = [kept, kept._replace(scale=1000)]
        choices += [kept._replace(lot=lot) for lot in (100, 1000) if dimension.quantity < 0]
    return Meaning(field, None, BEST, tuple(choices))


def is_in_a_unit(word: str) -> bool:
    return is_unit_word(word) or word in known.PER


def states_a_unit(text: str) -> bool:
    """Whether a label has a word that would change a number."""
    found = translated(words(text))
    units = (word for word in found if is_unit_word(word) and word not in known.QUANTITIES)
    return bool({"per", "/", "shift"} & {*found}) or any(len(w) > 1 or w in "%k" for w in units)


def _as_field(text: str, field: Field, in_cells: str = "") -> Iterator[Meaning]:
    """A reading for each of the field's names that the header has, with nothing but a unit."""
    outside, brackets = _parts(text)
    for kind, name in _names(field):
        rest = _without(outside, name)
        if rest is None or (name and _is_another_column(outside, name, field)):
            continue
        parts = [_unit_words(part, field, kind, text, part is rest) for part in (rest, *brackets)]
        match = _Match(text, field, kind, name, rest, parts)
        if _only_a_unit_follows(match) and (meaning := _meaning(match, in_cells)):
            yield meaning


def _only_a_unit_follows(match: _Match) -> bool:
    """A "Demand forecast error" is another column, but "Demand per shift" is a demand."""
    alone = _with_unit(match.field, match.parts[:1], match.symbols)
    if alone.unit is not None or alone.choices:
        return True
    first = next((word for word in match.parts[0] if word not in known.FILLERS), "")
    return first in known.PER and (match.kind == "names" or not known.EVENTS & {*match.rest})


def _meaning(match: _Match, in_cells: str) -> Meaning | None:
    """None if the name means this field only with another unit."""
    field = match.field
    _, unit, _, choices, _ = _with_unit(field, match.parts, match.symbols)
    shown = (unit or Unit()).with_defaults(read_unit(in_cells, field.dimension) or Unit())
    if match.kind == "by_unit" and (unit is None or not _is_whole(shown, match.name, field)):
        return None
    if match.kind == "others" and field.times.startswith("hour") and shown.time not in field.times:
        return None  # A cycle time in days is no time for a piece.
    if unit is not None and (shown.time or _fits_without_time(match)):
        return Meaning(field, unit, _fit(match, shown))
    fit = _fit_in_doubt(match, bool(choices))
    if unit is not None:
        return Meaning(field, unit, fit)
    return Meaning(field, None, fit, choices or in_doubt(field, match.text).choices)


def _fits_without_time(match: _Match) -> bool:
    """Not for "Demand 2025", "Forecast" or "Planned output", which may be for any period."""
    vague = match.kind == "others" or (match.kind == "vague" and match.qualified)
    return not match.field.dimension.time or not (match.dated or vague)


def _fit(match: _Match, unit: Unit) -> int:
    # A unit tells what a vague name means, except that an hourly rate may be a wage.
    told = match.kind == "vague" and (unit.quantity or (unit.time and match.name != ("rate",)))
    return BEST if (match.kind == "names" or told) and not match.qualified else LOOSE


def _fit_in_doubt(match: _Match, has_symbol: bool) -> int:
    """A "Demand per shift" fits as well as "Demand", and "Demand (old)" less well."""
    if match.kind == "others" or match.qualified:
        return LAST_RESORT
    has_unit = any(is_in_a_unit(word) for part in match.parts for word in part)
    return BEST if match.kind == "names" and (has_symbol or has_unit) else LOOSE


def _may_hide_a_unit(word: str) -> bool:
    """It is not all Latin letters, or has the stem of a unit in it, as Wochenbedarf has."""
    return not re.fullmatch("[a-z\xdf-\u024f]+", word) or any(s in word for s in known.UNIT_STEMS)


def _is_number(word: str) -> bool:
    return word[0].isdigit() or word in known.MULTIPLES


def _has_unread_number(text: str, field: Field) -> bool:
    """As in "Bi-weekly demand", "4-weekly demand" and "Cost in lakhs", but not "Line 2 daily"."""
    found = words(text)
    numbers = known.MULTIPLES | {*re.findall(r"\b(\d{1,2})-", text)}
    periods = {*known.TIMES, *known.EVERY} if field.dimension.time else set()
    return not known.UNREAD_SCALES.isdisjoint(found) or any(
        before in numbers and word in periods for before, word in pairwise(found)
    )


def _is_another_column(outside: Words, name: Words, field: Field) -> bool:
    """Such as "Min setup time", "Price unit" and "Demand 100", whose words only seem a unit."""
    if outside[0] in ("min", "second") and outside[1] not in known.PER:
        return True
    endings = ["unit", "uom", "100", *(["units"] if field.dimension.quantity < 0 else [])]
    rests = (_without(outside, (*name, ending)) for ending in endings)
    return any(
        rest is not None and not {*rest} & {*known.TIMES, *known.EVERY, *known.PER, "pcs", "units"}
        for rest in rests
    )


def _is_whole(unit: Unit, name: Words, field: Field) -> bool:
    if not field.dimension.quantity:
        return unit.scale == 0.01
    # With no name, only an hour or less tells a rate of production from one of demand.
    return bool(unit.quantity and unit.time and (name or unit.time in ("hour", "minute", "second")))


def _unit_words(part: Words, field: Field, kind: str, text: str, outside: bool) -> Words:
    """Without the words that only describe the column, as in "Standard batch setup time 2025"."""
    idle = set(known.QUALIFIERS) if outside else set()
    if kind == "names" and outside:
        idle |= known.NAME_QUALIFIERS
    # "Demand value" is in money, unless it names a quantity.
    in_money = field.dimension.quantity > 0 and known.QUANTITIES.keys().isdisjoint(words(text))
    if kind == "names" and not in_money:
        idle.add("value")
    if kind == "names" and field.per_setup:
        idle |= known.EVENTS
    return tuple(
        word
        for before, word in zip(("", *part), part, strict=False)
        if before in known.PER or not (word in idle or _YEAR.fullmatch(word))
    )


def _with_unit(field: Field, parts: list[Words], symbols: str) -> Meaning:
    """The unit that all parts state together. A lone letter may be a symbol, a unit, or either."""
    dimension, unit, letter = field.dimension, Unit(), Unit()
    for part in parts:
        symbol, rest = _split_symbol(part, field, symbols)
        letter = (parse_unit(symbol, dimension) or Unit()) if symbol else letter
        if (stated := parse_unit(rest, dimension)) is None or not (both := unit.joined(stated)):
            return Meaning(field, None)
        unit = both
    as_unit = unit.with_defaults(letter)
    if as_unit in (unit, unit._replace(time=dimension.usual_time)):
        return Meaning(field, unit)
    times = known.phrases(field.times) if dimension.time and not unit.time else [unit.time]
    return Meaning(field, None, BEST, (as_unit, *(unit._replace(time=time) for time in times)))


def _split_symbol(part: Words, field: Field, symbols: str) -> tuple[Words, Words]:
    """A letter that nothing binds into a unit, if there is one, and the other words."""
    if part and part[0] in {*symbols}:
        # "K per order" is as doubtful as K alone, but "s per setup" is seconds.
        per_event = field.dimension.money and parse_unit(part[1:], field.dimension) == Unit()
        if per_event or part[1:] in ((), ("i",)):
            return part[:1], ()
    # With no "per", as in "($ h)", nothing says that h divides.
    if "h" in symbols and "h" in part and not known.PER & {*part}:
        return ("h",), tuple(word for word in part if word != "h")
    return (), part


@cache
def _names(field: Field) -> list[tuple[str, Words]]:
    return [
        (kind, words(name))
        for kind in ("names", "vague", "others", "by_unit")
        for name in known.phrases(getattr(field, kind))
    ]


def _parts(text: str) -> tuple[Words, list[Words]]:
    """The words outside brackets, and those of each part within them."""
    text = text[: 5 * _LONGEST]
    inside = [part for found in _BRACKETS.findall(text) for part in re.split("[,;] ", found)]
    return words(_BRACKETS.sub(" ", text)), [words(part) for part in inside]


def bare(text: str) -> Words:
    """A header's words outside brackets."""
    return _parts(text)[0]


def _without(text: Words, phrase: Words) -> Words | None:
    if phrase and phrase[0] not in text:
        return None
    for at in range(len(text) - len(phrase) + 1):
        if text[at : at + len(phrase)] == phrase:
            return text[:at] + text[at + len(phrase) :]
    return None
