"""A sweep's named axes: those that change the setting, and those that change a policy."""

from collections.abc import Collection, Iterable, Mapping
from itertools import product
from math import prod
from numbers import Real
from typing import Any

import numpy as np

from elspkit.base.checks import Floats
from elspkit.base.defaults import DEMAND
from elspkit.base.errors import ElspError, warn
from elspkit.model.problem import Problem
from elspkit.simulation.demand import scaled
from elspkit.simulation.interpretation import Reading
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.catalogue import as_policy, as_scenarios
from elspkit.simulation.policies.rules import Rule
from elspkit.simulation.policies.target_cycles import PAPER_RULES
from elspkit.simulation.results import NAMES
from elspkit.simulation.setting import OPTIONS, Setting, setting_for
from elspkit.simulation.unused import changed_fields

_OF_SETTING = {"problem", "utilisation", *OPTIONS, *Reading.CHOICES}


class Scenarios:
    """The product of the axes. Several policies form a last axis, called `scenario`."""

    def __init__(self, policies: Any, axes: Mapping[str, Any]) -> None:
        if not isinstance(axes, Mapping):
            raise ElspError("axes must map names to values, as in {'utilisation': [0.7, 0.9]}")
        if reserved := {"replication", "replications", "scenario"} & axes.keys():
            raise ElspError(f"{min(reserved)} is a dimension already, and cannot be an axis")
        self._axes = {name: _labelled(name, values) for name, values in axes.items()}
        self._base: BasePolicy | None = None
        if isinstance(policies, Iterable) and not isinstance(policies, str):
            self._axes["scenario"] = as_scenarios(policies)
        else:
            self._base = as_policy(policies)
        self._outer = [name for name in self._axes if name in _OF_SETTING]
        self._inner = [name for name in self._axes if name not in _OF_SETTING]
        self.shape = tuple(map(len, self._axes.values()))
        self.size = prod(self.shape)

    @property
    def coordinates(self) -> dict[str, list[Any]]:
        """Each dimension's labels. An axis that shares a result's name gets the suffix _axis."""
        return {
            f"{name}_axis" if name in NAMES else name: list(axis)
            for name, axis in self._axes.items()
        }

    def settings(self, problem: Problem, options: Mapping[str, Any]) -> list[Setting]:
        settings = []
        for point in self._points(self._outer):
            given = {"problem": problem, **options, **point}
            if "utilisation" in given:
                stated, utilisation = given["problem"], given.pop("utilisation")
                given["problem"] = stated.at_utilisation(utilisation)
                given["demand"] = scaled(given.get("demand", DEMAND), stated, utilisation)
            if choices := {name: given.pop(name) for name in Reading.CHOICES if name in given}:
                given["reading"] = Reading(**vars(given.get("reading") or Reading()) | choices)
            settings.append(setting_for(**given))
        return settings

    def policies(self) -> list[BasePolicy]:
        policies, bare = [], set()
        for point in self._points(self._inner):
            policy = point.pop("scenario", self._base)
            if "rule" in point:
                rule = point.pop("rule")
                renamed = isinstance(policy, Rule) and rule in PAPER_RULES
                if not renamed and isinstance(rule, str) and self._has_own_parameters(policy):
                    bare.add(rule)
                policy = policy.replace(name=rule) if renamed else as_policy(rule)
            if "strip" in point and isinstance(policy, Rule):
                point["strips"] = point.pop("strip")
            if both := set(self._outer).intersection(policy.parameter_names()):
                raise ElspError(
                    f"{min(both)} is an option of simulate and a parameter of {policy.label}, "
                    "so the axis is ambiguous: rename the parameter"
                )
            policies.append(policy.replace(**point) if point else policy)
        if bare:
            warn(
                f"the policy's parameters are ignored for {', '.join(sorted(bare))}: list whole "
                "policies on the axis rule"
            )
        return policies

    def names(self) -> list[str]:
        """Each point of the flattened grid, in words."""
        axes = ([f"{name}={label}" for label in axis] for name, axis in self._axes.items())
        return [", ".join(point) or "the policy" for point in product(*axes)]

    def warn_of_flat_axes(self, figures: Floats, known: Collection[str]) -> None:
        """Warn of each axis along which no result changes, unless the reason is `known`."""
        sums = figures.sum(axis=2).reshape(len(figures), *self.shape, -1)
        for k, (name, axis) in enumerate(self._axes.items(), start=1):
            if len(axis) > 1 and name not in known and (sums == sums.take([0], axis=k)).all():
                warn(f"the axis {name} has no effect: its values all give the same results")

    def places(self) -> Any:
        """For each setting and policy, its position in the flattened grid."""
        order = [list(self._axes).index(name) for name in self._outer + self._inner]
        settings = prod(len(self._axes[name]) for name in self._outer)
        return np.arange(self.size).reshape(self.shape).transpose(order).reshape(settings, -1)

    def _has_own_parameters(self, policy: BasePolicy) -> bool:
        """Whether the base policy has settings that would be lost, since it is not on the axis."""
        listed = [*self._axes["rule"].values()]
        on_axis = policy in listed or getattr(policy, "choose", None) in listed
        return not on_axis and bool(changed_fields(policy) - {"name"})

    def _points(self, names: list[str]) -> Iterable[dict[str, Any]]:
        for values in product(*(self._axes[name].values() for name in names)):
            yield dict(zip(names, values, strict=True))


def _labelled(name: str, values: Any) -> dict[Any, Any]:
    if isinstance(values, Mapping):
        axis = dict(values)
    elif isinstance(values, str) or not isinstance(values, Iterable):
        raise ElspError(f"the axis {name} needs a list of values, not {values!r}")
    elif name == "rule":
        rules = list(values)
        axis = dict(zip(as_scenarios(rules), rules, strict=True)) if rules else {}
    else:
        listed = [value.item() if isinstance(value, np.generic) else value for value in values]
        if not all(isinstance(value, str | Real) for value in listed):
            raise ElspError(f"the values of the axis {name} need labels: give {{label: value}}")
        axis = dict(zip(listed, listed, strict=True))
        if len(axis) < len(listed):
            raise ElspError(f"the axis {name} repeats a value")
    if not axis:
        raise ElspError(f"the axis {name} is empty")
    return axis
