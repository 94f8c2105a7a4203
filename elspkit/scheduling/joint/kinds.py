"""The kinds of run, which are each item alone and each group, and the bound that they give.

Kind m has a setup of cost A_m and time s_m, and makes its members at the rates r_i > d_i. However
the stocks stand, a run of u days causes a holding cost of at least c_m u^2, with

    c_m = sum(h_i r_i (r_i - d_i) / (2 d_i)).

With a Lagrange multiplier `lam` on machine time, a day of such production therefore costs at least
2 sqrt((A_m + lam s_m) c_m) + lam. That is linear in the share of time that each kind gets, so a
group is either made jointly until the demand of one member is met, or not at all. The least total,
less `lam`, is a lower bound on every schedule. Without groups its best value is the capacity bound.
"""

from collections.abc import Collection
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from elspkit.base.checks import Floats
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules, setups

__all__ = ["Kinds", "joint_bound"]

MOST_RUNS = 150
# Loads that differ by less than this share are equal, so one joint run meets both demands.
_TIE = 1e-12


class Kinds:
    """Arrays with an entry per kind: first the items, then the groups.

    `covers` has the days of each item's demand that a day of production makes, `slopes` has c_m,
    and `longest` has the share of all time after which the kind has met some member's demand.
    `quicker` lists the groups whose joint runs save production time.
    A kind's family is a group's members followed by the group, or an item that is in no group.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    groups : Group, str or a list of them
        The items that can share a run.
    """

    def __init__(self, problem: Problem, groups: Any) -> None:
        self.problem, self.rules = problem, Rules(groups=groups).checked(problem)
        self.names = (*problem.items, *(group.name for group in self.rules.groups))
        self.setup_time, self.setup_cost = setups(problem, self.rules, range(len(self.names)))
        self.groups = range(len(problem), len(self.names))
        shares = np.eye(len(self.names), len(problem))
        self.families: dict[int, tuple[int, ...]] = {i: (i,) for i in range(len(problem))}
        for kind, group in zip(self.groups, self.rules.groups, strict=True):
            shares[kind, group.positions(problem)] = group.rate
            family = (*group.positions(problem), kind)
            self.families |= dict.fromkeys(family, family)
        self.quicker = [kind for kind in self.groups if shares[kind].sum() > 1]
        self.covers: Floats = shares / problem.load
        self.day_of_stock: Floats = problem.holding_cost * problem.demand_rate
        self.slopes: Floats = (self.covers * (self.covers - 1) * self.day_of_stock).sum(axis=1) / 2
        self.longest: Floats = 1 / self.covers.max(axis=1)

    def time_shares(self, joint: Collection[int], extent: Any = 1) -> Floats:
        """Each kind's share of all time, if the `joint` groups get this `extent` of the longest."""
        shares = np.zeros(len(self.names))
        shares[list(joint)] = extent * self.longest[list(joint)]
        unmet = 1 - (shares[:, None] * self.covers).sum(axis=0)
        shares[: len(self.problem)] = np.where(unmet > _TIE, unmet, 0) * self.problem.load
        return shares

    def relaxed(self, multiplier: float) -> tuple[float, list[int]]:
        """The bound that this multiplier gives, and the groups that it makes jointly."""
        setup = self.setup_cost + multiplier * self.setup_time
        per_day = 2 * np.sqrt(setup * self.slopes) + multiplier
        apart = self.covers @ (per_day[: len(self.problem)] * self.problem.load)
        joint = [kind for kind in self.groups if per_day[kind] < apart[kind]]
        return float(per_day @ self.time_shares(joint) - multiplier), joint

    def best_multiplier(self) -> float:
        # The bound is concave, and falls past the multiplier at which free setups would just fit.
        load = self.time_shares(self.quicker).sum()
        most_setup_time = self.longest @ np.sqrt(self.setup_time * self.slopes)
        ceiling = (most_setup_time / (1 - load)) ** 2 + self.relaxed(0)[0] + 1e-30
        # Unless a group that would save time is still made apart there.
        while self.relaxed(ceiling)[0] > self.relaxed(ceiling / 2)[0]:
            ceiling *= 2
        found = minimize_scalar(
            lambda root: -self.relaxed(ceiling * root**2)[0],
            bounds=(0, 1),
            options={"xatol": 1e-12},
        )
        return max(0.0, ceiling * found.x**2, key=lambda multiplier: self.relaxed(multiplier)[0])


def joint_bound(problem: Problem, groups: Any) -> float:
    """A lower bound for every schedule with these groups.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    groups : Group, str or a list of them
        The items that can share a run.

    Returns
    -------
    float
        Cost per day.
    """
    kinds = Kinds(problem, groups)
    return kinds.relaxed(kinds.best_multiplier())[0]
