"""Compare policies fairly: the same plant, the same demand, and the same tuning for each."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from elspkit.base.checks import whole_number
from elspkit.base.defaults import LEAST_FILL_RATE
from elspkit.base.errors import ElspError
from elspkit.model.groups import as_groups
from elspkit.model.problem import Problem
from elspkit.simulation.experiments.screening import (
    Entrant,
    Screening,
    without_warnings_of_readings,
)
from elspkit.simulation.experiments.tuning import tune
from elspkit.simulation.policies.catalogue import as_policy, as_scenarios
from elspkit.simulation.policies.fixed_cycle import following
from elspkit.simulation.policies.levels import Levels
from elspkit.simulation.policies.target_cycles import require_rule
from elspkit.simulation.results import summary
from elspkit.simulation.setting import LONG_RUN_YEARS, setting_for, whole_year
from elspkit.simulation.simulating import REPLICATIONS, simulate

# Two published rules are tuned briefly, and compared. A shorter trial often picks the wrong one.
_TRIAL_EVALUATIONS, _TRIAL_REPLICATIONS = 300, 6


class Contest:
    """Tune policies alike, and compare them in the long run with the strongest rival.

    `run` does it all. The rivals are the best of the published rules, `Levels` and `FixedCycle`.
    The published rules are first screened under every `Reading` and mix of strips. The best that
    waits for a reorder point, and the best that does not, get a short tuning of their cycles and
    safety stocks. The better one then gets a whole tuning too.

    Parameters
    ----------
    problem : Problem
        The items to make.
    groups : Group, str or a list of them, optional
        Items that the rivals may make jointly. A policy of yours needs its own `groups`.
    evaluations : int, default 1500
        About how many candidates each tuning tries.
    training_years : int, default 32
        The years on which each candidate is tried.
    least_fill_rate : float, default 0.95
        The share of every item's demand that stock must meet.
    cycles : mapping, optional
        By a published rule's name, target cycles in days to screen beside the derived ones.
    threads, progress : optional
        As for `simulate`.
    **options
        Those of `simulate` that describe the plant, such as `variation`, `backorders` and `mtbf`,
        and the `seed`, which also steers the searches.

    Examples
    --------
    >>> from elspkit import load
    >>> contest = Contest(load("brander-segerstedt-2"), evaluations=50)
    >>> contest.run({"short runs": Levels(up_to=20)}, replications=5).index.tolist()
    ['short runs', 'published rule', 'levels', 'fixed-cycle']
    """

    def __init__(
        self,
        problem: Problem,
        *,
        groups: Any = (),
        evaluations: int = 1500,
        training_years: int = 32,
        least_fill_rate: float = LEAST_FILL_RATE,
        cycles: Mapping[str, Any] | None = None,
        threads: int | None = None,
        progress: bool | None = None,
        **options: Any,
    ) -> None:
        self._setting = setting_for(problem, **options)
        if "days" in options or not self._setting.long_run:
            raise ElspError(
                "a contest counts years of the long run, so it takes no days, warm_up, "
                "opening_stock or demand to replay"
            )
        for name in cycles or ():
            require_rule(name)
        self._problem = problem
        self._options: dict[str, Any] = {"threads": threads, "progress": progress, **options}
        self._groups = as_groups(groups)
        self._screening = Screening(self._setting, self._groups, cycles or {})
        self._evaluations = whole_number("evaluations", evaluations)
        self._training_years = whole_number("training_years", training_years)
        self._least_fill_rate = least_fill_rate or 0

    def run(self, policies: Any = None, replications: int = REPLICATIONS) -> pd.DataFrame:
        """Tune your policies and the rivals, and `judge` them all against the strongest rival.

        Parameters
        ----------
        policies : policy, function, or a list or mapping of them, optional
            As for `simulate`. All their parameters are tuned.
        replications : int, default 100
            As for `judge`.

        Returns
        -------
        pandas.DataFrame
            The table of `judge`, with your policies first.
        """
        own = {} if policies is None else as_scenarios(policies)
        entrants = {label: self.tuned(policy) for label, policy in own.items()}
        return self.judge(entrants, self.rivals(), replications)

    def rivals(self) -> dict[str, Entrant]:
        """The tuned "published rule", "levels" and "fixed-cycle"."""
        return {
            "published rule": self.tuned_rule(),
            "levels": self.tuned(Levels(groups=self._groups)),
            "fixed-cycle": self.tuned(following(self._setting.net_problem, self._groups)),
        }

    def tuned(self, policy: Any, **changes: Any) -> Entrant:
        """Tune one policy. One without parameters stays as it is.

        Parameters
        ----------
        policy : policy, str or function
            As for `simulate`.
        **changes
            Options of `tune`, such as `parameters` or `evaluations`, in place of the contest's.

        Returns
        -------
        Entrant
        """
        policy = as_policy(policy)
        options: dict[str, Any] = {
            "evaluations": self._evaluations,
            "replications": self._training_years,
            "least_fill_rate": self._least_fill_rate,
            "test_replications": 2,
        }
        if policy.tunable(self._setting.net_problem, self._setting.conditions):
            policy = tune(self._problem, policy, **options | self._options | changes).policy
        return Entrant(policy.label, policy, changes.get("reading", self._setting.reading))

    def untuned_rule(self) -> Entrant:
        """The cheapest of the published rules as they stand, under its best `Reading`."""
        return self._screening.cheapest_rules[0]

    @without_warnings_of_readings()
    def tuned_rule(self) -> Entrant:
        """The best of the published rules after screening and tuning."""
        screening, floor = self._screening, self._least_fill_rate

        def attempt(rule: Entrant, evaluations: int) -> Entrant:
            options = {"reading": rule.reading, "evaluations": evaluations}
            tuned = self.tuned(rule.policy, parameters=["cycles", "safety_stock"], **options)
            return tuned._replace(name=rule.name)

        trials = {}
        for rule in screening.cheapest_rules:
            start = screening.ranked(screening.with_safety_stocks(rule), least_fill_rate=floor)[0]
            trials[rule.name] = attempt(start, min(self._evaluations, _TRIAL_EVALUATIONS))
        table = summary(self._simulated(trials, range(_TRIAL_REPLICATIONS)))
        return attempt(trials[self._strongest(table)], self._evaluations)

    def judge(
        self,
        entrants: Mapping[str, Entrant],
        rivals: Mapping[str, Entrant],
        replications: int = REPLICATIONS,
    ) -> pd.DataFrame:
        """Simulate tuned policies on the same demand, which no tuning has seen.

        Parameters
        ----------
        entrants, rivals : mapping
            An `Entrant` for each label. The strongest rival is the cheapest of those that meet
            the least fill rate, or of all if none does.
        replications : int, default 100
            Each counts forty years.

        Returns
        -------
        pandas.DataFrame
            The `summary` with costs per year, and each entrant's `name`. The `saving` is on the
            strongest rival, whose label is in `attrs["baseline"]`.
        """
        if taken := entrants.keys() & rivals.keys():
            raise ElspError(f"a rival is called {min(taken)!r}: name your policy in a mapping")
        if not rivals:
            raise ElspError("there are no rivals to judge against")
        first = max(self._training_years, _TRIAL_REPLICATIONS)
        unseen = range(first, first + whole_number("replications", replications))
        everyone = {**entrants, **rivals}
        runs = self._simulated(everyone, unseen)
        strongest = self._strongest(summary(runs).loc[list(rivals)])
        table = summary(runs, baseline=strongest).rename_axis("policy")
        table.insert(0, "name", [each.name for each in everyone.values()])
        table.attrs["baseline"] = strongest
        return table

    @without_warnings_of_readings()
    def _simulated(self, entrants: Mapping[str, Entrant], replications: range) -> xr.Dataset:
        """With costs and repair times per year."""
        days = LONG_RUN_YEARS * whole_year(self._problem)
        runs = []
        for label, each in entrants.items():
            options: dict[str, Any] = {**self._options, "reading": each.reading, "days": days}
            runs.append(
                simulate(self._problem, {label: each.policy}, replications=replications, **options)
            )
        together = xr.concat(runs, "scenario")
        totals = [name for name in ("cost", "repair_time") if name in together]
        return together.assign(together[totals] / LONG_RUN_YEARS)

    def _strongest(self, table: pd.DataFrame) -> str:
        qualified = table[table["least_item_fill_rate"] >= self._least_fill_rate]
        return str((qualified if len(qualified) else table)["total"].idxmin())
