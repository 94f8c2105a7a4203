"""A small case for each published method, which the machine's capacity decides.

Each answer is worked out here from the procedure in Kakish (1995), and from the choices that the
method's docstring declares. Related methods must give another answer on the same plant.

Every item has H_i = 1, so its setup cost A_i is the square of its own cycle T_i. For multipliers k,
write X = sum(A_i / k_i) and Y = sum(k_i). A period of w days then costs X / w + Y w a day, which is
least at w = sqrt(X / Y), where it is 2 sqrt(X Y). A run of item i takes s + rho_i k_i w days.
"""

import math
from itertools import product

import numpy as np
import pytest

import elspkit
from elspkit.methods.catalogue import PUBLISHED
from tests.methods.plants import with_own_cycles

ONE_SLOW_ITEM = with_own_cycles([2, 3, 12], load=[0.3, 0.05, 0.15], setup_time=0.25)
TWO_SLOW_ITEMS = with_own_cycles([2, 5, 8], load=[0.05, 0.2, 0.25])
LONG_THIRD_RUN = with_own_cycles([2, 3, 9], load=[0.15, 0.15, 0.3])
SHORT_SETUPS = with_own_cycles([2, 3, 11], load=[0.05, 0.05, 0.3], setup_time=0.25)
LONG_SETUPS = with_own_cycles([2, 3, 11], load=[0.25, 0.15, 0.2], setup_time=0.5)
EXACT_FIT = with_own_cycles([2, 4, 12], load=[0.1, 0.3, 0.2])
# A tenth of the time is left for setups, so a cycle needs at least 3 days for each run.
BUSY = with_own_cycles([2, 3, 12], load=0.3, setup_time=0.3)
PAIR = with_own_cycles([2, 12], load=[0.2, 0.3], setup_time=0.75)


def check(problem, method, frequencies, cost, *, unlike, runs=True):
    """The method gives this answer, and each of the methods in `unlike` claims another cost."""
    solution = elspkit.solve(problem, method)
    assert list(solution.schedule.frequencies.values()) == frequencies
    assert solution.formula_cost == pytest.approx(cost)
    assert solution.runs_as_stated is runs
    assert solution.cost == pytest.approx(cost) if runs else solution.cost > cost
    for other in unlike.split():
        assert elspkit.solve(problem, other).formula_cost != pytest.approx(cost, rel=1e-4), other


def least(x, y):
    return 2 * math.sqrt(x * y)


def test_every_published_method_has_a_case():
    assert [name for name in PUBLISHED if f"test_{name.replace('-', '_')}" not in globals()] == []


def test_common_cycle():
    # The economic cycle is sqrt(157 / 3) = 7.2 days, but three setups need 9.
    check(BUSY, "common-cycle", [1, 1, 1], 157 / 9 + 3 * 9, unlike="segerstedt dobson")


def test_bomberger():
    # One period holds all: 0.1 k_1 + 0.3 k_2 + 0.2 k_3 <= 1. Of the multipliers that this allows,
    # (1, 1, 3) has X Y = 340 and fills the period exactly. The next best is (1, 1, 2), with 368.
    unlike = "extended-basic-period larraneta-onieva doll-whybark"
    check(EXACT_FIT, "bomberger", [3, 3, 1], least(68, 5), unlike=unlike)


def test_extended_basic_period():
    # With even multipliers, items 2 and 3 take turns. (1, 2, 4) fills 0.1 + 0.6 and 0.1 + 0.8 of
    # the two periods, at X Y = 336. Item 3's own multiplier, 6, would need 1.2 periods for one run.
    unlike = "bomberger stankard-gupta doll-whybark"
    check(EXACT_FIT, "extended-basic-period", [4, 2, 1], least(48, 7), unlike=unlike)


def test_madigan():
    # In the common cycle of 7.234 days the items cost 3.79, 2.48 and 3.14 more than their least.
    # Item 1 wants a quarter of it: (1, 4, 4) needs 2.13 days of a 1.81-day period.
    #     A third fits: (1, 3, 3) needs 2.31 days of 2.41.
    # Item 3 wants twice the cycle: (1, 3, 6) needs 0.3 + 0.9 periods.
    # Item 2 wants half of it: in (2, 3, 6), item 3 alone needs 1.34 days of 1.21.
    # Equation 3.28 then sets w = 2.803, which still fits.
    unlike = "stankard-gupta park-yun geng-vickson-hu elmaghraby"
    check(ONE_SLOW_ITEM, "madigan", [3, 1, 1], least(55, 7), unlike=unlike)


def test_stankard_gupta():
    # (1, 1, k) fits for k <= 3, at X Y = 244 and 252. In (1, k, k) the slow items take turns, so
    # 0.05 + 0.25 k <= 1: k = 2 has X Y = 242.5, and k = 3 has 235.7.
    unlike = "bomberger extended-basic-period larraneta-onieva geng-vickson-hu"
    check(TWO_SLOW_ITEMS, "stankard-gupta", [3, 1, 1], least(4 + 89 / 3, 7), unlike=unlike)
    # (1, 1, 3) wants w = 3.49, and fits from 0.75 / (1 - 0.8) = 3.75 on, at 35.02 a day. The
    # next best is (1, 1, 2), at 36.88.
    check(ONE_SLOW_ITEM, "stankard-gupta", [3, 3, 1], 61 / 3.75 + 5 * 3.75, unlike="park-yun")


def test_doll_whybark():
    # At w = 2 the ratios 1.5 and 4.5 round up, for 1.5^2 > 1 * 2 and 4.5^2 > 4 * 5. Then w = 1.757,
    # and (1, 2, 5) repeats. Nothing notices that item 3's run takes 1.5 periods.
    unlike = "doll-whybark-powers-of-two goyal-1975 elmaghraby"
    check(LONG_THIRD_RUN, "doll-whybark", [10, 5, 2], least(24.7, 8), unlike=unlike, runs=False)


def test_doll_whybark_powers_of_two():
    # At w = 2 the ratios round to (1, 2, 4). At w = 2.027 they are 1.48 and 4.44, so that repeats.
    method, unlike = "doll-whybark-powers-of-two", "doll-whybark goyal-1975 geng-vickson-dw"
    check(LONG_THIRD_RUN, method, [4, 2, 1], least(28.75, 7), unlike=unlike, runs=False)
    # Here (1, 2, 4) gives w = 2.353, where item 2's ratio has fallen to 1.28, below sqrt(2).
    check(SHORT_SETUPS, method, [4, 4, 1], least(43.25, 6), unlike="doll-whybark", runs=False)


def test_goyal_1975():
    every = np.array(list(product([1, 2, 4, 8, 16], repeat=3)))
    cost = min(least((np.array([4, 9, 81]) / k).sum(), k.sum()) for k in every)
    unlike = "doll-whybark doll-whybark-powers-of-two geng-vickson-dw"
    check(LONG_THIRD_RUN, "goyal-1975", [4, 4, 1], cost, unlike=unlike, runs=False)


def test_elmaghraby():
    # Doll & Whybark's (1, 1, 5) overfills its period. Each step lowers k_3:
    #     k_3   w      needs  cost   fits from w  at a cost of
    #     5     2.00   2.45   28.00  5            40.60
    #     4     2.35   2.63   28.14  3.75         31.30
    #     3     2.88   2.91   28.75  3            28.78
    #     2     3.81   3.42   30.46
    # From 4, the step to 3 adds 5.6 for each period of overload removed, and that to 2 adds 19.
    problem = with_own_cycles([2, 2, 10], load=[0.3, 0.3, 0.05], setup_time=0.25)
    unlike = "doll-whybark geng-vickson-hu geng-vickson-dw larraneta-onieva"
    check(problem, "elmaghraby", [3, 3, 1], (8 + 100 / 3) / 3 + 5 * 3, unlike=unlike)


def park_yun_by_brute_force(problem):
    """Steps 1 to 5, with every set of frequencies and every choice of first periods."""

    def evaluated(frequencies):
        frequencies = np.array(frequencies)
        x, y = problem.setup_cost @ frequencies, (1 / frequencies).sum()
        return least(x, y), math.sqrt(x / y), frequencies.tolist()

    def fits(cycle, frequencies):
        periods = math.lcm(*frequencies)
        k = periods // np.array(frequencies)
        lengths = problem.setup_time + problem.load * cycle / frequencies
        if lengths.max() > cycle / periods + 1e-9:
            return False
        made = np.arange(periods)[:, None] % k
        peaks = (((made == firsts) @ lengths).max() for firsts in product(*map(range, k)))
        return any(peak <= cycle / periods + 1e-9 for peak in peaks)

    cost, cycle, frequencies = evaluated([1] * len(problem))
    while True:
        wanted = [
            min(range(1, 50), key=lambda f: a * f / (2 * cycle) + 2 * cycle / f)
            for a in problem.setup_cost
        ]
        ends = map(sorted, zip(wanted, 2 * np.array(frequencies), strict=True))
        sets = sorted(map(evaluated, product(*(range(low, high + 1) for low, high in ends))))
        better = next((each for each in sets if each[0] < cost - 1e-9 and fits(*each[1:])), None)
        if better is None:
            return [f // math.gcd(*frequencies) for f in frequencies], cost
        cost, cycle, frequencies = better


@pytest.mark.parametrize(
    ("problem", "frequencies", "unlike"),
    [
        (ONE_SLOW_ITEM, [2, 4, 1], "madigan stankard-gupta geng-vickson-hu geng-vickson-dw"),
        # The answer fills a period exactly, and (3, 2, 1) on the way to it does not fit.
        (with_own_cycles([2, 3, 12], load=[0.3, 0.1, 0.2]), [3, 3, 1], "geng-vickson-hu"),
        # The answer takes a second doubling.
        (with_own_cycles([3, 8, 11], load=0.25), [3, 1, 1], "geng-vickson-hu"),
    ],
)
def test_park_yun(problem, frequencies, unlike):
    found, cost = park_yun_by_brute_force(problem)
    assert found == frequencies
    check(problem, "park-yun", frequencies, cost, unlike=unlike)


def test_larraneta_onieva():
    # m = 1: w = 2 gives (1, 3, 4), which needs 0.05 + 0.6 + 1 periods.
    # m = 2: w = sqrt(29 / 2) = 3.81 gives (1, 1, 2), which needs 0.75. Equation 3.44 then sets w.
    unlike = "bomberger stankard-gupta geng-vickson-hu elmaghraby"
    check(TWO_SLOW_ITEMS, "larraneta-onieva", [2, 2, 1], least(61, 4), unlike=unlike)
    # Condition 3.47 allows equality: m = 1 gives (1, 1, 3), which needs 0.3 + 0.1 + 0.6 periods.
    problem = with_own_cycles([2, 2, 6], load=[0.3, 0.1, 0.2])
    check(problem, "larraneta-onieva", [3, 3, 1], least(20, 5), unlike="common-cycle")


def test_geng_vickson_hu():
    # The ratios 1.5 and 5.5 round to (1, 2, 4), for a tie goes up. Item 3 would need 1.2 periods,
    # so it is halved. (1, 2, 2) needs 2.91 days of 3.71.
    unlike = "geng-vickson-dw park-yun doll-whybark-powers-of-two"
    check(SHORT_SETUPS, "geng-vickson-hu", [2, 1, 1], least(69, 5), unlike=unlike)
    # 2.9 is nearer to 2 than to 4, though 4 is cheaper. The tie at 6 goes up to 8, which fills
    # 0.05 + 0.8 of a period, and 17 goes from 16 down to 8 to fit.
    problem = with_own_cycles([1, 2.9, 6, 17], load=[0.05, 0.05, 0.1, 0.1])
    x = 1 + 2.9**2 / 2 + (36 + 289) / 8
    check(problem, "geng-vickson-hu", [8, 4, 1, 1], least(x, 19), unlike="goyal-1975")


def test_geng_vickson_dw():
    # ELSPHU's start (1, 2, 4) has w = 2.353, from which the iteration moves to (1, 1, 4). That is
    # halved to fit: (1, 1, 2) needs 3.75 days of 4.29.
    unlike = "geng-vickson-hu doll-whybark-powers-of-two"
    check(SHORT_SETUPS, "geng-vickson-dw", [2, 2, 1], least(73.5, 4), unlike=unlike)
    # The same steps, but (1, 1, 2) fits only from 1.5 / (1 - 0.8) = 7.5 days on. At 39.8 a day
    # that still beats the common cycle's 40.1.
    unlike = "geng-vickson-hu park-yun common-cycle"
    check(LONG_SETUPS, "geng-vickson-dw", [2, 2, 1], 73.5 / 7.5 + 4 * 7.5, unlike=unlike)


def test_segerstedt():
    #     f          T    cost   R                  change
    #     (1, 1, 1)  9    44.44  0.05, 0.11, 1.78   double item 1
    #     (2, 1, 1)  12   43.42  0.11, 0.06, 1      double item 2
    #     (2, 2, 1)  15   41.33  0.07, 0.16, 0.64   doubling one would cost 45.23, 45.70 or 44.44
    # The work fits in total, but item 3's run is too long for the gap between equal lots.
    unlike = "goyal-1975 geng-vickson-hu dobson"
    check(BUSY, "segerstedt", [2, 2, 1], 170 / 15 + 2 * 15, unlike=unlike, runs=False)


def busy_cost(first_lot_1, first_lot_2, slopes=(1, 1, 1)):
    """The cost of the sequence 1 2 3 1 2 on the busy plant, in 15 days with no idle time.

    Lots are in days of demand. A day of idle time would add 10 days to a cycle that is already
    longer than the economic one.
    """
    spacing_1 = 0.3 * (first_lot_1 + first_lot_2 + 15) + 0.9
    spacing_2 = 0.3 * (first_lot_2 + 15 + 15 - first_lot_1) + 0.9

    def holding(lot, spacing):
        # If the first lot outlasts the spacing, the second run starts on stock; if not, the first.
        early = np.maximum((lot - spacing) * (15 - lot), (spacing - lot) * lot)
        return lot**2 + (15 - lot) ** 2 + 2 / 0.7 * early

    held = holding(first_lot_1, spacing_1), holding(first_lot_2, spacing_2), 15**2
    return (170 + sum(slope * each for slope, each in zip(slopes, held, strict=True))) / 15


def test_dobson():
    # The setups fit once each is charged 52 more. The cycles are then 7.5, 7.8 and 14 days, and
    # the two bins hold 1 2 3 and 1 2. Each lot lasts until its item's next run:
    #     0.7 c_1 - 0.3 c_2 = 5.4  and  0.3 c_1 + 0.7 c_2 = 9.9.
    cost = busy_cost(6.75 / 0.58, 5.31 / 0.58)
    check(BUSY, "dobson", [2, 2, 1], cost, unlike="segerstedt hodgson-nuttle")


def test_hodgson_nuttle():
    # Equal lots cover 7.5 days, and start 9.9 and 5.1 days apart. So one run in two starts with
    # 2.4 days of stock, which costs h d = 2 / 0.7 a day each.
    cost = 170 / 15 + 2 * 15 + 2 * (2 / 0.7 * 2.4 / 2)
    check(BUSY, "hodgson-nuttle", [2, 2, 1], cost, unlike="segerstedt dobson maxwell")


def test_maxwell():
    # Item 2 is now cheap to hold, so it pays to make it early and even out item 1's lots.
    slopes = np.array([1, 0.02, 1])
    problem = BUSY.replace(holding_cost=BUSY.holding_cost * slopes)
    lots = np.linspace(0, 15, 1501)
    searched = busy_cost(lots[:, None], lots, slopes).min()
    on_empty = busy_cost(6.75 / 0.58, 5.31 / 0.58, slopes)
    assert searched < 0.99 * min(on_empty, busy_cost(7.5, 7.5, slopes))

    free = elspkit.solve(problem, "maxwell", sequence="12312")
    assert searched * (1 - 1e-3) <= free.cost <= searched * (1 + 1e-6)
    ruled = elspkit.solve(problem, "maxwell", sequence="12312", zero_switch=True)
    assert ruled.cost == pytest.approx(on_empty)


def test_saipe():
    # The own cycles ask for n = 6, and equation 4.5 allows 0.8 / 0.3, so n = 2. With w = 5.03 the
    # runs leave 1.01 days, too few for the setups that he ignores.
    unlike = "boctor goyal-1984 lee-danusaputro"
    check(PAIR, "saipe", [2, 1], least(76, 3), unlike=unlike, runs=False)


def test_boctor():
    # Equation 4.19 allows (1, 1), (1, 2), (2, 1) and (3, 1). (1, 2) fits from 1.5 / 0.2 = 7.5 days
    # on, at 32.63 a day. (1, 1) costs 34.41, and the others more.
    check(PAIR, "boctor", [2, 1], 76 / 7.5 + 3 * 7.5, unlike="saipe goyal-1984 lee-danusaputro")


def test_goyal_1984():
    # The long lot covers 0.3 / 0.8 of the cycle. For n = 3 to 6, equation 4.26 gives a product
    # (4 n + 144) (1 + 0.375^2 + 0.625^2 / (n - 1)) of 208.4, 203.3, 203.1 and 204.8.
    cost = least(164, 1 + 0.375**2 + 0.625**2 / 4)
    check(PAIR, "goyal-1984", [5, 1], cost, unlike="saipe boctor lee-danusaputro", runs=False)


def test_lee_danusaputro():
    def cost(n):
        """Equation 4.39, on a fine grid of the cycles in which n + 1 setups fit."""
        cycles = np.linspace(1.5 * (n + 1), 30, 100_000)
        longest = np.maximum((1.5 + 0.3 * cycles) / 0.8, cycles / n)
        held = longest**2 + (cycles - longest) ** 2 / (n - 1)
        return ((4 * n + 144 + held) / cycles + cycles).min()

    n = min(range(2, 7), key=cost)
    check(PAIR, "lee-danusaputro", [n, 1], cost(n), unlike="saipe boctor goyal-1984")
