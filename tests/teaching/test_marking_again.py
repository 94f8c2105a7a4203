"""A second marking keeps every row, every page, and all that the lecturer typed."""

import csv
import io

import pytest

from elspkit import ElspError
from teaching.homework import marking, marks_file
from teaching.homework.scheme import MARKS
from tests.teaching.homework import contents, mark, read_marks, submit


@pytest.fixture
def out(tmp_path):
    """The marks of a class of two. A third student's notebook waits in late/."""
    submit(tmp_path / "class/s001.ipynb", "s001")
    submit(tmp_path / "class/0042.ipynb", "0042", then="lots = 2 * lots")
    submit(tmp_path / "late/s003.ipynb", "s003")
    mark(tmp_path / "class")
    return tmp_path / "marks.csv"


def mark_quietly(name, out):
    marking.mark(out.with_name(name), out, report=lambda _: None)


def lines_of(path, encoding="utf-8-sig", separator=","):
    text = io.StringIO(path.read_bytes().decode(encoding), newline="")
    return list(csv.reader(text, delimiter=separator))


def write_lines(path, lines, encoding="utf-8-sig", separator=","):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(lines)


def test_marking_again_changes_nothing_and_restores_a_missing_page(out, capsys):
    out.write_bytes(out.read_bytes().replace(b",18,", b',"19",'))
    out.with_name("feedback").joinpath("s001.html").write_text("With my comments")
    before = contents(out.parent)
    (out.parent / "feedback/0042.html").unlink()
    mark(out.with_name("class"))
    assert contents(out.parent) == before
    assert "which are kept: 2" in capsys.readouterr().out


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "cp1254", "utf-16"])
def test_a_late_folder_keeps_the_marks_as_excel_saved_them(out, encoding, separator):
    header, first, second = (line[::-1] for line in lines_of(out))
    first[header.index("total")] = "18,5"
    first[header.index("note")] = 'Zoë said "no";\nsee my mail'
    first[header.index("notebook_id")] = "42"
    edited = [
        ["Homework 1"],
        ["bonus", *header, "", "bonus"],
        ["=1+1", *second, "", "", "beyond the header"],
        [],
        ["-2", *first],
        ["absent, but excused"],
    ]
    write_lines(out, edited, encoding, separator)
    pages = contents(out.with_name("feedback"))

    for folder in ("late", "class", "late"):
        mark_quietly(folder, out)
    *kept, added = lines_of(out, encoding, separator)
    assert kept == edited
    row = dict(zip(edited[1], added, strict=True))
    assert (row["student"], row["total"], row["bonus"]) == ("s003", "20", "")
    assert contents(out.with_name("feedback")).items() > pages.items()


def test_a_new_version_gets_a_row_and_a_page_beside_the_old_ones(out):
    out.write_bytes(out.read_bytes().replace(b"0042,0042.ipynb,0042", b"42,0042.ipynb,42"))
    pages = contents(out.with_name("feedback"))
    submit(out.with_name("class") / "0042.ipynb", "0042")
    mark_quietly("class", out)
    rows = read_marks(out, key="feedback")
    old, new = rows["feedback/0042.html"], rows["feedback/0042 (2).html"]
    assert (len(rows), old["total"], new["total"]) == (3, "18", "20")
    assert "another version" in old["note"] and "another version" in new["note"]
    assert contents(out.with_name("feedback")).items() > pages.items()


def test_a_changed_scheme_adds_rows_for_the_marks_that_it_changes(out, monkeypatch):
    monkeypatch.setitem(MARKS, "epq", 3)
    mark_quietly("class", out)
    assert [row["total"] for row in read_marks(out, key="key").values()] == ["18", "20", "21"]


def test_another_file_among_the_pages_is_left_alone(out):
    (mine := out.parent / "feedback/s003.html").write_text("mine")
    assert mark(out.with_name("late"))["s003.ipynb"]["feedback"] == "feedback/s003 (2).html"
    assert mine.read_text() == "mine"


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda _: b"my thesis", "no header of marks"),
        (lambda _: b"PK\x03\x04\x00\xff", "no header of marks"),
        (lambda _: b"student,total,note,term,file,feedback\n", "0 columns 'notebook_id'"),
        (lambda text: text.replace(b",key", b",mine"), "0 columns 'key'"),
        (lambda text: text.replace(b",key", b",key,Total"), "2 columns 'total'"),
        (lambda text: text + b'"never closed', "cannot be read as a CSV"),
        (lambda text: text[3:] + b"Zo\xeb", "saved as 'CSV UTF-8'"),
    ],
)
def test_marks_that_cannot_be_added_to_stop_the_marking(out, edit, cause):
    submit(out.with_name("late") / "zoë.ipynb", "s002")
    out.write_bytes(edit(out.read_bytes()))
    before = contents(out.parent)
    with pytest.raises(ElspError, match=cause):
        mark_quietly("late", out)
    assert contents(out.parent) == before


def test_a_failed_write_leaves_no_new_page(out, monkeypatch):
    def locked(path):
        raise PermissionError(path)

    monkeypatch.setattr(marks_file, "replacing", locked)
    before = contents(out.parent)
    with pytest.raises(PermissionError):
        mark_quietly("late", out)
    assert contents(out.parent) == before


def test_an_edit_that_is_saved_during_the_marking_is_kept(out, monkeypatch):
    edited = out.read_bytes() + b"mine\r\n"
    monkeypatch.setattr(marking.review, "note_twins", lambda _: out.write_bytes(edited))
    with pytest.raises(ElspError, match="has just changed"):
        mark_quietly("late", out)
    assert out.read_bytes() == edited
