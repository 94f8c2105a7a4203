import re
import signal
import threading
import time
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from numba.core.caching import CacheImpl
from scipy.optimize import minimize

import elspkit
from elspkit import ElspError
from elspkit.methods.best import best, kernel
from elspkit.methods.catalogue import PUBLISHED
from elspkit.scheduling.timing import zero_switch_timing
from tests.helpers import ROOT, problems, random_problem, sampled_cost


def test_the_shipped_schedule_runs_on_standard_bomberger_below_31_80(bomberger):
    schedule = elspkit.load_schedule(ROOT / "data/schedules/bomberger.json", bomberger)
    assert schedule.cost == pytest.approx(sampled_cost(schedule, 400_000), rel=1e-7)
    assert schedule.cost < 31.80


def test_even_a_low_effort_beats_the_best_reported_cost(bomberger):
    assert best(bomberger, 0, effort="low").cost < 32.07


def test_the_thread_count_changes_nothing(bomberger):
    results = {elspkit.solution_to_json(best(bomberger, 5, effort=0.02, threads=n)) for n in (1, 3)}
    assert len(results) == 1


@settings(max_examples=8)
@given(problems(zeros=True))
def test_no_other_method_does_better(problem):
    solution = best(problem, 0, effort=0.02)
    names = [name for name, method in PUBLISHED.items() if method.applies_to(problem)]
    assert solution.cost == pytest.approx(sampled_cost(solution.schedule), rel=1e-6)
    least = elspkit.compare(problem, names)["cost"].min()
    assert solution.lower_bound * (1 - 1e-9) <= solution.cost <= least * (1 + 1e-9)


@pytest.mark.parametrize(("seed", "utilisation"), [(0, 0.6), (1, 0.85), (2, 0.97)])
def test_it_matches_all_sequences_of_up_to_seven_runs(seed, utilisation):
    problem = random_problem(seed, 3, utilisation)
    sequences = (np.array([0, *rest]) for n in range(2, 7) for rest in product(range(3), repeat=n))
    least = min(zero_switch_timing(problem, s).cost for s in sequences if len(set(s)) == 3)
    solution = best(problem, 0, effort=0.5, most_runs=7)
    assert len(solution.schedule.runs) <= 7
    assert solution.cost <= least * (1 + 1e-9)


def test_the_longest_cycle_binds(bomberger):
    schedule = best(bomberger, 0, effort=0.02, longest_cycle=60).schedule
    assert schedule.cycle_days == pytest.approx(60)
    assert schedule.cycle_days <= 60 * (1 + 1e-12)


def test_timing_under_a_longest_cycle_is_the_constrained_optimum(two_items):
    problem = two_items.replace(setup_cost=[80, 400])

    def cost(times):
        # Item a starts on days 0 and x of a 10-day cycle, and b fits between with room to spare.
        covers = np.array([times[0], 10 - times[0]])
        return (560 + 0.75 * covers @ covers + 0.75 * 100) / 10

    found = minimize(cost, [7], bounds=[(14 / 3, 10)])
    timing = zero_switch_timing(problem, np.array([0, 1, 0]), longest_cycle=10)
    assert timing.schedule(problem).cost == pytest.approx(found.fun)


def test_many_items_come_close_to_the_bound():
    assert best(random_problem(0, 100, 0.7), 0, effort=0.1).gap < 0.02


@pytest.fixture
def keyboard():
    """A shell starts a background job with Ctrl-C ignored, so Python's handler is put in place."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_gives_the_best_so_far(bomberger, keyboard):
    seen = []

    def press_ctrl_c(done, cost):
        seen.append(cost)
        signal.raise_signal(signal.SIGINT)

    solution = best(bomberger, 0, progress=press_ctrl_c)
    assert [solution.cost] == seen
    assert "Ctrl-C" in solution.notes[0]


def test_a_time_limit_still_gives_a_schedule(bomberger):
    solution = best(bomberger, 0, effort=1000, time_limit=0.01)
    assert solution.feasible
    assert "time limit" in solution.notes[0]


@pytest.mark.parametrize("cause", ["Ctrl-C", "the time limit"])
def test_a_stop_ends_a_method_that_would_keep_the_process_alive(
    bomberger, keyboard, monkeypatch, cause
):
    threads, released = [], threading.Event()

    def endless(problem, seed):
        threads.append(threading.current_thread())
        if cause == "Ctrl-C":
            time.sleep(0.1)
            signal.raise_signal(signal.SIGINT)
        while not released.wait(0.01):
            pass

    monkeypatch.setitem(PUBLISHED, "segerstedt", replace(PUBLISHED["segerstedt"], function=endless))
    try:
        solution = best(bomberger, 0, time_limit=None if cause == "Ctrl-C" else 1)
        threads[0].join(30)
        assert not threads[0].is_alive()
    finally:
        released.set()
    assert solution.feasible and cause in solution.notes[0]


def test_the_search_compiles_where_no_folder_can_hold_a_cache(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    assert kernel.compiled(lambda days: 2 * days)(4) == 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"effort": "huge"}, "low, normal, high or a number"),
        ({"effort": 0}, "effort is zero"),
        ({"most_runs": 9}, "each of 10 items needs a run"),
        ({"longest_cycle": 30}, "needs a cycle of 31.89"),
        ({"threads": -1}, "threads is -1, and must be a whole number from 1 up"),
        ({"threads": 1.5}, "threads is 1.5, and must be a whole number from 1 up"),
    ],
)
def test_bad_options(bomberger, options, message):
    with pytest.raises(ElspError, match=message):
        best(bomberger, 0, **options)


def test_a_much_shorter_cycle_is_offered_and_can_be_had():
    problem = elspkit.benchmark.seeded_problem("plain", 8)
    solution = elspkit.solve(problem, effort=0.3)
    (note,) = solution.notes
    extra, runs = re.search(r"costs ([\d.]+)% more.*most_runs=(\d+)", note).groups()
    assert 2 * int(runs) <= len(solution.schedule.runs) and float(extra) <= 2
    short = elspkit.solve(problem, effort=0.3, most_runs=int(runs))
    assert 100 * (short.cost / solution.cost - 1) <= float(extra) + 0.05
