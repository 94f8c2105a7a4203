"""Workbooks that Excel opens, though another program wrote them."""

import zipfile

import pytest

import elspkit
from tests.files.plants import assert_is_the_plant, rows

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
def test_it_is_read(as_xlsx, change):
    assert_is_the_plant(elspkit.load(rewritten(as_xlsx(rows()), CHANGES[change])))


def test_a_missing_sheet_is_still_refused(as_xlsx):
    path = rewritten(as_xlsx(rows()), lambda parts: {k: parts[k] for k in parts if k != SHEET})
    with pytest.raises(elspkit.ProblemError, match="not an xlsx workbook that opens"):
        elspkit.load(path)
