"""Schedules with joint runs, in which the machine makes a whole group of items at once.

`elspkit.scheduling.joint` has the model and its lower bound, and times a given sequence. Here
`search` and `moves` choose the sequence.
"""

from collections.abc import Callable
from typing import Any

from elspkit.base.cores import thread_count
from elspkit.base.errors import ElspError, ProblemError
from elspkit.costs import require_finite_optimum
from elspkit.methods.best import best, effort_factor, limit
from elspkit.methods.best.workers import CTRL_C, Workers
from elspkit.methods.records import Variant
from elspkit.model.groups import require_fit
from elspkit.model.problem import FULL, Problem
from elspkit.model.schedule import Schedule
from elspkit.scheduling.joint.kinds import MOST_RUNS, Kinds, joint_bound
from elspkit.scheduling.searching import cheaper
from elspkit.solution import Solution
from elspkit.variants._solution import variant_solution

__all__ = ["joint_runs"]

MOST_ITEMS = 30


def joint_runs(
    problem: Problem,
    *,
    groups: Any,
    seed: int = 0,
    effort: float | str = "normal",
    time_limit: float | None = None,
    most_runs: int | None = None,
    threads: int | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Solution:
    """Choose what to make jointly, the sequence and the times, for up to 30 items.

    A run makes one item or one whole group, whose members start and stop together. This is a
    heuristic. It never costs more than the method `best` with the same options, which it runs
    first. The seed and the effort fix the result, unless the time limit or Ctrl-C stops the search.

    Parameters
    ----------
    problem : Problem
        The items and the machine. If they fit only with joint runs, make the problem with
        `load(path, groups=groups)`, or with `machines=2`.
    groups : Group, str or a list of them
        The items that can share a run, as in ["2+3", "8+9"]. A `Group` also sets the joint setup
        and each member's joint rate. So does a mapping, as in {"2+3": {"rate": [0.8, 0.45]}}.
    seed : int, default 0
        The seed of the search.
    effort : {"low", "normal", "high"} or float, default "normal"
        How long to search, as a multiple of normal. Low is 0.2, and high is 20.
    time_limit : float, optional
        Seconds after which the best schedule so far is returned, with a note.
    most_runs : int, optional
        The most runs in a cycle. One with joint runs has at most 150 in any case.
    threads : int, optional
        By default, one for each core. The result does not depend on it.
    progress : callable, optional
        Called now and then with the share of the work done, and the best cost per day so far.

    Returns
    -------
    Solution
        A joint run's `item` is its group's name. The `lower_bound` holds for every schedule with
        these groups. `details` has `cost_without_groups`, per day, which is None if the items
        do not fit on the machine, or into `most_runs`, when they are made apart.

    Examples
    --------
    >>> from elspkit import load
    >>> plan = joint_runs(load("bomberger-valencia").select(["8", "9"]), groups="8+9")
    >>> round(plan.cost, 1), round(plan.details["cost_without_groups"], 1)
    (13.9, 19.2)
    """
    if len(problem) > MOST_ITEMS:
        raise ProblemError(
            f"joint-runs takes up to {MOST_ITEMS} items, and the problem has {len(problem)}"
        )
    kinds = Kinds(problem, groups)
    require_fit(problem, kinds.rules.groups)
    require_finite_optimum(problem)
    seconds, runs = limit("time_limit", time_limit), limit("most_runs", most_runs)
    workers, report = Workers(thread_count(threads), seconds), progress or (lambda done, cost: None)
    apart = None
    if not kinds.groups or (problem.utilisation < FULL and runs >= len(problem)):
        share = 1 / 3 if kinds.groups else 1
        apart = best(
            problem,
            seed,
            effort=effort,
            time_limit=time_limit and share * seconds,
            most_runs=most_runs,
            threads=threads,
            progress=lambda done, cost: report(share * done, cost),
        )
    without = apart.schedule if apart else None
    stopped = apart.details if apart else {}
    from elspkit.variants.joint_runs.search import (
        JointSearch,  # It imports Numba, which takes a while.
    )

    runs = min(runs, MOST_RUNS)
    search = JointSearch(kinds, seed=seed, most_runs=int(runs), workers=workers)
    with workers:
        if stopped.get("stopped_by") == CTRL_C:
            raise KeyboardInterrupt
        if kinds.groups:
            work = effort_factor(effort)
            search.run(work, without, lambda done, cost: report((1 + 2 * done) / 3, cost))
    found = search.schedule()
    if without and not (found and cheaper(found[1], without.cost)):
        found = Schedule(problem, without.runs, without.cycle_days, rules=kinds.rules), without.cost
    if found is None:
        within = "before it was stopped" if workers.reason else f"within {runs:g} runs"
        raise ElspError(f"the search found no schedule {within}")
    (schedule, cost), bound = found, joint_bound(problem, kinds.rules.groups)
    notes = workers.notes
    if not notes and apart and "stopped_by" in apart.details:
        notes = list(apart.notes[:1])
    unused = [name for name in schedule._groups if all(r.item != name for r in schedule.runs)]
    if unused and not workers.reason:
        notes.append(f"The search found no gain in joint runs of {', '.join(unused)}.")
    return variant_solution(
        model="joint_runs",
        schedules=[schedule],
        formula_cost=cost,
        optimal=cost <= bound * (1 + 1e-8),
        lower_bound=bound,
        details={
            "cost_without_groups": without.cost if without else None,
            **stopped,
            **workers.details,
        },
        notes=notes,
    )


VARIANTS = {
    "joint-runs": Variant(
        joint_runs,
        "make groups of items in one run, where that pays",
        "ours",
        limits=f"{MOST_ITEMS} items; {MOST_RUNS} runs",
        rules=("groups",),
        bound=lambda problem, rules: joint_bound(problem, rules.groups),
        takes_overload=True,
    ),
}
