"""The marking scheme: each question's marks and variables, and the verdict on a student's answers.

It works from the student's ID and the term, and never from the notebook's own plant.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from elspkit.course import TryAgain
from elspkit.course.exercises.random_demand import paired_interval
from teaching.homework.expected import rounding_error
from teaching.homework.form import NUMBER, PER_ITEM, SEQUENCE, SIGNED_NUMBER, Task, in_form
from teaching.homework.questions import Figures, Questions
from teaching.homework.term_plant import draw_plant


class Question(NamedTuple):
    title: str
    marks: int
    forms: dict[str, str]


# The only place that states the marks. The keys name the CSV's columns and methods of `Questions`.
QUESTIONS = {
    "epq": Question("Economic production quantities", 2, {"lots": PER_ITEM}),
    "lower_bound": Question("A lower bound", 2, {"lower_bound": NUMBER, "yearly_setups": NUMBER}),
    "common_cycle": Question(
        "The common cycle",
        2,
        {"rotation_cycle": NUMBER, "rotation_cost": NUMBER, "slow_setup_cycle": NUMBER},
    ),
    "powers_of_two": Question("Powers of two", 2, {"multipliers": PER_ITEM, "power_cost": NUMBER}),
    "sequence": Question("A schedule with time-varying lot sizes", 4, {"sequence": SEQUENCE}),
    "safety_stock": Question("Safety stock", 2, {"safety_stocks": PER_ITEM}),
    "simulation": Question(
        "Two rules under random demand", 3, {"mean_difference": SIGNED_NUMBER, "half_width": NUMBER}
    ),
    "short_day": Question(
        "The length of the working day", 2, {"short_day_cycle": NUMBER, "long_day_cycle": NUMBER}
    ),
    "backorders": Question("Planned backorders", 1, {"cost_with_backorders": NUMBER}),
}
MARKS = {key: question.marks for key, question in QUESTIONS.items()}
FORMS = {name: form for question in QUESTIONS.values() for name, form in question.forms.items()}


@dataclass(frozen=True)
class Verdict:
    """The verdict on one variable. `given` is None if it has the wrong form."""

    name: str
    given: Any
    right: Any
    fault: str | None
    wrong_items: tuple[str, ...] = ()


class Scheme:
    """The tests for one student in one term."""

    def __init__(self, student_id: str, term: str) -> None:
        self.plant, period, opening_runs, seed = draw_plant(student_id, term)
        figures = Figures()
        self._task = Task(self.plant.items, opening_runs, figures.most_runs)
        self._questions = Questions(self.plant, period, opening_runs, seed, figures)
        self._expected = cache(lambda question: getattr(self._questions, question)())

    def judge(
        self, question: str, answers: Mapping[str, Any], faults: Mapping[str, str]
    ) -> list[Verdict]:
        """A verdict on each variable of the question. It earns its marks if none has a fault.

        `faults` say why the last cell recorded no answer for a variable.
        """
        verdicts = [
            self._verdict(question, name, answers.get(name), faults.get(name, "it is missing"))
            for name in QUESTIONS[question].forms
        ]
        if question == "simulation" and self._passes_in_the_lesson(*verdicts):
            return [replace(each, fault=None) for each in verdicts]
        return verdicts

    def _verdict(self, question: str, name: str, answer: Any, why_missing: str) -> Verdict:
        expected, form = self._expected(question)[name], FORMS[name]
        try:
            if answer is None:
                raise ValueError(why_missing)
            given = in_form(answer, form, self._task)
        except (ValueError, RecursionError) as error:
            return Verdict(name, None, expected.right, f"It must be {form}, but {error}.")
        fault = expected.fault(given)
        if form != PER_ITEM or not (places := expected.wrong_places(given)):
            return Verdict(name, given, expected.right, fault)
        wrong = tuple(self.plant.items[place] for place in places)
        fault = f"It is wrong for {', '.join(wrong)}. {fault}"
        return Verdict(name, given, expected.right, fault, wrong)

    def _passes_in_the_lesson(self, mean: Verdict, half: Verdict) -> bool:
        """Exercise 5.3 judges the ends of the interval, and allows more than the tolerance does."""
        if mean.given is None or half.given is None:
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
