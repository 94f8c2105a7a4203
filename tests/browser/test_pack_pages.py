"""The pages and slides of build/pack, as a browser lays them out. .ci/browser runs this."""

import re
from collections import Counter
from pathlib import Path

import pytest

PACK = Path(__file__).parents[2] / "build/pack"
LESSONS = sorted(path.stem for path in PACK.parents[1].glob("notebooks/course/*.ipynb"))
SPEAKS_OF_A_FIGURE = re.compile(
    r"(?i)\b(the picture|the chart|is drawn|as drawn|the bars|the dot|the teeth|on the left"
    r"|here (is|are)|the (ten|stock) below|the triangles|both overflow|each line is"
    r"|these numbers)\b"
)
# A picture keeps its shape within its box, so a tall one is narrower than the box.
DRAWN_WIDTHS = """all => all.map(
    each => Math.min(each.clientWidth, each.clientHeight * each.naturalWidth / each.naturalHeight)
)"""


@pytest.mark.parametrize("name", ["index", *(f"pages/{lesson}" for lesson in LESSONS)])
def test_a_page_fits_a_phone(browser, name):
    page = browser.new_page(viewport={"width": 320, "height": 640})
    page.goto((PACK / f"{name}.html").as_uri())
    page.evaluate("async () => { await window.MathJax?.startup.promise }")
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_slide_fits_and_shows_what_it_speaks_of(browser, lesson):
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.goto((PACK / f"slides/{lesson}.html").as_uri())
    page.wait_for_function("Reveal.isReady()")
    slide = page.locator("section.present")
    tables = Counter()
    for number in range(page.evaluate("Reveal.getTotalSlides()")):
        page.evaluate("number => Reveal.slide(number)", number)
        text = " ".join(slide.inner_text().split())
        assert slide.evaluate("slide => slide.scrollHeight <= slide.clientHeight"), text
        assert "say(" not in text
        assert min(slide.locator("img").evaluate_all(DRAWN_WIDTHS), default=1280) >= 800, text
        tables.update(slide.locator("table").all_text_contents())
        if SPEAKS_OF_A_FIGURE.search(text):
            assert slide.locator(".figure, table").count(), text
    assert set(tables.values()) == {1}


def test_a_question_s_slide_does_not_show_its_answer(browser):
    page = browser.new_page()
    page.goto((PACK / "slides/lesson_4_varying_lots.html").as_uri())
    question = page.locator("section", has_text="to blame for the gap?")
    assert "interference" not in question.text_content()


@pytest.mark.parametrize(
    ("name", "notebook"), [("index", "homework"), (f"pages/{LESSONS[0]}", LESSONS[0])]
)
def test_a_notebook_s_link_downloads_it_from_a_pack_on_disk(browser, name, notebook):
    page = browser.new_page()
    page.goto((PACK / f"{name}.html").as_uri())
    with page.expect_download() as started:
        page.get_by_role("link", name="notebook").last.click()
    assert started.value.suggested_filename == f"{notebook}.ipynb"
    original = PACK / f"notebooks/{notebook}.ipynb"
    assert started.value.path().read_text("utf-8") == original.read_text("utf-8")
