"""One error lists a sheet's questions, with answers that can be pasted."""

import re
import shlex

import pytest
from typer.testing import CliRunner

import elspkit
from elspkit.cli import app
from tests.files.plants import assert_is_the_plant, offers, question, rows, usual


@pytest.fixture
def sheet(as_csv):
    bare = {"demand": {"Demand": usual("demand")}, "time": {"Setup time": usual("time")}}
    table = rows(**bare, more={"Status": ["", "", ""]})
    return as_csv([["Days per week", 6], [], *table, ["Old", 50, 900, 70, 2, 24, 1, "obsolete"]])


def test_in_python_they_are_arguments(sheet):
    message = question(sheet)
    assert re.findall(r"(?m)^\d\. cell (\w+)", message) == ["B3", "G3", "A1", "A7"]
    assert "--" not in message
    (all_at_once,) = offers(message.rpartition("as in ")[2])
    problem = elspkit.load(sheet, **all_at_once)
    assert_is_the_plant(problem)
    assert not any("Warning" in note for note in problem.notes)


@pytest.mark.parametrize("command", [["solve", "--method", "common-cycle"], ["simulate"]])
def test_from_the_command_they_are_flags(sheet, command):
    asked = CliRunner().invoke(app, [*command, str(sheet)])
    assert (asked.exit_code, asked.stdout) == (1, "")
    firsts = re.findall(r"(?m): set (.*?)(?: or |$)", asked.stderr)
    assert firsts == [
        '--unit demand_rate="per day"',
        "--unit setup_time=hours",
        "--days-per-week 6",
        "--range A3:H6",
    ]
    answered = CliRunner().invoke(app, [*command, str(sheet), *shlex.split(" ".join(firsts))])
    assert "3 items, utilisation 47.5%" in answered.stdout
    assert "units={" in question(sheet)
