"""The command that marks, on notebooks that are really run."""

import os
import re
import signal
import subprocess
import sys
import time
from html import unescape
from threading import Event
from unittest.mock import Mock

import psutil
import pytest
from nbformat.v4 import new_code_cell, new_output

from elspkit import ElspError
from teaching.homework import marking, running
from teaching.homework.progress import Progress
from teaching.homework.running import Job, run
from teaching.notebooks import HOMEWORK, ROOT
from tests.teaching.homework import (
    OLD_ANSWERS,
    SOLUTIONS,
    TERM,
    as_code,
    read_marks,
    solved,
    submit,
    submit_old,
    typed,
)

# A plain locale, and no environment on the path.
BARE = os.environ | {
    "PATH": os.defpath,
    "LC_ALL": "C",
    "PYTHONUTF8": "0",
    "PYTHONCOERCECLOCALE": "0",
}
LESSON_2 = "def common_cycle(A, H, s, rho):\n    return 0"


def command(*arguments):
    return [sys.executable, "-m", "teaching", "mark", *arguments]


def mark(*arguments):
    return subprocess.run(command(*arguments), cwd=ROOT, env=BARE, capture_output=True, text=True)


def answers(student, then=""):
    return as_code(typed(solved(student, then)))


def text_of(page):
    return " ".join(unescape(re.sub("<[^>]+>", " ", page.read_text(encoding="utf-8"))).split())


def test_each_submission_gets_its_due(tmp_path):
    folder, out = tmp_path / "a class", tmp_path / "marks.csv"
    noisy = "%matplotlib inline\nimport helper\nprint(helper.RHO)\nfull = open('ρ.txt', 'w')"
    careless = "sum = max = np = globals = None"
    submit(folder / "s001.ipynb", "s001", "\n".join([noisy, *SOLUTIONS]), careless, "exit()")
    (folder / "helper.py").write_text("RHO = 'ρ'", encoding="utf-8")
    submit(folder / "s002.ipynb", "your ID", LESSON_2, "import sys; sys.exit(1)", *SOLUTIONS)
    moodle = folder / "Participant_4711_assignsubmission_file"
    submit(moodle / "homework.ipynb", "s003", "from mine import *")
    (moodle / "mine.py").write_text(answers("s003"))
    slips = answers("s004", "lots = np.sqrt(2 * A * d / h)")
    hostile = "lower_bound = '<script>x</script>'\nraise ValueError('<b>mine</b>')"
    submit(folder / "s004-1.ipynb", "s004", slips, hostile, "del short_day_cycle")
    submit(folder / "s005.ipynb", "s001", "STUDENT_ID = 's001'; 1 / 0", *SOLUTIONS)
    submit(folder / "=s006.ipynb", "=s006", *SOLUTIONS, term="Autumn 2030")
    submit_old(folder / "zo\u00eb.ipynb", "zoe\u0308", as_code(OLD_ANSWERS["zoe\u0308"]), LESSON_2)
    forged = new_code_cell(
        "import teaching.homework.scheme as scheme; scheme.MARKS['epq'] = 99",
        outputs=[new_output("execute_result", {"text/plain": "2"})],
    )
    submit(folder / "s008.ipynb", "s008", forged)
    (folder / "s009.ipynb").write_text((folder / "s008.ipynb").read_text()[:500])

    ran = mark(folder, "--out", out)
    assert ran.returncode == 0, ran.stderr
    assert "[9/9]" in ran.stdout
    assert out.read_bytes().startswith(b"\xef\xbb\xbfstudent,total,epq,")
    rows = read_marks(out)
    full = dict.fromkeys(["s001", "s002", "s003", "'=s006"], 20)
    assert {student: int(row["total"]) for student, row in rows.items()} == full | {
        "zo\u00eb": 17,  # Its simulation had the seeded results of an earlier release.
        "s004": 14,
        "s005": 0,
        "s008": 0,
        "s009": 0,
    }
    assert [rows["s004"][key] for key in ("epq", "sequence", "simulation")] == ["0", "4", "3"]
    assert (rows["s001"]["term"], rows["s004"]["file"]) == (TERM, "s004-1.ipynb")
    for student, words in {
        "s002": "sets no ID",
        "s004": "ValueError",
        "s005": "has the ID 's001'",
        "'=s006": f"from the term 'Autumn 2030', and not from the term '{TERM}'",
        "zo\u00eb": "makes common_cycle a function",
        "s009": "cannot be read",
    }.items():
        assert words in rows[student]["note"]
    assert "SystemExit" not in rows["s002"]["note"]

    pages = {student: tmp_path / row["feedback"] for student, row in rows.items()}
    assert sorted(pages.values()) == sorted((tmp_path / "feedback").iterdir())
    for student, page in pages.items():
        assert page.stem.endswith(student[-3:]) or student == "zo\u00eb"
        assert set(re.findall(r"s00\d", text_of(page))) <= {student.lstrip("'=")}
    right, wrong = solved("s004"), typed(solved("s004", "lots = np.sqrt(2 * A * d / h)"))
    for words in (
        "14 of 20 marks",
        "1. Economic production quantities: 0 of 2",
        f"lots, {right['plant'].items[0]} {wrong['lots'][0]:g} {right['lots'][0]:.5g}",
        "That is the EOQ",
        hostile.replace("\n", " "),
        "Line 2: ValueError: <b>mine</b>",
        "it is not defined",
    ):
        assert words in text_of(pages["s004"])
    assert not re.search("<script|<b>mine", pages["s004"].read_text(encoding="utf-8"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a class", "feedback", "marks.csv"]


def last_values(log):
    return {each["name"]: each["answer"].get("value") for each in log if "name" in each}


def test_a_cell_that_hangs_or_ends_python_costs_no_other_answer():
    cells = [
        "a = 1\nwhile True: print('again')",
        "import os; os._exit(0)",
        "import signal, time; signal.signal(signal.SIGINT, signal.SIG_IGN); time.sleep(99)",
        "b = int(input('Your ID?')); exit(); quit(0)",
    ]
    log = run(Job("7", cells, ["a", "b"], seconds=1), Event())
    assert last_values(log) == {"a": 1, "b": 7}
    assert {each["cell"]: each["error"] for each in log if "error" in each} == {
        1: "stopped after 1 s",
        2: "ended Python",
        3: "stopped after 1 s",
    }


def test_a_notebook_that_has_used_all_its_time_keeps_its_answers_so_far(monkeypatch):
    monkeypatch.setattr(running, "_CELL_LIMITS_PER_NOTEBOOK", -1)  # 60 - 59 leaves a second.
    log = run(Job("s001", ["a = 1", "import time; time.sleep(9)", "a = 2"], ["a"], 59), Event())
    assert last_values(log) == {"a": 1}
    assert (log[-1]["cell"], log[-1]["error"]) == (2, "time ran out")


@pytest.mark.skipif(not psutil.LINUX, reason="other systems do not say who waits for a core")
def test_waiting_for_a_core_is_not_counted_and_sleeping_is():
    process = Mock(cpu_times=lambda: (0.001, 0))
    clock, laps = running._Clock(process), []
    for status in (psutil.STATUS_RUNNING, psutil.STATUS_SLEEPING):
        process.status.return_value = status
        time.sleep(0.05)
        laps.append(clock.lap())
    assert laps[0] == 0.001 and laps[1] >= 0.05


def test_a_cell_that_the_system_ended_gets_a_second_try(tmp_path):
    once = f"import os, pathlib; flag = pathlib.Path({str(tmp_path / 'flag')!r})\n"
    once += "if not flag.exists(): flag.touch(); os._exit(1)\na = 1"
    log = run(Job("s001", [once], ["a"], seconds=60), Event())
    assert last_values(log) == {"a": 1}


def test_a_notebook_that_leaves_things_to_chance_runs_the_same_each_time():
    code = """import random, numpy as np
a = [random.random(), random.Random().random(), np.random.rand(), np.random.default_rng().random()]
b = list(set("abcdefghijkl"))"""
    first, second = (run(Job("s001", [code], ["a", "b"], 60), Event()) for _ in range(2))
    assert len(last_values(first)["a"]) == 4
    assert first == second


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("interruption", ["SIGINT", "SIGKILL"])
def test_marking_goes_on_after_an_interruption(tmp_path, interruption):
    folder, out, runs, gate = (tmp_path / name for name in ("in", "marks.csv", "runs", "gate"))
    count = f"import os, time; print(STUDENT_ID, os.getpid(), file=open({str(runs)!r}, 'a'))"
    wait = f"while not os.path.exists({str(gate)!r}): time.sleep(0.1)"
    submit(folder / "s001.ipynb", "s001", count, answers("s001"))
    submit(folder / "s002.ipynb", "s002", count, wait, answers("s002"))
    out.write_text("old")
    arguments = (folder, "--out", out, "--jobs", "1")
    with subprocess.Popen(
        command(*arguments),
        cwd=ROOT,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (runs.exists() and "s002" in runs.read_text()):
            assert process.poll() is None
            time.sleep(0.1)
        student = psutil.Process(int(runs.read_text().split()[-1]))
        process.send_signal(getattr(signal, interruption))
        assert "Traceback" not in process.stderr.read()
    assert out.read_text() == "old"

    assert "1 notebooks have been run" in resumed(gate, student, arguments).stdout
    assert [row["total"] for row in read_marks(out).values()] == ["20", "20"]
    assert re.findall(r"s00\d", runs.read_text()) == ["s001", "s002", "s002"]


def resumed(gate, student, arguments):
    """Mark again, once the student's process has ended with the marker's."""
    deadline = time.monotonic() + 30
    while student.is_running() and student.status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline
        time.sleep(0.1)
    gate.touch()
    return mark(*arguments)


def test_a_saved_run_serves_only_the_same_code_files_and_limit(tmp_path):
    (helper := tmp_path / "helper.py").write_text("a = 1")
    progress, files = Progress(tmp_path / "marks.csv"), {"helper.py": helper}
    progress.save(job := Job("s001", ["a"], ["a"], 60, files), [{"plant": []}])
    assert progress.load(job) == [{"plant": []}]
    for student, cells, seconds in [("s002", ["a"], 60), ("s001", ["b"], 60), ("s001", ["a"], 9)]:
        assert progress.load(Job(student, cells, ["a"], seconds, files)) is None
    helper.write_text("a = 2")
    assert progress.load(job) is None


def test_nothing_is_marked_if_the_solutions_fail(tmp_path, monkeypatch):
    text = HOMEWORK.read_text(encoding="utf-8").replace("(2 / (1 + 2))", "(4 / (1 + 4))")
    (changed := tmp_path / "homework.ipynb").write_text(text, encoding="utf-8")
    monkeypatch.setattr(marking, "HOMEWORK", changed)
    submit(tmp_path / "in/s001.ipynb", "s001")
    with pytest.raises(ElspError, match="they fail backorders"):
        marking.mark(tmp_path / "in", tmp_path / "marks.csv", seconds=60, report=print)
    assert not (tmp_path / "marks.csv").exists()


def test_a_folder_without_notebooks_keeps_the_old_marks(tmp_path):
    (tmp_path / "marks.csv").write_text("old")
    ran = mark(tmp_path, "--out", tmp_path / "marks.csv")
    assert (ran.returncode, len(ran.stderr.splitlines())) == (1, 1)
    assert "has no notebooks" in ran.stderr
    assert (tmp_path / "marks.csv").read_text() == "old"
