"""Compare simulated rules with a deterministic schedule, and say when one does not suit the plant.

The papers' rules hardly idle. Where the machine has time to spare, or setups cost only time, they
thrash: they change over far more often than a good schedule does.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache

import xarray as xr

from elspkit.errors import ElspError
from elspkit.problem import Problem
from elspkit.schedule import Schedule
from elspkit.simulation.policies.timetable import default_schedule
from elspkit.simulation.results import fill_rate

_IDLING_RULES = {"levels": "levels", "fixed-cycle": "fixed-cycle --recover"}  # and what to type
# Chance alone makes a rule dearer than a schedule, so one is looked into only beyond this factor.
_DEARER = 1.5
_MORE_SETUPS = 2


def deterministic_schedule(problem: Problem) -> Schedule | None:
    """A good schedule for steady demand that is quick to find, if the problem has one."""
    with suppress(ElspError):
        return default_schedule(problem)
    return None


def warnings(
    runs: xr.Dataset, schedule: Schedule, try_rule: Callable[[str], xr.Dataset]
) -> Iterator[str]:
    """A warning for each scenario that thrashes, or that another rule beats by half.

    `try_rule` simulates a named rule with the same options, so that advice rests on a trial. It
    lets a fixed cycle recover.
    """
    days = runs.attrs["days"]
    planned_setups = len(schedule.runs) * days / schedule.cycle_days

    def daily_cost(one: xr.Dataset) -> float:
        return float(one["cost"].mean("replication").sum()) / days

    @cache
    def best_other() -> tuple[float, str]:
        trials = [(float("inf"), "")]
        for rule, words in _IDLING_RULES.items():
            with suppress(ElspError):
                trials.append((daily_cost(try_rule(rule)), words))
        return min(trials)

    for name in runs["scenario"].values:
        one = runs.sel(scenario=name)
        cost, setups = daily_cost(one), float(one["setups"].mean("replication").sum())
        if cost <= _DEARER * schedule.cost:
            continue
        # Each item may need a first setup, however short the simulation.
        thrashes = setups > _MORE_SETUPS * planned_setups + runs.sizes["item"]
        other_cost, other = best_other()
        if thrashes:
            finding = f"switches too often, with {setups:,.0f} setups "
            f"where a schedule has {planned_setups:,.0f}"
        elif other_cost < cost / 2:
            finding = "does not suit this plant"
        else:
            continue
        advice = f" Try --rule {other}, which costs about {other_cost:,.5g} per day."
        yield (
            f"{name} {finding}. It costs {cost:,.5g} per day against {schedule.cost:,.5g} with "
            f"steady demand, and its fill rate is {float(fill_rate(one).mean()):.1%}."
            + (advice if other_cost < cost else "")
        )
