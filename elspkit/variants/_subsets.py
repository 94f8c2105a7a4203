"""Dynamic programming over subsets of the items, each of which is the bits of a whole number."""

import numpy as np

from elspkit.base.checks import Floats, Integers


def subset_sums(values: Floats) -> Floats:
    """The sum over every subset. Bit i of the index says whether it holds element i."""
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def members(subset: int) -> list[int]:
    return [i for i in range(subset.bit_length()) if subset >> i & 1]


def best_partition(group_cost: Floats, most_groups: int) -> list[int] | None:
    """The subsets that split the whole set at least cost, or None if every split is infinite.

    A dynamic program over (subset, groups used), in time proportional to 3^n.
    """
    best = np.full((len(group_cost), most_groups + 1), np.inf)
    best[0] = 0
    choice = np.zeros(best.shape, dtype=np.intp)
    for subset in range(1, len(group_cost)):
        first, *others = members(subset)
        groups: Integers = np.array([1 << first])
        for i in others:
            groups = np.concatenate([groups, groups | 1 << i])
        totals = group_cost[groups, None] + best[subset ^ groups, :-1]
        best[subset, 1:], choice[subset, 1:] = totals.min(axis=0), groups[totals.argmin(axis=0)]
    left = len(group_cost) - 1
    if np.isinf(best[left, -1]):
        return None
    partition: list[int] = []
    while left:
        partition.append(int(choice[left, most_groups - len(partition)]))
        left ^= partition[-1]
    return partition
