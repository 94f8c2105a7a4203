"""Run a submission in a process of its own, within time limits, and collect its answers."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

import psutil

from elspkit import ElspError
from elspkit._cores import THREADS_VARIABLE
from teaching.notebooks import ROOT

_CELL_LIMITS_PER_NOTEBOOK = 5
_SECONDS_TO_START, _SECONDS_TO_STOP = 300, 5
# Nothing that a notebook can see depends on the lecturer's settings.
_ENVIRONMENT = {
    "PYTHONPATH": str(ROOT),
    "PYTHONUTF8": "1",
    "PYTHONIOENCODING": "utf-8",
    "PYTHONHASHSEED": "0",
    "PYTHONBREAKPOINT": "0",
    "PYTHONWARNINGS": "ignore",
    "LC_ALL": "C",
    "MPLBACKEND": "agg",
    "PIP_NO_INDEX": "1",  # A student's `%pip install` would change the lecturer's packages.
    THREADS_VARIABLE: "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}

# The lines that executor.py logs, and those that `run` adds in the same form.
Log = list[dict[str, Any]]


@dataclass(frozen=True)
class Job:
    """Code cells to run, the variables to collect, and the files to put beside them, by name."""

    student: str
    cells: list[str]
    names: list[str]
    seconds: int
    files: dict[str, Path] = field(default_factory=dict)


class Cancelled(Exception):
    """The marking was interrupted, and this run must not count."""


def run(job: Job, cancel: Event) -> Log:
    """A cell that ends Python, or cannot be stopped, is left out, and the others are run again."""
    cells, crashed = list(job.cells), set()
    left_out: Log = []
    budget = 60.0 + _CELL_LIMITS_PER_NOTEBOOK * job.seconds
    while True:
        with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            attempt = _Attempt(job, cells, Path(scratch))
            attempt.watch(budget, cancel)
        budget -= attempt.spent
        if attempt.finished:
            return left_out + attempt.log
        if budget <= 0:
            message = "The notebook had used all its time, and was ended in this cell."
            return [*left_out, *attempt.log, _error(attempt.cell, "time ran out", message)]
        if attempt.cell in attempt.stopped:
            left_out.append(_too_slow(attempt.cell, job.seconds))
        elif attempt.cell in crashed:
            message = "This cell ended Python, and was left out."
            left_out.append(_error(attempt.cell, "ended Python", message))
        else:
            crashed.add(attempt.cell)  # It gets a second try, since the system may have ended it.
            continue
        cells[attempt.cell - 1] = ""


class _Attempt:
    """One process that runs the cells."""

    def __init__(self, job: Job, cells: list[str], scratch: Path) -> None:
        self.log: Log = []
        self.stopped: set[int] = set()
        self.cell, self.spent, self.finished = 0, 0.0, False
        self._seconds, self._scratch, self._in_cell = job.seconds, scratch, 0.0
        (scratch / "work").mkdir()
        for name, path in job.files.items():
            (scratch / "work" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, scratch / "work" / name)
        task = {"student": job.student, "cells": cells, "names": job.names}
        (scratch / "job").write_text(json.dumps(task), encoding="utf-8")
        (scratch / "log").touch()

    def watch(self, budget: float, cancel: Event) -> None:
        process = self._start()
        clock = _Clock(process)
        try:
            with (self._scratch / "log").open("rb") as log:
                unread = b""
                while not self.finished:
                    if cancel.wait(0.05):
                        raise Cancelled
                    has_ended = process.poll() is not None
                    *lines, unread = (unread + log.read()).split(b"\n")
                    self._take(lines)
                    if has_ended or not self._in_time(process, clock.lap(), budget):
                        break
        finally:
            _kill(process)
        if not self.cell and not self.finished:
            errors = (self._scratch / "errors").read_text("utf-8", "replace").strip()
            cause = errors.rpartition("\n")[2] or "it was ended"
            raise ElspError(f"Python could not be started for a notebook: {cause}")

    def _start(self) -> psutil.Popen:
        files = [str(self._scratch / name) for name in ("job", "log")]
        with (self._scratch / "errors").open("wb") as errors:
            return psutil.Popen(
                [sys.executable, "-P", "-m", "teaching.homework.executor", *files],
                cwd=self._scratch / "work",
                env=os.environ | _ENVIRONMENT | {"IPYTHONDIR": str(self._scratch)},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=errors,
                start_new_session=True,  # Ctrl+C is for the marker, and not for a student's cell.
            )

    def _take(self, lines: list[bytes]) -> None:
        for event in map(json.loads, lines):
            if "started" in event:
                self.cell, self._in_cell = event["started"], 0
            elif "finished" in event:
                self.finished = True
            else:
                self.log.append(event)

    def _in_time(self, process: psutil.Popen, seconds: float, budget: float) -> bool:
        """Count the seconds, and interrupt a cell that is over its limit. False ends the run."""
        self._in_cell += seconds
        if not self.cell:
            return self._in_cell < _SECONDS_TO_START
        self.spent += seconds
        if self._in_cell > self._seconds and self.cell not in self.stopped and not self.finished:
            self.stopped.add(self.cell)
            self.log.append(_too_slow(self.cell, self._seconds))
            with suppress(psutil.Error, ValueError):  # Windows has no such signal.
                process.send_signal(signal.SIGINT)
        return self.spent < budget and self._in_cell < self._seconds + _SECONDS_TO_STOP


class _Clock:
    """A process's time, less its waiting for a core. A busy computer then changes no mark."""

    def __init__(self, process: psutil.Popen) -> None:
        self._process, self._wall, self._cpu = process, time.monotonic(), 0.0

    def lap(self) -> float:
        """The seconds since the last lap."""
        wall, cpu = self._wall, self._cpu
        self._wall = time.monotonic()
        with suppress(psutil.Error):
            self._cpu = sum(self._process.cpu_times()[:2])
            if self._process.status() == psutil.STATUS_RUNNING and psutil.LINUX:
                return self._cpu - cpu
        return min(self._wall - wall, 1)  # A longer lap means that the marker was suspended.


def _kill(process: psutil.Popen) -> None:
    family = [process]
    with suppress(psutil.Error):
        family += process.children(recursive=True)
    for each in family:
        with suppress(psutil.Error):
            each.kill()
    process.communicate()


def _too_slow(cell: int, seconds: int) -> dict[str, Any]:
    return _error(cell, f"stopped after {seconds} s", f"This cell was stopped after {seconds} s.")


def _error(cell: int, error: str, message: str) -> dict[str, Any]:
    return {"cell": cell, "error": error, "message": message}
