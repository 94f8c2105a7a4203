"""The ways in which a schedule may depart from the classical problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from elspkit.base.checks import Floats, Integers, changeover_matrix, number, per_item
from elspkit.base.errors import ScheduleError
from elspkit.model.groups import as_groups, joint_setup, rate_shares
from elspkit.model.problem import Problem
from elspkit.model.run import Run

# Each matrix, with the value of the problem that it replaces.
MATRICES = {"changeover_time": "setup_time", "changeover_cost": "setup_cost"}
PER_ITEM = ("backorder_cost", "shortage_cost", "purchase_cost", "closing_stock", "space")
_FOR_SINGLE_RUNS = (*MATRICES, "slowed", "drawn_by")


@dataclass(frozen=True, kw_only=True, eq=False)
class Rules:
    """Changes to the classical model, under which a `Schedule` is checked and costed.

    They say what a schedule may do and must pay for. `elspkit.simulation.Rule` is another thing: a
    policy that decides what to make next under random demand.

    Every rule is optional, and `Rules()`, the classical model, is false. A value for each item is
    one number for all, a list in the items' order, or a mapping by name.

    Parameters
    ----------
    changeover_time, changeover_cost : matrix, optional
        The days and the cost of a changeover from the row's item to the column's, in place of the
        problem's setups. A DataFrame is matched by name. An item that follows itself has its own
        setup.
    backorder_cost : per item, optional
        Cost per unit per day of backlog. It allows stock to be negative.
    shortage_cost : per item, optional
        Cost per unit backordered, paid once. It too allows stock to be negative.
    purchase_cost : per item, optional
        Cost per unit of demand that finds no stock, which is then bought in.
    slowed : mapping, optional
        For each run that starts below its full rate: (days at the slow rate, units per day).
    drawn_by : Schedule, optional
        The next stage of a flow shop. Its k-th run of an item takes this stage's k-th lot, which
        must be complete, and it draws on the stock in place of demand.
    closing_stock : per item, optional
        Units that must be left. The schedule then runs once, and `cycle_days` is its horizon.
    space_limit : float, optional
        The most space that all stocks together may take.
    space : per item, optional
        The space that a unit takes; 1 if left out.
    groups : Group, str or a list of them, optional
        Items that can share a run, as in ["2+3", "8+9"]. The `item` of such a joint run is its
        group's name. Changeovers, slower rates and a next stage cannot be combined with groups.

    Examples
    --------
    >>> from elspkit import Problem, Schedule
    >>> problem = Problem(items=["a"], demand_rate=1, production_rate=4, setup_cost=8,
    ...                   holding_cost=2, setup_time=0.5)
    >>> late = Schedule(problem, [("a", 0, 0.5, 1.5)], 4, {"a": -0.5},
    ...                 rules=Rules(backorder_cost=6))
    >>> late.item_costs().loc["a"].round(2).to_dict()
    {'setup': 2.0, 'holding': 1.33, 'backorder': 1.0}
    """

    changeover_time: Any = None
    changeover_cost: Any = None
    backorder_cost: Any = None
    shortage_cost: Any = None
    purchase_cost: Any = None
    slowed: Mapping[Run, tuple[float, float]] = field(default_factory=dict)
    drawn_by: Any = None  # A `Schedule`, which is built on this module.
    closing_stock: Any = None
    space_limit: float | None = None
    space: Any = None
    groups: Any = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", () if self.groups is None else as_groups(self.groups))

    @property
    def names(self) -> list[str]:
        """The rules that are set."""
        given = vars(self) | {"slowed": self.slowed or None, "groups": self.groups or None}
        return [name for name, value in given.items() if value is not None]

    @property
    def allow_backlog(self) -> bool:
        """Whether stock may be negative."""
        return self.backorder_cost is not None or self.shortage_cost is not None

    def __bool__(self) -> bool:
        return bool(self.names)

    def checked(self, problem: Problem) -> "Rules":
        """A validated copy, whose values are arrays in the order of the problem's items."""
        values: dict[str, Any] = {"slowed": dict(self.slowed)}
        for name in self.names:
            given = getattr(self, name)
            if name in MATRICES:
                own = getattr(problem, MATRICES[name])
                values[name] = changeover_matrix(name, given, problem.items, own)
            elif name in PER_ITEM:
                values[name] = per_item(name, given, problem.items, zero_allowed=True)
            elif name == "space_limit":
                values[name] = number(name, given)
        if self.purchase_cost is not None and self.allow_backlog:
            raise ScheduleError("demand that finds no stock is either bought in or backordered")
        rate_shares(problem, self.groups)
        for group in self.groups:
            if group.name in problem.items:
                raise ScheduleError(f"group {group.name} has the name of an item: rename the item")
            if clash := set(self.names).intersection(_FOR_SINGLE_RUNS):
                raise ScheduleError(f"joint runs cannot be combined with the rule {min(clash)}")
        return replace(self, **values)


NO_RULES = Rules()


def setups(
    problem: Problem, rules: Rules, sequence: Sequence[int] | Integers
) -> tuple[Floats, Floats]:
    """The days and the cost of each run's setup, for a cyclic sequence of item positions.

    The positions after the last item's are those of the rules' groups.
    """
    after = np.asarray(sequence, dtype=np.intp)
    own = np.array([problem.setup_time, problem.setup_cost])
    if rules.groups:
        own = np.column_stack([own, *(joint_setup(group, problem) for group in rules.groups)])
    own_days, own_money = own[:, after]
    days, money = rules.changeover_time, rules.changeover_cost
    return (
        own_days if days is None else days[np.roll(after, 1), after],
        own_money if money is None else money[np.roll(after, 1), after],
    )
