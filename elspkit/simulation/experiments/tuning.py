"""Choose a policy's parameters by simulation, and judge the choice on demand that it never saw.

The objective is the mean total cost over a fixed set of replications, so the candidates have common
random numbers. CMA-ES, from the `cma` package, searches over z, with each parameter x = x0 exp(z),
or |z| where x0 = 0. Parameters therefore need no scales, and keep their signs. With backorders, the
stock levels of `FixedCycle` and `Levels` may cross zero: x = x0 + max(|x0|, 1 day) sinh(z). The
covariance is diagonal: that learns faster on a small budget, and needs no eigenvectors, which vary
by machine.

With a least fill rate f, the objective is multiplied by 1 + 20 sum(max(0, f - fill rate of i)).
"""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from elspkit._checks import Floats, number, whole_number
from elspkit._cores import thread_count
from elspkit._defaults import CONFIDENCE
from elspkit._groups import listed
from elspkit._progress import progress_bar
from elspkit.errors import ElspError
from elspkit.problem import Problem
from elspkit.simulation.engine.memory import require_memory
from elspkit.simulation.overload import warn_of_backlog
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.catalogue import as_policy
from elspkit.simulation.rehearsal import engine_for
from elspkit.simulation.results import summary, to_dataset
from elspkit.simulation.setting import OPTIONS, Setting
from elspkit.simulation.simulating import setting_for, warn_of_inputs
from elspkit.simulation.unused import changed

_PENALTY = 20
_FIRST_STEP, _WIDEST = 0.3, 12  # the search's first standard deviation of z, and the limit on |z|
_IMPOSSIBLE = 1e100  # the cost of a candidate that takes an impossible action


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    """The result of `tune`: a tuned policy, and the evidence for it.

    Parameters
    ----------
    policy : policy
        The best candidate, ready for `simulate`.
    parameters : dict
        The values that were tuned, by name.
    runs : xarray.Dataset
        The scenarios "tuned", "start" and perhaps "baseline", on replications that the search
        never saw.
    history : pandas.Series
        The least objective so far on the training replications, by the number of evaluations.
    """

    policy: BasePolicy
    parameters: dict[str, Any]
    runs: xr.Dataset
    history: pd.Series

    def summary(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """The `summary` of `runs`, with the paired saving over the baseline or the starting policy.

        The intervals, at the level `confidence`, cover the randomness of demand, and not that of
        the search. Tune with a second `seed` to see the latter.
        """
        baseline = str(self.runs.scenario[-1].item())
        return summary(self.runs, baseline=baseline, confidence=confidence)

    def __repr__(self) -> str:
        tuned = self.summary().loc["tuned"]
        return (
            f"<Tuning of {self.policy.label}: costs {tuned['total']:.6g}, and saves "
            f"{tuned['saving']:.1%} ± {tuned['saving_ci']:.1%} on the "
            f"{self.runs.scenario[-1].item()}>"
        )

    def _repr_html_(self) -> str:
        return str(self.summary().to_html(float_format="{:,.5g}".format))


def tune(
    problem: Problem,
    policy: Any = "levels",
    *,
    parameters: Iterable[str] | None = None,
    baseline: Any = None,
    evaluations: int = 4000,
    replications: int = 32,
    test_replications: int = 1000,
    least_fill_rate: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Tuning:
    """Search for the parameters of a policy that give the least mean cost, and test the result.

    The search is the evolution strategy CMA-ES, with common random numbers: every candidate meets
    the same demand. A parameter keeps its sign, except that with backorders the stock levels of
    `FixedCycle` and `Levels` may cross zero. A candidate that takes an impossible action is
    dropped.

    Parameters
    ----------
    problem : Problem
        The items to make.
    policy : policy, str or function, default "levels"
        One policy, as for `simulate`. The search starts from its parameters.
    parameters : list of str, optional
        The names of those to tune. By default all of `policy.tunable(problem)`. A `Rule` also has
        "cycles".
    baseline : policy, str or function, optional
        A policy to compare with. Without one, the saving is measured against the starting policy.
    evaluations : int, default 4000
        About how many candidates to try.
    replications : int, default 32
        The number of training replications.
    test_replications : int, default 1000
        The number of further replications, on which the result is tested.
    least_fill_rate : float, optional
        Penalise each item whose mean fill rate is below this share. Without it, the cheapest
        policy may give up on cheap items.
    threads, progress : optional
        As for `simulate`.
    **options
        The options of `simulate`, except `paths`, `log` and `compiled`. The `seed` also steers the
        search. A `warm_up` keeps it from exploiting the opening stocks.

    Returns
    -------
    Tuning
        The tuned `policy`, and a `summary()` of the test.

    Examples
    --------
    >>> from elspkit import load
    >>> found = tune(load("bomberger"), "levels", evaluations=100, test_replications=50)
    >>> found.summary().index.tolist()
    ['tuned', 'start']
    """
    setting, start = setting_for(problem, **options), as_policy(policy)
    others = {"start": start} | ({} if baseline is None else {"baseline": as_policy(baseline)})
    if setting.opening_stock is None:
        raise ElspError("tune needs fixed opening stocks, or it would choose itself free stock")
    floor = number("least_fill_rate", least_fill_rate or 0, zero_allowed=True)
    if floor > 1:
        raise ElspError(f"least_fill_rate is {floor:g}, and must be at most 1 (0.99 is 99%)")
    budget, threads = whole_number("evaluations", evaluations), thread_count(threads)
    trained = whole_number("replications", replications)
    tested = whole_number("test_replications", test_replications, least=2)
    setting.demand.require(trained + tested - 1, setting.all_days)
    size, decode = _coding(start, setting, parameters)
    population = 2 * (4 + int(3 * np.log(size)))
    most = max(population * trained, 3 * tested)
    require_memory(setting, 1, most, threads=threads)
    engine_for(setting, list(others.values()))  # A bad baseline fails now, not after the search.
    # The seed steers the search, whatever the demand.
    given = changed(options, OPTIONS).union(decode([np.zeros(size)])[0]) - {"seed"}
    warn_of_inputs([setting], list(others.values()), given)

    def objective(points: Sequence[Floats]) -> Floats:
        candidates = [start.replace(**values) for values in decode(points)]
        output = engine_for(setting, candidates).run(np.arange(trained), threads=threads)
        shortfall = np.maximum(floor - output.named.fill_rate.mean(axis=1), 0).sum(axis=-1)
        return output.costs.sum(axis=(0, 3)).mean(axis=1) * (1 + _PENALTY * shortfall)

    with progress_bar("Tuning", budget, progress) as bar:
        best, history = _minimise(objective, size, population, budget, setting.seed, bar.update)
    (values,) = decode([best])
    tuned = start.replace(**values)
    fresh, scenarios = np.arange(trained, trained + tested), {"tuned": tuned} | others
    output = engine_for(setting, list(scenarios.values())).run(fresh, threads=threads, watch=True)
    warn_of_backlog([setting], list(scenarios), output.figures)
    runs = to_dataset(setting, {"scenario": list(scenarios)}, fresh, output)
    return Tuning(tuned, values, runs, history)


def _coding(
    policy: BasePolicy, setting: Setting, names: Iterable[str] | None
) -> tuple[int, Callable[[Sequence[Floats]], list[dict[str, Any]]]]:
    """How many numbers there are to choose, and a function from points z to their parameters."""
    tunable = policy.tunable(setting.problem)
    chosen = list(tunable if names is None else listed(names))
    tunable |= policy._tunable_on_request(setting.problem)
    if unknown := set(chosen) - set(tunable):
        raise ElspError(
            f"{min(unknown)!r} cannot be tuned: {policy.label} has {', '.join(tunable) or 'none'}"
        )
    if not chosen:
        raise ElspError(f"{policy.label} has no parameters to tune")
    forms = {name: tunable[name] for name in chosen}
    parts = [np.ravel(list(v.values()) if isinstance(v, Mapping) else v) for v in forms.values()]
    origin = np.concatenate(parts)
    sizes = list(map(len, parts))
    signed = np.repeat([name in policy._SIGNED for name in forms], sizes) & setting.backorders

    def decode(points: Sequence[Floats]) -> list[dict[str, Any]]:
        z = np.clip(np.array(points)[:, : len(origin)], -_WIDEST, _WIDEST)
        table = np.where(origin == 0, np.abs(z), origin * np.exp(z))
        table = np.where(signed, origin + np.maximum(np.abs(origin), 1) * np.sinh(z), table)
        columns = map(_like, forms.values(), np.hsplit(table, np.cumsum(sizes)[:-1]))
        return [dict(zip(forms, row, strict=True)) for row in zip(*columns, strict=True)]

    # CMA-ES needs two dimensions, so a single parameter gets a second that is ignored.
    return max(len(origin), 2), decode


def _like(form: Any, rows: Floats) -> list[Any]:
    """Each row as a mapping, an array or a number, whichever `form` is."""
    if isinstance(form, Mapping):
        return [dict(zip(form, row, strict=True)) for row in rows.tolist()]
    return list(rows) if np.ndim(form) else rows.ravel().tolist()


def _tolerantly(objective: Callable[[Sequence[Floats]], Floats], points: list[Floats]) -> Floats:
    """A candidate that takes an impossible action loses, and the search goes on."""
    try:
        return objective(points)
    except ElspError:
        if len(points) == 1:
            return np.array([_IMPOSSIBLE])
        return np.concatenate([_tolerantly(objective, [point]) for point in points])


def _rounded(costs: Floats) -> Floats:
    """Ten digits of each cost. Later ones vary by processor, and must not steer the search."""
    return np.array([float(f"{cost:.10g}") for cost in costs])


def _untied(costs: Floats) -> list[float]:
    """Break ties in favour of the earlier candidate, since `cma`'s order varies by processor."""
    untied, order = costs.copy(), costs.argsort(kind="stable")
    for before, after in pairwise(order):
        untied[after] = max(untied[after], np.nextafter(untied[before], np.inf))
    return untied.tolist()


def _minimise(
    objective: Callable[[Sequence[Floats]], Floats],
    size: int,
    population: int,
    budget: int,
    seed: int,
    advance: Callable[[int], object],
) -> tuple[Floats, pd.Series]:
    with warnings.catch_warnings(action="ignore"):  # It warns on import if it cannot plot.
        import cma

    random, best = np.random.default_rng(seed), np.zeros(size)
    used, least = 1, _rounded(objective([best]))[0]
    history = {used: least}
    options = {
        "popsize": population,
        "CMA_diagonal": True,
        "randn": lambda *shape: random.standard_normal(shape),
        "seed": np.nan,  # Leave NumPy's global generator alone.
        "verbose": -9,
        "signals_filename": "",
        "tolx": 1e-3,
    }
    # A search that settles early starts again from its best point, and so can leave a shallow dip.
    search = None
    while used < budget:
        if search is None or search.stop():
            search = cma.CMAEvolutionStrategy(best, _FIRST_STEP, dict(options))
        points = search.ask()
        costs = _rounded(_tolerantly(objective, points))
        search.tell(points, _untied(costs))
        if costs.min() < least:
            best, least = np.array(points[costs.argmin()]), costs.min()
        advance(min(len(points), budget - used))
        used += len(points)
        history[used] = least
    return best, pd.Series(history, name="objective").rename_axis("evaluations")
