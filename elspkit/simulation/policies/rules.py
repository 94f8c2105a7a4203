"""The EMQ, Doll-Whybark and Fransoo rules of Vidal-Carreras & Garcia-Sabater (2009).

With the target cycle T_i, the safety factor z and the daily deviation sigma_i, an item has

    ss_i = z sigma_i sqrt(T_i (1 - d_i / p_i)),     Smax_i = ss_i + T_i d_i (1 - d_i / p_i),

and starred levels ss*_i and Smax*_i from its group's cycle and its joint rate. The item with the
least run-out time RO_i = (I_i - ss_i) / d_i - s_i is made next, up to Smax_i. EMQ and Doll-Whybark
cut a run short when another item's RO is negative. Fransoo never does. For a joint run we take the
joint setup time both in RO and in that test, where equation 6 prints the item's own.

Joint runs come in two forms.

- Strips, the papers' name for can-order bands: the chosen item is made with its group if each other
  member's stock is at most ss* (A), (Smax* + ss*) / 2 (B), 3 (Smax* + ss*) / 4 (C) or Smax* (D).
  The paper prints C with 3/2, which would be wider than the "very wide" D.
- A fixed split: some members are always made jointly, and the others alone when they are chosen.
  An item then has one ss and one Smax, each the sum over both ways of making it.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from elspkit.base.checks import Floats, number
from elspkit.base.defaults import STRIP
from elspkit.base.errors import ElspError
from elspkit.base.labels import as_pandas
from elspkit.model.groups import Group, as_groups, listed
from elspkit.model.problem import Problem
from elspkit.simulation.compiling import jitable
from elspkit.simulation.interface import ALONE, JOINT, Action, idle, partners_below
from elspkit.simulation.interpretation import Reading
from elspkit.simulation.policies.base import BasePolicy, Conditions, Controller, item_values
from elspkit.simulation.policies.groups import item_table
from elspkit.simulation.policies.target_cycles import demand_split, require_rule, target_cycles

# The top of each strip, as multiples of ss* and Smax*.
STRIPS = {"A": (1.0, 0.0), "B": (0.5, 0.5), "C": (0.75, 0.75), "D": (0.0, 1.0)}

# The controller's `values` begin with the reading's choices, as positions in `Reading.CHOICES`.
# _TWO_LEVELS is 1 if an item's levels depend on whether its run would be joint. Five rows follow,
# with a number for each item. The reserve is the cover at which RO is zero.
_TRUNCATION, _IDLING, _JOINT_END, _TWO_LEVELS, _HEAD = range(5)
_RESERVE, _JOINT_RESERVE, _UP_TO, _JOINT_UP_TO, _STRIP = range(5)
_AFTER_A_DAY, _NEW_SHORTAGE = 1, 2
_ALL_FULL, _UNTIL_REORDER = 0, 2


@dataclass(frozen=True, eq=False)
class Rule(BasePolicy):
    """A rule of Vidal-Carreras & Garcia-Sabater (2009): make the item that will run out first.

    The item is made up to its order-up-to level Smax, which is its safety stock ss plus the peak
    stock of its target cycle. In the default `Reading` the machine idles only when every item is at
    its Smax, so a machine with time to spare makes many small lots. `Levels` and `FixedCycle` do
    not.

    This is a policy for `simulate`. `elspkit.Rules` is another thing: changes to the model under
    which a deterministic schedule is checked.

    Parameters
    ----------
    name : {"fransoo", "emq", "doll-whybark"}, default "fransoo"
        "emq" (economic manufacturing quantity) aims at each item's own economic cycle, and cuts a
        run short when another item runs low. "doll-whybark" does the same with cycles that are a
        basic period times powers of two. "fransoo" has those cycles too, and never cuts a run
        short. See `target_cycles`.
    groups : Group, str or a list of them, optional
        Items that can share a run, as in ["2+3", "8+9"].
    strips : str, default "A"
        A strip is the papers' can-order band: the stock levels at which the rest of a group joins
        the chosen item's run. Give one letter for all groups, or one for each. The other members
        must have at most ss (A), (Smax + ss) / 2 (B), 3 (Smax + ss) / 4 (C) or Smax (D) in stock,
        all from the group's cycle. N means never.
    always_joint : str or list of str, optional
        Items that are only ever made jointly. Their partners are made alone when they are chosen.
        This fixed split takes the place of the group's strip.
    cycles : mapping, optional
        Target cycles in days, by item or group name, in place of the computed ones. `tune` changes
        them if its `parameters` name them.
    safety_factor : float, default 1.65
        The safety stock, in standard deviations of the demand between two runs.
    safety_stock : float, list or mapping, optional
        The safety stock in units, in place of that from `safety_factor`.

    Examples
    --------
    >>> Rule("fransoo", groups=["2+3", "5+6", "8+9"], strips="ANA").label
    'fransoo ANA'
    """

    name: str = "fransoo"
    _: KW_ONLY
    groups: Any = ()
    strips: str = STRIP
    always_joint: Any = ()
    cycles: Mapping[str, float] | None = None
    safety_factor: float = 1.65
    safety_stock: Any = None

    def __post_init__(self) -> None:
        require_rule(self.name)
        groups = as_groups(self.groups)
        object.__setattr__(self, "groups", groups)
        object.__setattr__(self, "always_joint", tuple(map(str, listed(self.always_joint))))
        if self.cycles is not None:
            try:
                given = dict(as_pandas(self.cycles)).items()
            except (TypeError, ValueError):
                raise ElspError(
                    f"cycles is {self.cycles!r}, and must map names to days, as in {{'8': 20}}"
                ) from None
            cycles = {str(name): number(f"the cycle of {name}", days) for name, days in given}
            object.__setattr__(self, "cycles", cycles)
        number("safety_factor", self.safety_factor, zero_allowed=True)
        letters = str(self.strips)
        if set(letters) - set("ABCDN") or len(letters) not in (1, len(groups)):
            raise ElspError(
                f"strips is {self.strips!r}, and needs one of the letters A, B, C, D, N for each "
                f"of {len(groups)} groups"
            )
        if strays := set(self.always_joint).difference(*(group.items for group in groups)):
            raise ElspError(f"always_joint: item {min(strays)!r} is in no group")

    @property
    def label(self) -> str:
        if not self.groups:
            return self.name
        return f"{self.name} {'split' if self.always_joint else self.strips}"

    def tunable(self, problem: Problem, conditions: Conditions | None = None) -> dict[str, Any]:
        if self.safety_stock is not None:
            return {"safety_stock": item_values("safety_stock", self.safety_stock, problem)}
        return {"safety_factor": float(self.safety_factor)}

    @property
    def _strips(self) -> list[tuple[Group, str]]:
        """Each group with the letter of its strip. A single letter stands for all."""
        return list(zip(self.groups, self.strips * len(self.groups), strict=False))

    def _tunable_on_request(self, problem: Problem) -> dict[str, Any]:
        cycles = _cycles(problem, self.name, self.groups, self.always_joint)
        return {"cycles": cycles | dict(self.cycles or {})}

    def plan(self, problem: Problem, conditions: Conditions) -> Controller:
        deviation, reading = conditions.deviation, conditions.reading
        stock = None
        if self.safety_stock is not None:
            stock = tuple(item_values("safety_stock", self.safety_stock, problem))
        cycles = tuple((self.cycles or {}).items())
        rows = _levels(self, problem, deviation.tobytes(), reading.levels, stock, cycles)
        names = ("truncation", "idling", "joint_end")
        choices = [Reading.CHOICES[name].index(getattr(reading, name)) for name in names]
        two_levels = reading.levels == "by-run" or bool(self.always_joint)
        values = np.concatenate(([*choices, two_levels], rows.ravel()))
        interrupt = None if self.name == "fransoo" else _another_runs_out
        return Controller(_least_run_out, interrupt, values, rows[_UP_TO] / 2, rows[_JOINT_UP_TO])


@lru_cache(maxsize=1024)
def _cycles(problem: Problem, name: str, groups: Any, always_joint: Any) -> dict[str, float]:
    return target_cycles(problem, name, groups=groups, always_joint=always_joint)


@lru_cache(maxsize=4096)
def _levels(
    rule: Rule, problem: Problem, deviation: bytes, which: str, stock: Any, own_cycles: Any
) -> Floats:
    """The five rows of `values`.

    The cache knows a rule only by its identity. So what can be edited in place, its safety stock
    and its cycles, comes as tuples, and `deviation` as bytes.
    """
    cycles = _cycles(problem, rule.name, rule.groups, rule.always_joint)
    if unknown := dict(own_cycles).keys() - cycles.keys():
        raise ElspError(f"cycles: {min(unknown)!r} is neither an item nor one of the groups")
    cycles = cycles | dict(own_cycles)
    table, demand = item_table(problem, rule.groups), problem.demand_rate
    options = {item: group.name for group in rule.groups for item in group.items}

    # Row 0 is for an item made alone, and row 1 for its joint runs.
    cycle = np.array([(cycles[i], cycles[options.get(i, i)]) for i in problem.items]).T
    served = np.array(demand_split(problem, rule.groups, rule.always_joint))
    exposed = cycle * (1 - demand / [problem.production_rate, table["joint_rate"]]) * (served > 0)
    safety = float(rule.safety_factor) * np.frombuffer(deviation) * np.sqrt(exposed)
    swing = exposed * served
    if stock is not None:
        safety[:] = stock
    setup = np.array([problem.setup_time, table["joint_setup_time"]])

    strip = np.full(len(problem), -np.inf)
    for group, letter in rule._strips:
        members = group.positions(problem)
        if bound := [item for item in group.items if item in rule.always_joint]:
            # A run is joint if no partner's stock is above its strip. These strips make a bound
            # item's runs always joint, and its partners' never, unless several items are bound.
            strip[members] = [-np.inf if bound == [item] else np.inf for item in group.items]
            swing[:, members] = swing[:, members].sum(axis=0)
            if stock is None:
                safety[:, members] = safety[:, members].sum(axis=0)
        elif letter != "N":
            low, high = STRIPS[letter]
            strip[members] = (low * safety + high * (safety + swing))[1, members]
            if which != "by-run":
                for level in (safety, swing, setup):
                    level[:, members] = level[int(which == "joint"), members]
    return np.vstack([safety / demand + setup, safety + swing, strip])


@jitable
def _joins(items: Any, values: Any, i: int) -> int:
    """1 if the item would be made jointly now, and else 0."""
    return int(partners_below(items, i, values[_HEAD + _STRIP * len(items) :]))


@jitable
def _level(items: Any, values: Any, row: int, i: int) -> float:
    """The item's level from this row, or from the next if its joint level applies."""
    joint = _joins(items, values, i) if values[_TWO_LEVELS] else 0
    return values[_HEAD + (row + joint) * len(items) + i]


def _least_run_out(items: Any, machine: Any, values: Any) -> Action:
    chosen, least, skips_full = -1, np.inf, values[_IDLING] == _ALL_FULL
    for i in range(len(items)):
        run_out = items[i].cover - _level(items, values, _RESERVE, i)
        items[i].memory = run_out
        skipped = skips_full & (items[i].stock >= _level(items, values, _UP_TO, i))
        # Written without branches, which the processor could not predict.
        urgency = np.inf if skipped else run_out
        chosen = i if urgency < least else chosen
        least = min(least, urgency)
    if chosen < 0 or (values[_IDLING] == _UNTIL_REORDER and least > 0):
        return idle(np.inf)
    level = _level(items, values, _UP_TO, chosen)
    if items[chosen].stock >= level:
        return idle(np.inf)
    kind = JOINT + int(values[_JOINT_END]) if _joins(items, values, chosen) else ALONE
    return Action(kind, chosen, level, False)


def _another_runs_out(items: Any, machine: Any, values: Any) -> bool:
    """`items.memory` holds the run-out times at the moment when this run was chosen."""
    if values[_TRUNCATION] == _AFTER_A_DAY and machine.time < machine.started + 1:
        return False
    only_new, low = values[_TRUNCATION] == _NEW_SHORTAGE, 0
    for i in range(len(items)):
        low += _is_low(items, values, i, only_new)
    member = machine.making
    while True:  # The items on the machine do not count.
        low -= _is_low(items, values, member, only_new)
        member = items[member].partner
        if not machine.joint or member == machine.making:
            return low > 0


@jitable
def _is_low(items: Any, values: Any, i: int, only_new: bool) -> int:
    known = only_new & (items[i].memory < 0)
    return int((items[i].cover < _level(items, values, _RESERVE, i)) & (not known))
