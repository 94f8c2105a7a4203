import numpy as np
import pytest

from elspkit import ElspError, Problem, Rules, Run, Schedule, ScheduleError, solve
from elspkit.variants._solution import variant_solution

ONE = Problem(
    items=["a"], demand_rate=1, production_rate=4, setup_cost=8, holding_cost=2, setup_time=0.5
)
RUN = Run("a", 0, 0.5, 1.5)


def test_rules_that_change_nothing_leave_the_cost_as_it_is(bomberger):
    core = solve(bomberger, method="segerstedt").schedule
    own = np.tile(bomberger.setup_cost, (10, 1))
    for rules in (Rules(changeover_cost=own), Rules(backorder_cost=1), Rules(purchase_cost=1)):
        assert Schedule(bomberger, core.runs, core.cycle_days, rules=rules).cost == pytest.approx(
            core.cost
        )
    assert not core.rules


def test_demand_that_finds_no_stock_is_bought():
    # Half a day makes 2 of the 4 units: stock rises to 1.5, and lasts 2 days in all.
    for start in (0.5, 3, 3.75):
        run = Run("a", start - 0.5, start, start + 0.5)
        costs = Schedule(ONE, [run], 4, rules=Rules(purchase_cost=10)).item_costs().loc["a"] * 4
        assert dict(costs) == pytest.approx({"setup": 8, "holding": 2 * 1.5, "purchase": 20})


def test_a_changeover_replaces_the_setup(two_items):
    runs = [("a", 0, 0.5, 1.5), ("b", 1.5, 2, 3)]
    slow = Schedule(two_items, runs, 4, rules=Rules(changeover_time=[[0, 0.6], [0.1, 0]]))
    assert slow.faults == ("item 'b' on day 1.5: the setup gets 0.5 days, and needs 0.6",)
    dear = Schedule(two_items, runs, 4, rules=Rules(changeover_cost=[[0, 40], [20, 0]]))
    assert dear.item_costs()["setup"].to_dict() == {"a": 5, "b": 10}


def test_a_backlog_is_costed_by_area_and_by_growth():
    rules = Rules(backorder_cost=np.array([6.0]), shortage_cost=np.array([10.0]))
    # Stock runs from -1 up to 2 and back: triangles of area 8/3 above zero and 2/3 below.
    costs = Schedule(ONE, [RUN], 4, {"a": -0.5}, rules=rules).item_costs().loc["a"] * 4
    assert dict(costs) == pytest.approx(
        {"setup": 8, "holding": 2 * 8 / 3, "backorder": 6 * 2 / 3, "shortage": 10}
    )


def test_a_slow_start_builds_no_stock():
    run = Run("a", 0, 0.5, 3)
    timeline = Schedule(ONE, [run], 4, rules=Rules(slowed={run: (2, 1)}))
    assert timeline.stock("a").max() == pytest.approx(1.5)
    assert timeline.cost == pytest.approx((8 + 2 * 1.5) / 4)
    assert timeline.to_frame()["lot_size"].tolist() == [4]


def test_stock_between_stages_counts_lots_of_earlier_cycles():
    taker = Schedule(ONE, [Run("a", 6, 6.5, 7.5)], 4)
    timeline = Schedule(ONE, [RUN], 4, rules=Rules(drawn_by=taker))
    assert timeline.item_costs().loc["a", "holding"] == pytest.approx(2 * 4 * 6 / 4)


@pytest.mark.parametrize(
    ("days", "opening", "rules", "fault"),
    [
        (4, {"a": 0}, {}, "is 0.5 units short"),
        (5, None, {}, "makes 4 units and needs 5"),
        (4, None, {"space": 2, "space_limit": 5}, "need 6 of space"),
        (3, None, {"purchase_cost": 1}, "changes the stock by 1"),
        (4, None, {"slowed": {RUN: (0.5, 5)}}, "cannot make 5"),
        (4, None, {"slowed": {RUN: (2, 2)}}, "does not fit into the run"),
        (1.2, {"a": 1}, {"closing_stock": np.zeros(1)}, "outside the horizon"),
        (4, {"a": 1}, {"closing_stock": np.array([2])}, "below its closing stock"),
        (4, None, {"drawn_by": Schedule(ONE, [Run("a", 0.5, 1, 2)], 4)}, "without a complete lot"),
    ],
)
def test_each_broken_rule_is_found(days, opening, rules, fault):
    with pytest.raises(ScheduleError, match=fault):
        Schedule(ONE, [RUN], days, opening, rules=Rules(**rules)).item_costs()


def test_a_plan_refuses_a_cost_that_its_timeline_does_not_bear_out():
    with pytest.raises(ScheduleError, match=r"costs 5 per day.*claims 4\.99"):
        variant_solution(
            model="m", schedules=(Schedule(ONE, [RUN], 4),), formula_cost=4.99, optimal=True
        )


def test_a_plan_adds_up_its_machines_and_charges():
    twins = (Schedule(ONE, [RUN], 4),) * 2
    plan = variant_solution(
        model="m",
        schedules=twins,
        formula_cost=11,
        optimal=False,
        lower_bound=10,
        charges={"rent": 1},
    )
    assert dict(plan.costs()) == {"setup": 4, "holding": 6, "rent": 1}
    assert plan.gap == pytest.approx(0.1)
    assert plan.to_frame()["machine"].tolist() == [1, 2]
    with pytest.raises(ElspError, match="2 machines"):
        _ = plan.schedule
