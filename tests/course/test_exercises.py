"""Each judge accepts an answer that is found another way, and names the usual slips."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from math import gcd, log2, sqrt
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from scipy.optimize import brentq, minimize_scalar

import elspkit
from elspkit.course import Lesson
from elspkit.course.exercises import JUDGES, changing_the_model
from elspkit.variants.backorders import backorder_cycle
from elspkit.variants.facility_cost import compare_hours
from elspkit.variants.part_grouping import Pair, plan
from tests.helpers import ROOT

BOMBERGER = elspkit.load("bomberger")
SHOP = elspkit.Problem(
    items=["a", "b", "c"],
    demand_rate=[30, 45, 15],
    production_rate=100,
    setup_cost=50,
    holding_cost=0.1,
    setup_time=0.5,
)
LUCK, NOISE = np.random.default_rng(0).normal(size=(2, 100))
FIRST, SECOND = 50 + 10 * LUCK + 2 * NOISE, 49 + 10 * LUCK
TABLE = pd.read_csv(ROOT / "data/published/facility_cost/table_5.csv", index_col="hours")
PRINTED = TABLE[["T*", "setup", "holding", "facility", "total"]].rename(
    columns={"T*": "cycle_days"}
)
DATA = {
    "1.2": {"excess": 0.02},
    "1.3": {"factor": 3},
    "2.2": {"problem": SHOP, "cycle_days": 20, "opening_stock": {"a": 400, "b": 45, "c": 300}},
    "2.3": {"problem": BOMBERGER},
    "3.3": {"problem": BOMBERGER, "multipliers": [8, 2, 2, 1, 2, 4, 8, 1, 2, 2], "period": 23.42},
    "4.2": {"problem": SHOP, "sequence": ["a", "b", "a", "c"]},
    "4.3": {"problem": BOMBERGER, "target": 33.5},
    "5.3": {"first": FIRST, "second": SECOND},
    "6.1": {"daily_costs": pd.Series({6: 900, 7: 500, 8: 300, 9: 290, 10: 100}), "hours": 8},
    "6.2": {"pair": Pair.from_problem(BOMBERGER, "2", "3")},
    "6.3": {"saving": 0.1},
    "6.4": {
        "printed": PRINTED,
        "problem": elspkit.load("brander-segerstedt-1"),
        "hourly_cost": 1800,
    },
}


@pytest.fixture(scope="module")
def recomputed():
    return compare_hours(DATA["6.4"]["problem"], PRINTED.index, DATA["6.4"]["hourly_cost"])


@pytest.fixture
def check(monkeypatch, recomputed):
    # The audited table is slow to compute, and the same for every answer.
    monkeypatch.setattr(changing_the_model, "compare_hours", lambda *_: recomputed)
    return lambda exercise, answer: Lesson().check(exercise, answer, **DATA.get(exercise, {}))


def cheapest(A, H, least=1e-6):
    return minimize_scalar(lambda T: A / T + H * T, bounds=(least, 500), method="bounded").x


def cheapest_alone(d, p, A, h, s=1e-6):
    return cheapest(A, h * d * (1 - d / p) / 2, s / (1 - d / p))


def never_collide(cycle_1, run_1, cycle_2, run_2):
    days = np.arange(0.125, cycle_1 * cycle_2, 0.25)
    return any(
        not ((days % cycle_1 < run_1) & ((days - shift) % cycle_2 < run_2)).any()
        for shift in np.arange(0, cycle_2, 0.25)
    )


def first_periods(*firsts):
    return dict(enumerate(firsts, start=1))


def joint_loss(share):
    pair = Pair.from_problem(BOMBERGER, "2", "3", joint_setup=share)
    return (plan(pair, 1)["cost"] - plan(pair, 0)["cost"]).item()


def backorder_saving(ratio):
    waiting = backorder_cycle(BOMBERGER, backorder_cost=ratio * BOMBERGER.holding_cost)
    return 1 - waiting.cost / 41.166


RIGHT = {
    "1.1": lambda: lambda d, p, A, h: d * cheapest_alone(d, p, A, h),
    "1.2": lambda: [brentq(lambda x: x + 1 / x - 2.04, 1, end) for end in (0.1, 9)],
    "1.3": lambda: (1 / cheapest(3, 1) + cheapest(3, 1)) / 2 - 1,
    "1.4": lambda: cheapest_alone,
    "2.1": lambda: lambda A, H, s, rho: cheapest(sum(A), sum(H), sum(s) / (1 - sum(rho))),
    "2.2": lambda: [("b", 0, 0.5, 9.5), ("a", 9.5, 10, 16), ("c", 16, 16.5, 19.5)],
    "2.3": lambda: 0.911,
    "3.1": lambda: lambda own, B: min(2 ** np.arange(9), key=lambda k: own / k / B + k * B / own),
    "3.2": lambda: never_collide,
    "3.3": lambda: first_periods(5, 1, 1, 0, 0, 3, 1, 0, 0, 1),
    "4.1": lambda: lambda covers, A, H: sum(A + H * c * c for c in covers) / sum(covers),
    "4.2": lambda: [14.3, 20, 5.71, 20],
    "4.3": lambda: [run.item for run in elspkit.solve(BOMBERGER, "segerstedt").schedule.runs],
    "5.1": lambda: lambda sigma, days, service: stats.norm(0, sigma * days**0.5).ppf(service),
    "5.2": lambda: lambda stock, safety, d, s: np.argsort((stock - safety - d * s) / d)[0],
    "5.3": lambda: stats.ttest_rel(FIRST, SECOND).confidence_interval(),
    "6.1": lambda: (100, 200),  # The cost is not convex here: 10 hours are the rival, and not 9.
    "6.2": lambda: brentq(joint_loss, 0.1, 1, xtol=1e-4),
    "6.3": lambda: brentq(lambda ratio: backorder_saving(ratio) - 0.1, 1, 9, xtol=1e-3),
    "6.4": lambda: [(8, "total"), (6, "cycle_days")],
}

SLIPS = [
    ("1.1", lambda d, p, A, h: math.sqrt(2 * A * d / h), "infinitely fast"),
    ("1.1", cheapest_alone, "cycle in days"),
    ("1.1", lambda d, p, A, h: 1, "too low. Find H"),
    ("1.1", lambda d, p, A, h: None, "`return`"),
    ("1.1", lambda d, p, A, h: d / 0, "raised ZeroDivisionError in the line"),
    ("1.1", 894, "the function itself"),
    ("1.2", (0.98, 1.02), "It is the cost that may rise"),
    ("1.2", (0.8, 1.2), "parabola"),
    ("1.3", 2 / 3, "How does T* depend on A?"),
    ("1.3", 15.47, "fraction"),
    ("1.4", lambda d, p, A, h, s: cheapest_alone(d, p, A, h), "must fit"),
    ("1.4", lambda d, p, A, h, s: max(cheapest_alone(d, p, A, h), s), "not for the run"),
    ("2.1", lambda A, H, s, rho: cheapest(sum(A), sum(H)), "setups do not fit"),
    ("2.1", lambda A, H, s, rho: np.sqrt(A / H), "Expected one number"),
    ("2.2", [("b", 0, 0.5, 9.5), ("a", 9, 9.5, 15.5), ("c", 16, 16.5, 19.5)], "takes the machine"),
    ("2.2", [("a", 0, 0.5, 6.5), ("b", 6.5, 7, 16), ("c", 16, 16.5, 19.5)], "most urgent"),
    ("2.2", [("b", 0, 0, 9), ("a", 9.5, 10, 16), ("c", 16, 16.5, 19.5)], "whole setup time"),
    ("2.2", [("b", 0, 0.5, 9), ("a", 9.5, 10, 16), ("c", 16, 16.5, 19.5)], "a cycle's demand"),
    ("2.2", [("b", 0, 0.5, 0.2)], "Every item needs a run"),
    ("2.2", [("b", 0, 0.5, 0.2), ("a", 9.5, 10, 16), ("c", 16, 16.5, 19.5)], "A run is (item"),
    ("2.2", [("z", 0, 0.5, 9.5)], "'z' is not in the problem"),
    ("2.3", 0.88, "too low"),
    ("2.3", 0.912, "holds T_opt fixed"),
    (
        "3.1",
        lambda own, B: min(2 ** np.arange(9), key=lambda k: abs(own - k * B)),
        "nearest in days",
    ),
    ("3.1", lambda own, B: 2.0 ** round(math.log2(own / B)), "at least 1"),
    ("3.1", lambda own, B: 2 ** max(0, round(np.log(own / B))), "natural logarithm"),
    ("3.1", lambda own, B: 2 ** np.round(np.log(own / B)), "natural logarithm"),
    ("3.2", lambda T1, r1, T2, r2: r1 / T1 + r2 / T2 <= 1, "steps of how many days"),
    ("3.2", lambda T1, r1, T2, r2: r1 + r2 < math.gcd(T1, T2), "just as the other ends"),
    ("3.3", first_periods(0, 1, 0, 0, 0, 1, 6, 0, 0, 1), "Period 6 holds 29.9"),
    ("3.3", first_periods(0, 2, 0, 0, 0, 1, 6, 0, 0, 1), "from 0 to 1, and not 2"),
    ("3.3", first_periods(0), "Item 2 has no first period"),
    ("4.1", lambda covers, A, H: np.mean(A / covers + H * covers), "counts for more days"),
    (
        "4.2",
        [10, 20, 10, 20],
        "Run 1 (a) covers 10.00 days. But with your lots, its next run starts 13.00",
    ),
    ("4.2", [4.29, 9, 1.71, 3], "must cover one cycle"),
    ("4.3", "1 2 3 4 5 6 7 8 9 10", "Item 7 is furthest"),
    ("4.3", "1, 2, 3", "'10' is not in the sequence"),
    ("5.1", lambda sigma, days, service: 1.645 * sigma * days, "Variances add"),
    ("5.1", lambda sigma, days, service: 1.645 * sigma * days**0.5, "z of 95%"),
    ("5.2", lambda stock, safety, d, s: np.argmin(stock), "days, and not units"),
    ("5.2", lambda stock, safety, d, s: np.argmin(stock / d), "Safety stock"),
    ("5.2", lambda stock, safety, d, s: np.argmin((stock - safety) / d), "long setup"),
    ("5.3", stats.ttest_ind(FIRST, SECOND).confidence_interval(), "same demand"),
    ("5.3", stats.ttest_rel(SECOND, FIRST).confidence_interval(), "first less the second"),
    ("6.1", (10, 200), "a longer day costs just as much"),
    ("6.2", 0.5, "that we assumed"),
    ("6.3", 9, "square root"),
    ("6.4", [(8, "total")], "1 of 2. Sums cannot test the cycles"),
    ("6.4", [(8, "holding")], "agrees with the model"),
    ("6.4", [(8, "sum")], "not a cell of the table"),
]


def powers(cost):
    """The power of two at which this function of (own cycle, cycle) is least."""
    return lambda own, B: min((2**n for n in range(12)), key=lambda k: cost(own, k * B))


def least(measure):
    return lambda stock, safety, d, s: np.argmin(measure(stock, safety, d, s))


def epq_cycle(d, p, A, h):
    return sqrt(2 * A / (h * d * (1 - d / p)))


def t_opt(A, H):
    return sqrt(sum(A) / sum(H))


def t_inf(s, rho):
    return sum(s) / (1 - sum(rho))


def around(centre, half):
    return centre - half, centre + half


z = stats.norm.ppf
GAPS = FIRST - SECOND
MEAN, ERROR = GAPS.mean(), stats.sem(GAPS)
MENDED = RIGHT["2.2"]()
LOADED = RIGHT["3.3"]()
COVERS = [100 / 7, 20, 40 / 7, 20]
GOOD_SEQUENCE = "8 4 9 5  8 4 2 3 10 6  8 4 9 5 1  8 4 2 3 10 7"
PENALTY = 2 / sqrt(3) - 1

WRONG = {
    "1.1": [
        lambda d, p, A, h: sqrt(A * d / (h * (1 - d / p))),
        lambda d, p, A, h: sqrt(2 * A * d / h * (1 - d / p)),
        lambda d, p, A, h: sqrt(2 * A * d / h) / (1 - d / p),
        lambda d, p, A, h: sqrt(2 * A * d / (h * (1 + d / p))),
        lambda d, p, A, h: sqrt(2 * A * d / (h * d / p)),
        lambda d, p, A, h: sqrt(2 * A * d / (h * (p - d))),
        lambda d, p, A, h: sqrt(2 * A * p / (h * (1 - d / p))),
        lambda d, p, A, h: sqrt(2 * A * d / (h * (p / d - 1))),
        lambda d, p, A, h: sqrt(2 * A * d / (h * (1 - p / d))),
        lambda d, p, A, h: sqrt(2 * A * d / (h * (1 - d // p))),
        lambda d, p, A, h: sqrt(2 * A * d / h * (1 + d / p)),
        lambda d, p, A, h: 2 * A * d / (h * (1 - d / p)) ** 0.5,
        lambda d, p, A, h: (2 * A * d / (h * (1 - d / p))) ** 1 / 2,
        lambda d, p, A, h: sqrt(2 * A * d * h * (1 - d / p)),
        lambda d, p, A, h: d * round(epq_cycle(d, p, A, h)),
    ],
    "1.2": [
        (1 / 1.02, 1.02),
        (0.8, 1.25),
        (0.779, 1.221),
        (0.819, 1.181),
        (0.868, 1.152),
        (0.671, 1.491),
        (-0.181, 0.221),
        (81.9, 122.1),
        (0.819, 0.819),
        (0.819, 1.221, 1),
    ],
    "1.3": [
        1 + PENALTY,
        -PENALTY,
        2 * PENALTY,
        sqrt(3) - 1,
        1 / 3,
        2,
        PENALTY / (1 + PENALTY),
        math.log(3) ** 2 / 8,
        (sqrt(3) - 1) ** 2 / 2,
        1 / 6,
        (sqrt(2) + sqrt(0.5)) / 2 - 1,
        0.25,
    ],
    "1.4": [
        lambda d, p, A, h, s: s / (1 - d / p),
        lambda d, p, A, h, s: min(epq_cycle(d, p, A, h), s / (1 - d / p)),
        lambda d, p, A, h, s: epq_cycle(d, p, A, h) + s,
        lambda d, p, A, h, s: max(epq_cycle(d, p, A, h), s / (d / p)),
        lambda d, p, A, h, s: max(epq_cycle(d, p, A, h), s * (1 + d / p)),
        lambda d, p, A, h, s: max(epq_cycle(d, p, A, h), s / (1 - d / p) ** 2),
        lambda d, p, A, h, s: max(T := epq_cycle(d, p, A, h), s + T * d / p),
        lambda d, p, A, h, s: T if (T := epq_cycle(d, p, A, h)) >= s else s / (1 - d / p),
        lambda d, p, A, h, s: T if (T := epq_cycle(d, p, A, h)) >= s + d / p else s / (1 - d / p),
        lambda d, p, A, h, s: T if (T := epq_cycle(d, p, A, h)) * d / p >= s else s / (1 - d / p),
        lambda d, p, A, h, s: max(sqrt(2 * A / (h * d)), s / (1 - d / p)),
        lambda d, p, A, h, s: max(d * epq_cycle(d, p, A, h), s / (1 - d / p)),
        lambda d, p, A, h, s: max(epq_cycle(d, p, A, h), 0.5 / (1 - d / p)),
    ],
    "2.1": [
        lambda A, H, s, rho: t_inf(s, rho),
        lambda A, H, s, rho: min(t_opt(A, H), t_inf(s, rho)),
        lambda A, H, s, rho: t_opt(A, H) + t_inf(s, rho),
        lambda A, H, s, rho: max(t_opt(2 * A, H), t_inf(s, rho)),
        lambda A, H, s, rho: max(t_opt(A, H * (1 - rho)), t_inf(s, rho)),
        lambda A, H, s, rho: max(np.sqrt(A / H).mean(), t_inf(s, rho)),
        lambda A, H, s, rho: max(*np.sqrt(A / H), t_inf(s, rho)),
        lambda A, H, s, rho: max(sqrt(np.mean(A / H)), t_inf(s, rho)),
        lambda A, H, s, rho: max(t_opt(A, H), sum(s)),
        lambda A, H, s, rho: max(t_opt(A, H), sum(s / (1 - rho))),
        lambda A, H, s, rho: max(t_opt(A, H), *(s / (1 - rho))),
        lambda A, H, s, rho: max(t_opt(A, H), sum(s) / sum(1 - rho)),
        lambda A, H, s, rho: max(t_opt(A, H), sum(s) / (1 - rho.mean())),
        lambda A, H, s, rho: max(t_opt(A, H), sum(s) / sum(rho)),
        lambda A, H, s, rho: max(t_opt(A, H), len(s) * s[0] / (1 - sum(rho))),
        lambda A, H, s, rho: max(T := t_opt(A, H), sum(s) + sum(rho) * T),
        lambda A, H, s, rho: t_opt(A, H) if t_opt(A, H) > sum(s) else t_inf(s, rho),
        lambda A, H, s, rho: max(t_opt(A[:2], H[:2]), t_inf(s[:2], rho[:2])),
    ],
    "2.2": [
        MENDED[:2],
        [*MENDED, MENDED[0]],
        [(item, setup + 1, start + 1, end + 1) for item, setup, start, end in MENDED],
        [(item, setup, start, end - start) for item, setup, start, end in MENDED],
        [(item, setup, start, end - 0.5) for item, setup, start, end in MENDED],
        [*MENDED[:2], ("c", 16, 16.5, 20)],
        [*MENDED[:2], ("c", 17, 17.5, 20.5)],
    ],
    "2.3": [1 - 3.75 / 42.754, BOMBERGER.utilisation, 0.915, 0.907, 91.1, 0.089, 1.032],
    "3.1": [
        powers(lambda own, T: abs(own / T - 1)),
        powers(lambda own, T: abs(T / own - 1)),
        powers(lambda own, T: abs(own**2 - T**2)),
        powers(lambda own, T: abs(sqrt(own) - sqrt(T))),
        powers(lambda own, T: own / T + T),
        lambda own, B: 2 ** max(0, math.floor(log2(own / B))),
        lambda own, B: 2 ** max(0, math.ceil(log2(own / B))),
        lambda own, B: 2 ** max(0, round(math.log(own / B))),
        lambda own, B: 2 ** max(1, round(log2(own / B))),
        lambda own, B: 2 ** abs(round(log2(own / B))),
        lambda own, B: 2 ** max(0, round(log2(own / 10))),
        lambda own, B: 2 ** max(0, round(log2(own)) - round(log2(B))),
        lambda own, B: 2 ** round(log2(max(1, round(own / B)))),
        lambda own, B: 2 ** max(0, math.ceil(log2(own / B / 1.4))),
        lambda own, B: min(8, 2 ** max(0, round(log2(own / B)))),
        lambda own, B: max(1, round(own / B)),
        lambda own, B: max(0, round(log2(own / B))),
    ],
    "3.2": [
        lambda T1, r1, T2, r2: True,
        lambda T1, r1, T2, r2: False,
        lambda T1, r1, T2, r2: r1 + r2 <= min(T1, T2),
        lambda T1, r1, T2, r2: r1 + r2 <= math.lcm(T1, T2),
        lambda T1, r1, T2, r2: r1 + r2 >= gcd(T1, T2),
        lambda T1, r1, T2, r2: max(r1, r2) <= gcd(T1, T2),
        lambda T1, r1, T2, r2: max(r1, r2) < gcd(T1, T2),
        lambda T1, r1, T2, r2: max(r1, r2) <= gcd(T1, T2) / 2,
        lambda T1, r1, T2, r2: 2 * r1 <= gcd(T1, T2),
        lambda T1, r1, T2, r2: int(r1 + r2) <= gcd(T1, T2),
        lambda T1, r1, T2, r2: round(r1 + r2) <= gcd(T1, T2),
        lambda T1, r1, T2, r2: r1 + r2 <= gcd(T1, T2) > 1,
        lambda T1, r1, T2, r2: r1 + r2 <= (abs(T1 - T2) or T1),
        lambda T1, r1, T2, r2: r1 + r2 <= (T2 % T1 or T1),
        lambda T1, r1, T2, r2: T2 % T1 == 0 and r1 + r2 <= T1,
        lambda T1, r1, T2, r2: any(r1 <= x <= gcd(T1, T2) - r2 for x in range(T1)),
        lambda T1, r1, T2, r2: gcd(T1, T2) - r1 - r2,
    ],
    "3.3": [
        dict.fromkeys(LOADED, 0),
        {item: first + 1 for item, first in LOADED.items()},
        LOADED | {9: 1},
        LOADED | {1: 0.5},
        LOADED | {1: -1},
        LOADED | {11: 0},
        list(LOADED.values())[1:],
    ],
    "4.1": [
        lambda c, A, H: sum(A + H * c**2),
        lambda c, A, H: np.mean(A + H * c**2),
        lambda c, A, H: sum(A / c + H * c),
        lambda c, A, H: sum(A + H * c) / sum(c),
        lambda c, A, H: sum(A + H * c**2 / 2) / sum(c),
        lambda c, A, H: sum(A + H * c**2) / 20,
        lambda c, A, H: (A + H * sum(c**2)) / sum(c),
        lambda c, A, H: (2 * A + H * sum(c**2)) / sum(c),
        lambda c, A, H: (len(c) * A + H * sum(c) ** 2) / sum(c),
        lambda c, A, H: A / c.mean() + H * c.mean(),
        lambda c, A, H: A / c.mean() + H * c.mean() * (1 + c.std() / c.mean()),
        lambda c, A, H: A / c.mean() + H * c.mean() * (1 + c.var() / c.mean()),
        lambda c, A, H: A / c.mean() + H * c.mean() * (1 + c.var(ddof=1) / c.mean() ** 2),
        lambda c, A, H: (A / c.mean() + H * c.mean()) * (1 + c.var() / c.mean() ** 2),
    ],
    "4.2": [
        COVERS[::-1],
        sorted(COVERS),
        COVERS[:3],
        [40 / 7, 20, 100 / 7, 20],
        np.multiply(COVERS, [30, 45, 30, 15]),
        np.divide(COVERS, 20),
        [14.25, 20, 5.75, 20],
    ],
    "4.3": [
        "8 8 8 8 4 4 4 4 9 9 5 5 2 2 3 3 10 10 6 1 7",
        "1 2 3 4 5 6 7 8 9 10 " * 2,
        GOOD_SEQUENCE.removesuffix("7"),
        f"{GOOD_SEQUENCE} 11",
        "",
        33.4,
        [int(item) - 1 for item in GOOD_SEQUENCE.split()],
    ],
    "5.1": [
        lambda sigma, L, level: z(level) * sigma * L,
        lambda sigma, L, level: z(level) * sigma,
        lambda sigma, L, level: z(level) * sigma / sqrt(L),
        lambda sigma, L, level: z(level) * sqrt(sigma * L),
        lambda sigma, L, level: z(level) * sigma**2 * L,
        lambda sigma, L, level: z(level) * sigma * sqrt(L + 1),
        lambda sigma, L, level: z(level) * sigma * math.isqrt(int(L)),
        lambda sigma, L, level: z(1 - level) * sigma * sqrt(L),
        lambda sigma, L, level: z((1 + level) / 2) * sigma * sqrt(L),
        lambda sigma, L, level: z(level / 100) * sigma * sqrt(L),
        lambda sigma, L, level: stats.norm.cdf(level) * sigma * sqrt(L),
        lambda sigma, L, level: stats.t.ppf(level, L) * sigma * sqrt(L),
        lambda sigma, L, level: (1.645 if level < 0.97 else 2.326) * sigma * sqrt(L),
        lambda sigma, L, level: 340 * L + z(level) * sigma * sqrt(L),
    ],
    "5.2": [
        least(lambda stock, safety, d, s: stock / d - safety - s),
        least(lambda stock, safety, d, s: abs((stock - safety) / d - s)),
        least(lambda stock, safety, d, s: abs(stock - safety) / d - s),
        least(lambda stock, safety, d, s: np.maximum((stock - safety) / d - s, 0)),
        least(lambda stock, safety, d, s: np.maximum(stock - safety, 0) / d - s),
        least(lambda stock, safety, d, s: stock - safety / d - s),
        least(lambda stock, safety, d, s: stock - safety - d * s),
        least(lambda stock, safety, d, s: (stock - safety - s) / d),
        least(lambda stock, safety, d, s: (stock - safety) / (d + s)),
        least(lambda stock, safety, d, s: (stock - safety) / (d * s)),
        least(lambda stock, safety, d, s: (stock + safety) / d - s),
        least(lambda stock, safety, d, s: (safety - stock) / d - s),
        least(lambda stock, safety, d, s: (stock - safety) / d + s),
        least(lambda stock, safety, d, s: (stock - safety) // d - s),
        least(lambda stock, safety, d, s: np.round((stock - safety) / d - s)),
        least(lambda stock, safety, d, s: (stock - safety) / d.mean() - s),
        least(lambda stock, safety, d, s: s - (stock - safety) / d),
        least(lambda stock, safety, d, s: ((stock - safety) / d - s)[:3]),
        lambda stock, safety, d, s: np.argmin((stock - safety) / d - s) + 1,
        lambda stock, safety, d, s: np.min((stock - safety) / d - s),
        lambda stock, safety, d, s: np.argmax((stock - safety) / d - s < 0),
    ],
    "5.3": [
        around(MEAN, ERROR),
        around(MEAN, stats.t.ppf(0.95, 99) * ERROR),
        around(MEAN, stats.t.ppf(0.995, 99) * ERROR),
        around(MEAN, stats.t.ppf(0.975, 99) * ERROR / 2),
        around(MEAN, stats.t.ppf(0.975, 99) * ERROR / 10),
        around(MEAN, stats.t.ppf(0.975, 99) * GAPS.var() / 10),
        around(MEAN, stats.t.ppf(0.975, 99) * GAPS.std()),
        around(MEAN, stats.t.ppf(0.975, 99) * (stats.sem(FIRST) - stats.sem(SECOND))),
        around(MEAN, 0.95 * ERROR),
        around(0, 2 * ERROR),
        around(abs(GAPS).mean(), 2 * ERROR),
        np.quantile(GAPS, [0.025, 0.975]),
    ],
    "6.1": [
        (10, 200),
        (200, 400),
        (-200, -100),
        (100, 300),
        (290, 500),
        (300 / 8, 500 / 7),
        (100, 100),
    ],
    "6.2": [0.25, 1, RIGHT["6.2"]() * 2, 1 - RIGHT["6.2"](), 100 * RIGHT["6.2"](), 0.52, 0.56],
    "6.3": [0.81, 19 / 81, 1 / 9, 1 / 99, 100 / 19, 4.5, sqrt(0.9) / (1 - sqrt(0.9)), -81 / 19],
    "6.4": [
        [(6, "cycle_days")],
        [(8, "total"), (6, "cycle_days"), (8, "cycle_days")],
        [(8, "total"), (8, "total")],
        [(6, "total"), (8, "cycle_days")],
        [(3, "total"), (1, "cycle_days")],
        list(PRINTED.stack().index),
        [6, 8],
    ],
}

OTHER_FORMS = {
    "1.1": [
        lambda d, p, A, h: np.sqrt(2 * A * d * p / (h * (p - d))),
        lambda d, p, A, h: np.array([d * epq_cycle(d, p, A, h)]),
        lambda d, p, A, h: round(d * epq_cycle(d, p, A, h)),
        lambda d, p, A, h: math.ceil(d * epq_cycle(d, p, A, h)),
        lambda d, p, A, h: int(d * epq_cycle(d, p, A, h)),
    ],
    "1.2": [
        np.roots([1, -2.04, 1]),
        (0.819, 1.22),
        {0.819, 1.221},
        pd.Series([0.819, 1.221], [5, 6]),
        (Fraction(819, 1000), Fraction(1000, 819)),
        np.array([[0.819], [1.221]]),
    ],
    "1.3": [
        0.155,
        0.154,
        np.float32(PENALTY),
        np.array(PENALTY),
        [PENALTY],
        pd.Series([PENALTY], [7]),
        Fraction(PENALTY),
        Decimal("0.1547"),
        xr.DataArray(PENALTY),
    ],
    "1.4": [
        lambda d, p, A, h, s: np.maximum(epq_cycle(d, p, A, h), s * p / (p - d)),
        lambda d, p, A, h, s: (
            T if s + (T := epq_cycle(d, p, A, h)) * d / p <= T else s / (1 - d / p)
        ),
        lambda d, p, A, h, s: float(f"{cheapest_alone(d, p, A, h, s):.3g}"),
    ],
    "2.1": [
        lambda A, H, s, rho: np.max([(A.mean() / H.mean()) ** 0.5, s.sum() / (1 - rho.sum())]),
        lambda A, H, s, rho: np.clip(sqrt(A.sum() * H.sum() ** -1), t_inf(s, rho), None),
    ],
    "2.2": [
        MENDED[::-1],
        [list(run) for run in MENDED],
        pd.DataFrame(MENDED),
        np.array(MENDED, dtype=object),
        [(item, *map(Fraction, times)) for item, *times in MENDED],
        [(item, *np.add(times, 0.25)) for item, *times in MENDED],
    ],
    "2.3": [0.9112, np.float64(0.911), np.array([0.911]), Fraction(911, 1000)],
    "3.1": [
        powers(lambda own, T: abs(math.log(own / T))),
        powers(lambda own, T: max(own / T, T / own)),
        lambda own, B: np.exp2(np.round(np.log2(own / B)).clip(0)),
        lambda own, B: next(2**n for n in range(30) if own <= 1.41 * 2**n * B),
    ],
    "3.2": [
        lambda T1, r1, T2, r2: r1 + r2 <= np.gcd(T1, T2),
        lambda T1, r1, T2, r2: int(r1 <= gcd(T1, T2) - r2),
        lambda T1, r1, T2, r2: (r1 + r2) * math.lcm(T1, T2) <= T1 * T2,
    ],
    "3.3": [
        pd.Series(LOADED),
        list(LOADED.values()),
        np.array(list(LOADED.values())),
        {str(item): np.float64(first) for item, first in reversed(LOADED.items())},
    ],
    "4.1": [
        lambda c, A, H: A / c.mean() + H * c.mean() * (1 + (c.std() / c.mean()) ** 2),
        lambda c, A, H: np.average(A * c**-1 + H * c, weights=c),
    ],
    "4.2": [
        np.array(COVERS),
        np.array(COVERS)[:, None],
        pd.Series(COVERS, list("abac")),
        pd.DataFrame(COVERS),
        (Fraction(100, 7), 20, Fraction(40, 7), 20),
    ],
    "4.3": [
        GOOD_SEQUENCE,
        ",".join(GOOD_SEQUENCE.split()),
        [int(item) for item in GOOD_SEQUENCE.split()],
        np.array(GOOD_SEQUENCE.split(), dtype=int),
        pd.Series(GOOD_SEQUENCE.split()),
    ],
    "5.1": [
        lambda sigma, L, level: -z(1 - level) * sqrt(sigma**2 * L),
        lambda sigma, L, level: math.ceil(NormalDist().inv_cdf(level) * sigma * sqrt(L)),
        lambda sigma, L, level: round(z(level), 2) * sigma * sqrt(L),
    ],
    "5.2": [
        least(lambda stock, safety, d, s: stock / d - safety / d - s),
        lambda stock, safety, d, s: pd.Series((stock - safety) / d - s).idxmin(),
        lambda stock, safety, d, s: np.argmax(s + (safety - stock) / d),
        lambda stock, safety, d, s: np.where((days := (stock - safety) / d - s) == days.min()),
    ],
    "5.3": [
        around(MEAN, 1.96 * ERROR),
        around(MEAN, 2 * ERROR),
        around(MEAN, 1.96 * GAPS.std() / 10),
        np.array(stats.t.interval(0.95, 99, MEAN, ERROR)),
        [float(f"{end:.3g}") for end in stats.t.interval(0.95, 99, MEAN, ERROR)],
    ],
    "6.1": [[200.0, 100.0], np.array([100, 200]), pd.Series({"lowest": 100, "highest": 200})],
    "6.2": [round(RIGHT["6.2"](), 3), np.array([RIGHT["6.2"]()])],
    "6.3": [4.26, Fraction(81, 19), Decimal(81) / 19, 1 / (1 / 0.81 - 1)],
    "6.4": [
        {(6, "cycle_days"), (8, "total")},
        [[6.0, "cycle_days"], [np.int64(8), "total"]],
        [("total", 8), ("cycle_days", 6)],
        {8: "total", 6: "cycle_days"},
        pd.MultiIndex.from_tuples([(8, "total"), (6, "cycle_days")]),
    ],
}

ROUNDED = {
    "1.1": [lambda d, p, A, h: float(f"{d * epq_cycle(d, p, A, h):.2g}")],
    "1.2": [(0.82, 1.2), (0.81, 1.22)],
    "1.3": [0.15, 0.2],
    "1.4": [
        lambda *item: float(f"{cheapest_alone(*item):.2g}"),
        lambda *item: round(cheapest_alone(*item), 1),
    ],
    "2.1": [lambda A, H, s, rho: round(max(t_opt(A, H), t_inf(s, rho)))],
    "2.2": [[*MENDED[:2], ("c", 16, 16.5, 19.49)]],
    "2.3": [0.91, 0.9],
    "4.1": [lambda c, A, H: round(sum(A + H * c**2) / sum(c))],
    "4.2": [[14, 20, 5.7, 20], [14, 20, 6, 20]],
    "5.1": [lambda sigma, L, level: round(z(level) * sigma * sqrt(L), -1)],
    "5.3": [np.round(stats.t.interval(0.95, 99, MEAN, ERROR), 1)],
    "6.2": [round(RIGHT["6.2"](), 2)],
    "6.3": [4.3, 4.2, 4],
}


def verdicts(check, exercise, answers):
    return {place: check(exercise, answer) for place, answer in enumerate(answers[exercise])}


@pytest.mark.parametrize("exercise", JUDGES)
def test_no_wrong_formula_passes_or_is_taken_for_rounding(check, exercise):
    for place, feedback in verdicts(check, exercise, WRONG).items():
        assert feedback.verdict == "not right yet", place
        assert "rounded" not in feedback.remark, place


@pytest.mark.parametrize("exercise", JUDGES)
def test_a_right_answer_passes_in_any_form(check, exercise):
    for place, feedback in verdicts(check, exercise, OTHER_FORMS).items():
        assert feedback.verdict == "right", place


@pytest.mark.parametrize("exercise", ROUNDED)
def test_an_answer_that_is_rounded_too_far_is_told_just_that(check, exercise):
    for place, feedback in verdicts(check, exercise, ROUNDED).items():
        assert feedback.verdict == "not right yet", place
        assert re.search(r"rounded too far\. Give three [a-z ]+\.$", feedback.remark), place


@pytest.mark.parametrize("exercise", JUDGES)
def test_a_right_answer_passes(check, exercise):
    feedback = check(exercise, RIGHT[exercise]())
    assert feedback.verdict == "right", feedback


@pytest.mark.parametrize(("exercise", "answer", "hint"), SLIPS)
def test_a_slip_gets_its_own_hint(check, exercise, answer, hint):
    feedback = check(exercise, answer)
    assert feedback.verdict == "not right yet"
    assert hint in feedback.remark


@pytest.mark.parametrize("exercise", JUDGES)
def test_nonsense_gets_a_hint_and_no_traceback(check, exercise):
    values = [None, "x", -1, math.nan, 1j, True, [], [[1, 2], [3]], {"1": "x"}, np.ones((2, 2))]
    for answer in [*values, *(lambda *_, value=value: value for value in values)]:
        feedback = check(exercise, answer)
        assert feedback.verdict == "not right yet" and feedback.remark, answer


def test_an_overfull_period_shows_as_a_collision(check):
    feedback = check("3.3", first_periods(0, 1, 0, 0, 0, 1, 6, 0, 0, 1))
    assert any("busy" in fault for fault in feedback.schedule.faults)
    assert check("3.3", RIGHT["3.3"]()).schedule.cost == pytest.approx(32.07, abs=0.005)
