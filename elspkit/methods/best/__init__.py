"""The method `best`: a search over sequences and frequencies, with time-varying lot sizes.

It starts from the other methods' schedules and from cycles of many lengths (`starts`), anneals
them in rounds (`search`, `kernel`), times each result exactly, and polishes the cheapest without
the zero-switch rule (that a run starts just as its item's stock runs out). It is a heuristic: only
the gap to the lower bound is certain.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from threadpoolctl import threadpool_limits

from elspkit.base.checks import number
from elspkit.base.cores import thread_count
from elspkit.base.errors import ElspError
from elspkit.costs import shortest_cycle
from elspkit.methods.best.workers import Workers
from elspkit.methods.catalogue import PUBLISHED
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.scheduling.building import MOST_RUNS, stated_solution
from elspkit.solution import Solution

_EFFORTS = {"low": 0.2, "normal": 1.0, "high": 20.0}
_MOST_ITEMS_FOR_ALL_RIVALS = 15


def best(
    problem: Problem,
    seed: int,
    *,
    effort: float | str = "normal",
    time_limit: float | None = None,
    longest_cycle: float | None = None,
    most_runs: int | None = None,
    threads: int | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Solution:
    """Search sequences and frequencies for the cheapest schedule, with time-varying lot sizes.

    The seed and the effort fix the result, unless the search is stopped. Ctrl-C stops it like the
    time limit. If it met a cycle with at most half the runs that costs at most 2% more, a note
    offers that.

    Parameters
    ----------
    effort : {"low", "normal", "high"} or float, default "normal"
        How long to search, as a multiple of normal. Low is 0.2, and high is 20.
    time_limit : float, optional
        Seconds after which the best schedule so far is returned, with a note.
    longest_cycle : float, optional
        The most working days that a cycle may last.
    most_runs : int, optional
        The most runs that a cycle may have.
    threads : int, optional
        By default, one for each core. The result does not depend on it.
    progress : callable, optional
        Called now and then with the share of the work done, and the best cost per day so far.
    """
    work = effort_factor(effort)
    longest, runs = limit("longest_cycle", longest_cycle), limit("most_runs", most_runs)
    if longest < shortest_cycle(problem):
        raise ElspError(
            f"longest_cycle is {longest:g} days, and one setup of each item already needs a cycle "
            f"of {shortest_cycle(problem):.6g}"
        )
    if runs < len(problem):
        raise ElspError(f"most_runs is {runs:g}, and each of {len(problem)} items needs a run")
    workers = Workers(thread_count(threads), limit("time_limit", time_limit))
    # Importing Numba takes a while. The other methods do without it, and the time limit counts it.
    from elspkit.methods.best.annealing import Limits
    from elspkit.methods.best.search import Search

    limits = Limits(longest, int(min(runs, MOST_RUNS)), workers.stop)
    rivals = {
        name: partial(_schedule_by, name, problem, seed)
        for name, method in PUBLISHED.items()
        if method.applies_to(problem)
        and (len(problem) <= _MOST_ITEMS_FOR_ALL_RIVALS or name == "segerstedt")
    }
    # One BLAS thread a task: more would compete for the cores, and could round differently.
    with threadpool_limits(1):
        search = Search(problem, seed, limits, workers, progress or (lambda done, cost: None))
        with workers:
            search.run(work, rivals.pop("segerstedt"), list(rivals.values()))
    notes = workers.notes
    if alternative := search.short_alternative():
        notes.append(alternative)
    solution = stated_solution(problem, "best", search.best, search.best.cost, notes)
    return replace(solution, details=workers.details)


def effort_factor(effort: float | str) -> float:
    if isinstance(effort, str) and effort.isalpha() and effort not in _EFFORTS:
        raise ElspError(f"effort is {effort!r}: give {', '.join(_EFFORTS)} or a number")
    return number("effort", _EFFORTS.get(str(effort), effort))


def limit(name: str, value: float | None) -> float:
    return math.inf if value is None else number(name, value)


@lru_cache(maxsize=32)  # A study often solves one problem under several limits.
def _schedule_by(name: str, problem: Problem, seed: int) -> Schedule | None:
    try:
        return PUBLISHED[name].function(problem, seed).schedule
    except ElspError:
        return None
