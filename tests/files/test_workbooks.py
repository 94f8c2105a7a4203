"""Workbooks that Excel opens, though another program wrote them."""

import zipfile

import pytest

import elspkit
from tests.files.plants import assert_is_the_plant, question, rows, usual

SHEET, LINKS = "xl/worksheets/sheet1.xml", "xl/_rels/workbook.xml.rels"


def renamed(parts, change):
    return {change(name): data for name, data in parts.items()}


def relinked(parts, old, new, links=LINKS):
    assert old in parts[links]
    return parts | {links: parts[links].replace(old, new)}


CHANGES = {
    "no styles": lambda parts: {k: v for k, v in parts.items() if "styles" not in k},
    "capitals": lambda parts: renamed(parts, str.upper),
    "backslashes": lambda parts: renamed(parts, lambda name: name.replace("/", "\\")),
    "leading slashes": lambda parts: renamed(parts, lambda name: f"/{name}"),
    "a space in a name": lambda parts: relinked(
        renamed(parts, lambda name: name.replace("sheet1", "my sheet")), b"sheet1", b"my%20sheet"
    ),
    "another name for the book": lambda parts: relinked(
        renamed(parts, lambda name: name.replace("workbook", "book")),
        b"workbook",
        b"book",
        "_rels/.rels",
    ),
    "UTF-16": lambda parts: parts | {SHEET: parts[SHEET].decode().encode("utf-16")},
}


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in change(parts).items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("change", CHANGES)
def test_it_is_read_or_one_line_says_to_save_it_again(as_xlsx, change):
    try:
        assert_is_the_plant(elspkit.load(rewritten(as_xlsx(rows()), CHANGES[change])))
    except elspkit.ProblemError as error:
        assert change not in ("no styles", "UTF-16")
        assert str(error).endswith("spreadsheet program, and save it again as xlsx or as CSV")


def test_a_macro_module_and_an_escaped_line_break_do_no_harm(as_xlsx):
    path = as_xlsx(rows(time={"Setup time_x000A_(hours)": usual("time")}))
    macro = {"xl/vbaProject.bin": b"\xd0\xcf\x11\xe0 <!DOCTYPE sheetData>"}
    assert_is_the_plant(elspkit.load(rewritten(path, lambda parts: parts | macro)))


@pytest.mark.parametrize("built_in", [20, 32, 33])
def test_a_time_in_a_built_in_format_of_any_country_is_hours(as_xlsx, built_in):
    path = as_xlsx(rows(time={"Setup (hours)": usual("time", 1 / 24)}), formats={"G2:G4": "h:mm"})
    old, new = b'numFmtId="20"', f'numFmtId="{built_in}"'.encode()
    path = rewritten(path, lambda parts: relinked(parts, old, new, "xl/styles.xml"))
    assert_is_the_plant(elspkit.load(path))


def test_a_formula_whose_saved_value_is_zero_is_read(as_xlsx):
    def calculated(parts):
        parts = relinked(parts, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")
        return relinked(parts, b"<f>1-1</f><v />", b"<f>1-1</f><v>0</v>", SHEET)

    path = rewritten(as_xlsx(rows(time={"Setup hours": ["=1-1", 2, 4]})), calculated)
    assert elspkit.load(path).setup_time.tolist() == [0, 0.25, 0.5]


@pytest.mark.parametrize(
    ("end", "message"),
    [
        (b"<row><c><v>1</v></c></row>" * 25_000 + b"</sheetData>", "too many items"),
        (b'</sheetData><mergeCells><mergeCell ref="J1:XFD99999"/></mergeCells>', "limit of 4,000"),
    ],
    ids=["rows", "merged"],
)
def test_one_past_the_limits_is_refused(as_xlsx, end, message):
    path = rewritten(as_xlsx(rows()), lambda parts: relinked(parts, b"</sheetData>", end, SHEET))
    assert message in question(path)


def test_a_missing_sheet_is_still_refused(as_xlsx):
    path = rewritten(as_xlsx(rows()), lambda parts: {k: parts[k] for k in parts if k != SHEET})
    with pytest.raises(elspkit.ProblemError, match="not an xlsx workbook that opens"):
        elspkit.load(path)
