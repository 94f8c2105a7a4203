"""The schedules of a saved solution's record, on the problem that they are to be judged by."""

from collections.abc import Iterator, Mapping

from elspkit.base.errors import ElspError
from elspkit.files.claims import Claim
from elspkit.files.record import SLOWING, Record, machine_records, restored
from elspkit.model.groups import saved_group
from elspkit.model.problem import Problem, differences
from elspkit.model.rules import Rules
from elspkit.model.run import Run
from elspkit.model.schedule import TOLERANCE, Schedule
from elspkit.solution import checked_charges
from elspkit.variants.catalogue import variant_of

_RUN_KEYS = {*Run._fields, *SLOWING, "lot_size"}
_MACHINE_KEYS = {"cycle_days", "runs", "opening_stock", "rules", "items", "changes"}
_KEYS = _MACHINE_KEYS | {
    *("format_version", "method", "model", "feasible", "runs_as_stated", "optimal", "notes"),
    *("cost", "formula_cost", "lower_bound", "certificate", "charges", "details"),
    *("problem", "machines", "checksum"),
}
# A figure that only repeats what the times say may be rounded, to this share or to its last digit.
ROUNDING = 1e-3


def read_claim(
    record: Record,
    plant: Problem | None,
    contradictions: tuple[str, ...] = (),
    tolerance: float = TOLERANCE,
) -> Claim:
    """The schedules of a record, feasible or not, on the `plant` or else on the saved problem."""
    problem = plant or Problem(**record["problem"])
    model, charges = record.get("model"), checked_charges(record.get("charges") or {})
    if not record.get("feasible", True):
        if record.get("runs") or record.get("machines"):
            raise ElspError("it has runs, and says that it is not feasible")
        return Claim(problem=problem, model=model, charges=charges)
    if record.get("machines") and any(map(record.get, _MACHINE_KEYS)):
        raise ElspError("it has machines, and runs, stocks or rules that belong to none of them")
    schedules: list[Schedule] = []
    faults = list(contradictions)
    notes = []
    unread = record.keys() - _KEYS
    # From the last machine back, because a stage's rules refer to the next stage.
    for machine in reversed(machine_records(record)):
        own = problem.select(machine["items"]) if "items" in machine else problem
        own = own.replace(**machine["changes"]) if "changes" in machine else own
        next_stage = schedules[0] if "drawn_by" in machine.get("rules", {}) else None
        due = _machine_problem(problem, own, model, charges, next_stage is not None)
        if unused := ", ".join(differences(own, due)):
            notes.append(f"The problem decides {unused}, so the file's own values are not used.")
        schedules.insert(0, _read_schedule(machine, due, next_stage, tolerance))
        faults += _contradictions(machine, schedules[0])
        unread |= machine.keys() - _KEYS
        unread |= {key for run in machine["runs"] for key in run} - _RUN_KEYS
    return Claim(
        problem=problem,
        schedules=tuple(schedules),
        model=model,
        charges=charges,
        contradictions=tuple(faults),
        unread=tuple(sorted(unread)),
        notes=tuple(notes),
    )


def _machine_problem(
    problem: Problem, own: Problem, model: str | None, charges: Mapping[str, float], feeds: bool
) -> Problem:
    """What a machine that states its `own` data is judged by: the problem's, but for exceptions.

    A stage that `feeds` the next has data of its own, a model may decide some, and charges may pay
    for some. Demand is always the problem's.
    """
    due = problem if own.items == problem.items else problem.select(own.items)
    variant = variant_of(model)
    if variant and "hours_per_day" in variant.decides:  # The rates and setup days follow the hours.
        return due.with_hours_per_day(own.hours_per_day)
    if feeds or (not variant and (model or charges)):
        return own.replace(demand_rate=due.demand_rate)
    if variant and variant.decides:
        return due.replace(**{name: getattr(own, name) for name in variant.decides})
    return due


def _read_schedule(
    machine: Record, problem: Problem, next_stage: Schedule | None, tolerance: float
) -> Schedule:
    rules = restored(machine.get("rules", {})) | {"drawn_by": next_stage}
    rules["groups"] = [saved_group(**group) for group in rules.get("groups", ())]
    runs = [_read_run(row) for row in machine["runs"]]
    rules["slowed"] = {
        run: (float(row["slow_days"]), float(row["slow_rate"]))
        for run, row in zip(runs, machine["runs"], strict=True)
        if any(float(row.get(key) or 0) for key in SLOWING)
    }
    # The stock between two stages follows from their runs.
    opening = None if next_stage else machine.get("opening_stock")
    return Schedule(
        problem, runs, machine["cycle_days"], opening, tolerance=tolerance, rules=Rules(**rules)
    )


def _read_run(row: Record) -> Run:
    return Run(str(row["item"]), *(float(row[field]) for field in Run._fields[1:]))


def _contradictions(machine: Record, schedule: Schedule) -> Iterator[str]:
    """The lots and opening stocks that are stated, and are not what the runs give."""
    lots = dict(zip(schedule.runs, schedule._lot_sizes, strict=True))
    for row in machine["runs"]:
        if row.get("lot_size") is not None:
            run, stated = _read_run(row), float(row["lot_size"])
            rounding = max(ROUNDING * stated, 0.5 * (stated.is_integer() and stated > 0))
            slack = 2 * schedule._time_slack * schedule._full_rates[schedule._position[run.item]]
            if not abs(stated - lots[run]) <= rounding + slack:
                yield (
                    f"item {run.item!r} on day {run.setup_start:.6g}: its lot_size is "
                    f"{stated:.8g}, and the run makes {lots[run]:.8g}"
                )
    if schedule.rules.drawn_by is not None:
        opening = schedule.opening_stock
        for item, stated in (machine.get("opening_stock") or {}).items():
            if not abs(float(stated) - opening[item]) <= schedule._stock_slack(item):
                yield f"item {item!r}: its opening_stock is {stated}, and must be {opening[item]:g}"
