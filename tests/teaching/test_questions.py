"""On a class of 100, right work always earns its marks, and a wrong method hardly ever."""

import json
import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import elspkit
from elspkit.course import Lesson
from teaching.homework.scheme import MARKS, Scheme
from teaching.homework.term_plant import draw_plant
from teaching.notebooks import ROOT
from tests.teaching.homework import TERM, faults, passed, passes, run_last_cell, solved, typed

CLASS = [f"s{number:03}" for number in range(1, 101)]
FEW = 0.02 * len(CLASS)
scheme_of = cache(lambda student: Scheme(student, TERM))

ROTATION = """
def cycle(loads, s): return {}
rotation_cycle, slow_setup_cycle = cycle(d / p, s), cycle(d / p, 10 * s)
rotation_cost = A.sum() / rotation_cycle + H.sum() * rotation_cycle
short_day_cycle, long_day_cycle = cycle(2 * d / p, 2 * s), cycle(d / p / 2, s / 2)
"""
ECONOMIC = "np.sqrt(2 * A.sum() / (h * d * (1 - loads)).sum())"
SHORTEST = "s.sum() / (1 - loads.sum())"
CYCLE_SLIPS = {
    ECONOMIC: "ignored the setup times",
    SHORTEST: "shortest cycle that fits",
    f"min({ECONOMIC}, {SHORTEST})": "",
    f"{ECONOMIC} + s.sum()": "",
    f"max({ECONOMIC}, s.sum())": "",
    f"max({ECONOMIC}, (s / (1 - loads)).sum())": "",
    f"max(np.sqrt(2 * A.sum() / (h * d).sum()), {SHORTEST})": "1 - d/p out",
    f"max(np.sqrt(2 * A / (h * d * (1 - loads))).mean(), {SHORTEST})": "mean of the items' own",
}
POWERS = """
ratios = np.sqrt(A / H) / basic_period
multipliers = {}
power_cost = (A / (multipliers * basic_period) + H * multipliers * basic_period).sum()
"""
POWER_SLIPS = {
    "2 ** np.abs(ratios[:, None] - 2 ** np.arange(9)).argmin(axis=1)": "nearest cycle in days",
    "2 ** np.round(np.log2(np.sqrt(2 * A / (h * d)) / basic_period)).clip(0)": "EOQ's cycles",
    "2 ** np.floor(np.log2(ratios)).clip(0)": "rounded down",
    "2 ** np.ceil(np.log2(ratios))": "rounded up",
    "2 ** np.round(np.log(ratios))": "",
    "np.round(ratios)": "power of two",
    "np.array([1, 1, 2, 4, 8, 8])[ratios.argsort().argsort()]": "",
}
AT_EOQ_CYCLES = """
T = np.sqrt(2 * A / (h * d))
lower_bound, yearly_setups = (A / T + H * T).sum(), (240 / T).sum()
"""
RANKS = "ranked = [plant.items[i] for i in np.argsort(A / H)]\n"
PATTERN = "[ranked[int(rank)] for rank in '012013012014012013012015']"
# Each is a question, the wrong code, and words that its feedback must have.
WRONG = [
    ("epq", "lots = np.sqrt(2 * A * d / h)", "the EOQ"),
    ("epq", "lots = np.sqrt(A / H)", "cycle in days"),
    ("epq", "lots = np.sqrt(2 * A * d * (1 - d / p) / h)", "peak stock"),
    ("epq", "lots = np.sqrt(2 * A * d / (h * (1 - (d / p).sum())))", ""),
    ("lower_bound", "lower_bound = np.sqrt(2 * A * h * d).sum()", "EOQ's cost"),
    ("lower_bound", AT_EOQ_CYCLES, "EOQ's cycles"),
    ("lower_bound", "yearly_setups = yearly_setups / 240", "per day"),
    ("lower_bound", "lower_bound = np.sqrt(A * H).sum()", "not both"),
    ("lower_bound", "lower_bound = 2 * np.sqrt(A.sum() * H.sum())", "common cycle"),
    ("lower_bound", "lower_bound = power_cost", "too high"),
    *(
        (question, ROTATION.format(cycle), words)
        for question in ("common_cycle", "short_day")
        for cycle, words in CYCLE_SLIPS.items()
    ),
    ("common_cycle", "rotation_cost = lower_bound", "independent solution"),
    *(("powers_of_two", POWERS.format(code), words) for code, words in POWER_SLIPS.items()),
    (
        "powers_of_two",
        "power_cost = 2 * np.sqrt((A / multipliers).sum() * (H * multipliers).sum())",
        "retuned",
    ),
    ("powers_of_two", "power_cost = lower_bound", "lower bound"),
    ("sequence", f"{RANKS}sequence = {PATTERN}", "opening runs"),
    ("sequence", f"{RANKS}sequence = opening_runs + {PATTERN}", "It costs"),
    ("sequence", "sequence = opening_runs + list(set(plant.items) - set(opening_runs))", "costs"),
    ("sequence", "sequence = 5 * sequence", "may have 40"),
    ("safety_stock", "safety_stocks = 1.96 * 0.3 * d * np.sqrt(basic_period)", "two tails"),
    ("safety_stock", "safety_stocks = 1.645 * 0.3 * d * basic_period", "their variances"),
    ("safety_stock", "safety_stocks = 1.6 * 0.3 * d * np.sqrt(basic_period)", ""),
    ("safety_stock", "safety_stocks = 1.645 * 0.3 * d * np.sqrt(cycles)", ""),
    ("simulation", "half_width = 1.984 * np.hypot(stats.sem(emq), stats.sem(fransoo))", "unpaired"),
    ("simulation", "half_width = 1.96 * np.sqrt((emq.var() + fransoo.var()) / 100)", ""),
    ("simulation", "half_width = 1.984 * stats.sem(emq)", ""),
    ("simulation", "half_width = 1.66 * stats.sem(emq - fransoo)", "90%"),
    ("simulation", "half_width = stats.sem(emq - fransoo)", "one standard error"),
    ("simulation", "half_width = -half_width", "positive"),
    ("simulation", "mean_difference = -mean_difference", "fransoo minus emq"),
    ("short_day", "short_day_cycle = best_cycle(2 * d / p, s)", "a setup now takes"),
    ("short_day", "long_day_cycle = rotation_cycle", "production rate"),
    ("backorders", "cost_with_backorders = rotation_cost * 2 / 3", "root of"),
    ("backorders", "cost_with_backorders = rotation_cost * (1 + 2 / 3) / 2", "old cycle"),
    ("backorders", "cost_with_backorders = rotation_cost * np.sqrt(1 / 3)", "swapped"),
    ("backorders", "cost_with_backorders = lower_bound * np.sqrt(2 / 3)", "too low"),
]


def three_digits(rounding):
    def rounded(value):
        unit = 10.0 ** (math.floor(math.log10(abs(value))) - 2)
        return rounding(value / unit) * unit

    return rounded


ROUNDINGS = [
    float,
    *map(three_digits, (round, math.floor, math.ceil)),
    lambda value: round(value, 2),
]
APPROXIMATIONS = [
    *(("epq", f"lots = np.{whole}(lots)") for whole in ("ceil", "floor")),
    *(
        ("safety_stock", f"safety_stocks = {whole}({z} * 0.3 * d * np.sqrt(basic_period))")
        for z in (1.64, 1.645, 1.65)
        for whole in ("", "np.ceil")
    ),
    *(
        ("simulation", f"half_width = {factor} * np.std(emq - fransoo, ddof={ddof}) / 10")
        for factor in (1.96, 1.984, 2)
        for ddof in (0, 1)
    ),
    ("backorders", "cost_with_backorders = float(f'{rotation_cost:.3g}') * np.sqrt(2 / 3)"),
]


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_the_solutions_pass_on_every_plant_however_they_are_rounded(rounding):
    # A sequence is not rounded, and takes time to cost.
    questions = [key for key in MARKS if key != "sequence" or rounding is float]
    for student in CLASS:
        answers = typed(solved(student), rounding)
        assert not any(faults(scheme_of(student), key, answers) for key in questions), student


@pytest.mark.parametrize(("question", "code"), APPROXIMATIONS)
def test_a_usual_approximation_passes_on_every_plant(question, code):
    for student in CLASS:
        for answers in (variables := solved(student, code), typed(variables)):
            assert not faults(scheme_of(student), question, answers)


@pytest.mark.parametrize(("question", "code", "words"), WRONG)
def test_a_wrong_method_seldom_passes_and_is_named(question, code, words):
    lucky, named = 0, 0
    for student in CLASS:
        scheme, variables = scheme_of(student), solved(student, code)
        fault = faults(scheme, question, variables)
        lucky += not fault or passes(scheme, question, typed(variables))
        named += words in fault
    assert lucky <= FEW
    # On some plants two slips give the same answer.
    assert named >= len(CLASS) / 2


def test_no_student_s_pattern_of_ranks_serves_the_class():
    def ranked(student):
        variables = solved(student)
        return [variables["plant"].items[i] for i in np.argsort(variables["A"] / variables["H"])]

    def as_ranks(student, name):
        return "".join(str(orders[student].index(item)) for item in solved(student)[name])

    orders = {student: ranked(student) for student in CLASS}
    openings = {student: as_ranks(student, "opening_runs") for student in CLASS}
    for pattern in {as_ranks(student, "sequence") for student in CLASS}:
        answers = {
            student: {"sequence": [orders[student][int(rank)] for rank in pattern]}
            for student in CLASS
            if openings[student] in 2 * pattern  # The others fail at once, and take time.
        }
        assert 1 <= sum(passes(scheme_of(s), "sequence", a) for s, a in answers.items()) <= FEW


def test_the_multipliers_vary():
    assert len({tuple(sorted(solved(student)["multipliers"])) for student in CLASS}) >= 15


def test_answers_fit_no_other_student_and_no_other_term():
    for student, other in pairwise(CLASS[:21]):
        assert passed(scheme_of(other), solved(student)) == set()
        assert passed(Scheme(student, "Autumn 2031"), solved(student)) == set()


@pytest.mark.parametrize(
    "question", [key for key in MARKS if key not in ("sequence", "simulation")]
)
@given(error=st.floats(0.0061, 0.05), sign=st.sampled_from([-1, 1]))
def test_the_tolerance_is_half_a_per_cent(question, error, sign):
    scheme, variables = scheme_of("s001"), solved("s001")
    for verdict in scheme.judge(question, {}, {}):
        right = variables[verdict.name]
        # A z of 1.64 or 1.65 is accepted, and moves the middle by 0.3%.
        far = error + (0.003 if question == "safety_stock" else 0) + math.pi * 1e-7
        assert passes(scheme, question, variables | {verdict.name: right * (1 + sign * 0.0049)})
        assert not passes(scheme, question, variables | {verdict.name: right * (1 + sign * far)})


def test_a_sequence_passes_up_to_its_limit_and_no_further():
    scheme, start = scheme_of("s001"), solved("s001")
    rng, ratios = np.random.default_rng(0), []
    for _ in range(150):
        runs = list(start["sequence"])
        for old, new in rng.integers(5, len(runs), (rng.integers(1, 6), 2)):
            runs.insert(new, runs.pop(old))
        ratios.append(elspkit.time_sequence(scheme.plant, runs).cost / start["lower_bound"] / 1.02)
        if abs(ratios[-1] - 1) > 2e-4:
            assert passes(scheme, "sequence", {"sequence": runs}) == (ratios[-1] < 1)
    assert any(0.995 < ratio < 0.9998 for ratio in ratios)
    assert any(1.0002 < ratio < 1.005 for ratio in ratios)


def test_a_sequence_may_have_40_runs_and_no_more():
    student = next(each for each in CLASS if len(solved(each)["sequence"]) == 20)
    twice = 2 * solved(student)["sequence"]
    assert passes(scheme_of(student), "sequence", {"sequence": twice})
    assert "41 runs" in faults(scheme_of(student), "sequence", {"sequence": [*twice, twice[1]]})


@given(shift=st.floats(-0.05, 0.05), stretch=st.floats(0.9, 1.1), student=st.sampled_from(CLASS))
def test_an_interval_that_exercise_5_3_calls_right_is_accepted(shift, stretch, student):
    variables = solved(student)
    mean = variables["mean_difference"] + shift * variables["half_width"]
    half = stretch * variables["half_width"]
    data = {"first": variables["emq"], "second": variables["fransoo"]}
    if Lesson().check("5.3", (mean - half, mean + half), **data).verdict == "right":
        answers = {"mean_difference": mean, "half_width": half}
        assert passes(scheme_of(student), "simulation", answers)


@pytest.mark.parametrize(
    "code",
    [
        "lots = dict(reversed(list(zip(plant.items, lots))))",
        "import pandas as pd; lots = pd.Series(lots, plant.items).sort_values()",
        "import pandas as pd; lots = pd.DataFrame({'lot': lots})",
        "import xarray as xr; lots = xr.DataArray(lots, {'item': list(plant.items)})[::-1]",
        "lots = lots[:, None]; lower_bound = np.array([lower_bound])",
        "lots = [f'{lot:.4g}' for lot in lots]; lower_bound = f'{lower_bound:.4g}'",
        "multipliers = tuple(map(int, multipliers)); mean_difference = runs.cost.sum() * 0 + "
        "mean_difference",
        "sequence = ', '.join(sequence)",
        "sequence = np.array(sequence[2:] + sequence[:2])",
    ],
)
def test_answers_may_come_in_other_forms(code):
    record = json.loads(repr(run_last_cell(solved("s001", code))))
    assert passed(scheme_of("s001"), record["answers"]) == set(MARKS)


def test_an_id_gives_one_plant_however_it_is_typed():
    for one, other in [(" AB12 ", "ab12"), (1234, "1234"), ("zo\u00eb1", "ZOE\u03081")]:
        assert draw_plant(one, TERM)[0].to_frame().equals(draw_plant(other, TERM)[0].to_frame())


SEEDED = {"simulation"}  # Seeded results may change between releases.


def test_a_term_that_has_been_handed_out_keeps_its_plants():
    stored = json.loads((ROOT / "tests/data/homework_term_answers.json").read_bytes())
    assert passed(Scheme(stored["student"], stored["term"]), stored) == set(MARKS) - SEEDED


def test_the_bound_costed_at_the_eoq_cycles_fails_though_it_is_within_the_tolerance():
    for student in CLASS:
        near = solved(student, AT_EOQ_CYCLES)["lower_bound"]
        assert near == pytest.approx(solved(student)["lower_bound"], rel=0.005)
        answers = solved(student) | {"lower_bound": float(f"{near:.8g}")}
        assert "Perhaps you took the EOQ's" in faults(scheme_of(student), "lower_bound", answers)
