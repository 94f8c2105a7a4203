"""Say when a followed schedule was made for another plant."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from elspkit.base.errors import ElspError, warn
from elspkit.model.schedule import Schedule
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.fixed_cycle import FixedCycle, scheduled_groups
from elspkit.simulation.policies.groups import item_table
from elspkit.simulation.setting import Setting

_SETUPS = ("setup_time", "setup_cost", "joint_setup_time", "joint_setup_cost")
_RATES = ("production_rate", "joint_rate")
_ROUNDING = 1e-4  # the relative difference that a saved file may cause
# A history is a sample. Its mean contradicts a demand rate only if it differs by both of these.
_SHARE_OF_THE_RATE, _STANDARD_ERRORS = 0.1, 3


def warn_of_misfit(settings: Sequence[Setting], policies: Sequence[BasePolicy]) -> None:
    """One warning, for the first scenario that it concerns. A history's misfit is an error."""
    differences = []
    for setting, policy in product(settings, policies):
        if not isinstance(policy, FixedCycle) or policy.schedule is None:
            continue
        if setting.demand.kind == "history":
            _require_rates_of(policy.schedule, setting)
        if difference := _first_difference(policy, policy.schedule, setting):
            differences.append((policy.label, difference, setting.disruptions))
    if differences:
        label, difference, disruptions = differences[0]
        advice = "Solve the simulated problem, or simulate `schedule.problem`"
        if disruptions.breaks_down:
            advice = (
                f"Solve the problem with its production rates times {disruptions.availability:.6g}"
                ", the availability, or let FixedCycle find the schedule"
            )
        warn(
            f"the schedule of {label} was made for other data ({difference}), and may not keep "
            f"up. {advice}"
        )


def _require_rates_of(schedule: Schedule, setting: Setting) -> None:
    items, demand = setting.problem.items, setting.demand
    planned = schedule.problem.to_frame()["demand_rate"][list(items)].to_numpy()
    standard_error = demand.deviation / np.sqrt(len(demand.history))
    allowed = np.maximum(_SHARE_OF_THE_RATE * planned, _STANDARD_ERRORS * standard_error)
    excess = np.abs(demand.mean - planned) / allowed
    if excess.max() > 1:
        i = excess.argmax()
        raise ElspError(
            f"item {items[i]!r} sells {demand.mean[i]:g} per day in the demand history, and the "
            f"schedule was made for {planned[i]:g}. Solve the problem with the history's mean "
            "demand, or let FixedCycle find the schedule"
        )


def _first_difference(policy: FixedCycle, schedule: Schedule, setting: Setting) -> str | None:
    source, problem = schedule.problem, setting.net_problem
    scheduled = tuple(group for group in policy.groups if group not in policy._unscheduled)
    order = [source.items.index(item) for item in problem.items]
    planned = item_table(source, scheduled_groups(schedule))[order]
    simulated = item_table(problem, scheduled)
    fields = [*_RATES, *_SETUPS]
    if setting.demand.kind != "history":
        fields.insert(0, "demand_rate")
    for field, (i, item) in product(fields, enumerate(problem.items)):
        then, now = planned[field][i], simulated[field][i]
        if not math.isclose(then, now, rel_tol=_ROUNDING):
            return f"a {field} of {then:g} for item {item!r}, not {now:g}"
    return None
