import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import elspkit
from elspkit import ElspError, Problem, costs
from elspkit.plots.simulation import simulated_stock
from elspkit.simulation import (
    FixedCycle,
    Group,
    Levels,
    Reading,
    Rule,
    load_runs,
    run_log,
    save_runs,
    simulate,
    summary,
    target_cycles,
)
from elspkit.simulation.cut_normal import before_the_cut
from tests.helpers import ROOT, problems

# Many of these tests try extreme inputs. test_warnings.py checks what is said about them.
pytestmark = pytest.mark.filterwarnings("ignore::elspkit.base.errors.ElspWarning")

NAMES = ["emq", "doll-whybark", "fransoo", "levels"]
readings = st.builds(Reading, **{k: st.sampled_from(v) for k, v in Reading.CHOICES.items()})


@given(
    problem=problems(zeros=True),
    reading=readings,
    backorders=st.booleans(),
    warm_up=st.sampled_from([0, 13, None]),
    demand=st.sampled_from(["normal", "gamma", "poisson"]),
)
def test_units_and_machine_time_are_conserved(problem, reading, backorders, warm_up, demand):
    policies = list(NAMES)
    if len(problem) > 1:
        group = Group(problem.items[:3], rate=0.995)
        policies += [Rule("emq", groups=group, strips="B"), Levels(groups=group)]
    options = {"backorders": backorders, "warm_up": warm_up, "demand": demand, "reading": reading}
    runs = simulate(problem, policies, days=90, replications=2, variation=0.8, **options)
    sold = runs.demand if backorders else runs.demand - runs.unmet
    balance = runs.opening_stock + runs.produced - sold
    np.testing.assert_allclose(balance, runs.closing_stock, atol=1e-6)
    np.testing.assert_allclose(runs.machine_time.sum(["activity", "item"]) + runs.idle_time, 90)
    alone = runs.sel(scenario=NAMES)
    producing = alone.machine_time.sel(activity="production")
    np.testing.assert_allclose(producing * problem.production_rate, alone.produced)
    assert (runs.cost > -1e-9).all()
    assert ((runs.fill_rate > -1e-9) & (runs.fill_rate <= 1)).all()


def test_a_week_worked_by_hand():
    problem = Problem(
        demand_rate=10, production_rate=40, setup_cost=7, holding_cost=1, setup_time=0.5
    )
    options = {"variation": 0, "opening_stock": 15, "shortage_cost": 3, "paths": True, "log": True}
    runs = simulate(problem, Levels(reorder=0, up_to=3), days=5, replications=1, **options)
    # Day 2 loses 5 units, sets up, and makes 20. Day 3 sells 10, and makes 20 more by midday.
    assert runs.stock.squeeze().values.tolist() == [5, 20, 30, 20, 10]
    assert runs.cost.squeeze().values.tolist() == [7, 5 + 5 + 25 + 20 + 10, 15]
    assert runs.fill_rate.item() == pytest.approx(0.9)
    assert run_log(runs).to_numpy().tolist() == [["1", False, 1, 1.5, 2.5]]


@pytest.mark.parametrize("method", ["common-cycle", "segerstedt"])
def test_without_chance_a_fixed_cycle_approaches_its_schedule(bomberger, method):
    gaps = []
    for scale in (1, 10):  # The cycles grow by this factor, and a day's demand matters less.
        problem = bomberger.replace(setup_cost=bomberger.setup_cost * scale**2)
        schedule = elspkit.solve(problem, method).schedule
        days = int(40 * schedule.cycle_days)
        options = {"variation": 0, "opening_stock": "policy", "days": days, "replications": 1}
        runs = simulate(problem, FixedCycle(schedule, safety=1), **options)
        assert runs.unmet.sum() < 1e-4 * runs.demand.sum()
        # The policy holds a day of safety stock, and daily demand moves it by half a day at most.
        excess = runs.cost.sum().item() / days - schedule.cost
        assert 0.4 < excess / (problem.holding_cost @ problem.demand_rate) < 1.5
        gaps.append(excess / schedule.cost)
    assert gaps[1] < min(0.005, gaps[0] / 5)


@pytest.mark.parametrize(
    ("method", "options", "rule"),
    [("backorder-cycle", {"backorder_cost": 1}, "backorder_cost"), ("slowed-cycle", {}, "slowed")],
)
def test_a_fixed_cycle_refuses_rules_that_it_would_ignore(bomberger, method, options, rule):
    schedule = elspkit.solve(bomberger, method, **options).schedule
    with pytest.raises(ElspError, match=f"would ignore: {rule}"):
        FixedCycle(schedule)


@pytest.mark.parametrize("name", NAMES)
def test_without_chance_an_idling_rule_approaches_the_emq_formula(name):
    problem = Problem(
        demand_rate=100, production_rate=250, setup_cost=2000, holding_cost=0.001, setup_time=2
    )
    reading = Reading(idling="until-reorder")
    runs = simulate(problem, name, variation=0, days=60_000, replications=1, reading=reading)
    # `levels` holds a safety stock of one run's length, which the formula does not.
    spare = 0.1 * (Levels().tunable(problem)["reorder"][0] - 2) if name == "levels" else 0
    assert runs.cost.sum().item() / 60_000 == pytest.approx(
        costs.formula_cost(problem) + spare, rel=0.015
    )


@pytest.mark.parametrize("demand", ["normal", "gamma", "poisson", np.arange(500).reshape(50, 10)])
def test_a_replication_is_the_same_in_any_batch_on_any_threads(bomberger, demand):
    whole = simulate(bomberger, NAMES, replications=70, seed=5, demand=demand, threads=3)
    for numbers in ([37], [69, 2, 40, 3], range(30, 66)):
        some = simulate(
            bomberger, "fransoo", replications=numbers, seed=5, demand=demand, threads=1
        )
        xr.testing.assert_identical(
            some, whole.sel(scenario=["fransoo"], replication=list(numbers))
        )
    assert (whole.demand == whole.demand.isel(scenario=0)).all()
    other = simulate(bomberger, NAMES, replications=70, seed=6, demand=demand)
    assert np.unique(xr.concat([whole.cost, other.cost], "seed")[:, 1, 0].sum("item")).size == 140


def test_threads_may_share_one_block(bomberger):
    rules = [Rule(safety_factor=z) for z in range(9)]
    one, many = (simulate(bomberger, rules, replications=30, threads=k, paths=True) for k in (1, 4))
    xr.testing.assert_identical(one, many)


def test_a_warm_up_is_the_start_of_a_longer_run(bomberger):
    first, rest, both = (
        simulate(bomberger, NAMES, replications=3, days=days, warm_up=warm_up).cost
        for days, warm_up in ((50, 0), (70, 50), (120, 0))
    )
    xr.testing.assert_allclose(first + rest, both)


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        ("normal", stats.norm(*np.multiply(24, before_the_cut(0.8)))),
        ("gamma", stats.gamma(1 / 0.64, scale=24 * 0.64)),
        ("poisson", stats.poisson(24)),
    ],
)
def test_demand_has_its_distribution(bomberger, demand, expected):
    runs = simulate(bomberger, replications=100, demand=demand, variation=0.8, paths=True)
    drawn, points = runs.daily_demand.sel(item="7").values.ravel(), np.arange(0, 70, 3)
    assert drawn.min() >= 0
    np.testing.assert_allclose((drawn[:, None] <= points).mean(0), expected.cdf(points), atol=0.012)


@pytest.mark.parametrize("seed", [0, 2**70])
def test_normal_demand_is_numpys_stream_to_the_last_bit(bomberger, seed):
    runs = simulate(
        bomberger, replications=range(32, 64), days=2000, warm_up=0, seed=seed, paths=True
    )
    z = np.random.Generator(np.random.SFC64([1, seed])).standard_normal((2000, 32, 10))
    assert (np.abs(z) > 3.66).sum() > 100  # The tail is drawn by a method of its own.
    expected = bomberger.demand_rate + bomberger.demand_rate * 0.1 * z
    np.testing.assert_array_equal(runs.daily_demand, expected.swapaxes(0, 1))


def test_a_history_is_drawn_by_whole_days_and_by_name(two_items):
    history = pd.DataFrame({"date": ["x", "y", "z"], "b": [2, 4, 0], "a": [1, 2, 0]})
    daily = simulate(two_items, demand=history, replications=2, paths=True).daily_demand
    assert {tuple(day) for day in daily.values.reshape(-1, 2)} == {(1, 2), (2, 4), (0, 0)}
    replayed = simulate(two_items, demand=daily.values, replications=2, paths=True)
    xr.testing.assert_identical(replayed.daily_demand, daily)


def test_the_log_accounts_for_output_and_never_overlaps(bomberger):
    runs = simulate(
        bomberger, Rule("emq", groups="8+9", strips="B"), warm_up=0, replications=1, log=True
    )
    log = run_log(runs)
    assert (log["setup_start"].to_numpy()[1:] >= log["end"].to_numpy()[:-1]).all()
    days = (log["end"] - log["start"]).clip(lower=0)
    made = 1300 * days[(log["item"] == "8") & ~log["joint"]].sum() + 650 * days[log["joint"]].sum()
    assert log["joint"].any()
    assert made == pytest.approx(runs.produced.sel(item="8").item())


def test_the_fixed_split_emerges_in_the_long_run(bomberger):
    rule = Rule(groups="2+3", always_joint="2")
    options = {"days": 20_000, "replications": 1, "backorders": True, "log": True}
    log = run_log(simulate(bomberger, rule, **options))
    alone = log[~log["joint"]].eval("days = end - start").groupby("item")["days"].sum()
    assert "2" not in alone
    assert 9500 * alone["3"] / 20_000 == pytest.approx(325, rel=0.02)  # the printed q


def test_target_cycles(bomberger):
    assert target_cycles(bomberger)["1"] == pytest.approx(167.53, abs=0.005)  # as printed
    cycles = np.array(list(target_cycles(bomberger, "doll-whybark").values()))
    multiples = cycles / cycles.min()
    assert set(np.log2(multiples)) <= {0, 1, 2, 3}
    frequencies = multiples.max() / multiples
    assert cycles.max() == pytest.approx(costs.economic_cycle(bomberger, frequencies))


def test_safety_stock_raises_the_fill_rate(bomberger):
    rules = [Rule(safety_stock=days * bomberger.demand_rate) for days in (0, 10)]
    low, high = summary(simulate(bomberger, rules, warm_up=240))["fill_rate"]
    assert low < 0.99 < high


def test_intervals_are_students_and_savings_are_paired(bomberger):
    runs = simulate(bomberger, ["fransoo", "levels", "fransoo"], replications=12)
    table, total = summary(runs, baseline="fransoo"), runs.cost.sum(["component", "item"]).values
    low, high = stats.ttest_1samp(total[1], 0).confidence_interval()
    assert table.loc["levels", "total_ci"] == pytest.approx((high - low) / 2)
    assert table.loc["levels", "saving"] == pytest.approx(1 - total[1].sum() / total[0].sum())
    assert table.loc["fransoo #3", ["saving", "saving_ci"]].tolist() == [0, 0]


def test_a_savings_interval_allows_for_chance_in_the_baseline(bomberger):
    runs = simulate(bomberger, ["fransoo", "levels"], replications=200, days=60, variation=0.5)
    base, own = runs.cost.sum(["component", "item"]).values
    # The jackknife estimates the same standard error without a derivative.
    left_out = (own.sum() - own) / (base.sum() - base)
    error = np.sqrt(199) * left_out.std()
    saving_ci = summary(runs, baseline="fransoo").loc["levels", "saving_ci"]
    assert saving_ci == pytest.approx(stats.t(199).ppf(0.975) * error, rel=0.002)

    # A policy that costs half as much in every replication saves exactly half.
    runs["cost"].loc[{"scenario": "levels"}] = runs.cost.sel(scenario="fransoo", drop=True) / 2
    halved = summary(runs, baseline="fransoo").loc["levels"]
    assert halved[["saving", "saving_ci"]].tolist() == pytest.approx([0.5, 0], abs=1e-12)


def test_results_have_units_and_survive_netcdf(bomberger, tmp_path):
    runs = simulate(bomberger, NAMES, replications=2, days=30, paths=True, log=True)
    assert all(variable.attrs["units"] for variable in runs.data_vars.values())
    save_runs(runs, tmp_path / "runs.nc")
    xr.testing.assert_identical(load_runs(tmp_path / "runs.nc"), runs)


def test_a_file_of_format_1_still_opens():
    runs = load_runs(ROOT / "tests/data/simulation_v1.nc")
    assert summary(runs)["setup"].tolist() == [7]
    assert run_log(runs)["end"].tolist() == [2.5]


def test_other_files_are_refused(tmp_path):
    (tmp_path / "text.nc").write_text("words")
    xr.Dataset().to_netcdf(tmp_path / "other.nc")
    xr.Dataset(attrs={"elspkit_simulation_format": 2}).to_netcdf(tmp_path / "newer.nc")
    reasons = {"text": "not NetCDF", "other": "does not hold", "newer": "format 2", "no": "no such"}
    for name, reason in reasons.items():
        with pytest.raises(ElspError, match=reason):
            load_runs(tmp_path / f"{name}.nc")


def test_progress_is_shown_when_asked_and_not_for_a_short_run(bomberger, capsys):
    simulate(bomberger)
    assert capsys.readouterr().err == ""
    simulate(bomberger, progress=True)
    assert "100%" in capsys.readouterr().err


def test_a_plant_that_needs_two_machines_is_refused(bomberger):
    plant = bomberger.replace(demand_rate=1.5 * bomberger.demand_rate, machines=2)
    with pytest.raises(ElspError, match="overloaded"):
        simulate(plant)


def test_the_stock_plot_draws_the_paths(bomberger):
    runs = simulate(bomberger, replications=1, paths=True)
    (line,) = simulated_stock(runs, items=[8]).lines
    np.testing.assert_array_equal(line.get_ydata(), runs.stock.sel(item="8").squeeze())


def test_the_stock_plot_shows_odd_names_as_text(two_items):
    runs = simulate(two_items.replace(items=["kit $5_$6", "_spare"]), replications=1, paths=True)
    ax = simulated_stock(runs)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [r"kit \$5_\$6", "_spare"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replications": 10**12}, r"needs [\d,.]+ GB"),
        ({"replications": range(10**12)}, r"needs [\d,.]+ GB"),
        ({"days": 10**12}, r"needs [\d,.]+ GB"),
        ({"replications": 10**5, "days": 10**6, "paths": True}, r"needs [\d,.]+ GB"),
        ({"days": 0}, "days is 0"),
        ({"days": 2.5}, "whole number"),
        ({"seed": -1}, "seed is -1"),
        ({"replications": []}, "number of replications is 0, and must be .* from 1 up"),
        ({"replications": [-1]}, "from 0 up"),
        ({"variation": -0.1}, "variation is negative"),
        ({"variation": float("nan")}, "variation is missing"),
        ({"demand": "uniform"}, "choose from normal"),
        ({"demand": np.ones((5, 3))}, "each of 10 items"),
        ({"demand": -np.ones((5, 10))}, "item '1' in row 1"),
        ({"demand": np.ones((2, 5, 10))}, "2 replications of 5 days"),
        ({"demand": pd.DataFrame({1: [1]})}, "no column for item '2'"),
        ({"opening_stock": {"11": 1}}, "'11' is not in the problem"),
        ({"opening_stock": {"1": 1}}, "item '2': opening_stock is missing"),
        ({"policies": []}, "no policies"),
        ({"policies": "eoq"}, "no rule 'eoq'"),
        ({"policies": 3}, "not a policy"),
        ({"policies": FixedCycle(stretch=1e-20)}, "too short to simulate"),
        ({"policies": Rule(groups="2+30")}, "'30' is not in the problem"),
        ({"policies": Rule(groups=Group("8+9", rate=0.2))}, "not above its demand"),
        ({"policies": Rule(cycles={"2+3": 9})}, "neither an item nor"),
    ],
)
def test_bad_requests_name_their_cause(bomberger, options, message):
    with pytest.raises(ElspError, match=message):
        simulate(bomberger, **options)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Group("2"), "two items or more"),
        (lambda: Rule(groups=["2+3", "3+4"]), "in two groups"),
        (lambda: Rule(groups=["2+3"], strips="AB"), "each of 1 groups"),
        (lambda: Rule(always_joint="2"), "in no group"),
        (lambda: Rule(cycles=5), "must map names to days"),
        (lambda: Reading(idling="never"), "choose from all-full"),
        (lambda: FixedCycle("plan"), "needs a Schedule"),
    ],
)
def test_bad_policies_name_their_cause(build, message):
    with pytest.raises(ElspError, match=message):
        build()


@pytest.mark.parametrize("name", ["10", 10])
def test_target_cycles_take_one_name_as_always_joint(bomberger, name):
    cycles = target_cycles(bomberger, groups="9+10", always_joint=name)
    assert cycles == target_cycles(bomberger, groups="9+10", always_joint=["10"])
    assert cycles != target_cycles(bomberger, groups="9+10")


def test_groups_that_are_no_list_get_a_clear_error():
    with pytest.raises(ElspError, match="a group needs two items or more"):
        Rule(groups=5)


def test_a_word_for_backorders_is_not_taken_for_yes(bomberger):
    with pytest.raises(elspkit.ElspError, match="True or False"):
        elspkit.simulate(bomberger, backorders="no")


def test_a_confidence_is_any_number_between_0_and_1(bomberger):
    runs = simulate(bomberger, replications=3)
    assert summary(runs, confidence=np.array(0.9)).equals(summary(runs, confidence=0.9))
    for bad in (0, -0.5, 1, "0.9", None):
        with pytest.raises(ElspError, match="confidence is"):
            summary(runs, confidence=bad)
