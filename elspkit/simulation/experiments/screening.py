"""Find the forms of the published rules that are worth tuning on a plant.

The papers leave open how their rules work in detail, and which strip suits a pair depends on the
plant. A rival under the wrong `Reading` would be a straw man, so all are tried in short runs.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from elspkit.base.defaults import VARIATION
from elspkit.model.groups import Group
from elspkit.simulation.interpretation import Reading
from elspkit.simulation.policies.rules import Rule
from elspkit.simulation.policies.target_cycles import PAPER_RULES, target_cycles
from elspkit.simulation.rehearsal import engine_for
from elspkit.simulation.setting import Setting, whole_year

# The choices of a `Reading` that bind only the published rules. The machine is the same for all.
_RULE_CHOICES = ("truncation", "idling", "joint_end", "levels")
_STRIPS = "NABCD"
_MOST_GROUPS_MIXED = 3  # Later groups share a strip, or there would be too many mixes.
_SAFETY_FACTORS = (1.65, 4, 8, 16, 32)
_WARM_UP_YEARS, _YEARS, _MOST_REPLICATIONS = 2, 4, 32


class Entrant(NamedTuple):
    """A policy in a `Contest`.

    Parameters
    ----------
    name : str
        What it is, for tables.
    policy : policy
        Ready for `simulate`.
    reading : Reading
        The interpretation that it runs under.
    """

    name: str
    policy: Any
    reading: Reading


@dataclass(frozen=True)
class Screening:
    """`cycles` has target cycles in days by rule, which are tried beside the derived ones."""

    setting: Setting
    groups: tuple[Group, ...]
    cycles: Mapping[str, Any]

    @cached_property
    def cheapest_rules(self) -> list[Entrant]:
        """The cheapest untuned rule of those that wait for a reorder point, and of the others.

        The cheaper of the two comes first. Both are kept, since tuning may reverse them.
        """
        rules, best = list(self._rules()), []
        for waits in (False, True):
            kind = [rule for rule in rules if (rule.reading.idling == "until-reorder") == waits]
            shortlist = self.ranked(self._with_best_strips(kind), replications=2)[:8]
            best.append(self.ranked(shortlist, replications=16)[0])
        return self.ranked(best)

    def with_safety_stocks(self, entrant: Entrant) -> list[Entrant]:
        """The rule with several safety stocks, which tuning can then change item by item."""
        problem, rule = self.setting.net_problem, entrant.policy
        cycles = target_cycles(problem, rule.name) | dict(rule.cycles or {})
        days = np.array([cycles[item] for item in problem.items]) * (1 - problem.load)
        # Even steady demand needs some stock, to wait for the machine.
        deviation = np.maximum(self.setting.demand.deviation, VARIATION * problem.demand_rate)
        return [
            entrant._replace(policy=rule.replace(safety_stock=factor * deviation * np.sqrt(days)))
            for factor in _SAFETY_FACTORS
        ]

    def ranked(
        self,
        entrants: Sequence[Entrant],
        replications: int = _MOST_REPLICATIONS,
        least_fill_rate: float = 0,
    ) -> list[Entrant]:
        """The cheapest first. Those that miss the fill rate follow, with the nearest first."""
        year = whole_year(self.setting.problem)
        short = replace(self.setting, warm_up=_WARM_UP_YEARS * year, days=_YEARS * year, stagger=0)
        # Few digits, so that the earlier of two equal entrants wins on every processor.
        costs, fill_rates = np.empty((2, len(entrants)), np.float32)
        for reading in dict.fromkeys(each.reading for each in entrants):
            chosen = [k for k, each in enumerate(entrants) if each.reading == reading]
            policies = [entrants[k].policy for k in chosen]
            engine = engine_for(replace(short, reading=reading), policies)
            output = engine.run(np.arange(replications), threads=1)
            costs[chosen] = output.costs.sum(axis=(0, 2, 3))
            fill_rates[chosen] = output.named.fill_rate.mean(axis=1).min(axis=1)
        shortfalls = np.maximum(least_fill_rate - fill_rates, 0)
        return [entrants[k] for k in np.lexsort((costs, shortfalls))]

    def _rules(self) -> Iterator[Entrant]:
        """Each rule under each reading that can change it, with the fewest choices first."""
        names = _RULE_CHOICES if self.groups else _RULE_CHOICES[:2]
        readings = [
            replace(self.setting.reading, **dict(zip(names, choices, strict=True)))
            for choices in product(*(Reading.CHOICES[name] for name in names))
        ]
        rules = {}
        for name in PAPER_RULES:
            if name in self.cycles:
                given = Rule(name, groups=self.groups, cycles=self.cycles[name])
                rules[f"{name}, given cycles"] = given
            rules[f"{name}, derived cycles"] = Rule(name, groups=self.groups)
        for reading in sorted(readings, key=lambda each: len(_choices(each))):
            for name, rule in rules.items():
                if rule.name != "fransoo" or reading.truncation == "daily":  # It cuts no run short.
                    yield Entrant(", ".join([name, *_choices(reading)]), rule, reading)

    def _with_best_strips(self, rules: list[Entrant]) -> list[Entrant]:
        """Every mix of strips, for the two rules that do best with one strip for all groups."""
        if not self.groups:
            return rules
        uniform = {_with_strips(rule, letter): rule for rule in rules for letter in _STRIPS}
        by_cost = dict.fromkeys(uniform[each] for each in self.ranked(list(uniform), 1))
        mixes = product(_STRIPS, repeat=min(len(self.groups), _MOST_GROUPS_MIXED))
        return [
            _with_strips(rule, "".join(mix).ljust(len(self.groups), mix[-1]))
            for mix, rule in product(mixes, list(by_cost)[:2])
        ]


@contextmanager
def without_warnings_of_readings() -> Iterator[None]:
    """A reading that the screening chose may have a choice that its rule never meets."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f"({'|'.join(_RULE_CHOICES)}|strips) is ignored")
        yield


def _choices(reading: Reading) -> list[str]:
    """Those of the rules that are not the defaults."""
    chosen = {name: getattr(reading, name) for name in _RULE_CHOICES}
    return [f"{name}={value}" for name, value in chosen.items() if value != getattr(Reading, name)]


def _with_strips(entrant: Entrant, strips: str) -> Entrant:
    name = entrant.name.replace(",", f" {strips},", 1)
    return Entrant(name, entrant.policy.replace(strips=strips), entrant.reading)
