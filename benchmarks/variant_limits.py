"""Time each variant at its limit on size, beside `segerstedt` on as many items. Takes 5 minutes.

Run it as `python benchmarks/variant_limits.py`. Times are processor seconds.
"""

import time

import numpy as np

import elspkit
from elspkit.benchmark import seeded_problem

# Each variant's number of items, and its options for a plant.
CASES = {
    "changeover-cycle": (200, lambda plant: {"changeover_time": changeovers(plant)}),
    "horizon-cycle": (
        200,
        lambda plant: {"changeover_time": changeovers(plant), "horizon_days": 240},
    ),
    "dynamic-program": (14, lambda plant: horizon(plant)),
    "integer-program": (27, lambda plant: horizon(plant)),
    "slowed-lots": (200, lambda plant: {}),
    "backorder-lots": (200, lambda plant: {"backorder_cost": 3 * plant.holding_cost}),
    "allocate": (2000, lambda plant: {"machines": 2}),
    "joint-runs": (30, lambda plant: {"groups": ["1+2", "3+4", "5+6"]}),
    "flow-cycle": (2000, lambda plant: {"earlier_stages": [plant]}),
    "least-space": (2000, lambda plant: {}),
    "best-plan": (10, lambda plant: {"shortage_cost": 20 * plant.holding_cost}),
}


def changeovers(plant):
    return plant.setup_time * np.random.default_rng(0).uniform(0.5, 1.5, (len(plant), len(plant)))


def horizon(plant):
    stock, late = 30 * plant.demand_rate, 10 * plant.holding_cost
    return {"horizon_days": 60, "opening_stock": stock, "backorder_cost": late}


def seconds(plant, method, options):
    started = time.process_time()
    elspkit.solve(plant, method, **options)
    return time.process_time() - started


if __name__ == "__main__":
    print("| variant | items | seconds | `segerstedt` |\n| --- | --- | --- | --- |")
    for name, (items, options) in CASES.items():
        plant = seeded_problem("plain", items)
        times = seconds(plant, name, options(plant)), seconds(plant, "segerstedt", {})
        print(f"| `{name}` | {items:,} | {times[0]:.1f} | {times[1]:.1f} |", flush=True)
