"""Rehearsals: `FixedCycle` runs under steady demand, to settle how it should follow its schedule.

A rehearsal knows the plant and the opening stock. It knows nothing of the demand to come.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from elspkit._defaults import DAYS_PER_YEAR
from elspkit.errors import ProblemError
from elspkit.schedule import Schedule
from elspkit.simulation.engine.output import Output
from elspkit.simulation.engine.runner import Engine
from elspkit.simulation.policies import cycle_control as control
from elspkit.simulation.policies.base import BasePolicy, Controller, item_values
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.timetable import timetable
from elspkit.simulation.setting import Setting

_LONG_RUN, _MOST_ITEM_DAYS = 24_000, 2_000_000
_RECOVERY_CYCLES = (0.25, 0.5, 1, 2, 4)
_EVEN_ENTRIES, _MOST_ENTRIES = 8, 64
# A start is scored by its cost, times 1 + this times the sum of the items' shares of lost sales.
_PENALTY = 5


def engine_for(
    setting: Setting, policies: Sequence[BasePolicy], *, compiled: bool = True
) -> Engine:
    controllers = [controller_for(setting, policy) for policy in policies]
    return Engine(setting, policies, controllers, compiled=compiled)


def controller_for(setting: Setting, policy: BasePolicy) -> Controller:
    """The policy's `plan`, with what its rehearsals decide."""
    problem = setting.problem
    plan = policy.plan(problem, setting.demand.deviation, setting.reading)
    for name in () if setting.backorders else policy._SIGNED:
        try:
            item_values(name, getattr(policy, name), problem, np.zeros(len(problem)))
        except ProblemError as error:
            raise ProblemError(f"{error}, which needs backorders=True") from None
    if not isinstance(policy, FixedCycle) or plan.choose is not control.next_run:
        return plan
    table = timetable(policy.schedule, problem)
    if needs_fixed_lots(table.schedule):
        # A run that is under way on day 0 would otherwise start late, and might never catch up.
        entry = policy.stretch * min(table.starts[0], 0)
        change = policy.stretch * (table.before_first - table.opening) * problem.demand_rate
        plan = _edited(plan, {control.SIZING: control.FIXED_LOT, control.ENTRY: entry})
        plan = plan._replace(opening_stock=plan.opening_stock + change)
    return _best_start(setting, policy, plan) if policy.recover else plan


def rehearse(steady: Setting, policy: BasePolicy, plans: Sequence[Controller]) -> Output:
    return Engine(steady, [policy] * len(plans), plans).run(np.arange(1), threads=1)


def affordable(days: float, items: int) -> int:
    """As many of these days as a rehearsal has time for."""
    return int(min(np.ceil(days), _LONG_RUN, _MOST_ITEM_DAYS // items))


@lru_cache(maxsize=256)
def needs_fixed_lots(schedule: Schedule) -> bool:
    """Whether the usual lots lose sales from the schedule's own stock, with all defaults."""
    problem, policy = schedule.problem, FixedCycle(schedule)
    days = affordable(np.inf, len(problem))
    steady = Setting(problem, opening_stock="policy").steady(days)
    plan = policy.plan(problem, steady.demand.deviation, steady.reading)
    return bool(rehearse(steady, policy, [plan]).named.unmet.any())


def _best_start(setting: Setting, policy: FixedCycle, plan: Controller) -> Controller:
    """Try entering the cycle at each run and at even intervals, with recoveries of each length."""
    table, cycle = timetable(policy.schedule, setting.problem), plan.values[control.CYCLE]
    starts = policy.stretch * table.starts
    runs = np.unique(starts)
    entries = np.union1d(
        runs[:: 1 + len(runs) // _MOST_ENTRIES], np.arange(_EVEN_ENTRIES) * cycle / _EVEN_ENTRIES
    )
    plans = [plan] + [
        _edited(plan, {control.ENTRY: entry, control.FIRST: first, control.RECOVERY: laps * cycle})
        for laps in _RECOVERY_CYCLES
        for entry, first in zip(entries, starts.searchsorted(entries), strict=True)
    ]
    days = affordable(max(DAYS_PER_YEAR, cycle), len(setting.problem))
    output = rehearse(setting.steady(days), policy, plans)
    lost = 0 if setting.backorders else (1 - output.named.fill_rate).sum(axis=(1, 2))
    scores = output.costs.sum(axis=(0, 2, 3)) * (1 + _PENALTY * lost)
    # The first of those that tie, whatever a processor makes of the last digits.
    return plans[np.argmax(scores <= scores.min() * (1 + 1e-9))]


def _edited(plan: Controller, head: dict[int, float]) -> Controller:
    values = plan.values.copy()
    values[list(head)] = list(head.values())
    return plan._replace(values=values)
