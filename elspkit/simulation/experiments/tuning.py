"""Choose a policy's parameters by simulation, and judge the choice on demand that it never saw.

The objective is the mean total cost over a fixed set of replications, so the candidates have common
random numbers. The search is over z, with each parameter x = x0 exp(z), or |z| where x0 = 0.
Parameters therefore need no scales. Those that may cross zero have x = x0 + u sinh(z): with
backorders the stock levels of `FixedCycle` and `Levels`, where u = max(|x0|, 1 day), and all those
of a user's function, where u = |x0|, or 1 if that is zero.

A least fill rate allows each item some unmet demand. The objective is multiplied by 1 plus the sum
of the items' excesses, as shares of that allowance. The search allows a fifth less, since the test
meets other demand.

For the long run, a candidate's training years are joined into a few long replications, which share
the cost of a warm-up. The search then fits the luck of those years, and may miss a slow decline.
So the best candidates, their averages and the start are compared again, over the whole long run.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from elspkit.base.checks import Floats, Integers, number, whole_number
from elspkit.base.cores import thread_count
from elspkit.base.defaults import CONFIDENCE, LEAST_FILL_RATE
from elspkit.base.errors import ElspError
from elspkit.base.progress import progress_bar
from elspkit.base.wording import plain_digits, without_math
from elspkit.model.groups import listed
from elspkit.model.problem import Problem
from elspkit.simulation.backlog import warn_of_backlog
from elspkit.simulation.engine.memory import require_memory
from elspkit.simulation.engine.output import Output
from elspkit.simulation.experiments.search import best_of, minimise, population_for
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.catalogue import as_policy
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.own import Policy
from elspkit.simulation.rehearsal import Start, best_start, engine_for
from elspkit.simulation.results import summary, to_dataset
from elspkit.simulation.setting import OPTIONS, OWN_REPLICATIONS, Setting, setting_for, whole_year
from elspkit.simulation.simulating import warn_of_inputs
from elspkit.simulation.unused import changed

_WIDEST = 12  # the limit on |z|
# The shares of the allowed unmet demand that training and the final comparison allow.
_TRAINING_MARGIN, _FINAL_MARGIN = 0.8, 0.9
_LEAST_ALLOWANCE = 1e-4  # It stands in for none at all, at a least fill rate of 1.
_JOINED, _TRAINING_WARM_UP_YEARS = 32, 2
_FINALISTS, _AVERAGED, _FINAL_REPLICATIONS = 16, (2, 4, 8, 16, 32), 6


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
    least_fill_rate : float
        The fill rate that was asked of every item. `meets_fill_rate` says whether the test met it.
    """

    policy: BasePolicy
    parameters: dict[str, Any]
    runs: xr.Dataset
    history: pd.Series
    least_fill_rate: float = 0.0

    @property
    def meets_fill_rate(self) -> bool:
        """Whether the tuned policy gave every item the `least_fill_rate` in the test."""
        return bool(self._fill_rates.min() >= self.least_fill_rate)

    def summary(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """The `summary` of `runs`, with the paired saving over the baseline or the starting policy.

        The intervals, at the level `confidence`, cover the randomness of demand, and not that of
        the search. Tune with a second `seed` to see the latter.
        """
        baseline = str(self.runs.scenario[-1].item())
        return summary(self.runs, baseline=baseline, confidence=confidence)

    @property
    def _fill_rates(self) -> pd.Series:
        return self.runs["fill_rate"].sel(scenario="tuned").mean("replication").to_series()

    def _verdict(self) -> str:
        tuned, rival = self.summary().loc["tuned"], self.runs.scenario[-1].item()
        words = (
            f"costs {plain_digits(tuned['total'], '.6g')} in {self.runs.attrs['question']}, "
            f"and saves {tuned['saving']:.1%} ± {tuned['saving_ci']:.1%} on the {rival}"
        )
        if not self.meets_fill_rate:
            words = (
                f"misses the least fill rate of {100 * self.least_fill_rate:g}%, since item "
                f"{self._fill_rates.idxmin()!r} has {self._fill_rates.min():.2%}. It {words}"
            )
        return f"Tuning of {self.policy.label}: {words}"

    def __repr__(self) -> str:
        return f"<{self._verdict()}>"

    def _repr_html_(self) -> str:
        table = self.summary().to_html(float_format=plain_digits)
        return without_math(f"<p>{escape(self._verdict())}.</p>{table}")


def tune(
    problem: Problem,
    policy: Any = "levels",
    *,
    parameters: Iterable[str] | None = None,
    baseline: Any = None,
    evaluations: int = 4000,
    replications: int = 32,
    test_replications: int = 1000,
    least_fill_rate: float | None = LEAST_FILL_RATE,
    threads: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Tuning:
    """Search for the parameters of a policy that give the least mean cost, and test the result.

    The search is the evolution strategy CMA-ES, with common random numbers: every candidate meets
    the same demand. The parameters of your own function may change sign, and with backorders so may
    the stock levels of `FixedCycle` and `Levels`. A candidate that takes an impossible action is
    dropped. By default it trains and tests on the long run, as `simulate` defines that.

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
        The number of training replications. For the long run they are joined end to end, up to
        32 after one warm-up.
    test_replications : int, default 1000
        The number of further replications, on which the result is tested.
    least_fill_rate : float, default 0.95
        The share of every item's demand that stock must meet. With a lower one, the cheapest policy
        may give up on cheap items. If the test misses it, the result says so first.
    threads, progress : optional
        As for `simulate`.
    **options
        The options of `simulate`, except `paths`, `log` and `compiled`. The `seed` also steers the
        search. With a `warm_up` or an `opening_stock` it tunes for those `days` alone.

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
    require_memory(setting, 1, max(population_for(size) * trained, 3 * tested), threads=threads)
    engine_for(setting, list(others.values()))  # A bad baseline fails now, not after the search.
    # The seed steers the search, whatever the demand.
    given = changed(options, OPTIONS).union(decode([np.zeros(size)])[0]) - {"seed"}
    warn_of_inputs([setting], list(others.values()), given)

    # A rehearsal takes far longer than a candidate's training, so all but the finalists share one.
    shared_start = None
    if isinstance(start, FixedCycle) and start.recover and not setting.long_run:
        shared_start = best_start(setting, start)

    def evaluate(trial: _Trial, points: Sequence[Floats]) -> Floats:
        candidates = [start.replace(**values) for values in decode(points)]
        engine = engine_for(trial.setting, candidates, start=trial.start)
        output = engine.run(trial.replications, threads=threads)
        cost = output.costs.sum(axis=(0, 3)).mean(axis=1) * setting.days / trial.setting.days
        return np.array([cost, _violation(output, floor, trial.margin)])

    training = _training(setting, trained, shared_start)
    require_memory(training.setting, population_for(size), trained, threads=threads)
    with progress_bar("Tuning", budget, progress) as bar:
        ranked, history = minimise(
            partial(evaluate, training), size, budget, setting.seed, bar.update
        )
    best = ranked[0]
    if len(ranked) > 1 and (setting.long_run or shared_start):
        averages = [np.mean(ranked[:count], axis=0) for count in _AVERAGED]
        finalists = [np.zeros(size), *ranked[:_FINALISTS], *averages]
        best = best_of(partial(evaluate, _final(setting, trained)), finalists)

    (values,) = decode([best])
    tuned = start.replace(**values)
    fresh, scenarios = np.arange(trained, trained + tested), {"tuned": tuned} | others
    output = engine_for(setting, list(scenarios.values())).run(fresh, threads=threads, watch=True)
    warn_of_backlog([setting], list(scenarios), output.figures)
    runs = to_dataset([setting], {"scenario": list(scenarios)}, fresh, output)
    return Tuning(tuned, values, runs, history, floor)


class _Trial(NamedTuple):
    """Where candidates are compared. `margin` is their share of the allowed unmet demand."""

    setting: Setting
    replications: Integers
    margin: float
    start: Start | None = None


def _training(setting: Setting, replications: int, start: Start | None) -> _Trial:
    if not setting.long_run:
        return _Trial(setting, np.arange(replications), _TRAINING_MARGIN, start)
    count = math.ceil(replications / _JOINED)
    days = math.ceil(setting.days * replications / count)
    warm_up = _TRAINING_WARM_UP_YEARS * whole_year(setting.problem)
    joined = replace(setting, days=days, warm_up=2 * warm_up, stagger=warm_up)
    return _Trial(joined, np.arange(count), _TRAINING_MARGIN)


def _final(setting: Setting, replications: int) -> _Trial:
    if not setting.long_run:
        return _Trial(setting, np.arange(replications), _FINAL_MARGIN)
    warm_up = setting.warm_up - setting.stagger
    all_years = replace(setting, warm_up=warm_up, days=setting.stagger, stagger=1)
    return _Trial(all_years, OWN_REPLICATIONS[:_FINAL_REPLICATIONS], _FINAL_MARGIN)


def _violation(output: Output, least_fill_rate: float, margin: float) -> Floats:
    """By scenario, the unmet demand beyond that `margin` of the allowance, as a share of it."""
    unmet = 1 - output.named.fill_rate.mean(axis=1)
    if not least_fill_rate:
        return np.zeros(len(unmet))
    allowance = 1 - least_fill_rate
    return np.maximum(unmet - margin * allowance, 0).sum(axis=-1) / max(allowance, _LEAST_ALLOWANCE)


def _coding(
    policy: BasePolicy, setting: Setting, names: Iterable[str] | None
) -> tuple[int, Callable[[Sequence[Floats]], list[dict[str, Any]]]]:
    """How many numbers there are to choose, and a function from points z to their parameters."""
    tunable = policy.tunable(setting.net_problem, setting.conditions)
    chosen = list(tunable if names is None else listed(names))
    tunable |= policy._tunable_on_request(setting.net_problem)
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
    if isinstance(policy, Policy):
        signed, unit = np.full(len(origin), True), np.where(origin == 0, 1, np.abs(origin))
    else:
        signed = np.repeat([name in policy._SIGNED for name in forms], sizes) & setting.backorders
        unit = np.maximum(np.abs(origin), 1)

    def decode(points: Sequence[Floats]) -> list[dict[str, Any]]:
        z = np.clip(np.array(points)[:, : len(origin)], -_WIDEST, _WIDEST)
        table = np.where(origin == 0, np.abs(z), origin * np.exp(z))
        table = np.where(signed, origin + unit * np.sinh(z), table)
        columns = map(_like, forms.values(), np.hsplit(table, np.cumsum(sizes)[:-1]))
        return [dict(zip(forms, row, strict=True)) for row in zip(*columns, strict=True)]

    # CMA-ES needs two dimensions, so a single parameter gets a second that is ignored.
    return max(len(origin), 2), decode


def _like(form: Any, rows: Floats) -> list[Any]:
    """Each row as a mapping, an array or a number, whichever `form` is."""
    if isinstance(form, Mapping):
        return [dict(zip(form, row, strict=True)) for row in rows.tolist()]
    if np.ndim(form):
        return list(rows.reshape(len(rows), *np.shape(form)))
    return rows.ravel().tolist()
