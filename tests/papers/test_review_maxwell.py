"""Maxwell's rules, read off the finished timeline and held against independent optima."""

import numpy as np
import pytest
from review.maxwell import RULES, time_under_rule
from scipy.optimize import differential_evolution

import elspkit
from elspkit import ElspError, Problem, Run, Schedule, ScheduleError, costs

UNEVEN = Problem(
    items="ABC",
    demand_rate=100,
    production_rate=[250, 400, 600],
    setup_cost=100,
    holding_cost=[0.01, 1, 0.01],
    setup_time=0.1,
)


def random_problem(seed):
    random = np.random.default_rng(seed)
    return UNEVEN.replace(
        production_rate=random.uniform(400, 900, 3),
        setup_cost=random.uniform(20, 200, 3),
        holding_cost=10 ** random.uniform(-2, 0, 3),
    )


def features(schedule, item):
    """What each rule makes equal, for each of the item's runs."""
    starts, ends = np.array([(run.start, run.end) for run in schedule.runs if run.item == item]).T
    intervals = np.diff(starts, append=starts[0] + schedule.cycle_days)
    path = schedule.stock(item) / 100
    first, last = (np.interp(days, path.index, path) for days in (starts, ends))
    values = [np.append(first, 0), ends - starts, intervals - (ends - starts), last, intervals]
    return dict(zip(RULES, values, strict=True))


@pytest.mark.parametrize("rule", RULES)
def test_the_timeline_obeys_its_rule_and_no_other(rule):
    schedule = time_under_rule(UNEVEN, "ABABCB", rule)
    obeyed = [
        each
        for each in RULES
        if all(np.ptp(features(schedule, item)[each]) < 1e-5 for item in "ABC")
    ]
    assert obeyed == [rule]


@pytest.mark.parametrize("problem", [UNEVEN, *map(random_problem, range(4))])
def test_the_first_two_rules_meet_the_global_optima_of_the_library(problem):
    zero_switch = elspkit.solve(problem, "maxwell", sequence="ABABCB", zero_switch=True)
    equal_lots = elspkit.solve(problem, "hodgson-nuttle", sequence="ABABCB")
    assert time_under_rule(problem, "ABABCB", RULES[0]).cost == pytest.approx(zero_switch.cost)
    assert time_under_rule(problem, "ABABCB", RULES[1]).cost == pytest.approx(equal_lots.cost)


@pytest.mark.parametrize("rule", RULES[2:])
def test_a_global_search_over_timelines_finds_the_same_optimum(rule):
    """In ABAC, the rule fixes A's second start once the cycle and A's first lot are chosen."""
    problem = UNEVEN.replace(holding_cost=[1, 0.05, 0.05], production_rate=[400, 290, 900])
    load_a, load_b, load_c = problem.load

    def cost(choice):
        cycle, share = choice
        first, second = load_a * cycle * share, load_a * cycle * (1 - share)
        start = {
            "equal usage intervals": first + (cycle - first - second) / 2,
            "maximum inventory": first + second * (1 / load_a - 1),
            "equal production intervals": cycle / 2,
        }[rule]
        spans = [(0, first), (first + 0.1, load_b * cycle), (start, second)]
        spans.append((start + second + 0.1, load_c * cycle))
        runs = [
            Run(item, day, day + 0.1, day + 0.1 + days)
            for item, (day, days) in zip("ABAC", spans, strict=True)
        ]
        schedule = Schedule(problem, runs, cycle)
        return schedule.cost if schedule.feasible else 1e6

    searched = differential_evolution(
        cost, [(1, 20), (0.01, 0.99)], rng=0, popsize=10, tol=1e-4, polish=False
    ).fun
    ours = time_under_rule(problem, "ABAC", rule).cost
    assert ours == pytest.approx(searched, rel=1e-3)
    assert ours > 1.001 * costs.formula_cost(problem, [2, 1, 1])


@pytest.mark.parametrize("rule", RULES)
def test_no_rule_costs_anything_if_the_sawtooth_fits(rule):
    roomy = UNEVEN.replace(production_rate=2000)
    ideal = costs.formula_cost(roomy, [2, 1, 1])
    assert time_under_rule(roomy, "ABAC", rule).cost == pytest.approx(ideal)


def test_a_rule_that_cannot_be_obeyed_says_so():
    long_run = UNEVEN.replace(production_rate=[1000, 160, 1000])
    with pytest.raises(ScheduleError, match="no timing of this sequence"):
        time_under_rule(long_run, "ABAC", "equal production intervals")
    with pytest.raises(ElspError, match="choose from zero switch"):
        time_under_rule(UNEVEN, "ABC", "equal")
