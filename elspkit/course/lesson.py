"""The object that a course notebook calls, and the feedback that it shows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any

from matplotlib.figure import Figure

from elspkit.base.errors import ElspError
from elspkit.course import explorer
from elspkit.course.exercises import JUDGES
from elspkit.course.judging import Judge, NotAnswered, TryAgain, require_answer
from elspkit.model.schedule import Schedule
from elspkit.plots.style import COLOURS, MUTED, use_style

RIGHT, WRONG, OPEN = "right", "not right yet", "not answered yet"
_LOOKS = {RIGHT: ("✓", COLOURS[2]), WRONG: ("✗", COLOURS[1]), OPEN: ("○", MUTED)}


@dataclass(frozen=True, repr=False)
class Feedback:
    """The verdict on one answer, which a notebook shows as a tinted box."""

    exercise: str
    verdict: str
    remark: str
    schedule: Schedule | None = None

    def __repr__(self) -> str:
        return f"Exercise {self.exercise}: {self.verdict}. {self.remark}"

    def _repr_html_(self) -> str:
        mark, colour = _LOOKS[self.verdict]
        remark = re.sub("`([^`]+)`", r"<code>\1</code>", escape(self.remark))
        # The tint is translucent, so that it works on light and dark pages.
        look = f"border-left:4px solid {colour};background:{colour}1F;padding:.5em .8em"
        heading = f"{mark} Exercise {escape(self.exercise)}: {self.verdict}."
        chart = "" if self.schedule is None else self.schedule._repr_html_()
        return f'<div style="{look};margin-bottom:.5em"><b>{heading}</b> {remark}</div>{chart}'


class Lesson:
    """Checks the answers in a course notebook, keeps the score, and shows its explorers.

    Make one at the top of each notebook. It also sets the house style of figures.

    Parameters
    ----------
    output : str, optional
        The notebook's parameter of that name, which the pipeline sets. If it is set, explorers
        show a static figure with no controls. Nothing is saved there.

    Examples
    --------
    >>> lesson = Lesson()
    >>> lesson.check("1.3", ..., factor=3)
    Exercise 1.3: not answered yet. Replace each `...`, and run the cell again.
    """

    def __init__(self, output: str | None = None) -> None:
        self._live = output is None
        self._feedback: dict[str, Feedback] = {}
        use_style()

    def check(
        self, exercise: str, answer: Any, *, judge: Judge | None = None, **data: Any
    ) -> Feedback:
        """Judge an answer. A wrong or missing one gets a hint, and raises nothing.

        Parameters
        ----------
        exercise : str
            The exercise's number, such as "1.3".
        answer : object
            The student's number, list or function. `...` counts as not answered.
        judge : callable, optional
            For an exercise of your own: a function of the answer and `data`, which returns a remark
            if the answer is right, and raises `TryAgain` if not.
        **data
            The exercise's inputs, from which the judge works out the right answer.

        Returns
        -------
        Feedback
            The `verdict` and a `remark`, which a notebook shows as a tinted box.
        """
        exercise = str(exercise)
        if judge is None and exercise not in JUDGES:
            raise ElspError(f"there is no exercise {exercise!r}: give a judge for one of your own")
        try:
            require_answer(answer)
            result = (judge or JUDGES[exercise])(answer, **data)
            remark, schedule = result if isinstance(result, tuple) else (result or "", None)
            feedback = Feedback(exercise, RIGHT, remark, schedule)
        except NotAnswered:
            advice = "Replace each `...`, and run the cell again."
            feedback = Feedback(exercise, OPEN, advice)
        except TryAgain as wrong:
            feedback = Feedback(exercise, WRONG, str(wrong), wrong.schedule)
        self._feedback[exercise] = feedback
        return feedback

    def explore(self, draw: Callable[..., Figure], /, **controls: Any) -> None:
        """Show a figure with controls, and draw it again whenever one changes.

        Parameters
        ----------
        draw : callable
            Returns a Matplotlib figure. Each control starts at the default of its parameter.
        **controls : tuple, list or type
            A control for each named parameter of `draw`. A tuple (least, most, step) makes a
            slider, and `str` a text box. A list of values, or of (label, value) pairs, makes a
            menu.
        """
        explorer.show(draw, controls, live=self._live)

    def progress(self) -> None:
        """Print the latest verdict on each exercise."""
        for exercise, feedback in self._feedback.items():
            print(f"{_LOOKS[feedback.verdict][0]} Exercise {exercise}: {feedback.verdict}")

    def require_all_right(self) -> None:
        """Make sure that every exercise has passed its check. The worked solutions end with this.

        Raises
        ------
        ElspError
            If an answer is wrong or missing, or if nothing has been checked.
        """
        if not self._feedback:
            raise ElspError("no exercise has been checked")
        if failed := [repr(each) for each in self._feedback.values() if each.verdict != RIGHT]:
            raise ElspError("\n".join(failed))
