"""The bound on any policy, against the simulator, an exact programme for a pair, and a formula."""

import numpy as np
import pytest
from policy_bound import check_item, check_pair, policy_bound
from policy_bound.demand import DailyDemand, probabilities
from scipy.optimize import linprog, minimize_scalar

import elspkit
from elspkit import ElspError, Problem
from elspkit.simulation import Group, Levels, summary

PLANT = elspkit.load("bomberger-valencia")


@pytest.mark.parametrize(
    ("demand", "variation", "steps"),
    [("normal", 0.1, 10), ("normal", 1.0, 4), ("gamma", 0.5, 4), ("gamma", 1.0, 4)],
)
def test_demand_on_the_grid_is_the_simulators(demand, variation, steps):
    item = PLANT.select(["1"]).replace(demand_rate=steps)
    options = {"demand": demand, "variation": variation, "days": 20_000, "replications": 32}
    drawn = elspkit.simulate(item, "levels", paths=True, **options)["daily_demand"].values
    daily = DailyDemand(demand, variation, steps)
    weights = probabilities(daily)
    sizes = np.arange(len(weights))

    assert weights @ sizes == pytest.approx(drawn.mean(), rel=0.004)
    assert weights @ (sizes - weights @ sizes) ** 2 == pytest.approx(drawn.var(), rel=0.012)
    short = np.maximum(drawn - steps, 0).mean()
    assert daily.shortage(np.array([float(steps)]))[0] == pytest.approx(short, rel=0.01)


@pytest.mark.parametrize("check", [check_item, check_pair])
@pytest.mark.parametrize(
    ("item", "variation", "demand"), [("8", 0.1, "normal"), ("4", 0.5, "gamma")]
)
def test_the_programmes_policy_attains_the_bound_in_the_simulator(check, item, variation, demand):
    bound, simulated, half_width = check(PLANT, item, variation=variation, demand=demand)
    assert half_width < 0.002 * bound
    assert abs(simulated - bound) < 2 * half_width


def optimum_of_a_pair(problem, group, daily, slots, levels, same_demand):
    """The least cost per day, by value iteration in both stocks, with one machine for the two.

    A day has `slots` equal parts, in each of which the machine idles, sets up or produces. A unit
    is a step of the grid. Each setup must take one slot, and each slot must yield whole units.
    The two demands are independent, or the same each day.
    """
    first, second = problem.production_rate / slots
    outputs = np.array([[first, 0], [0, second], [group.rate * first, group.rate * second]])
    setup_costs = [*problem.setup_cost, group.setup_cost * problem.setup_cost.sum()]
    setup_times = [*problem.setup_time, group.setup_time * problem.setup_time.sum()]
    assert np.allclose(setup_times, 1 / slots) and np.allclose(outputs, outputs.round())

    stock, h = np.arange(levels), problem.holding_cost
    held = (h[0] * stock[:, None] + h[1] * stock) / slots
    short = 240 * daily.shortage(1.0 * stock)
    lost = h[0] * short[:, None] + h[1] * short
    weights = probabilities(daily)
    left = [np.maximum(stock - size, 0) for size in range(len(weights))]
    overnight = sum(w * np.eye(levels)[x] for w, x in zip(weights, left, strict=True))

    def expected(values):
        if same_demand:
            return sum(w * values[:, x][:, :, x] for w, x in zip(weights, left, strict=True))
        return overnight @ values @ overnight.T

    values = np.zeros((4, levels, levels))  # set up for the first, the second, both, or nothing
    while True:
        ahead = lost + expected(values)
        for _ in range(slots):
            free = np.min([ahead[3], *(setup_costs[m] + ahead[m] for m in range(3))], axis=0)
            now = np.array([free] * 4)
            for m, (a, b) in enumerate(outputs.round().astype(int)):
                going_on = ahead[m, a:, b:] + h @ outputs[m] / 2 / slots
                room = now[m, : levels - a, : levels - b]
                np.minimum(room, going_on, out=room)
            ahead = now + held
        change = ahead - values
        if np.ptp(change) < 1e-5 * change.max():
            return change.mean()
        values += 0.7 * (change - change[0, 0, 0])  # Damped, since the stocks are nearly periodic.


SMALL_PAIRS = {
    "alike": ([24, 24], [30, 30], [0.1, 0.1], Group("a+b")),
    "unlike": ([24, 48], [20, 45], [0.15, 0.05], Group("a+b")),
    "cheap joint setup": ([24, 24], [20, 40], [0.2, 0.1], Group("a+b", setup_cost=0.3, rate=1)),
    "dear joint setup": ([24, 24], [20, 40], [0.2, 0.1], Group("a+b", setup_cost=1)),
}


def small_pair(name, same_demand):
    """The bound, and the exact optimum."""
    rates, setup_costs, holding_costs, group = SMALL_PAIRS[name]
    problem = Problem(
        items=["a", "b"],
        demand_rate=2,
        production_rate=rates,
        setup_cost=setup_costs,
        holding_cost=holding_costs,
        setup_time=1 / 12,
    )
    optimum = optimum_of_a_pair(problem, group, DailyDemand("normal", 0.3, 2), 12, 64, same_demand)
    return policy_bound(problem, group, variation=0.3, steps=2).cost, optimum


@pytest.mark.parametrize("name", SMALL_PAIRS)
def test_the_bound_is_below_the_exact_optimum_of_a_pair(name):
    bound, optimum = small_pair(name, same_demand=False)
    assert bound < optimum


@pytest.mark.parametrize("name", ["unlike", "cheap joint setup"])
def test_the_bound_is_nearly_exact_for_a_pair_whose_stocks_cannot_drift_apart(name):
    bound, optimum = small_pair(name, same_demand=True)
    assert 0.99 * optimum < bound < optimum


def steady_bound(problem, groups):
    """The bound for steady demand: a linear programme in each kind's days, at the best multiplier.

    Demand that leaves in the morning lowers the mean stock by d / 2. But the first day's demand
    must be made beforehand, which raises it by d^2 / r at the production rate r.
    """
    d, h, count = problem.demand_rate, problem.holding_cost, len(problem)
    rates = list(np.diag(problem.production_rate))
    setups = list(zip(problem.setup_cost, problem.setup_time, strict=True))
    for group in groups:
        inside = np.isin(np.arange(count), group.positions(problem))
        rates.append(inside * group.rate * problem.production_rate)
        cost, time = problem.setup_cost @ inside, problem.setup_time @ inside
        setups.append((group.setup_cost * cost, group.setup_time * time))
    rates, (cost, time) = np.array(rates), np.transpose(setups)
    holding = (rates * (rates - d) / (2 * d)) @ h
    morning = ((rates > 0) * (d - rates / 2)) @ h

    def negative(price):
        per_day = 2 * np.sqrt((cost + price * time) * holding) + price + morning
        return price - linprog(per_day, A_eq=rates.T, b_eq=d).fun

    return -minimize_scalar(negative, bounds=(0, 2000), options={"xatol": 1e-2}).fun


@pytest.mark.parametrize(
    "groups", [[], [Group("8+9")], [Group("8+9", setup_cost=0.4, setup_time=0.7, rate=0.63)]]
)
@pytest.mark.parametrize("utilisation", [0.45, 0.9])
def test_steady_demand_gives_the_deterministic_bound(groups, utilisation):
    problem = PLANT.select(["4", "8", "9"]).at_utilisation(utilisation)
    problem = problem.replace(setup_time=8 * problem.setup_time)
    bound = policy_bound(problem, groups, variation=0, shortage_cost=100)
    assert bound.cost == pytest.approx(steady_bound(problem, groups), rel=5e-4)
    assert (bound.machine_price > 0) == (utilisation == 0.9)


def test_a_finer_grid_and_a_higher_stock_change_little():
    problem = PLANT.select(["4", "8", "9"])
    options = {"groups": "8+9", "variation": 0.5, "demand": "gamma"}
    usual = policy_bound(problem, **options).cost
    assert policy_bound(problem, steps=8, **options).cost == pytest.approx(usual, rel=1e-3)
    assert policy_bound(problem, headroom=2, **options).cost == pytest.approx(usual, rel=2e-5)


def test_a_simulated_policy_costs_more_and_the_prices_add_up():
    problem = PLANT.select(["4", "8", "9"]).at_utilisation(0.98)
    bound = policy_bound(problem, "8+9")
    runs = elspkit.simulate(problem, Levels(groups="8+9"), warm_up=480, days=4800, replications=8)
    assert bound.cost < summary(runs)["total"].iloc[0] / 4800

    price = bound.machine_price
    assert price > 0
    assert bound.prices.loc["8+9"].sum().tolist() == pytest.approx([165 + 0.625 * price, price])


def test_an_item_that_is_not_worth_making_costs_its_lost_sales():
    bound = policy_bound(PLANT.select(["8"]), shortage_cost=0.001)
    assert bound.cost == pytest.approx(340 * 0.001, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "2+3+4"}, "has 3 items, and the bound takes only pairs"),
        ({"groups": ["2+3", "3+4"]}, "in two groups"),
        ({"groups": "2+x"}, "not in the problem"),
        ({"groups": Group("8+9", rate=0.1)}, "not above its demand"),
        ({"demand": "poisson"}, "normal or gamma"),
        ({"variation": -1}, "variation"),
        ({"variation": [0.1, 0.2]}, "one for each item"),
        ({"variation": {"8": 0.1}}, "each item's name once"),
        ({"steps": 0}, "steps"),
        ({"steps": 1000}, "and the limit is"),
        ({"headroom": 0.5}, "headroom"),
        ({"tolerance": 0}, "tolerance"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ElspError, match=message):
        policy_bound(PLANT, **options)


def test_an_item_without_holding_cost_is_refused():
    with pytest.raises(ElspError, match="item '9' has no holding cost"):
        policy_bound(PLANT.select(["8", "9"]).replace(holding_cost=[1, 0]))


def test_variations_go_by_name(two_items):
    by_name = policy_bound(two_items, variation={"b": 0.5, "a": 0.25})
    assert by_name.cost == policy_bound(two_items, variation=[0.25, 0.5]).cost
