import json

import pandas as pd
import pytest

import elspkit
from elspkit import ElspError, Schedule, ScheduleError, Solution
from tests.helpers import ROOT


def test_json_round_trip(bomberger):
    solution = elspkit.solve(bomberger.at_utilisation(0.97), "segerstedt")
    again = elspkit.solution_from_json(elspkit.solution_to_json(solution))
    assert (again.schedule.runs, again.notes) == (solution.schedule.runs, solution.notes)
    assert again.runs_as_stated is solution.runs_as_stated is False
    assert again.cost == pytest.approx(solution.cost, rel=1e-12)
    pd.testing.assert_frame_equal(again.problem.to_frame(), solution.problem.to_frame())


def test_format_version_1_still_opens():
    solution = elspkit.solution_from_json((ROOT / "tests/data/solution_v1.json").read_text())
    assert (solution.method, solution.problem.name) == ("common-cycle", "brander-segerstedt-1")
    assert round(solution.cost) == 3907  # Brander & Segerstedt (2009), Table 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nonsense", "not a saved solution"),
        ("[]", "not a saved solution"),
        ("{}", "no 'format_version'"),
        ('{"format_version": 99}', "format version 99"),
    ],
)
def test_what_is_not_a_solution(text, message):
    with pytest.raises(ElspError, match=message):
        elspkit.solution_from_json(text)


def test_a_solution_cannot_hold_a_broken_schedule(two_items):
    with pytest.raises(ScheduleError, match="never made"):
        Solution(
            problem=two_items, method="m", formula_cost=1, schedules=[Schedule(two_items, [], 1)]
        )


def test_whether_the_plan_runs_is_yes_no_or_unknown(two_items):
    fields = {"problem": two_items, "method": "m", "formula_cost": 1}
    assert "feasible without repair unknown" in repr(Solution(**fields, notes=("gave up",)))
    with pytest.raises(ElspError, match="True, False or None"):
        Solution(**fields, notes=("gave up",), runs_as_stated="no")


def test_without_a_schedule_it_says_why(two_items):
    fields = {"problem": two_items, "method": "m", "formula_cost": 1}
    with pytest.raises(ElspError, match="says why"):
        Solution(**fields)
    solution = elspkit.solution_from_json(
        elspkit.solution_to_json(Solution(**fields, notes=("too long",)))
    )
    record = json.loads(elspkit.solution_to_json(solution))
    assert (record["feasible"], record["cost"], record["runs"]) == (False, None, [])
    assert "too long" in solution._repr_html_()


def test_a_notebook_gets_figures_and_a_chart(bomberger):
    html = elspkit.solve(bomberger, "segerstedt")._repr_html_()
    assert all(part in html for part in ("32.071", "31.621", "1.42%", "image/png"))
