"""Warn of the inputs that a simulation was given and has no use for.

An input counts as given if it differs from its default, or is swept or tuned. It is reported if no
setting or policy that was given it makes use of it.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from types import FunctionType
from typing import Any

from elspkit.base.errors import warn
from elspkit.base.labels import as_pandas, has_names
from elspkit.simulation.interpretation import PAPER_READING, Reading
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.fingerprint import Fingerprint
from elspkit.simulation.policies.inspection import (
    all_names,
    closure_values,
    global_values,
    reads_argument,
)
from elspkit.simulation.policies.own import Policy
from elspkit.simulation.policies.rules import Rule
from elspkit.simulation.setting import Setting

_APPLIES_TO = {
    "variation": "normal or gamma demand",
    "seed": "demand that is drawn, not replayed, or a machine that is random",
    "setup_variation": "a plant whose setups take time",
    'opening_stock="policy"': "the built-in policies",
    "strips": "a paper's rule with a group that has no always_joint item",
    "safety_factor": "a paper's rule without a safety_stock, under demand that varies",
    "joint_up_to": "the items of the policy's groups",
    "join_below": "the items of the policy's groups",
    "truncation": "the rules emq and doll-whybark",
    "idling": "the papers' rules",
    "joint_end": "a paper's rule that makes joint runs",
    "levels": "a paper's rule with a can-order band (strips) from A to D",
}


def warn_of_unused(
    settings: Sequence[Setting], policies: Sequence[BasePolicy], given: Collection[str]
) -> set[str]:
    """Warn, and return the names. `given` lists the options, the axes and the tuned parameters."""
    # PAPER_READING is given as a whole, so its choices are not reported one by one.
    readings = {setting.reading for setting in settings} - {PAPER_READING}
    given = set(given).union(*map(changed_fields, readings))
    varies = any(setting.demand.deviation.any() for setting in settings)
    kinds = {setting.demand.kind for setting in settings}
    verdicts = {
        "variation": bool(kinds & {"normal", "gamma"}),
        "seed": kinds != {"replay"} or any(each.disruptions.is_random for each in settings),
        "setup_variation": any(each.problem.setup_time.any() for each in settings),
    }
    verdicts = {name: used for name, used in verdicts.items() if name in given}
    functions = [policy for policy in policies if isinstance(policy, Policy)]
    if len(functions) == len(policies) and any(each.opening_stock is None for each in settings):
        verdicts['opening_stock="policy"'] = False
    # The variants of a sweep share their functions, which are slow to inspect.
    distinct = {(p.choose, p.interrupt, bool(p.groups)): p for p in functions}
    unread = {(name, p.label) for p in distinct.values() for name in _unread(p)}
    for policy in policies:
        own = changed_fields(policy)
        for name, used in _uses(policy, len(settings[0].problem), varies).items():
            if name in given or name in own:
                verdicts[name] = verdicts.get(name, False) or used
    unused = sorted(name for name, used in verdicts.items() if not used)
    for name in unused:
        warn(f"{name} is ignored: it applies only to {_APPLIES_TO[name]}")
    for name, label in sorted(unread):
        warn(f"{name} is ignored: the policy {label} never uses it")
    return {*unused, *(name for name, _ in unread)}


def changed(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> set[str]:
    """The names whose values are not the defaults, which are numbers, words, () or None."""
    return {
        name
        for name, value in values.items()
        if not (isinstance(value, type(defaults[name])) and value == defaults[name])
    }


def changed_fields(value: BasePolicy | Reading) -> set[str]:
    defaults = {field.name: field.default for field in fields(value)}  # type: ignore[arg-type]
    return changed({name: getattr(value, name) for name in defaults}, defaults)


def _uses(policy: BasePolicy, items: int, demand_varies: bool) -> dict[str, bool]:
    """Whether the policy uses each input that it might not."""
    if isinstance(policy, Rule):
        bound = set(policy.always_joint)
        strips = {letter for group, letter in policy._strips if bound.isdisjoint(group.items)}
        return {
            "strips": bool(strips),
            "safety_factor": demand_varies and policy.safety_stock is None,
            "truncation": policy.name != "fransoo",
            "idling": True,
            "joint_end": bool(strips - {"N"} or policy.always_joint),
            "levels": bool(strips - {"N"}),
        }
    uses = dict.fromkeys(("truncation", "idling", "joint_end", "levels"), False)
    if isinstance(policy, Policy):  # Its own parameters may have any name.
        return {name: False for name in uses if name not in policy.parameters}
    members = {item for group in policy.groups for item in group.items}
    for name in {"joint_up_to", "join_below"}.intersection(policy.parameter_names()):
        values = getattr(policy, name)
        named = set(map(str, dict(as_pandas(values)))) if has_names(values) else set()
        uses[name] = bool(members) and (named <= members or len(named) == items)
    return uses


def _unread(policy: Policy) -> list[str]:
    codes = [function.__code__ for function in (policy.choose, policy.interrupt) if function]
    unread = [n for n in policy.parameters if not any(reads_argument(code, n) for code in codes)]
    if policy.groups and not _mentions_groups(policy.choose, policy.interrupt):
        unread.append("groups")
    return unread


def _mentions_groups(*functions: Any) -> bool:
    """Whether they or their helpers name `make_jointly`, `partners_below` or a group's fields."""
    names = []
    for helper in Fingerprint(functions).code:
        if isinstance(function := getattr(helper, "__wrapped__", helper), FunctionType):
            outer = [*global_values(function).values(), *closure_values(function)]
            names += all_names(function.__code__) + [getattr(v, "__name__", "") for v in outer]
    return any("joint" in name.lower() or "partner" in name for name in names)
