"""Warn when a followed schedule was made for another plant, or for another opening stock."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from elspkit._defaults import DAYS_PER_YEAR
from elspkit.errors import warn
from elspkit.problem import Problem
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.groups import item_table
from elspkit.simulation.policies.timetable import timetable
from elspkit.simulation.rehearsal import affordable, controller_for, rehearse
from elspkit.simulation.setting import Setting

_PLANNED_WITH = ("demand_rate", "production_rate", "setup_time", "setup_cost")
_JOINT = ["joint_rate", "joint_setup_time", "joint_setup_cost"]
_ROUNDING = 1e-4  # the relative difference that a saved file may cause
_NOTICEABLE_DAYS = 0.05  # of an item's demand
_MOST_NAMED = 10


def warn_of_misfit(settings: Sequence[Setting], policies: Sequence[BasePolicy]) -> None:
    """One warning of each kind, for the first scenario that it concerns."""
    followers = [policy for policy in policies if isinstance(policy, FixedCycle)]
    for find in (_other_plant, _other_stock):
        messages = (find(setting, policy) for setting, policy in product(settings, followers))
        if message := next(filter(None, messages), None):
            warn(message)


def _other_plant(setting: Setting, policy: FixedCycle) -> str | None:
    if policy.schedule is None:
        return None
    found = _differences(policy.schedule.problem, setting.problem)
    planned = item_table(setting.problem, policy.schedule.rules.groups)
    simulated = item_table(setting.problem, policy.groups)
    differs = planned[_JOINT] != simulated[_JOINT]
    for group in policy.groups:
        if group not in policy._unscheduled and differs[group.positions(setting.problem)].any():
            found.append(f"other shares in the group {group.name}")
    if not found:
        return None
    return (
        f"the schedule of {policy.label} was made for other data ({'; '.join(found)}), and may "
        "not keep up. Solve the simulated problem, or simulate `schedule.problem`"
    )


def _differences(source: Problem, problem: Problem) -> list[str]:
    order, found = [source.items.index(item) for item in problem.items], []
    for field in _PLANNED_WITH:
        planned, simulated = getattr(source, field)[order], getattr(problem, field)
        for i in np.flatnonzero(~np.isclose(planned, simulated, rtol=_ROUNDING, atol=0))[:1]:
            found.append(
                f"a {field} of {planned[i]:g} for item {problem.items[i]!r}, not {simulated[i]:g}"
            )
    return found


def _other_stock(setting: Setting, policy: FixedCycle) -> str | None:
    """Name the items that steady demand exhausts from this stock, and not from the schedule's."""
    if policy.recover or setting.opening_stock is None:
        return None
    problem, plan = setting.problem, controller_for(setting, policy)
    cycle = policy.stretch * timetable(policy.schedule, problem).schedule.cycle_days
    felt_until = affordable(max(DAYS_PER_YEAR, 2 * cycle), len(problem))
    days = min(setting.days, felt_until - setting.warm_up)
    if days < 1:
        return None
    given, own = (
        rehearse(setting.steady(days, warm_up=setting.warm_up, opening_stock=stock), policy, [plan])
        for stock in (setting.opening_stock, None)
    )
    missed = (given.named.unmet - own.named.unmet).ravel() / problem.demand_rate
    worst = [i for i in np.argsort(-missed, kind="stable") if missed[i] > _NOTICEABLE_DAYS]
    if not worst:
        return None
    names = ", ".join(repr(problem.items[i]) for i in worst[:_MOST_NAMED])
    names += f" and {len(worst) - _MOST_NAMED} more" * (len(worst) > _MOST_NAMED)
    return (
        f"from this opening stock, {policy.label} runs out of item{'s' * (len(worst) > 1)} {names} "
        f"even under steady demand (the worst for {missed.max():.3g} days). Give it recover=True "
        '(--recover), or start from the schedule\'s own stock with opening_stock="policy"'
    )
