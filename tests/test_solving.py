import json
from functools import partial

import pandas as pd
import pytest
from typer.testing import CliRunner

import elspkit
from elspkit import ElspError, Schedule
from elspkit.cli import app
from elspkit.methods import DEFAULT_METHOD, METHODS
from elspkit.methods.catalogue import PUBLISHED
from elspkit.scheduling import building
from elspkit.solving import applicable_methods, compare
from tests.helpers import ROOT


def test_two_product_methods_apply_to_two_products_only(bomberger, two_items):
    only_two = set(applicable_methods(two_items)) - set(applicable_methods(bomberger))
    assert only_two == {"saipe", "boctor", "goyal-1984", "lee-danusaputro"}
    with pytest.raises(ElspError, match="saipe is for 2 items, and the problem has 10"):
        elspkit.solve(bomberger, "saipe")


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("dobson", {"effort": 3}, "dobson has no option 'effort': it takes none"),
        ("maxwell", {"order": "ab"}, "no option 'order': it takes sequence, zero_switch"),
        ("maxwell", {"sequence": "a"}, "'b' is not in the sequence"),
        ("maxwell", {"zero_switch": "no"}, "True or False"),
        ("hodgson-nuttle", {"sequence": 3}, "a list of item names"),
        ("dobson", {"seed": -1}, "seed is -1, and must be a whole number from 0 up"),
        (["dobson"], {}, "there is no method"),
    ],
)
def test_bad_options(two_items, method, options, message):
    with pytest.raises(ElspError, match=message):
        elspkit.solve(two_items, method, **options)


def test_compare_runs_all_that_apply_by_default(two_items, monkeypatch):
    monkeypatch.setattr("elspkit.solving.METHODS", PUBLISHED)
    table = compare(two_items)
    assert list(table.index) == list(PUBLISHED)
    solution = elspkit.solve(two_items, "boctor")
    assert table.loc["boctor", ["cost", "gap"]].tolist() == [solution.cost, solution.gap]


def test_compare_tells_a_plan_from_its_repair(bomberger):
    table = compare(bomberger, ["common-cycle", "doll-whybark", "saipe"])
    assert table["runs_as_stated"].tolist() == ["yes", "no", "unknown"]
    assert table.loc["common-cycle", "performance_index"] == pytest.approx(1)
    assert table.loc["doll-whybark", "cost"] > table.loc["doll-whybark", "formula_cost"]
    assert pd.isna(table.loc["saipe", "cost"]) and "2 items" in table.loc["saipe", "notes"]


def test_compare_checks_the_names_before_it_starts(two_items):
    calls = []
    with pytest.raises(ElspError, match="no method 'dobsen'"):
        compare(two_items, [calls.append, "dobsen"])
    assert calls == []
    with pytest.raises(ElspError, match="two methods are called '<lambda>'"):
        compare(two_items, [lambda problem: [1, 1], lambda problem: [1, 2]])
    assert list(compare(two_items, "dobson").index) == ["dobson"]


@pytest.mark.parametrize(
    "function",
    [
        lambda problem: [2, 1],
        lambda problem: {"b": 1, "a": 2},
        lambda problem: pd.Series({"b": 0.5, "a": 1}),
        lambda problem: elspkit.build_schedule(problem, [2, 1]),
        lambda problem, seed: [seed, 1],
        partial(elspkit.solve, method="maxwell", sequence="aab"),
    ],
)
def test_own_method_may_answer_in_any_form(two_items, function):
    row = compare(two_items, {"mine": function}, seed=2).loc["mine"]
    assert row["cost"] == pytest.approx(elspkit.build_schedule(two_items, [2, 1]).cost)
    assert row["runs"] == 3


@pytest.mark.parametrize(
    ("function", "answer", "why"),
    [
        (lambda problem: None, "unknown", "return frequencies, a Schedule or a Solution"),
        (lambda problem: [1, 2, 3], "unknown", "one value for each of 2 items"),
        (lambda: [1, 1], "unknown", "cannot be called with a problem"),
        (lambda problem: Schedule(problem, [], 1), "no", "never made"),
        (
            lambda problem: elspkit.build_schedule(problem.replace(setup_cost=1), 1),
            "unknown",
            "another problem",
        ),
    ],
)
def test_a_wrong_answer_gets_a_reason_and_no_cost(two_items, function, answer, why):
    table = compare(two_items, {"mine": function, "theirs": "common-cycle"})
    assert table["cost"].isna().tolist() == [True, False]
    assert table.loc["mine", "runs_as_stated"] == answer and why in table.loc["mine", "notes"]


def test_a_bug_in_an_own_method_is_not_hidden(two_items):
    with pytest.raises(ZeroDivisionError):
        compare(two_items, [lambda problem: 1 / 0])


def test_solve_passes_options_to_an_own_method(two_items):
    def mine(problem, first=1):
        return [first, 1]

    solution = elspkit.solve(two_items, mine, first=3)
    assert (solution.method, solution.schedule.frequencies) == ("mine", {"a": 3, "b": 1})


def test_the_command_lists_every_method():
    listed = CliRunner().invoke(app, ["methods"]).stdout
    assert set(METHODS) <= {line.split()[0] for line in listed.splitlines()}
    records = json.loads(CliRunner().invoke(app, ["methods", "--json"]).stdout)
    assert [record["name"] for record in records if record["default"]] == [DEFAULT_METHOD]


def test_the_docs_have_a_row_for_every_method():
    page = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
    assert [name for name in PUBLISHED if f"\n| `{name}` |" not in page] == []


def test_compare_times_a_method_apart_from_its_repair(bomberger, monkeypatch):
    now, search = [0], building.reordered

    def take(seconds, result):
        now[0] += seconds
        return result

    monkeypatch.setattr("elspkit.solving.perf_counter", lambda: now[0])
    monkeypatch.setattr(building, "perf_counter", lambda: now[0])
    monkeypatch.setattr(building, "reordered", lambda *given: take(30, search(*given)))
    methods = dict.fromkeys(["one", "again"], lambda problem: take(2, [1, 1, 1, 9, *[1] * 6]))
    table = compare(bomberger, methods, seconds=True)
    assert table[["seconds", "repair_seconds"]].values.tolist() == [[2, 30], [2, 30]]
    assert "seconds" not in compare(bomberger, methods)


@pytest.mark.parametrize("seed", range(4))
def test_a_copy_of_dobsons_frequencies_ties_with_them(seed):
    problem = elspkit.benchmark.seeded_problem("plain", 8, seed, utilisation=0.95)
    frequencies = elspkit.solve(problem, "dobson").schedule.frequencies
    table = compare(problem, {"dobson": "dobson", "copy": lambda problem: frequencies})
    theirs, copy = table[["plain_cost", "searched_cost"]].values.tolist()
    assert theirs == copy
    assert copy[0] >= copy[1] == table["cost"]["copy"] >= table["formula_cost"]["copy"]
    assert "searched_cost" in table["notes"]["copy"]
    quick = compare(problem, "dobson", like_with_like=False)
    pd.testing.assert_frame_equal(quick, table.iloc[:1, :-2])


def test_a_schedule_beyond_a_limit_is_not_ranked(bomberger):
    methods = ["best", "segerstedt", "common-cycle"]
    table = compare(bomberger, methods, longest_cycle=45, effort=0.05)
    assert table["cost"].dropna().index.tolist() == ["best", "common-cycle"]
    assert "a cycle of 187.4 days, and longest_cycle is 45" in table["notes"]["segerstedt"]
    assert pd.isna(table.loc["segerstedt", ["gap", "searched_cost"]]).all()
    assert "40 runs" in compare(bomberger, methods, most_runs=12, effort=0.05)["notes"].iloc[1]
