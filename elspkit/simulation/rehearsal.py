"""Rehearsals: trial runs before day 0, which settle where `FixedCycle` enters its cycle.

A rehearsal knows the plant and the opening stock. It knows nothing of the demand to come: its own
is steady, or has the default variation and a random stream of its own. The long run needs none,
since the policy can begin that on its cycle.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.base.defaults import DEMAND, VARIATION
from elspkit.base.errors import ProblemError
from elspkit.model.groups import require_fit
from elspkit.simulation.demand import Demand
from elspkit.simulation.disruptions import Disruptions
from elspkit.simulation.engine.runner import Engine
from elspkit.simulation.policies import cycle_control as control
from elspkit.simulation.policies.base import BasePolicy, Controller, item_values
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.setting import OWN_REPLICATIONS, Setting, whole_year

_RECOVERY_CYCLES = np.array([0.25, 0.5, 1, 2, 4])
_MOST_YEARS = 4
# A larger plant tries fewer entries, so that rehearsing takes about as many item-days on any.
_ITEM_DAYS = 600_000
_EVEN_ENTRIES, _FEWEST_ENTRIES, _MOST_ENTRIES, _MOST_COMPARED = 8, 2, 64, 256
_ENTRIES_A_FINALIST, _NOISY_REPLICATIONS = 10, 8
# A start is scored by its cost, times 1 + this times the sum of the items' shares of lost sales.
_PENALTY = 5


class Start(NamedTuple):
    """Where to enter the cycle, and how long to recover, in days of the unstretched schedule."""

    entry: float
    recovery: float


def engine_for(
    setting: Setting,
    policies: Sequence[BasePolicy],
    *,
    compiled: bool = True,
    start: Start | None = None,
) -> Engine:
    """With a `start`, the policies that recover take that one, and do not rehearse."""
    controllers = [controller_for(setting, policy, start) for policy in policies]
    return Engine(setting, policies, controllers, compiled=compiled)


def controller_for(setting: Setting, policy: BasePolicy, start: Start | None = None) -> Controller:
    """The policy's `plan`, with the stock that it opens with and what its rehearsals decide."""
    problem = setting.net_problem
    if problem.machines > 1:
        require_fit(setting.problem, policy.groups)
    if setting.disruptions.breaks_down and (problem.machines > 1 or policy.groups):
        try:
            require_fit(problem, policy.groups)
        except ProblemError as error:
            raise setting.disruptions.overload(error) from None
    controller = policy.plan(problem, setting.conditions)
    if not setting.backorders and (controller.values < 0).any():
        for name in policy._SIGNED:
            try:
                item_values(name, getattr(policy, name), problem, np.zeros(len(problem)))
            except ProblemError as error:
                raise ProblemError(f"{error}, which needs backorders=True") from None
    if setting.opening_stock is None:
        return controller
    if not (isinstance(policy, FixedCycle) and policy.recover):
        return controller._replace(opening_stock=setting.opening_stock)
    if setting.long_run:
        return controller
    return _started(setting, policy, controller, start or best_start(setting, policy))


def best_start(setting: Setting, policy: FixedCycle) -> Start:
    """Try the entries that fit the stock best, with recoveries of each length.

    The best start under steady demand may leave no slack, so the best few of each length meet
    random demand too. The machine of a rehearsal is reliable, and works at the net rates.
    """
    problem, table = setting.net_problem, policy.timetable(setting.net_problem)
    cycle, year = table.schedule.cycle_days, whole_year(problem)
    days = math.ceil(np.clip(policy.stretch * cycle, year, _MOST_YEARS * year))
    # One recovery that outlasts the rehearsal is enough, since it cannot tell longer ones apart.
    lengths = cycle * _RECOVERY_CYCLES
    lengths = lengths[: 1 + np.searchsorted(policy.stretch * lengths, days)]
    affordable = _ITEM_DAYS // (len(lengths) * days * len(problem))
    count = np.clip(affordable, _FEWEST_ENTRIES, _MOST_ENTRIES)
    entries = _entries_by_fit(setting, policy)[:count]

    mean, controller = problem.demand_rate, policy.plan(problem, setting.conditions)
    reliable = replace(setting, problem=problem, disruptions=Disruptions())

    def ranked(starts: list[Start], variation: float, replications: Integers) -> list[Start]:
        demand = Demand(DEMAND, mean, variation * mean, np.empty(0))
        # A stagger of one day shifts nothing, and lets each replication draw for itself alone.
        trial = replace(reliable, days=days, warm_up=0, stagger=1, seed=0, demand=demand)
        controllers = [_started(setting, policy, controller, start) for start in starts]
        engine = Engine(trial, [policy] * len(starts), controllers)
        output = engine.run(replications, threads=1)
        scores = output.costs.sum(axis=(0, 2, 3))
        if not setting.backorders:
            scores *= 1 + _PENALTY * (1 - output.named.fill_rate).mean(axis=1).sum(axis=1)
        return [starts[k] for k in _best_first(scores)]

    finalists = [Start(min(table.starts[0], 0), recovery=0)]
    for length in lengths:
        steady = ranked([Start(entry, length) for entry in entries], 0, OWN_REPLICATIONS[:1])
        finalists += steady[: math.ceil(count / _ENTRIES_A_FINALIST)]
    return ranked(finalists, VARIATION, OWN_REPLICATIONS[: min(count, _NOISY_REPLICATIONS)])[0]


def _entries_by_fit(setting: Setting, policy: FixedCycle) -> Floats:
    """The runs' starts and some even intervals, by the shortages until each item's next run."""
    problem, table = setting.net_problem, policy.timetable(setting.net_problem)
    cycle, runs = table.schedule.cycle_days, np.unique(table.starts)
    even = np.arange(_EVEN_ENTRIES) * cycle / _EVEN_ENTRIES
    entries = np.union1d(runs[:: math.ceil(len(runs) / _MOST_COMPARED)], even)
    waits = np.full((len(problem), len(entries)), np.inf)
    np.minimum.at(waits, table.item, (table.starts[:, None] - entries) % cycle)
    short = policy.stretch * waits.T * problem.demand_rate - setting.opening_stock
    return entries[_best_first(np.maximum(short, 0) @ setting.shortage_cost)]


def _best_first(scores: Floats) -> Integers:
    """Ties keep their order, whatever a processor makes of the last digits."""
    return scores.astype(np.float32).argsort(kind="stable")


def _started(
    setting: Setting, policy: FixedCycle, controller: Controller, start: Start
) -> Controller:
    values = controller.values.copy()
    values[control.ENTRY] = policy.stretch * start.entry
    values[control.FIRST] = policy.timetable(setting.net_problem).starts.searchsorted(start.entry)
    values[control.RECOVERY] = policy.stretch * start.recovery
    return controller._replace(values=values, opening_stock=np.asarray(setting.opening_stock))
