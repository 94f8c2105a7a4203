"""Groups of items that can be made together, in a schedule or in the simulator.

A joint run of the group G costs a sum(A_i), takes t sum(s_i) to set up, and makes every member at
once at the rate r_i p_i. The shares a, t and r_i are 1 / |G| unless given, as in the papers.
"""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from elspkit.base.checks import Floats, item_names, number, per_item
from elspkit.base.errors import ElspError, ProblemError
from elspkit.model.problem import FULL, Problem

SHARES = ("setup_cost", "setup_time", "rate")
_WHOLES = {
    "setup_cost": "the sum of their setup costs",
    "setup_time": "the sum of their setup times",
    "rate": "the member's production rate",
}


@dataclass(frozen=True)
class Group:
    """Items that can share a run, and what such a joint run (coproduction) costs and yields.

    A run makes a whole group or one item, and an item is in one group at most. Each share is at
    most 1, and is 1 / k by default for a group of k items: a half for a pair, as in Vidal-Carreras
    & Garcia-Sabater (2009).

    Parameters
    ----------
    items : str or sequence
        Two or more item names, as "2+3" or ("2", "3").
    setup_cost, setup_time : float, optional
        The cost and the time of a joint setup, as shares of the members' sums.
    rate : float, list or mapping, optional
        Each member's production rate in a joint run, as a share of its own: one share for all, a
        list in the members' order, or a mapping by name. The result must be above the member's
        demand rate.

    Examples
    --------
    >>> Group("8+9", rate=0.6)
    Group(items=('8', '9'), setup_cost=0.5, setup_time=0.5, rate=0.6)
    >>> Group("hood+trunk", rate={"trunk": 0.45, "hood": 0.8}).rate
    (0.8, 0.45)
    """

    items: Any
    _: KW_ONLY
    setup_cost: Any = None
    setup_time: Any = None
    rate: Any = None

    def __post_init__(self) -> None:
        given = self.items.split("+") if isinstance(self.items, str) else self.items
        if not isinstance(given, Iterable) or len(names := item_names(given)) < 2:
            raise ElspError(f"a group needs two items or more, as in '2+3', not {self.items!r}")
        object.__setattr__(self, "items", names)
        for field in SHARES:
            share = _checked_share(names, field, getattr(self, field))
            object.__setattr__(self, field, share)
            if (largest := np.max(share)) > 1:
                raise ProblemError(
                    f"group {self.name}: {field} is a share of the members' own, so at most 1, and "
                    f"not {largest:g}. Divide an amount by {_WHOLES[field]}"
                )

    @property
    def name(self) -> str:
        """The members' names joined by plus signs, as in "2+3"."""
        return "+".join(self.items)

    def positions(self, problem: Problem) -> list[int]:
        """Each member's position among the items of `problem`, from 0."""
        for item in self.items:
            if item not in problem.items:
                raise ElspError(f"group {self.name}: item {item!r} is not in the problem")
        return [problem.items.index(item) for item in self.items]


def _checked_share(names: tuple[str, ...], field: str, share: Any) -> float | tuple[float, ...]:
    """One number, or the members' rates if they differ."""
    if share is None:
        return 1 / len(names)
    label = f"group {'+'.join(names)}: {field}"
    if field != "rate" or listed(share) is not share:
        return number(label, share, zero_allowed=field != "rate")
    rates = per_item(label, share, names).tolist()
    return rates[0] if len(set(rates)) == 1 else tuple(rates)


def saved_group(items: Any, **shares: Any) -> Group:
    """A group of a saved plan, in which a share may be above 1."""
    group = Group(items, **dict.fromkeys(shares))
    for field, share in shares.items():
        vars(group)[field] = _checked_share(group.items, field, share)
    return group


def listed(values: Any) -> Iterable[Any]:
    """Several values as they are, and a single one in a list. A string is a single value."""
    return values if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def as_groups(groups: Any) -> tuple[Group, ...]:
    """One group, several, or their shares by name, checked to have no item in common."""
    if isinstance(groups, Mapping):
        groups = [_with_shares(name, shares or {}) for name, shares in groups.items()]
    result = tuple(each if isinstance(each, Group) else Group(each) for each in listed(groups))
    names = [item for group in result for item in group.items]
    for name in names:
        if names.count(name) > 1:
            raise ElspError(f"item {name!r} is in two groups, and can be in only one")
    return result


def _with_shares(name: str, shares: Any) -> Group:
    if not isinstance(shares, Mapping) or shares.keys() - set(SHARES):
        raise ElspError(f"group {name} has {shares!r}, and its shares are {', '.join(SHARES)}")
    return Group(name, **shares)


def joint_setup(group: Group, problem: Problem) -> tuple[float, float]:
    """The days and the cost of one joint setup."""
    members = group.positions(problem)
    return (
        group.setup_time * problem.setup_time[members].sum(),
        group.setup_cost * problem.setup_cost[members].sum(),
    )


def rate_shares(problem: Problem, groups: Iterable[Group]) -> Floats:
    """The share of its rate at which each item is made in a joint run, or 1 if it has no group.

    It raises unless a joint run builds up the stock of every member.
    """
    shares = np.ones(len(problem))
    for group in groups:
        shares[members := group.positions(problem)] = group.rate
        for i in members:
            if (rate := shares[i] * problem.production_rate[i]) <= problem.demand_rate[i]:
                raise ElspError(
                    f"group {group.name}: item {problem.items[i]!r} is made jointly at {rate:g} "
                    f"per day, which is not above its demand of {problem.demand_rate[i]:g}"
                )
    return shares


def least_utilisation(problem: Problem, groups: tuple[Group, ...]) -> float:
    """A joint run saves time if its shares add up to over 1, until one member's demand is met."""
    shares, least = rate_shares(problem, groups), problem.utilisation
    for members in (group.positions(problem) for group in groups):
        least -= (problem.load / shares)[members].min() * max(shares[members].sum() - 1, 0)
    return least


def require_fit(problem: Problem, groups: tuple[Group, ...]) -> None:
    """Raise unless production can fit on one machine, with these groups."""
    if not groups:
        problem.require_capacity(1)
    elif (least := least_utilisation(problem, groups)) >= FULL:
        raise ProblemError(
            f"the machine is overloaded even with joint runs: the least utilisation is "
            f"{least:.1%}, and must be below 100%"
        )
