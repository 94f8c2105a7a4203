"""`solve` runs a method, a variant or a user's own function, and `compare` runs many."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from elspkit.base.checks import whole_number
from elspkit.base.errors import ElspError, ProblemError, ScheduleError
from elspkit.base.wording import ANSWERS, per_day
from elspkit.costs import require_finite_optimum
from elspkit.methods import DEFAULT_METHOD, METHODS
from elspkit.methods.basic_period.geng_vickson import performance_index
from elspkit.methods.best import limit
from elspkit.methods.own import function_name, own_solution
from elspkit.methods.records import Method, Variant
from elspkit.model.groups import listed
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.scheduling.building import build, forget_schedules
from elspkit.solution import Solution
from elspkit.variants.catalogue import variants

# A run that is a smaller share of its cycle cannot be timed to a millionth with 16 digits.
_LEAST_LOAD = 1e-10

NameOrFunction = str | Callable[..., Any]
_COLUMNS = {
    "formula_cost": float,
    "runs_as_stated": str,
    "cost": float,
    "gap": float,
    "performance_index": float,
    "cycle_days": float,
    "runs": "Int64",
    "notes": str,
}


def applicable_methods(problem: Problem) -> list[str]:
    """The classical methods that can take a problem. Some need exactly two items.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    list of str
        Their names, which are the rows that `compare` has by default.
    """
    return [name for name, method in METHODS.items() if method.applies_to(problem)]


def solve(
    problem: Problem | Sequence[Problem],
    method: NameOrFunction | None = None,
    *,
    seed: int = 0,
    prove: bool = False,
    **options: Any,
) -> Solution:
    """Find a schedule by a classical method or a variant, verify it, and cost it.

    Parameters
    ----------
    problem : Problem
        The items and the machine. For "flow-cycle" it may be a list, with a problem for each stage.
    method : str or function, optional
        A name that `elspkit methods` lists, or a function of your own as in `compare`. A variant
        has its function's name with hyphens. The default is the strongest method of the installed
        version, so name one to pin a result.
    seed : int, default 0
        The seed of any random search. The same seed gives the same result.
    prove : bool, default False
        Also search for `elspkit.bounds.interference_bound`, which can take a minute more. It
        becomes the `lower_bound`, and its proof the `certificate`. It holds for unbroken runs at
        full rate, and is not for variants.
    **options
        The method's own, as its function's docstring describes them. A missing or misspelt option
        gets an error that lists the right ones.

    Returns
    -------
    Solution
        With the verified schedules, their true cost per day, and a lower bound where there is one.

    Examples
    --------
    >>> from elspkit import load
    >>> round(solve(load("bomberger"), method="common-cycle").cost, 3)
    41.166
    >>> round(solve(load("bomberger"), "allocate", machines=2).cost, 3)
    34.372
    """
    if not isinstance(prove, bool):
        raise ElspError(f"prove is {prove!r}: give True or False")
    if prove:
        require_provable(method)
        return with_proof(solve(problem, method, seed=seed, **options))
    if callable(method):
        return own_solution(_checked(problem, seed, [method]), method, seed, options)
    name = DEFAULT_METHOD if method is None else method
    chosen = named(name)
    chosen.check_options(name, options)
    variant = chosen if isinstance(chosen, Variant) else None
    if variant and variant.machines == "stages" and isinstance(problem, list | tuple):
        return chosen.run(problem, seed, options)
    problem = _checked(problem, seed, [name])
    if not chosen.applies_to(problem):
        raise ElspError(f"{name} is for {chosen.items} items, and the problem has {len(problem)}")
    if not (variant and variant.takes_overload):
        problem.require_capacity(1)
    return chosen.run(problem, seed, options)


def compare(
    problem: Problem,
    methods: Iterable[NameOrFunction] | Mapping[str, NameOrFunction] | None = None,
    *,
    seed: int = 0,
    seconds: bool = False,
    like_with_like: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Solve by several methods, and compare each one's formula cost with its schedule's true cost.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    methods : iterable or mapping, optional
        By default, all classical methods that apply; a variant is run only if it is named. A
        mapping gives the rows its labels. A method is a name, or your own function of the problem.
        That returns frequencies, a `Schedule` or a `Solution`, and gets `seed` if it has such a
        parameter.
    seed : int, default 0
        The seed of any random search. The same seed gives the same result.
    seconds : bool, default False
        Add the wall-clock times. `repair_seconds` is the library's, in building a schedule from the
        method's frequencies, and `seconds` is the rest. A first call may include compiling.
    like_with_like : bool, default True
        False leaves out `plain_cost` and `searched_cost`, which can take as long as the methods.
    **options
        Each goes to the named methods that take it. A schedule that exceeds `longest_cycle` or
        `most_runs` gets no cost, and a note that says so.

    Returns
    -------
    DataFrame
        One row per method. One that raises `ElspError` has no costs, and the reason in `notes`.

        - `formula_cost`: the cost per day by the method's own formula.
        - `runs_as_stated`: whether its own plan is feasible without repair: yes, no or unknown.
        - `cost`: the true cost per day of the schedule, after any repair.
        - `gap`: its excess over the lower bound of its own model, as a fraction.
        - `performance_index`: for the classical problem, the cost on a scale from 0 at the
          independent solution to 1 at the common cycle.
        - `cycle_days`, `runs`: the longest cycle of any machine, and the number of runs on all
          machines.
        - `plain_cost`, `searched_cost`: the cost of that schedule's frequencies when every row's
          are scheduled in the same way. First they are only spread evenly, and then they get the
          search of `build_schedule`. Compare choices of frequencies by one of these, since `cost`
          includes that search for some methods and not for others.

    Examples
    --------
    >>> from elspkit import load
    >>> def busiest_twice(problem):
    ...     return [2 if load > 0.2 else 1 for load in problem.load]
    >>> compare(load("bomberger"), ["bomberger", busiest_twice])["formula_cost"].round(2).to_dict()
    {'bomberger': 36.59, 'busiest_twice': 35.79}
    """
    _checked(problem, seed, [])
    labelled = _labelled(applicable_methods(problem) if methods is None else methods)
    _checked(problem, seed, labelled.values())
    option_defaults([each for each in labelled.values() if isinstance(each, str)], options)
    rows, columns = [], list(_COLUMNS)
    if like_with_like:
        columns += ["plain_cost", "searched_cost"]
    for method in labelled.values():
        if seconds:
            forget_schedules()
        rows.append(_row(problem, method, seed, options, like_with_like))
    if seconds:
        columns += ["seconds", "repair_seconds"]
    return pd.DataFrame(rows, pd.Index(list(labelled), name="method"), columns).astype(_COLUMNS)


def require_provable(method: NameOrFunction | None) -> None:
    """Refuse a variant before it is solved."""
    if isinstance(method, str) and method not in METHODS and named(method):
        raise ElspError(f"the proof is for the classical problem, and {method} changes that")


def with_proof(solution: Solution) -> Solution:
    """The solution with a certificate, and the search's notes."""
    from elspkit.interference import find_certificate

    certificate = find_certificate(solution.problem)
    return replace(solution, certificate=certificate, notes=(*solution.notes, *certificate.notes))


def named(name: Any) -> Method:
    """The classical method or the variant of this name."""
    if isinstance(name, str) and (name in METHODS or name in variants()):
        return METHODS.get(name) or variants()[name]
    raise ElspError(
        f"there is no method {name!r}: choose from {', '.join(METHODS)}; or from the variants "
        f"{', '.join(variants())}"
    )


def option_defaults(names: Iterable[str], given: Iterable[str]) -> dict[str, Any]:
    """The options of all these methods, with their defaults. Each that is given must be one."""
    defaults = {option: value for name in names for option, value in named(name).defaults.items()}
    if unknown := set(given) - set(defaults):
        takes = ", ".join(defaults) or "none"
        raise ElspError(f"none of these methods has an option {min(unknown)!r}: they take {takes}")
    return defaults


def _checked(problem: Any, seed: int, methods: Iterable[Any]) -> Problem:
    if not isinstance(problem, Problem):
        raise ElspError(
            f"a method needs a Problem, not a {type(problem).__name__}: see elspkit.load"
        )
    whole_number("seed", seed, least=0)
    if problem.load.min() < _LEAST_LOAD:
        raise ProblemError(
            f"item {problem.items[problem.load.argmin()]!r} takes {problem.load.min():.3g} of the "
            f"machine's time, and below {_LEAST_LOAD:g} a run is too short to be timed: check the "
            "units of its demand_rate and production_rate"
        )
    # Other models have other optima, and each variant checks for its own.
    if any(not isinstance(method, str) or method in METHODS for method in methods):
        require_finite_optimum(problem)
    return problem


def _labelled(methods: Any) -> dict[str, NameOrFunction]:
    """The methods by label. A misspelt name is found here, before any method runs."""
    if isinstance(methods, Mapping):
        pairs = list(methods.items())
    else:
        pairs = [(function_name(one) if callable(one) else one, one) for one in listed(methods)]
    labelled = {}
    for label, method in pairs:
        if not callable(method):
            named(method)
        if label in labelled:
            raise ElspError(f"two methods are called {label!r}: give a mapping from labels to them")
        labelled[label] = method
    return labelled


def _row(
    problem: Problem,
    method: NameOrFunction,
    seed: int,
    options: Mapping[str, Any],
    like_with_like: bool,
) -> dict[str, Any]:
    takes = [] if callable(method) else named(method).options
    own = {name: value for name, value in options.items() if name in takes}
    started = perf_counter()
    try:
        solution = solve(problem, method, seed=seed, **own)
    except ElspError as error:
        answer = ANSWERS[False if isinstance(error, ScheduleError) else None]
        return {"runs_as_stated": answer, "notes": str(error), "seconds": perf_counter() - started}
    row = {
        "formula_cost": solution.formula_cost,
        "runs_as_stated": ANSWERS[solution.runs_as_stated],
        "notes": " ".join(solution.notes),
        # A user's function may return a solution that it made earlier.
        "seconds": max(perf_counter() - started - solution._repair_seconds, 0),
        "repair_seconds": solution._repair_seconds,
    }
    if solution.cost is None:
        return row
    row["cycle_days"] = max(schedule.cycle_days for schedule in solution.schedules)
    row["runs"] = sum(len(schedule.runs) for schedule in solution.schedules)
    if excess := _excess(solution.schedules, options):
        note = f"Not ranked: it costs {per_day(solution.cost)}, but has {excess}."
        return row | {"notes": " ".join([note, *solution.notes])}
    row["cost"] = solution.cost
    row["gap"] = solution.gap
    if solution.classical:
        row["performance_index"] = performance_index(problem, solution.cost)
    if solution.classical and like_with_like:
        row |= _costs_of_frequencies(problem, solution.schedules[0], seed, options)
    if callable(method) and solution._repair_seconds and not solution.runs_as_stated:
        advice = "That is the library's work, so compare it with the others by searched_cost."
        row["notes"] = " ".join([*solution.notes, advice])
    return row


def _costs_of_frequencies(
    problem: Problem, schedule: Schedule, seed: int, options: Mapping[str, Any]
) -> dict[str, float]:
    """What the schedule's frequencies would cost, had a user's function returned them."""
    frequencies = np.array([schedule.frequencies[item] for item in problem.items], dtype=float)
    try:
        built = build(problem, frequencies, seed)
    except ScheduleError:
        return {}
    schedules = {"plain_cost": built.plain, "searched_cost": built.schedule}
    return {name: each.cost for name, each in schedules.items() if not _excess([each], options)}


def _excess(schedules: Sequence[Schedule], options: Mapping[str, Any]) -> str | None:
    """How a schedule exceeds a limit among the options, which only some methods take."""
    longest = limit("longest_cycle", options.get("longest_cycle"))
    most = limit("most_runs", options.get("most_runs"))
    for schedule in schedules:
        if schedule.cycle_days > longest * (1 + 1e-9):
            return f"a cycle of {schedule.cycle_days:,.1f} days, and longest_cycle is {longest:g}"
        if len(schedule.runs) > most:
            return f"{len(schedule.runs):,} runs, and most_runs is {most:g}"
    return None
