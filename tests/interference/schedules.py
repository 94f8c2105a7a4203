"""Schedules that obey no rule but feasibility."""

import numpy as np

from elspkit import Schedule


def random_schedule(problem, random):
    """Any order, lots and idle times. So most runs start with stock, and some wait once set up."""
    count = len(problem)
    sequence = random.permutation([*range(count), *random.integers(0, count, random.integers(6))])
    setups = problem.setup_time[sequence]
    cycle = setups.sum() / problem.spare_time + random.choice([0, 3, 30]) * random.uniform(0.1, 1)
    cycle = cycle or 10.0
    weights = random.uniform(0, 1, len(sequence)) ** random.choice([0, 1, 4])
    covers = cycle * weights / np.bincount(sequence, weights)[sequence]
    idle = max(cycle * problem.spare_time - setups.sum(), 0)
    waits = idle * random.dirichlet(np.full(2 * len(sequence), 0.3)).reshape(-1, 2)
    runs, now = [], 0.0
    for i, setup, cover, (before, after) in zip(sequence, setups, covers, waits, strict=True):
        start = now + setup + before
        runs.append((problem.items[i], now, start, start + problem.load[i] * cover))
        now = runs[-1][-1] + after
    return Schedule(problem, runs, cycle)
