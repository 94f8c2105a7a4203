"""Joint runs, against an enumeration, a linear programme, and stock sampled on a grid."""

import json
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize

import elspkit
from elspkit import ElspError, Group, Problem, Rules, Schedule, plots
from elspkit.bounds import capacity_bound
from elspkit.model.groups import saved_group
from elspkit.plots import machines
from elspkit.scheduling.joint.kinds import joint_bound
from tests.helpers import ROOT, problems, random_problem

VALENCIA, PAIRS = elspkit.load("bomberger-valencia"), ["2+3", "5+6", "8+9"]
SMALL = Problem(
    items=["a", "b", "c"],
    demand_rate=[1, 2, 1],
    production_rate=10,
    setup_cost=[8, 4, 2],
    holding_cost=2,
    setup_time=[0.1, 0.3, 0.1],
)
RUNS = [("a+b", 0, 0.2, 2.2), ("c", 2.2, 2.3, 3.3), ("b", 3.9, 4.2, 5.2)]


def solve(problem, groups, **options):
    return elspkit.solve(problem, "joint-runs", groups=groups, **options)


def kinds_of(problem, groups):
    """Each kind's rates by item, setup cost and setup time."""
    n = len(problem)
    kinds = {
        item: (np.eye(n)[i] * problem.production_rate, problem.setup_cost[i], problem.setup_time[i])
        for i, item in enumerate(problem.items)
    }
    for group in groups:
        inside = np.isin(problem.items, group.items)
        shares = dict(zip(group.items, np.broadcast_to(group.rate, len(group.items)), strict=True))
        kinds[group.name] = (
            [shares.get(item, 0) for item in problem.items] * problem.production_rate,
            group.setup_cost * inside @ problem.setup_cost,
            group.setup_time * inside @ problem.setup_time,
        )
    return kinds


def sampled_cost(schedule, steps=20_000):
    problem, cycle = schedule.problem, schedule.cycle_days
    kinds, runs = kinds_of(problem, schedule.rules.groups), schedule.runs
    days = np.append((np.arange(steps) + 0.5) * cycle / steps, [run.start for run in runs])
    level = -np.outer(days, problem.demand_rate)
    for run in runs:
        level += np.outer(np.clip(days, run.start, run.end) - run.start, kinds[run.item][0])
    holding = (level[:steps].mean(axis=0) - level.min(axis=0)) @ problem.holding_cost
    return holding + sum(kinds[run.item][1] for run in runs) / cycle


def numerical_cost(problem, kinds, sequence, cycle):
    """SLSQP over each run's idle and production time, and the opening stocks in days."""
    rates, money, setups = map(np.array, zip(*(kinds[name] for name in sequence), strict=True))
    n, covers = len(sequence), rates / problem.demand_rate

    def path(x):
        spans = np.column_stack([x[:n] + setups, x[n : 2 * n]]).ravel()
        slopes = np.stack([0 * covers, covers], axis=1).reshape(2 * n, -1) - 1
        return spans, x[2 * n :] + np.cumsum([[0, 0], *(slopes * spans[:, None])], axis=0)

    def cost(x):
        spans, days = path(x)
        area = spans @ (days[1:] + days[:-1]) / 2
        return (money.sum() + area @ (problem.holding_cost * problem.demand_rate)) / spans.sum()

    found = minimize(
        cost,
        np.full(2 * n + 2, cycle / (2 * n)),
        method="SLSQP",
        bounds=[(0, None)] * (2 * n + 2),
        constraints=[
            {"type": "ineq", "fun": lambda x: path(x)[1][1::2].ravel()},
            {"type": "eq", "fun": lambda x: path(x)[1][-1] - x[2 * n :]},
        ],
        options={"ftol": 1e-11, "maxiter": 60},
    )
    return found.fun if found.success else np.inf


def test_a_schedule_by_hand():
    schedule = Schedule(SMALL, RUNS, 10, rules=Rules(groups="a+b"))
    # Item b rises to 6 in the joint run, falls to 2, rises to 10, and falls to 0.
    assert schedule.item_costs()["holding"].tolist() == pytest.approx([8, 2 * 4.5, 9])
    assert schedule.item_costs()["setup"].tolist() == pytest.approx([0.3, 0.7, 0.2])
    assert schedule.frequencies == {"a": 1, "b": 2, "c": 1}
    assert schedule.to_frame()["lot_size"].tolist() == pytest.approx([20, 10, 10])


@pytest.mark.parametrize(
    ("first", "fault"),
    [
        (("a+b", 0.05, 0.2, 2.2), "the setup gets 0.15 days, and needs 0.2"),
        (("a+b", 0, 0.2, 2.1), "item 'a': a cycle makes 9.5 units"),
        (("a+b", 0.5, 0.7, 2.7), r"busy with item 'a\+b'"),
    ],
)
def test_a_faulty_joint_run_is_named_and_drawn(first, fault):
    schedule = Schedule(SMALL, [first, *RUNS[1:]], 10, rules=Rules(groups="a+b"))
    with pytest.raises(ElspError, match=fault):
        schedule.check()
    keys = [text.get_text() for text in plots.gantt(schedule).get_legend().get_texts()]
    plt.close("all")
    assert "joint production" in keys and len(keys) > 3


@pytest.mark.parametrize(
    "pair", [VALENCIA.select(["2", "3"]), VALENCIA.select(["8", "9"]), random_problem(3, 2, 0.5)]
)
def test_a_pair_matches_an_enumeration(pair):
    group = Group(pair.items)
    plan, kinds = solve(pair, group), kinds_of(pair, [group])
    turns = {
        min(order[k:] + order[:k] for k in range(n))
        for n in (2, 3, 4)
        for order in product(kinds, repeat=n)
        if len(set(order)) > 1
    }
    least = min(numerical_cost(pair, kinds, order, plan.schedule.cycle_days) for order in turns)
    assert len(plan.schedule.runs) <= 4
    assert plan.cost == pytest.approx(least, rel=1e-6)


def test_three_pairs_among_ten_items():
    plan = solve(VALENCIA, PAIRS, effort="low")
    assert plan.lower_bound < plan.cost < 26.24
    assert plan.cost == pytest.approx(sampled_cost(plan.schedule), rel=1e-5)
    assert plan.details["cost_without_groups"] == elspkit.solve(VALENCIA, effort="low").cost
    assert set(PAIRS) < {run["item"] for run in json.loads(elspkit.solution_to_json(plan))["runs"]}


def test_threads_do_not_change_the_result():
    one, two = (solve(SMALL, "a+b+c", threads=n, effort="low").schedule.runs for n in (1, 2))
    assert one == two


def linear_programme_bound(problem, groups, multiplier):
    rates, money, days = map(np.array, zip(*kinds_of(problem, groups).values(), strict=True))
    d, h = problem.demand_rate, problem.holding_cost
    slopes = (h * rates * (rates - d) / (2 * d)).sum(axis=1)
    per_day = 2 * np.sqrt((money + multiplier * days) * slopes) + multiplier
    return linprog(per_day, A_eq=(rates / d).T, b_eq=np.ones(len(d))).fun - multiplier


@settings(max_examples=10)
@given(
    problem=problems(least_items=2, most_items=5, zeros=True),
    size=st.integers(2, 4),
    shares=st.tuples(*[st.sampled_from([0, 0.3, 0.6, 1])] * 2, st.floats(0.05, 1)),
)
def test_any_plant_gets_a_schedule_between_the_bound_and_making_apart(problem, size, shares):
    busiest = problem.load[:size].max()
    rate = busiest + shares[2] * (1 - busiest)
    group = Group(problem.items[:size], setup_cost=shares[0], setup_time=shares[1], rate=rate)
    plan = solve(problem, group, effort=0.05)
    assert plan.cost == pytest.approx(sampled_cost(plan.schedule), rel=1e-3)
    assert plan.cost <= plan.details["cost_without_groups"]
    assert plan.lower_bound <= min(plan.cost, capacity_bound(problem)) * (1 + 1e-9)
    by_programme = [linear_programme_bound(problem, [group], m) for m in (0, 1, 10, 100, 1e3, 1e4)]
    assert plan.lower_bound >= max(by_programme) * (1 - 1e-7)


def test_the_bound_is_the_capacity_bound_where_no_group_pays():
    crowded = VALENCIA.at_utilisation(0.98)
    dear = saved_group("2+3", setup_cost=50, setup_time=50)
    assert joint_bound(crowded, dear) == pytest.approx(capacity_bound(crowded))
    plan = solve(SMALL, saved_group("a+b", setup_cost=50))
    assert "no gain in joint runs of a+b" in plan.notes[0]


def test_twins_reach_the_bound_in_one_run():
    plan = solve(SMALL.select(["a", "c"]), "a+c")
    # One item with a setup cost of 5, and twice the holding cost, made at 5 units per day.
    assert plan.cost == pytest.approx(np.sqrt(2 * 5 * 4 * (1 - 1 / 5)))
    assert plan.optimal and len(plan.schedule.runs) == 1


def test_a_stopped_search_returns_a_schedule_and_says_so():
    plan = solve(VALENCIA, PAIRS, effort="high", time_limit=0.3)
    assert plan.feasible and "stopped by the time limit" in plan.notes[0]
    assert len(plan.notes) == 1


@pytest.mark.parametrize(
    ("problem", "groups", "message"),
    [
        (SMALL, ["a+b", "b+c"], "item 'b' is in two groups"),
        (SMALL, "a+z", "item 'z' is not in the problem"),
        (SMALL, "a", "two items or more"),
        (SMALL, "a+a", "'a'"),
        (SMALL, Group("a+b", rate=[0.5, 0.2]), "item 'b' is made jointly at 2 per day"),
        (SMALL, Group("a+b", rate=0.2), "not above its demand"),
        (SMALL.replace(items=["a", "b", "a+b"]), "a+b", "has the name of an item"),
        (random_problem(0, 31, 0.5), "1+2", "up to 30 items"),
    ],
)
def test_bad_input(problem, groups, message):
    with pytest.raises(ElspError, match=message):
        solve(problem, groups)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_format_version_3_opens(suffix):
    plan = elspkit.load_solution(ROOT / f"tests/data/solution_v3.{suffix}")
    assert plan.schedule.rules.groups == (Group("8+9", rate=0.6),)
    assert plan.cost == pytest.approx(sampled_cost(plan.schedule), rel=1e-5)


def test_a_joint_run_is_labelled_in_the_chart_of_machines():
    ax = machines(elspkit.load_solution(ROOT / "tests/data/solution_v3.json"))
    plt.close("all")
    assert "8+9" in [text.get_text() for text in ax.texts]
