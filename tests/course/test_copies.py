"""The committed notebooks, and the making of student copies. The pipeline executes the lessons."""

import json
import re
import shutil

import nbformat
import pandas as pd
import pytest
from typer.testing import CliRunner

from elspkit.course.__main__ import app
from elspkit.course.copies import COURSE, stale_copies
from elspkit.course.exercises import JUDGES
from tests.helpers import ROOT

SOURCES = sorted((ROOT / COURSE / "solutions").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)


def texts(path, tag=None):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [
        "".join(cell["source"])
        for cell in cells
        if tag is None or tag in cell["metadata"].get("tags", ())
    ]


def checked(cells):
    return re.findall(r'lesson\.check\(\s*"([^"]+)"', "\n".join(cells))


def test_the_student_copies_are_current():
    assert list(stale_copies(ROOT / COURSE)) == [], "run: python -m elspkit.course"
    copies = sorted(path.name for path in (ROOT / COURSE).glob("*.ipynb"))
    assert copies == [path.name for path in SOURCES]


def test_every_judge_has_its_exercise():
    assert {name for source in SOURCES for name in checked(texts(source))} >= set(JUDGES)


@each_lesson
def test_a_student_copy_leaks_no_solution(source):
    copy = ROOT / COURSE / source.name
    notebook = nbformat.read(copy, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    handed_out = "\n".join(texts(copy))
    assert not re.search(r"\*\*(Solution|Answer)\.|require_all_right", handed_out)
    assert not any(text in handed_out for text in texts(source, "solution"))
    # A solution that has lost its tag is a check with nothing left to fill in.
    assert all("..." in text for text in texts(copy) if checked([text]))


@each_lesson
def test_a_lesson_has_its_parts_and_its_solutions_must_pass(source):
    exercises = checked(texts(ROOT / COURSE / source.name))
    assert len(exercises) >= 3
    assert checked(texts(source, "solution")) == exercises
    assert texts(source)[-1] == "lesson.require_all_right()"
    (parameters,) = texts(source, "parameters")
    assert re.fullmatch(r"output = None(  #.*)?", parameters)
    assert any("lesson.explore(" in text for text in texts(source))


@each_lesson
def test_a_student_copy_has_slides_alt_texts_terms_and_reading(source):
    cells = nbformat.read(ROOT / COURSE / source.name, as_version=4).cells
    for cell in cells:
        assert cell.metadata.slideshow.slide_type in ("slide", "subslide", "-", "skip")
        if cell.cell_type == "markdown" and re.match("##? ", cell.source):
            assert cell.metadata.slideshow.slide_type == "slide"
        if re.search(r"plt\.show\(|lesson\.explore\(", cell.source):
            assert cell.metadata.mystnb.image.alt
    headings = [cell.source.splitlines()[0] for cell in cells if cell.cell_type == "markdown"]
    assert headings[-2:] == ["## Standard terms", "## Further reading"]


def test_the_audited_table_is_the_published_one():
    (cell,) = texts(SOURCES[5], "printed")
    exec(cell, scope := {"pd": pd})
    table = pd.read_csv(ROOT / "data/published/facility_cost/table_5.csv", index_col="hours")
    typed = scope["printed"].rename(columns={"cycle_days": "T*"})
    pd.testing.assert_frame_equal(typed, table[typed.columns])


@pytest.fixture
def source(tmp_path):
    (tmp_path / "solutions").mkdir()
    return shutil.copyfile(SOURCES[0], tmp_path / "solutions/lesson.ipynb")


def make(source, *options):
    return CliRunner().invoke(app, [str(source.parents[1]), *options])


def edit(path, old, new):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")


def test_a_copy_follows_its_source_without_its_outputs_or_saved_widgets(source, tmp_path):
    assert "Wrote" in make(source).output
    assert "current" in make(source).output
    edit(source, "A press", "A mill")
    edit(source, '"outputs": []', '"outputs": [{"output_type": "stream", "text": "secret"}]')
    edit(source, '"kernelspec"', '"widgets": "secret", "kernelspec"')
    assert make(source).exit_code == 0
    copy = (tmp_path / source.name).read_text(encoding="utf-8")
    assert "A mill" in copy and "secret" not in copy


def test_the_hidden_files_of_macos_are_no_lessons(source):
    source.with_name("._lesson.ipynb").write_bytes(b"\0\5\x16\7")
    assert make(source).exit_code == 0


def test_work_in_a_copy_is_overwritten_only_by_force(source, tmp_path):
    make(source)
    copy = tmp_path / source.name
    edit(copy, "return ...", "return 42")
    result = make(source)
    assert result.exit_code == 1 and "has been edited" in result.output
    assert "return 42" in "".join(texts(copy))
    assert make(source, "--force").exit_code == 0
    assert "return 42" not in "".join(texts(copy))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"solution"', '"Solutions"', "tagged 'Solutions'"),
        ('"cells"', '"rows"', "cannot be read"),
        ("{", "", "cannot be read"),
    ],
)
def test_a_faulty_source_is_refused(source, tmp_path, old, new, cause):
    edit(source, old, new)
    result = make(source)
    assert result.exit_code == 1 and cause in result.output
    assert not (tmp_path / source.name).exists()
