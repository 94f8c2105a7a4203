"""An input has its effect, or the user is told."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import elspkit
from elspkit.base.errors import ElspWarning
from elspkit.cli import app
from elspkit.simulation import (
    PAPER_READING,
    FixedCycle,
    Levels,
    Policy,
    Reading,
    Rule,
    idle,
    make,
    simulate,
    sweep,
    tune,
)
from elspkit.simulation import make_jointly as together

pytestmark = pytest.mark.filterwarnings("error::elspkit.base.errors.ElspWarning")
PLANT = elspkit.load("bomberger")
HISTORY = np.outer([0.5, 1, 1.5], PLANT.demand_rate)
REPLAY = np.tile(HISTORY, (2, 20, 1))
SHORT = {"warm_up": 0, "replications": 2, "days": 60}


def said(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(PLANT, *arguments, **SHORT | options)
    assert all(each.filename == __file__ for each in caught)
    return [str(each.message) for each in caught]


def lowest_first(items, machine, cover=30, spare=1):
    i = items.cover.argmin()
    return make(i, cover * items[i].demand_rate) if items[i].cover < 5 else idle()


def plain(items, machine, levels=30):
    i = items.cover.argmin()
    items[i].memory, machine.memory = machine.time, machine.memory + 1
    return make(i, levels * items[i].demand_rate) if items[i].cover < 5 else idle()


@pytest.mark.parametrize(
    ("name", "policy", "options", "without"),
    [
        ("variation", "emq", {"demand": "poisson", "variation": 0.5}, None),
        ("variation", "emq", {"demand": HISTORY, "variation": 0}, None),
        ("seed", "emq", {"demand": REPLAY, "seed": 4}, None),
        ("strips", Rule(strips="B"), {}, Rule()),
        (
            "strips",
            Rule(groups="2+3", always_joint="2", strips="D"),
            {},
            Rule(groups="2+3", always_joint="2"),
        ),
        ("safety_factor", Rule(safety_factor=3, safety_stock=9), {}, Rule(safety_stock=9)),
        ("safety_factor", Rule(safety_factor=3), {"variation": 0}, Rule()),
        ("joint_up_to", Levels(joint_up_to=9), {}, Levels()),
        ("join_below", Levels(groups="8+9", join_below={"1": 9}), {}, Levels(groups="8+9")),
        ("join_below", FixedCycle(join_below=9), {}, FixedCycle()),
        ("truncation", "fransoo", {"reading": Reading(truncation="after-a-day")}, None),
        ("idling", "levels", {"reading": Reading(idling="until-reorder")}, None),
        ("joint_end", "emq", {"reading": Reading(joint_end="first")}, None),
        ("levels", Rule(groups="8+9", strips="N"), {"reading": Reading(levels="joint")}, None),
        ("opening_stock", plain, {"opening_stock": "policy"}, None),
        ("groups", Policy(plain, groups="8+9"), {}, plain),
        ("spare", Policy(lowest_first, spare=5), {}, plain),
    ],
)
def test_an_input_that_changes_nothing_is_named(name, policy, options, without):
    (message,) = said(simulate, policy, **options)
    assert message.startswith(name)
    assert "is ignored" in message
    with pytest.warns(ElspWarning):
        given = simulate(PLANT, {"a": policy}, **SHORT, **options)
    rest = {key: value for key, value in options.items() if key not in (name, "reading")}
    xr.testing.assert_equal(given, simulate(PLANT, {"a": without or policy}, **SHORT, **rest))


def test_ordinary_use_gets_no_warning():
    def jointly(items, machine):
        return together(7, 1e4) if items[7].cover < 5 else idle()

    policies = ["emq", "levels", FixedCycle(), plain, Rule(groups="8+9", strips="B")]
    for options in (
        {"variation": 0.6, "seed": 1, "opening_stock": "policy"},
        {"variation": 2, "warm_up": None},
        {"demand": HISTORY, "reading": Reading(idling="next-full", levels="joint")},
    ):
        assert said(simulate, policies, **options) == []
    assert said(simulate, Policy(jointly, groups="8+9"), compiled=False, days=3) == []
    assert said(simulate, Levels(groups="8+9", join_below={"8": 3}), reading=PAPER_READING) == []
    axes = {"groups": {"none": [], "pair": "8+9"}, "strip": ["N", "D"], "variation": [0, 0.3]}
    assert said(sweep, "emq", axes | {"rule": ["emq", "fransoo"]}) == []
    assert said(sweep, "emq", {"rule": ["emq", "levels"], "idling": ["until-reorder"]}) == []
    assert said(tune, evaluations=2, test_replications=2, demand=HISTORY, seed=3) == []


@pytest.mark.parametrize(
    ("policy", "axes", "options", "start"),
    [
        ("emq", {"variation": [0.1, 0.5]}, {"demand": "poisson"}, "variation is ignored"),
        ("emq", {"variation": [0.1, 0.5]}, {"demand": HISTORY}, "variation is ignored"),
        ("emq", {"strips": ["A", "B"]}, {}, "strips is ignored"),
        ("emq", {"strip": ["A", "B"]}, {}, "strips is ignored"),
        ("emq", {"seed": [1, 2]}, {"variation": 0}, "the axis seed has no effect"),
        ("emq", {"seed": [1, 2]}, {"seed": 3}, "the option seed is ignored"),
        (
            Rule("emq", groups="8+9", strips="N"),
            {"joint_rate": [0.5, 0.6]},
            {},
            "the axis joint_rate",
        ),
        (Rule(groups="8+9"), {"rule": ["emq", "levels"]}, {}, "the policy's parameters"),
        (lowest_first, {"spare": [1, 2]}, {}, "spare is ignored"),
    ],
)
def test_a_sweep_names_what_it_ignores(policy, axes, options, start):
    (message,) = said(sweep, policy, axes, **options)
    assert message.startswith(start)


def test_tuning_threads_and_a_second_default_are_covered_too():
    (message,) = said(tune, "emq", variation=0, evaluations=2, test_replications=2)
    assert message.startswith("safety_factor is ignored")
    (message,) = said(simulate, compiled=False, threads=2, days=1)
    assert message.startswith("threads is ignored")
    with pytest.warns(ElspWarning, match="default for levels is ignored"):
        Policy(plain, interrupt=lambda items, machine, levels=2: machine.time > levels)
    Policy(plain, interrupt=lambda items, machine, levels=2: machine.time > levels, levels=3)


def meddling(items, machine, case=0):
    if case == 0 and machine.time > 2:
        items[1].setup_time = 5
    if case == 1:
        left = items.stock
        left -= 1
    return make(0, 1e9) if machine.time > 3 else idle()


def meddling_later(items, machine, case):
    if case == 2:
        machine.started = 0
    return False


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    ("case", "field"), list(enumerate(["items.setup_time", "items.stock", "machine.started"]))
)
def test_a_write_to_the_plant_is_named(case, field, compiled):
    policies = ["emq", Policy(meddling, interrupt=meddling_later, case=case)]
    (message,) = said(simulate, policies, compiled=compiled, days=7)
    assert f"meddling writes to {field}, which" in message


def test_a_write_is_named_in_a_sweep_and_in_tuning():
    policy = Policy(meddling, interrupt=meddling_later)
    assert "items.setup_time" in said(sweep, policy, {"seed": [1, 2]})[0]
    assert "items.setup_time" in said(tune, policy, evaluations=1, test_replications=2)[0]


@pytest.mark.parametrize("kind", ["array", "replay", "frame", "file"])
def test_a_sweep_over_utilisation_scales_a_history(kind, tmp_path):
    frame = pd.DataFrame(HISTORY, columns=PLANT.items)
    frame.to_csv(tmp_path / "days.csv", index=False)
    demand = {"array": HISTORY, "replay": REPLAY, "frame": frame, "file": tmp_path / "days.csv"}
    runs = sweep(PLANT, "emq", {"utilisation": [0.5, 0.9]}, demand=demand[kind], **SHORT)
    stated = simulate(PLANT, demand=demand[kind], **SHORT).demand.squeeze(drop=True)
    expected = runs.utilisation / PLANT.utilisation * stated
    xr.testing.assert_allclose(runs.demand, expected)


@pytest.mark.parametrize("days", [240, 3840])
def test_a_backlog_that_keeps_growing_is_told_from_one_that_does_not(days):
    options = {"backorders": True, "warm_up": None, "days": days, "replications": 30}
    (message,) = said(simulate, ["fransoo", "doll-whybark", "levels", FixedCycle()], **options)
    assert message.startswith("the backlog keeps growing for doll-whybark:")
    axes = {"rule": ["doll-whybark", "fransoo"], "backorders": [False, True]}
    (message,) = said(sweep, "emq", axes, days=days, replications=30)
    assert "for rule=doll-whybark, backorders=True:" in message


def test_one_item_that_is_never_made_is_a_growing_backlog():
    def all_but_one(items, machine):
        for i in range(len(items)):
            if i != 5 and items[i].cover < 10:
                return make(i, 30 * items[i].demand_rate)
        return idle()

    with pytest.warns(ElspWarning, match="backlog keeps growing"):
        simulate(
            PLANT.at_utilisation(0.5),
            all_but_one,
            backorders=True,
            warm_up=0,
            replications=1,
            compiled=False,
        )


@pytest.mark.parametrize(
    ("build", "held"),
    [
        (lambda values: Rule(safety_stock=values), lambda policy: policy.safety_stock),
        (lambda values: Levels(reorder=values), lambda policy: policy.reorder),
        (lambda values: FixedCycle(safety=values), lambda policy: policy.safety),
    ],
)
@pytest.mark.parametrize("form", [np.array, list])
def test_a_policy_runs_with_the_values_that_it_shows(build, held, form):
    values = form([2.0] * 10)
    policy = build(values)
    first = simulate(PLANT, policy, **SHORT)
    values[:] = [30.0] * 10
    second = simulate(PLANT, policy, **SHORT)
    xr.testing.assert_equal(second, simulate(PLANT, build(np.array(held(policy))), **SHORT))
    assert not second.equals(first)


def test_a_rule_runs_with_the_cycles_that_it_shows():
    rule = Rule(cycles={"8": 20})
    simulate(PLANT, rule, **SHORT)
    rule.cycles["8"] = 5.0
    expected = simulate(PLANT, Rule(cycles={"8": 5}), **SHORT)
    xr.testing.assert_equal(simulate(PLANT, rule, **SHORT), expected)


def command(line):
    return CliRunner().invoke(app, f"simulate bomberger --replications 30 {line}".split())


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("--demand poisson --variation 0.3", "variation is ignored"),
        ("--strips B", "strips is ignored"),
        ("--rule levels --group 8+9 --strips B", "--strips is ignored"),
        ("--rule emq --recover", "--recover is ignored"),
        ("--rule emq --no-recover", "--no-recover is ignored"),
        ("--history-sheet days", "--history-sheet is ignored"),
        ("--rule doll-whybark --backorders", "backlog keeps growing"),
    ],
)
def test_the_command_prints_each_warning_once(line, text):
    result = command(line)
    assert " ".join(result.output.split()).count(text) == 1
    assert "ElspWarning" not in result.output
    assert text in json.loads(command(f"{line} --json").stdout)["warnings"][0]


def test_the_commands_utilisation_scales_a_history(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(HISTORY, columns=PLANT.items).to_csv("days.csv", index=False)
    record = json.loads(command("--demand days.csv --utilisation 0.5 --rule levels --json").stdout)
    assert record["rules"]["levels"]["production_share"]["mean"] == pytest.approx(0.5, abs=0.05)
    assert "Scaled" in record["notes"][-2]
