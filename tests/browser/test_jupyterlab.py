"""Notebooks as a student meets them. .ci/browser runs this, and `make test` does not."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.teaching.homework import SOLUTIONS, mark

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

LESSON = Path(__file__).parents[2] / "notebooks/course/lesson_1_epq.ipynb"
PATIENCE = 120  # seconds
expect.set_options(timeout=1000 * PATIENCE)
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # or cells out of view are not drawn
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return result


@contextmanager
def jupyterlab(folder, name=LESSON.name):
    """A notebook's address on a new server, which has no kernel and none of the user's settings."""
    home, token = folder / secrets.token_hex(4), secrets.token_hex(16)
    for plugin, values in SETTINGS.items():
        path = home / f"lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    places = {f"JUPYTER_{kind}_DIR": str(home) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = ["--ip=127.0.0.1", "--no-browser", "--allow-root", "--expose-app-in-browser"]
    offline = ["--LabApp.extension_manager=readonly"]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options, *offline],
        cwd=folder,
        env=os.environ | places | {"JUPYTER_TOKEN": token},
    )
    try:
        texts = wait_for(lambda: [t for f in home.glob("jpserver-*.json") if (t := f.read_text())])
        yield f"{json.loads(texts[0])['url']}lab/tree/{name}?token={token}"
    finally:
        server.terminate()
        server.wait()


def open_lesson(browser, address):
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(1000 * PATIENCE)
    page.goto(address)
    expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")
    return page


def command(page, name):
    page.evaluate("name => void jupyterapp.commands.execute(name)", name)


def pictures(page):
    return page.locator(".jp-OutputArea img:visible")


def test_a_student_runs_explores_answers_saves_and_comes_back(browser, tmp_path):
    shutil.copy(LESSON, tmp_path)
    with jupyterlab(tmp_path) as address:
        page = open_lesson(browser, address)
        command(page, "notebook:run-all-cells")
        progress = page.locator(".jp-CodeCell", has_text="lesson.progress()")
        expect(progress).to_contain_text("1.4: not answered yet")

        explorer = page.locator(".widget-vbox").first
        before = explorer.locator("img").get_attribute("src")
        explorer.get_by_role("slider").first.press("ArrowRight")
        expect(explorer.locator("img")).not_to_have_attribute("src", before)

        exercise = page.locator(".jp-CodeCell", has_text='lesson.check("1.1"')
        exercise.locator(".cm-content").fill(
            'lesson.check("1.1", lambda d, p, A, h: (2 * A * d / (h * (1 - d / p))) ** 0.5)'
        )
        page.keyboard.press("Control+Enter")
        expect(exercise).to_contain_text("Exercise 1.1: right")
        shown = pictures(page).count()
        command(page, "docmanager:save")
        wait_for(lambda: "Exercise 1.1: right" in (tmp_path / LESSON.name).read_text("utf-8"))
        page.close()

    with jupyterlab(tmp_path) as address:
        page = open_lesson(browser, address)
        expect(page.get_by_text("Exercise 1.1: right")).to_be_visible()
        expect(pictures(page)).to_have_count(shown)
        assert shown >= 4
        assert all(pictures(page).evaluate_all("all => all.map(each => each.naturalWidth > 0)"))
        for stand_in in ("Loading widget", "model not found"):
            expect(page.get_by_text(stand_in).locator("visible=true")).to_have_count(0)


def test_a_student_does_the_homework_saves_it_and_is_marked(browser, tmp_path):
    (folder := tmp_path / "handed-in").mkdir()
    saved = Path(shutil.copy(LESSON.parents[2] / "build/pack/notebooks/homework.ipynb", folder))
    with jupyterlab(folder, saved.name) as address:
        page = open_lesson(browser, address)
        command(page, "notebook:run-all-cells")
        last = page.locator(".jp-CodeCell", has=page.get_by_text("what will be marked"))
        expect(last).to_contain_text("Not ready to hand in")
        expect(last).to_contain_text("STUDENT_ID must be your ID")
        expect(page.get_by_role("button", name="Validate")).to_have_count(0)

        editors = page.locator(".jp-CodeCell .cm-content:visible")
        editors.filter(has_text='STUDENT_ID = "your ID"').fill('STUDENT_ID = "ab1234"')
        for solution in SOLUTIONS:
            editors.filter(has_text="= ...").first.fill(solution)
        command(page, "notebook:run-all-cells")
        expect(last).to_contain_text("Every answer has the right form")
        expect(last.locator("table")).to_contain_text("ab1234")
        command(page, "docmanager:save")
        wait_for(lambda: "<code>ab1234" in saved.read_text("utf-8"))

    (row,) = mark(folder).values()
    assert (row["student"], row["total"], row["note"]) == ("ab1234", "20", "")
    phone = browser.new_page(viewport={"width": 320, "height": 640})
    phone.goto((tmp_path / row["feedback"]).as_uri())
    assert phone.evaluate("document.documentElement.scrollWidth") <= 320
    assert phone.locator("h1").bounding_box()["x"] >= 12
