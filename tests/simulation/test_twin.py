"""The kernel against an independent SimPy model, on the same demand."""

from functools import cache
from itertools import count, cycle, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elspkit
from elspkit.simulation import (
    PAPER_READING,
    FixedCycle,
    Group,
    Levels,
    Reading,
    Rule,
    disruptions,
    simulate,
    target_cycles,
)
from elspkit.simulation.policies import cycle_control
from elspkit.simulation.rehearsal import controller_for
from elspkit.simulation.setting import setting_for
from tests.simulation import twin
from tests.simulation.plants import heavy_load, one_group

# Some of the combinations have options without effect.
pytestmark = pytest.mark.filterwarnings("ignore::elspkit.base.errors.ElspWarning")
PROBLEM = elspkit.load("bomberger-valencia")
OPENING = [2200, 1200, 2200, 3700, 1100, 450, 540, 800, 1300, 1300]
PAIRS = ["2+3", "5+6", "8+9"]
RELIABLE = disruptions.Disruptions()
MACHINES = [
    RELIABLE,
    *(disruptions.Disruptions(*each) for each in [(0.5,), (0, 30, 2), (1, 0.5, 0.03)]),
]
RULES = ["emq", "doll-whybark", "fransoo"]
FORMS = {
    "alone": {},
    "narrow": {"groups": PAIRS, "strips": "AAA"},
    "wide": {"groups": PAIRS, "strips": "DCB"},
    "split": {"groups": ["2+3", "8+9"], "always_joint": ["2", "9"]},
    "split the other way": {"groups": ["2+3", "8+9"], "always_joint": ["3", "8"]},
    "own rates": {"groups": [Group("8+9", rate=[0.8, 0.45])], "strips": "B"},
    "three": {"groups": [Group("2+3+10", setup_cost=0.4, setup_time=0.7, rate=0.6)], "strips": "B"},
}


def luck_of(machine, replication):
    """The kernel's own draws, as its demand is handed over too."""
    setups, breakdowns = machine.streams(0, np.array([replication]))[0]
    factors = (disruptions.setup_factor(setups, machine.setup_sigma) for _ in count())
    means = cycle([machine.mtbf, machine.mttr])
    days = (mean * disruptions.exponential(breakdowns) for mean in means)
    return twin.Luck(factors, days, machine.availability)


def assert_same_costs(
    policy,
    twin_rule,
    reading,
    seed=0,
    problem=PROBLEM,
    opening=OPENING,
    machine=RELIABLE,
    **options,
):
    shortage = 100 * problem.holding_cost
    runs = simulate(
        problem,
        policy,
        replications=[seed],
        reading=reading,
        opening_stock=opening,
        shortage_cost=shortage,
        paths=True,
        **vars(machine),
        **options,
    ).squeeze()
    items = twin.make_items(machine.net_of_repairs(problem), policy.groups, opening, shortage)
    demand, luck = runs.daily_demand.values.tolist(), luck_of(machine, seed)
    shop = twin.Shop(items, twin_rule(items), demand, reading, luck, **options)
    assert float(runs.get("repair_time", 0)) == pytest.approx(shop.repair_time)
    np.testing.assert_allclose(runs.cost, shop.costs(), rtol=1e-9, atol=1e-9)
    assert runs.cost.sum() > 1000


def check_rule(rule, reading, **options):
    net = options.get("machine", RELIABLE).net_of_repairs(PROBLEM)
    cycles = target_cycles(net, rule.name, groups=rule.groups, always_joint=rule.always_joint)
    strips = dict(zip((group.name for group in rule.groups), rule.strips, strict=False))

    def twin_rule(items):
        return twin.PaperRule(items, rule.name, cycles, 0.1, reading, strips, rule.always_joint)

    assert_same_costs(rule, twin_rule, reading, **options)


@pytest.mark.parametrize(("name", "form"), list(product(RULES, FORMS)))
@pytest.mark.parametrize("reading", [Reading(), PAPER_READING], ids=["default", "paper"])
def test_every_rule_and_joint_form(name, form, reading):
    check_rule(Rule(name, **FORMS[form]), reading)


readings = st.builds(Reading, **{k: st.sampled_from(v) for k, v in Reading.CHOICES.items()})
options = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 999),
        "backorders": st.booleans(),
        "warm_up": st.sampled_from([0, 17]),
        "machine": st.sampled_from(MACHINES),
    }
)


@pytest.mark.parametrize("name", ["emq", "fransoo"])
@given(form=st.sampled_from(list(FORMS)), reading=readings, options=options)
def test_any_reading(name, form, reading, options):
    check_rule(Rule(name, **FORMS[form]), reading, **options)


@given(
    reading=readings,
    options=options,
    groups=st.sampled_from([[], PAIRS, [Group("5+6+7", rate=[0.2, 0.6, 0.4])]]),
)
def test_levels(reading, options, groups):
    levels = {"reorder": 6.0, "up_to": 30.0, "joint_up_to": 21.0, "join_below": 12.0}
    # Empty items tie, and the two models break ties alike: by position.
    policy = Levels(groups=groups, **levels)
    assert_same_costs(policy, lambda items: twin.LevelRule(items, **levels), reading, **options)


@pytest.mark.parametrize("groups", [[], PAIRS])
@pytest.mark.parametrize("reading", [Reading(), PAPER_READING], ids=["default", "paper"])
@pytest.mark.parametrize("method", ["common-cycle", "segerstedt"])
def test_fixed_cycle(method, reading, groups):
    schedule = elspkit.solve(PROBLEM, method).schedule
    values = {"safety": 3.0, "join_below": 15.0, "least_lot": 0.3}
    policy = FixedCycle(schedule, groups=groups, recover=False, **values)
    assert_same_costs(policy, lambda items: twin.CycleRule(items, schedule, **values), reading)


@cache
def joint_plan(name):
    """Three pairs; a triple with its own shares; and twins, which are only ever made jointly."""
    twins = PROBLEM.to_frame()
    twins.loc["9", "production_rate"], twins.loc["4", "demand_rate"] = 1300, 100
    problem, groups = {
        "pairs": (PROBLEM, PAIRS),
        "triple": (PROBLEM, [Group("2+3+10", setup_cost=0.3, rate=0.6)]),
        "own rates": (PROBLEM, [Group("8+9", rate=[0.8, 0.45]), Group("2+3", rate=[0.3, 0.9])]),
        "twins": (PROBLEM.replace(**twins), "8+9"),
    }[name]
    return elspkit.solve(problem, "joint-runs", groups=groups, effort=0.02)


@pytest.mark.parametrize("name", ["pairs", "triple", "own rates", "twins"])
@pytest.mark.parametrize("reading", [Reading(), PAPER_READING], ids=["default", "paper"])
@pytest.mark.parametrize(("least_lot", "backorders"), [(0.1, False), (0.95, True)])
def test_fixed_cycle_with_joint_runs(name, reading, least_lot, backorders):
    plan, values = joint_plan(name), {"safety": 2.0, "least_lot": least_lot}
    assert any("+" in run.item for run in plan.schedule.runs)
    assert_same_costs(
        FixedCycle(plan.schedule, recover=False, **values),
        lambda items: twin.CycleRule(items, plan.schedule, **values),
        reading,
        problem=plan.problem,
        backorders=backorders,
    )


@pytest.mark.parametrize("machine", MACHINES[1:], ids=["setups", "breakdowns", "both"])
@pytest.mark.parametrize("reading", [Reading(), PAPER_READING], ids=["default", "paper"])
def test_a_random_machine(machine, reading):
    check_rule(Rule("emq", **FORMS["wide"]), reading, machine=machine)
    net = machine.net_of_repairs(PROBLEM)
    schedule = elspkit.solve(net, "joint-runs", groups=PAIRS, effort=0.02).schedule
    values = {"safety": 2.0, "least_lot": 0.1}
    policy = FixedCycle(schedule, recover=False, **values)
    assert_same_costs(
        policy, lambda items: twin.CycleRule(items, schedule, **values), reading, machine=machine
    )


SCHEDULES = {
    "single runs": lambda: elspkit.solve(PROBLEM, "segerstedt").schedule,
    "pairs": lambda: joint_plan("pairs").schedule,
    "heavy load": heavy_load,
    "four in a group": one_group,
}


@pytest.mark.parametrize("name", SCHEDULES)
@pytest.mark.parametrize("reading", [Reading(), PAPER_READING], ids=["default", "paper"])
@pytest.mark.parametrize(("safety", "backorders"), [(2.0, False), (-1.5, True)])
@pytest.mark.parametrize("recover", [False, True])
def test_fixed_cycle_from_other_stocks(name, reading, safety, backorders, recover):
    schedule, values = SCHEDULES[name](), {"safety": safety, "least_lot": 0.1}
    problem, policy = schedule.problem, FixedCycle(schedule, recover=recover, **values)
    opening = problem.demand_rate * np.random.default_rng(1).uniform(0, 12, len(problem))
    options = {"backorders": backorders, "shortage_cost": 100 * problem.holding_cost}
    setting = setting_for(problem, opening_stock=opening, reading=reading, **options)
    decided = controller_for(setting, policy).values
    values |= {
        "entry": decided[cycle_control.ENTRY],
        "recovery": decided[cycle_control.RECOVERY],
    }
    assert (values["recovery"] > 0) == recover or backorders  # A backlog may need no recovery.
    assert_same_costs(
        policy,
        lambda items: twin.CycleRule(items, schedule, **values),
        reading,
        problem=problem,
        opening=opening,
        backorders=backorders,
    )
