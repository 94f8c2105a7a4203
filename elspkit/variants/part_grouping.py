"""When does it pay to make two parts in one run? After Vidal-Carreras et al. (2008).

Parts a and b can be made alone at rates p_i, or jointly at the lower rates p_ij. The demand d_i is
split into q_i made alone and q_ij made jointly, and a joint run fixes q_ab / q_ba = p_ab / p_ba.
Each of the three kinds of run has a cycle T of its own, and costs S / T + K T per day, with

    alone:   S = s_i,     K = h_i q_i (1 - d_i / p_i) / 2
    jointly: S = s_ab,    K = (h_a q_ab (1 - d_a / p_ab) + h_b q_ba (1 - d_b / p_ba)) / 2

(their equation 2). At the best cycle, sqrt(S / K), that is 2 sqrt(S K). One choice is left: the
joint share x, from 0 to 1, of the most that can be made jointly. The paper's EMQ (economic
manufacturing quantity) is x = 0, its Pure Mix is x = 1, and Mix is anything between. Each K is
linear in x, so the cost is concave and least at an end.

Equation 2 charges s_ab + s_ba for a joint run. Here the joint setup is paid once, which is what the
paper's results need; `joint_setup=1` gives the equation as printed. Like that equation, the model
has no setup times and does not check that the three cycles fit together on the machine.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from elspkit.base.checks import fraction, number
from elspkit.base.errors import ProblemError
from elspkit.model.problem import Problem

__all__ = ["Pair", "compare_options", "plan"]

Grid = float | xr.DataArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Pair:
    """Two parts that can be made alone or in one joint run.

    Any value may be a grid, which is an `xarray.DataArray`. Grids broadcast by name: see `sweep`.

    Parameters
    ----------
    demand_a, demand_b : float or grid
        Units per day.
    load_a, load_b : float or grid
        Demand over the production rate alone. So a change of demand changes the rate with it, as in
        the paper.
    setup_a, setup_b : float or grid
        Cost per setup for the part alone.
    holding_a, holding_b : float or grid
        Cost per unit per day.
    joint_setup : float or grid, default 0.5
        A joint setup's cost, as a share of the two setups together.
    joint_rate : float or grid, default 0.5
        Each part's rate in a joint run, as a share of its rate alone.
    """

    demand_a: Grid
    demand_b: Grid
    load_a: Grid
    load_b: Grid
    setup_a: Grid
    setup_b: Grid
    holding_a: Grid
    holding_b: Grid
    joint_setup: Grid = 0.5
    joint_rate: Grid = 0.5

    def __post_init__(self) -> None:
        for name, values in vars(self).items():
            if np.size(values) == 0 or (np.ndim(values) and not isinstance(values, xr.DataArray)):
                raise ProblemError(f"{name} must be a number or a named grid: see Pair.sweep")
            for extreme in (np.min, np.max):
                number(name, extreme(np.asarray(values)) if np.ndim(values) else values)
        for name in ("joint_setup", "joint_rate"):
            fraction(name, np.max(getattr(self, name)), below=2)
        if np.any(self.load_a + self.load_b >= 1):
            raise ProblemError("the machine is overloaded: load_a + load_b must be below 1")
        for part, load in (("a", self.load_a), ("b", self.load_b)):
            if np.any(load >= self.joint_rate):
                raise ProblemError(f"part {part}: the joint production rate is not above demand")
        joint_time = np.minimum(self.load_a, self.load_b) / self.joint_rate
        if np.any(joint_time + np.abs(self.load_a - self.load_b) >= 1):
            raise ProblemError("the machine is overloaded at this joint_rate")

    @classmethod
    def from_problem(cls, problem: Problem, a: str, b: str, **joint: Grid) -> Pair:
        """Take two items of a problem as a pair.

        Parameters
        ----------
        problem : Problem
            The items and the machine.
        a, b : str
            The names of the two items.
        **joint
            `joint_setup` and `joint_rate`, as in `Pair`.

        Returns
        -------
        Pair
        """
        if str(a) == str(b):
            raise ProblemError(f"a pair needs two items, and both are {a!r}")
        values: dict[str, Grid] = {}
        for part, item in (("a", str(a)), ("b", str(b))):
            if item not in problem.items:
                raise ProblemError(f"item {item!r} is not in the problem")
            i = problem.items.index(item)
            values |= {
                f"demand_{part}": float(problem.demand_rate[i]),
                f"load_{part}": float(problem.load[i]),
                f"setup_{part}": float(problem.setup_cost[i]),
                f"holding_{part}": float(problem.holding_cost[i]),
            }
        return cls(**values, **joint)

    def sweep(self, **axes: ArrayLike) -> Pair:
        """A copy in which some values are grids.

        Parameters
        ----------
        **axes
            For a parameter of `Pair`, the values that it takes along an axis of the same name.

        Returns
        -------
        Pair
        """
        known = [field.name for field in fields(self)]
        if unknown := set(axes) - set(known):
            raise ProblemError(f"a pair has no {min(unknown)}: choose from {', '.join(known)}")
        return replace(self, **{name: _axis(name, values) for name, values in axes.items()})


def plan(pair: Pair, joint_share: Grid) -> xr.Dataset:
    """Cost a pair of parts at a given amount of joint production.

    Parameters
    ----------
    pair : Pair
        The two parts.
    joint_share : float or grid
        From 0 to 1: the share of the most that can be made jointly.

    Returns
    -------
    xarray.Dataset
        With these variables:

        - `cost`: cost per day.
        - `joint_fraction_a`, `joint_fraction_b`: the share of each part's demand that is made
          jointly.
        - `cycle_a`, `cycle_b`, `cycle_joint`: the best days between runs of each kind. A kind that
          makes nothing costs nothing, and its cycle is NaN.
    """
    share = xr.DataArray(joint_share)
    if not ((share >= 0) & (share <= 1)).all():
        raise ProblemError("joint_share must lie between 0 and 1")
    # The part with the smaller load is the first to have all its demand met by joint runs.
    joint_load = np.minimum(pair.load_a, pair.load_b)
    joint_a, joint_b = share * (joint_load / pair.load_a), share * (joint_load / pair.load_b)
    value_a, value_b = pair.holding_a * pair.demand_a / 2, pair.holding_b * pair.demand_b / 2
    kinds = {
        "a": (pair.setup_a, value_a * (1 - joint_a) * (1 - pair.load_a)),
        "b": (pair.setup_b, value_b * (1 - joint_b) * (1 - pair.load_b)),
        "joint": (
            pair.joint_setup * (pair.setup_a + pair.setup_b),
            value_a * joint_a * (1 - pair.load_a / pair.joint_rate)
            + value_b * joint_b * (1 - pair.load_b / pair.joint_rate),
        ),
    }
    variables = {
        "cost": (sum(2 * np.sqrt(setup * slope) for setup, slope in kinds.values()), "money/day"),
        "joint_fraction_a": (joint_a, "1"),
        "joint_fraction_b": (joint_b, "1"),
    } | {
        f"cycle_{kind}": (np.sqrt(setup / slope.where(slope > 0)), "days")
        for kind, (setup, slope) in kinds.items()
    }
    return xr.Dataset({name: _with_units(*variable) for name, variable in variables.items()})


def compare_options(pair: Pair) -> xr.Dataset:
    """Compare making two parts alone (EMQ), jointly as far as possible (Pure Mix), and both (Mix).

    Parameters
    ----------
    pair : Pair
        The two parts.

    Returns
    -------
    xarray.Dataset
        The `plan` of the cheapest option, and:

        - `option_cost`: cost per day, on the axis `option`: emq, pure-mix and mix. Mix is the
          cheapest of the joint shares 0.05, 0.10, ... 0.95.
        - `best`: the name of the cheapest option.
        - `saving`: the share of EMQ's cost that it saves.

    Examples
    --------
    >>> from elspkit import load
    >>> result = compare_options(Pair.from_problem(load("bomberger"), "2", "3"))
    >>> print(result["best"].item(), f"{result['saving'].item():.1%}")
    pure-mix 2.8%
    """
    shares = _axis("joint_share", np.arange(21) / 20)
    costs = plan(pair, shares)["cost"]
    mixes = costs.isel(joint_share=slice(1, -1))
    option_cost = xr.concat(
        [costs.sel(joint_share=end, drop=True) for end in (0, 1)] + [mixes.min("joint_share")],
        dim=_axis("option", ["emq", "pure-mix", "mix"]),
    )
    saving = 1 - option_cost.min("option") / option_cost.sel(option="emq", drop=True)
    return plan(pair, costs.idxmin("joint_share")).assign(
        option_cost=_with_units(option_cost, "money/day"),
        best=option_cost.idxmin("option"),
        saving=_with_units(saving, "1"),
    )


def _axis(name: str, values: ArrayLike) -> xr.DataArray:
    points = np.atleast_1d(values)
    return xr.DataArray(points, coords={name: points}, dims=name, name=name)


def _with_units(values: Any, units: str) -> xr.DataArray:
    return xr.DataArray(values, attrs={"units": units})
