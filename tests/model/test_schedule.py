import pytest
from hypothesis import given
from hypothesis import strategies as st

import elspkit
from elspkit import Schedule, ScheduleError
from tests.helpers import problems, sampled_cost

A, B = ("a", 0, 0.5, 1.5), ("b", 1.5, 2, 3)


def test_a_schedule_worked_by_hand(two_items):
    schedule = Schedule(two_items, [B, A], 4)
    assert schedule.opening_stock == {"a": 0.5, "b": 4}
    assert schedule.stock("a").to_dict() == {0: 0.5, 0.5: 0, 1.5: 3, 4: 0.5}
    assert schedule.item_costs().to_dict("list") == {"setup": [2, 1], "holding": [3, 3]}
    assert schedule.to_frame()["lot_size"].tolist() == [4, 8]
    assert schedule.cost == 9


def test_spare_opening_stock_is_paid_for(two_items):
    assert Schedule(two_items, [A, B], 4, {"a": 1.5}).cost == 9 + 2


@pytest.mark.parametrize(
    ("runs", "opening", "fault"),
    [
        ([A, ("b", 1, 2, 3)], None, "'b' on day 1: the machine is busy with item 'a'"),
        ([A, ("b", 3, 3.5, 4.5)], None, "'a' on day 0: the machine is busy with item 'b'"),
        ([A, ("b", 1.75, 2, 3)], None, "the setup gets 0.25 days, and needs 0.5"),
        ([A, ("b", 1.5, 2, 3.001)], None, "'b': a cycle makes 8.008 units and needs 8"),
        ([A, ("b", 1.5, 3, 2)], None, "ends before it starts"),
        ([A], None, "'b' is never made"),
        ([], None, "'a' is never made"),
        ([A, B], {"b": 3}, "'b' is 1 units short on day 2"),
    ],
)
def test_faults(two_items, runs, opening, fault):
    schedule = Schedule(two_items, runs, 4, opening)
    assert not schedule.feasible
    with pytest.raises(ScheduleError, match=fault):
        _ = schedule.cost


@pytest.mark.parametrize(
    ("run", "message"),
    [(("c", 0, 1, 2), "'c' is not in"), (("a", 0, 1), "a run is"), (("a", 0, 1, 1e999), "finite")],
)
def test_malformed_runs(two_items, run, message):
    with pytest.raises(ScheduleError, match=message):
        Schedule(two_items, [run], 4)


@given(problems(4), st.randoms(use_true_random=False), st.floats(-3, 3))
def test_uneven_lots_cost_what_sampling_says_wherever_the_cycle_starts(problem, random, shift):
    sequence = [*range(len(problem)), *random.choices(range(len(problem)), k=4)]
    random.shuffle(sequence)
    sizes = [random.uniform(0.1, 1) for _ in sequence]
    cycle = 1.5 * problem.setup_time[sequence].sum() / (1 - problem.utilisation)
    runs, clock = [], shift * cycle
    for i, size in zip(sequence, sizes, strict=True):
        share = size / sum(other for j, other in zip(sequence, sizes, strict=True) if j == i)
        start = clock + problem.setup_time[i]
        runs.append((problem.items[i], clock, start, start + share * problem.load[i] * cycle))
        clock = runs[-1][-1]
    schedule = elspkit.Schedule(problem, runs, cycle)
    assert schedule.cost == pytest.approx(sampled_cost(schedule), rel=1e-6)


@pytest.mark.parametrize("method", ["common-cycle", "dobson"])
def test_a_tiny_load_gets_a_schedule_or_a_refusal(two_items, method):
    for load in (1.1e-10, 2e-10, 1e-9):
        tiny = two_items.replace(production_rate=[4, 2 / load])
        usual = elspkit.solve(two_items.replace(production_rate=[4, 2e6]), method)
        assert elspkit.solve(tiny, method).cost == pytest.approx(usual.cost, rel=1e-4)
    tinier = two_items.replace(production_rate=[4, 2e11])
    assert elspkit.build_schedule(tinier, 1).feasible
    with pytest.raises(elspkit.ProblemError, match="'b' takes 1e-11 of the machine's time"):
        elspkit.solve(tinier, method)


def test_a_slowed_run_may_be_a_plain_tuple(two_items):
    slow = ("a", 0, 0.5, 2.5)
    rules = elspkit.Rules(slowed={slow: (2, 2)})
    schedule = Schedule(two_items, [slow, ("b", 2.5, 3, 4)], 4, rules=rules)
    assert schedule.feasible and schedule.to_frame()["lot_size"].tolist() == [4, 8]
