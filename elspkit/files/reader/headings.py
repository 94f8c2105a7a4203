"""A column's heading, which may span several rows of the header, or several columns of periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.fields import Field
from elspkit.files.reader.grid import Cell
from elspkit.files.reader.headers import (
    BEST,
    LOOSE,
    Meaning,
    as_chosen,
    bare,
    in_doubt,
    is_in_a_unit,
    meanings,
    states_a_unit,
)
from elspkit.files.reader.periods import calendars, period_lengths, split_period
from elspkit.files.reader.symbols import with_symbols_apart
from elspkit.files.reader.units import CALENDAR_DAY, translated, words

_VAGUE_PERIODS = ("number", "m", "d", "p", "y")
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
        """Its own words in lower case, without brackets or a row of units."""
        names = (text for text in self.own[1:] if not _is_a_unit(text))
        return " ".join(bare(" ".join([*self.own[:1], *names])))


def _is_a_unit(text: str) -> bool:
    return all(is_in_a_unit(word) and word not in known.UNIT_ENDINGS for word in words(text))


def with_series(headings: list[Heading]) -> list[Heading]:
    """The headings, and one more for each series of columns that differ only in their period."""
    series: dict[tuple[str, str, str], list[tuple[Heading, str]]] = {}
    for heading in headings:
        splits = ((text, split_period(text)) for text in reversed(heading.own))
        if found := next(((text, *split) for text, split in splits if split), None):
            text, period, kind, rest = found
            without_period = (rest if each == text else each for each in heading.own)
            name = " ".join(" ".join(without_period).split())
            key = kind, heading.label or heading.spilt, name.lower()
            series.setdefault(key, []).append((heading, period))
    more = []
    for (kind, label, name), members in series.items():
        own = tuple(filter(words, (label, name)))
        # Without a name, 1, 2, 3 or M1, M2, M3 may number anything.
        if len(members) > 1 if own else len(members) > 2 and kind not in _VAGUE_PERIODS:
            columns, periods = zip(*members, strict=True)
            cell = columns[0].cell._replace(text=f"{columns[0].cell.text}..{periods[-1]}")
            positions = tuple(column.positions[0] for column in columns)
            more.append(Heading(positions, cell, own, periods=periods))
    return more + headings


def find_headings(headings: Sequence[Heading], text: str) -> list[Heading]:
    """The headings that the user may mean: by exact text, else loosely, else by their cell."""
    text, wanted = text.strip(), words(text)
    tests: tuple[Callable[[Heading], object], ...] = (
        lambda each: text == each.cell.text,
        lambda each: each.periods and wanted in map(bare, each.own),
        lambda each: text in each.own or text == each.cell.text.split("(")[0].strip(),
        lambda each: wanted in (words(each.cell.text), bare(each.cell.text)),
        lambda each: any(wanted in (words(own), bare(own)) for own in each.own),
        lambda each: text == each.cell.name and not each.periods,
    )
    found = ([each for each in headings if test(each)] for test in tests if wanted)
    return next(filter(None, found), [])


def read_heading(heading: Heading, fields: Sequence[Field]) -> list[Meaning]:
    """The best readings of a heading. Mostly there is one, or none."""
    # A row of symbols or of one-letter units is read as if they stood in brackets.
    cells = [f"({text})" if len(text) == 1 else text for text in heading.own]
    own, label = with_symbols_apart(cells), heading.label or heading.spilt
    if heading.periods:
        return _series_meanings(heading, fields)
    alone = meanings(own, fields, heading.in_cells)
    if not label:
        return alone
    above = translated(words(with_symbols_apart([label])))
    news = " ".join(word for word in above if word not in words(own) or word in known.PER)
    joins = [
        meanings(with_symbols_apart(texts), fields, heading.in_cells)
        for texts in ([label, *cells], [*cells, label], [*cells, news])
    ]
    joined = next((found for found in joins if found and found[0].unit is not None), [])
    if heading.spilt:
        return _either(alone, joined, states_a_unit(label))
    if joined:
        return joined
    if not alone or set(words(own)) <= _GENERIC or all(map(is_in_a_unit, words(own))):
        return joins[0]
    return [_under(label, own, meaning) for meaning in alone]


def read_as(heading: Heading, field: Field) -> Meaning:
    """The reading of a heading that the user says is this field."""
    own = " ".join(heading.own)
    if heading.periods:
        return _over_periods(heading, field, own)._replace(fit=BEST)
    first, *below = cells = [text for text in (heading.label, *heading.own) if text]
    is_symbol = "".join(bare(first)) in {*field.symbols}
    if is_symbol and all(map(is_in_a_unit, words(" ".join(below)))):
        # The header has no other name, so this letter is the name.
        return as_chosen(" ".join([first, *(f"({text})" for text in below)]), field)
    if found := read_heading(heading, (field,)):
        return found[0]
    whole = as_chosen(with_symbols_apart(cells), field)
    if whole.unit is None and heading.label:
        return _under(heading.label, own, as_chosen(with_symbols_apart(heading.own), field))
    return whole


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


def _either(alone: list[Meaning], joined: list[Meaning], by_a_unit: bool) -> list[Meaning]:
    """The readings under a label that may or may not reach the column.

    It is taken to reach it if it completes a name, as "Setup" does "Time". A unit raises a doubt.
    """
    if not alone or not joined:
        return alone if alone or by_a_unit else joined
    ours, theirs = alone[0], joined[0]
    if ours.field is not theirs.field or ours.unit is None or theirs.unit is None:
        return joined if theirs.fit < ours.fit and not by_a_unit else alone
    if ours.unit._replace(currency="") == theirs.unit._replace(currency=""):
        return alone
    return [ours._replace(unit=None, choices=(theirs.unit, ours.unit))]


def _series_meanings(heading: Heading, fields: Sequence[Field]) -> list[Meaning]:
    """A series is the demand if it is called so, or has only a unit, or has no name at all."""
    whole = " ".join(heading.own)
    unlabelled = heading.own[1:] if heading.own and not states_a_unit(heading.own[0]) else ()
    return [
        _over_periods(heading, field, text)
        for field in fields
        if field.in_series
        for text in (whole, f"{field.name} {whole}", *unlabelled)
        if any(meaning.field is field for meaning in meanings(text, fields))
    ][:1]


def _over_periods(heading: Heading, field: Field, text: str) -> Meaning:
    """A series is a quantity for each period, unless its header has another unit of time."""
    meaning = as_chosen(text, field)
    if meaning.unit is not None and meaning.unit.time:
        return meaning._replace(fit=LOOSE)
    lengths = period_lengths(heading.periods)
    each = as_chosen(f"{text} (per {min(lengths)})", field) if len(lengths) == 1 else None
    if each is None or each.unit is None:
        return in_doubt(field, text)._replace(fit=LOOSE)
    unit, dates = each.unit, calendars(heading.periods)
    if unit.time == "day" and dates and len({day.weekday() for day in dates[0]}) == 7:
        unit = unit._replace(span=CALENDAR_DAY, time="week")
    return each._replace(unit=unit, fit=LOOSE)
