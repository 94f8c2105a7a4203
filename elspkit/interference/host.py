"""One host in the search: its unknowns, the prices that they justify, and the cuts that they break.

The programme has unknowns for the potentials Q, P and alpha, and also for the prices f, beta and
gamma. A cut says that a price is no more than the potentials allow in one state.
"""

from typing import NamedTuple

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.interference.plant import Plant
from elspkit.interference.unknowns import Spline, Term, Unknowns, worst_in_groups

# Knots are close together for covers between these multiples of an item's cycle.
_SHORT, _LONG = 0.4, 1.6
# A round adds one cut for each band of states. More cuts save fewer rounds than they cost.
_KNOTS_IN_A_BAND = 2.5


class Mesh(NamedTuple):
    """How finely a host is modelled. The step grows if a cutoff would exceed `most_steps`."""

    knots_per_cycle: int
    steps_per_knot: int
    most_steps: int


class Prices(NamedTuple):
    """f at each lattice point and its last slope; and alpha, beta and the last slope by member."""

    wait: Floats
    wait_slope: float
    idle: float
    members: dict[int, tuple[Floats, Floats, float]]


class MemberModel(NamedTuple):
    """A member's unknowns. A lot that covers t steps lasts from `lengths[t, 0]` to `[t, 1]`."""

    item: int
    sign: int
    cutoff: int
    lengths: Integers
    share: int
    alpha: Spline
    beta: Spline
    gamma: int


class HostModel:
    """The part of the programme that belongs to one item or pair."""

    def __init__(self, plant: Plant, items: tuple[int, ...], mesh: Mesh, unknowns: Unknowns):
        self.plant, cycles = plant, plant.cycle[list(items)]
        # One item has far fewer states, so it can afford a finer lattice.
        self.spacing = mesh.steps_per_knot * (2 if len(items) == 1 else 1)
        cycle = np.sqrt(cycles.min() * np.exp(np.log(cycles).mean()))
        knot_gap = max(cycle / mesh.knots_per_cycle, plant.length.max() / 100)
        self.step = max(knot_gap / self.spacing, 3 * cycles.max() / mesh.most_steps)
        self.longest_cover = mesh.most_steps * self.step
        usual = _LONG * (cycles * (1 - plant.load[list(items)])).min()
        knots = self._knots(0, usual, max(usual, 1.3 * plant.length.max()))
        self.top = int(knots[-1])
        self.slack, self.idle = unknowns.spline(knots), unknowns.number()
        self.wait = unknowns.spline(knots) if len(items) < len(plant.items) else None
        self.lead = None
        if len(items) == 2:
            ahead, behind = (self._knots(0, 1.25 * T, max(_LONG * T, usual)) for T in cycles)
            self.lead = unknowns.spline(np.concatenate([-behind[:0:-1], ahead]))
        self.members = {
            item: self._member(item, sign, unknowns)
            for item, sign in zip(items, (1, -1), strict=False)
        }

    def _knots(self, dense_from: float, dense_to: float, last: float) -> Integers:
        """Lattice points from 0 to `last`: close together in a range, and sparse outside."""
        knots = [0]
        while (time := knots[-1] * self.step) < last:
            widening = 1 if dense_from <= time < dense_to else 3 * max(time / dense_to, 1)
            knots.append(knots[-1] + int(self.spacing * widening))
        return np.minimum(knots, int(last / self.step) + 1)

    def _member(self, item: int, sign: int, unknowns: Unknowns) -> MemberModel:
        plant = self.plant
        cycle, load, setup = plant.cycle[item], plant.load[item], plant.setup_time[item]
        outlasts = max(1.2 * self.top * self.step, 2 * setup) / (1 - load)
        last = min(max(2.4 * cycle, outlasts), self.longest_cover)
        knots = self._knots(_SHORT * cycle, _LONG * cycle, last)
        covers, setup = np.arange(knots[-1] + 1), setup / self.step
        least = np.floor(setup + load * np.maximum(covers - 1, 0) - 1e-9).clip(0).astype(int)
        most = np.ceil(setup + load * (covers + 1) + 1e-9).astype(int)
        lengths = np.column_stack([least, most])
        inner = np.round(setup + load * knots[::2]).astype(int)
        alpha = unknowns.spline(np.unique([least[0], *inner, most[-1]]))
        share, beta, gamma = unknowns.number(), unknowns.spline(knots), unknowns.number()
        return MemberModel(item, sign, int(knots[-1]), lengths, share, alpha, beta, gamma)

    def corners(self, item: int) -> Floats:
        """The covers T at which the item's price can bend."""
        member, plant = self.members.get(item), self.plant
        lengths = np.arange((member.lengths.max() if member else self.top) + 1) * self.step
        covers = np.arange(member.cutoff + 1 if member else 0) * self.step
        return np.append((lengths - plant.setup_time[item]) / plant.load[item], covers)

    def price_terms(self, items: Integers, covers: Floats, factor: float) -> list[Term]:
        """`factor` times the price of a run of each item, in the unknowns."""
        setup, load = self.plant.setup_time[items] / self.step, self.plant.load[items]
        terms, steps = [], covers / self.step
        if self.wait:
            outside = factor * ~np.isin(items, list(self.members))
            beyond = (setup + load * steps - self.top).clip(0)
            terms += self.wait.terms(setup + load * steps - beyond, outside)
            terms += self.slack.terms(self.top + 1, outside * beyond)
            terms += self.slack.terms(self.top, -outside * beyond)
        for member in self.members.values():
            own, within = factor * (items == member.item), np.minimum(steps, member.cutoff)
            terms += member.beta.terms(within, own) + member.alpha.terms(setup + load * within, own)
            beyond = own * (steps - within)
            terms += [(member.gamma, beyond), (self.idle, load * beyond)]
        return terms

    def price(self, prices: Prices, item: int, covers: Floats) -> Floats:
        """What runs of the item pay under these prices."""
        setup, load = self.plant.setup_time[item] / self.step, self.plant.load[item]
        steps = covers / self.step
        if item not in self.members:
            lengths = setup + load * steps
            beyond = (lengths - self.top).clip(0)
            return _between(prices.wait, lengths) + prices.wait_slope * beyond
        alpha, beta, gamma = prices.members[item]
        within = np.minimum(steps, len(beta) - 1)
        beyond = (gamma + load * prices.idle) * (steps - within)
        return _between(beta, within) + _between(alpha, setup + load * within) + beyond

    def claimed_prices(self, point: Floats) -> Prices:
        """The prices that the programme's unknowns state."""
        members = {
            item: (
                member.alpha.at(np.arange(member.lengths.max() + 1), point),
                member.beta.at(np.arange(member.cutoff + 1), point),
                point[member.gamma],
            )
            for item, member in self.members.items()
        }
        wait = self.wait.at(np.arange(self.top + 1), point) if self.wait else np.zeros(1)
        slope = np.diff(self.slack.at(np.array([self.top, self.top + 1]), point))[0]
        return Prices(wait, slope, point[self.idle], members)

    def standing_cuts(self) -> list[list[Term]]:
        """The cuts on f(1), which are few, and those on f for a host with no slack left."""
        knots = self.slack.knots
        cuts = [[(self.idle, 1), *self._rise(knots[:-1], knots[:-1] + 1, -1)]]
        if self.wait:
            cuts.append([*self.wait.terms(knots), *self._rise(0, knots, -1)])
        return cuts

    def _rise(self, start: Integers | int, end: Integers, factor: float) -> list[Term]:
        return self.slack.terms(end, factor) + self.slack.terms(start, -factor)

    def true_prices(self, point: Floats, claimed: Prices) -> tuple[Prices, list[list[Term]]]:
        """The prices that the potentials justify, and the cuts that the claimed ones break most."""
        steps = np.arange(self.top + 1)
        slack = self.slack.at(np.arange(2 * self.top + 1), point)
        rises = slack[steps[:, None] + steps] - slack[steps]
        cuts, members = [], {}
        if self.wait:
            waits, lows = self._worst_cells(rises - claimed.wait[:, None])
            cuts.append([*self.wait.terms(waits), *self._rise(lows, lows + waits, -1)])
        for item, member in self.members.items():
            alpha, claimed_beta, claimed_gamma = claimed.members[item]
            unit = self.plant.carrying[item] * self.step**2
            carry, lengths = unit * point[member.share], member.lengths
            beta, runs = self._cheapest_runs(member, point, lengths, alpha, carry, claimed_beta)
            cover, lead, low, length = runs
            own = member.beta.terms(cover) + member.alpha.terms(length)
            holding = (member.share, -unit * (low + lead.clip(0)) * cover)
            cuts.append([*self._change(member, *runs), *own, holding])
            # Added stock is a lot of one step that takes no time and pays nothing for holding.
            instant, claim = np.zeros((2, 2), np.int64), np.array([0, claimed_gamma])
            gamma, runs = self._cheapest_runs(member, point, instant, np.zeros(1), 0.0, claim)
            cuts.append([*self._change(member, *runs), (member.gamma, 1)])
            members[item] = alpha, beta, gamma[1]
        wait = rises.min(axis=1)
        return Prices(wait, claimed.wait_slope, wait[1], members), cuts

    def _cheapest_runs(
        self,
        member: MemberModel,
        point: Floats,
        lengths: Integers,
        alpha: Floats,
        carry: float,
        claimed: Floats,
    ) -> tuple[Floats, Integers]:
        """Beta for each cover; and the t, D, m and l of the runs that are overpriced most."""
        # Importing Numba takes a while, and checking a certificate does without it.
        from elspkit.interference.kernel import cheapest_runs

        most = len(lengths) - 1
        slack = self.slack.at(np.arange(self.top + lengths.max() + most + 1), point)
        # An item alone is like one whose partner is far ahead.
        leads, lead = np.array([-most]), np.zeros(most + 1)
        if self.lead:
            first, last = np.sort(member.sign * self.lead.knots[[0, -1]])
            leads = np.arange(first - most, last + 1)
            lead = self.lead.at(member.sign * np.arange(leads[0], last + most + 1), point)
        values, lows, chosen = cheapest_runs(slack, self.top, lead, leads, lengths, alpha, carry)
        covers, columns = self._worst_cells(values - claimed[:, None])
        gains = (-leads[columns]).clip(0, covers)
        runs = [covers, leads[columns], lows[covers, gains], chosen[covers, gains]]
        return values.min(axis=1), np.array(runs)

    def _change(
        self, member: MemberModel, cover: Integers, lead: Integers, low: Integers, length: Integers
    ) -> list[Term]:
        """V after these runs, less V before them."""
        terms = self._rise(low, low + (-lead).clip(0, cover) - length, 1)
        if self.lead:
            terms += self.lead.terms(member.sign * (lead + cover))
            terms += self.lead.terms(member.sign * lead, -1)
        return terms

    def _worst_cells(self, excess: Floats) -> Integers:
        """The rows and columns of the lowest negative cell in each band of rows, and of columns."""
        height, width = excess.shape
        rows = np.append(np.arange(height), excess.argmin(axis=0))
        columns = np.append(excess.argmin(axis=1), np.arange(width))
        band = int(_KNOTS_IN_A_BAND * self.spacing)
        bands = np.append(np.arange(height) // band, -1 - np.arange(width) // band)
        worst = worst_in_groups(excess[rows, columns], bands)
        return np.unique([rows[worst], columns[worst]], axis=1)


def _between(table: Floats, where: Floats) -> Floats:
    return np.interp(where, np.arange(len(table)), table)
