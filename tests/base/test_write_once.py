import pytest

import elspkit
from elspkit.simulation import Policy, idle


def test_no_field_can_be_changed_or_added(two_items):
    schedule = elspkit.build_schedule(two_items, 1)
    policy = Policy(lambda items, machine: idle())
    for value, field in ((two_items, "demand_rate"), (schedule, "runs"), (policy, "groups")):
        for name in (field, "misspelt"):
            with pytest.raises(AttributeError, match=name):
                setattr(value, name, 1)
