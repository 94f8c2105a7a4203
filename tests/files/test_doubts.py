"""A symbol is no unit, an open period is asked for, and a table that is not read is told why."""

import pytest

import elspkit
from tests.files.plants import PLANT, answered, assert_is_the_plant, offers, question, rows, usual

COST, HOLDING = usual("cost"), usual("price", 1e-3)


def with_header(field, cells, values):
    """The plant, with one column under a header of one or two rows."""
    part = {"setup_cost": "cost", "holding_cost": "price", "setup_time": "time"}[field]
    more = {"interest": {}} if part == "price" else {}
    header, *body = rows(**{part: {cells[0]: values}}, **more)
    below = [[cell if text == cells[0] else "" for text in header] for cell in cells[1:]]
    return [header, *below, *body]


@pytest.mark.parametrize(
    ("field", "cells", "values", "answer"),
    [
        ("holding_cost", ["Carrying cost h", "€/unit"], HOLDING, "per day"),
        ("holding_cost", ["holding_cost_h", "$/unit"], HOLDING, "per day"),
        ("holding_cost", ["Holding cost per unit, H"], HOLDING, "per day"),
        ("holding_cost", ["Holding cost ($ h)"], HOLDING, "per day"),
        ("setup_cost", ["Setup cost K", "EUR"], COST, "'eur"),
        ("setup_cost", ["Setup cost K $"], COST, "'$"),
        ("setup_cost", ["Setup cost (K in $)"], COST, "'$"),
        ("setup_cost", ["Setup cost (K per order)"], COST, "money"),
        ("setup_time", ["Setup time s", "per setup"], usual("time", 1 / 8), "days"),
    ],
)
def test_a_letter_that_may_be_a_symbol_is_asked_about(as_csv, field, cells, values, answer):
    path = as_csv(with_header(field, cells, values))
    assert "in doubt" in question(path)
    assert_is_the_plant(answered(path, answer))


@pytest.mark.parametrize(
    ("field", "cells", "values"),
    [
        ("holding_cost", ["Holding cost ($h$)"], HOLDING),
        ("holding_cost", ["Holding cost $h_{i}$", "$/unit"], HOLDING),
        ("holding_cost", ["Holding cost h", "$/unit/day"], HOLDING),
        ("setup_cost", ["Setup cost K_i", "$"], COST),
        ("setup_cost", ["Setup cost ($K$)"], COST),
        # These letters are units.
        ("holding_cost", ["Holding cost", "$/unit/h"], usual("price", 1e-3 / 8)),
        ("holding_cost", ["Holding cost per unit and h"], usual("price", 1e-3 / 8)),
        ("setup_cost", ["Setup cost K$"], usual("cost", 1e-3)),
        ("setup_cost", ["Setup cost k EUR"], usual("cost", 1e-3)),
        ("setup_cost", ["Setup cost", "K EUR"], usual("cost", 1e-3)),
        ("setup_time", ["Setup time in s"], usual("time", 3600)),
        ("setup_time", ["Setup time (s/setup)"], usual("time", 3600)),
        ("setup_time", ["Setup time h"], usual("time")),
    ],
)
def test_a_letter_that_is_clearly_a_symbol_or_a_unit_is_read(as_csv, field, cells, values):
    assert_is_the_plant(elspkit.load(as_csv(with_header(field, cells, values)), in_days=True))


@pytest.mark.parametrize(
    ("field", "cells", "values"),
    [("setup_cost", ["K", "EUR"], COST), ("holding_cost", ["h", "$/unit"], HOLDING)],
)
def test_a_chosen_symbol_above_its_unit_is_the_name(as_csv, field, cells, values):
    path = as_csv(with_header(field, cells, values))
    assert_is_the_plant(elspkit.load(path, columns={field: cells[0]}, in_days=True))


YEARLY = {
    "demand": {"Annual demand": usual("demand", 240)},
    "rate": {"Output per year": usual("rate", 240)},
    "price": {"Holding cost per year": usual("price", 0.24)},
    "interest": {},
}


@pytest.mark.parametrize(
    ("change", "answer"),
    [
        ({"price": {"Holding cost ($/unit)": usual("price", 0.24)}}, "year"),
        ({"demand": {"Demand": usual("demand", 240)}}, "year"),
        ({"rate": {"Production rate": usual("rate", 240)}}, "year"),
        ({"demand": {"Demand": ["600/week", "1500", "240"]}}, "week"),
    ],
)
def test_an_open_period_is_asked_for(as_csv, change, answer):
    path = as_csv(rows(**YEARLY | change))
    assert "states no unit of time" in question(path)
    assert_is_the_plant(answered(path, answer))


@pytest.mark.parametrize(
    "change",
    [
        {"price": {"Holding cost": HOLDING}, "interest": {}},
        {"demand": {"Demand": usual("demand")}},
        {"demand": {"Forecast": usual("demand")}},
        {"rate": {"Production rate": usual("rate")}},
        {"time": {"Setup time": usual("time", 1 / 8)}},
    ],
)
def test_nothing_else_in_a_sheet_settles_it_but_one_option_does(as_csv, change):
    path = as_csv(rows(**change))
    assert {"in_days": True} in offers(question(path))
    assert_is_the_plant(elspkit.load(path, in_days=True))


def test_the_time_for_a_piece_is_never_taken_for_days(as_csv):
    path = as_csv(rows(rate={"Processing time": [0.5, 0.4, 1]}))
    assert_is_the_plant(answered(path, "minutes", in_days=True))


@pytest.mark.parametrize("spelling", [str, str.upper, lambda name: name.replace("_", " ").title()])
def test_the_librarys_own_names_mean_days(as_csv, spelling):
    header, *body = [["item", *PLANT], *PLANT.reset_index().to_numpy().tolist()]
    header = list(map(spelling, header))
    assert_is_the_plant(elspkit.load(as_csv([header, *body])))
    path = as_csv([[*header, "Colour"], *([*row, "red"] for row in body)])
    if "_" in header[1]:
        assert_is_the_plant(elspkit.load(path))
    else:
        assert question(path).count("states no unit of time") == 4


@pytest.mark.parametrize("header", ["Setup time", "Setup time (s)"])
def test_a_column_of_zeros_needs_no_unit(as_csv, header):
    assert not elspkit.load(as_csv(rows(time={header: [0, 0, 0]}))).setup_time.any()


def test_empty_periods_are_asked_about(as_csv):
    weeks = {"wk1": [600, "", 240], "wk2": [600, 3000, 240], "wk3": [600, 1500, 240]}
    assert "periods in B3 are empty" in question(as_csv(rows(demand=weeks)))
    for nothing in (0, "-"):
        weeks["wk1"][1] = nothing
        assert_is_the_plant(elspkit.load(as_csv(rows(demand=weeks))))


def test_instant_production_gets_advice(as_csv):
    assert "a very large number" in question(as_csv(rows(rate={"Production rate": ["inf"] * 3})))


HEADER = ["item", *elspkit.Problem.UNITS]
BODY = [["7", "4", "90", "25", "0.1", "0.5"], ["9", "6", "80", "35", "0.2", "1"]]
ROW_NAMES = [HEADER, *([str(k), *row] for k, row in enumerate(BODY, start=1))]


def lines(table, separator, end=""):
    return "".join(f"{separator.join(row)}{end}\n" for row in table)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lines([HEADER, *BODY], "   "), "separated by spaces"),
        (lines(ROW_NAMES, " "), "separated by spaces"),
        (lines([HEADER, *BODY], " ").replace(".", ","), "separated by spaces"),
        ("\\begin{tabular}{l|rrrrr}\n" + lines([HEADER, *BODY], " & ", r" \\"), "LaTeX"),
        *((lines(ROW_NAMES, separator), "row.names=FALSE") for separator in ",;\t"),
        (lines([HEADER[1:], *BODY], "\t"), "row.names=FALSE"),
        (lines([HEADER, ["", "D_j", "P_j", "K_j", "h_j", "τ_j"], *BODY], ","), "hold symbols"),
        (
            lines([HEADER, ["$i$", r"$\lambda_i$", "p(i)", "$K_i$", "hᵢ", "s_i"], *BODY], ";"),
            "symb",
        ),
    ],
)
def test_a_table_that_is_not_read_is_told_why(tmp_path, text, cause):
    (path := tmp_path / "plant.txt").write_text(text, encoding="utf-8")
    assert cause in question(path)


def test_remarks_without_a_header_are_no_row_names(tmp_path):
    (path := tmp_path / "plant.txt").write_text(lines([HEADER], "\t") + lines(BODY, "\t", "\tnew"))
    assert elspkit.load(path).demand_rate.tolist() == [4, 6]


@pytest.mark.parametrize(
    "options",
    [
        {"units": {"item": "kg"}},
        {"units": {"carrying_rate": "%"}, "carrying_rate": 0.24},
        {"columns": {"holding_cost": "Rent"}, "carrying_rate": 0.24},
    ],
)
def test_an_option_that_reaches_no_column_is_refused(as_csv, options):
    assert "has no effect" in question(as_csv(rows(more={"Rent": [1, 2, 3]})), **options)


def test_a_dataset_warns_of_options_for_files():
    with pytest.warns(UserWarning, match="only to files"):
        elspkit.load("bomberger", units={"demand_rate": "per week"})
