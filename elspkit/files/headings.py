"""A column's heading, which may span several rows of the header, or several columns of periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from elspkit.files import vocabulary as known
from elspkit.files.fields import Field
from elspkit.files.grid import Cell
from elspkit.files.headers import (
    BEST,
    LOOSE,
    Meaning,
    as_chosen,
    bare,
    in_doubt,
    meanings,
    states_a_unit,
)
from elspkit.files.periods import calendars, period_lengths, split_period
from elspkit.files.units import CALENDAR_DAY, is_unit_word, words

_GENERIC = {"cost", "time", "rate", *known.PER}


@dataclass(frozen=True)
class Heading:
    """All that stands over one column, or over a series of columns with the labels `periods`.

    `cell` has the whole text. Of that, `own` must be understood. `label` stands above it, and may
    only name a group of columns. `spilt` stands above a column to the left, and may reach this one.
    """

    positions: tuple[int, ...]
    cell: Cell
    own: tuple[str, ...]
    label: str = ""
    spilt: str = ""
    in_cells: str = ""
    periods: tuple[str, ...] = ()

    @property
    def called(self) -> str:
        """Its own words outside brackets, in lower case."""
        return " ".join(bare(" ".join(self.own)))


def with_series(headings: list[Heading]) -> list[Heading]:
    """The headings, and one more for each series of columns that differ only in their period."""
    series: dict[tuple[str, tuple[str, ...]], list[tuple[Heading, str, str]]] = {}
    for heading in headings:
        if found := split_period(" ".join(heading.own)):
            period, kind, rest = found
            rest = f"{heading.label or heading.spilt} {rest}".strip()
            series.setdefault((kind, words(rest)), []).append((heading, period, rest))
    more = []
    for (kind, name), members in series.items():
        # Without a name, 1, 2, 3 or M1, M2, M3 may number anything.
        if len(members) > (1 if name else 2) and (name or kind not in ("number", "m", "d", "p")):
            columns, periods, rests = zip(*members, strict=True)
            cell = columns[0].cell._replace(text=f"{columns[0].cell.text}..{periods[-1]}")
            positions = tuple(column.positions[0] for column in columns)
            more.append(Heading(positions, cell, rests[:1], periods=periods))
    return more + headings


def find_headings(headings: Sequence[Heading], text: str) -> list[Heading]:
    """The headings that the user may mean: by exact text, else loosely, else by their cell."""
    text, wanted = text.strip(), words(text)
    tests: tuple[Callable[[Heading], object], ...] = (
        lambda each: text == each.cell.text,
        lambda each: each.periods and wanted in (words(each.own[0]), bare(each.own[0])),
        lambda each: text in each.own or text == each.cell.text.split("(")[0].strip(),
        lambda each: wanted in (words(each.cell.text), bare(each.cell.text)),
        lambda each: any(wanted in (words(own), bare(own)) for own in each.own),
        lambda each: text == each.cell.name and not each.periods,
    )
    found = ([each for each in headings if test(each)] for test in tests if wanted)
    return next(filter(None, found), [])


def read_heading(heading: Heading, fields: Sequence[Field]) -> list[Meaning]:
    """The best readings of a heading. Mostly there is one, or none."""
    own, label = " ".join(heading.own), heading.label or heading.spilt
    if heading.periods:
        return [
            _over_periods(heading, field, text)
            for field in fields
            if field.in_series
            for text in (own, f"{field.name} {own}")
            if any(meaning.field is field for meaning in meanings(text, fields))
        ][:1]
    alone = meanings(own, fields, heading.in_cells)
    if not label:
        return alone
    news = " ".join(word for word in words(label) if word not in words(own) or word in known.PER)
    joins = [
        meanings(text, fields, heading.in_cells)
        for text in (f"{label} {own}", f"{own} {label}", f"{own} {news}")
    ]
    joined = next((found for found in joins if found and found[0].unit is not None), [])
    if heading.spilt:
        return _either(alone, joined)
    if joined:
        return joined
    if not alone or set(words(own)) <= _GENERIC or all(map(_is_unit_or_per, words(own))):
        return joins[0]
    return [_under(label, own, meaning) for meaning in alone]


def read_as(heading: Heading, field: Field) -> Meaning:
    """The reading of a heading that the user says is this field."""
    own = " ".join(heading.own)
    if heading.periods:
        return _over_periods(heading, field, own)._replace(fit=BEST)
    if found := read_heading(heading, (field,)):
        return found[0]
    whole = as_chosen(heading.cell.text, field)
    if whole.unit is None and heading.label:
        return _under(heading.label, own, as_chosen(own, field))
    return whole


def _is_unit_or_per(word: str) -> bool:
    return is_unit_word(word) or word in known.PER


def _under(label: str, own: str, meaning: Meaning) -> Meaning:
    """A reading under a label that is not understood. That is harmless if it has no unit."""
    field, unit = meaning.field, meaning.unit
    if unit is None or not states_a_unit(label):
        return meaning
    scaled = not known.SCALES.keys().isdisjoint(words(label)) or "1000" in words(label)
    if scaled or (field.dimension.time and not unit.time):
        doubt = in_doubt(field, f"{own} {label}")
        return doubt._replace(fit=meaning.fit, choices=(*doubt.choices, unit))
    return meaning


def _either(alone: list[Meaning], joined: list[Meaning]) -> list[Meaning]:
    """The readings under a label that may or may not reach the column."""
    if not alone or not joined:
        return alone or joined
    ours, theirs = alone[0], joined[0]
    if ours.field is not theirs.field or ours.unit is None or theirs.unit is None:
        return joined if theirs.fit < ours.fit else alone
    if ours.unit._replace(currency="") == theirs.unit._replace(currency=""):
        return alone
    return [ours._replace(unit=None, choices=(theirs.unit, ours.unit))]


def _over_periods(heading: Heading, field: Field, text: str) -> Meaning:
    """A series is a quantity for each period, unless its header has another unit of time."""
    unit = as_chosen(text, field).unit
    if unit is not None and unit.time:
        return Meaning(field, unit, LOOSE)
    lengths = period_lengths(heading.periods)
    if len(lengths) == 1 and (unit := as_chosen(f"{text} (per {min(lengths)})", field).unit):
        dates = calendars(heading.periods)
        if unit.time == "day" and dates and len({day.weekday() for day in dates[0]}) == 7:
            unit = unit._replace(span=CALENDAR_DAY, time="week")
        return Meaning(field, unit, LOOSE)
    return in_doubt(field, text)._replace(fit=LOOSE)
