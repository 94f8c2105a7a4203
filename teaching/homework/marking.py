"""Mark a folder of submissions.

Each notebook's code runs in a process of its own, and only its answers come back to be judged. So
no saved output, test or name in a notebook can change the scheme.
"""

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from pathlib import Path
from threading import Event

import nbformat

from elspkit import ElspError
from elspkit._cores import thread_count
from elspkit.files.writing import check_writable
from teaching.homework import review
from teaching.homework.handout import fill_in, term_name
from teaching.homework.progress import Progress
from teaching.homework.reports import FEEDBACK, page_paths, write_reports
from teaching.homework.results import SAMPLE_ID, judge, scheme_for
from teaching.homework.running import Job, Log, run
from teaching.homework.scheme import MARKS
from teaching.homework.submissions import IdFrom, Submission, read_submissions
from teaching.notebooks import HOMEWORK


def mark(
    folder: Path,
    out: Path,
    *,
    seconds: int,
    term: str | None = None,
    id_from: IdFrom = "auto",
    jobs: int | None = None,
    report: Callable[[str], None],
) -> None:
    """Write a row for each submission to `out`, and a page for each to feedback/ beside it.

    Parameters
    ----------
    folder : Path
        Holds a notebook, or a folder with one, for each student.
    out : Path
        The CSV to write.
    seconds : int
        The time limit of each cell, in seconds.
    term : str, optional
        The term that is expected. By default that of most notebooks.
    id_from : {"auto", "name", "notebook"}
        Which ID is marked if a file's name and its notebook differ.
    jobs : int, optional
        How many notebooks run at once. By default one for each core.
    report : callable
        Is given each line of progress.
    """
    check_writable(out, [".csv"])
    ours = [out, out.with_name(FEEDBACK)]
    submissions = read_submissions(folder, leave_out=ours, id_from=id_from)
    review.settle_terms(submissions, term and term_name(term))
    review.note_library_calls(submissions)
    review.note_twins(submissions)
    pages, progress, results = page_paths(out, submissions), Progress(out), {}
    report("Checking the solutions")
    _check_the_solutions(submissions)
    with closing(_logs(submissions, seconds, thread_count(jobs), progress, report)) as logs:
        for place, log in logs:
            result = results[place] = judge(submissions[place], log)
            marks = f"{result.submission.student}: {result.total} of {sum(MARKS.values())}"
            report(f"[{len(results)}/{len(submissions)}] {marks}  {result.note}".strip())
    write_reports(out, [results[place] for place in sorted(results)], pages)
    progress.discard()


def _logs(
    submissions: list[Submission],
    seconds: int,
    workers: int,
    progress: Progress,
    report: Callable[[str], None],
) -> Generator[tuple[int, Log], None, None]:
    """Each submission's place and the log of its run, as they finish."""
    jobs = {place: _job(each, seconds) for place, each in enumerate(submissions) if each.code}
    saved = {place: log for place, job in jobs.items() if (log := progress.load(job)) is not None}
    if saved:
        report(f"Going on after an interruption: {len(saved)} notebooks have been run already")
    cancel = Event()

    def work(place: int) -> tuple[int, Log]:
        log = run(jobs[place], cancel)
        progress.save(jobs[place], log)
        return place, log

    pool = ThreadPoolExecutor(workers)
    try:
        running = {place: pool.submit(work, place) for place in jobs if place not in saved}
        for place in range(len(submissions)):
            if place not in running:
                yield place, saved.get(place, [])
        for future in as_completed(running.values()):
            yield future.result()
    finally:
        cancel.set()
        pool.shutdown(cancel_futures=True)


def _job(submission: Submission, seconds: int) -> Job:
    names = scheme_for(submission).names
    return Job(submission.student, submission.code or [], names, seconds, submission.files)


def _check_the_solutions(submissions: list[Submission]) -> None:
    """A broken scheme must not fail a class. This also compiles the library, on nobody's time."""
    notebook = nbformat.read(HOMEWORK, 4)
    fill_in(notebook, term="")
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    if any("elspkit.solve(" in cell for each in submissions for cell in each.code or []):
        code.append("elspkit.solve(plant, effort='low')")
    solutions = Submission(SAMPLE_ID, code, stated_id=SAMPLE_ID, term="")
    result = judge(solutions, run(_job(solutions, seconds=600), Event()))
    if failed := [key for key, marks in result.marks.items() if marks != MARKS[key]]:
        reason = f"they fail {', '.join(failed)}. {result.note}".strip(". ")
        raise ElspError(
            f"nothing was marked, since the solutions in {HOMEWORK} are wrong: {reason}"
        )
