"""The interference bound as a linear programme in the knots of all hosts, known by its cuts.

It maximises sum(g_i) - lambda (1 - rho), where g_i is item i's least cost per day with its prices.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from elspkit.base.checks import Floats, Integers
from elspkit.interference.certificate import Certificate, Curve, Host, Member
from elspkit.interference.host import HostModel, MemberModel, Mesh, Prices
from elspkit.interference.plant import Plant
from elspkit.interference.unknowns import Spline, Term, Unknowns, worst_in_groups

# The covers at which an item's cost is tried, as multiples of its cycle, besides the corners.
_COVERS = np.concatenate([np.geomspace(1e-3, 1e3, 140), np.geomspace(0.4, 2.5, 400)])
# A round adds one cut for an item in each band of covers, which are this share apart.
_BAND = 0.08


class Cuts(NamedTuple):
    """The constraints `matrix @ point <= limits`."""

    matrix: sparse.csr_array
    limits: Floats


def stacked(parts: Sequence[Cuts]) -> Cuts:
    matrices, limits = zip(*parts, strict=True)
    return Cuts(sparse.vstack(matrices, format="csr"), np.concatenate(limits))


class Programme:
    """The unknowns, the objective, and the cuts."""

    def __init__(self, plant: Plant, hosts: Sequence[tuple[int, ...]], mesh: Mesh) -> None:
        self.plant, self.unknowns = plant, Unknowns()
        self.costs = np.array([self.unknowns.number() for _ in plant.items])
        self.time_price = self.unknowns.number()
        self.hosts = [HostModel(plant, items, mesh, self.unknowns) for items in hosts]
        self.objective = np.zeros(self.unknowns.count)
        self.objective[self.costs], self.objective[self.time_price] = 1, -plant.spare_time
        self.shares = [
            [host.members[item].share for host in self.hosts if item in host.members]
            for item in range(len(plant.items))
        ]
        self.covers = []
        for item, cycle in enumerate(plant.cycle):
            covers = np.concatenate([cycle * _COVERS, *(host.corners(item) for host in self.hosts)])
            self.covers.append(np.unique(covers[covers > 1e-9]))

    def start(self) -> Floats:
        """Zero potentials, which give the capacity bound, and equal shares."""
        plant, point = self.plant, np.zeros(self.unknowns.count)
        point[self.costs], point[self.time_price] = plant.least_cost, plant.time_price
        for shares in filter(None, self.shares):
            point[shares] = 1 / len(shares)
        return point

    def with_valid_shares(self, point: Floats) -> Floats:
        """The solver meets its constraints only nearly, and the shares must meet theirs."""
        point = point.copy()
        for shares in filter(None, self.shares):
            point[shares] = point[shares].clip(0) / max(point[shares].clip(0).sum(), 1)
        return point

    def standing_cuts(self) -> Cuts:
        """The constraints that are never dropped."""
        plant, items = self.plant, np.arange(len(self.plant.items))
        multiples = np.array([0, 0.3, 0.6, 0.8, 0.93, 1, 1.07, 1.25, 1.6, 3])
        covers = np.outer(plant.cycle, multiples).ravel()
        parts = [self._item_cuts(items.repeat(len(multiples)), covers)]
        for shares in filter(None, self.shares):
            parts += [self._cuts([(share, 1) for share in shares], 1), self._cuts([(shares, -1)])]
        parts += [self._cuts(terms) for host in self.hosts for terms in host.standing_cuts()]
        idling = [(self.time_price, -1), *((host.idle, -1 / host.step) for host in self.hosts)]
        return stacked([*parts, self._cuts(idling)])

    def examine(self, point: Floats) -> tuple[float, Cuts]:
        """About the bound that the point's potentials prove, and the cuts that it breaks most."""
        claimed = [host.claimed_prices(point) for host in self.hosts]
        true: list[Prices] = []
        parts: list[Cuts] = []
        for host, claim in zip(self.hosts, claimed, strict=True):
            prices, cuts = host.true_prices(point, claim)
            true.append(prices)
            parts += map(self._cuts, cuts)
        idle = sum(prices.idle / host.step for host, prices in zip(self.hosts, true, strict=True))
        time_price = max(point[self.time_price], -idle)
        bound, broken = -time_price * self.plant.spare_time, []
        for item, covers in enumerate(self.covers):
            bound += self._daily_costs(item, true, time_price).min()
            excess = self._daily_costs(item, claimed, point[self.time_price]) - point[item]
            bands = np.floor(np.log(covers / self.plant.cycle[item] + 0.1) / _BAND).astype(int)
            broken.append(covers[worst_in_groups(excess, bands)])
        items = np.repeat(np.arange(len(broken)), [len(covers) for covers in broken])
        return bound, stacked([*parts, self._item_cuts(items, np.concatenate(broken))])

    def mean_cycles(self, cuts: Cuts, duals: Floats) -> Floats:
        """Each item's mean cover. The dual of its cut at T is how often it makes such a lot."""
        covers = cuts.matrix[:, self.costs]
        return (duals @ covers) / (duals @ (covers > 0))

    def _daily_costs(self, item: int, prices: Sequence[Prices], time_price: float) -> Floats:
        plant, covers = self.plant, np.append(0, self.covers[item])
        money = plant.setup_cost[item] + time_price * plant.setup_time[item]
        for host, each in zip(self.hosts, prices, strict=True):
            money = money + host.price(each, item, covers)
        costs = money[1:] / covers[1:] + plant.slope[item] * covers[1:]
        # If an empty run earns money, the cost falls without limit as T shrinks.
        costs[0] += min(money[0], 0) * 1e6
        return costs

    def _cuts(self, terms: Sequence[Term], limit: Floats | float = 0) -> Cuts:
        matrix = self.unknowns.rows(terms)
        return Cuts(matrix, np.zeros(matrix.shape[0]) + limit)

    def _item_cuts(self, items: Integers, covers: Floats) -> Cuts:
        """g T <= A + lambda s + H T^2 + the prices, with a little room to spare at T = 0."""
        plant = self.plant
        terms = [(self.costs[items], covers), (self.time_price, -plant.setup_time[items])]
        terms += [term for host in self.hosts for term in host.price_terms(items, covers, -1)]
        room = 0.01 * plant.priced_setup[items] * (covers == 0)
        return self._cuts(terms, plant.setup_cost[items] + plant.slope[items] * covers**2 - room)

    def certificate(self, point: Floats) -> Certificate:
        """The point's potentials, in days and money, rounded so that they are short to write."""
        plant = self.plant
        digits = 7 - int(np.ceil(np.log10(plant.money)))

        def curve(spline: Spline) -> Curve:
            values = point[spline.first : spline.first + len(spline.knots)] * plant.money
            rounded = (round(value, digits) + 0.0 for value in (values - values[0]).tolist())
            return Curve(tuple(spline.knots.tolist()), tuple(rounded))

        def member(model: MemberModel) -> Member:
            share = round(float(point[model.share]), 7)
            return Member(plant.items[model.item], share, model.cutoff, curve(model.alpha))

        def host(model: HostModel) -> Host:
            members = tuple(map(member, model.members.values()))
            lead = curve(model.lead) if model.lead else None
            return Host(members, float(model.step * plant.days), curve(model.slack), lead)

        time_price = float(point[self.time_price] * plant.money / plant.days)
        return Certificate(time_price, tuple(map(host, self.hosts)))
