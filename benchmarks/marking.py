"""Mark a class of solved notebooks, beside the baseline of running some of them in Jupyter.

Run `python benchmarks/marking.py [STUDENTS]`, with 100 by default. It takes some minutes.
"""

import csv
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from teaching import notebooks

BASELINE_STUDENTS = 4
TERM = "benchmark"


def seconds_in_subprocesses() -> float:
    used = os.times()
    return used.children_user + used.children_system


def hand_in(students: list[str], folder: Path) -> None:
    """One kernel solves every student's notebook, which spares the time of starting each."""
    solved = {student: notebooks.solved_homework(student, TERM) for student in students}
    together = nbformat.v4.new_notebook()
    together.cells = [cell for notebook in solved.values() for cell in notebook.cells]
    notebooks.run(together, "the class", folder)
    for student, notebook in solved.items():
        nbformat.write(notebook, folder / f"{student}.ipynb")


if __name__ == "__main__":
    students = [f"s{number:03}" for number in range(int(sys.argv[1]) if sys.argv[1:] else 100)]
    with TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "class"), Path(scratch, "marks.csv")
        folder.mkdir()
        hand_in(students, folder)
        start = seconds_in_subprocesses()
        command = [sys.executable, "-m", "teaching", "mark", str(folder), "--out", str(out)]
        subprocess.run(command, cwd=notebooks.ROOT, check=True, stdout=subprocess.DEVNULL)
        seconds = seconds_in_subprocesses() - start
        with out.open(encoding="utf-8-sig") as file:
            totals = sorted({row["total"] for row in csv.DictReader(file)})
        print(
            f"{len(students)} students, with totals of {', '.join(totals)}: {seconds:.1f} s of "
            f"CPU. {os.cpu_count()} cores, load average {os.getloadavg()[1]:.1f}."
        )
        start = seconds_in_subprocesses()
        for student in students[:BASELINE_STUDENTS]:
            notebooks.run(notebooks.solved_homework(student, TERM), student, folder)
        each = (seconds_in_subprocesses() - start) / len(students[:BASELINE_STUDENTS])
        print(f"Baseline: running a notebook in a Jupyter kernel takes {each:.1f} s of CPU.")
