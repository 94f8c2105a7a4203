"""The base class of all policies, and the controller that each hands to the engine."""

from abc import ABC, abstractmethod
from dataclasses import fields, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from elspkit.base.checks import Floats, per_item
from elspkit.base.defaults import BACKORDER_FACTOR, VARIATION
from elspkit.base.errors import ElspError
from elspkit.base.labels import has_names, in_item_order
from elspkit.model.groups import Group
from elspkit.model.problem import Problem
from elspkit.simulation.disruptions import Disruptions
from elspkit.simulation.interpretation import Reading
from elspkit.simulation.policies.groups import JOINT_SHARES


class Conditions(NamedTuple):
    """What a policy may plan with, beside the problem."""

    deviation: Floats  # of each item's daily demand, in units
    shortage_cost: Floats  # per lost unit, or with backorders per unit per day
    backorders: bool
    reading: Reading
    disruptions: Disruptions = Disruptions()

    @classmethod
    def usual(cls, problem: Problem, backorders: bool = False) -> "Conditions":
        """Those that `simulate` assumes."""
        days_of_holding = BACKORDER_FACTOR if backorders else problem.days_per_year
        shortage_cost = days_of_holding * problem.holding_cost
        return cls(VARIATION * problem.demand_rate, shortage_cost, backorders, Reading())


class Controller(NamedTuple):
    """A policy worked out for one problem, in the form that the engine runs.

    The engine calls `choose(items, machine, values)`, and `interrupt` likewise unless it is None.
    `opening_stock` is the policy's own choice, and `joint_up_to` the level of each item in a joint
    run that another member leads, both in units.
    """

    choose: Any
    interrupt: Any
    values: Floats
    opening_stock: Floats
    joint_up_to: Floats | float = 0.0


class BasePolicy(ABC):
    """An immutable dataclass of parameters, with the groups that it may make jointly."""

    groups: tuple[Group, ...]
    # The stock levels that may be negative, though only with backorders.
    _SIGNED: ClassVar[tuple[str, ...]] = ()

    @property
    @abstractmethod
    def label(self) -> str:
        """The name of its scenario, unless the caller gives one."""

    @abstractmethod
    def plan(self, problem: Problem, conditions: Conditions) -> Controller:
        """Work out the policy's levels for a problem. `simulate` calls this.

        Parameters
        ----------
        problem : Problem
            The items to make, with production rates net of any repairs.
        conditions : Conditions
            The `deviation` of each item's daily demand in units, its `shortage_cost`, whether there
            are `backorders`, the `reading`, and the machine's `disruptions`.

        Returns
        -------
        Controller
            The functions that the engine calls, and the numbers that they read.
        """

    @abstractmethod
    def tunable(self, problem: Problem, conditions: Conditions | None = None) -> dict[str, Any]:
        """The present value of each parameter that `tune` may change.

        Parameters
        ----------
        problem : Problem
            The items to make.
        conditions : Conditions, optional
            As for `plan`. By default those of `simulate` with no options.

        Returns
        -------
        dict
            The values, by the parameter's name.
        """

    def parameter_names(self) -> list[str]:
        """The names that `replace` accepts, and that can be axes of a `sweep`."""
        return [*(field.name for field in fields(self)), *JOINT_SHARES]  # type: ignore[arg-type]

    def replace(self, **changes: Any) -> Self:
        """Copy the policy, with other values for some parameters.

        Parameters
        ----------
        **changes
            New values by name. `joint_setup_cost`, `joint_setup_time` and `joint_rate` set that
            share in every `Group`.

        Returns
        -------
        policy
            A new policy of the same class.
        """
        if unknown := changes.keys() - set(self.parameter_names()):
            raise ElspError(
                f"{self.label} has no parameter {min(unknown)!r}: "
                f"choose from {', '.join(self.parameter_names())}"
            )
        shares = {n.removeprefix("joint_"): changes.pop(n) for n in JOINT_SHARES if n in changes}
        result = self._with(changes)
        if shares:
            if not result.groups:
                raise ElspError(f"{self.label} has no groups, so joint_{min(shares)} means nothing")
            result = result._with({"groups": [replace(g, **shares) for g in result.groups]})
        return result

    def _tunable_on_request(self, problem: Problem) -> dict[str, Any]:
        """Like `tunable`, for the parameters that `tune` changes only if they are named."""
        return {}

    def _with(self, changes: dict[str, Any]) -> Self:
        return replace(self, **changes)  # type: ignore[type-var]


def item_values(
    field: str, values: Any, problem: Problem, default: Any = None, *, signed: bool = False
) -> Floats:
    """A number for each item: from one for all, a list, or a mapping by name.

    `default` has a value for each item, and stands in for those that are not given. A number may be
    negative only if `signed`.
    """
    if values is None and default is not None:
        return np.asarray(default, dtype=float)
    # `tune` passes thousands of arrays and mappings of floats, and `per_item` checks them slowly.
    cells: Any = []
    if isinstance(values, np.ndarray) and values.shape == (len(problem),):
        cells = values.tolist()
    elif isinstance(values, float):
        cells = [values] * len(problem)
    elif has_names(values):
        cells = values = in_item_order(field, values, problem.items, default)
    least = -1e30 if signed else 0
    if cells and all(isinstance(cell, float) and least <= cell < 1e30 for cell in cells):
        return np.array(cells)
    return per_item(field, values, problem.items, zero_allowed=True, negative_allowed=signed)


def of_members(values: Floats, groups: tuple[Group, ...], problem: Problem) -> dict[str, float]:
    """The values of the items that are in a group, by name."""
    return {problem.items[i]: values[i] for group in groups for i in group.positions(problem)}
