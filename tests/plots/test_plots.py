import os

import matplotlib.pyplot as plt
import nbclient
import nbformat
import numpy as np
import pytest

import elspkit
from elspkit import Schedule, plots


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_the_bars_are_the_machines_busy_time_even_across_the_cycles_end(two_items):
    ax = plots.gantt(Schedule(two_items, [("a", 1, 1.5, 2.5), ("b", 3, 3.5, 4.5)], 4))
    bars = [path.vertices[:, 0] for bars in ax.collections for path in bars.get_paths()]
    spans = sorted((bar.min(), bar.max()) for bar in bars)
    assert spans == [(0, 0.5), (1, 1.5), (1.5, 2.5), (3, 3.5), (3.5, 4)]


def test_the_stock_plot_follows_the_stock(two_items):
    solution = elspkit.solve(two_items, "common-cycle")
    _, ax = plt.subplots()
    assert plots.stock(solution, ["b"], ax=ax) is ax
    days, height = ax.lines[0].get_data()
    path = solution.schedule.stock("b")
    assert list(days) == list(path.index)
    assert np.corrcoef(height, path)[0, 1] == pytest.approx(-1)  # the lanes count downwards


def test_names_are_not_read_as_maths_and_broken_schedules_are_drawn(two_items):
    problem = two_items.replace(items=[r"$\oops$", "b"])
    ax = plots.gantt(Schedule(problem, [("b", 0, 0.5, 1.5)], 4))
    ax.figure.canvas.draw()
    assert "cannot be run" in ax.get_title("left")


def marks(schedule, label):
    """The (item, first day, last day) of each of the chart's marks of one kind."""
    found = []
    for bars in plots.gantt(schedule).collections:
        for path in bars.get_paths() if bars.get_label() == label else ():
            days, lane = path.vertices.T
            item = schedule.problem.items[round(lane.mean())]
            found.append((item, round(days.min(), 9), round(days.max(), 9)))
    return sorted(found)


def legend(schedule):
    return [text.get_text() for text in plots.gantt(schedule).get_legend().get_texts()]


def test_a_collision_is_marked_on_both_lanes(two_items):
    schedule = Schedule(two_items, [("a", 0, 0.5, 1.5), ("b", 1, 1.5, 2.5)], 4)
    assert marks(schedule, "collision") == [("a", 1, 1.5), ("b", 1, 1.5)]
    assert legend(schedule) == ["setup", "production", "collision"]


def test_a_collision_is_marked_on_both_sides_of_the_cycles_end(two_items):
    schedule = Schedule(two_items, [("a", 3, 3.5, 4.5), ("b", 3.75, 4.25, 5.25)], 4)
    expected = [(item, *span) for item in "ab" for span in ((0, 0.5), (3.75, 4))]
    assert marks(schedule, "collision") == expected


def test_a_run_that_outlasts_the_cycle_collides_with_itself(two_items):
    assert marks(Schedule(two_items, [("a", 1, 1.5, 5.5)], 4), "collision") == [("a", 1, 1.5)]


def test_runs_that_touch_do_not_collide_and_a_brief_setup_is_marked(two_items):
    schedule = Schedule(two_items, [("a", 0, 0.5, 1.5), ("b", 1.5 - 1e-9, 1.75, 2.75)], 4)
    assert legend(schedule) == ["setup", "production", "setup too brief"]
    assert plots.gantt(schedule).lines[0].get_xydata().tolist() == [[1.75, 1]]


def test_a_shortage_is_marked_from_empty_stock_until_the_backlog_is_made_up(two_items):
    # Stock lasts for 1 day, and the run then gains 3 days of demand a day on a backlog of 1.5.
    opening = {"b": two_items.demand_rate[1]}
    schedule = Schedule(two_items, [("a", 0, 0.5, 1.5), ("b", 2, 2.5, 3.5)], 4, opening)
    assert marks(schedule, "short") == [("b", 1, 3)]


def test_too_small_a_lot_is_marked_where_the_next_cycle_runs_short(two_items):
    # The lot covers 3 days of 4, so the next cycle opens empty and ends a day short.
    schedule = Schedule(two_items, [("a", 0.25, 0.75, 1.5), ("b", 2, 2.5, 3.5)], 4)
    assert marks(schedule, "short") == []
    assert marks(schedule, "short in a later cycle") == [("a", 0, 1), ("a", 3, 4)]


@pytest.mark.parametrize("seed", range(8))
def test_collision_marks_agree_with_counting_runs_on_a_grid(two_items, seed):
    random = np.random.default_rng(seed)
    starts, lengths = random.uniform(-4, 8, 4), random.uniform(0.1, 1.5, 4)
    runs = list(zip("abab", starts, starts + 0.5, starts + 0.5 + lengths, strict=True))
    days = np.linspace(0.001, 3.999, 500)
    wanting = sum((days - first) % 4 < end - first for _, first, _, end in runs)
    marked = np.zeros(len(days), dtype=bool)
    for _, first, last in marks(Schedule(two_items, runs, 4), "collision"):
        marked |= (first < days) & (days < last)
    assert (marked == (wanting > 1)).all()


def test_a_schedule_shows_its_costs_or_its_faults_in_a_notebook(two_items):
    good = Schedule(two_items, [("a", 0, 0.5, 1.5), ("b", 2, 2.5, 3.5)], 4)
    assert f"{good.cost:,.5g} per day" in good._repr_html_()
    assert legend(good) == ["setup", "production"]
    tagged = two_items.replace(items=["<a>", "b"])
    page = Schedule(tagged, [("<a>", 0, 0.5, 1.5)] * 20, 4)._repr_html_()
    assert "&lt;a&gt;" in page and "<a>" not in page
    assert page.count("<li>") == 9 and "13 more" in page and "data:image/png" in page


def test_a_backlog_stays_in_its_own_lane(two_items):
    ax = plots.stock(elspkit.solve(two_items, "backorder-lots", backorder_cost=0.01))
    assert len(ax.lines) == 2
    for lane, line in enumerate(ax.lines):
        heights = line.get_ydata()
        assert (heights.min(), heights.max()) == pytest.approx((lane - 0.4, lane + 0.4))


def test_nothing_to_draw_is_a_clear_error(two_items):
    with pytest.raises(elspkit.ScheduleError, match="not a Problem"):
        plots.gantt(two_items)
    with pytest.raises(elspkit.ScheduleError, match="no items to draw"):
        plots.stock(elspkit.solve(two_items, "common-cycle"), [])


def test_in_a_kernel_every_call_shows_its_picture_and_changes_no_setting():
    start = """
import elspkit, matplotlib
plan = elspkit.solve(elspkit.load("bomberger"), "common-cycle")
machines = elspkit.solve(plan.problem, "allocate", machines=2)
"""
    note = "before = dict(matplotlib.rcParams)"
    calls = ["elspkit.plots.stock(plan);", "elspkit.plots.gantt(plan);", "plan"]
    calls += ["elspkit.plots.gantt(machines);", "matplotlib.pyplot.plot([1, 2]);"]
    check = "assert dict(matplotlib.rcParams) == before and not matplotlib.pyplot.get_fignums()"
    cells = map(nbformat.v4.new_code_cell, [start, calls[0], note, *calls, *calls, check])
    notebook = nbformat.v4.new_notebook(cells=list(cells))
    inline = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    nbclient.NotebookClient(notebook).execute(env=inline)
    shown = [cell.source for cell in notebook.cells if "image/png" in str(cell.outputs)]
    assert shown == [calls[0], *calls, *calls]
