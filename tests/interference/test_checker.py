"""The checker against brute force, and attempts to break the theorem."""

import ast
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import interp1d

from elspkit import ElspError, Schedule, bounds
from elspkit.costs import setup_time_price
from elspkit.interference import Certificate, certified_bound, checker
from elspkit.interference.certificate import Curve, Host, Member
from tests.helpers import ROOT, problems, random_problem
from tests.interference.schedules import random_schedule

SEEDS = st.integers(0, 10**6)


def random_curve(random, first, last, size):
    points = np.unique([first, *random.integers(first, last, 4), last])
    return Curve(tuple(points.tolist()), tuple(size * random.standard_normal(len(points))))


def random_certificate(problem, random, days, size):
    hosts = []
    for _ in range(random.integers(1, 4)):
        items = random.permutation(problem.items)[: random.integers(1, 3)]
        members = tuple(
            Member(
                str(item),
                random.uniform(0, 1),
                int(random.integers(1, 14)),
                random_curve(random, 0, 9, size * random.choice([0, 1])),
            )
            for item in items
        )
        lead = random_curve(random, -7, 5, size) if len(items) == 2 else None
        step = days * random.uniform(0.03, 0.4)
        hosts.append(Host(members, step, random_curve(random, 0, 6, size), lead))
    return Certificate(size * random.standard_normal() / days, tuple(hosts))


def function(curve):
    return interp1d(curve.points, curve.values, fill_value="extrapolate")


@pytest.mark.parametrize("seed", range(25))
def test_the_prices_are_the_minima_over_a_far_larger_box(seed):
    random, problem = np.random.default_rng(seed), random_problem(seed, 3, 0.8)
    host = random_certificate(problem, random, 8, 10.0 ** random.integers(0, 3)).hosts[0]
    prices, idle_price = checker.run_prices(problem, Certificate(0, (host,)))
    states = np.array(list(itertools.product(range(60), repeat=len(host.members))))
    slack, lead = function(host.slack), host.lead and function(host.lead)

    def potential(z):
        return slack(z.min(axis=1)) + (lead(z[:, 0] - z[:, 1]) if lead else 0)

    def least(change, per_step=0, place=0):
        before = states[(states + change >= 0).all(axis=1)]
        drop = potential(before) - potential(before + change)
        return (per_step * before[:, place] + drop).min()

    assert idle_price * host.step == pytest.approx(least(-1), abs=1e-6)
    names = [member.item for member in host.members]
    for i, item in enumerate(problem.items):
        setup, load = problem.setup_time[i] / host.step, problem.load[i]
        if item not in names:
            lengths = np.arange(math.ceil(setup), 25)
            paid = prices[i][0].at((lengths - setup) / load * host.step)
            assert paid == pytest.approx([least(-k) for k in lengths], abs=1e-6)
            continue
        place, (_, beta) = names.index(item), prices[i]
        member, own = host.members[place], np.eye(len(names), dtype=int)[place]
        carry = member.share * problem.holding_cost[i] * problem.demand_rate[i] * host.step**2
        alpha = function(member.length_price)
        for t, price in enumerate(beta.money):
            first, last = (
                math.floor(setup + load * max(t - 1, 0)),
                math.ceil(setup + load * (t + 1)),
            )
            each = (least(t * own - k, carry * t, place) - alpha(k) for k in range(first, last + 1))
            assert price == pytest.approx(min(each), abs=1e-6)
        assert beta.slope * host.step == pytest.approx(least(own) + load * least(-1), abs=1e-6)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(problems(4, zeros=True), SEEDS, st.floats(-3, 1))
def test_no_schedule_pays_more_than_its_early_stock_or_costs_less_than_the_bound(
    problem, seed, scale
):
    random = np.random.default_rng(seed)
    schedule = random_schedule(problem, random)
    cycle = schedule.cycle_days
    certificate = random_certificate(problem, random, cycle, 10**scale * schedule.cost * cycle)
    prices, idle_price = checker.run_prices(problem, certificate)
    paid, plain_cost, idle = 0, 0, cycle
    for run in schedule.runs:
        i = problem.items.index(run.item)
        cover, holding = (run.end - run.start) / problem.load[i], problem.holding_cost[i]
        paid += sum(price.at(np.array([cover]))[0] for price in prices[i])
        slope = holding * problem.demand_rate[i] * (1 - problem.load[i]) / 2
        plain_cost += problem.setup_cost[i] + slope * cover**2
        idle -= problem.setup_time[i] + run.end - run.start
    early_stock_cost = schedule.cost * cycle - plain_cost
    assert paid + idle_price * idle <= early_stock_cost + 1e-9 * schedule.cost * cycle
    assert certified_bound(problem, certificate) <= schedule.cost * (1 + 1e-9)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(problems(4), SEEDS)
def test_the_closed_form_is_the_minimum_on_a_fine_grid(problem, seed):
    certificate = random_certificate(problem, np.random.default_rng(seed), 30, 0.3)
    prices, idle_price = checker.run_prices(problem, certificate)
    price, covers = max(certificate.time_price, -idle_price), np.geomspace(1e-9, 1e4, 60_000)
    total = -price * problem.spare_time
    for i, own in enumerate(prices):
        money = problem.setup_cost[i] + price * problem.setup_time[i]
        money += sum(each.at(covers) for each in own)
        holding = problem.holding_cost[i] * problem.demand_rate[i] * (1 - problem.load[i]) / 2
        total += (money / covers + holding * covers).min()
    bound = certified_bound(problem, certificate)
    assert total < -1e5 if bound == -np.inf else total - 1e-3 <= bound <= total


@settings(deadline=None, derandomize=True)
@given(problems(zeros=True))
def test_without_hosts_it_is_the_capacity_bound(problem):
    bound = certified_bound(problem, Certificate(setup_time_price(problem)))
    assert bound == pytest.approx(bounds.capacity_bound(problem), rel=1e-7, abs=1e-9)


def test_huge_potentials_gain_nothing_from_rounding():
    problem = random_problem(0, 1, 0.5)
    cycle = bounds.independent_cycles(problem)[0]
    run = ("1", 0, problem.setup_time[0], problem.setup_time[0] + 0.5 * cycle)
    optimum = Schedule(problem, [run], cycle).cost
    for level in np.geomspace(1e9, 1e18, 40):
        flat = Curve((0, 7), (level, np.nextafter(level, np.inf)))
        host = Host((Member("1", 1, 40, flat),), cycle / 9, flat, None)
        assert certified_bound(problem, Certificate(0, (host,))) <= optimum


def test_the_checker_imports_nothing_of_the_search_or_the_cost_formulas():
    tree = ast.parse((ROOT / "elspkit/interference/checker.py").read_text(encoding="utf-8"))
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    ours = {name.removeprefix("elspkit.") for name in modules if name.startswith("elspkit")}
    assert ours == {"base.checks", "base.errors", "interference.certificate", "model.problem"}


LINE = Curve((0, 1), (0.0, 0.0))
HOST = Host((Member("1", 1, 5, LINE),), 1.0, LINE, None)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda host: host.pop("step"), "it has no 'step'"),
        (lambda host: host.update(step=0), "a step must be"),
        (lambda host: host.update(step="1"), "damaged"),
        (lambda host: host.update(lead=host["slack"]), "two with a lead"),
        (lambda host: host["slack"].update(points=[1, 0]), "points must rise"),
        (lambda host: host["slack"].update(points=[0, 0.5]), "whole numbers"),
        (lambda host: host["slack"].update(values=[0, math.nan]), "finite"),
        (lambda host: host["slack"].update(points=[0, 10**6]), "too large to check"),
        (lambda host: host["members"][0].update(share=-1), "a share must be"),
        (lambda host: host["members"][0].update(item="9"), "for another problem"),
    ],
)
def test_a_damaged_certificate_is_refused_with_its_cause(damage, cause):
    record = Certificate(0, (HOST,)).to_record()
    damage(record["hosts"][0])
    with pytest.raises(ElspError, match=cause):
        certified_bound(random_problem(0, 2, 0.5), Certificate.from_record(record))


def test_shares_that_add_up_to_more_than_one_are_scaled_down():
    problem, slack = random_problem(0, 2, 0.5), Curve((0, 3, 9), (0.0, 5.0, -20.0))
    whole = replace(HOST, slack=slack)
    half = replace(whole, members=(replace(whole.members[0], share=0.5),))
    twice_whole, twice_half, once = (
        checker.run_prices(problem, Certificate(0, hosts))[0][0][1].money
        for hosts in ((whole, whole), (half, half), (whole,))
    )
    assert twice_whole.tolist() == twice_half.tolist() != once.tolist()
