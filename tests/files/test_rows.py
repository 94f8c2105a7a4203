"""Every row with a name becomes an item, is named in a note, or is asked about."""

import numpy as np
import pytest
from openpyxl.styles import Font

import elspkit
from tests.files.plants import NAMES, answered, assert_is_the_plant, offers, question, rows, usual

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
    [GEAR, SHAFT, summary("Steel total", GEAR, SHAFT, keep=1), CAM],
    [summary("Total", *ALL), *ALL],
    [*ALL, mixed("Total", *ALL)],
    [*ALL, [], ["Total", 470, 2600, 300, 10, 72, 4]],
    [*ALL, summary("Total", *ALL), summary("Average", *ALL, how=np.mean)],
    [*ALL, summary("Max", *ALL, how=np.max), summary("Min", *ALL, how=np.min)],
    [["Family: steel"], GEAR, SHAFT, [], ["Family: brass", "", ""], CAM],
    [GEAR, ["Sample", 0, 0, 0, 0, 0, 0], SHAFT, ["Old cam", "-", 5, 5, 5, 5, 5], CAM, ["New", 0]],
    [GEAR, SHAFT, HEADER, CAM],
    [*ALL, [], ["Printed by MRP", "page 1 of 1"], ["Source: ERP"]],
    [*ALL, ["Hours per day", 8]],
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
        [GEAR, SHAFT, summary("Steel", GEAR, SHAFT), CAM, summary("Plant North", *ALL)],
        [summary("Steel", GEAR, SHAFT), GEAR, SHAFT, CAM],
        [summary("Press 4", *ALL), *ALL],
        [*ALL, summary("Yhteensä", *ALL)],
        [*ALL, summary("", *ALL)],
        [*ALL, mixed("Press 4", *ALL)],
        [*ALL, ["Typical", 160, 880, 98, 3, 24, 1.4]],
        [*ALL, ["Total (3 items)", 468, 999, 1, 1, 1, 1]],
        [*ALL, ["Weighted average", 200, 999, 1, 1, 1, 1]],
        [*ALL, summary("Std dev", *ALL, how=np.std), ["Count", 3]],
    ],
    ids=lambda body: str([row[0] for row in body]),
)
@pytest.mark.parametrize("turned", [False, True], ids=["rows", "columns"])
def test_a_row_that_may_be_a_summary_is_asked_about(as_csv, body, turned):
    table = [HEADER, *(row + [""] * (7 - len(row)) for row in body)]
    path = as_csv(list(zip(*table, strict=True)) if turned else table)
    assert all(row[0] in question(path) for row in body if row not in ALL)
    assert_is_the_plant(answered(path, "range"))


@pytest.mark.parametrize(
    "body",
    [
        *([*ALL, [name, 50, 900, 70, 2, 24, 1]] for name in ("Total", "Max", "Total Care")),
        [*ALL, ["Total Care", 156, *mixed("", *ALL)[2:]]],
        [GEAR, ["Total Gear", *GEAR[1:]], CAM],
        [[name, 10 * k, 900 * k, 20 * k, k, 24 * k, k] for k, name in enumerate("ABC", start=1)],
    ],
)
def test_the_other_answer_keeps_it_as_an_item(as_csv, body):
    path = as_csv([HEADER, *body])
    _, keep = offers(question(path))
    assert elspkit.load(path, **keep).items == tuple(row[0] for row in body)


@pytest.mark.parametrize(
    "body",
    [
        [GEAR, ["Twin", *GEAR[1:]], ["Triplet", *GEAR[1:]]],
        [*ALL, ["Cola Max", 50, 900, 70, 2, 24, 1]],
        [GEAR, CAM, ["Pin", 168, 2000, 70, 2, 24, 1], SHAFT],
    ],
)
def test_items_that_only_resemble_summaries_raise_no_question(as_csv, body):
    assert elspkit.load(as_csv([HEADER, *body])).items == tuple(row[0] for row in body)


def test_chance_makes_no_totals_in_a_long_table_and_real_ones_are_found(as_csv):
    values = np.random.default_rng(3).integers(1, 5, (1500, 6)) * [1, 10**5, 10, 1, 5, 1]
    items = [[f"p{k}", *row] for k, row in enumerate(values.tolist())]
    assert len(elspkit.load(as_csv([HEADER, *items]))) == 1500
    families = (items[at : at + 5] for at in range(0, 200, 5))
    body = [row for group in families for row in (*group, summary("Subtotal", *group))]
    assert elspkit.load(as_csv([HEADER, *body])).items == tuple(row[0] for row in items[:200])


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


def test_the_items_under_such_a_heading_are_asked_about(as_csv):
    path = as_csv([HEADER, *ALL, ["Discontinued"], ["Old", 50, 900, 70, 2, 24, 1]])
    assert_is_the_plant(answered(path, "A1:G4"))


def hide(book):
    book.active.row_dimensions[3].hidden = True


def strike(book):
    book.active["A3"].font = Font(strike=True)


@pytest.mark.parametrize(
    ("edit", "header", "usual_mark", "mark"),
    [
        (hide, "Colour", "red", "red"),
        (strike, "Colour", "red", "red"),
        (None, "Status", "active", "Obsolete"),
        (None, "Remark", "", "discontinued in May"),
        (None, "Active?", "yes", "no"),
        (None, "Active", True, False),
        (None, "In use", 1, 0),
        (None, "Obsolete", "", "x"),
        (None, "Status", "A", "I"),
        (None, "Make/Buy", "Make", "Buy"),
    ],
)
def test_an_item_that_may_be_retired_is_asked_about(as_xlsx, edit, header, usual_mark, mark):
    gear, shaft, cam = ([*row, usual_mark] for row in ALL)
    table = [[*HEADER, header], gear, ["Old", 50, 900, 70, 2, 24, 1, mark], shaft, cam]
    path = as_xlsx(table, edit=edit)
    assert "cell A3 'Old'" in question(path)
    without, keep = offers(question(path))
    assert without == {"range": "A1:H2,A4:H5"}
    assert_is_the_plant(elspkit.load(path, **without))
    assert "Old" in elspkit.load(path, **keep).items


@pytest.mark.parametrize(
    ("above", "below", "expected"),
    [
        ([["Working days per year", 250], []], [], {"days_per_year": 250}),
        ([["Working days", 250]], [], {"days_per_year": 250}),
        ([["Hours/day:", "", 7.5]], [], {"hours_per_day": 7.5}),
        ([["Plan for a 16 h/day line"]], [], {"hours_per_day": 16}),
        ([["Working day: 6 hours"]], [], {"hours_per_day": 6}),
        ([["The plant runs 24/7"]], [], {"hours_per_day": 24}),
        ([["Days per week"], [6], []], [], {"days_per_week": 6}),
        ([], [["Note: 220 working days a year"]], {"days_per_year": 220}),
    ],
)
def test_stated_working_time_is_asked_about(as_csv, above, below, expected):
    path = as_csv(above + rows() + below)
    apply, ignore = offers(question(path))
    assert apply == expected
    assert elspkit.load(path, **apply).items == tuple(NAMES)
    assert_is_the_plant(elspkit.load(path, **ignore))


@pytest.mark.parametrize(
    "title",
    [
        "All quantities in thousands",
        "Angaben in Tsd.",
        "Prices per 100",
        "Setups in minutes",
        "OEE: 70%",
        "Shifts: 3",
        "Three shifts",
    ],
)
def test_a_title_that_may_change_the_numbers_is_asked_about(as_csv, title):
    path = as_csv([[title], *rows()])
    assert f"cell A1 {title!r}" in question(path)
    assert_is_the_plant(answered(path, "A2:G5"))


@pytest.mark.parametrize("column", [{"OEE (%)": [80] * 3}, {"Costing qty": [100, 1, 1000]}])
def test_a_column_that_may_be_a_factor_is_asked_about(as_csv, column):
    path = as_csv(rows(demand={"Daily demand": usual("demand")} | column))
    assert f"cell C1 {min(column)!r}" in question(path)
    assert_is_the_plant(answered(path, "A1:B4,D1:H4"))


def test_prices_per_hundred_get_an_answer_that_applies_it(as_csv):
    path = as_csv(rows(price={"Price": usual("price", 100), "Base": [100] * 3}))
    assert_is_the_plant(answered(path, "per 100"))


@pytest.mark.parametrize(
    "column",
    [
        {"OEE (%)": [100] * 3},
        {"Min order qty": [100, 1, 1000]},
        {"Current stock": [0, 5, 9]},
        {"Status": ["active", "new", "active"]},
    ],
)
def test_a_column_without_effect_is_not(as_csv, column):
    assert_is_the_plant(elspkit.load(as_csv(rows(more=column))))


def test_nothing_outside_a_range_counts(as_csv):
    table = [["Hours per day", 6], ["in thousands"], *([*row, "obsolete"] for row in rows())]
    path = as_csv([*table, ["Pin", "tbd"]])
    assert_is_the_plant(elspkit.load(path, range="$a$3:$g$6"))
    assert "cell B7, item 'Pin'" in question(path, range="A3:G7")
    assert "no range of cells" in question(path, range="A3")


def test_a_demand_for_several_items_is_refused(as_xlsx):
    assert "cell B2 is merged over several items" in question(as_xlsx(rows(), merged=["B2:B3"]))


def test_a_carrying_rate_above_the_table_is_offered(as_csv):
    path = as_csv([["Carrying rate", "24%"], [], *rows(interest={})])
    assert_is_the_plant(elspkit.load(path, **offers(question(path))[0]))
