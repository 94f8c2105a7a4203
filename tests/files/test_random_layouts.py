"""A random problem in a random layout is read back equal or refused, and never as another."""

import numpy as np
import pytest

import elspkit
from elspkit.files.reader.answers import together
from tests.files.layouts import random_plant
from tests.files.plants import offers


def is_read_back(problem, plant):
    frame = problem.to_frame()
    return frame.index.equals(plant.index) and np.allclose(frame, plant, rtol=1e-9, atol=0)


def can_be_answered(path, plant, message, options):
    """Whether some answers to the first question, and so on, give the right problem."""
    first = next(line for line in str(message).splitlines() if "questions open" not in line)
    for offer in offers(first):
        answers = together([options, offer])
        if answers == options:
            continue
        try:
            if is_read_back(elspkit.load(path, **answers), plant):
                return True
        except elspkit.ProblemError as error:
            if can_be_answered(path, plant, error, answers):
                return True
    return False


@pytest.mark.parametrize("batch", range(4))
def test_a_file_is_read_back_or_its_question_has_a_right_answer(tmp_path, batch):
    for seed in range(10 * batch, 10 * batch + 10):
        path, plant = random_plant(seed, tmp_path)
        try:
            assert is_read_back(elspkit.load(path), plant), path
        except elspkit.ProblemError as error:
            assert can_be_answered(path, plant, error, {}), error


@pytest.mark.parametrize("batch", range(4))
def test_a_file_that_leaves_no_doubt_is_read_without_a_question(tmp_path, batch):
    for seed in range(40 * batch, 40 * batch + 40):
        path, plant = random_plant(seed, tmp_path, doubts=False)
        assert is_read_back(elspkit.load(path), plant), path
