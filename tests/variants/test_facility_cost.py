import pytest

import elspkit
from elspkit import ProblemError
from elspkit.methods.enumeration import best_powers_of_two
from elspkit.variants.facility_cost import choose_hours, compare_hours, daily_facility_cost

EXAMPLE = elspkit.load("brander-segerstedt-1")


def test_the_costs_of_table_3():
    table = compare_hours(EXAMPLE, [5, 6, 7, 8, 9, 15, 16])
    assert table["total"].round().tolist() == [44368, 8381, 4963, 3690, 3059, 1924, 1886]
    assert (table["runnable_total"] >= table["total"] * (1 - 1e-12)).all()


def test_other_frequencies_can_be_plugged_in():
    table = compare_hours(EXAMPLE, [5, 9], choose_frequencies=best_powers_of_two)
    assert table["total"].round().tolist() == [43396, 3025]


@pytest.mark.parametrize(
    ("hourly_cost", "expected"),
    [
        (100, 1000),
        ({8: 100, 16: 50}, 900),
        ({10: 70, 24: 1}, 700),
        (lambda hours: 200 - hours, 1900),
    ],
)
def test_the_cost_of_ten_hours(hourly_cost, expected):
    assert daily_facility_cost(10, hourly_cost) == expected


def test_a_cheap_second_shift_lengthens_the_day():
    flat, stepped = (choose_hours(EXAMPLE, range(4, 13), cost) for cost in (1800, {8: 1800, 16: 0}))
    assert (flat["hours"], stepped["hours"]) == (7, 12)
    assert stepped["runnable_total"] == pytest.approx(stepped["schedule"].cost + 8 * 1800)


@pytest.mark.parametrize(
    ("hours", "hourly_cost", "message"),
    [
        ([3, 4], 0, "production alone takes 4.78 hours"),
        ([25], 0, "a day has 24"),
        ([8], -1, "negative"),
        ([9], {8: 100}, "no shift that lasts until hour 9"),
    ],
)
def test_bad_input(hours, hourly_cost, message):
    with pytest.raises(ProblemError, match=message):
        compare_hours(EXAMPLE, hours, hourly_cost)


def test_hours_as_text_are_read_as_numbers():
    assert compare_hours(EXAMPLE, ["8"]).at[8, "total"] == compare_hours(EXAMPLE, 8).at[8, "total"]
