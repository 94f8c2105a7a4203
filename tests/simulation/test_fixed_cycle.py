"""`FixedCycle` does what its schedule says, and keeps every item supplied."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elspkit
from elspkit import ElspError, Group, Problem, Rules, Schedule
from elspkit.base.errors import ElspWarning
from elspkit.simulation import FixedCycle, Levels, run_log, simulate, summary, tune
from tests.simulation.plants import heavy_load, one_group

PAIR = elspkit.load("bomberger-valencia").select(["8", "9"])
STEADY = {"variation": 0, "replications": 1, "opening_stock": "policy"}


@pytest.fixture(scope="module")
def joint():
    return elspkit.solve(PAIR, "joint-runs", groups="8+9", effort="low").schedule


@pytest.mark.parametrize("shift", [0, 3, -20, 100, 1000.5])
def test_the_day_on_which_a_schedule_begins_does_not_matter(bomberger, shift):
    plain = elspkit.solve(bomberger, "common-cycle").schedule
    runs = [(item, *(time + shift for time in times)) for item, *times in plain.runs]
    policy = FixedCycle(Schedule(bomberger, runs, plain.cycle_days), safety=3)
    assert simulate(bomberger, policy, **STEADY).fill_rate.min() > 0.995


def test_a_stretched_schedule_acts_like_a_longer_one(two_items):
    plant = two_items.replace(setup_time=0)

    def cycle(days):
        runs = [("a", 0, 0, days / 4), ("b", days / 2, days / 2, 3 * days / 4)]
        return Schedule(plant, runs, days)

    policies = {"stretched": FixedCycle(cycle(10), stretch=2), "long": FixedCycle(cycle(20))}
    stocks = simulate(plant, policies, paths=True, **STEADY).stock
    np.testing.assert_allclose(stocks.sel(scenario="stretched"), stocks.sel(scenario="long"))


def test_without_chance_it_makes_the_schedules_runs_at_its_cost(joint):
    days = round(100 * joint.cycle_days)
    years = simulate(PAIR, FixedCycle(joint, safety=2), days=days, log=True, **STEADY)
    assert run_log(years)["joint"][:8].tolist() == [run.item == "8+9" for run in joint.runs] * 4
    assert years.unmet.sum() == 0
    days_above_plan = 2 - 1 / 2  # On average, the morning's demand leaves half a day early.
    expected = joint.cost + days_above_plan * PAIR.holding_cost @ PAIR.demand_rate
    assert years.cost.sum() / days == pytest.approx(expected, rel=0.005)


def test_members_that_are_only_made_jointly_stay_supplied_and_do_not_drift_apart():
    twins = Problem(
        items=["a", "b"],
        demand_rate=10,
        production_rate=100,
        setup_cost=50,
        holding_cost=0.05,
        setup_time=0.2,
    )
    schedule = elspkit.solve(twins, "joint-runs", groups="a+b", effort="low").schedule
    assert [run.item for run in schedule.runs] == ["a+b"]
    options = {"variation": 0.3, "days": 20_000, "replications": 8, "paths": True}
    years = simulate(twins, FixedCycle(schedule, safety=4), **options)
    assert years.fill_rate.min() > 0.998
    # Left to a random walk, the stocks would differ by about 60 days of demand.
    assert years.stock.max() / 10 < 4 + 2 * schedule.cycle_days


@pytest.mark.parametrize(("items", "load"), [(2, 0.3), (2, 0.4), (2, 0.47), (4, 0.18)])
@pytest.mark.parametrize("variation", [0, 0.1])
def test_a_joint_rate_that_is_little_above_demand_keeps_up(items, load, variation):
    plant = Problem(
        demand_rate=[100 * load] * items,
        production_rate=100,
        setup_cost=100,
        holding_cost=0.05,
        setup_time=0.25,
    )
    name, cycle = "+".join(plant.items), 20
    run = (name, 0, 0.25, 0.25 + items * load * cycle)
    policy = FixedCycle(Schedule(plant, [run], cycle, rules=Rules(groups=name)), safety=3)
    options = {"days": 2400, "replications": 5, "opening_stock": "policy"}
    assert simulate(plant, policy, variation=variation, **options).fill_rate.min() > 0.995


def test_tune_improves_it_and_leaves_the_groups(joint):
    found = tune(
        PAIR, FixedCycle(joint, safety=6, recover=True), evaluations=150, test_replications=20
    )
    assert list(found.parameters) == ["safety", "stretch", "least_lot"]
    assert found.policy.groups == joint.rules.groups
    assert found.summary().saving["tuned"] > 0.05


def test_the_groups_follow_the_schedule(joint):
    policy, apart = FixedCycle(joint), elspkit.solve(PAIR, "common-cycle").schedule
    assert policy.label == "fixed-cycle 8+9"
    assert policy.replace(schedule=apart).groups == ()
    assert policy.replace(joint_rate=0.6).groups == (Group("8+9", rate=0.6),)
    with pytest.raises(ElspError, match="join_below has no effect"):
        FixedCycle(joint, join_below=3)
    with pytest.raises(ElspError, match="in two groups"):
        FixedCycle(joint, groups="8+4")


@st.composite
def rotations(draw):
    """Each run once in a cycle, with loads up to 90% and groups of up to six items."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    sizes = draw(st.lists(st.integers(1, 6), min_size=1, max_size=4))
    cycle, busy = random.uniform(8, 60), random.uniform(0.3, 0.9)
    loads = busy * (0.9 * random.dirichlet(np.ones(len(sizes))) + 0.1 / len(sizes))
    setups = (1 - busy) * cycle / len(sizes) * random.uniform(0.1, 1, len(sizes))
    demand, share = 10 ** random.uniform(1, 3, sum(sizes)), random.uniform(0.3, 1)
    # Members are as fast as the machine's capacity for single runs demands.
    shares = np.array([1 if size == 1 else share / size for size in sizes])
    plant = Problem(
        demand_rate=demand,
        production_rate=demand / np.repeat(loads * shares, sizes),
        setup_cost=100,
        setup_time=np.repeat(setups / sizes, sizes),
        holding_cost=random.uniform(0.2, 2, len(demand)) / demand,
    )
    items, runs, groups, time = iter(plant.items), [], [], random.uniform(0, cycle)
    for size, load, setup, rate in zip(sizes, loads, setups, shares, strict=True):
        name = "+".join(next(items) for _ in range(size))
        groups += [Group(name, setup_time=1, rate=rate)] if size > 1 else []
        runs.append((name, time, time + setup, time + setup + load * cycle))
        time = runs[-1][-1]
    return Schedule(plant, runs, cycle, rules=Rules(groups=groups))


def assert_keeps_to_the_schedule(schedule):
    plant, days = schedule.problem, round(200 * schedule.cycle_days)
    years = simulate(plant, FixedCycle(schedule), days=days, paths=True, **STEADY)
    assert years.unmet.sum() == 0
    highest = [schedule.stock(item).max() for item in plant.items]
    excess = (years.stock.max("day").values - highest) / plant.demand_rate
    assert excess.max() < 3 + schedule.cycle_days / 2
    # Two days of safety stock, and under one for the demand that comes each morning.
    most = schedule.cost + 3 * plant.holding_cost @ plant.demand_rate
    assert years.cost.sum() / days < 1.1 * most


@given(rotations())
def test_with_steady_demand_no_plant_loses_sales_or_drifts(schedule):
    assert_keeps_to_the_schedule(schedule)


@pytest.mark.parametrize("schedule", [heavy_load, one_group])
def test_hard_plants_keep_to_their_schedules(schedule):
    assert_keeps_to_the_schedule(schedule())


def test_a_large_group_does_not_drift_under_random_demand():
    plant, policy = one_group().problem, FixedCycle(one_group())
    options = {"days": 2400, "replications": 20, "opening_stock": "policy"}
    early, late = (
        simulate(plant, policy, warm_up=days, **options).cost.sum().item() for days in (240, 24_000)
    )
    assert late == pytest.approx(early, rel=0.02)


@pytest.mark.parametrize("policy", [FixedCycle(recover=True), Levels()], ids=["cycle", "levels"])
def test_with_backorders_tuning_finds_the_textbooks_negative_levels(policy):
    """One item: at a backorder cost b, the best stock is negative for h / (h + b) of the time."""
    plant = Problem(
        demand_rate=[100], production_rate=500, setup_cost=400, setup_time=0, holding_cost=0.01
    )
    options = {"backorders": True, "shortage_cost": 0.02, "variation": 0, "days": 4800}
    options |= {"least_fill_rate": 0, "replications": 1, "test_replications": 2}
    found = tune(plant, policy, evaluations=400, **options)
    textbook = np.sqrt(2 * 400 * 100 * 0.01 * (1 - 100 / 500) * 0.02 / (0.01 + 0.02))
    assert found.summary().total["tuned"] / 4800 == pytest.approx(textbook, rel=0.02)
    assert summary(found.runs).fill_rate["tuned"] == pytest.approx(2 / 3, abs=0.06)
    with pytest.raises(ElspError, match=r"negative.*needs backorders=True"):
        simulate(plant, found.policy)


def test_a_schedule_for_other_data_gets_a_warning(joint):
    for plant, policy, difference in (
        (PAIR.replace(production_rate=[1200, 2000]), FixedCycle(joint), "production_rate of 1300"),
        (PAIR.replace(setup_time=1), FixedCycle(joint), "setup_time of 0.5 for item '8'"),
        (
            PAIR,
            FixedCycle(joint).replace(joint_rate=0.6),
            "joint_rate of 650 for item '8', not 780",
        ),
    ):
        with pytest.warns(ElspWarning, match=f"made for other data.*{difference}"):
            simulate(plant, policy, **STEADY)
