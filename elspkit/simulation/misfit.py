"""Warn when a followed schedule was made for another plant, or for another opening stock."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from elspkit._defaults import DAYS_PER_YEAR
from elspkit.errors import warn
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.fixed_cycle import FixedCycle, scheduled_groups
from elspkit.simulation.policies.groups import item_table
from elspkit.simulation.policies.timetable import timetable
from elspkit.simulation.rehearsal import affordable, controller_for, rehearse
from elspkit.simulation.setting import Setting

_SETUPS = ("setup_time", "setup_cost", "joint_setup_time", "joint_setup_cost")
_PLANNED_WITH = ("demand_rate", "production_rate", "joint_rate", *_SETUPS)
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
    source, problem = policy.schedule.problem, setting.problem
    scheduled = tuple(group for group in policy.groups if group not in policy._unscheduled)
    order = [source.items.index(item) for item in problem.items]
    planned = item_table(source, scheduled_groups(policy.schedule))[order]
    simulated = item_table(problem, scheduled)
    for field, (i, item) in product(_PLANNED_WITH, enumerate(problem.items)):
        if not math.isclose(
            then := planned[field][i], now := simulated[field][i], rel_tol=_ROUNDING
        ):
            return (
                f"the schedule of {policy.label} was made for other data (a {field} of {then:g} "
                f"for item {item!r}, not {now:g}), and may not keep up. Solve the simulated "
                "problem, or simulate `schedule.problem`"
            )
    return None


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
