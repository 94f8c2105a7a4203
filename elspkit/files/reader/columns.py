"""Which column is which. One is taken only if no other fits as well; else the user is asked."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from elspkit.errors import ProblemError
from elspkit.files.reader.fields import Field
from elspkit.files.reader.grid import listing
from elspkit.files.reader.headers import Meaning, in_doubt
from elspkit.files.reader.headings import Heading, find_headings, read_as, read_heading
from elspkit.files.reader.layout import names_items
from elspkit.files.reader.reading import Reading, advice
from elspkit.files.reader.units import Unit, read_unit


class Column(NamedTuple):
    """A heading as one field. It is `chosen` by --column, and its unit is `stated` by --unit."""

    heading: Heading
    field: Field
    unit: Unit | None
    fit: int
    choices: tuple[Unit, ...]
    unread: tuple[str, ...]
    chosen: bool = False
    stated: bool = False

    def offer(self, *units: Unit) -> str:
        """The options that would give the column these units."""
        dimension, texts = self.field.dimension, []
        plain = "money" if dimension.money else "units" if dimension.quantity > 0 else "fraction"
        for unit in units:
            time = unit.time or (dimension.usual_time if dimension.time else "")
            text = unit._replace(time=time).spelt(dimension)
            if not text or (plain == "fraction" and text.startswith("per")):
                text = f"{plain} {text}".strip()
            texts.append(f"{self.field.name}={text}")
        return advice("--unit", texts)


class Columns:
    """Every reading of every heading, from which a column is picked for each field."""

    def __init__(self, headings: list[Heading], fields: Sequence[Field], reading: Reading) -> None:
        self.headings, self._all, self._reading = headings, fields, reading
        self._fields = {field.name: field for field in fields}
        if unknown := {*reading.columns, *reading.units} - {"item", *self._fields}:
            names = ", ".join(["item", *self._fields])
            raise ProblemError(f"there is no column {min(unknown)!r}: choose from {names}")
        self._found = [
            Column(heading, *self._as_chosen(heading, field), chosen=True)
            for field in fields
            if (heading := self.chosen(field.name))
        ]
        taken = [self.chosen("item"), *(column.heading for column in self._found)]
        series = (each for each in headings if each.periods and read_heading(each, fields))
        members = {(position,) for each in series for position in each.positions}
        self._found += [
            Column(heading, *meaning)
            for heading in headings
            if heading not in taken and heading.positions not in members
            for meaning in read_heading(heading, fields)
            if meaning.field.name not in reading.columns
        ]

    def chosen(self, name: str) -> Heading | None:
        """The heading that --column gives for a field. An empty one says that there is none."""
        if not (text := self._reading.columns.get(name)):
            return None
        found = find_headings(self.headings, text)
        if not found:
            others = [heading for heading in self.headings if read_heading(heading, self._all)]
            raise ProblemError(
                f"there is no header {text!r} for {name}. Unused columns: "
                f"{self.listed(others + [h for h in self.headings if names_items(h)]) or 'none'}"
            )
        if len(found) > 1:
            raise self._repeated(name, [(name, heading) for heading in found])
        return found[0]

    def pick(self, *names: str) -> Column | None:
        """The one column that fits any of these fields best."""
        found = [column for column in self._found if column.field.name in names]
        if not found:
            return None
        rank = min((not column.chosen, column.fit) for column in found)
        best = [column for column in found if (not column.chosen, column.fit) == rank]
        if not best[0].chosen and not (best[0].unit or Unit()).time:
            # A bare "Demand" beside "Demand wk1" and so on may be their sum, or their mean.
            best += [c for c in found if c.heading.periods and c.heading.own and c not in best]
        if len(best) > 1:
            raise self._repeated(names[0], [(each.field.name, each.heading) for each in best])
        self._require_one_meaning(best[0])
        return self._with_stated_unit(best[0])

    def fitting(self, name: str) -> list[Heading]:
        """The headings that can be read as this field."""
        return [column.heading for column in self._found if column.field.name == name]

    def unused(self, used: Sequence[Heading]) -> list[Heading]:
        """The headings apart from these, with a series once."""
        taken, rest = {position for heading in used for position in heading.positions}, []
        for heading in self.headings:
            if taken.isdisjoint(heading.positions):
                taken.update(heading.positions)
                rest.append(heading)
        return sorted(rest, key=lambda heading: heading.positions)

    def listed(self, used: Sequence[Heading]) -> str:
        return listing([repr(heading.cell.text[:70]) for heading in self.unused(used)], 40)

    def choosing(self, column: Column) -> str:
        """The option that chooses this column."""
        return advice("--column", [f"{column.field.name}={self._called(column.heading)}"])

    def _as_chosen(self, heading: Heading, field: Field) -> Meaning:
        """Seconds a piece are an operation time, even if they are given as the production rate."""
        meaning = read_as(heading, field)
        if meaning.unit is None and field.twin and field.name not in self._reading.units:
            twin = read_as(heading, self._fields[field.twin])
            if twin.unit is not None and (twin.unit.time or twin.unit.scale == 0.01):
                return twin
        return meaning

    def _with_stated_unit(self, column: Column) -> Column:
        own = column.field
        kinds = [own, *([self._fields[own.twin]] if own.twin else [])]
        # A carrying rate and a holding cost may both be there, each with a unit of its own.
        names = [each.name for each in kinds if each is own or not self.fitting(each.name)]
        if (name := next((name for name in names if name in self._reading.units), None)) is None:
            return column
        text = self._reading.units[name]
        for field in sorted(kinds, key=lambda field: field.name != name):
            if (unit := read_unit(text, field.dimension)) is not None:
                return column._replace(field=field, unit=unit, unread=(), stated=True)
        choices = column.offer(*in_doubt(own, text).choices)
        raise ProblemError(f"--unit {name}: {text!r} is no unit that we know for it: try {choices}")

    def _require_one_meaning(self, column: Column) -> None:
        """A bare "Setup" is the cost if another column is the time, and the other way round."""
        count = Counter(each.heading for each in self._found)
        settled = {each.field for each in self._found if count[each.heading] == 1}
        same = [each.field for each in self._found if each.heading == column.heading]
        if len(names := [field.name for field in same if field not in settled]) > 1:
            choices = advice("--column", (f"{n}={self._called(column.heading)}" for n in names))
            raise ProblemError(
                f"cell {column.heading.cell.quoted} may be {' or '.join(names)}: set {choices}"
            )

    def _repeated(self, name: str, rivals: list[tuple[str, Heading]]) -> ProblemError:
        cells = " and ".join(f"cell {heading.cell.quoted}" for _, heading in rivals[:6])
        choices = advice("--column", (f"{n}={self._called(heading)}" for n, heading in rivals[:6]))
        return ProblemError(f"{name} is repeated, in {cells}: choose with {choices}")

    def _called(self, heading: Heading) -> str:
        """What --column must say to get this heading."""
        unique = find_headings(self.headings, heading.cell.text) == [heading]
        return heading.cell.text if unique else heading.cell.name
