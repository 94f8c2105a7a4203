"""Rehearsals: trial runs before day 0, which settle how `FixedCycle` follows its schedule.

A rehearsal knows the plant and the opening stock. It knows nothing of the demand to come: its own
is steady, or has the default variation and a random stream of its own.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from elspkit._checks import Integers
from elspkit._defaults import DAYS_PER_YEAR, DEMAND, VARIATION
from elspkit._groups import require_fit
from elspkit.errors import ProblemError
from elspkit.schedule import Schedule
from elspkit.simulation.demand import Demand
from elspkit.simulation.engine.output import Output
from elspkit.simulation.engine.runner import Engine
from elspkit.simulation.policies import cycle_control as control
from elspkit.simulation.policies.base import BasePolicy, Controller, item_values
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.timetable import timetable
from elspkit.simulation.setting import Setting

_LONG_RUN, _MOST_ITEM_DAYS = 24_000, 2_000_000
# Random demand loses far more than this share of sales, so there the usual lots stay, and with them
# the seeded results of earlier releases.
_LOST_IN_NOISE = 1e-4
_RECOVERY_CYCLES = np.array([0.25, 0.5, 1, 2, 4])
_EVEN_ENTRIES, _MOST_ENTRIES, _FINALISTS = 8, 64, 5
_ONE, _OWN_REPLICATIONS = np.arange(1), 2**40 + np.arange(8)  # far beyond any that is simulated
# A start is scored by its cost, times 1 + this times the sum of the items' shares of lost sales.
_PENALTY = 5


def engine_for(
    setting: Setting, policies: Sequence[BasePolicy], *, compiled: bool = True
) -> Engine:
    controllers = [controller_for(setting, policy) for policy in policies]
    return Engine(setting, policies, controllers, compiled=compiled)


def controller_for(setting: Setting, policy: BasePolicy) -> Controller:
    """The policy's `plan`, with what its rehearsals decide."""
    if (problem := setting.problem).machines > 1:
        require_fit(problem, policy.groups)
    plan = policy.plan(problem, setting.demand.deviation, setting.reading)
    for name in () if setting.backorders else policy._SIGNED:
        try:
            item_values(name, getattr(policy, name), problem, np.zeros(len(problem)))
        except ProblemError as error:
            raise ProblemError(f"{error}, which needs backorders=True") from None
    if not isinstance(policy, FixedCycle) or plan.choose is not control.next_run:
        return plan
    table = timetable(policy.schedule, problem)
    is_steady = not (setting.demand.history.size or setting.demand.deviation.any())
    if _steady_loss(table.schedule) > (0 if is_steady else _LOST_IN_NOISE):
        # A run that is under way on day 0 would otherwise start late, and might never catch up.
        entry = policy.stretch * min(table.starts[0], 0)
        change = policy.stretch * (table.before_first - table.opening) * problem.demand_rate
        plan = _edited(plan, {control.SIZING: control.FIXED_LOT, control.ENTRY: entry})
        plan = plan._replace(opening_stock=plan.opening_stock + change)
    if policy.recover and setting.opening_stock is not None:
        return _best_start(setting, policy, plan)
    return plan


def rehearse(
    trial: Setting, policy: BasePolicy, plans: Sequence[Controller], replications: Integers = _ONE
) -> Output:
    return Engine(trial, [policy] * len(plans), plans).run(replications, threads=1)


def affordable(days: float, items: int) -> int:
    """As many of these days as a rehearsal has time for."""
    return int(min(np.ceil(days), _LONG_RUN, _MOST_ITEM_DAYS // items))


@lru_cache(maxsize=256)
def _steady_loss(schedule: Schedule) -> float:
    """The greatest share of an item's demand that the usual lots lose from their own stock."""
    problem, policy = schedule.problem, FixedCycle(schedule)
    days = affordable(np.inf, len(problem))
    steady = Setting(problem, opening_stock="policy").steady(days)
    plan = policy.plan(problem, steady.demand.deviation, steady.reading)
    return float(1 - rehearse(steady, policy, [plan]).named.fill_rate.min())


def _best_start(setting: Setting, policy: FixedCycle, plan: Controller) -> Controller:
    """Try entering the cycle at each run and at even intervals, with recoveries of each length.

    The best start under steady demand may leave no slack, so the best few of each length meet
    random demand too.
    """
    table, cycle = timetable(policy.schedule, setting.problem), plan.values[control.CYCLE]
    starts = policy.stretch * table.starts
    runs = np.unique(starts)
    even = np.arange(_EVEN_ENTRIES) * cycle / _EVEN_ENTRIES
    entries = np.union1d(runs[:: 1 + len(runs) // _MOST_ENTRIES], even)
    days = affordable(max(DAYS_PER_YEAR, cycle), len(setting.problem))
    # One recovery that outlasts the rehearsal is enough, since it cannot tell longer ones apart.
    lengths = cycle * _RECOVERY_CYCLES[: 1 + np.searchsorted(cycle * _RECOVERY_CYCLES, days)]
    steady, mean, finalists = setting.steady(days), setting.problem.demand_rate, [plan]
    for length in lengths:
        recovering = _edited(plan, {control.RECOVERY: length})
        plans = [
            _edited(recovering, {control.ENTRY: entry, control.FIRST: first})
            for entry, first in zip(entries, starts.searchsorted(entries), strict=True)
        ]
        ranks = _ranking(steady, rehearse(steady, policy, plans))
        finalists += [plans[k] for k in ranks[:_FINALISTS]]
    noisy = setting.steady(days, seed=0, demand=Demand(DEMAND, mean, VARIATION * mean, np.empty(0)))
    return finalists[_ranking(noisy, rehearse(noisy, policy, finalists, _OWN_REPLICATIONS))[0]]


def _ranking(trial: Setting, output: Output) -> Integers:
    """The best first. Ties keep their order, whatever a processor makes of the last digits."""
    lost = 0 if trial.backorders else (1 - output.named.fill_rate).mean(axis=1).sum(axis=1)
    scores = output.costs.sum(axis=(0, 2, 3)) * (1 + _PENALTY * lost)
    return scores.astype(np.float32).argsort(kind="stable")


def _edited(plan: Controller, head: dict[int, float]) -> Controller:
    values = plan.values.copy()
    values[list(head)] = list(head.values())
    return plan._replace(values=values)
