"""From the log of a notebook's run to its verdicts, its marks and the remarks on it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from teaching.homework.running import Log
from teaching.homework.scheme import MARKS, Answer, Scheme, Verdict
from teaching.homework.submissions import Submission, folded

SAMPLE_ID = "your ID"


class CellError(NamedTuple):
    cell: int
    error: str
    message: str


@dataclass
class Result:
    """A submission that could not be read has no verdicts. The student sees the `remarks` too."""

    submission: Submission
    remarks: list[str]
    items: tuple[str, ...] = ()
    verdicts: dict[str, list[Verdict]] = field(default_factory=dict)
    errors: list[CellError] = field(default_factory=list)

    @property
    def marks(self) -> dict[str, int]:
        right = {key for key, verdicts in self.verdicts.items() if _all_right(verdicts)}
        return {key: marks if key in right else 0 for key, marks in MARKS.items()}

    @property
    def total(self) -> int:
        return sum(self.marks.values())

    @property
    def note(self) -> str:
        """All that the lecturer should know."""
        errors = [f"code cell {each.cell}: {each.error}" for each in self.errors]
        if len(errors) > 3:
            errors[3:] = [f"{len(errors) - 3} more errors"]
        return "; ".join([*self.remarks, *errors, *self.submission.notes])


def scheme_for(submission: Submission) -> Scheme:
    # The packs without a term gave each encoding of an accent its own plant.
    student = submission.stated_id if _states_own_id(submission) else None
    return Scheme(student or submission.student, submission.term)


def judge(submission: Submission, log: Log) -> Result:
    result = Result(submission, list(submission.remarks))
    if submission.code is None:
        return result
    scheme, answers = scheme_for(submission), _answers(log, result.remarks)
    result.items = tuple(scheme.plant.items)
    result.verdicts = {key: scheme.judge(key, answers) for key in MARKS}
    result.errors = sorted(CellError(**event) for event in log if "error" in event)
    verdicts = [verdict for each in result.verdicts.values() for verdict in each]
    if formless := [verdict.name for verdict in verdicts if verdict.given is None]:
        names = "every question" if len(formless) == len(verdicts) else ", ".join(formless)
        result.remarks.append(f"no answer of the right form for {names}")
    plants = [event["plant"] for event in log if "plant" in event]
    is_other = plants and plants[0] != scheme.plant.to_frame().to_numpy().tolist()
    if is_other and (submission.stated_id is None or _states_own_id(submission)):
        result.remarks.append(
            "the notebook's plant is not that of its ID and term: "
            "its code for the plant, or the marker's, has been changed"
        )
    if submission.stated_id is None:
        _remark_on_the_sample_plant(result, answers)
    return result


def _answers(log: Log, remarks: list[str]) -> dict[str, Answer]:
    """Each variable's last value. A function that takes over its name does not replace it."""
    answers: dict[str, Answer] = {}
    for event in log:
        if name := event.get("name"):
            answer = Answer(**event["answer"])
            if event["function"] and name in answers and not answers[name].fault:
                remarks.append(
                    f"code cell {answer.cell} makes {name} a function, so its earlier value counts"
                )
            else:
                answers[name] = answer
    return answers


def _remark_on_the_sample_plant(result: Result, answers: dict[str, Answer]) -> None:
    """That plant is the same for everyone, so whether it counts is for the lecturer to say."""
    sample = Scheme(SAMPLE_ID, result.submission.term)
    lost = [key for key, verdicts in result.verdicts.items() if not _all_right(verdicts)]
    if fitting := [key for key in lost if _all_right(sample.judge(key, answers))]:
        result.remarks.append(
            f"typed answers fit the sample plant, which earns no marks: {', '.join(fitting)}"
        )


def _states_own_id(submission: Submission) -> bool:
    return folded(submission.stated_id or "") == folded(submission.student)


def _all_right(verdicts: list[Verdict]) -> bool:
    return not any(verdict.fault for verdict in verdicts)
