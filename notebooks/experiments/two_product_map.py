"""Search for the schedules and certificates that two_product_optimum.ipynb checks.

Run it at the top of the compendium. It takes a few minutes, and is no part of `make reproduce`: an
iterated search need not end on the same digits on another processor, but checking its result does.
"""

import gzip
import json
from itertools import product
from pathlib import Path

import numpy as np
from tqdm import tqdm

import elspkit

RECORDS = Path("data/schedules/two_product_map.jsonl.gz")
CYCLE_RATIOS = (1.2, 1.5, 2, 2.5, 3, 4, 5, 7, 10)
SLOW_LOADS = (0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65)


def pair(cycle_ratio: float, slow_load: float) -> elspkit.Problem:
    """Each product alone would cost 10 a day. The fast one has a cycle of 10 days."""
    cycles, loads = np.array([10, 10 * cycle_ratio]), np.array([0.25, slow_load])
    return elspkit.Problem(
        items=["fast", "slow"],
        demand_rate=100,
        production_rate=100 / loads,
        setup_cost=5 * cycles,
        holding_cost=10 / (cycles * 100 * (1 - loads)),
        setup_time=0.25,
    )


def main() -> None:
    lines = []
    for cycle_ratio, slow_load in tqdm(list(product(CYCLE_RATIOS, SLOW_LOADS))):
        solution = elspkit.solve(pair(cycle_ratio, slow_load), "best", effort=0.5, prove=True)
        lines.append(
            json.dumps(json.loads(elspkit.solution_to_json(solution)), separators=(",", ":")) + "\n"
        )
    RECORDS.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))


if __name__ == "__main__":
    main()
