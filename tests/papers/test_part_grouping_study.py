"""The sweeps and edges, against the paper's thresholds and the library's choice of option."""

from dataclasses import replace

import numpy as np
import pytest
from part_grouping import study

import elspkit
from elspkit.variants.part_grouping import Pair, compare_options

BOMBERGER = elspkit.load("bomberger-valencia")
PAIR = Pair.from_problem(BOMBERGER, "2", "3")


def best(pair):
    return compare_options(pair)["best"].item()


def test_sweeps_are_in_the_papers_units():
    assert study.value_of(PAIR, "h_a") == pytest.approx(0.01775)
    found = study.findings(study.sweep(PAIR, "h_a", [0.005, 0.01, 0.43, 0.44, 1]))
    assert (found["last loss below"], found["first win"]) == (0.005, 0.01)
    assert (found["last win"], found["first loss above"]) == (0.43, 0.44)
    assert not found["grouping wins in most cases"]


def test_a_sweep_without_a_win_has_no_thresholds():
    found = study.findings(study.sweep(PAIR, "s_a", np.arange(1, 15)))
    assert np.isnan([found["first win"], found["first loss above"]]).all()
    assert (found["last loss"], found["best saving (%)"]) == (14, 0)


@pytest.mark.parametrize("s", [0.5, 5, 100])
@pytest.mark.parametrize("d", [0.01, 1, 30])
def test_the_option_changes_at_the_least_winning_product(s, d):
    h = study.least_winning_product(PAIR, s) / d
    options = [best(study.at_ratios(PAIR, h * step, s, d)) for step in (0.999, 1.001)]
    assert options == ["emq", "pure-mix"]


@pytest.mark.parametrize("items", [("2", "3"), ("3", "2"), ("8", "9"), ("1", "7")])
def test_the_option_changes_at_the_break_even_joint_setup(items):
    pair = Pair.from_problem(BOMBERGER, *items, joint_setup=0.8, joint_rate=0.6)
    share = study.break_even_joint_setup(pair)
    options = [best(replace(pair, joint_setup=share * step)) for step in (0.999, 1.001)]
    assert options == ["pure-mix", "emq"]
