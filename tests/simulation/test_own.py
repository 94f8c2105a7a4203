import numba
import pytest
import xarray as xr

from elspkit import ElspError
from elspkit.base.errors import ElspWarning
from elspkit.simulation import (
    Levels,
    Policy,
    Rule,
    idle,
    make,
    make_jointly,
    partners_below,
    run_log,
    simulate,
)

COVER = 20


def lowest_first(items, machine, join_below, reorder=6, up_to=30):
    i = items.cover.argmin()
    if items[i].cover > reorder:
        return idle()
    level = up_to * items[i].demand_rate
    return make_jointly(i, level) if partners_below(items, i, join_below) else make(i, level)


@pytest.mark.parametrize("compiled", [True, False])
def test_an_own_policy_equals_the_built_in_that_it_imitates(bomberger, compiled):
    groups = ["2+3+10", "8+9"]
    own = Policy(lowest_first, groups=groups, join_below=12 * bomberger.demand_rate)
    built_in = Levels(groups=groups, reorder=6, up_to=30, joint_up_to=30, join_below=12)
    runs = simulate(bomberger, {"a": own}, warm_up=0, replications=1, compiled=compiled, log=True)
    xr.testing.assert_identical(
        runs, simulate(bomberger, {"a": built_in}, warm_up=0, replications=1, log=True)
    )
    assert run_log(runs)["joint"].any()


def test_built_in_rules_run_uncompiled_too(bomberger):
    rules = [Rule("emq", groups="8+9"), "fixed-cycle"]
    fast, slow = (
        simulate(bomberger, rules, warm_up=0, replications=1, days=60, compiled=c) for c in (1, 0)
    )
    xr.testing.assert_allclose(fast, slow, rtol=1e-12)


def test_memory_interrupts_and_timed_idling(two_items):
    def in_turn(items, machine):
        if machine.time < 0.25:
            return idle(0.25)
        machine.memory += 1
        items.stock[:] = 0  # The kernel keeps its own accounts.
        return make(int(machine.memory) % 2, 1e9)

    def after(items, machine, patience=2):
        return machine.time >= machine.started + patience

    policy = Policy(in_turn, interrupt=after)
    with pytest.warns(ElspWarning, match="writes to items.stock,"):
        runs = simulate(two_items, policy, days=9, warm_up=0, replications=2, log=True)
    expected = [["b", False, 0.25, 0.75, 3], ["a", False, 3, 3.5, 6], ["b", False, 6, 6.5, 9]]
    assert run_log(runs).to_numpy().tolist() == expected * 2
    sold = runs.demand - runs.unmet
    xr.testing.assert_allclose(runs.opening_stock + runs.produced - sold, runs.closing_stock)


def test_a_changed_global_is_noticed(two_items, monkeypatch):
    @numba.njit
    def level(item):
        return 2 * item.demand_rate

    def first_only(items, machine):
        return make(0, COVER * level(items[0])) if items[0].stock == 0 else idle()

    for cover in (20, 5):
        monkeypatch.setitem(globals(), "COVER", cover)
        runs = simulate(two_items, first_only, replications=1, paths=True)
        assert runs.stock.sel(item="a").max() == 2 * cover


def impossible(items, machine, case):
    if case == 0:
        return make(-1, 1e9)
    if case == 1:
        return make(2, 1e9)
    if case == 2:
        return make_jointly(0, 1e9)
    if case == 3:
        return make(0, items[0].stock)
    if case == 4:
        return make(0, float("nan"))
    if case == 5:
        return idle(machine.time)
    if case == 6:
        return idle(machine.time + 1e-9)
    return make(0, items[int(case)].stock)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    ("case", "message"),
    list(
        enumerate(
            [
                "position -1",
                "position 2",
                "none of its groups",
                "not above its stock",
                "up to nan",
                "not later",
                "10,000 decisions",
            ]
        )
    ),
)
def test_an_impossible_action_is_described(two_items, case, message, compiled):
    with pytest.raises(ElspError, match=f"impossible, at time .* of replication 7, .*{message}"):
        simulate(two_items, Policy(impossible, case=case), replications=[7], compiled=compiled)


def test_an_exception_in_a_policy_stops_the_run(two_items):
    policy = Policy(impossible, case=7)
    with pytest.raises(ElspError, match=r"raised IndexError.*compiled=False"):
        simulate(two_items, policy, replications=500)
    with pytest.raises(IndexError):
        simulate(two_items, policy, compiled=False)


def test_a_function_that_cannot_be_compiled_is_explained_and_still_runs_uncompiled(two_items):
    times = []

    def spy(items, machine):
        times.append(machine.time)
        return idle()

    with pytest.raises(ElspError, match=r"(?s)spy cannot be compiled.*test_own.py") as error:
        simulate(two_items, spy)
    assert len(str(error.value)) < 900
    simulate(two_items, spy, days=3, warm_up=0, replications=1, compiled=False)
    assert times == [0, 1, 2]


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    "function",
    [
        lambda items, machine: 3,
        lambda items, machine: make(0.5, 9),
        lambda items, machine: idle() if machine.time > 5 else None,
    ],
)
def test_a_wrong_kind_of_answer_is_explained(two_items, function, compiled):
    with pytest.raises(ElspError, match=r"return make\(item, up_to\)"):
        simulate(two_items, function, compiled=compiled)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lowest_first, {}, "join_below needs a value"),
        (lowest_first, {"join_below": "low"}, "a number or a list"),
        (lowest_first, {"join_below": 1, "level": 2}, "no parameter 'level'"),
        (lambda items: idle(), {}, r"must take \(items, machine\)"),
        (print, {}, "plain Python function"),
    ],
)
def test_bad_parameters_are_named(function, options, message):
    with pytest.raises(ElspError, match=message):
        Policy(function, **options)


def test_parameters_are_shared_and_so_cannot_be_written(two_items):
    def counting(items, machine, counts=(0, 0)):
        counts[0] += 1
        return idle()

    with pytest.raises(ElspError, match="cannot be compiled"):
        simulate(two_items, counting)
    with pytest.raises(ValueError, match="read-only"):
        simulate(two_items, counting, compiled=False)
