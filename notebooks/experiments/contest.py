"""Compare policies fairly: the same plant, the same demand, and the same tuning for each."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import elspkit
from elspkit import Problem
from elspkit.simulation import Reading, Rule, summary, target_cycles

YEAR = 240  # working days
RULES = ("emq", "doll-whybark", "fransoo")
# The choices of a `Reading` that bind only the published rules. The machine is the same for all.
RULE_CHOICES = ("truncation", "idling", "joint_end", "levels")
READINGS = [
    Reading(**dict(zip(RULE_CHOICES, choices, strict=True)))
    for choices in product(*(Reading.CHOICES[name] for name in RULE_CHOICES))
]
_STRIPS = "NABCD"
_SAFETY_FACTORS = (1.65, 4, 8, 16, 32)
_FIRST_UNSEEN = 32  # Screening and tuning use the replications before this one.


class Entrant(NamedTuple):
    """A policy with the reading that it runs under, and a name for tables."""

    name: str
    policy: Any
    reading: Reading = Reading()


@contextmanager
def _without_expected_warnings() -> Iterator[None]:
    """Some readings have a choice that a rule never meets."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f"({'|'.join(RULE_CHOICES)}) is ignored")
        yield


@dataclass(frozen=True)
class Contest:
    """One plant under one kind of demand.

    Parameters
    ----------
    plant : Problem
        The items to make.
    groups : list of Group or str
        The items that may share a run.
    seed : int
        Fixes the demand and the searches.
    demand : str, default "normal"
        The distribution of daily demand.
    variation : float, default 0.1
        Its coefficient of variation.
    cycles : mapping, optional
        Published target cycles in days, by rule, to try beside the derived ones.
    """

    plant: Problem
    groups: Sequence[Any]
    seed: int
    demand: str = "normal"
    variation: float = 0.1
    cycles: Mapping[str, Any] = field(default_factory=dict)

    def long_run(self, entrant: Entrant, replications: int) -> pd.Series:
        """The `summary` of forty unseen years after two of warm-up, with costs per year."""
        return self._judged(entrant, replications, years=40, warm_up=2 * YEAR)

    def first_year(self, entrant: Entrant, replications: int, opening_stock: Any) -> pd.Series:
        """The `summary` of an unseen year from these stocks, in units."""
        return self._judged(entrant, replications, years=1, opening_stock=opening_stock)

    @_without_expected_warnings()
    def tuned(
        self, entrant: Entrant, evaluations: int, least_fill_rate: float, years: int, **options: Any
    ) -> tuple[float, Entrant]:
        """The objective per year that `tune` reaches on four replications, and the tuned entrant.

        They are long, because on short ones it would fit the cycle to the days that count.
        """
        training: dict[str, Any] = {"warm_up": 2 * YEAR, "days": years * YEAR, "replications": 4}
        found = elspkit.tune(
            self.plant,
            entrant.policy,
            evaluations=evaluations,
            least_fill_rate=least_fill_rate,
            test_replications=2,
            reading=entrant.reading,
            **self._options | training | options,
        )
        return round(found.history.min() / years, 3), entrant._replace(policy=found.policy)

    def tuned_rule(
        self, rules: Sequence[Entrant], evaluations: int, least_fill_rate: float, years: int
    ) -> Entrant:
        """Tune the cycles and safety stocks of these published rules, and keep the best.

        Each starts from the best of a few safety factors, and gets all the `evaluations`.
        """

        def attempt(entrant: Entrant, budget: int) -> tuple[float, Entrant]:
            names = ["cycles", "safety_stock"]
            return self.tuned(entrant, budget, least_fill_rate, years, parameters=names)

        # With one evaluation, `tune` only scores its start.
        starts = [winner(attempt(each, 1) for each in self._with_safety(rule)) for rule in rules]
        return winner(attempt(start, evaluations) for start in starts)

    def cheapest_rules(self, readings: Iterable[Reading] = READINGS) -> list[Entrant]:
        """The cheapest untuned rule of those that wait for a reorder point, and of the others.

        The cheaper of the two comes first. Both are kept, since tuning may reverse them.
        """
        rules = {
            f"{name}, {source} cycles": Rule(name, groups=self.groups, cycles=cycles)
            for name in RULES
            for source, cycles in (("published", self.cycles.get(name)), ("derived", None))
            if source == "derived" or cycles is not None
        }
        kinds: dict[bool, list[Entrant]] = {}
        for reading in sorted(readings, key=lambda each: len(_choices(each))):
            kinds.setdefault(reading.idling == "until-reorder", []).extend(
                Entrant(", ".join([name, *_choices(reading)]), rule, reading)
                for name, rule in rules.items()
                if rule.name != "fransoo" or reading.truncation == "daily"  # It cuts no run short.
            )
        best = [self._cheapest(self._with_best_strips(kind), 8, 2) for kind in kinds.values()]
        return self._cheapest([self._cheapest(each, 1, 16)[0] for each in best], 2, _FIRST_UNSEEN)

    @property
    def _options(self) -> dict[str, Any]:
        demand = {"demand": self.demand, "variation": self.variation}
        return {"seed": self.seed, "progress": False, **demand}

    def _with_safety(self, entrant: Entrant) -> Iterator[Entrant]:
        rule = entrant.policy
        cycles = target_cycles(self.plant, rule.name) | dict(rule.cycles or {})
        days = np.array([cycles[item] for item in self.plant.items]) * (1 - self.plant.load)
        deviation = self.variation * self.plant.demand_rate * np.sqrt(days)
        for factor in _SAFETY_FACTORS:
            yield entrant._replace(policy=rule.replace(safety_stock=factor * deviation))

    def _with_best_strips(self, rules: list[Entrant]) -> list[Entrant]:
        """Every mix of strips, for the two rules that do best with one strip for all groups."""
        if not self.groups:
            return rules
        uniform = [_with_strips(rule, letter) for rule in rules for letter in _STRIPS]
        costs = self._costs(uniform, 1).reshape(len(rules), -1).min(axis=1)
        # Beyond three groups there are too many mixes, so the later groups share a strip.
        mixes = product(_STRIPS, repeat=min(len(self.groups), 3))
        return [
            _with_strips(rules[k], "".join(mix).ljust(len(self.groups), mix[-1]))
            for mix, k in product(mixes, costs.argsort(kind="stable")[:2])
        ]

    def _cheapest(self, entrants: list[Entrant], count: int, replications: int) -> list[Entrant]:
        ranks = self._costs(entrants, replications).argsort(kind="stable")
        return [entrants[k] for k in ranks[:count]]

    @_without_expected_warnings()
    def _judged(self, entrant: Entrant, replications: int, years: int, **options: Any) -> pd.Series:
        runs = elspkit.simulate(
            self.plant,
            entrant.policy,
            reading=entrant.reading,
            days=years * YEAR,
            replications=range(_FIRST_UNSEEN, _FIRST_UNSEEN + replications),
            **self._options | options,
        )
        figures = summary(runs.assign(cost=runs.cost / years)).iloc[0]
        return pd.concat([pd.Series({"scenario": entrant.name}), figures])

    @_without_expected_warnings()
    def _costs(self, entrants: Sequence[Entrant], replications: int) -> np.ndarray:
        """Rounded, so that the earlier of two equal entrants wins on every processor."""
        costs = np.empty(len(entrants))
        for reading in dict.fromkeys(each.reading for each in entrants):
            chosen = [k for k, each in enumerate(entrants) if each.reading == reading]
            runs = elspkit.simulate(
                self.plant,
                {str(k): entrants[k].policy for k in chosen},
                reading=reading,
                warm_up=2 * YEAR,
                days=4 * YEAR,
                replications=replications,
                **self._options,
            )
            costs[chosen] = runs.cost.sum(["component", "item", "replication"])
        return costs.astype(np.float32)


def winner(attempts: Iterable[tuple[float, Entrant]]) -> Entrant:
    """The entrant that did best in training, of these results of `Contest.tuned`."""
    return min(attempts, key=lambda attempt: attempt[0])[1]


def _choices(reading: Reading) -> list[str]:
    """Those that are not the defaults."""
    default = vars(Reading())
    return [f"{name}={value}" for name, value in vars(reading).items() if value != default[name]]


def _with_strips(entrant: Entrant, strips: str) -> Entrant:
    name = entrant.name.replace(",", f" {strips},", 1)
    return Entrant(name, entrant.policy.replace(strips=strips), entrant.reading)
