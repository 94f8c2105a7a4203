"""The problem in the search's units, and the choice of its hosts."""

import numpy as np

from elspkit.base.checks import Floats
from elspkit.costs import holding_slopes, priced_bound, priced_cycles, setup_time_price
from elspkit.model.problem import Problem

# A pair whose cycles differ more would need too long a lattice.
_WIDEST_RATIO = 8
# An item is a host by itself if another's run fills this share of its time off the machine.
_CROWDED = 0.7


class Plant:
    """Rescaled so that a typical cycle lasts 1, and an average item costs 1 in that time.

    `time_price` is that of the capacity bound, and so at first is `cycle`. Only items with a
    cycle above zero and below infinity are `regular`, and can be members.
    """

    def __init__(self, problem: Problem) -> None:
        price = setup_time_price(problem)
        cycles = priced_cycles(problem, price)
        self.regular = np.isfinite(cycles) & (cycles > 0)
        some = self.regular.any()
        self.days = float(np.exp(np.log(cycles[self.regular]).mean())) if some else 1.0
        slopes, classical = holding_slopes(problem), priced_bound(problem, price)
        daily = (classical + price * problem.spare_time) / len(problem) if some else 1.0
        self.money = daily * self.days
        self.items, self.load, self.spare_time = problem.items, problem.load, problem.spare_time
        self.cycle = np.where(self.regular, cycles / self.days, 1)
        self.setup_time = problem.setup_time / self.days
        self.setup_cost = problem.setup_cost / self.money
        self.slope = slopes * self.days / daily
        self.carrying = problem.holding_cost * problem.demand_rate * self.days / daily
        self.time_price, self.capacity_bound = price / daily, classical / daily
        self.priced_setup = self.setup_cost + self.time_price * self.setup_time
        self.least_cost = 2 * np.sqrt(self.priced_setup * self.slope)

    @property
    def length(self) -> Floats:
        """The time that a usual run of each item holds the machine."""
        return self.setup_time + self.load * self.cycle

    def expect(self, cycles: Floats) -> None:
        """Take these as the items' usual cycles from now on."""
        self.cycle = np.where(self.regular & (cycles > 0), cycles, self.cycle)

    def crowded_items(self) -> list[tuple[int, ...]]:
        """Items that another's run would hardly fit beside, the dearest to disturb first."""
        ranked = np.sort(np.append(self.length, 0))
        other = np.where(self.length == ranked[-1], ranked[-2], ranked[-1])
        excess = other - _CROWDED * (self.cycle - self.length)
        order = np.argsort(-self.slope * excess**2, kind="stable")
        return [(int(i),) for i in order if self.regular[i] and excess[i] > 0]

    def colliding_pairs(self) -> list[tuple[int, ...]]:
        """Pairs in the order of a rough cost of their collisions, the dearest first."""
        regular = np.flatnonzero(self.regular)
        j, k = regular[np.array(np.triu_indices(len(regular), 1))]
        # Runs meet at the rate (l_j + l_k) / (T_j T_k), and shifting one by x costs about H x^2.
        both = self.length[j] + self.length[k]
        meetings = both / (self.cycle[j] * self.cycle[k])
        shift = both**2 / (1 / self.slope[j] + 1 / self.slope[k])
        order = np.argsort(-meetings * shift, kind="stable")
        order = order[np.abs(np.log(self.cycle[j] / self.cycle[k]))[order] < np.log(_WIDEST_RATIO)]
        return list(zip(j[order].tolist(), k[order].tolist(), strict=True))
