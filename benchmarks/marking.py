"""Mark a class of solved notebooks, beside the baseline of running some of them in Jupyter.

Run `python benchmarks/marking.py [STUDENTS]`, with 100 by default. It takes some minutes.
"""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from teaching import notebooks
from teaching.homework.handout import fill_in

BASELINE_STUDENTS = 4


def solved(student: str) -> nbformat.NotebookNode:
    notebook = nbformat.read(notebooks.HOMEWORK, 4)
    fill_in(notebook, "benchmark")
    notebook.cells[1].source = f"STUDENT_ID = {student!r}"
    return notebook


if __name__ == "__main__":
    students = [f"s{number:03}" for number in range(int(sys.argv[1]) if sys.argv[1:] else 100)]
    with TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "class"), Path(scratch, "marks.csv")
        folder.mkdir()
        for student in students:
            nbformat.write(solved(student), folder / f"{student}.ipynb")
        start = time.perf_counter()
        command = [sys.executable, "-m", "teaching", "mark", str(folder), "--out", str(out)]
        subprocess.run(command, cwd=notebooks.ROOT, check=True, stdout=subprocess.DEVNULL)
        seconds, used = time.perf_counter() - start, os.times()
        with out.open(encoding="utf-8-sig") as file:
            totals = sorted({row["total"] for row in csv.DictReader(file)})
        print(
            f"{len(students)} students, with totals of {', '.join(totals)}: {seconds:.0f} s, and "
            f"{used.children_user + used.children_system:.0f} s of CPU. "
            f"{os.cpu_count()} cores, load average {os.getloadavg()[1]:.1f}."
        )
        start = time.perf_counter()
        for student in students[:BASELINE_STUDENTS]:
            notebooks.run(solved(student), student, folder)
        each = (time.perf_counter() - start) / BASELINE_STUDENTS
        print(f"Baseline: a Jupyter kernel for one notebook after another takes {each:.1f} s each.")
