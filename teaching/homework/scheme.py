"""The marking scheme: each question's marks and variables, and the verdict on a student's answers.

It works from the student's ID and the term, and never from the notebook's own plant.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from elspkit.course import TryAgain
from elspkit.course.exercises.random_demand import paired_interval
from teaching.homework.expected import rounding_error
from teaching.homework.form import NUMBER, PER_ITEM, SEQUENCE, as_plain, in_form
from teaching.homework.plant import plant_for
from teaching.homework.questions import Figures, Questions
from teaching.homework.term_plant import draw_plant


class Question(NamedTuple):
    title: str
    marks: int
    forms: dict[str, str]


# The only place that states the marks. The keys name the CSV's columns and methods of `Questions`.
QUESTIONS = {
    "epq": Question("Economic production quantities", 2, {"lots": PER_ITEM}),
    "lower_bound": Question("A lower bound", 2, {"lower_bound": NUMBER}),
    "common_cycle": Question(
        "The common cycle",
        2,
        {"rotation_cycle": NUMBER, "rotation_cost": NUMBER, "slow_setup_cycle": NUMBER},
    ),
    "powers_of_two": Question("Powers of two", 2, {"multipliers": PER_ITEM, "power_cost": NUMBER}),
    "sequence": Question("A schedule with time-varying lot sizes", 4, {"sequence": SEQUENCE}),
    "safety_stock": Question("Safety stock", 2, {"safety_stocks": PER_ITEM}),
    "simulation": Question(
        "Two rules under random demand", 3, {"mean_difference": NUMBER, "half_width": NUMBER}
    ),
    "short_day": Question(
        "The length of the working day", 2, {"short_day_cycle": NUMBER, "long_day_cycle": NUMBER}
    ),
    "backorders": Question("Planned backorders", 1, {"cost_with_backorders": NUMBER}),
}
MARKS = {key: question.marks for key, question in QUESTIONS.items()}
FORMS = {name: form for question in QUESTIONS.values() for name, form in question.forms.items()}

# The packs without a term had other figures, two other names, and two answers fewer.
_OLD_FIGURES = Figures(
    most_runs=40,
    percent_above_bound=5,
    variation=0.3,
    replications=30,
    short_hours=6,
    backorder_ratio=4,
)
_OLD_NAMES = {
    "rotation_cycle": "common_cycle",
    "rotation_cost": "common_cost",
    "slow_setup_cycle": None,
    "long_day_cycle": None,
}


@dataclass(frozen=True)
class Answer:
    """A variable of a notebook: its plain `value`, or else the `fault` that keeps it from one."""

    value: Any = None
    fault: str | None = None
    shown: str = ""
    cell: int | None = None


@dataclass(frozen=True)
class Verdict:
    """The verdict on one variable. `given` is None if it has the wrong form."""

    name: str
    answer: Answer
    given: Any
    right: Any
    fault: str | None


class Scheme:
    """The tests for one student. A `term` of None stands for the packs that had no term."""

    def __init__(self, student_id: str, term: str | None = None) -> None:
        if term is None:
            self.plant, self.period, self.seed = plant_for(student_id)
            opening: list[str] = []
        else:
            self.plant, self.period, opening, self.seed = draw_plant(student_id, term)
        figures = _OLD_FIGURES if term is None else Figures()
        self._questions = Questions(self.plant, self.period, opening, self.seed, figures)
        self._expected = cache(lambda question: getattr(self._questions, question)())
        self._renamed = _OLD_NAMES if term is None else {}

    @property
    def names(self) -> list[str]:
        """The variables that hold the answers."""
        return [asked for name in FORMS if (asked := self._renamed.get(name, name))]

    def judge(self, question: str, answers: Mapping[str, Answer]) -> list[Verdict]:
        """A verdict on each variable of the question. It earns its marks if none has a fault."""
        verdicts = []
        for name, form in QUESTIONS[question].forms.items():
            if not (asked := self._renamed.get(name, name)):
                continue
            expected = self._expected(question)[name]
            answer = answers.get(asked, Answer(fault="it is not defined"))
            try:
                given = self._read(answer, form)
            except ValueError as error:
                given, fault = None, f"It must be {form}, but {error}."
            else:
                fault = expected.fault(given)
            verdicts.append(Verdict(asked, answer, given, expected.right, fault))
        if question == "simulation" and self._passes_in_the_lesson(*verdicts):
            return [replace(each, fault=None) for each in verdicts]
        return verdicts

    def check(self, question: str, variables: Mapping[str, Any]) -> None:
        """Raise AssertionError unless a notebook's `variables` earn the question's marks."""
        answers = {}
        for name in variables.keys() & self.names:
            try:
                answers[name] = Answer(as_plain(variables[name]))
            except ValueError as error:
                answers[name] = Answer(fault=str(error))
        for verdict in self.judge(question, answers):
            if verdict.fault:
                raise AssertionError(f"{verdict.name}: {verdict.fault}")

    def _read(self, answer: Answer, form: str) -> Any:
        if answer.fault:
            raise ValueError(answer.fault)
        value = answer.value if form == SEQUENCE else _text_as_numbers(answer.value)
        return in_form(value, form, self.plant.items)

    def _passes_in_the_lesson(self, mean: Verdict, half: Verdict) -> bool:
        """Exercise 5.3 judges the ends of the interval, and allows more than the tolerance does."""
        if mean.given is None or half.given is None or half.given <= 0:
            return False
        ends = (mean.given - half.given, mean.given + half.given)
        # Ends that were rounded to three digits may give a slip's value by chance.
        if not all(map(rounding_error, ends)) and any(
            self._expected("simulation")[each.name].slip(each.given) for each in (mean, half)
        ):
            return False
        emq, fransoo = self._questions.yearly_costs
        try:
            paired_interval(ends, first=emq, second=fransoo)
        except TryAgain:
            return False
        return True


def _text_as_numbers(value: Any) -> Any:
    """A student who rounds with f"{x:.3g}" gets text, and loses no marks for it."""
    if isinstance(value, list):
        return [_text_as_numbers(part) for part in value]
    if isinstance(value, dict):
        return {key: _text_as_numbers(part) for key, part in value.items()}
    with suppress(ValueError):
        return as_plain(float(value))
    return value
