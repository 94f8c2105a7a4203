import datetime

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import elspkit
from elspkit import ProblemError

HEADER = "item,demand_rate,production_rate,setup_cost,holding_cost,setup_time"
CLEAN = f"""{HEADER}
007,400,30000,15,0.001,0.125
NA,1500,8000,20,0.002,0.25
café,800,9500,30,5e-05,1
"""
ROWS = [line.split(",") for line in CLEAN.splitlines()]
EXPECTED = pd.DataFrame(ROWS[1:], columns=ROWS[0]).set_index("item").astype(float)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "plant.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return elspkit.load(path, **options)

    return load


@pytest.fixture
def workbook(tmp_path):
    def workbook(formats=None, **sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        for address, number_format in (formats or {}).items():
            sheet[address].number_format = number_format
        book.save(tmp_path / "plant.xlsx")
        return tmp_path / "plant.xlsx"

    return workbook


def one_item(field, header, value):
    """A file in which one column is replaced."""
    cells = dict(zip(ROWS[0], ["a", "1", "1e6", "1", "0.5", "1"], strict=True))
    return "\n".join(
        "\t".join(row)
        for row in zip(
            *((header, value) if k == field else (k, v) for k, v in cells.items()), strict=True
        )
    )


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n\n"),
        CLEAN.replace("1500", '"1,500"'),
        CLEAN.replace(HEADER, HEADER.upper().replace("_", " ")),
        CLEAN.replace(
            HEADER, "Product,Demand/d,Prod Rate (unit/day),Set-up Cost,DailyHoldingCost,Setup Days"
        ),
        CLEAN.replace("item", ""),
        CLEAN.replace(HEADER, HEADER + "\n-,units/day,units/day,$,$/unit/day,days"),
        "\n".join(
            f"{line},{'Demand notes' if i == 0 else 'high'}" for i, line in enumerate(CLEAN.split())
        ),
        "Demand plan, plant 2\n\n" + CLEAN + "Total,2700,,,,\n* Estimated\n",
        "\n".join(map(",".join, zip(*ROWS, strict=True))),
        "Plant 2\n" + "\n".join(map(";".join, zip(*ROWS, strict=True))),
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace("1500", "1.500").replace("30000", "30\u00a0000"),
    ],
)
def test_files_as_people_save_them(load, content):
    pd.testing.assert_frame_equal(load(content).to_frame(), EXPECTED)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Größe", "cp1252"), ("Yağ", "cp1254"), ("齿轮", "gbk"), ("Bolt", "utf-16-le")],
)
def test_other_bytes_need_their_encoding(load, name, encoding):
    content = CLEAN.replace("café", name).encode(encoding)
    with pytest.raises(ProblemError, match='save it as "CSV UTF-8", or name its encoding'):
        load(content)
    assert load(content, encoding=encoding).items[2] == name


@pytest.mark.parametrize(
    ("field", "header", "value", "expected"),
    [
        ("demand_rate", "Annual demand", "2400", 10),
        ("demand_rate", "Demand (pcs/week)", "50", 10),
        ("demand_rate", "demand_per_month", "200", 10),
        ("demand_rate", "Demand ('000 units p.a.)", "2.4", 10),
        ("production_rate", "Production rate [units/hr]", "10", 80),
        ("production_rate", "Output per 4 hours", "10", 20),
        ("production_rate", "Production rate (min/unit)", "6", 80),
        ("production_rate", "operation_hours", "0.1", 80),
        ("setup_cost", "Setup cost (k€)", "1.5", 1500),
        ("setup_cost", "Setup cost", "$1,200.50", 1200.5),
        ("holding_cost", "Holding cost ($/unit/year)", "24", 0.1),
        ("holding_cost", "Holding cost (cents per 100 units and day)", "50", 0.005),
        ("setup_time", "Setup Time (hours)", "2", 0.25),
        ("setup_time", "Changeover mins", "120", 0.25),
        ("setup_time", "Setup time", "2 h", 0.25),
    ],
)
def test_units_are_honoured(load, field, header, value, expected):
    assert getattr(load(one_item(field, header, value)), field) == pytest.approx([expected])


def test_options_settle_what_is_open_and_the_notes_say_so(load):
    text = one_item("setup_time", "Rüstzeit", "1,500").replace("0.5", "2")
    options = {"columns": {"setup_time": "Rüstzeit"}, "units": {"setup_time": "hours"}}
    problem = load(text, decimal="comma", hours_per_day=6, **options)
    assert problem.setup_time == pytest.approx([0.25])
    notes = " ".join(problem.notes)
    assert all(
        part in notes for part in ("setup_time in hours", "demand_rate per day", "6 working hours")
    )
    assert load(text, decimal="point", **options).setup_time == pytest.approx([1500 / 8])


def test_masses_are_converted_and_unit_costs_carry_interest(load):
    text = (
        "Part,Demand (kg/day),Rate (t/day),Setup cost,Price per tonne,Setup hours\na,10,2,5,4800,1"
    )
    with_column = text.replace("hours", "hours,Carrying rate") + ",10%"
    for problem in (load(text, carrying_rate=0.1), load(with_column)):
        assert problem.to_frame().loc["a"].tolist() == pytest.approx([10, 2000, 5, 0.002, 0.125])
    with pytest.raises(ProblemError, match=r"needs a carrying rate: set carrying_rate=0\.1"):
        load(text)
    with pytest.raises(ProblemError, match=r"10% is 0\.1"):
        load(text, carrying_rate=10)
    with pytest.raises(ProblemError, match="looks like a percentage"):
        load(with_column.rstrip("%"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header row"),
        (HEADER, "no items"),
        (CLEAN.replace("30000", "30,000"), "line 2 has 7 cells"),
        (CLEAN.replace(",0.25", ""), "cell F3, item 'NA': setup_time is missing"),
        (CLEAN.replace("8000", "-8000"), "cell C3, item 'NA': production_rate is negative"),
        (CLEAN.replace("NA,", ","), "cell A3: the item has no name"),
        (CLEAN + "bolt,,,,,", "cell A5, item 'bolt': all its values are missing"),
        (CLEAN.replace("0.25", '"0,25"'), r"cell E2 .* decimal point, and cell F3 \(0,25\)"),
        (
            CLEAN.replace("setup_cost", "Setup cost" + ",Order cost").replace("5,0.", "5,1,0."),
            "repeated",
        ),
        (CLEAN.replace("setup_cost", "Rüstkosten"), "missing: setup_cost.*'Rüstkosten'.*columns="),
        (f'{HEADER}\na,400,"8,000",20,1,1', "cell C2: in 8,000.*decimal="),
        (f"{HEADER}\na,400,8.000,20,1,1".replace(",", ";"), "cell C2: in 8.000.*decimal="),
        (one_item("demand_rate", "Demand per shift", "1"), "cell B1.*units="),
        (one_item("setup_time", "Setup time (m)", "1"), "cell F1.*units="),
        (one_item("setup_cost", "Setup cost ($/hour)", "1"), "cell D1.*units="),
        (one_item("setup_time", "Setup time", "about 2"), "cell F2.*do not know: about"),
        (one_item("setup_time", "Setup time", "1:30"), "cell F2.*not a number"),
        (
            one_item("demand_rate", "Demand (kg/day)", "1").replace("_rate", " (boxes/day)"),
            "in box, and another value is in kg",
        ),
        (CLEAN.replace("NA", "äöü").encode() + b"\xeb,1,9,1,1,1", "CSV UTF-8"),
        (b"PK\x03\x04", "not an xlsx workbook"),
        (HEADER + "\nx,1,9e9,1,1,1" * 6000, "6,000 items, and the limit is 5,000"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_bad_files_name_the_file_the_cell_and_the_cause(load, content, message):
    with pytest.raises(ProblemError, match=rf"(?s)plant\.csv: .*{message}"):
        load(content)


def test_a_workbook_is_read_as_it_shows(workbook):
    rows = [
        ["Plant 2"],
        [],
        [
            None,
            "Item",
            "Demand/d",
            "Rate/d",
            "Setup cost",
            "Unit cost",
            "Carrying rate",
            "Setup time",
        ],
        [None, 7, 400, 30000, 15, 2.4, 0.1, datetime.time(1, 0)],
        [None, "NA", 1500, 8000, 20, 4.8, 0.1, 2],
        [None, "café", "800", 9500, 30, 0.12, "10 %", datetime.timedelta(hours=8)],
    ]
    formats = {"B4": "000", "G4": "0%", "G5": "0.0%", "H5": '0 "h"', "D4": '0,"k"', "E4": '"$"0'}
    problem = elspkit.load(workbook(formats, readme=[["hello"]], data=rows))
    pd.testing.assert_frame_equal(problem.to_frame(), EXPECTED)


def test_two_sheets_that_fit_need_a_choice(workbook):
    path = workbook(old=ROWS, new=ROWS[:2])
    with pytest.raises(ProblemError, match='sheet="new"'):
        elspkit.load(path)
    assert elspkit.load(path, sheet="new").items == ("007",)


def test_what_is_not_a_file_or_too_large(tmp_path):
    with pytest.raises(ProblemError, match=r"neither a file nor a dataset \(bomberger"):
        elspkit.load("bomburger")
    with pytest.raises(ProblemError, match="cannot be read"):
        elspkit.load(tmp_path)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**8)
    with pytest.raises(ProblemError, match="limit of 50 MB"):
        elspkit.load(tmp_path / "huge.csv")


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, len(CLEAN)), st.text('0.,;-e%$/()"\n\x00 hk²٣', max_size=5))
def test_a_damaged_file_loads_or_gets_our_error(load, at, noise):
    try:
        assert load(CLEAN[:at] + noise + CLEAN[at:]).utilisation < 1
    except ProblemError as error:
        assert "plant.csv" in str(error)
