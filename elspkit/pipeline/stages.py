"""Run the stages of dvc.yaml side by side.

`dvc repro` runs one stage at a time, so we start one `dvc repro` for each stage. DVC runs the
commands, judges them and records them. Each stage is a process of its own with its own seeds, so
the results do not depend on the number of jobs.
"""

import os
import re
import shlex
import subprocess
import sys
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import chdir
from pathlib import Path

from dvc.repo.reproduce import get_active_graph, plan_repro
from rich.console import Console

from elspkit.base.cores import THREADS_VARIABLE, thread_count
from elspkit.base.errors import ElspError
from elspkit.base.writing import write_text
from elspkit.pipeline.compendium import stamp_library
from elspkit.pipeline.progress import Board
from elspkit.pipeline.repository import Stage, open_repo

_REPRO = (sys.executable, "-P", "-m", "dvc", "--wait-for-lock", "repro", "--single-item")
# The stages call `python`, which must be this one, even where it has another name.
_PYTHON = Path(".dvc/tmp/bin/python")
_LAST_LINES = 10


def run_pipeline(root: Path, names: list[str], jobs: int | None, console: Console) -> None:
    """Run what is out of date among these stages and those that they need, or among all.

    Stages start in the order of dvc.yaml. One that fails stops only those that need its results.
    """
    stamp_library(root)
    with chdir(root), open_repo(root) as repo:
        write_text(_PYTHON, f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
        _PYTHON.chmod(0o755)
        with repo.lock:
            stages, graph = repo.index.stages, repo.index.graph
            named = [stage for name in names for stage in _named(name, stages)]
            plan = set(plan_repro(get_active_graph(graph), named or repo.stage.collect("dvc.yaml")))
        needs = {stage: plan.intersection(graph[stage]) for stage in stages if stage in plan}
        with Board(console, len(needs)) as board:
            outcomes = _run_all(needs, thread_count(jobs), board)
    if failed := [stage.addressing for stage in needs if outcomes[stage] == "failed"]:
        raise ElspError(f"{', '.join(failed)} failed. The results of the other stages are kept.")
    current = sum(not outcome for outcome in outcomes.values())
    console.print(f"Stages run: {len(outcomes) - current}. Up to date: {current}.")


def _run_all(needs: dict[Stage, set[Stage]], jobs: int, board: Board) -> dict[Stage, str]:
    """Each stage's outcome: "done", "failed", "skipped", or "" if it was up to date."""
    waiting = list(needs)
    due: set[Stage] = set()
    outcomes: dict[Stage, str] = {}
    running: dict[Future[str], Stage] = {}

    def end(stage: Stage, outcome: str, detail: str = "") -> None:
        outcomes[stage] = outcome
        board.end(stage.addressing, outcome, detail)

    with ThreadPoolExecutor(jobs) as pool:
        while len(outcomes) < len(needs):
            if stage := next((each for each in waiting if needs[each] <= outcomes.keys()), None):
                waiting.remove(stage)
                if any(outcomes[need] in ("failed", "skipped") for need in needs[stage]):
                    end(stage, "skipped")
                elif _out_of_date(stage):
                    due.add(stage)
                else:
                    end(stage, "")
            elif due and len(running) < jobs:
                # The stages share out the cores. More threads would only wait for each other.
                threads = max(1, thread_count(None) // min(jobs, len(running) + len(due)))
                due.remove(stage := next(each for each in needs if each in due))
                running[pool.submit(_run, stage.addressing, threads, board)] = stage
            else:
                for finished in wait(running, return_when=FIRST_COMPLETED).done:
                    fault = finished.result()
                    end(running.pop(finished), "failed" if fault else "done", fault)
    return outcomes


def _out_of_date(stage: Stage) -> bool:
    with stage.repo.lock:
        return stage.changed()


def _run(name: str, threads: int, board: Board) -> str:
    """Have DVC run the stage. Return what went wrong, if anything."""
    folders = (_PYTHON.parent.absolute(), Path(sys.executable).parent, *os.get_exec_path())
    environment = os.environ | {
        "PATH": os.pathsep.join(map(str, folders)),
        "PYTHONIOENCODING": "utf-8",
        THREADS_VARIABLE: str(threads),
        # Our matrices are small, and idle BLAS threads would spin on another stage's core.
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    bar, lines = board.add_task(name, total=None), deque[str](maxlen=_LAST_LINES)
    with subprocess.Popen(
        [*_REPRO, name],
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        for line in filter(None, map(str.rstrip, process.stdout or ())):
            if cell := re.fullmatch(r"cell (\d+) of (\d+)", line):
                board.update(bar, completed=int(cell[1]) - 1, total=int(cell[2]))
            if cell or line.startswith(("> ", "error: ")):  # What came before is not the cause.
                lines.clear()
            lines.append(line.removeprefix("error: "))
    if process.returncode < 0 or not lines:
        lines.append(f"DVC ended with status {process.returncode}")
    return "\n".join(lines) if process.returncode else ""


def _named(name: str, stages: list[Stage]) -> list[Stage]:
    """A name is DVC's `paper@review`, `review`, or `paper` for every group whose name ends so."""
    wanted = name.removeprefix("dvc.yaml:")
    item = wanted.rpartition("@")[2]
    found = [stage for stage in stages if stage.addressing == wanted and "@" in wanted] or [
        stage
        for stage in stages
        if item == _item(stage) or f"_{stage.addressing}".partition("@")[0].endswith(f"_{item}")
    ]
    if not found:
        raise ElspError(f"there is no stage {name!r}: choose from {', '.join(map(_item, stages))}")
    return found


def _item(stage: Stage) -> str:
    return str(stage.addressing).rpartition("@")[2]
