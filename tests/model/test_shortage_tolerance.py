"""A shortage just beyond the tolerance is a fault."""

import pytest

from elspkit import Problem, Run, Schedule


@pytest.mark.parametrize(("share", "faults"), [(0, 0), (2e-6, 1)])
def test_a_shortage_of_two_millionths_of_a_cycles_demand_is_found(share, faults):
    problem = Problem(
        items=["a"], demand_rate=10, production_rate=40, setup_cost=5, holding_cost=1, setup_time=1
    )
    # The setup's day takes 10 units, and the cycle of 8 days takes 80.
    schedule = Schedule(problem, [Run("a", 0, 1, 3)], 8, {"a": 10 - 80 * share})
    assert ["short" in fault for fault in schedule.faults] == [True] * faults
