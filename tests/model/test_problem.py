import pickle

import numpy as np
import pandas as pd
import pytest

import elspkit
from elspkit import Problem, ProblemError

GOOD = {
    "items": ["bolt", "nut"],
    "demand_rate": [1, 2],
    "production_rate": [4, 8],
    "setup_cost": [8, 4],
    "holding_cost": [2, 1],
    "setup_time": [0.5, 0.25],
}


@pytest.mark.parametrize("field", Problem.UNITS)
@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (-1, "negative"),
        (np.nan, "missing"),
        (None, "missing"),
        (pd.NA, "missing"),
        (np.inf, "infinite"),
        ("many", "not a number"),
        (1e200, "outside"),
    ],
)
def test_a_bad_value_names_item_field_and_cause(field, value, cause):
    with pytest.raises(ProblemError, match=f"item 'nut': {field} .*{cause}"):
        Problem(**GOOD | {field: [GOOD[field][0], value]})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"items": ["nut", "nut"]}, "'nut' is repeated"),
        ({"items": ["nut", " "]}, "item number 2 has no name"),
        ({"items": []}, "no items"),
        ({"demand_rate": [1, 0]}, "'nut': demand_rate is zero"),
        ({"demand_rate": [1, 8]}, r"'nut': production_rate \(8\) is not above demand_rate"),
        ({"demand_rate": [1, 6]}, "overloaded: utilisation is 100.0%.*loads: item 'nut'"),
        ({"demand_rate": [3, 6]}, "more than 12.00 hours per day and has 8"),
        ({"setup_cost": [1, 2, 3]}, "setup_cost needs one value for each of 2 items"),
        ({"setup_time": None}, "missing: setup_time or setup_hours"),
        ({"setup_hours": 1}, "setup_time or setup_hours, not both"),
        ({"holding_cost": None, "unit_cost": 1}, "needs a carrying rate"),
        ({"carrying_rate": 0.1}, "goes with unit_cost"),
        ({"hours_per_day": 25}, "a day has 24"),
    ],
)
def test_invalid_problems(change, message):
    with pytest.raises(ProblemError, match=message):
        Problem(**GOOD | change)


def test_loads_that_add_up_to_one_only_on_paper_are_an_overload():
    with pytest.raises(ProblemError, match="overloaded"):
        Problem(
            **GOOD
            | {"items": None}
            | dict.fromkeys(Problem.UNITS, 1)
            | {"production_rate": [7] * 7}
        )


def test_other_units_are_converted():
    problem = Problem(
        demand_rate=10,
        operation_hours=0.25,
        setup_cost=5,
        unit_cost=50,
        carrying_rate=0.2,
        setup_hours=4,
        hours_per_day=16,
        days_per_year=250,
    )
    assert problem.to_frame().loc["1"].tolist() == pytest.approx([10, 64, 5, 0.04, 0.25])


def test_frames_round_trip_with_names_in_the_index_or_a_column(two_items):
    frame = two_items.to_frame()
    for table in (frame, frame.reset_index(), frame.assign(colour="red")):
        pd.testing.assert_frame_equal(Problem.from_frame(table).to_frame(), frame)
    assert Problem.from_frame(frame.reset_index(drop=True)).items == ("1", "2")


def test_a_problem_is_immutable_and_owns_its_data():
    demand = np.array([1.0, 2.0])
    problem = Problem(**GOOD | {"demand_rate": demand})
    demand[0] = 100
    assert pickle.loads(pickle.dumps(problem)).demand_rate[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.demand_rate[0] = 100
    with pytest.raises(AttributeError):
        problem.demand_rate = demand


def test_utilisation_scales_demand_alone(bomberger):
    scaled = bomberger.at_utilisation(bomberger.utilisation / 4)
    assert scaled.demand_rate[:4] == pytest.approx([100, 100, 200, 400])
    assert (scaled.production_rate == bomberger.production_rate).all()
    with pytest.raises(ProblemError, match=r"0\.95 is 95%"):
        bomberger.at_utilisation(95)


def test_other_hours_keep_operation_and_setup_hours():
    changed = elspkit.load("brander-segerstedt-1").with_hours_per_day(15)
    loaded = elspkit.load("brander-segerstedt-1", hours_per_day=15)
    pd.testing.assert_frame_equal(changed.to_frame(), loaded.to_frame())


def test_html_escapes_item_names():
    assert "&lt;b&gt;" in Problem(**GOOD | {"items": ["<b>", "c"]})._repr_html_()
