"""Which column is which. One is taken only if no other fits as well; else the user is asked."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from elspkit.base.errors import ProblemError
from elspkit.files.reader.answers import Answer, either
from elspkit.files.reader.fields import Field
from elspkit.files.reader.grid import listing
from elspkit.files.reader.headers import Meaning, in_doubt
from elspkit.files.reader.headings import Heading, find_headings, read_as, read_heading
from elspkit.files.reader.layout import names_items
from elspkit.files.reader.options import ReadOptions
from elspkit.files.reader.questions import Questions
from elspkit.files.reader.units import Unit, read_unit, words


class Column(NamedTuple):
    """A heading as one field. The user's options may have `chosen` it, and `stated` its unit."""

    heading: Heading
    field: Field
    unit: Unit | None
    fit: int
    choices: tuple[Unit, ...]
    unread: tuple[str, ...]
    chosen: bool = False
    stated: bool = False

    def offer(self, *units: Unit) -> str:
        """The options that would give the column these units, in words."""
        return either(self.answers(*units))

    def answers(self, *units: Unit) -> list[Answer]:
        dimension = self.field.dimension
        answers: list[Answer] = []
        plain = "money" if dimension.money else "units" if dimension.quantity > 0 else "fraction"
        for unit in units:
            time = unit.time or (dimension.usual_time if dimension.time else "")
            text = unit._replace(time=time).spelt(dimension)
            if not text or (plain == "fraction" and text.startswith("per")):
                text = f"{plain} {text}".strip()
            answers.append({"units": {self.field.name: text}})
        return answers


class Columns:
    """Every reading of every heading, from which a column is picked for each field."""

    def __init__(
        self,
        headings: list[Heading],
        fields: Sequence[Field],
        reading: ReadOptions,
        questions: Questions,
    ) -> None:
        self._questions = questions
        self.words_by_position = {each.positions[0]: words(each.cell.text) for each in headings}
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
        """The heading that the user gives for a field. An empty one says that there is none."""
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
            question, answers = self._repeated(name, [(name, heading) for heading in found])
            raise ProblemError(f"{question}: set {either(answers)}")
        return found[0]

    def pick(self, *names: str) -> Column | None:
        """The one column that fits any of these fields best. In doubt it asks, and takes one."""
        found = [column for column in self._found if column.field.name in names]
        if not found:
            return None
        rank = min((not column.chosen, column.fit) for column in found)
        best = [column for column in found if (not column.chosen, column.fit) == rank]
        if not best[0].chosen and not (best[0].unit or Unit()).time:
            # A bare "Demand" beside "Demand wk1" and so on may be their sum, or their mean.
            best += [c for c in found if c.heading.periods and c.heading.own and c not in best]
        if len(best) > 1:
            rivals = [(each.field.name, each.heading) for each in best]
            self._questions.ask(*self._repeated(names[0], rivals))
        else:
            self._ask_for_one_meaning(best[0])
        return self._with_stated_unit(best[0])

    def only(self, name: str) -> Column | None:
        """The column for this field if just one fits best, without a question."""
        found = [column for column in self._found if column.field.name == name]
        best = [column for column in found if column.fit == min(each.fit for each in found)]
        return best[0] if len(best) == 1 else None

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

    def choosing(self, name: str, heading: Heading) -> Answer:
        """The answer that this heading is the field of this name."""
        return {"columns": {name: self._called(heading)}}

    def as_field(self, name: str, heading: Heading) -> Column:
        """A heading as the field that the sheet itself says it is."""
        return self._with_stated_unit(Column(heading, *read_as(heading, self._fields[name])))

    def has_own_name(self, column: Column) -> bool:
        """Whether its header is the library's name, in which a unit of time is the day.

        That is with its underscores, or in any spelling if every header is such a name.
        """
        text, name = column.heading.cell.text, column.field.name
        if text == name or ("_" in name and text.lower() == name):
            return True
        own = {words(each) for each in ("item", "setup_hours", *self._fields)}
        return own.issuperset(self.words_by_position.values())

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
        raise ProblemError(f"{text!r} is no unit that we know for {name}: try {choices}")

    def _ask_for_one_meaning(self, column: Column) -> None:
        """A bare "Setup" is the cost if another column is the time, and the other way round."""
        count = Counter(each.heading for each in self._found)
        settled = {each.field for each in self._found if count[each.heading] == 1}
        same = [each.field for each in self._found if each.heading == column.heading]
        if len(names := [field.name for field in same if field not in settled]) > 1:
            self._questions.ask(
                f"cell {column.heading.cell.quoted} may be {' or '.join(names)}",
                [self.choosing(name, column.heading) for name in names],
            )

    def _repeated(self, name: str, rivals: list[tuple[str, Heading]]) -> tuple[str, list[Answer]]:
        cells = " and ".join(f"cell {heading.cell.quoted}" for _, heading in rivals[:6])
        return f"{name} is repeated, in {cells}", [self.choosing(*each) for each in rivals[:6]]

    def _called(self, heading: Heading) -> str:
        """What the option must say to get this heading."""
        unique = find_headings(self.headings, heading.cell.text) == [heading]
        return heading.cell.text if unique else heading.cell.name
