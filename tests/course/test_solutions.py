"""The worked solutions follow a lecturer's own numbers."""

import matplotlib.pyplot as plt
import nbformat
import pytest

from elspkit.course.copies import COURSE
from tests.helpers import ROOT

CHANGES = {
    1: {
        "340, 1300, 130,": "1500, 4000, 700,",
        "excess = 0.02": "excess = 0.07",
        "factor = 3": "factor = 0.4",
    },
    2: {
        "[500, 800, 1500]": "[700, 900, 1100]",
        "cycle_days = 10": "cycle_days = 12",
        '"hinge": 700, "bracket": 200, "clip": 1200': '"hinge": 90, "bracket": 1500, "clip": 1400',
        'load("bomberger")': 'load("brander-segerstedt-2")',
    },
    3: {"[8, 2, 2, 1, 2, 4, 8, 1, 2, 2]": "[4, 1, 1, 1, 1, 2, 4, 1, 1, 1]"},
    4: {
        "[300, 450, 150]": "[250, 380, 200]",
        "setup_time=0.5": "setup_time=[0.2, 0.9, 0.4]",
        '"hinge", "bracket", "clip"]\ncovers': '"clip", "bracket", "clip", "hinge"]\ncovers',
        "target = 33.5": "target = 32.2",
    },
    5: {"variation=0.3,": "variation=0.15, replications=12,", "=1000,": "=50,"},
    6: {
        "hours = 8": "hours = 11",
        '"2", "3", joint_setup': '"8", "9", joint_setup',
        "saving = 0.10": "saving = 0.25",
        "205, 4758": "250, 4758",
    },
}


@pytest.mark.parametrize("number", CHANGES)
def test_the_solutions_pass_with_other_numbers(number, monkeypatch):
    monkeypatch.setattr(plt, "show", plt.close)
    monkeypatch.setattr("elspkit.course.Lesson.explore", lambda *_, **__: None)
    (path,) = (ROOT / COURSE / "solutions").glob(f"lesson_{number}_*.ipynb")
    cells = nbformat.read(path, as_version=4).cells
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    last_check = max(place for place, source in enumerate(sources) if "lesson.check(" in source)
    script = "\n".join(sources[: last_check + 1])
    for old, new in CHANGES[number].items():
        assert old in script
        script = script.replace(old, new, 1)
    exec(script, scope := {})
    scope["lesson"].require_all_right()


@pytest.mark.parametrize("form", [dict, lambda periods: periods.values()])
def test_lesson_3_draws_the_items_that_have_a_period_so_far(form, monkeypatch, capsys):
    monkeypatch.setattr(plt, "show", plt.close)
    monkeypatch.setattr("elspkit.course.Lesson.explore", lambda *_, **__: None)
    cells = nbformat.read(ROOT / COURSE / "lesson_3_basic_periods.ipynb", as_version=4).cells
    exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), scope := {})
    scope["draw_loads"](ax := plt.figure().gca(), form(scope["first_periods"] | {"1": 3, "2": 9}))
    # Items 4 and 8 are in all eight periods, and item 1 is in one.
    assert len(ax.patches) == 17
    assert "Item 2 is not drawn" in capsys.readouterr().out
    plt.close()
