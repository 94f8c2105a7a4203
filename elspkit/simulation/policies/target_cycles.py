"""The target cycles of the papers' rules (Vidal-Carreras & Garcia-Sabater 2009, section 4).

A productive option is an item alone or a group. Option o costs A_o / T + H_o T per day, where

    H_o = sum over its items of h_i q_io (1 - d_i / p_io) / 2,

and q_io is the demand that the option serves. The rule EMQ (economic manufacturing quantity) gives
each option its own best cycle, sqrt(A_o / H_o). Doll-Whybark gives it k_o T, where k_o is a power
of two: it starts from the shortest EMQ cycle, and takes turns at choosing the best k_o and the best
basic period

    T = sqrt(sum(A_o / k_o) / sum(H_o k_o)).

The paper's equation 8 omits the k_o, and could then not change from one turn to the next. We keep
them. Where the formula gives no usable cycle we choose: at least a day, and a year for an option
that costs nothing to hold.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from elspkit.base.checks import Floats
from elspkit.base.errors import ElspError
from elspkit.methods.doll_whybark import doll_whybark_steps
from elspkit.model.groups import Group, as_groups, listed
from elspkit.model.problem import Problem
from elspkit.simulation.policies.groups import item_table

PAPER_RULES = ("emq", "doll-whybark", "fransoo")


def target_cycles(
    problem: Problem, rule: str = "emq", *, groups: Any = (), always_joint: Any = ()
) -> dict[str, float]:
    """The days between runs that a `Rule` aims at, for each item and each group.

    Parameters
    ----------
    problem : Problem
        The items to make.
    rule : {"emq", "doll-whybark", "fransoo"}, default "emq"
        EMQ gives each its own economic cycle. Doll-Whybark rounds those to a basic period times
        powers of two, and Fransoo uses the same cycles.
    groups, always_joint : optional
        As for `Rule`.

    Returns
    -------
    dict
        Days, by item name and then by group name.

    Examples
    --------
    >>> from elspkit import load
    >>> round(target_cycles(load("bomberger"), groups="2+3")["2+3"], 2)
    28.41
    """
    require_rule(rule)
    groups = as_groups(groups)
    table = item_table(problem, groups)
    alone, jointly = demand_split(problem, groups, tuple(map(str, listed(always_joint))))
    joint_slopes = problem.holding_cost * jointly * (1 - problem.demand_rate / table["joint_rate"])
    members = [group.positions(problem) for group in groups]
    setups = np.append(problem.setup_cost, [table["joint_setup_cost"][m[0]] for m in members])
    slopes = problem.holding_cost * alone * (1 - problem.load)
    slopes = np.append(slopes, [joint_slopes[m].sum() for m in members]) / 2

    cycles = np.full(len(setups), problem.days_per_year)
    held = slopes > 0
    cycles[held] = np.sqrt(setups[held] / slopes[held])
    if rule != "emq" and (usable := held & (setups > 0)).any():
        cycles[usable] = _powers_of_two(setups[usable], slopes[usable])
    names = (*problem.items, *(group.name for group in groups))
    return dict(zip(names, np.maximum(cycles, 1).tolist(), strict=True))


@lru_cache(maxsize=256)
def half_a_lot(problem: Problem) -> Floats:
    """Each item's mean stock on its own EMQ cycle, in units: the usual opening stock."""
    cycles = np.array(list(target_cycles(problem).values()))
    return cycles * problem.demand_rate * (1 - problem.load) / 2


def demand_split(
    problem: Problem, groups: tuple[Group, ...], always_joint: tuple[str, ...]
) -> tuple[Floats, Floats]:
    """q_i and q_ij: the daily demand that each item's own runs and its joint runs serve.

    Either may serve all of it, unless a member is always made jointly. Then the group runs for
    just as long as that member needs, and the others make up what they lack alone.
    """
    table = item_table(problem, groups)
    alone, jointly = problem.demand_rate.copy(), np.zeros(len(problem))
    for group in groups:
        members = group.positions(problem)
        demand, rates = problem.demand_rate[members], table["joint_rate"][members]
        bound = np.isin(group.items, always_joint)
        jointly[members] = demand
        if bound.any():
            jointly[members] = np.minimum(demand, rates * (demand / rates)[bound].max())
            jointly[members] = np.where(bound, demand, jointly[members])
            alone[members] = demand - jointly[members]
    return alone, jointly


def require_rule(name: str) -> None:
    if name not in PAPER_RULES:
        raise ElspError(f"there is no rule {name!r}: choose from {', '.join(PAPER_RULES)}")


def _powers_of_two(setups: Floats, slopes: Floats) -> Floats:
    def nearest_power(ratios: Floats) -> Floats:
        # Cost is symmetric in log T, so the cheaper power of two is the nearer one on that scale.
        return 2 ** np.maximum(np.round(np.log2(ratios)), 0)

    def best_period(multipliers: Floats) -> float:
        return np.sqrt((setups / multipliers).sum() / (slopes * multipliers).sum())

    own = np.sqrt(setups / slopes)
    *_, (period, multipliers) = doll_whybark_steps(own, own.min(), nearest_power, best_period)
    return multipliers * period
