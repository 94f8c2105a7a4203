"""Run one notebook's cells in this process, and log each step as a line of JSON.

running.py starts it as `python -m teaching.homework.executor JOB LOG`, in the notebook's folder.
The answers are logged after every cell, so whatever ends the process leaves those given so far.
"""

import builtins
import getpass
import json
import os
import random
import reprlib
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import elspkit
from teaching.homework.form import as_plain

_MOST_MEMORY = 8 << 30  # bytes


class _Shell(InteractiveShell):
    """IPython, for its magics, with no screen."""

    def enable_gui(self, gui: Any = None) -> None:
        pass

    def enable_matplotlib(self, gui: Any = None) -> tuple[None, str]:
        return None, "agg"

    def ask_exit(self) -> None:
        pass


def main(job_path: str, log_path: str) -> None:
    job = json.loads(Path(job_path).read_bytes())
    _end_with_the_marker()
    shell = _shell_for(job["student"])
    os.dup2(1, 2)  # The marker reads our errors so far, and drops all that the student prints.
    with Path(log_path).open("a", encoding="utf-8", buffering=1) as log:
        for event in _run(shell, job["cells"], job["names"]):
            log.write(json.dumps(event) + "\n")
    os._exit(0)  # A student's threads would keep the process alive.


def _run(shell: _Shell, cells: list[str], names: list[str]) -> Iterator[dict[str, Any]]:
    logged: dict[str, dict[str, Any]] = {}
    has_plant = False
    for number, source in enumerate(cells, start=1):
        yield {"started": number}
        signal.signal(signal.SIGINT, signal.default_int_handler)
        error: BaseException | None = None
        with suppress(KeyboardInterrupt):
            result = shell.run_cell(source, store_history=True)  # type: ignore[no-untyped-call]
            error = result.error_before_exec or result.error_in_exec
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if error and not isinstance(error, SystemExit | KeyboardInterrupt):
            yield {"cell": number, "error": type(error).__name__, "message": _message(error)}
        if not has_plant and isinstance(plant := shell.user_ns.get("plant"), elspkit.Problem):
            has_plant = True
            yield {"plant": plant.to_frame().to_numpy().tolist()}
        for name in names:
            answer = _answer(shell.user_ns, name)
            if answer != logged.get(name):
                logged[name] = answer
                is_function = callable(shell.user_ns.get(name))
                yield {"name": name, "answer": answer | {"cell": number}, "function": is_function}
    yield {"finished": True}


def _answer(variables: dict[str, Any], name: str) -> dict[str, Any]:
    if name not in variables:
        return {"fault": "it is not defined"}
    value = variables[name]
    try:
        return {"value": as_plain(value)}
    except Exception as error:  # The value's own methods may raise anything.
        fault = str(error) if type(error) is ValueError else "it cannot be read"
        is_gap = value is ... or callable(value)
        return {"fault": fault[:200], "shown": "" if is_gap else reprlib.repr(value)}


def _message(error: BaseException) -> str:
    """As Python reports it, after the line of the cell that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename.startswith("<ipython-input")]
    text = traceback.format_exception_only(error)[-1].strip()[:1000]
    line = lines[0] if lines else getattr(error, "lineno", None)
    return f"Line {line}: {text}" if line else text


def _shell_for(student: str) -> _Shell:
    """A shell in which a notebook does the same on every run, and nobody needs to type."""
    shell = _Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.user_ns["STUDENT_ID"] = student
    builtins.input = lambda *_, **__: student
    getpass.getpass = lambda *_, **__: student
    for name in ("exit", "quit"):
        shell.user_ns[name] = lambda *_, **__: None
    _seed_everything()
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # The lecturer's own limit is lower.
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    sys.path.insert(0, str(Path.cwd()))
    return shell


def _seed_everything() -> None:
    """A search for a sequence may be random, and need not have a seed."""
    entropy, seed = random.Random(0), random.Random.seed

    def fixed_seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        seed(self, entropy.getrandbits(64) if a is None else a, version)

    random.Random.seed = fixed_seed  # type: ignore[method-assign]
    random.seed = random._inst.seed
    np.random.bit_generator.randbits = entropy.getrandbits  # type: ignore[attr-defined]
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002


def _end_with_the_marker() -> None:
    """The marker holds our standard input open for as long as it lives."""
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    main(*sys.argv[1:])
