"""A reconstruction of the simulator of Vidal-Carreras & Garcia-Sabater (2009), quirks and all.

It was calibrated to the published costs, so it explains them and does not test them. It can create
units, and is no tool for planning: use `elspkit.simulate` for that. It is no policy for that
simulator, because no policy there can change stock.

Each morning a day's demand leaves stock, and what is missing is lost. When the machine is free it
takes the item with the least run-out time (I - ss) / d - c, and makes it up to Smax. If the
partner's stock is in its strip, the paper's can-order band, it makes both, each at half its rate,
for the mean of their setups. EMQ and Doll-Whybark stop a run on a morning when another item's
run-out time is negative. That is our interpretation of the text, and `Points` lists the quirks that
we add to it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from elspkit import Problem
from elspkit.simulation import target_cycles

Floats = NDArray[np.float64]
Items = NDArray[Any]  # a record of `_ITEM` for each item
_Function = TypeVar("_Function", bound=Callable[..., Any])

PAIRS = ("2+3", "5+6", "8+9")
STRIPS = {"A": (1, 0), "B": (0.5, 0.5), "C": (1.5, 1.5), "D": (0, 1)}  # tops, times ss and Smax
COSTS = ("setup", "holding", "lost_sales")
SAFETY_FACTOR, VARIATION = 1.65, 0.1
LOST_SALE_DAYS = 240  # A lost unit costs as much as holding it for a year.
LEAST_RUN = 0.5  # days; calibrated to the published costs

_SETTINGS = (
    *("demand", "rate", "setup_cost", "setup_time", "joint_days_saved", "holding_cost"),
    *("opening", "ss", "smax", "joint_smax", "strip_top"),
)
_ACCOUNTS = (*COSTS, "runs", "joint_runs", "made", "created", "lost", "stock")
_MEMORY = ("stock_when_chosen",)
_ITEM = np.dtype([("partner", "i8")] + [(name, "f8") for name in _SETTINGS + _ACCOUNTS + _MEMORY])
_NONE = -1


class Points(NamedTuple):
    """Quirks: what the authors' simulator may do that their text does not say. None by default.

    Attributes
    ----------
    stock_set_to_smax
        A single run lasts (Smax - I) / p, with I read before the setup. If it is not cut short,
        stock is then set to Smax. That gives back the demand met meanwhile, and so creates units.
    one_strip
        The widest strip of a case serves all its pairs.
    either_ends
        A joint run ends when either member is full, and not only the chosen one. It is set up
        even if it then makes nothing.
    half_day
        EMQ and Doll-Whybark limit a single run when they choose it: to the least run-out time of
        the other items, but to no less than half a day.
    new_stockout
        They stop a joint run only when an item that had stock at its start has none.
    repeat_pays
        A run that follows one of the same items pays its setup again, in cost and in time.
    own_strips
        A strip is measured on the partner's own ss and Smax, and not on the starred ones.
    b_as_d
        For 8+9, strip B acts as strip D.
    smaller_smax
        In a joint run, both members are full at the smaller of their starred Smax.
    pair_rests
        Neither member is chosen straight after a joint run.
    planned_joint
        A joint run's length is fixed when it is chosen, from the members' full rates, and nothing
        cuts it short. This is a rival to `new_stockout` and `b_as_d`.
    """

    stock_set_to_smax: bool = False
    one_strip: bool = False
    either_ends: bool = False
    half_day: bool = False
    new_stockout: bool = False
    repeat_pays: bool = False
    own_strips: bool = False
    b_as_d: bool = False
    smaller_smax: bool = False
    pair_rests: bool = False
    planned_joint: bool = False

    def strips_in_use(self, strips: str) -> str:
        """The strips on which the pairs really run, for a letter each. N means never."""
        if self.one_strip:
            widest = max(strips.replace("N", ""), default="N")
            strips = "".join("N" if letter == "N" else widest for letter in strips)
        return strips[:2] + "D" if self.b_as_d and strips[2] == "B" else strips

    def simplified(self, rule: str, strips: str) -> tuple[str, "Points"]:
        """Strips and quirks that give the same results, so that equal cases need run only once."""
        moot = ["one_strip", "b_as_d"]
        if rule == "fransoo":
            moot += ["half_day", "new_stockout"]
        if self.planned_joint:
            moot += ["new_stockout"]
        return self.strips_in_use(strips), self._replace(**dict.fromkeys(moot, False))


RECONSTRUCTION = Points(*[True] * len(Points._fields))._replace(planned_joint=False)


class Case(NamedTuple):
    """A plant with its levels, and the way in which it is run."""

    names: Sequence[str]
    items: Items
    truncates: bool
    points: Points


def strip_case(
    problem: Problem,
    rule: str,
    strips: str,
    cycles: Mapping[str, float],
    opening_stock: ArrayLike,
    points: Points = RECONSTRUCTION,
) -> Case:
    """A case of the coproduction paper, with the levels of its equations 2, 3 and 6.

    Parameters
    ----------
    problem : Problem
        The plant, which has the items of `PAIRS`.
    rule : str
        "emq", "doll-whybark" or "fransoo".
    strips : str
        A letter for each of `PAIRS`: one of `STRIPS`, or N for never.
    cycles : mapping
        The target cycle of each item and each pair, in days.
    opening_stock : array_like
        Units of each item.
    points : Points, default RECONSTRUCTION
    """
    if len(strips) != len(PAIRS) or set(strips) - {"N", *STRIPS}:
        raise ValueError(f"strips is {strips!r}, and needs one of A, B, C, D, N for each pair")
    items = _plant(problem, PAIRS)
    demand, partner = problem.demand_rate, items["partner"]
    own_cycle, joint_cycle = _cycles_by_item(problem, PAIRS, cycles)
    ss, smax = _levels(demand, problem.production_rate, own_cycle, demand)
    joint_ss, joint_smax = _levels(demand, problem.production_rate / 2, joint_cycle, demand)
    low, high = (ss, smax) if points.own_strips else (joint_ss, joint_smax)
    for pair, letter in zip(PAIRS, points.strips_in_use(strips), strict=True):
        if letter != "N":
            members, (times_ss, times_smax) = _members(problem, pair), STRIPS[letter]
            items["strip_top"][members] = (times_ss * low + times_smax * high)[members]
    items["opening"], items["ss"], items["smax"] = opening_stock, ss, smax
    items["joint_smax"] = _joint_limit(joint_smax, partner, points)
    return Case(problem.items, items, _truncates(rule), points)


def split_case(
    problem: Problem,
    rule: str,
    pairs: Sequence[str],
    always_joint: Sequence[str],
    points: Points = RECONSTRUCTION,
    *,
    joint_setup_days: Mapping[str, float] | None = None,
    levels_at_full_rate: bool = False,
) -> Case:
    """A case of the part grouping paper, with the levels of its equations 4 and 7.

    Each of `pairs` has one member in `always_joint`. The other is made alone when it is chosen.
    An item's ss and Smax add up over both kinds of run, and its stock opens at half of Smax.
    `joint_setup_days` gives a pair another setup time than its members' mean; run-out times keep
    each item's own. With `levels_at_full_rate`, the joint runs' terms of ss and Smax take p_i, and
    not p_i / 2.
    """
    items = _plant(problem, pairs)
    for pair, days in (joint_setup_days or {}).items():
        members = _members(problem, pair)
        items["joint_days_saved"][members] = problem.setup_time[members].mean() - days
    cycles = target_cycles(problem, rule, groups=pairs, always_joint=always_joint)
    own_cycle, joint_cycle = _cycles_by_item(problem, pairs, cycles)
    alone, jointly = fixed_split(problem, pairs, always_joint)
    own = _levels(problem.demand_rate, problem.production_rate, own_cycle, alone)
    joint_rate = problem.production_rate / (1 if levels_at_full_rate else 2)
    joint = _levels(problem.demand_rate, joint_rate, joint_cycle, jointly)
    ss, smax = np.add(own, joint)
    for item in always_joint:
        items["strip_top"][items["partner"][problem.items.index(item)]] = np.inf
    items["opening"], items["ss"], items["smax"] = smax / 2, ss, smax
    items["joint_smax"] = _joint_limit(smax, items["partner"], points)
    return Case(problem.items, items, _truncates(rule), points)


def fixed_split(
    problem: Problem, pairs: Sequence[str], always_joint: Sequence[str]
) -> tuple[Floats, Floats]:
    """The daily demand of each item that its own runs serve, and that its joint runs serve."""
    demand, rate = problem.demand_rate, problem.production_rate
    jointly = np.zeros(len(demand))
    for pair in pairs:
        members = _members(problem, pair)
        bound = [i for i in members if problem.items[i] in always_joint]
        if len(bound) != 1:
            raise ValueError(f"exactly one member of {pair} must be always joint")
        brought = demand[bound] * rate[members] / rate[bound]
        jointly[members] = np.minimum(brought, demand[members])
    return demand - jointly, jointly


def costs(case: Case, demand: Floats) -> Floats:
    """Setup, holding, lost sales and their total, in a row for each replication.

    `demand` is in units, by replication, day and item.
    """
    accounts, _ = _replicate(case, demand, paths=False)
    parts = np.column_stack([accounts[name].sum(axis=1) for name in COSTS])
    return np.column_stack([parts, parts.sum(axis=1)])


def trace(case: Case, demand: Floats) -> xr.Dataset:
    """The accounts by replication and item, and each evening's `stock`.

    Beside the three costs there are the counts `runs` and `joint_runs`, and the units `made`,
    `created`, `lost` and left as `closing_stock`. A pair shares its setup cost equally.
    """
    accounts, evenings = _replicate(case, demand, paths=True)
    by_item = ("replication", "item")
    data: dict[str, Any] = {name: (by_item, accounts[name]) for name in _ACCOUNTS}
    data["closing_stock"] = data["stock"]
    data["stock"] = (("replication", "day", "item"), evenings)
    return xr.Dataset(data, {"item": list(case.names), "day": 1 + np.arange(demand.shape[1])})


def _truncates(rule: str) -> bool:
    if rule not in ("emq", "doll-whybark", "fransoo"):
        raise ValueError(f"there is no rule {rule!r}: choose from emq, doll-whybark, fransoo")
    return rule != "fransoo"


def _members(problem: Problem, pair: str) -> list[int]:
    return [problem.items.index(item) for item in pair.split("+")]


def _plant(problem: Problem, pairs: Sequence[str]) -> Items:
    items = np.zeros(len(problem), _ITEM)
    items["demand"], items["rate"] = problem.demand_rate, problem.production_rate
    for name in ("setup_cost", "setup_time", "holding_cost"):
        items[name] = getattr(problem, name)
    items["partner"], items["strip_top"] = _NONE, -np.inf
    for pair in pairs:
        members = _members(problem, pair)
        items["partner"][members] = members[::-1]
    return items


def _cycles_by_item(
    problem: Problem, pairs: Sequence[str], cycles: Mapping[str, float]
) -> tuple[Floats, Floats]:
    """Each item's own cycle, and its pair's, which is zero if it has none."""
    joint = np.zeros(len(problem))
    for pair in pairs:
        joint[_members(problem, pair)] = cycles[pair]
    return np.array([cycles[item] for item in problem.items]), joint


def _levels(demand: Floats, rate: Floats, cycle: Floats, served: Floats) -> tuple[Floats, Floats]:
    """ss and Smax for runs that serve `served` units of each day's demand."""
    days_between_runs = cycle * (1 - demand / rate) * (served > 0)
    ss = SAFETY_FACTOR * VARIATION * demand * np.sqrt(days_between_runs)
    return ss, ss + served * days_between_runs


def _joint_limit(smax: Floats, partner: NDArray[np.int64], points: Points) -> Floats:
    return np.minimum(smax, smax[partner]) if points.smaller_smax else smax


def _replicate(case: Case, demand: Floats, paths: bool) -> tuple[Items, Floats]:
    demand = np.ascontiguousarray(demand, dtype=float)
    if demand.ndim != 3 or demand.shape[2] != len(case.items) or not demand.size:
        raise ValueError(f"demand has shape {demand.shape}, and not replications × days × items")
    accounts = np.tile(case.items, (len(demand), 1))
    evenings = np.empty(demand.shape if paths else (len(demand), 0, 0))
    _years(accounts, demand, evenings, case.truncates, case.points)
    return accounts, evenings


# The simulation itself. Time is in days, and day k's demand leaves at time k.


def _jit(function: _Function) -> _Function:
    """Compile. The code allocates nothing, and is four times as fast without reference counts."""
    options: Any = {"nogil": True, "error_model": "numpy", "_nrt": False, "forceinline": True}
    return cast(_Function, numba.njit(cache=True, **options)(function))


@_jit
def _years(accounts: Items, demand: Floats, evenings: Floats, cuts: bool, points: Points) -> None:
    for k in range(len(demand)):
        _year(accounts[k], demand[k], evenings[k], cuts, points)


@_jit
def _year(items: Items, demand: Floats, evenings: Floats, cuts: bool, points: Points) -> None:
    for item in items:
        item.stock = item.opening
    _morning(items, demand, evenings, 0)
    now, lead, partner = 0.0, _NONE, _NONE
    while now < len(demand):
        chosen_at, last = now, (lead, partner)
        resting = lead if points.pair_rests and partner != _NONE else _NONE
        lead, partner, others_last = _choose(items, resting)
        repeated = (lead, partner) == last or (partner, lead) == last
        if points.repeat_pays or not repeated:
            ready = min(now + _set_up(items, lead, partner), len(demand))
            while now < ready:
                now = _advance(items, demand, evenings, now, ready, _NONE, _NONE)
        now = _run(items, demand, evenings, now, lead, partner, others_last, cuts, points)
        if now == chosen_at:  # The most urgent item is full, so idle, and lose the setup.
            now = _advance(items, demand, evenings, now, np.inf, _NONE, _NONE)
            lead = partner = _NONE


@_jit
def _choose(items: Items, resting: int) -> tuple[int, int, float]:
    """The most urgent item, its partner if it joins, and the least run-out time of the rest."""
    lead, least, others_last = _NONE, np.inf, np.inf
    for i, item in enumerate(items):
        item.stock_when_chosen = item.stock
        run_out = _run_out(item)
        if run_out < least and (resting == _NONE or resting not in (i, item.partner)):
            lead, least, run_out = i, run_out, least
        others_last = min(others_last, run_out)
    partner = items[lead].partner
    joins = partner != _NONE and items[partner].stock <= items[partner].strip_top
    return lead, partner if joins else _NONE, others_last


@_jit
def _run_out(item: Any) -> float:
    return (item.stock - item.ss) / item.demand - item.setup_time


@_jit
def _set_up(items: Items, lead: int, partner: int) -> float:
    """Book a setup, and return its time."""
    if partner == _NONE:
        items[lead].setup += items[lead].setup_cost
        items[lead].runs += 1
        return items[lead].setup_time
    for i in (lead, partner):
        items[i].setup += (items[lead].setup_cost + items[partner].setup_cost) / 4
        items[i].runs += 1
        items[i].joint_runs += 1
    return (items[lead].setup_time + items[partner].setup_time) / 2 - items[lead].joint_days_saved


@_jit
def _run(
    items: Items,
    demand: Floats,
    evenings: Floats,
    now: float,
    lead: int,
    partner: int,
    others_last: float,
    cuts: bool,
    points: Points,
) -> float:
    """Produce from `now`, and return the time at which the run ends."""
    joint, item = partner != _NONE, items[lead]
    planned = points.planned_joint if joint else points.stock_set_to_smax
    limited = cuts and not joint and points.half_day
    watched = cuts and not limited and not (joint and planned)
    limit = min(now + max(others_last, LEAST_RUN) if limited else np.inf, len(demand))
    full = now + _days_to_fill(items, lead, partner, planned, points)
    while now < min(full, limit):
        now = _advance(items, demand, evenings, now, min(full, limit), lead, partner)
        if now < full:  # A morning has passed, or the limit is reached.
            if watched and _is_needed(items, lead, partner, joint and points.new_stockout):
                return now
            if not planned:
                full = now + _days_to_fill(items, lead, partner, planned, points)
    if planned and not joint and now == full < len(demand):
        created = max(item.smax, item.stock_when_chosen) - item.stock
        item.created += created
        item.stock += created
        item.holding += item.holding_cost * created * (int(now) + 1 - now)
    return now


@_jit
def _days_to_fill(items: Items, lead: int, partner: int, planned: bool, points: Points) -> float:
    """How long the run needs if no demand comes. A plan takes the full rate, even jointly."""
    days = np.inf
    for i in (lead, partner if partner != _NONE and points.either_ends else lead):
        item = items[i]
        level = item.smax if partner == _NONE else item.joint_smax
        if planned:
            days = min(days, (level - item.stock_when_chosen) / item.rate)
        else:
            days = min(days, (level - item.stock) / _output_rate(item, partner))
    return max(days, 0.0)


@_jit
def _output_rate(item: Any, partner: int) -> float:
    return item.rate if partner == _NONE else item.rate / 2


@_jit
def _is_needed(items: Items, lead: int, partner: int, new_stockout_only: bool) -> bool:
    """Whether an item that is not on the machine calls for it."""
    for i, item in enumerate(items):
        newly_out = item.stock == 0 < item.stock_when_chosen
        if i != lead and i != partner and (newly_out if new_stockout_only else _run_out(item) < 0):
            return True
    return False


@_jit
def _advance(
    items: Items, demand: Floats, evenings: Floats, now: float, end: float, lead: int, partner: int
) -> float:
    """Move on to `end` or through the next morning, whichever is first. Return the new time."""
    morning = int(now) + 1
    end = min(end, morning)
    for i in (lead, partner):
        if i != _NONE:
            made = _output_rate(items[i], partner) * (end - now)
            items[i].made += made
            items[i].stock += made
            items[i].holding += items[i].holding_cost * made * (morning - (now + end) / 2)
    if end == morning:
        _morning(items, demand, evenings, morning)
    return end


@_jit
def _morning(items: Items, demand: Floats, evenings: Floats, day: int) -> None:
    """Meet the day's demand, and charge a day's holding for what is left.

    Units that arrive later in the day are charged then, until the next morning.
    """
    if day and len(evenings):
        for i, item in enumerate(items):
            evenings[day - 1, i] = item.stock
    if day < len(demand):
        for i, item in enumerate(items):
            left = item.stock - demand[day, i]
            if left >= 0:
                item.stock = left
                item.holding += item.holding_cost * left
            else:
                item.stock = 0.0
                item.lost -= left
                item.lost_sales -= LOST_SALE_DAYS * item.holding_cost * left
