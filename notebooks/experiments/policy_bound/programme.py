"""One item on a machine of its own: an average-cost dynamic programme, by policy iteration.

The state is the stock after the morning's demand, and the mode: 0 if no run is in progress, and
m for a run of the item's m-th kind. That run may go on all day, or stop. Once it stops the setup is
lost, and a new run may start. It starts as late as its output allows, which saves holding cost and
leaves it in progress next morning. Stock and output are counted in steps of the grid.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from elspkit import ElspError
from policy_bound.arrays import Floats, Integers
from policy_bound.demand import DailyDemand, probabilities

# A policy's equations have one solution only if its states communicate, so they are given this
# chance per day of a restart. That affects the values V, and not the operator T of the bound.
RESTART = 1e-10
MOST_ITERATIONS = 100
MOST_TRANSITIONS = 3_000_000  # stock levels times sizes of demand, which decides the memory needed


class Decisions(NamedTuple):
    """What to do, by mode and stock."""

    continued: Floats  # the output of the run in progress
    started: Floats  # the output of a new run
    evening_mode: Integers


class Usage(NamedTuple):
    """A policy's long-run means per day. `runs` has a row for each kind: setups and days."""

    stock_cost: float  # holding and lost sales
    runs: Floats

    def cost(self, prices: Floats) -> float:
        return self.stock_cost + float(np.sum(self.runs * prices))


class Programme:
    """An item's programme. It keeps its last policy, as a start for the next prices.

    `rates` has the production rate of each kind of run. Prices have a row for each kind too: the
    price of a setup, and that of a day of production.
    """

    def __init__(
        self,
        demand: DailyDemand,
        demand_rate: float,
        rates: Floats,
        holding_cost: float,
        shortage_cost: float,
        headroom: float = 1.0,
    ) -> None:
        self.demand, self.headroom = demand, headroom
        self.step = demand_rate / demand.steps
        # Rounded, so that a whole number of steps is one on every processor.
        self.rates = np.round(rates / self.step, 9)
        self.holding_cost, self.shortage_cost = holding_cost * self.step, shortage_cost * self.step
        self.levels = 0

    def solve(self, prices: Floats, tolerance: float) -> tuple[float, Usage]:
        """A lower bound on the cost per day, and a policy that is within `tolerance` of it."""
        if (needed := self._levels_needed(prices)) > self.levels:
            self._start(int(1.15 * needed), prices)
        for _ in range(MOST_ITERATIONS):
            values = self.values_by_price @ np.r_[1, prices.ravel()]
            improved, decisions = self._improve(values, prices)
            bound = float(np.min(improved - values))
            if self.usage.cost(prices) - bound > tolerance:
                self._evaluate(decisions)
            elif self.days_near_the_top > 1e-6:
                self._start(int(1.5 * self.levels), prices)
            else:
                break
        return bound, self.usage

    def _economic_peak(self, prices: Floats) -> Floats:
        """The peak stock of each kind's economic lot, under steady demand."""
        rate = self.demand.steps
        return np.sqrt(2 * prices[:, 0] * rate * (1 - rate / self.rates) / self.holding_cost)

    def _levels_needed(self, prices: Floats) -> float:
        safety = self.demand.steps * (3 + 10 * self.demand.variation)
        return self.headroom * (1.15 * self._economic_peak(prices).max() + safety)

    def _start(self, levels: int, prices: Floats) -> None:
        """Lay out the grid, and take a first policy from the values under steady demand."""
        if levels * self.demand.reach > MOST_TRANSITIONS:
            raise ElspError(
                f"an item needs {levels:,} stock levels times {self.demand.reach:,} sizes of "
                f"demand, and the limit is {MOST_TRANSITIONS:,}: ask for fewer steps"
            )
        self.levels, modes = levels, 1 + len(self.rates)
        stock, weights = np.arange(levels), probabilities(self.demand)
        sizes = np.flatnonzero(weights)
        left = np.maximum(stock[:, None] - sizes, 0).ravel()
        entries = np.tile(weights[sizes], levels), (np.repeat(stock, len(sizes)), left)
        overnight = sparse.csr_array(entries, shape=(levels, levels))
        self.overnight = sparse.block_diag([overnight] * modes, format="csr")
        short = self.demand.shortage(stock.astype(float))
        self.lost_sales = np.tile(self.shortage_cost * short, modes)

        peak = self._economic_peak(prices).min()
        values = self.holding_cost * (stock - peak) ** 2 / (2 * self.demand.steps)
        self._evaluate(self._improve(np.tile(values, modes), prices)[1])

    def _improve(self, values: Floats, prices: Floats) -> tuple[Floats, Decisions]:
        """The Bellman operator: TV, and the decisions that attain it."""
        evening = (self.lost_sales + self.overnight @ values).reshape(-1, self.levels)
        stock, holding = np.arange(self.levels), self.holding_cost
        kinds = list(enumerate(zip(self.rates, prices, strict=True), start=1))

        # The value of a free machine: it idles, or starts a run that lasts until the evening.
        free, started, mode = evening[0], np.zeros(self.levels), np.zeros(self.levels, np.intp)
        all_day = {}
        for m, (rate, (setup_price, day_price)) in kinds:
            after = np.interp(stock + rate, stock, evening[m], right=np.inf)
            all_day[m] = day_price + holding * rate / 2 + after
            outputs = np.arange(int(rate) + 1)
            held = holding * outputs**2 / (2 * rate)
            value, output = _best_output(held, day_price / rate, evening[m], free - setup_price)
            output = np.where(all_day[m] < value, rate, output)
            value = setup_price + np.minimum(value, all_day[m])
            better = (value < free) & (output > 0)
            free = np.where(better, value, free)
            started, mode = np.where(better, output, started), np.where(better, m, mode)

        rows = [(free, np.zeros(self.levels), started, mode)]
        for m, (rate, (_, day_price)) in kinds:
            outputs = np.arange(int(rate) + 1)
            held = holding * outputs * (1 - outputs / (2 * rate))
            value, output = _best_output(held, day_price / rate, free, np.minimum(free, all_day[m]))
            goes_on, stop = all_day[m] <= value, stock + output
            rows.append(
                (
                    np.where(goes_on, all_day[m], value),
                    np.where(goes_on, rate, output),
                    np.where(goes_on, 0, started[stop]),
                    np.where(goes_on, m, mode[stop]),
                )
            )
        improved, *decisions = map(np.array, zip(*rows, strict=True))
        return (improved + holding * stock).ravel(), Decisions(*decisions)

    def _evaluate(self, decisions: Decisions) -> None:
        """Find the policy's usage, and its values as a linear function of the prices."""
        continued, started, evening_mode = (table.ravel() for table in decisions)
        states = np.arange(len(continued))
        mode, stock = np.divmod(states, self.levels)
        evening_stock = stock + continued + started
        below = evening_stock.astype(np.intp)
        fraction, target = evening_stock - below, evening_mode * self.levels + below
        targets = np.r_[target, target + (fraction > 0)]
        entries = np.r_[1 - fraction, fraction], (np.r_[states, states], targets)
        daytime = sparse.csr_array(entries, shape=self.overnight.shape)

        rates = np.r_[np.inf, self.rates]
        early, late = continued / rates[mode], started / rates[evening_mode]
        held = stock + continued * (1 - early / 2) + started * late / 2
        amounts = [self.holding_cost * held + daytime @ self.lost_sales]
        for m in range(1, len(rates)):
            new = (evening_mode == m) & (started > 0)
            amounts += [new, early * (mode == m) + late * new]
        amounts.append(evening_stock > 0.95 * self.levels)

        means, values = _means_and_values(daytime @ self.overnight, np.column_stack(amounts))
        self.decisions, self.values_by_price = decisions, values[:, :-1]
        self.usage = Usage(means[0], means[1:-1].reshape(-1, 2))
        self.days_near_the_top = means[-1]


def _means_and_values(transitions: Any, amounts: Floats) -> tuple[Floats, Floats]:
    """Solve g + V = amount + P V for each column of `amounts`, with V = 0 in the first state."""
    size = len(amounts)
    system = sparse.eye_array(size, format="csc") - (1 - RESTART) * transitions.tocsc()
    # Eliminating from the highest stock down fills in little, and saves a search for an order.
    # The first state comes last, and its column serves for g.
    system = sparse.hstack([system[::-1, :0:-1], sparse.csc_array(np.ones((size, 1)))])
    factors = splu(system, permc_spec="NATURAL", diag_pivot_thresh=0.1, relax=1, panel_size=1)
    values = factors.solve(amounts[::-1])[::-1]
    means, values[0] = values[0].copy(), 0
    return means, values


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        return numba.njit(nogil=True, cache=True)(function)
    except RuntimeError:  # There is no folder that Numba may write to.
        return numba.njit(nogil=True)(function)


def _best_output(
    held: Floats, unit_price: float, after: Floats, to_beat: Floats
) -> tuple[Floats, Integers]:
    """For each stock x, the least of held[k] + unit_price k + after[x + k], and its output k.

    `held` rises with k. Where the least is above `to_beat`, the result may be any that is too.
    """
    paid = unit_price * np.arange(len(after))
    ahead = after + paid
    least_ahead = np.minimum.accumulate(ahead[::-1])[::-1].copy()
    output = np.zeros(len(after), np.intp)
    _scan(held, ahead, least_ahead, to_beat + paid, output)
    return held[output] + unit_price * output + after[np.arange(len(after)) + output], output


@_compiled
def _scan(
    held: Floats, ahead: Floats, least_ahead: Floats, to_beat: Floats, output: Integers
) -> None:
    for x in range(len(ahead)):
        best = min(ahead[x], to_beat[x])
        for k in range(1, min(len(held), len(ahead) - x)):
            if held[k] + least_ahead[x + k] >= best:
                break  # No greater output can do better.
            if held[k] + ahead[x + k] < best:
                best, output[x] = held[k] + ahead[x + k], k
