"""A column is taken only if its whole header is understood, and advice gives the right result."""

import datetime

import pytest

import elspkit
from tests.files.plants import NAMES, answered, assert_is_the_plant, question, rows, usual

DEMAND, RATE, COST, PRICE = map(usual, ("demand", "rate", "cost", "price"))
SECONDS = [30, 24, 60]
OTHER = [7000, 5, 333]
MONTHS = ["Jan", "Feb", "Mar", "Apr"]


def series(headers, days):
    """Demand in periods of so many days, which varies around its mean."""
    swings = [0.5, 1.5, *[1] * (len(headers) - 2)]
    return [(h, usual("demand", days * swing)) for h, swing in zip(headers, swings, strict=True)]


def dates(step, count, form="%Y-%m-%d"):
    return [
        f"{datetime.date(2025, 3, 3) + datetime.timedelta(step * k):{form}}" for k in range(count)
    ]


def holding(header, factor):
    return {"price": {header: usual("price", 0.24 * factor)}, "interest": {}}


READ = [
    {"demand": {"Avg. weekly demand": usual("demand", 5)}},
    {"demand": {"Annual demand 2025": usual("demand", 240)}},
    {"demand": {"Demand (12 months)": usual("demand", 240)}},
    {"demand": {"Demand per day in thousands": usual("demand", 1e-3)}},
    {"demand": {"Demand (pcs/a)": usual("demand", 240)}},
    {"demand": {"Daily demand (D)": DEMAND}},
    {"demand": {"Daily demand in tens": usual("demand", 0.1)}},
    {"demand": {"Half-yearly demand": usual("demand", 120)}},
    {"demand": {"Semiannual demand (pcs)": usual("demand", 120)}},
    {"demand": {"Demand/fortnight": usual("demand", 10)}},
    {"rate": {"UPH": usual("rate", 1 / 8)}},
    {"demand": {"Forecast per month": usual("demand", 20)}},
    {"demand": {"Daily demand": DEMAND, "Demand forecast": OTHER, "Demand min": OTHER}},
    {
        "demand": {
            "Demand value": OTHER,
            "Demand/d": DEMAND,
            "Sales ($)": OTHER,
            "Demand days": OTHER,
        }
    },
    {"demand": {"Demand": [120, 1500, 960], "Period": ["day", "week", "month"]}},
    {"demand": {"Demand": [120, 1500, 11520], "Unit": ["pcs/day", "pcs/week", "pcs/year"]}},
    {"demand": series([f"Demand wk{k}" for k in range(1, 12)], 5)},
    {"demand": series([f"W{k:02}" for k in (51, 52, 1, 2, 3)], 5)},
    {"demand": series([f"demand_m{k}" for k in range(1, 13)], 20)},
    {"demand": series([f"Sales {month}-25" for month in MONTHS], 20)},
    {"demand": [*series(MONTHS, 20), ("Total", OTHER), ("May", [""] * 3)]},
    {"demand": series([f"Forecast Q{k} 2025" for k in range(1, 5)], 60)},
    {"demand": series([f"2025-{k:02}" for k in range(1, 7)], 20)},
    {"demand": series([f"Demand {month} (pcs/day)" for month in MONTHS], 1)},
    {"demand": series(dates(7, 6), 5)},
    {"demand": series(dates(7, 6, "%d/%m/%Y"), 5)},
    {"demand": series(dates(1, 5), 1)},
    {"demand": series(dates(1, 14), 5 / 7)},
    {
        "demand": series([f"Demand {m}" for m in MONTHS], 20)
        + [(f"Stock {m}", OTHER) for m in MONTHS]
    },
    {"rate": {"Production order": OTHER, "Units/hr": usual("rate", 1 / 8)}},
    {"rate": {"Production run": OTHER, "Output lot": OTHER, "Pieces per minute": [2, 2.5, 1]}},
    {"rate": {"Production hours": OTHER, "Machine speed (pcs/min)": [2, 2.5, 1]}},
    {"rate": {"Output per 8 h shift": RATE}},
    {"rate": {"Daily production rate (P)": RATE, "Cycle time (days)": OTHER}},
    {"rate": {"Cycle time (sec)": SECONDS}},
    {"rate": {"Seconds per piece": SECONDS}},
    {"rate": {"Run time (h/1000 pcs)": [s / 3.6 for s in SECONDS]}},
    {"rate": {"Cycle time (mm:ss)": ["00:30", "0:24", "01:00"]}},
    {"rate": {"Machine time (min)": [50, 4, 1], "Base quantity": [100, 10, 1]}},
    {"cost": {"Setup cost (A)": COST}},
    {"cost": {"Order/setup cost": COST}},
    {"cost": {"Setup cost per batch ($)": COST}},
    {"cost": {"Setup": COST}},
    {"cost": {"Setup cost per production run": COST}},
    {
        "price": {"Unit cost": OTHER, "Selling price": PRICE},
        "interest": {"Holding cost (% of selling price per year)": [24] * 3},
    },
    {"cost": {"Setup cost (kEUR)": usual("cost", 1e-3)}},
    {"cost": {"Setup cost": ["R$ 90.00", "R$ 140", "R$65"]}},
    {"cost": {"Setup cost": ["Rs. 90", "Rs.140", "65 INR"]}},
    {"cost": {"Setup cost": ["CHF 90.-", "Fr. 140.-", "65.00"]}},
    {"price": {"Variable cost per piece": PRICE}},
    {"price": {"Selling price": OTHER, "Std cost": PRICE, "Cost per order line": OTHER}},
    {"price": {"Price": OTHER, "Standard cost": PRICE}},
    {"price": {"Moving average price": [3000, 120, 6], "Price unit": [1000, 100, 1]}},
    {"price": {"Price": [300, 12, 6], "Currency": ["EUR"] * 3, "Per": [100, 10, 1]}},
    {"price": {"Cost unit": ["100 PC"] * 3, "Standard cost": usual("price", 100)}},
    holding("Holding cost h ($/unit/year)", 1),
    holding("Annual holding cost per unit $", 1),
    holding("holding_cost_unit_month", 1 / 12),
    {"interest": {"Holding cost": ["24%"] * 3}},
    {"interest": {"Holding cost (% of unit value per year)": [24] * 3}},
    {"demand": {"Daily demand (1000s)": usual("demand", 1e-3)}},
    {"interest": {"Carrying rate (i)": [0.24] * 3}},
    {"interest": {"Interest (% per month)": [2] * 3}},
    {"time": {"Setup time (h)": usual("time")}},
    {"time": {"Setup (s)": usual("time", 3600)}},
    {"time": {"Min setup time": OTHER, "Setup time min": usual("time", 60)}},
    {"time": {"Setup time s (hours)": usual("time")}},
    {"time": {"Changeover (h:mm)": ["1:30", "2:00", "0:45"]}},
    {"time": {"Setup time (hours)": ["1:30", "2", "0:45"]}},
    {"time": {"Setup time": ["01:30", "02:00", "00:45"]}},
    {"time": {"Setup time": ["1:30:00", "2:00:00", "0:45:00"]}},
    {"time": {"Setup time": ["1h30", "2 h", "0 h 45 min"]}},
    {"time": {"Setup time": [90, 2, 45], "Unit": ["MIN", "H", "MIN"]}},
    {"time": {"Setup time unit": ["min"] * 3, "Setup time": usual("time", 60)}},
    {"time": {"C/O time": ["1:30:00 AM", "2:00:00 AM", "12:45:00 AM"]}},
    {"demand": series([f"DemandWk{k}" for k in range(1, 12)], 5)},
    {"demand": series(["6-Jan", "13-Jan", "20-Jan"], 5)},
    {"demand": series(["Mon", "Tue", "Wed", "Thu", "Fri"], 1)},
    {"demand": series(["Sales FY23", "Sales FY24"], 240)},
    {"demand": {"Daily demand": DEMAND, "Demand (std dev)": OTHER, "Demand 12": OTHER}},
    {"demand": {"Demand per calendar day": usual("demand", 5 / 7)}},
    {"rate": {"Production line": OTHER, "Production qty": OTHER, "Rate per day": RATE}},
    {"price": {"Fixed cost": OTHER, "Price": usual("price", 100), "Price units": [100] * 3}},
    {"item": {"Item": NAMES, "UoM": ["EA", "PC", "ST"]}},
]


def described(value):
    return (
        str([next(iter(dict(part)), "") for part in value.values()])
        if isinstance(value, dict)
        else ""
    )


@pytest.mark.parametrize("changes", READ, ids=described)
def test_ordinary_columns_are_read(as_csv, changes):
    assert_is_the_plant(elspkit.load(as_csv(rows(**changes))))


ASKED = [
    ({"cost": {"Setup cost (K)": COST}}, ["money"]),
    ({"cost": {"Setup cost (K)": usual("cost", 1e-3)}}, ["thousand"]),
    ({"cost": {"Setup cost K ($)": COST}}, ["'$'"]),
    (holding("Holding cost (h)", 1), ["year"]),
    (holding("Holding cost (h)", 1 / 1920), ["hour"]),
    ({"time": {"Setup time (s)": usual("time", 1 / 8)}}, ["days"]),
    ({"time": {"Setup time (s)": usual("time", 3600)}}, ["seconds"]),
    ({"time": {"Setup time (m)": usual("time", 60)}}, ["minutes"]),
    ({"time": {"Setup time": ["1:30", "2:00", "0:45"]}}, ["h:mm"]),
    ({"time": {"Setup time (min)": ["90:00", "120:00", "45:00"]}}, ["m:ss"]),
    ({"time": {"Setup time (hh:mm)": usual("time")}}, ["hours"]),
    ({"rate": {"Output per shift": RATE}}, ["8 hours"]),
    ({"rate": {"Output ('000 per shift)": usual("rate", 1e-3)}}, ["8 hours"]),
    ({"rate": {"Cycle time": SECONDS}, "time": {"Setup hours": usual("time")}}, ["seconds"]),
    ({"rate": {"Production": OTHER, "Pcs/h": usual("rate", 1 / 8)}}, ["Pcs/h"]),
    ({"rate": {"Production rate (min)": [2, 2.5, 1]}}, ["per minute"]),
    ({"rate": {"Production rate (min)": [0.5, 0.4, 1]}}, ["minutes"]),
    ({"demand": {"Demand 2025": usual("demand", 240)}}, ["year"]),
    ({"demand": {"Demand 2024": OTHER, "Demand 2025": usual("demand", 240)}}, ["2025", "year"]),
    ({"demand": {"Forecast": usual("demand", 20)}}, ["month"]),
    ({"demand": [("Demand", OTHER), ("Demand", DEMAND)]}, ["C1", "day"]),
    ({"demand": series([f"Demand P{k}" for k in range(1, 11)], 20)}, ["month"]),
    ({"demand": series([f"Demand {k}" for k in range(1, 11)], 5)}, ["week"]),
    ({"demand": series(["1/1/25", "1/2/25", "1/3/25"], 20)}, ["month"]),
    (
        {
            "demand": [(f"Sales {m}", OTHER) for m in MONTHS]
            + series([f"Forecast {m}" for m in MONTHS], 20)
        },
        ["Forecast"],
    ),
    ({"demand": {"Demand (13 week avg)": usual("demand", 5)}}, ["week"]),
    ({"demand": [*series(["Demand W1", "Demand W2"], 5), ("Demand", OTHER)]}, ["W1..W2"]),
    ({"rate": {"Hourly rate": OTHER, "Output": RATE}}, ["Output", "day"]),
    ({"time": {"Setup time (shifts)": usual("time", 1 / 8)}}, ["8 hour"]),
    ({"price": {"Cost/M": usual("price", 1000)}}, ["per 1000"]),
    ({"price": {"Price": OTHER, "Variable cost": PRICE}}, ["Variable"]),
    ({"price": {"Unit cost": [f"{price} Gs" for price in PRICE]}}, ["unit_cost"]),
    ({"price": {"Price per 100": usual("price", 100), "Price unit": [1, 1, 1]}}, ["100"]),
    ({"interest": {"Carrying rate (%)": [0.24] * 3}}, ["fraction"]),
    ({"interest": {"Carrying rate (% per month)": [0.02] * 3}}, ["fraction"]),
    ({"interest": {"Carrying rate per month": [2] * 3}}, ["%"]),
    (
        {"cost": {"Changeover": COST}, "time": {"Setup": usual("time", 1 / 8)}},
        ["Changeover", "days"],
    ),
]


@pytest.mark.parametrize(("changes", "answers"), ASKED, ids=described)
def test_doubt_is_asked_and_the_advice_is_right(as_csv, changes, answers):
    path = as_csv(rows(**changes))
    assert "cell " in question(path)
    assert_is_the_plant(answered(path, *answers))


@pytest.mark.parametrize(
    ("header", "factor", "unit"),
    [
        ("Bi-weekly demand", 10, "per 2 weeks"),
        ("4-weekly demand", 20, "per 4 weeks"),
        ("Three month demand", 60, "per 3 months"),
        ("Demand every other day", 2, "per 2 days"),
        ("Annual demand in lakhs", 240e-5, "100000 per year"),
    ],
)
def test_a_chosen_column_does_not_lose_a_number_in_its_header(as_csv, header, factor, unit):
    path, columns = as_csv(rows(demand={header: usual("demand", factor)})), {"demand_rate": header}
    assert 'units={"demand_rate"' in question(path, columns=columns)
    assert_is_the_plant(elspkit.load(path, columns=columns, units={"demand_rate": unit}))


@pytest.mark.parametrize(
    ("header", "factor", "unit"),
    [
        ("Daily demand x10", 0.1, "tens per day"),
        ("Daily qty x10", 0.1, "tens per day"),
        ("Daily qty double", 2, "per 2 days"),
        ("Daily qty gros", 1 / 12, "dozen per day"),
        ("Daily volume x ten", 0.1, "tens per day"),
        ("Double day demand", 2, "per 2 days"),
        ("Bedarf pro Tag in Dutzend", 1 / 12, "dozen per day"),
        ("Bedarf in Dutzend pro Tag", 1 / 12, "dozen per day"),
        ("Domestic daily demand", 1, "per day"),
    ],
)
def test_an_unknown_word_in_a_chosen_header_is_asked_about(as_csv, header, factor, unit):
    path, columns = as_csv(rows(demand={header: usual("demand", factor)})), {"demand_rate": header}
    assert f"cell B1 {header!r}" in question(path, columns=columns)
    assert_is_the_plant(elspkit.load(path, columns=columns, units={"demand_rate": unit}))


def test_so_is_one_in_a_chosen_series(as_csv):
    path = as_csv(rows(demand=dict(series([f"Demand x10 {month}" for month in MONTHS], 20))))
    assert "has '10'" in question(path, columns={"demand_rate": "Demand x10"})


@pytest.mark.parametrize("header", ["Bedarf pro Tag", "Total daily demand"])
def test_a_chosen_column_may_have_any_name(as_csv, header):
    problem = elspkit.load(as_csv(rows(demand={header: DEMAND})), columns={"demand_rate": header})
    assert_is_the_plant(problem)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": {"Production batch": OTHER}}, "missing: production_rate.*'Production batch'"),
        ({"price": {"Price unit": [1, 1, 1]}}, "missing: holding_cost or unit_cost"),
        ({"price": {"Cost per run": OTHER}}, "missing: holding_cost or unit_cost"),
        ({"demand": {"Demand value": OTHER}}, "missing: demand_rate"),
        ({"demand": {"Demand wk10": OTHER}}, "missing: demand_rate"),
        ({"demand": {"Demand ($/year)": OTHER}}, "has money in its unit.*convert"),
        ({"cost": {"Setup cost per hour": COST}}, "has time in its unit.*convert"),
        ({"cost": {"Setup cost (USD)": COST}, "price": {"Price (CAD)": PRICE}}, "in cad.*in usd"),
        ({"price": {"Price": PRICE, "Currency": ["EUR", "USD", "EUR"]}}, "in usd.*in eur"),
        ({"interest": {"Holding cost (% of sales price)": [24] * 3}}, "missing: .*unit_cost"),
        ({"time": {}}, r"missing: setup_time\. Add a column.*may hold zeros"),
    ],
)
def test_what_is_something_else_is_not_taken(as_csv, changes, message):
    with pytest.raises(elspkit.ProblemError, match=message):
        elspkit.load(as_csv(rows(**changes)))


@pytest.mark.parametrize(
    ("part", "name", "header", "values", "answers"),
    [
        ("demand", "demand_rate", "Bedarf", DEMAND, ["day"]),
        ("demand", "demand_rate", "Bedarf (Stk/Woche)", usual("demand", 5), []),
        ("demand", "demand_rate", "Demanda mensual", usual("demand", 20), []),
        ("demand", "demand_rate", "Demande par semaine", usual("demand", 5), []),
        ("demand", "demand_rate", "Jahresbedarf", usual("demand", 240), ["year"]),
        ("demand", "demand_rate", "Kysyntä viikossa", usual("demand", 5), ["week"]),
        ("demand", "demand_rate", "周需求", usual("demand", 5), ["week"]),
        ("demand", "demand_rate", "Demand wk10", usual("demand", 5), ["week"]),
        ("demand", "demand_rate", "Bedarf in Tsd. pro Tag", usual("demand", 1e-3), []),
        ("rate", "production_rate", "Taktzeit (s)", SECONDS, []),
        ("rate", "production_rate", "Takt (sec/pc)", SECONDS, []),
        ("rate", "production_rate", "Leistung pro Schicht", RATE, ["8 hours"]),
        ("rate", "production_rate", "Cadence (pièces/h)", usual("rate", 1 / 8), []),
        ("cost", "setup_cost", "Coste de cambio (miles)", usual("cost", 1e-3), []),
        ("interest", "carrying_rate", "Tasa de interés (%)", [24] * 3, []),
        ("time", "setup_time", "Minutos de cambio", usual("time", 60), []),
        ("time", "setup_time", "Rüstzeit (Std)", usual("time"), []),
        ("time", "setup_time", "Rüststunden", usual("time"), ["hours"]),
    ],
)
def test_a_chosen_header_keeps_its_unit(as_csv, part, name, header, values, answers):
    path = as_csv(rows(**{part: {header: values}}))
    assert_is_the_plant(answered(path, *answers, columns={name: header}))


def test_symbols_are_chosen_by_their_case(as_csv):
    headers = {"demand_rate": "D", "production_rate": "P", "setup_cost": "S"}
    headers |= {"holding_cost": "h", "setup_time": "s"}
    values = zip(NAMES, DEMAND, RATE, COST, usual("price", 1e-3), usual("time", 1 / 8), strict=True)
    path = as_csv([["i", *headers.values()], *values])
    assert_is_the_plant(elspkit.load(path, columns=headers, in_days=True))
    message = question(path, columns={"demand_rate": "D"})
    assert "missing: production_rate" in message and "'P', 'S', 'h', 's'" in message


def test_a_column_of_measures_holds_for_each_item(as_csv):
    item = {"Item": NAMES, "Base UoM": ["kg", "t", "KG"]}
    changes = {"item": item, "demand": {"Demand per day": [120, 0.3, 48]}}
    changes["rate"] = {"Output (kg/day)": RATE}
    for answer, price in (("per kg", PRICE), ("per unit", [3, 1200, 6])):
        problem = answered(as_csv(rows(**changes, price={"Unit cost": price})), answer)
        assert problem.measures == {"Gear": "kg", "Shaft": "tonne", "Cam": "kg"}
        assert problem.to_frame().loc["Shaft"].tolist() == pytest.approx([0.3, 1.2, 140, 1.2, 0.25])


@pytest.mark.parametrize(
    ("header", "values", "answer"),
    [
        ("Cycle time (s)", SECONDS, "production_rate"),
        ("Holding cost per year", usual("price", 0.24), "unit_cost"),
    ],
)
def test_two_forms_of_a_quantity_must_agree(as_csv, header, values, answer):
    assert_is_the_plant(elspkit.load(as_csv(rows(more={header: values}))))
    path = as_csv(rows(more={header: [2 * value for value in values]}))
    assert "disagrees with" in question(path)
    assert_is_the_plant(answered(path, answer))


def test_a_rate_of_holding_cost_without_a_unit_cost_gets_advice_that_works(as_csv):
    path = as_csv(rows(price={"Holding cost rate": usual("price", 1e-3)}, interest={}))
    assert "E1 'Holding cost rate'" in question(path)
    assert_is_the_plant(answered(path, "per day"))


def test_the_notes_and_the_notebook_show_each_source(as_csv):
    problem = elspkit.load(as_csv(rows(demand={"Daily usage": DEMAND, "<b>": OTHER})))
    assert "Read demand_rate per day from B1 'Daily usage'." in problem.notes
    assert "Read setup_time in hours from H1 'Setup time (hours)'." in problem.notes
    page = problem._repr_html_()
    assert "per day from B1" in page and "&lt;b&gt;" in page and "<b>" not in page
