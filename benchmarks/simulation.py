"""The simulator's speed, beside a lean SimPy model: `python benchmarks/simulation.py`.

Rivals take turns five times, after compilation. A figure is the median of the five, and a ratio is
the median of the five ratios. Every time includes drawing the demand.
"""

import random
import time
from itertools import product

import numpy as np
import simpy

import elspkit
from elspkit import benchmark
from elspkit.simulation import (
    FixedCycle,
    Levels,
    Policy,
    Rule,
    idle,
    make,
    simulate,
    target_cycles,
    tune,
)
from elspkit.simulation.demand import BLOCK
from elspkit.simulation.setting import setting_for

PROBLEM = elspkit.load("bomberger")
PAIRS = ["2+3", "5+6", "8+9"]
DAYS, VARIATION, ROUNDS = 240, 0.1, 5
GENERATOR = np.random.default_rng(0)


class LeanModel:
    """Fransoo's rule with lost sales and nothing else, written in SimPy for speed."""

    def __init__(self, problem):
        d = problem.demand_rate
        falling = np.array(list(target_cycles(problem, "fransoo").values())) * (1 - problem.load)
        safety = 1.65 * VARIATION * d * np.sqrt(falling)
        self.top = (safety + falling * d).tolist()
        self.reserve = (safety / d + problem.setup_time).tolist()
        self.mean, self.rate = d.tolist(), problem.production_rate.tolist()
        self.setup_cost, self.setup_time = problem.setup_cost.tolist(), problem.setup_time.tolist()
        self.holding = problem.holding_cost.tolist()

    def year(self, demand):
        """The total cost of a year with this demand, by day and item."""
        env, top, reserve, mean, holding = (
            simpy.Environment(),
            self.top,
            self.reserve,
            self.mean,
            self.holding,
        )
        items, stock, cost = range(len(top)), [level / 2 for level in top], 0.0

        def customers():
            nonlocal cost
            for orders in demand:
                for i in items:
                    left = stock[i] - orders[i]
                    if left > 0:
                        stock[i] = left
                        cost += holding[i] * left
                    else:
                        stock[i] = 0.0
                        cost -= DAYS * holding[i] * left
                yield env.timeout(1)

        def machine():
            nonlocal cost
            last = None
            while True:
                due = [(stock[i] / mean[i] - reserve[i], i) for i in items if stock[i] < top[i]]
                if not due:
                    last = None
                    yield env.timeout(1 - env.now % 1)
                    continue
                k = min(due)[1]
                if k != last:
                    cost += self.setup_cost[k]
                    yield env.timeout(self.setup_time[k])
                last, rate = k, self.rate[k]
                while stock[k] < top[k]:
                    rest, needed = 1 - env.now % 1, (top[k] - stock[k]) / rate
                    span = min(rest, needed)
                    stock[k] = top[k] if needed <= rest else stock[k] + rate * span
                    cost += holding[k] * rate * span * (rest - span / 2)
                    yield env.timeout(span)

        env.process(customers())
        env.process(machine())
        env.run(DAYS)
        return cost


def python_demand(means):
    return [[max(random.gauss(d, VARIATION * d), 0.0) for d in means] for _ in range(DAYS)]


def numpy_demand(means):
    return np.maximum(GENERATOR.normal(1, VARIATION, (DAYS, len(means))) * means, 0).tolist()


def require_the_same_model(model):
    runs = simulate(PROBLEM, "fransoo", replications=5, opening_stock="policy", paths=True)
    lean = [model.year(demand) for demand in runs.daily_demand.values.tolist()]
    np.testing.assert_allclose(lean, runs.cost.sum(["component", "item"]).squeeze(), rtol=1e-9)


def speeds(rivals):
    """Each rival's years per second in each round. A rival is a function that returns its years."""
    rounds = {name: [] for name in rivals}
    for _ in range(1 + ROUNDS):
        for name, work in rivals.items():
            start = time.perf_counter()
            rounds[name].append(work() / (time.perf_counter() - start))
    return {name: np.array(each[1:]) for name, each in rounds.items()}  # The first compiles.


def simulator(policies, replications, threads=None):
    options = {"replications": replications, "threads": threads, "progress": False}
    options["warm_up"] = 0  # Each replication is then one year.
    return lambda: simulate(PROBLEM, policies, **options).idle_time.size


def lean(model, draw, years=200):
    return lambda: len([model.year(draw(model.mean)) for _ in range(years)])


def drawing(blocks=600):
    demand, room = setting_for(PROBLEM).demand, np.empty((DAYS, BLOCK, len(PROBLEM)))
    return lambda: sum(demand.draw(k, np.arange(BLOCK), room).shape[1] for k in range(blocks))


def by_loop(items, machine, reorder, up_to):
    """What `Levels` does without groups, as a user might write it."""
    chosen, least = -1, 0.0
    for i in range(len(items)):
        if items[i].cover - reorder[i] < least:
            chosen, least = i, items[i].cover - reorder[i]
    return make(chosen, up_to[chosen] * items[chosen].demand_rate) if chosen >= 0 else idle()


def by_arrays(items, machine, reorder, up_to):
    """The same with an array expression, which allocates at each decision."""
    i = np.argmin(items.cover - reorder)
    return make(i, up_to[i] * items[i].demand_rate) if items[i].cover < reorder[i] else idle()


def print_speeds():
    model = LeanModel(PROBLEM)
    require_the_same_model(model)
    names, strips = ("emq", "doll-whybark", "fransoo"), map("".join, product("NABCD", repeat=3))
    grid = [Rule(name, groups=PAIRS, strips=letters) for letters, name in product(strips, names)]
    measured = speeds(
        {
            "lean SimPy, demand from `random`": lean(model, python_demand),
            "lean SimPy, demand from NumPy": lean(model, numpy_demand),
            "Fransoo, 20,000 replications, one thread": simulator("fransoo", 20_000, threads=1),
            "the same, two threads": simulator("fransoo", 20_000, threads=2),
            "the limit: drawing its demand alone, one thread": drawing(),
            "375 rules with pairs × 200 replications, two threads": simulator(grid, 200, threads=2),
        }
    )
    plain, with_numpy, one, two, *_ = measured.values()
    print("| task | years per second | × SimPy with `random` | × SimPy with NumPy |")
    print("| --- | --- | --- | --- |")
    for name, speed in measured.items():
        form = ".1f" if "SimPy" in name else ",.0f"
        ratios = (f"{np.median(speed / rival):{form}}" for rival in (plain, with_numpy))
        print(f"| {name} | {np.median(speed):,.0f} | {' | '.join(ratios)} |")
    print("\n| task | measured |\n| --- | --- |")
    print(f"| two threads | {np.median(two / one):.2f} × the speed of one |")


def print_own_policies():
    # Twenty copies share their demand, so that drawing it does not hide the policy's own time.
    levels = Levels().tunable(PROBLEM)
    policies = {
        "built in": Levels(**levels),
        "a loop": Policy(by_loop, **levels),
        "array expressions": Policy(by_arrays, **levels),
    }
    measured = speeds({name: simulator([each] * 20, 2000) for name, each in policies.items()})
    built_in = measured.pop("built in")
    for name, speed in measured.items():
        ratio = f"{np.median(built_in / speed):.2f} × the built-in's time"
        print(f"| own policy with {name} | {ratio} |")


def print_tuning():
    def work():
        tune(PROBLEM, Levels(groups=PAIRS), progress=False)
        return 1

    seconds = 1 / np.median(speeds({"tuning": work})["tuning"])
    print(f"| tuning `Levels` with three pairs and testing it | {seconds:.1f} s |")


def print_defaults():
    def seconds(problem, policy="fixed-cycle", **options):
        def work():  # On a copy, whose schedule is not yet known.
            simulate(problem.replace(), policy, progress=False, **options)
            return 1

        return 1 / np.median(speeds({"": work})[""])

    print(f"| `simulate(bomberger)`, with no options | {seconds(PROBLEM):.2f} s |")
    large = benchmark.seeded_problem("plain", 100)
    print(f"| the same on 100 items | {seconds(large):.2f} s |")
    schedule = FixedCycle().timetable(large).schedule
    recovering, plain = (
        seconds(large, FixedCycle(schedule, recover=recover), warm_up=0, replications=1000)
        for recover in (True, False)
    )
    ratio = f"{recovering / plain:.1f} × the time without"
    print(f"| recovering from the opening stock, with 100 items and 1,000 replications | {ratio} |")


if __name__ == "__main__":
    print_speeds()
    print_own_policies()
    print_tuning()
    print_defaults()
