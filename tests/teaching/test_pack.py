import re
import shutil
import zipfile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

pytest.importorskip("sphinx_revealjs")

from elspkit import ElspError
from teaching import notebooks
from teaching.pack import write_pack
from teaching.wheel import build_wheel
from tests.teaching.homework import contents

REAL_LESSON = notebooks.lesson_sources()[0]
SHOWS_THE_PICTURE = {"slideshow": {"slide_type": "subslide"}, "tags": ["show-previous"]}
EXPLORER = """
import matplotlib.pyplot as plt
from elspkit.course import Lesson
lesson = Lesson(output)
lesson.explore(lambda size=2: plt.figure(figsize=(size, 1)), size=(1, 3, 1))
"""


def pack(folder, **options):
    write_pack(folder, report=lambda _: None, **options)


@pytest.fixture
def lesson(tmp_path, monkeypatch):
    """A short lesson in place of the course. CI packs the real one."""
    real = nbformat.read(REAL_LESSON, 4).cells
    cells = [
        new_markdown_cell("# The EOQ\n\nA lot is $Q^*$ or $T^*$."),
        *(cell for cell in real if {"install", "parameters"} & set(notebooks.tags(cell))),
        new_code_cell(EXPLORER, metadata={"slideshow": {"slide_type": "slide"}}),
        new_markdown_cell("As drawn.", metadata=SHOWS_THE_PICTURE),
        new_code_cell('from elspkit.replication import say\nsay(\nf"Twice is {2 * 21}."\n)'),
        new_code_cell('lesson.check("1.3", ..., factor=3)'),
        new_code_cell("secret = 0.155", metadata={"tags": ["solution"]}),
        new_code_cell("lesson.progress()"),
    ]
    nbformat.write(new_notebook(cells=cells), path := tmp_path / "short.ipynb")
    monkeypatch.setattr(notebooks, "lesson_sources", lambda: [path])
    return path


@pytest.fixture
def not_run(lesson, monkeypatch):
    monkeypatch.setattr(notebooks, "run", lambda *_: None)
    monkeypatch.setattr("teaching.pack._check_the_solutions", lambda *_: None)
    lesson.write_text(lesson.read_text("utf-8").replace("show-previous", "unused"), "utf-8")


def test_the_pack_is_whole_and_holds_no_solution(lesson, tmp_path):
    pack(folder := tmp_path / "new/pack", address="https://example.org/elsp/", term=" Spring  2031")
    (wheel,) = folder.glob("notebooks/*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {"elspkit/model/problem.py", "elspkit_compendium/dvc.yaml"} <= set(names)
    assert not [name for name in names if "solutions/" in name or "teaching" in name]
    with zipfile.ZipFile(wheel) as archive:  # The misprints of exercise 6.4
        assert not [name for name in names if re.search(rb"18,?(161|090)\b", archive.read(name))]
    assert 'TERM = \\"Spring 2031\\"' in (folder / "notebooks/homework.ipynb").read_text("utf-8")
    for name in ("short", "homework"):
        cells = nbformat.read(folder / f"notebooks/{name}.ipynb", 4).cells
        assert f'ADDRESS = "https://example.org/elsp/notebooks/{wheel.name}"' in cells[1].source
        assert not [cell for cell in cells if cell.get("outputs") or "secret" in cell.source]
    for page in folder.rglob("*.html"):
        html = page.read_text(encoding="utf-8")
        assert not re.search("secret|not answered yet|ADDRESS", html)
        for link in re.findall(r'(?:href|src)="(?!data:|#)([^"]+)"', html):
            assert (page.parent / link).is_file()
    slides = (folder / "slides/short.html").read_text(encoding="utf-8")
    assert (slides.count("<section>"), slides.count("<img")) == (3, 2)
    assert "Twice is 42." in slides and slides.count("Twice is") == 1
    assert (folder / "pages/short.html").read_text(encoding="utf-8").count("Twice is") == 1
    assert "$Q^*$ or $T^*$" in slides
    assert "A still picture" in slides


def test_a_pack_replaces_only_its_own_unchanged_files(not_run, tmp_path):
    pack(folder := tmp_path / "pack")
    pack(folder, address="https://example.org")
    homework = folder / "notebooks/homework.ipynb"
    assert "example.org" in homework.read_text(encoding="utf-8")
    for path, why in {folder / "pages/.notes": "no part of a pack", homework: "edited"}.items():
        path.write_text("mine")
        before = contents(folder)
        with pytest.raises(ElspError, match=why):
            pack(folder)
        assert contents(folder) == before
        path.unlink()


@pytest.mark.parametrize("name", ["thesis.txt", "pack.json"])
@pytest.mark.parametrize("text", ["{}", "[1]", "words"])
def test_another_s_folder_or_file_is_refused(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    for target in (tmp_path, tmp_path / name, tmp_path / name / "below"):
        with pytest.raises(ElspError, match="name a new folder"):
            pack(target)
    assert contents(tmp_path) == {tmp_path / name: text.encode()}


@pytest.mark.parametrize("address", ["elspkit", "https://example.org/other.whl", "https://[x"])
def test_an_address_that_cannot_lead_to_the_wheel_is_refused(not_run, tmp_path, address):
    with pytest.raises(ElspError, match="the address"):
        pack(tmp_path / "pack", address=address)
    assert not (tmp_path / "pack").exists()


def test_no_pack_is_made_if_the_solutions_lose_marks(tmp_path, monkeypatch):
    text = notebooks.HOMEWORK.read_text(encoding="utf-8").replace("(2 / (1 + 2))", "(4 / (1 + 4))")
    (changed := tmp_path / "homework.ipynb").write_text(text, encoding="utf-8")
    monkeypatch.setattr(notebooks, "HOMEWORK", changed)
    with pytest.raises(ElspError, match=r"do not get full marks\. cost_with_backorders"):
        pack(tmp_path / "pack")
    assert list(tmp_path.iterdir()) == [changed]


def test_a_worked_copy_among_the_other_notebooks_stops_the_wheel(tmp_path, monkeypatch):
    shutil.copy(notebooks.ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "notebooks").mkdir()
    shutil.copy(notebooks.HOMEWORK, tmp_path / "notebooks/mine.ipynb")
    monkeypatch.setattr("teaching.wheel.ROOT", tmp_path)
    with pytest.raises(ElspError, match=r"mine\.ipynb would get into the wheel"):
        build_wheel(tmp_path / "out")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (new_code_cell("1 / 0"), "short does not run: ZeroDivisionError"),
        (new_markdown_cell("**Solution.** Take the root."), "would hand out a solution"),
    ],
)
def test_a_faulty_lesson_leaves_nothing(lesson, tmp_path, monkeypatch, cell, cause):
    monkeypatch.setattr("teaching.pack._check_the_solutions", lambda *_: None)
    notebook = nbformat.read(lesson, 4)
    notebook.cells.insert(1, cell)
    nbformat.write(notebook, lesson)
    with pytest.raises(ElspError, match=cause):
        pack(tmp_path / "pack")
    assert list(tmp_path.iterdir()) == [lesson]
