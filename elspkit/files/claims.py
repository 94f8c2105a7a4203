"""What a file says of its plan, and how much of that holds. Only here is a claim not trusted."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from elspkit.base.checks import number
from elspkit.base.errors import ElspError
from elspkit.files.record import Record, restored
from elspkit.model.problem import Problem, differences
from elspkit.solution import COST_TOLERANCE, Solution, require_no_faults
from elspkit.variants.catalogue import variant_of

# Near an optimum an edit hardly moves the cost, so only the loss of digits in a file may pass.
_UNCHANGED = 1e-8


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Claim(Solution):
    """A file's solution before it is verified. It lists its `faults`, and does not raise them.

    A file adds the `contradictions` among its numbers, the names that it has and that are `unread`,
    and the share by which the `rounding` that a user allows may undercut the bound.
    """

    method: str = ""
    formula_cost: Any = None  # A table of runs states none.
    contradictions: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()
    rounding: float = 0

    def __post_init__(self) -> None:
        self._require_schedules_of_the_problem()

    @cached_property
    def faults(self) -> tuple[str, ...]:
        """Every reason why the plan cannot be run, or cannot cost what it seems to."""
        faults = [*self.contradictions, *self._faults(max(COST_TOLERANCE, self.rounding))]
        variant = variant_of(self.model)
        is_parallel = variant and variant.machines == "parallel"
        if is_parallel and len(self.schedules) > self.problem.machines:
            faults.append(f"the problem has no machine {self.problem.machines + 1}")
        return tuple(faults)

    @property
    def unchecked(self) -> tuple[str, ...]:
        return (*super().unchecked, *self.unread)

    def verified(self) -> Solution:
        require_no_faults(self.faults)
        return Solution(**{each.name: getattr(self, each.name) for each in fields(Solution)})

    def _costs(self, stated: float | None, tolerance: float = COST_TOLERANCE) -> bool:
        return stated is None or (not self.faults and super()._costs(stated, tolerance))


def with_saved_claims(claim: Claim, record: Record, saved: Claim | None = None) -> Claim:
    """The claim with what the record says of its plan, as far as that still holds.

    `saved` is the plan on the record's own problem, if the claim is for another.
    """
    variant = variant_of(claim.model)
    if variant:
        bound = variant.lower_bound(claim.problem, claim.schedules)
        claim = replace(claim, stated_bound=bound, _bound_is_ours=True)
    if record.get("certificate") is not None:
        from elspkit.interference import Certificate

        claim = replace(claim, certificate=Certificate.from_record(record["certificate"]))
    if claim.faults:
        return claim
    if changed := other_data(claim, record):
        _require_none_decided(claim, changed)
        note = f"The plan was made for other data: they differ in {', '.join(changed)}."
        claim = _noted(claim, note)
    if fault := _variant_fault(claim, record) or _charges_fault(saved or claim, record):
        return replace(claim, contradictions=(fault,))
    claim = replace(claim, formula_cost=_figure(record, "formula_cost"))
    # A variant of the library has the cost that its formula gives.
    has_its_formula_cost = not (variant and claim.schedules) or claim._costs(claim.formula_cost)
    if not changed and has_its_formula_cost and claim._costs(_figure(record, "cost"), _UNCHANGED):
        claim = _as_saved(claim, record)
    else:
        claim = _noted(claim, "The saved costs are not this plan's, and it is costed afresh.")
        if dropped := " and ".join(key for key in ("optimal", "details") if record.get(key)):
            claim = _noted(claim, f"What the file says under {dropped} is dropped.")
    return _with_note_on_bound(claim, _figure(record, "lower_bound"))


def other_data(claim: Claim, record: Record) -> list[str]:
    """The quantities in which the problem that a plan is judged by is not the saved one."""
    if "items" not in record.get("problem", {}):
        return []
    return differences(claim.problem, Problem(**record["problem"]))


def _require_none_decided(claim: Claim, changed: list[str]) -> None:
    variant = variant_of(claim.model)
    decided = variant.decides if variant else claim._own_data
    if replaced := ", ".join(name for name in changed if name in decided):
        raise ElspError(
            f"the plan cannot be checked on this instance: it has its own {replaced}, "
            "which it derived from other values than the instance's"
        )


def _variant_fault(claim: Claim, record: Record) -> str | None:
    if variant := variant_of(claim.model):
        for schedule in claim.schedules:
            if fault := variant.check(claim.problem, schedule, record.get("details") or {}):
                return fault
    return None


def _charges_fault(saved: Claim, record: Record) -> str | None:
    """Charges cannot be recomputed, so they hold only for the plan that they were saved with."""
    cost = _figure(record, "cost")
    if not saved.charges or saved._costs(cost):
        return None
    return (
        f"it was saved at a cost of {cost:,.8g} per day, and adds up to {saved.cost:,.8g}: "
        "its charges cannot be recomputed, so solve it again"
    )


def _as_saved(claim: Claim, record: Record) -> Claim:
    """The claim with all that cannot be recomputed, which an unedited file may keep."""
    stated = _figure(record, "lower_bound")
    is_possible = claim.cost is None or (stated or 0) <= claim.cost * (1 + COST_TOLERANCE)
    if is_possible and not claim.classical and not claim._bound_is_ours:
        claim = replace(claim, stated_bound=stated)
    return replace(
        claim,
        runs_as_stated=record.get("runs_as_stated"),
        optimal=record.get("optimal") is True,
        details=restored(record.get("details")) or {},
    )


def _with_note_on_bound(claim: Claim, stated: float | None) -> Claim:
    bound = claim.lower_bound
    if stated is None or (bound is not None and stated <= bound + _UNCHANGED * abs(bound)):
        return claim
    note = f"The file states {stated:,.8g} as the lower bound"
    if claim.cost is not None and stated > claim.cost:
        note += ", which the cost contradicts"
    proved = "none" if bound is None else f"only {bound:,.8g}"
    return _noted(claim, f"{note}, and for these data it proves {proved}.")


def _noted(claim: Claim, note: str) -> Claim:
    return replace(claim, notes=(*claim.notes, note))


def _figure(record: Record, key: str) -> float | None:
    if record.get(key) is None:
        return None
    return number(key, record[key], zero_allowed=True, negative_allowed=True)
