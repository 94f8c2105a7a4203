import pandas as pd
import pytest

import elspkit
from elspkit import ElspError
from elspkit.simulation import Contest, Entrant, FixedCycle, Levels, Reading, Rule, idle, make
from elspkit.simulation.experiments import contest as module

PLANT = elspkit.benchmark.seeded_problem("plain", 4, utilisation=0.7).replace(days_per_year=100)


def lowest_first(items, machine, reorder=8.0, up_to=30.0):
    i = items.cover.argmin()
    return make(i, up_to * items[i].demand_rate) if items[i].cover < min(reorder, up_to) else idle()


def test_every_rival_gets_at_least_the_same_tuning(monkeypatch):
    calls = []

    def spy(problem, policy, **options):
        calls.append({"policy": type(policy).__name__, **options})
        return elspkit.tune(problem, policy, **options)

    monkeypatch.setattr(module, "tune", spy)
    table = Contest(PLANT, evaluations=60, training_years=8, mtbf=20, mttr=1).run(lowest_first, 4)
    calls = pd.DataFrame(calls)
    evaluations = calls.groupby("policy")["evaluations"].max().to_dict()
    assert evaluations == dict.fromkeys(["Policy", "Rule", "Levels", "FixedCycle"], 60)
    assert (calls[["replications", "least_fill_rate", "mtbf"]] == [8, 0.95, 20]).all(axis=None)
    rivals = table.drop("lowest_first").query("least_item_fill_rate >= 0.95")
    assert table.attrs["baseline"] == rivals["total"].idxmin()
    assert table["repair_time"].to_numpy() == pytest.approx(100 * 0.7 / 20, rel=0.15)


def test_the_judge_pairs_unseen_years_and_passes_over_a_rival_that_serves_poorly():
    starving = Levels(reorder=0.1, up_to=[0.2, 30, 30, 30])
    policies = {"cycle": FixedCycle(), "starving": starving, "roomy": Levels(reorder=200)}
    own, *rivals = ({name: Entrant(name, each, Reading())} for name, each in policies.items())
    table = Contest(PLANT, shortage_cost=0).judge(own, rivals[0] | rivals[1], replications=3)
    runs = elspkit.simulate(PLANT, policies, shortage_cost=0, days=4000, replications=[32, 33, 34])
    expected = elspkit.simulation.summary(runs, baseline="roomy")
    assert table["total"].tolist() == pytest.approx(expected["total"] / 40)
    assert table["saving_ci"].tolist() == pytest.approx(expected["saving_ci"].tolist())
    assert table["total"]["starving"] < table["total"]["roomy"]


@pytest.mark.parametrize("groups", [[], ["1+2"]])
def test_screening_beats_the_rules_as_they_stand_and_tuning_reaches_the_fill_rate(groups):
    contest = Contest(PLANT, groups=groups, least_fill_rate=0.998)
    plain = {name: Rule(name, groups=groups) for name in ("emq", "doll-whybark", "fransoo")}
    rivals = {name: Entrant(name, rule, Reading()) for name, rule in plain.items()}
    ours = {"screened": contest.untuned_rule(), "tuned": contest.tuned_rule()}
    table = contest.judge(ours, rivals, replications=40).loc[list(ours)]
    assert table["saving"].min() > 0.2
    screened, tuned = table["least_item_fill_rate"]
    assert screened < 0.998 <= tuned


@pytest.mark.parametrize("options", [{"days": 10}, {"warm_up": 0}, {"opening_stock": 5}])
def test_a_contest_is_for_the_long_run(options):
    with pytest.raises(ElspError, match="years of the long run"):
        Contest(PLANT, **options)


def test_cycles_for_a_misspelt_rule_are_refused():
    with pytest.raises(ElspError, match="no rule 'franso'"):
        Contest(PLANT, cycles={"franso": {"1": 20}})


def test_a_policy_may_not_take_a_rivals_name():
    with pytest.raises(ElspError, match="a rival is called 'levels'"):
        Contest(PLANT, evaluations=1).run(Levels(reorder=3))
