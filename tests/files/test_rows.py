"""Every row with a name becomes an item, or is named in a note, or is an error."""

import numpy as np
import pytest

import elspkit
from tests.files.plants import assert_is_the_plant, offers, question, rows

HEADER, GEAR, SHAFT, CAM = rows()


def summary(label, *parts, how=np.sum, keep=6):
    return [label, *how([part[1:] for part in parts], axis=0).round(3).tolist()[:keep]]


def mixed(label, *parts):
    return summary(label, *parts)[:2] + summary(label, *parts, how=np.mean)[2:]


ALL = GEAR, SHAFT, CAM
BODIES = [
    [
        GEAR,
        SHAFT,
        summary("Sub-total", GEAR, SHAFT),
        CAM,
        summary("Sub-total", CAM),
        summary("Grand Total", *ALL),
    ],
    [GEAR, SHAFT, summary("Steel", GEAR, SHAFT), CAM, summary("Plant North", *ALL)],
    [GEAR, SHAFT, summary("Steel", GEAR, SHAFT), CAM, summary("Brass", CAM)],
    [GEAR, SHAFT, summary("Steel total", GEAR, SHAFT, keep=1), CAM],
    [summary("Steel", GEAR, SHAFT), GEAR, SHAFT, CAM],
    [summary("Press 4", *ALL), *ALL],
    [summary("Total", *ALL), *ALL],
    [*ALL, summary("Yhteensä", *ALL)],
    [*ALL, summary("Line 2", *ALL, keep=1)],
    [*ALL, summary("", *ALL)],
    [*ALL, mixed("Press 4", *ALL)],
    [*ALL, summary("Typical", *ALL, how=np.mean)],
    [*ALL, summary("Total", *ALL), summary("Average", *ALL, how=np.mean)],
    [*ALL, summary("Max", *ALL, how=np.max), summary("Min", *ALL, how=np.min)],
    [*ALL, ["Total (3 items)", 468, 999, 1, 1, 1, 1]],
    [*ALL, ["Weighted average", 200, 999, 1, 1, 1, 1]],
    [["Family: steel"], GEAR, SHAFT, [], ["Family: brass", "", ""], CAM],
    [GEAR, ["Sample", 0, 0, 0, 0, 0, 0], SHAFT, ["Old cam", "-", 5, 5, 5, 5, 5], CAM, ["New", 0]],
    [GEAR, SHAFT, HEADER, CAM],
    [*ALL, [], ["Printed by MRP", "page 1 of 1"], ["Source: ERP"]],
    [*ALL, ["Hours per day", 8]],
    [*ALL, summary("Std dev", *ALL, how=np.std), ["Count", 3]],
    [*ALL, [], ["Shift", "Hours"], ["Early", 8], ["Utilisation", "47.5%"]],
    [list("1234567"), *ALL],
]


@pytest.mark.parametrize("body", BODIES, ids=lambda body: str([row[:1] for row in body]))
def test_rows_that_are_no_items_are_named(as_csv, body):
    problem = elspkit.load(as_csv([HEADER, *body]))
    assert_is_the_plant(problem)
    passed = " ".join(note for note in problem.notes if note.startswith("Passed over"))
    assert all(row[0] in passed for row in body if row and row not in ALL)


@pytest.mark.parametrize(
    "body",
    [
        [GEAR, ["Twin", *GEAR[1:]], ["Triplet", *GEAR[1:]]],
        [*ALL, ["Total Care", 50, 900, 70, 2, 24, 1], ["Cola Max", 50, 900, 70, 2, 24, 1]],
        [GEAR, CAM, ["Pin", 168, 2000, 70, 2, 24, 1], SHAFT],
        [[name, 10 * k, 1000, 20 * k, k, 24, 1] for k, name in enumerate("ABC", start=1)],
        [
            [name, 10 * k, 900 * k, 20 * k, k, 24, k]
            for k, name in zip((1, 3, 2), "ABC", strict=True)
        ],
        [
            [name, 10 * k, 900 + 99 * k, 20 * k, k, 24, 1]
            for k, name in zip((2, 1, 3), "ABC", strict=True)
        ],
        [*ALL, ["Total", 50, 900, 70, 2, 24, 1]],
    ],
)
def test_items_that_resemble_summaries_stay(as_csv, body):
    assert elspkit.load(as_csv([HEADER, *body])).items == tuple(row[0] for row in body)


def test_chance_makes_no_totals_in_a_long_table_and_real_ones_are_found(as_csv):
    values = np.random.default_rng(3).integers(1, 5, (1500, 6)) * [1, 10**5, 10, 1, 5, 1]
    items = [[f"p{k}", *row] for k, row in enumerate(values.tolist())]
    assert len(elspkit.load(as_csv([HEADER, *items]))) == 1500
    families = (items[at : at + 5] for at in range(0, 200, 5))
    body = [row for group in families for row in (*group, summary(f"{group[0][0]} etc", *group))]
    assert elspkit.load(as_csv([HEADER, *body])).items == tuple(row[0] for row in items[:200])


def test_a_total_that_does_not_add_up_is_warned_of(as_csv):
    problem = elspkit.load(as_csv([HEADER, *ALL, ["Total", 50, 900, 70, 2, 24, 1]]))
    assert "look like totals or averages: A5 'Total'" in problem.notes[-1]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Pin", "", 900, 70, 2, 24, 1], "cell B5, item 'Pin': demand_rate is missing"),
        (["Pin", 50], "cell C5, item 'Pin': production_rate is missing"),
        (["Pin", *["tbd"] * 6], "cell B5, item 'Pin'.*not a number"),
        (["Pin", "#N/A"], "cell B5, item 'Pin'.*not a number"),
    ],
)
def test_an_unfinished_item_is_an_error(as_csv, row, message):
    with pytest.raises(elspkit.ProblemError, match=message):
        elspkit.load(as_csv([HEADER, *ALL, row]))


def test_formulas_without_values_are_named_unless_they_are_a_total(as_xlsx):
    copies = [[name, *["=B2"] * 6] for name in ("* special", "Gear with a long name")]
    message = question(as_xlsx([HEADER, *ALL, [], *copies]))
    assert "B6 (item '* special'), cell B7 (item 'Gear with a long name')" in message
    for label in ("Total", "Total line 1"):
        assert_is_the_plant(elspkit.load(as_xlsx([HEADER, *ALL, [label, "=SUM(B2:B4)"]])))


def test_hidden_and_retired_items_are_warned_of(as_xlsx):
    def hide(book):
        book.active.row_dimensions[3].hidden = True

    table = rows(more={"Status": ["active", "active", "Obsolete"]})
    *_, hidden, retired = elspkit.load(as_xlsx(table, edit=hide)).notes
    assert "hidden, but read as items: A3 'Shaft'" in hidden and "A4 'Cam'" in retired


@pytest.mark.parametrize(
    ("above", "below", "expected"),
    [
        ([["Working days per year", 250], []], [], {"days_per_year": 250}),
        ([["Working days", 250]], [], {"days_per_year": 250}),
        ([["Hours/day:", "", 7.5]], [], {"hours_per_day": 7.5}),
        ([["Plan for a 16 h/day line"]], [], {"hours_per_day": 16}),
        ([["Days per week"], [6], []], [], {"days_per_week": 6}),
        ([], [["Note: 220 working days a year"]], {"days_per_year": 220}),
    ],
)
def test_stated_working_time_is_warned_of_until_it_is_set(as_csv, above, below, expected):
    path = as_csv(above + rows() + below)
    assert offers(elspkit.load(path).notes[-1]) == [expected]
    assert not any("Warning" in note for note in elspkit.load(path, **expected).notes)


def test_a_unit_in_a_title_is_warned_of(as_csv):
    notes = elspkit.load(as_csv([["All quantities in thousands"], *rows()])).notes
    assert "Warning: cell A1 'All quantities in thousands' was not applied" in notes[-1]


@pytest.mark.parametrize("column", [{"OEE (%)": [80] * 3}, {"Costing qty": [100, 1, 1000]}])
def test_a_factor_that_is_not_applied_is_warned_of(as_csv, column):
    warning = elspkit.load(as_csv(rows(more=column))).notes[-1]
    assert warning.startswith("Warning") and min(column) in warning


def test_a_demand_for_several_items_is_refused(as_xlsx):
    assert "cell B2 is merged over several items" in question(as_xlsx(rows(), merged=["B2:B3"]))


def test_a_carrying_rate_above_the_table_is_offered(as_csv):
    path = as_csv([["Carrying rate", "24%"], [], *rows(interest={})])
    assert_is_the_plant(elspkit.load(path, **offers(question(path))[0]))
