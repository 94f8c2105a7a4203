"""Compute the bound that a certificate proves, by the formulas of docs/bound.md.

Nothing here is shared with the search, or trusts it: every minimum is taken afresh.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.base.errors import ElspError
from elspkit.interference.certificate import Certificate, Curve, Host
from elspkit.model.problem import Problem

# Each price, and then the bound, is lowered by this share of the largest terms that went into it.
# Rounding in double precision is about a ten-thousandth of that.
MARGIN = 1e-11
# A larger lattice would take minutes and gigabytes.
_MOST_STEPS = 4500


class Price(NamedTuple):
    """The charge for a run, by the days that it covers: linear between `days`, then at `slope`."""

    days: Floats
    money: Floats
    slope: float

    def at(self, days: Floats) -> Floats:
        return np.interp(days, self.days, self.money) + self.slope * (days - self.days[-1]).clip(0)


def certified_bound(problem: Problem, certificate: Certificate) -> float:
    """The lower bound that a certificate proves for a problem, less a margin for rounding.

    Parameters
    ----------
    problem : Problem
        The items and the machine. It need not be the one that the certificate was found for.
    certificate : Certificate
        From `find_certificate`, or a solution's.

    Returns
    -------
    float
        Cost per day. No schedule of unbroken runs at full rate costs less. A poor certificate can
        give less than the capacity bound, down to minus infinity.
    """
    prices, idle_price = run_prices(problem, certificate)
    time_price = max(certificate.time_price, -idle_price)
    slopes = problem.holding_cost * problem.demand_rate * (1 - problem.load) / 2
    setups = problem.setup_cost + time_price * problem.setup_time
    terms = [*map(_least_cost, setups, slopes, prices), -time_price * problem.spare_time]
    bound = sum(terms) - MARGIN * (sum(map(abs, terms)) + abs(time_price))
    return float(bound) if np.isfinite(bound) else -np.inf


def run_prices(problem: Problem, certificate: Certificate) -> tuple[list[list[Price]], float]:
    """The prices that each item's runs pay to the hosts, and what a day of idling pays to all."""
    shares: Counter[str] = Counter()
    for host in certificate.hosts:
        shares.update({member.item: member.share for member in host.members})
    if unknown := shares.keys() - set(problem.items):
        raise ElspError(f"the certificate is for another problem: it has an item {min(unknown)!r}")
    prices: list[list[Price]] = [[] for _ in problem.items]
    idle_price = 0.0
    for host in certificate.hosts:
        waits, last_slope = _wait_prices(host)
        idle_price += waits[1] / host.step
        members = [member.item for member in host.members]
        for i, item in enumerate(problem.items):
            setup, load = problem.setup_time[i], problem.load[i]
            if item in members:
                place = members.index(item)
                share = host.members[place].share / max(shares[item], 1)
                carry = share * problem.holding_cost[i] * problem.demand_rate[i] * host.step**2
                prices[i] += _member_prices(host, place, setup, load, carry, waits[1])
            else:
                days = (np.arange(len(waits)) * host.step - setup) / load
                prices[i].append(Price(days, waits, last_slope * load / host.step))
    return prices, idle_price


def _steps(last: float) -> Integers:
    if not last <= _MOST_STEPS:
        raise ElspError(f"the certificate is too large to check: over {_MOST_STEPS} lattice steps")
    return np.arange(int(last) + 1)


def _at(curve: Curve, where: Integers) -> Floats:
    points, values = np.array(curve.points, float), np.array(curve.values, float)
    slopes = np.diff(values) / np.diff(points)
    piece = (np.searchsorted(points, where, "right") - 1).clip(0, len(slopes) - 1)
    return values[piece] + slopes[piece] * (where - points[piece])


def _size(curve: Curve, table: Floats) -> float:
    return max(np.abs(curve.values).max(), np.abs(table).max())


def _wait_prices(host: Host) -> tuple[Floats, float]:
    """f(k) up to the last point of Q, and its slope from there on."""
    steps = _steps(max(host.slack.points[-1], 1))
    q = _at(host.slack, np.arange(2 * len(steps)))
    margin = MARGIN * _size(host.slack, q)
    waits = np.array([(q[steps + k] - q[steps]).min() - margin * (k > 0) for k in steps])
    return waits, q[-1] - q[-2] - margin


def _member_prices(
    host: Host, place: int, setup: float, load: float, carry: float, wait: float
) -> list[Price]:
    """The parts alpha and beta of a member's price. `carry` is theta w delta^2; `wait` is f(1)."""
    member, step = host.members[place], host.step
    covers = _steps(max(member.cutoff, np.floor(setup / (1 - load) / step) + 2))
    shortest = np.floor(setup / step + load * (covers - 1).clip(0) - 1e-9).clip(0).astype(int)
    longest = np.ceil(setup / step + load * (covers + 1) + 1e-9).astype(int)
    alpha = _at(member.length_price, _steps(longest[-1]))
    lows = _steps(max(host.slack.points[-1], 1))
    q = _at(host.slack, np.arange(len(lows) + len(covers) + len(alpha)))
    size = _size(host.slack, q) + _size(member.length_price, alpha)
    if host.lead:
        reach = _steps(max(map(abs, host.lead.points)))[-1]
        leads, origin = np.arange(-reach - covers[-1], reach + 1), reach + covers[-1]
        p = _at(host.lead, np.arange(-origin, origin + 1) * (1 - 2 * place))
        size += _size(host.lead, p)

    # A row for each change in the lower stock, and a column for each stock that it can start from.
    changes = np.arange(-longest[-1], covers[-1] + 1)[:, None]
    before = lows + (-changes).clip(0).astype(float)
    drops = q[before.astype(int)] - q[before.astype(int) + changes]
    most_saved = (drops[:, :1] - drops).max()

    def least(t: int, lengths: Integers, alpha: Floats, carry: float) -> float:
        """The least of carry z t + V(z) - V(z') - alpha(l), over the states and these lengths."""
        # The lower stock gains 0 to t steps from the lot, and loses l. An item alone gains all t.
        gains = (-leads).clip(0, t) if host.lead else np.array([t])
        rows = gains - lengths[:, None] + longest[-1]
        # More stock than this costs more to hold than it can save.
        worthwhile = np.count_nonzero(carry * t * lows <= most_saved)
        used = np.s_[rows.min() : rows.max() + 1, :worthwhile]
        by_change = (carry * t * before[used] + drops[used]).min(axis=1)
        totals = by_change[rows - rows.min()] - alpha[lengths, None]
        if host.lead:
            totals += carry * t * leads.clip(0) + p[origin + leads] - p[origin + leads + t]
        return float(totals.min() - MARGIN * size)

    beta = np.array(
        [least(t, np.arange(shortest[t], longest[t] + 1), alpha, carry) for t in covers]
    )
    gamma = least(1, np.array([0]), np.zeros(1), 0)
    cutoff, alpha_days = covers[-1] * step, (np.arange(len(alpha)) * step - setup) / load
    days = np.append(alpha_days[alpha_days < cutoff], cutoff)
    return [
        Price(days, np.interp(days, alpha_days, alpha), 0),
        Price(step * covers.astype(float), beta, (gamma + load * wait) / step),
    ]


def _least_cost(setup: float, slope: float, prices: list[Price]) -> float:
    """The infimum over T > 0 of (setup + slope T^2 + prices) / T, piece by linear piece."""
    starts = np.unique(np.concatenate([[0.0], *(price.days.clip(0) for price in prices)]))
    money = setup + sum((price.at(starts) for price in prices), np.zeros(len(starts)))
    if money[0] < 0:
        return -np.inf
    rates = np.append(np.diff(money) / np.diff(starts), sum(price.slope for price in prices))
    if slope > 0:
        best = np.sqrt((money - rates * starts).clip(0) / slope)
        days, limit = best.clip(starts, np.append(starts[1:], np.inf)), np.inf
    else:
        days, limit = starts, rates[-1]
    totals = money + rates * (days - starts) + slope * days**2
    # T = 0 stands for the limit there, which is finite only if a run of nothing is free.
    at_zero = np.where(totals > 0, np.inf, rates)
    return min(np.divide(totals, days, out=at_zero, where=days > 0).min(), limit)
