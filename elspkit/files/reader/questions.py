"""All of a sheet's questions, which become one error."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from elspkit.base.errors import AS_FLAGS, ProblemError
from elspkit.files.reader.answers import Answer, either, spelt, together

_MOST_LISTED = 20


class Questions:
    """Each question with its answers, of which the user is to choose one."""

    def __init__(self) -> None:
        self._asked: dict[str, Sequence[Answer]] = {}

    def __bool__(self) -> bool:
        return bool(self._asked)

    def ask(self, question: str, answers: Sequence[Answer] = ()) -> None:
        self._asked[question] = answers

    @contextmanager
    def noting_errors(self) -> Iterator[None]:
        """An error ends the block, and joins the questions."""
        try:
            yield
        except ProblemError as error:
            self.ask(str(error))

    def require_none(self) -> None:
        lines = [
            f"{question}: set {either(answers)}" if answers else question
            for question, answers in self._asked.items()
        ]
        if len(lines) == 1:
            raise ProblemError(lines[0])
        if lines:
            listed = [f"{k}. {line}" for k, line in enumerate(lines[:_MOST_LISTED], start=1)]
            firsts = [answers[0] for answers in self._asked.values() if answers]
            if not AS_FLAGS.get() and len(together(firsts)) < len(firsts):
                listed.append(f"Give each argument once, as in {spelt(together(firsts))}")
            raise ProblemError("\n".join([f"it leaves {len(lines)} questions open.", *listed]))
