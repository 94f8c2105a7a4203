"""What every method and every variant returns, and its JSON form."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from elspkit import _record
from elspkit._claim import Claim
from elspkit._saved_claims import is_as_saved, with_saved_claims
from elspkit._wording import headline
from elspkit.errors import ElspError
from elspkit.problem import Problem
from elspkit.schedule import Run, Schedule

if TYPE_CHECKING:
    from elspkit.interference import Certificate

__all__ = ["Solution"]

_NOT_GIVEN: Any = object()


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Solution:
    """A method's answer. Its schedules are verified on the way in, so they can be run.

    `cost` is integrated from the schedules, and never taken from the method. A schedule for other
    data than the problem's, or a cost below the lower bound, raises `ScheduleError`. A notebook
    shows a solution with a Gantt chart. Each parameter is also an attribute.

    Parameters
    ----------
    problem : Problem
        What was solved. For a flow shop, it is the last stage.
    method : str
        The name by which `solve` knows the method.
    formula_cost : float
        The cost per day by the method's own formula, which may ignore interference between runs.
    schedule : Schedule or None
        The schedule of the only machine, or None if the method found none.
    schedules : iterable of Schedule
        In place of `schedule`: one for each machine, or for each stage in order.
    runs_as_stated : bool or None, default None
        Whether the method's own cycle and lots are feasible without repair, or None if that is
        unknown. If they are not, the schedule is a repair of them, and may cost more.
    notes : iterable of str
        Why the two costs differ, why there is no schedule, or why it may not be optimal.
    model : str, optional
        The function of the variant that was solved. None is the classical problem.
    optimal : bool, default False
        Whether it is optimal within its class, such as common cycles. The variant's docstring
        states the class.
    stated_bound : float, optional
        The `lower_bound` of a model of your own, per day. The library's models compute theirs.
    details : mapping, optional
        A variant's other decisions. Its docstring lists the keys.
    charges : mapping, optional
        Cost per day that is spent off the machines, by kind, such as on raw material.
    certificate : Certificate, optional
        The proof of a classical problem's `lower_bound`, which `solve` finds if asked to `prove`.

    Examples
    --------
    >>> from elspkit import load, solve
    >>> solution = solve(load("bomberger"), "common-cycle")
    >>> solution.costs().round(2).to_dict(), f"{solution.gap:.0%}"
    ({'setup': 20.58, 'holding': 20.58}, '30%')
    """

    problem: Problem
    method: str
    formula_cost: float
    schedules: tuple[Schedule, ...]
    runs_as_stated: bool | None
    notes: tuple[str, ...]
    model: str | None
    optimal: bool
    stated_bound: float | None
    details: Mapping[str, Any]
    charges: Mapping[str, float]
    certificate: Certificate | None
    _optimal_in_words: str = field(default="yes", kw_only=True)

    def __init__(
        self,
        *,
        problem: Problem,
        method: str,
        formula_cost: float,
        schedule: Schedule | None = _NOT_GIVEN,
        schedules: Iterable[Schedule] = (),
        runs_as_stated: bool | None = None,
        notes: Iterable[str] = (),
        model: str | None = None,
        optimal: bool = False,
        stated_bound: float | None = None,
        details: Mapping[str, Any] | None = None,
        charges: Mapping[str, float] | None = None,
        certificate: Certificate | None = None,
        _optimal_in_words: str = "yes",
    ) -> None:
        if runs_as_stated is not None and not isinstance(runs_as_stated, bool):
            raise ElspError(f"runs_as_stated is {runs_as_stated!r}: give True, False or None")
        if schedule is not _NOT_GIVEN:
            schedules = () if schedule is None else (schedule,)
        vars(self).update(
            problem=problem,
            method=method,
            formula_cost=formula_cost,
            schedules=tuple(schedules),
            runs_as_stated=runs_as_stated,
            notes=tuple(notes),
            model=model,
            optimal=optimal,
            stated_bound=stated_bound,
            details=dict(details or {}),
            charges=_record.checked_charges(charges or {}),
            certificate=certificate,
            _optimal_in_words=_optimal_in_words,
        )
        self._claim.check()
        if not self.schedules and not self.notes:
            raise ElspError("a solution without a schedule needs a note that says why")

    @cached_property
    def _claim(self) -> Claim:
        return Claim(
            self.problem,
            self.schedules,
            self.model,
            self.charges,
            self.stated_bound,
            self.certificate,
            self.formula_cost,
            self.optimal,
            self.details,
        )

    @property
    def schedule(self) -> Schedule | None:
        """The schedule of the only machine, or None without one. For several, use `schedules`."""
        if len(self.schedules) > 1:
            raise ElspError(f"the plan has {len(self.schedules)} machines: use its schedules")
        return self.schedules[0] if self.schedules else None

    @property
    def feasible(self) -> bool:
        """Whether there is a schedule that can be run."""
        return bool(self.schedules)

    @property
    def classical(self) -> bool:
        """Whether it solves the classical problem, with one machine and no rules or charges."""
        return self._claim.classical

    @property
    def cost(self) -> float | None:
        """The true cost per day, charges included, or None without a schedule."""
        return self._claim.cost

    @property
    def lower_bound(self) -> float | None:
        """A cost per day that no schedule of the same model can beat.

        For the classical problem, which has unbroken runs at full rate, it is
        `elspkit.bounds.capacity_bound`, or what the `certificate` proves if that is more. A variant
        has its own, or None.
        """
        return self._claim.lower_bound

    @property
    def gap(self) -> float | None:
        """cost / lower_bound - 1, or None without a schedule or a bound above zero."""
        return self._claim.gap

    @property
    def unchecked(self) -> tuple[str, ...]:
        """What the method or the file states and elspkit cannot verify, such as `optimal`."""
        return self._claim.unchecked

    def costs(self) -> pd.Series:
        """The cost by kind.

        Returns
        -------
        Series
            Cost per day for `setup`, `holding`, and whatever the rules and the charges add.
        """
        return self._claim.costs()

    def to_frame(self) -> pd.DataFrame:
        """The runs of all machines as one table.

        Returns
        -------
        DataFrame
            One row per run: its `machine`, counted from 1, and the columns of `Schedule.to_frame`.
        """
        if not self.schedules:
            return pd.DataFrame(columns=["machine", *Run._fields, "lot_size"])
        frames = {n: each.to_frame() for n, each in enumerate(self.schedules, start=1)}
        return pd.concat(frames, names=["machine"]).reset_index(0).reset_index(drop=True)

    def to_json(self) -> str:
        """The whole solution with its problem, as `elspkit solve --json` prints it."""
        record = {
            "format_version": _record.version_for(self.schedules),
            "method": self.method,
            "model": self.model,
            "feasible": self.feasible,
            "runs_as_stated": self.runs_as_stated,
            "optimal": self.optimal,
            "cost": self.cost,
            "formula_cost": self.formula_cost,
            "lower_bound": self.lower_bound,
            **_record.schedules_record(self.problem, self.schedules),
            "charges": self.charges,
            "details": self.details,
            "notes": self.notes,
            "problem": _record.problem_record(self.problem),
            **({"certificate": self.certificate.to_record()} if self.certificate else {}),
        }
        return json.dumps(record, indent=2, allow_nan=False, default=_record.plain)

    @classmethod
    def from_json(cls, text: str) -> Solution:
        """Read a solution of any format version. Its schedules are verified and costed afresh.

        If the text was edited, a stored cost or bound that does not hold is dropped, and the
        `notes` say so.

        Parameters
        ----------
        text : str
            What `to_json` wrote.

        Returns
        -------
        Solution
        """
        with _record.as_saved_solution():
            return from_record(json.loads(text))

    def __repr__(self) -> str:
        figures = ", ".join(f"{label} {value}" for label, value in headline(self).items())
        return f"<Solution by {self.method}: {figures}>"

    def _repr_html_(self) -> str:
        # An upward import: only a notebook gets here, and it wants the chart.
        from elspkit.plots.html import solution_html

        return solution_html(self)


def from_record(record: _record.Record, contradictions: tuple[str, ...] = ()) -> Solution:
    _record.require_known_version(record["format_version"])
    claim = with_saved_claims(_record.read_claim(record, None, contradictions), record)
    claim.check()
    return Solution(
        problem=claim.problem,
        method=record["method"],
        formula_cost=float(record["formula_cost"]),
        schedules=claim.schedules,
        runs_as_stated=record["runs_as_stated"] if is_as_saved(claim, record) else None,
        notes=(*record["notes"], *claim.notes),
        model=claim.model,
        optimal=claim.optimal,
        stated_bound=claim.lower_bound,
        details=claim.details,
        charges=claim.charges,
        certificate=claim.certificate,
        # An edit can loosen the problem and leave the cost as it is, so this is the file's word.
        _optimal_in_words="as saved; not checked",
    )
