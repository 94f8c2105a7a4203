"""The timeline of one machine, with its feasibility and its exact cost.

Nothing here uses a lot-sizing formula. An item's stock at time t of the cycle is its opening stock,
plus what its runs have made since time 0, less d_i t. That path is piecewise linear, so the
trapezoid rule integrates it exactly. Optional `Rules` widen what is allowed and what is paid for.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from elspkit.base.checks import Floats, Integers, PerItem, fraction, number, per_item
from elspkit.base.errors import ScheduleError
from elspkit.base.labels import has_names, in_item_order
from elspkit.base.wording import counted, plain_digits
from elspkit.base.write_once import WriteOnce
from elspkit.model.groups import Group, rate_shares
from elspkit.model.problem import Problem
from elspkit.model.rules import NO_RULES, Rules, setups
from elspkit.model.run import Run, checked_run
from elspkit.model.stock_path import Flow, area, in_transit, net_change, topped_up, with_crossings
from elspkit.model.stretches import Stretch, collisions, shortages, work

if TYPE_CHECKING:  # Matplotlib is slow to load.
    from elspkit.plots.chart import Chart


TOLERANCE = 1e-6


@dataclass(init=False, eq=False, repr=False)
class Schedule(WriteOnce):
    """The runs of one machine, which repeat every `cycle_days`.

    It is feasible if no runs overlap, each has its full setup, each item's output equals its
    demand, and no stock falls below zero. One that is not can still be made and plotted: `faults`
    says what is wrong, and asking for its cost raises `ScheduleError`.

    Parameters
    ----------
    problem : Problem
        The items of this machine.
    runs : iterable of Run
        Or of tuples (item, setup_start, start, end), in days. A run may cross the cycle's end.
    cycle_days : float
        The length of the cycle, in working days.
    opening_stock : per item, optional
        Units of each item on day 0. An item that is left out gets the least that avoids a shortage.
    tolerance : float, default 1e-6
        The rounding error that is accepted: in a time, as a share of the mean time from one run to
        the next, and in a quantity, as a share of the item's mean lot.
    rules : Rules, optional
        Changeovers, backorders, joint runs and other departures from the classical problem.

    Examples
    --------
    >>> problem = Problem(items=["a"], demand_rate=1, production_rate=4, setup_cost=8,
    ...                   holding_cost=2, setup_time=0.5)
    >>> schedule = Schedule(problem, [Run("a", 0, 0.5, 1.5)], cycle_days=4)
    >>> schedule.cost, schedule.opening_stock
    (5.0, {'a': 0.5})
    >>> Schedule(problem, [Run("a", 0, 0.5, 1.25)], cycle_days=4).faults
    ("item 'a': a cycle makes 3 units and needs 4",)
    """

    problem: Problem
    runs: tuple[Run, ...]
    cycle_days: float
    rules: Rules
    _stated_stock: dict[str, float]
    _tolerance: float

    def __init__(
        self,
        problem: Problem,
        runs: Iterable[tuple[str, float, float, float]],
        cycle_days: float,
        opening_stock: PerItem | None = None,
        *,
        tolerance: float = TOLERANCE,
        rules: Rules = NO_RULES,
    ) -> None:
        if not isinstance(rules, Rules):
            raise ScheduleError(f"rules must be an elspkit.Rules, not a {type(rules).__name__}")
        checked = sorted(map(checked_run, runs), key=lambda run: (run.setup_start, run.end))
        stated = {
            str(item): number(
                f"item {item!r}: opening stock",
                stock,
                zero_allowed=True,
                negative_allowed=rules.allow_backlog,
            )
            for item, stock in _by_name(opening_stock, problem).items()
        }
        made = {run.item for run in checked}.difference(group.name for group in rules.groups)
        if unknown := made.union(stated).difference(problem.items):
            raise ScheduleError(f"item {min(unknown)!r} is not in the problem")
        rules = replace(rules, slowed={checked_run(run): how for run, how in rules.slowed.items()})
        if strays := rules.slowed.keys() - set(checked):
            raise ScheduleError(f"the rules slow a run that is not in the schedule: {min(strays)}")
        self.problem = problem
        self.runs = tuple(checked)
        self.cycle_days = number("cycle_days", cycle_days)
        self._stated_stock = stated
        self._tolerance = fraction("tolerance", tolerance, zero_allowed=False)
        self.rules = rules.checked(problem)

    @cached_property
    def faults(self) -> tuple[str, ...]:
        """Every reason why the schedule cannot be run, a sentence each."""
        found = (*self._machine_faults(), *self._stock_faults())
        return (*(sentence for _, sentence in found), *self._rule_faults())

    @property
    def feasible(self) -> bool:
        """Whether the machine can follow the schedule, and meet demand as its rules require."""
        return not self.faults

    def check(self) -> None:
        """Raise `ScheduleError` with the faults, if there are any."""
        if self.faults:
            raise ScheduleError(f"the schedule cannot be run: {'; '.join(self.faults)}")

    @property
    def frequencies(self) -> dict[str, int]:
        """Each item's number of runs in a cycle, joint runs included."""
        return {item: len(runs) for item, runs in self._runs_by_item.items()}

    @property
    def opening_stock(self) -> dict[str, float]:
        """Each item's stock on day 0, in units. A backlog is negative."""
        return {item: float(stock[0]) for item, (_, stock) in self._stock_paths.items()}

    @property
    def cost(self) -> float:
        """The cost per day: the sum of `item_costs`."""
        return float((np.array(list(self._costs_per_cycle().values())) / self.cycle_days).sum())

    def item_costs(self) -> pd.DataFrame:
        """Each item's costs per day.

        Returns
        -------
        DataFrame
            One row per item, with the columns `setup` and `holding`, and `backorder`, `shortage`
            and `purchase` where the rules charge for them. The members of a joint run share its
            setup cost equally.
        """
        items = pd.Index(self.problem.items, name="item")
        return pd.DataFrame(self._costs_per_cycle(), items) / self.cycle_days

    def _costs_per_cycle(self) -> dict[str, Floats]:
        self.check()
        problem, rules, paths = self.problem, self.rules, self._stock_paths.values()
        setup_money = setups(problem, rules, self._sequence)[1]
        backlogs = [(days, np.maximum(-stock, 0)) for days, stock in paths]
        per_cycle = {
            "setup": self._by_item(setup_money, np.ones(len(problem))),
            "holding": problem.holding_cost * [area(days, stock.clip(0)) for days, stock in paths],
        }
        if rules.backorder_cost is not None:
            per_cycle["backorder"] = rules.backorder_cost * [area(*path) for path in backlogs]
        if rules.shortage_cost is not None:
            growth = [np.diff(backlog).clip(0).sum() for _, backlog in backlogs]
            per_cycle["shortage"] = rules.shortage_cost * growth
        if rules.purchase_cost is not None:
            gained = [stock[-1] - stock[0] for _, stock in paths]
            bought = problem.demand_rate * self.cycle_days + gained - self._made
            per_cycle["purchase"] = rules.purchase_cost * bought.clip(0)
        return per_cycle

    def stock(self, item: str) -> pd.Series:
        """One item's stock over one cycle.

        Parameters
        ----------
        item : str
            The item's name.

        Returns
        -------
        Series
            Units by day, at the breakpoints of the piecewise linear path. A backlog is negative.
        """
        if item not in self._stock_paths:
            raise ScheduleError(f"item {item!r} is not in the problem")
        days, stock = self._stock_paths[item]
        return pd.Series(stock, index=pd.Index(days, name="day"), name=item, copy=True)

    def to_frame(self) -> pd.DataFrame:
        """The runs as a table.

        Returns
        -------
        DataFrame
            One row per run: `item`; `setup_start`, `start` and `end` in days; `lot_size` in units.
            If any run is slowed, it makes `slow_rate` units per day for its first `slow_days`. A
            joint run's `lot_size` is the sum of its members' lots, which are in proportion to their
            joint rates.
        """
        frame = pd.DataFrame(self.runs, columns=Run._fields).assign(lot_size=self._lot_sizes)
        if slowed := self.rules.slowed:
            frame[["slow_days", "slow_rate"]] = [slowed.get(run, (0, np.nan)) for run in self.runs]
        return frame

    def __repr__(self) -> str:
        verdict = f"{plain_digits(self.cost, '.6g')} per day" if self.feasible else "cannot be run"
        return f"<Schedule: {len(self.runs)} runs in {self.cycle_days:.6g} days, {verdict}>"

    def _repr_html_(self) -> str:
        from elspkit.plots.html import faults_html, figures_html

        if not self.feasible:
            return faults_html(self.faults, self._chart())
        costs = {"cost": self.cost, **self.item_costs().sum()}
        figures = {kind: f"{plain_digits(cost)} per day" for kind, cost in costs.items()}
        figures |= {"cycle": f"{self.cycle_days:.5g} days", "runs": str(len(self.runs))}
        return figures_html([figures], (), self._chart())

    def _chart(self) -> Chart:
        from elspkit.plots.chart import Chart, Timeline

        cycle = self.cycle_days
        stretches = list(work(self.runs, self._members, self.rules.slowed, cycle))
        if not self.feasible:
            stretches += self._faulty_stretches()
        # The runs of a flow shop's later stage pass the cycle's end.
        overruns = any(run.end > cycle * (1 + TOLERANCE) for run in self.runs)
        first_day = self.runs[0].setup_start if overruns else 0
        timeline = Timeline(self.problem.items, first_day, cycle, self.runs, stretches, self.stock)
        return Chart([timeline], cycles_in_words([self]), self.cost if self.feasible else None)

    def _faulty_stretches(self) -> Iterator[Stretch]:
        rules, slack = self.rules, self._time_slack
        yield from collisions(self.runs, self._members, self.cycle_days, slack)
        setup_days = setups(self.problem, rules, self._sequence)[0]
        for run, needed in zip(self.runs, setup_days, strict=True):
            if run.start - run.setup_start < needed - slack:
                day = run.start % self.cycle_days
                yield from (Stretch("setup too brief", i, day, day) for i in self._members(run))
        if not rules.allow_backlog:
            repeats = rules.closing_stock is None and rules.purchase_cost is None
            for item, path in self._stock_paths.items():
                yield from shortages(item, *path, self._stock_slack(item), repeats)

    @cached_property
    def _runs_by_item(self) -> dict[str, list[Run]]:
        grouped: dict[str, list[Run]] = {item: [] for item in self.problem.items}
        for run in self.runs:
            for item in self._members(run):
                grouped[item].append(run)
        return grouped

    @cached_property
    def _position(self) -> dict[str, int]:
        """The position of each item in the problem. The groups follow the items."""
        return {name: i for i, name in enumerate((*self.problem.items, *self._groups))}

    @cached_property
    def _groups(self) -> dict[str, Group]:
        return {group.name: group for group in self.rules.groups}

    def _members(self, run: Run) -> tuple[str, ...]:
        """The items that a run makes."""
        return self._groups[run.item].items if run.item in self._groups else (run.item,)

    @cached_property
    def _joint_rates(self) -> Floats:
        """Units per day of each item in a joint run."""
        return rate_shares(self.problem, self.rules.groups) * self.problem.production_rate

    @cached_property
    def _full_rates(self) -> Floats:
        """Units per day of each item alone, and then of each group's members together."""
        joint = [self._joint_rates[g.positions(self.problem)].sum() for g in self.rules.groups]
        return np.append(self.problem.production_rate, joint)

    def _by_item(self, amounts: Floats, weights: Floats) -> Floats:
        """Add up an amount per run. The members of a joint run split it by their `weights`."""
        totals = np.bincount(self._sequence, amounts, len(self._position)).astype(float)
        for name, group in self._groups.items():
            members = group.positions(self.problem)
            share = weights[members] / weights[members].sum()
            totals[members] += share * totals[self._position[name]]
        return totals[: len(self.problem)]

    @cached_property
    def _sequence(self) -> Integers:
        """For each run, the position of its item or group."""
        return np.array([self._position[run.item] for run in self.runs], dtype=np.intp)

    @cached_property
    def _lot_sizes(self) -> Floats:
        rates = self._full_rates[self._sequence]
        slowing = [self.rules.slowed.get(run, (0, 0)) for run in self.runs]
        slow_days, slow_rates = np.reshape(slowing, (-1, 2)).T
        days = np.array([run.end - run.start for run in self.runs])
        return (days - slow_days) * rates + slow_days * slow_rates

    @cached_property
    def _made(self) -> Floats:
        """Each item's output in a cycle."""
        return self._by_item(self._lot_sizes, self._joint_rates)

    def _flows(self, item: str, unit_rate: float) -> Iterator[Flow]:
        """The item's output, at rates that are shares of `unit_rate`."""
        for run in self._runs_by_item[item]:
            slow_days, slow_rate = self.rules.slowed.get(run, (0, 0))
            if slow_days:
                yield run.start, run.start + slow_days, slow_rate / unit_rate
            rates = self._joint_rates if run.item in self._groups else self.problem.production_rate
            yield run.start + slow_days, run.end, rates[self._position[item]] / unit_rate

    @cached_property
    def _stock_paths(self) -> dict[str, tuple[Floats, Floats]]:
        return {item: self._stock_path(i, item) for i, item in enumerate(self.problem.items)}

    def _stock_path(self, i: int, item: str) -> tuple[Floats, Floats]:
        rules, rate, cycle = self.rules, self.problem.production_rate[i], self.cycle_days
        flows = list(self._flows(item, rate))
        if rules.drawn_by is not None and item in rules.drawn_by._position:
            taken = rules.drawn_by._flows(item, rate)
            flows += [(start, end, -share) for start, end, share in taken]
            days, change = net_change(flows, rate, 0, cycle)
            return days, change + in_transit(flows, rate, cycle)
        days, change = net_change(flows, rate, self.problem.demand_rate[i], cycle)
        if rules.purchase_cost is not None:
            # What a cycle leaves over is what the next one opens with.
            return topped_up(days, change + self._stated_stock.get(item, change[-1] - change.min()))
        stock = change + self._stated_stock.get(item, -change.min())
        if rules.allow_backlog:
            return with_crossings(days, stock, np.zeros(len(days) - 1))
        return days, stock

    @property
    def _time_slack(self) -> float:
        """The days by which a time may be off. It is the same for a cycle written out twice."""
        return self._tolerance * self.cycle_days / max(len(self.runs), 1)

    def _stock_slack(self, item: str) -> float:
        """The units by which an item's stock or output may be off."""
        i, runs = self._position[item], len(self._runs_by_item[item])
        needed = self.problem.demand_rate[i] * self.cycle_days
        # A float cannot time a run exactly, which shows if the run is a tiny part of the cycle.
        rounding = 2 * runs * math.ulp(self.cycle_days) * self.problem.production_rate[i]
        return float(self._tolerance * needed / max(runs, 1) + min(rounding, needed / 1000))

    def _machine_faults(self) -> Iterator[tuple[str, str]]:
        """The kind of each fault, and a sentence on it."""
        if not self.runs:
            return
        slack = self._time_slack
        setup_days = setups(self.problem, self.rules, self._sequence)[0]
        # The run that ends last is still on the machine when the next cycle opens.
        busy = max(self.runs, key=lambda run: run.end)
        free_at = busy.end - self.cycle_days
        for run, needed in zip(self.runs, setup_days, strict=True):
            if run.setup_start < free_at - slack:
                until = f"item {busy.item!r} until {free_at:.6g}"
                yield "overlap", f"{_place(run)}: the machine is busy with {until}"
            if (given := run.start - run.setup_start) < needed - slack:
                days = f"{given:.6g} days, and needs {needed:.6g}"
                yield "setup", f"{_place(run)}: the setup gets {days}"
            if run.end < run.start - slack:
                yield "order", f"{_place(run)}: the run ends before it starts"
            if run.end > free_at:
                busy, free_at = run, run.end

    def _stock_faults(self) -> Iterator[tuple[str, str]]:
        """The kind of each fault, and a sentence on it."""
        problem, rules = self.problem, self.rules
        for i, (item, runs) in enumerate(self._runs_by_item.items()):
            made, needed = self._made[i], problem.demand_rate[i] * self.cycle_days
            days, stock = self._stock_paths[item]
            slack = self._stock_slack(item)
            if rules.closing_stock is not None:
                if stock[-1] < rules.closing_stock[i] - slack:
                    left = f"{stock[-1]:.6g} units"
                    yield "output", f"item {item!r} ends with {left}, below its closing stock"
            elif rules.purchase_cost is not None:
                change = stock[-1] - stock[0]
                if abs(change) > slack:
                    yield "output", f"item {item!r}: a cycle changes the stock by {change:.6g}"
            elif not runs:
                yield "no run", f"item {item!r} is never made"
                continue
            elif abs(made - needed) > slack:
                units = f"{made:.8g} units and needs {needed:.8g}"
                yield "output", f"item {item!r}: a cycle makes {units}"
                continue
            if stock.min() < -slack and not rules.allow_backlog:
                day = days[stock.argmin()]
                yield (
                    "shortage",
                    f"item {item!r} is {-stock.min():.6g} units short on day {day:.6g}",
                )

    def _rule_faults(self) -> Iterator[str]:
        rules, slack = self.rules, self._time_slack
        for run, (days, rate) in rules.slowed.items():
            full_rate = self.problem.production_rate[self._position[run.item]]
            if not 0 <= rate <= full_rate * (1 + self._tolerance):
                yield f"{_place(run)}: the machine cannot make {rate:.6g} units per day"
            if not 0 <= days <= run.end - run.start + slack:
                yield f"{_place(run)}: the slow stretch does not fit into the run"
        if rules.closing_stock is not None:
            for run in self.runs:
                if run.setup_start < -slack or run.end > self.cycle_days + slack:
                    yield f"{_place(run)}: the run is outside the horizon"
        if (stage := rules.drawn_by) is not None:
            if abs(stage.cycle_days - self.cycle_days) > slack:
                yield f"the next stage has another cycle, of {stage.cycle_days:.6g} days"
            for item, runs in self._runs_by_item.items():
                takers = stage._runs_by_item.get(item, [])
                if len(takers) != len(runs) or any(
                    taker.start < run.end - slack for run, taker in zip(runs, takers, strict=True)
                ):
                    yield f"item {item!r}: the next stage starts without a complete lot"
        if rules.space_limit is not None:
            peak = space_used(self, space=1 if rules.space is None else rules.space).max()
            if peak > rules.space_limit * (1 + self._tolerance):
                yield f"the stocks need {peak:.8g} of space, and there is {rules.space_limit:g}"


def space_used(schedule: Schedule, *, space: PerItem = 1) -> pd.Series:
    """Follow the space that all stocks of a schedule take together. A backlog takes none.

    Parameters
    ----------
    schedule : Schedule
        Any schedule.
    space : per item, default 1
        The space that a unit takes, in a measure of your choice.

    Returns
    -------
    Series
        The space in use by day, at the breakpoints of its piecewise linear path.
    """
    sizes = per_item("space", space, schedule.problem.items, zero_allowed=True)
    paths = schedule._stock_paths.values()
    days = np.unique(np.concatenate([corners for corners, _ in paths]))
    stocks = np.array([np.interp(days, *path) for path in paths])
    return pd.Series(sizes @ np.maximum(stocks, 0), pd.Index(days, name="day"), name="space")


def cycles_in_words(schedules: Sequence[Schedule]) -> dict[str, str]:
    """The length and the runs of each machine's cycle, by a label for it."""
    sizes = {}
    for machine, each in enumerate(schedules, start=1):
        if len(schedules) > 1:
            label = f"machine {machine}"
        else:
            label = "cycle" if each.rules.closing_stock is None else "horizon"
        sizes[label] = f"{each.cycle_days:.5g} days, {counted(len(each.runs), 'run')}"
    return sizes


def _place(run: Run) -> str:
    return f"item {run.item!r} on day {run.setup_start:.6g}"


def _by_name(stocks: Any, problem: Problem) -> Mapping[Any, Any]:
    """The opening stocks that were given, by item."""
    if stocks is None or isinstance(stocks, Mapping):
        return stocks or {}
    field, items = "opening stock", problem.items
    if has_names(stocks):
        listed = in_item_order(field, stocks, items)
    else:
        listed = per_item(field, stocks, items, zero_allowed=True, negative_allowed=True)
    return {item: stock for item, stock in zip(items, listed, strict=True) if stock is not None}
