"""Three notebooks ask their papers' questions of a plant that is not the papers'."""

import pandas as pd
import papermill
import pytest

import elspkit
from elspkit.simulation import FixedCycle, summary
from elspkit.variants.facility_cost import choose_hours
from tests.helpers import ROOT

PLANT = elspkit.Problem(
    items=["lid", "tub", "cap", "rim"],
    demand_rate=[300, 200, 100, 60],
    production_rate=[1200, 900, 600, 700],
    setup_cost=[200, 150, 90, 260],
    holding_cost=[0.01, 0.012, 0.004, 0.02],
    setup_time=[0.3, 0.4, 0.2, 0.25],
)


@pytest.fixture
def run(tmp_path):
    """Run a notebook on the plant. Its own part must change, and its other tables must not."""
    PLANT.to_frame().to_csv(tmp_path / "moulding.csv")

    def run(folder, key, published, **parameters):
        parameters |= {"instance": str(tmp_path / "moulding.csv"), "output": str(tmp_path)}
        source = ROOT / "notebooks" / folder / f"{key}.ipynb"
        papermill.execute_notebook(source, None, parameters, cwd=source.parent, progress_bar=False)
        own = [path.relative_to(tmp_path) for path in tmp_path.glob(f"[rf]*/{key}/*own_*")]
        assert {path.suffix for path in own} == {".csv", ".png", ".md"}
        for path in own:
            assert (tmp_path / path).read_bytes() != (ROOT / path).read_bytes()
            assert path.suffix != ".md" or "moulding" in (tmp_path / path).read_text("utf-8")
        table = f"results/{key}/{published}.csv"
        pd.testing.assert_frame_equal(*(pd.read_csv(root / table) for root in (tmp_path, ROOT)))
        return lambda name: pd.read_csv(tmp_path / f"results/{key}/{name}.csv", index_col=0)

    return run


def test_facility_cost(run):
    shifts = {8: 1, 12: 3}
    saved = run("papers", "facility_cost", "table_3", shift_costs=list(map(list, shifts.items())))
    costs, chosen = saved("own_plant")["schedule"], choose_hours(PLANT, range(1, 13), shifts)
    assert costs.idxmin() == chosen["hours"]
    assert costs.min() == pytest.approx(chosen["runnable_total"], rel=1e-5)


def test_part_grouping(run):
    pair = {"part_a": "tub", "part_b": "lid", "joint_setup": 0.6, "joint_rate": 0.7}
    saved = run("papers", "part_grouping", "thresholds", map_points=5, **pair)
    group = elspkit.Group("tub+lid", setup_cost=0.6, setup_time=0.6, rate=0.7)
    plan = elspkit.solve(PLANT.select(group.items), "joint-runs", groups=group)
    costs = saved("own_pair")
    assert costs["with joint runs"]["schedules of the pair"] == pytest.approx(plan.cost, rel=1e-5)
    alone = elspkit.bounds.independent_bound(plan.problem)
    assert costs["apart"]["the paper's formula"] == pytest.approx(alone, rel=1e-5)
    as_given = saved("own_pair_sweeps").query("factor == 1")["formula"]
    assert as_given.tolist() == pytest.approx([costs["saving (%)"].iloc[0]] * 4)


def test_tuned_policies(run):
    pairs = {"lid+tub": {"setup_cost": 0.6, "rate": [0.9, 0.7]}}
    small = {"effort": 0.05, "evaluations": 1, "training_years": 6, "replications": 20}
    small |= {"seeds": 1, "variations": [], "own_variation": 0.2}
    costs = run("experiments", "tuned_policies", "bound_checks", pairs=pairs, **small)("own_plant")
    # With one evaluation, tuning leaves our policy as it starts.
    schedule = elspkit.solve(PLANT, "joint-runs", groups=pairs, effort=0.05).schedule
    policy = FixedCycle(schedule)
    forty_years = {"days": 9600, "replications": [6, 7], "variation": 0.2}
    total = summary(elspkit.simulate(PLANT, policy, **forty_years))["total"].item() / 40
    assert costs["total"]["ours"] == pytest.approx(total, rel=1e-5)
    assert costs["total"].idxmin() == "bound"


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/[ep]*/*.ipynb")), ids=lambda p: p.stem)
def test_an_instance_comes_with_the_options_of_load(path):
    text = path.read_text(encoding="utf-8")
    takes = '"instance = ' in text
    assert takes == ('"load_options = ' in text) == ("load_instance(instance" in text)
