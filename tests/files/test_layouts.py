"""Merged cells, headers of several rows, number formats, sheets and limits."""

import datetime
import re
import zipfile

import pytest
from openpyxl.styles import Font

import elspkit
from elspkit.files.reader.opening import read_grids
from tests.files.plants import answered, assert_is_the_plant, question, rows, usual

HEADER, *BODY = rows()
REST = HEADER[3:]
SPLIT = [[row[k] for k in (0, 1, 2, 3, 6, 4, 5)] for row in BODY]


def scaled(factor):
    return rows(demand={"": usual("demand", factor)}, rate={"": usual("rate", factor)})[1:]


MERGED = [
    ([["Item", "Per week"], ["", "Demand", "Output", *REST], *scaled(5)], ["A1:A2", "B1:C1"]),
    ([["", "'000 units a month"], ["Item", "Demand", "Capacity", *REST], *scaled(0.02)], ["B1:C1"]),
    ([["Item", "Demand", "Output", *REST], ["", "per year"], *scaled(240)], ["B2:C2"]),
    (
        [["Item", "Demand", "Output", *REST], ["", "1000 pcs"], ["", "per week"], *scaled(5e-3)],
        ["B2:C2", "B3:C3", "A1:A3"],
    ),
    (
        [[*HEADER[:3], "Changeover", "", *HEADER[4:6]], ["", "", "", "Cost ($)", "Hours"], *SPLIT],
        ["D1:E1", "A1:A2", "B1:B2"],
    ),
    (
        [
            ["", "Rates per day", "", "Costs (€)"],
            ["Item", "Demand", "Production", "Setup", "Unit", *HEADER[5:]],
            *BODY,
        ],
        ["B1:C1", "D1:E1"],
    ),
    (
        [["Weekly plan"], ["", "Volumes", "", "Economics"], HEADER, *BODY],
        ["A1:G1", "B2:C2", "D2:G2"],
    ),
    ([HEADER, ["Steel"], *BODY[:2], ["Brass"], BODY[2]], ["A2:G2", "A5:G5"]),
    ([HEADER, BODY[0], *([*row[:5], "", row[6]] for row in BODY[1:])], ["F2:F4"]),
    (
        [["Item", "Demand", "", "", *HEADER[2:]], ["", "Jan", "Feb", "Mar"]]
        + [[row[0], row[1] * 10, row[1] * 30, row[1] * 20, *row[2:]] for row in BODY],
        ["B1:D1", "A1:A2"],
    ),
    (
        [["Item", "Demand per week", "", "", *HEADER[2:]], ["", 1, 2, 3]]
        + [[row[0], row[1] * 4, row[1] * 6, row[1] * 5, *row[2:]] for row in BODY],
        ["B1:D1"],
    ),
    ([["", "'000"], ["Item", "Daily demand", "Daily rate", *REST], *scaled(1e-3)], ["B1:C1"]),
    ([["", "pro Woche"], ["Item", "Demand", "Rate", *REST], *scaled(5)], ["B1:C1"]),
]


@pytest.mark.parametrize(("table", "merged"), MERGED)
def test_merged_cells_hold_for_all_that_they_span(as_xlsx, table, merged):
    assert_is_the_plant(elspkit.load(as_xlsx(table, merged=merged)))


@pytest.mark.parametrize(
    ("case", "answers"), [(0, ["week"]), (2, ["year"]), (4, []), (6, []), (7, []), (9, [])]
)
def test_the_same_headers_saved_as_csv_are_read_or_asked(as_csv, case, answers):
    table = [row + [""] * (9 - len(row)) for row in MERGED[case][0]]
    assert_is_the_plant(answered(as_csv(table), *answers))


def test_series_and_price_units_survive_more_header_rows(as_csv):
    weeks = [(f"Demand W{k}", usual("demand", 5)) for k in (1, 2)]
    header, *body = rows(demand=weeks, price={"Price": usual("price", 50), "Price unit": [50] * 3})
    units = ["", "-", "-", "", "$", "$", "$"]
    for table in ([["Details", "Values"], header, *body], [header, units, *body]):
        assert_is_the_plant(elspkit.load(as_csv(table)))


def test_an_unknown_label_with_a_unit_is_asked(as_xlsx):
    table = [["", "Volumes by week"], ["Item", "Demand", "Output", *REST], *scaled(5)]
    assert_is_the_plant(
        answered(as_xlsx(table, merged=["B1:C1"]), "demand_rate': 'per week", "week")
    )


@pytest.mark.parametrize(
    "code",
    [
        '"R$"\\ #,##0.00',
        '_-* #,##0.00\\ "Kč"_-;\\-* #,##0.00\\ "Kč"_-',
        "[$€-407]#,##0.00",
        "#,##0.00\\ [$zł-415]",
        "[$USD]\\ 0.0",
        "[$-409]0.00",
        '[Blue]"kr."\\ 0.00;[Red]0',
        "$#,##0.00",
        "[$₩-412]0.0",
        "0.00E+00",
    ],
)
def test_currency_formats_are_read(as_xlsx, code):
    assert_is_the_plant(elspkit.load(as_xlsx(rows(), formats={"D2:E4": code})))


def test_mixed_currency_formats_are_refused(as_xlsx):
    euro, yen = "[$€-407]0.00", "[$¥-411]0.00"
    in_a_column = as_xlsx(rows(), formats={"E2:E3": euro, "E4:E4": yen})
    for units in ({}, {"unit_cost": "€"}):
        assert "cell E4" in question(in_a_column, units=units)
    assert_is_the_plant(answered(as_xlsx(rows(), formats={"D2:D4": euro, "E2:E4": yen}), "€"))


@pytest.mark.parametrize("code", ["h:mm", "[h]:mm:ss", "[mm]", "hh:mm;@"])
def test_time_formats_are_read(as_xlsx, code):
    table = rows(time={"Setup time": usual("time", 1 / 24)})
    assert_is_the_plant(elspkit.load(as_xlsx(table, formats={"G2:G4": code})))


def test_dates_may_head_the_periods(as_xlsx):
    months = [(datetime.date(2025, k, 1), usual("demand", 20)) for k in range(1, 5)]
    assert_is_the_plant(elspkit.load(as_xlsx(rows(demand=months), formats={"B1:E1": "mmm-yy"})))


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("00\\-000", ["00-007", "04-500", "123-456"]),
        ('"P-"0000', ["P-0007", "P-4500", "P-123456"]),
        ("000\\.000", ["000.007", "004.500", "123.456"]),
        ("000 000", ["000 007", "004 500", "123 456"]),
        ("General", ["7", "4500", "123456"]),
    ],
)
def test_codes_are_named_as_shown(as_xlsx, code, names):
    path = as_xlsx(rows(item={"Part no.": [7, 4500, 123456]}), formats={"A2:A4": code})
    assert_is_the_plant(elspkit.load(path), names)


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_visible_sheets_come_first(as_xlsx, state):
    def add_old_data(book):
        old = book.create_sheet("Old", 0)
        for row in rows(more={"Daily holding cost": [1, 1, 1]}):
            old.append(row)
        old.sheet_state, book.active = state, 1

    path = as_xlsx(rows(), edit=add_old_data)
    assert_is_the_plant(elspkit.load(path))
    assert answered(path, "Daily", sheet="Old").holding_cost.tolist() == [1, 1, 1]


def test_an_empty_range_costs_nothing(as_xlsx):
    def stray(book):
        book.active["XFD1048576"].font = Font(bold=True)
        book.create_sheet("Other")["Z200000"] = "x"

    path = as_xlsx(rows(), edit=stray)
    assert [sum(map(len, grid.rows.values())) for grid in read_grids(path)] == [28, 1]
    assert_is_the_plant(elspkit.load(path))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\r" * 5_000_000, "limit of 4,000,000 cells"),
        (",".join(HEADER).encode() + b"\nx,1,9,1,1,1,1" * 30_000, "too many items"),
        (b"<html><table>", "save its table as xlsx"),
    ],
    ids=["returns", "rows", "page"],
)
def test_files_past_the_limits_are_refused(tmp_path, content, message):
    (tmp_path / "plant.csv").write_bytes(content)
    assert message in question(tmp_path / "plant.csv")


def with_cells(path, xml):
    """The workbook with the XML of its cells A2 and B2 replaced."""
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, text in parts.items():
            new.writestr(name, re.sub('<c r="A2".*?(?=<c r="C2")', xml, text))
    return path


def test_rich_text_and_saved_formulas_are_read_as_other_programs_write_them(as_xlsx):
    name = "<c t='inlineStr'><is><r><t>Ge</t></r><r><t>ar</t></r>"
    name += "<rPh sb='0' eb='1'><t>x</t></rPh></is></c>"
    path = with_cells(as_xlsx(rows()), name + "<c><f>60*2</f><v>120</v></c>")
    assert_is_the_plant(elspkit.load(path))
    path = with_cells(as_xlsx(rows()), name + "<c><f>60*2</f><v>0</v></c>")
    assert "no saved value in cell B2" in question(path)


def test_other_spreadsheets_get_a_way_forward(tmp_path):
    with zipfile.ZipFile(tmp_path / "plant.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    assert "save it again as xlsx or as CSV" in question(tmp_path / "plant.ods")
