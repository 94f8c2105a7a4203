"""A plain SimPy model of the same shop, which shares no code with the simulator.

It follows the descriptions in docs/simulation.md: a process for the customers, a process for the
machine, and stock integrated between events. Only the target cycles, the random draws, and what the
rehearsals of a fixed cycle decide come from outside.
"""

import math
from dataclasses import dataclass, field
from itertools import count, repeat

import simpy


@dataclass(eq=False)
class Item:
    name: str
    demand: float
    rate: float
    setup_cost: float
    setup_time: float
    holding_cost: float
    shortage_cost: float
    stock: float
    group: list = field(default_factory=list)
    shares: tuple = (1, 1, 1)  # of setup cost, setup time and rate in a joint run
    inflow: float = 0.0
    cost: list = field(default_factory=lambda: [0.0, 0.0, 0.0])

    @property
    def partners(self):
        return [other for other in self.group if other is not self]

    def setup(self, joint):
        if not joint:
            return self.setup_cost, self.setup_time
        cost = self.shares[0] * sum(item.setup_cost for item in self.group)
        return cost, self.shares[1] * sum(item.setup_time for item in self.group)

    def speed(self, joint):
        return self.rate * self.shares[2] if joint else self.rate


@dataclass
class Order:
    members: list
    targets: dict
    until: object = min
    is_lot: bool = False  # whether the target is a number of units to make, and not a stock


def make_items(problem, groups, opening, shortage):
    columns = problem.to_frame()[
        ["demand_rate", "production_rate", "setup_cost", "setup_time", "holding_cost"]
    ]
    items = {
        name: Item(name, *map(float, (*row, cost, stock)))
        for (name, *row), cost, stock in zip(columns.itertuples(), shortage, opening, strict=True)
    }
    for group in groups:
        rates = group.rate if isinstance(group.rate, tuple) else [group.rate] * len(group.items)
        for name, rate in zip(group.items, rates, strict=True):
            items[name].group = [items[member] for member in group.items]
            items[name].shares = (group.setup_cost, group.setup_time, rate)
    return list(items.values())


class PaperRule:
    def __init__(self, items, name, cycles, variation, reading, strips=None, always=()):
        self.items, self.name, self.reading, self.always = items, name, reading, always
        self.safety, self.top, self.lead_time, self.strip = {}, {}, {}, {}
        for item in items:
            group = "+".join(member.name for member in item.group)
            bound = [member for member in item.group if member.name in always]
            served = {False: item.demand, True: item.demand}
            if bound:
                time = max(member.demand / member.speed(True) for member in bound)
                together = (
                    item.demand if item in bound else min(item.demand, time * item.speed(True))
                )
                served = {False: item.demand - together, True: together}
            safety, swing = {}, {}
            for joint in (False, True):
                cycle = cycles[group if joint and group else item.name]
                days = cycle * (1 - item.demand / item.speed(joint)) if served[joint] else 0
                safety[joint] = 1.65 * variation * item.demand * math.sqrt(days)
                swing[joint] = days * served[joint]
            low, high = safety[True], safety[True] + swing[True]
            tops = {"A": low, "B": (low + high) / 2, "C": 0.75 * (low + high), "D": high}
            self.strip[item] = tops.get((strips or {}).get(group), -math.inf)
            for joint in (False, True):
                used = joint
                if not bound and self.strip[item] > -math.inf:
                    used = {"by-run": joint, "alone": False, "joint": True}[reading.levels]
                self.safety[item, joint] = sum(safety.values()) if bound else safety[used]
                lot = sum(swing.values()) if bound else swing[used]
                self.top[item, joint] = self.safety[item, joint] + lot
                self.lead_time[item, joint] = item.setup(used and bool(group))[1]

    def joint(self, item):
        if any(member.name in self.always for member in item.group):
            return item.name in self.always
        return bool(item.group) and all(p.stock <= self.strip[p] for p in item.partners)

    def run_out(self, item):
        way = item, self.joint(item)
        return (item.stock - self.safety[way]) / item.demand - self.lead_time[way]

    def choose(self, now):
        self.already_short = [item for item in self.items if self.run_out(item) < 0]
        wanting = [item for item in self.items if item.stock < self.top[item, self.joint(item)]]
        candidates = wanting if self.reading.idling == "all-full" else self.items
        item = min(candidates, key=self.run_out, default=None)
        if item not in wanting or (
            self.reading.idling == "until-reorder" and self.run_out(item) > 0
        ):
            return math.inf
        if not self.joint(item):
            return Order([item], {item: self.top[item, False]})
        watched = {
            "lead": [item],
            "first": [member for member in item.group if member.stock < self.top[member, True]],
            "last": item.group,
        }[self.reading.joint_end]
        until = max if self.reading.joint_end == "last" else min
        return Order(item.group, {member: self.top[member, True] for member in watched}, until)

    def interrupts(self, order, days_producing):
        if self.name == "fransoo":
            return False
        if self.reading.truncation == "after-a-day" and days_producing < 1:
            return False
        known = self.already_short if self.reading.truncation == "new-shortage" else []
        others = [item for item in self.items if item not in order.members + known]
        return any(self.run_out(item) < 0 for item in others)


class LevelRule:
    def __init__(self, items, reorder, up_to, joint_up_to, join_below):
        self.items, self.reorder, self.join_below = items, reorder, join_below
        self.up_to = {False: up_to, True: joint_up_to}

    def choose(self, now):
        for item in sorted(self.items, key=lambda item: item.stock / item.demand):
            joint = bool(item.group) and all(
                other.stock <= self.join_below * other.demand for other in item.partners
            )
            if item.stock / item.demand <= self.reorder:
                members = item.group if joint else [item]
                return Order(members, {item: self.up_to[joint] * item.demand})
        return math.inf

    def interrupts(self, order, days_producing):
        return False


class CycleRule:
    """Follows a schedule.

    Day 0 is the day `entry` of the cycle, and a recovery lasts until the day `recovery`.
    """

    def __init__(
        self, items, schedule, safety, least_lot, join_below=-math.inf, entry=0, recovery=0
    ):
        self.items, self.schedule = {item.name: item for item in items}, schedule
        self.safety, self.join_below, self.least_lot = safety, join_below, least_lot
        self.recovery, self.clock = recovery, -entry
        self.turn = sum(run.setup_start < entry - 1e-9 for run in schedule.runs)
        self.lateness = 0

    def planned(self, turn):
        """The run with this number, its items, and when its setup should start."""
        lap, k = divmod(turn, len(self.schedule.runs))
        run = self.schedule.runs[k]
        members = [self.items[name] for name in run.item.split("+")]
        return run, members, self.clock + lap * self.schedule.cycle_days + run.setup_start

    def choose(self, now):
        recovering, rest_of_day = now < self.recovery, 1 - now % 1
        if recovering:
            self.clock -= self.lateness
            self.lateness = max(now - self.planned(self.turn)[2], 0)
            self.clock += self.lateness
        run, members, due = self.planned(self.turn)
        wait = due - now if due > now + 1e-9 else 0
        urgent = self.most_urgent(now, wait) if recovering else None
        if urgent and urgent not in members:
            lot = (self.shortfall(urgent, now) + 1) * urgent.demand
            return Order([urgent], {urgent: lot}, is_lot=True)
        if wait and not urgent:
            return due
        length = run.end - run.setup_start
        ahead = wait + length - rest_of_day
        days = {}
        for item in members:
            lacking = self.level(item, run) + ahead * item.demand - item.stock
            speed = item.speed(len(members) > 1)
            days[item] = lacking / speed
        needy = [item for item in members if days[item] > self.least_lot * (run.end - run.start)]
        only_joint = [i for i in members if all(i.name != r.item for r in self.schedule.runs)]
        lead = max([i for i in needy if i in only_joint] or needy, key=days.get, default=None)
        if len(members) > 2 and len(needy) > 1 and only_joint:
            lag = days[lead] - max(min(days[item] for item in only_joint), 0)
            if lag > length / 3:
                return Order([lead], {lead: lag * lead.speed(True)}, is_lot=True)
        self.turn += 1
        if not needy or (recovering and all(self.shortfall(item, now) <= 0 for item in members)):
            return self.choose(now)

        low = all(other.stock <= self.join_below * other.demand for other in lead.partners)
        joint = len(needy) > 1 or bool(lead.group and low)
        made = lead.group if joint else [lead]
        lot = days[lead] * lead.speed(len(members) > 1)
        return Order(made, {lead: lot}, is_lot=True)

    def level(self, item, run):
        path = self.schedule.stock(item.name)
        at_end = abs(path.index - run.end % self.schedule.cycle_days).argmin()
        return path.iloc[at_end] + self.safety * item.demand

    def shortfall(self, item, now):
        """The days of safety stock that the item would lack as its next output begins."""
        for turn in count(self.turn):
            _, members, due = self.planned(turn)
            if item in members:
                days = due + item.setup(len(members) > 1)[1] - (math.floor(now) + 1)
                return days + self.safety - item.stock / item.demand

    def most_urgent(self, now, wait):
        def slack(item):
            return item.stock / item.demand - item.setup_time - min(self.safety, 0)

        run, members, _ = self.planned(self.turn)
        short = {item: self.shortfall(item, now) for item in self.items.values()}
        at_risk = [item for item in short if short[item] > 1]
        work = sum(item.setup_time + short[item] * item.demand / item.rate for item in at_risk)
        rivals = [item for item in short if item in at_risk or (item in members and not wait)]
        first = min(rivals, key=slack, default=None)
        next_decision = 1 if wait else run.end - run.setup_start
        return first if first and slack(first) < next_decision + work / 2 + 1 else None

    def interrupts(self, order, days_producing):
        return False


@dataclass
class Luck:
    """What befalls the machine: factors on its setups, and days to a failure and of its repair."""

    setup_factors: object = field(default_factory=lambda: repeat(1))
    up_and_down: object = field(default_factory=lambda: repeat(math.inf))
    availability: float = 1  # The items' rates are net of repairs.


class Shop:
    def __init__(self, items, rule, demand, reading, luck, backorders=False, warm_up=0):
        self.luck, self.until_failure = luck, next(luck.up_and_down)
        self.broken, self.repair_time = False, 0.0
        self.items, self.rule, self.reading, self.backorders = items, rule, reading, backorders
        self.env = simpy.Environment()
        self.updated, self.next_morning, self.morning = 0, 0, self.env.event()
        self.env.process(self.machine())
        self.env.run(self.env.process(self.customers(demand, warm_up)))
        self.update()

    def costs(self):
        """By component and item."""
        return list(zip(*(item.cost for item in self.items), strict=True))

    def update(self):
        span, self.updated = self.env.now - self.updated, self.env.now
        self.repair_time += span * self.broken
        for item in self.items:
            before, after = item.stock, item.stock + item.inflow * span
            if before < 0 < after:
                held, owed = after**2 / item.inflow / 2, before**2 / item.inflow / 2
            else:
                area = (before + after) / 2 * span
                held, owed = max(area, 0), max(-area, 0)
            item.stock = after
            item.cost[1] += item.holding_cost * held
            item.cost[2] += item.shortage_cost * owed

    def customers(self, demand, warm_up):
        for day, orders in enumerate(demand):
            self.update()
            for item, wanted in zip(self.items, orders, strict=True):
                if day == warm_up:
                    item.cost, self.repair_time = [0.0, 0.0, 0.0], 0.0
                item.stock -= wanted
                if item.stock < 0 and not self.backorders:
                    item.cost[2] -= item.shortage_cost * item.stock
                    item.stock = 0.0
            self.next_morning = day + 1
            self.morning.succeed()
            self.morning = self.env.event()
            yield self.env.timeout(1)

    def wait_until(self, time):
        """If that is a morning, its demand comes first."""
        while self.next_morning <= time:
            yield self.morning
        yield self.env.timeout(time - self.env.now)
        self.update()

    def machine(self):
        yield self.morning
        on_machine = None
        while True:
            order = self.rule.choose(self.env.now)
            by_the_day = self.reading.time_step != "continuous"
            if not isinstance(order, Order):
                on_machine, tomorrow = None, self.next_morning
                yield from self.wait_until(tomorrow if by_the_day else min(order, tomorrow))
                continue
            cost, time = order.members[0].setup(len(order.members) > 1)
            if order.members != on_machine or self.reading.repeat_setup == "full":
                time *= next(self.luck.setup_factors)
            if order.members == on_machine:
                cost = 0 if self.reading.repeat_setup == "free" else cost
                time = time if self.reading.repeat_setup == "full" else 0
            on_machine = order.members
            for item in order.members:
                item.cost[0] += cost / len(order.members)
            yield from self.wait_until(self.env.now + time)
            yield from self.produce(order)
            now = self.env.now
            yield from self.wait_until(math.ceil(now) if by_the_day else now)

    def break_down(self, members):
        yield self.env.timeout(self.until_failure)
        self.update()
        inflows, days = [item.inflow for item in members], next(self.luck.up_and_down)
        for item in members:
            item.inflow = 0
        self.broken = True
        yield from self.wait_until(self.env.now + days)
        self.broken, self.until_failure = False, next(self.luck.up_and_down)
        for item, inflow in zip(members, inflows, strict=True):
            item.inflow = inflow
        return days

    def produce(self, order):
        began, at_once = self.env.now, self.reading.output == "continuous"
        joint, stopped = len(order.members) > 1, 0
        speed = {item: item.speed(joint) / self.luck.availability for item in order.members}

        def waiting(item):
            return 0 if at_once else speed[item] * (self.env.now - began - stopped)

        def time_left(item):
            if order.is_lot:
                return order.targets[item] / speed[item] - (self.env.now - began - stopped)
            return (order.targets[item] - item.stock - waiting(item)) / speed[item]

        for item in order.members:
            item.inflow = speed[item] if at_once else 0
        whole_days, reached = self.reading.time_step == "whole-days", None
        while True:
            decisive = order.until(order.targets, key=time_left)
            left = time_left(decisive)
            finishes = not whole_days and self.env.now + left <= self.next_morning
            producing = left if finishes else self.next_morning - self.env.now
            if self.until_failure < producing:
                stopped += yield from self.break_down(order.members)
                continue
            self.until_failure -= producing
            if finishes:
                reached = decisive
                yield self.env.timeout(left)
                self.update()
                break
            yield self.morning
            if whole_days and order.until(map(time_left, order.targets)) <= 0:
                break
            if self.rule.interrupts(order, self.env.now - began):
                break
        for item in order.members:
            item.stock, item.inflow = item.stock + waiting(item), 0
        if reached and not order.is_lot:
            reached.stock = order.targets[reached]
