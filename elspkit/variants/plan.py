"""The `Solution` that a variant returns."""

from collections.abc import Iterable, Mapping
from typing import Any

from elspkit._wording import plain_digits
from elspkit.errors import ScheduleError
from elspkit.problem import Problem
from elspkit.schedule import Schedule
from elspkit.solution import Solution

__all__ = ["Plan"]


class Plan(Solution):
    """A `Solution` of a variant, which is refused unless its timeline costs what the model claims.

    Parameters
    ----------
    model : str
        The variant's function. With hyphens, it is also the `method`.
    schedules : iterable of Schedule
        One for each machine or stage.
    formula_cost : float
        The cost per day by the model's formula. The true cost must be within 0.001% of it.
    optimal : bool
        Whether it is optimal within its class of schedules, such as common cycles.
    lower_bound : float, optional
        Cost per day that no schedule of the variant can go below, in any class. It is for a model
        of your own: the library's variants compute theirs.
    details, charges, notes : optional
        As in `Solution`.
    problem : Problem, optional
        What was solved; by default, the problem of the last schedule.
    **fields
        Other parameters of `Solution`.
    """

    def __init__(
        self,
        *,
        model: str,
        schedules: Iterable[Schedule],
        formula_cost: float,
        optimal: bool,
        lower_bound: float | None = None,
        details: Mapping[str, Any] | None = None,
        charges: Mapping[str, float] | None = None,
        notes: Iterable[str] = (),
        problem: Problem | None = None,
        **fields: Any,
    ) -> None:
        schedules = tuple(schedules)
        fields.setdefault("method", model.replace("_", "-"))
        fields.setdefault("runs_as_stated", True)
        if lower_bound is not None:
            fields["stated_bound"] = lower_bound
        super().__init__(
            problem=problem or schedules[-1].problem,
            model=model,
            schedules=schedules,
            formula_cost=formula_cost,
            optimal=optimal,
            details=details,
            charges=charges,
            notes=notes,
            **fields,
        )
        if self.stated_bound is None:
            vars(self)["stated_bound"] = self.lower_bound
        if not self._claim.costs_as_stated(formula_cost):
            raise ScheduleError(
                f"the timeline costs {self.cost:.8g} per day, and the {model} model "
                f"claims {formula_cost:.8g}"
            )

    def __repr__(self) -> str:
        runs = sum(len(schedule.runs) for schedule in self.schedules)
        size = f"{runs} run{'s' * (runs != 1)}"
        standing = "optimal" if self.optimal else "not proven optimal"
        cost = plain_digits(self.cost or 0, ".5g")
        return f"<Plan by {self.model}: {cost} per day, {size}, {standing}>"
