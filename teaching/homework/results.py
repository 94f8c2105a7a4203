"""From a submission's record to its verdicts and marks."""

from dataclasses import dataclass, field

from teaching.homework.scheme import MARKS, Scheme, Verdict
from teaching.homework.submissions import Submission


@dataclass
class Result:
    """A submission that is not marked has no verdicts. The student sees the `remarks` too."""

    submission: Submission
    remarks: list[str]
    items: tuple[str, ...] = ()
    verdicts: dict[str, list[Verdict]] = field(default_factory=dict)

    @property
    def marks(self) -> dict[str, int]:
        return {
            key: 0 if any(verdict.fault for verdict in verdicts) else MARKS[key]
            for key, verdicts in self.verdicts.items()
        }

    @property
    def total(self) -> int | None:
        return sum(self.marks.values()) if self.verdicts else None


def judge(submission: Submission) -> Result:
    """Mark the answers on the plant of the record's own ID and term."""
    remarks, record = list(submission.remarks), submission.record
    if record is None:
        return Result(submission, remarks)
    scheme = Scheme(record.student, record.term)
    verdicts = {key: scheme.judge(key, record.answers, record.faults) for key in MARKS}
    result = Result(submission, remarks, tuple(scheme.plant.items), verdicts)
    if not submission.student_id:
        # That plant is the same for everyone, so whether it counts is for the lecturer to say.
        reason = f"the notebook sets no ID, and would get {result.total} on the sample plant"
        return Result(submission, [f"not marked: {reason}", *remarks])
    if not record.has_own_plant:
        reason = "the notebook's plant is not that of its ID and term"
        if not result.total:
            return Result(submission, [f"not marked: {reason}", *remarks])
        remarks.append(reason)
    if not record.has_pack_library:
        remarks.append("the notebook ran with another pack's elspkit, which simulates other years")
    every = [verdict for each in verdicts.values() for verdict in each]
    if formless := [verdict.name for verdict in every if verdict.given is None]:
        names = "any question" if len(formless) == len(every) else ", ".join(formless)
        remarks.append(f"no answer of the right form for {names}")
    return result
