"""Turn what a caller gives as policies into policy objects, each with a scenario name."""

from collections.abc import Callable, Mapping
from typing import Any

from elspkit.base.errors import ElspError
from elspkit.model.groups import listed
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.levels import Levels
from elspkit.simulation.policies.own import Policy
from elspkit.simulation.policies.rules import Rule
from elspkit.simulation.policies.target_cycles import PAPER_RULES

_BY_NAME: dict[str, Callable[[], BasePolicy]] = {"levels": Levels, "fixed-cycle": FixedCycle}
RULE_NAMES = (*PAPER_RULES, *_BY_NAME)


def as_policy(policy: Any) -> BasePolicy:
    if isinstance(policy, BasePolicy):
        return policy
    if isinstance(policy, str):
        if policy not in RULE_NAMES:
            raise ElspError(f"there is no rule {policy!r}: choose from {', '.join(RULE_NAMES)}")
        return _BY_NAME[policy]() if policy in _BY_NAME else Rule(policy)
    if callable(policy):
        return Policy(policy)
    raise ElspError(f"{policy!r} is not a policy, a rule's name or a function")


def as_scenarios(policies: Any) -> dict[str, BasePolicy]:
    """The policies by scenario name. Labels that recur get a number."""
    if isinstance(policies, Mapping):
        labelled = [(str(label), as_policy(policy)) for label, policy in policies.items()]
    else:
        labelled = [(policy.label, policy) for policy in map(as_policy, listed(policies))]
    if not labelled:
        raise ElspError("there are no policies to simulate")
    scenarios: dict[str, BasePolicy] = {}
    for position, (label, policy) in enumerate(labelled, start=1):
        while label in scenarios:
            label = f"{label} #{position}"
        scenarios[label] = policy
    return scenarios
