"""Seeded results are part of a release, and what users stored with it still opens."""

import pickle

import numpy as np
import pytest

from elspkit.simulation import PAPER_READING
from tests.helpers import ROOT
from tests.simulation import released

STORED = ROOT / "tests/data/simulation_release"


def assert_costs_as_released(policies, case):
    with np.load(STORED / "costs.npz") as stored:
        costs = released.total_costs(policies, released.OPTIONS[case])
        np.testing.assert_allclose(costs, stored[case], rtol=1e-12)


@pytest.mark.parametrize("case", released.OPTIONS)
def test_seeded_costs_are_those_of_the_release(case):
    assert_costs_as_released(released.policies(), case)


def test_policies_that_the_release_pickled_still_run():
    policies, reading = pickle.loads((STORED / "policies.pickle").read_bytes())
    assert reading == PAPER_READING
    assert_costs_as_released(policies, "paper")
