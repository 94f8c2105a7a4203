import re
import subprocess
import sys
from base64 import b64decode

import matplotlib.pyplot as plt
import pytest

from elspkit import ElspError, Schedule
from elspkit.course import Lesson, TryAgain, explorer

WIDGET = "application/vnd.jupyter.widget-view+json"


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [("1.3", ...), ("2.2", [("a", 0, ..., 2)]), ("3.3", {"1": ...}), ("1.1", lambda *_: ...)],
)
def test_an_untouched_exercise_is_not_answered_yet(exercise, answer):
    assert "not answered yet" in repr(Lesson().check(exercise, answer))


def test_the_solutions_fail_unless_the_latest_answer_to_each_exercise_is_right(capsys):
    lesson = Lesson()
    with pytest.raises(ElspError, match="no exercise"):
        lesson.require_all_right()
    lesson.check("1.3", 0.25, factor=4)
    for answer, verdict in ((..., "not answered yet"), (1, "not right yet")):
        lesson.check("6.3", answer, saving=0.5)
        with pytest.raises(ElspError, match=f"6.3: {verdict}"):
            lesson.require_all_right()
    lesson.check("6.3", 1 / 3, saving=0.5)
    lesson.require_all_right()
    lesson.progress()
    assert capsys.readouterr().out.count(": right") == 2


def test_a_lecturer_can_add_a_judge(two_items):
    def judge(answer, *, limit):
        raise TryAgain(f"`x` <{limit}", schedule=Schedule(two_items, [], 4))

    page = Lesson().check("extra", 5, judge=judge, limit=3)._repr_html_()
    assert "<code>x</code> &lt;3" in page and "never made" in page
    with pytest.raises(ElspError, match="no exercise 'extra'"):
        Lesson().check("extra", 5)


def draw(height=1.0, count=2, colour="C0", title="a"):
    figure, ax = plt.subplots(figsize=(1, 1), layout="none")
    if title == "bad":
        raise ElspError("no <such> title")
    ax.set(ylim=(0, height), xlim=(0, count), facecolor=colour, title=title)
    return figure


CONTROLS = {"height": (1, 2, 0.5), "count": (1, 5, 1), "colour": ["C0", "C1"], "title": str}


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: bundles.append(bundle))
    return bundles


def test_an_explorer_is_live_only_without_an_output_and_with_ipywidgets(shown, monkeypatch, capsys):
    Lesson().explore(draw, **CONTROLS)
    Lesson("somewhere").explore(draw, **CONTROLS)
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    Lesson().explore(draw, **CONTROLS)
    assert [WIDGET in bundle for bundle in shown] == [True, False, False, False]
    (picture,) = {bundle["image/png"] for bundle in shown[1:]}
    assert b64decode(picture).startswith(b"\x89PNG")
    assert capsys.readouterr().out.count("ipywidgets is not installed") == 1


def test_a_live_explorer_hides_its_own_still_picture_which_outlives_it(shown, monkeypatch):
    panels, panel = [], explorer.panel

    def kept(*arguments, **options):
        panels.append(panel(*arguments, **options))
        return panels[-1]

    monkeypatch.setattr(explorer, "panel", kept)
    Lesson().explore(draw, **CONTROLS)
    view, still = shown
    assert view[WIDGET]["model_id"] == panels[0].model_id
    (hidden,) = re.findall(r"#([\w-]+)\{display:none", panels[0].children[-1].value)
    assert f'id="{hidden}"' in still["text/html"] and still["image/png"] in still["text/html"]


def test_each_control_redraws_and_an_error_keeps_the_last_picture():
    open_before = plt.get_fignums()
    start = explorer.starting_values(draw, CONTROLS)
    row, complaint, frame, _ = explorer.panel(draw, CONTROLS, start, b"", hides="x").children
    pictures = []
    for control, value in zip(row.children, (1.5, 4, "C1", "b"), strict=True):
        control.value = value
        assert control.value == value
        pictures.append(bytes(frame.children[0].value))
    assert len(set(pictures)) == 4
    row.children[-1].value = "bad"
    assert "no &lt;such&gt; title" in complaint.value
    assert frame.children[0].value == pictures[-1]
    row.children[-1].value = "good"
    assert not complaint.value
    assert plt.get_fignums() == open_before


@pytest.mark.parametrize(
    ("default", "choices", "second"),
    [(1, [("one", 1), ("two", 2)], 2), ((1, 2), [(1, 2), (3, 4)], (3, 4))],
)
def test_a_menu_takes_labelled_values_and_values_that_are_pairs(default, choices, second):
    seen = []

    def record(choice=default):
        seen.append(choice)
        return draw()

    start = explorer.starting_values(record, {"choice": choices})
    row = explorer.panel(record, {"choice": choices}, start, b"", hides="x").children[0]
    row.children[0].index = 1
    assert seen == [second]


def test_a_hint_writes_a_large_number_out():
    costs = {"first": [0, 1e5, 3e5, 2e5], "second": [0, 0, 0, 0]}
    assert "half-width of 17630." in repr(Lesson().check("5.3", (132370, 167630), **costs))
    assert "is 1234600, which" in repr(Lesson().check("1.3", 1234567, factor=3))


@pytest.mark.parametrize(
    ("function", "controls", "cause"),
    [
        (draw, {"width": (1, 2, 1)}, "parameter 'width'"),
        (draw, {"height": (2, 3, 1)}, "does not offer the default"),
        (draw, {"height": 3}, "a control is"),
        (lambda: None, {}, "must return its Matplotlib figure"),
    ],
)
def test_a_faulty_explorer_is_refused_even_where_it_is_static(function, controls, cause):
    with pytest.raises(ElspError, match=cause):
        Lesson("somewhere").explore(function, **controls)


def test_checks_work_without_the_notebook_packages():
    script = """
import sys
sys.modules.update(IPython=None, ipywidgets=None, nbformat=None, papermill=None, yaml=None)
import elspkit.course.__main__
print(elspkit.course.Lesson().check("1.3", 0.25, factor=4))
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.startswith("Exercise 1.3: right"), result.stderr
