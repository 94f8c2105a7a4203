"""The search for the best multipliers: cutting planes within a trust region.

An item's least cost is concave in its prices, and each of its policies gives a plane that lies
above it. A linear programme maximises the sum of the lowest planes, near the best prices so far.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from policy_bound.arrays import Floats
from policy_bound.programme import Programme

MOST_ROUNDS = 200


class Kind(NamedTuple):
    """A kind of run: one item alone, or a pair. `members` are positions in the problem."""

    name: str
    members: list[int]
    rates: Floats
    setup_cost: float
    setup_time: float


class Prices:
    """All prices as a linear function of the multipliers.

    The first multiplier is that of machine time. Each pair adds two: what its first member pays
    for a joint setup, and for a day of joint production. The second member pays the rest.
    """

    def __init__(self, kinds: Sequence[Kind], items: int) -> None:
        pairs = [kind for kind in kinds if len(kind.members) == 2]
        self.count = 1 + 2 * len(pairs)
        constant, machine, *of_pairs = np.eye(1 + self.count)
        splits = iter(np.reshape(of_pairs, (len(pairs), 2, 1 + self.count)))
        rows: list[list[Floats]] = [[] for _ in range(items)]
        for kind in kinds:
            whole = np.array([kind.setup_cost * constant + kind.setup_time * machine, machine])
            shares = [whole] if len(kind.members) == 1 else [first := next(splits), whole - first]
            for i, share in zip(kind.members, shares, strict=True):
                rows[i].append(share)
        # For each item: by kind, by setup or day, and by the constant and then each multiplier.
        self.coefficients = [np.array(each) for each in rows]

    def at(self, multipliers: Floats) -> list[Floats]:
        """Each item's prices."""
        prices = [each @ np.r_[1, multipliers] for each in self.coefficients]
        for each in prices:  # The linear programme may miss zero by a rounding error.
            each[:, 0] = np.maximum(each[:, 0], 0)
        return prices


def maximise(
    programmes: Sequence[Programme], prices: Prices, start: Floats, radius: Floats, tolerance: float
) -> tuple[float, Floats]:
    """The highest bound, to within the share `tolerance`, and its multipliers.

    `radius` is the half-width of the first trust region, for each multiplier.
    """
    count, items = prices.count, len(programmes)
    # The variables are the multipliers, and then each item's cost. No setup has a negative price.
    objective = np.r_[1, np.zeros(count - 1), -np.ones(items)]
    setups = np.vstack([each[:, 0] for each in prices.coefficients])
    rows, limits = [np.r_[-row[1:], np.zeros(items)] for row in setups], list(setups[:, 0])
    best, centre, trial, gap = -np.inf, start, start, radius[0]

    for _ in range(MOST_ROUNDS):
        bound = -trial[0]
        for i, own_prices in enumerate(prices.at(trial)):
            # Far from the best multipliers, a rough solution serves as well.
            cost, usage = programmes[i].solve(own_prices, 0.3 * gap / items)
            plane = np.tensordot(usage.runs, prices.coefficients[i])
            rows.append(np.r_[-plane[1:], np.eye(items)[i]])
            limits.append(usage.stock_cost + plane[0])
            bound += cost
        if bound > best:
            best, centre = bound, trial

        box = np.column_stack([centre - radius, centre + radius])
        box[0, 0] = max(box[0, 0], 0)
        found = linprog(objective, rows, limits, bounds=[*box, *[(None, None)] * items])
        proposal, gap = found.x[:count], max(-found.fun - best, tolerance * abs(best) / 2)
        at_the_edge = np.abs(proposal - centre) > 0.999 * radius
        if gap <= tolerance * abs(best):
            break
        if centre is trial:
            radius = np.where(at_the_edge, 1.5 * radius, radius)
        trial = (centre + proposal) / 2
    return best, centre
