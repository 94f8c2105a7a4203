"""What a saved solution says of its plan, such as its bound, and how much of that still holds."""

from dataclasses import replace

from elspkit._checks import number
from elspkit._claim import COST_TOLERANCE, Claim, differences
from elspkit._method import variant_of
from elspkit._record import Record, read_claim, restored
from elspkit.errors import ElspError
from elspkit.problem import Problem

# Near an optimum an edit hardly moves the cost, so only the loss of digits in a file may pass.
_UNCHANGED = 1e-8


def with_saved_claims(claim: Claim, record: Record) -> Claim:
    """Add what the record says of its plan, as far as that still holds."""
    if record.get("certificate") is not None:
        from elspkit.interference import Certificate

        claim = replace(claim, certificate=Certificate.from_record(record["certificate"]))
    if claim.faults:
        return claim
    cost, stated = _figure(record, "cost"), _figure(record, "lower_bound")
    notes, known = list(claim.notes), variant_of(claim.model)
    if other_data := _other_data(claim, record):
        notes.append(f"The plan was made for other data: they differ in {', '.join(other_data)}.")
        decided = known.decides if known else claim.own_data
        if replaced := ", ".join(name for name in other_data if name in decided):
            raise ElspError(
                f"the plan cannot be checked on this instance: it has its own {replaced}, "
                "which it derived from other values than the instance's"
            )
    for schedule in claim.schedules:
        if known and (fault := known.check(claim.problem, schedule, record.get("details") or {})):
            return replace(claim, contradictions=(fault,))
    if claim.charges:
        # Charges cannot be recomputed, so they hold only for the plan that they were saved with.
        saved = claim
        if other_data and claim.schedules:
            saved = read_claim(record, None, tolerance=claim.schedules[0]._tolerance)
        if not saved.costs_as_stated(cost):
            fault = (
                f"it was saved at a cost of {cost:,.8g} per day, and adds up to {saved.cost:,.8g}: "
                "its charges cannot be recomputed, so solve it again"
            )
            return replace(claim, contradictions=(fault,))
    claim = replace(claim, formula_cost=_figure(record, "formula_cost"))
    if is_as_saved(claim, record):
        holds = claim.cost is None or (stated or 0) <= claim.cost * (1 + COST_TOLERANCE)
        claim = replace(
            claim,
            stated_bound=stated if holds else None,
            optimal=record.get("optimal") is True,
            details=restored(record.get("details")) or {},
        )
    else:
        dropped = " and ".join(key for key in ("optimal", "details") if record.get(key))
        notes.append(
            "The saved costs are not this plan's, and it is costed afresh."
            + f" What the file says under {dropped} is dropped." * bool(dropped)
        )
    bound = claim.lower_bound
    if stated is not None and (bound is None or stated > bound + _UNCHANGED * abs(bound)):
        proves = "none" if bound is None else f"only {bound:,.8g}"
        contradicted = claim.cost is not None and stated > claim.cost
        notes.append(
            f"The file states {stated:,.8g} as the lower bound"
            + ", which the cost contradicts" * contradicted
            + f", and for these data it proves {proves}."
        )
    return replace(claim, notes=tuple(notes))


def is_as_saved(claim: Claim, record: Record) -> bool:
    """Whether a feasible plan has the data and the costs that it was saved with."""
    # A variant of the library has the cost that its formula gives.
    formula_cost = claim.formula_cost if claim.schedules and variant_of(claim.model) else None
    return (
        claim.costs_as_stated(_figure(record, "cost"), _UNCHANGED)
        and claim.costs_as_stated(formula_cost)
        and not _other_data(claim, record)
    )


def _figure(record: Record, key: str) -> float | None:
    if record.get(key) is None:
        return None
    return number(key, record[key], zero_allowed=True, negative_allowed=True)


def _other_data(claim: Claim, record: Record) -> list[str]:
    """The quantities in which the problem that a plan is judged by is not the saved one."""
    if "items" not in record.get("problem", {}):
        return []
    return differences(claim.problem, Problem(**record["problem"]))
