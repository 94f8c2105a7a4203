"""A program written against the release keeps working: the interface may grow, but not change.

tests/data/release_0.1.0.json is what tests/release.py printed for that release. Never edit it.
"""

import json
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import pytest
import typer

from tests.release import (
    breaks,
    describe,
    describe_commands,
    describe_every_command,
    describe_methods,
)

RELEASE = json.loads((Path(__file__).parent / "data/release_0.1.0.json").read_text("utf-8"))


@pytest.mark.parametrize("path", RELEASE["names"])
def test_a_released_name_is_used_as_before(path):
    module, _, name = path.rpartition(".")
    assert breaks(RELEASE["names"][path], describe(getattr(import_module(module), name))) == []


def test_the_released_methods_keep_their_options():
    assert breaks(RELEASE["methods"], describe_methods()) == []


def test_the_released_commands_keep_their_arguments_and_flags():
    assert breaks(RELEASE["commands"], describe_every_command()) == []


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda a, b=1, *, c=2: None, None),
        (lambda a=0, b=1.0, c=2, d=3, *, e=4, **more: None, None),
        (lambda a, b=1: None, "c is gone"),
        (lambda x=0, b=1, *, c=2: None, "a is gone"),
        (lambda a, d=0, b=1, *, c=2: None, "b has moved"),
        (lambda a, *, b=1, c=2: None, "b has become keyword-only"),
        (lambda a, /, b=1, *, c=2: None, "a has become positional-only"),
        (lambda a, b=5, *, c=2: None, "b=1 has become b=5"),
        (lambda a, b=1, *, c: None, "c=2 has become c"),
        (lambda a, b=1, *, c=2, d: None, "d is new and required"),
    ],
)
def test_a_signature_may_grow_but_not_change(function, fault):
    assert breaks("(a, b=1, *, c=2)", describe(function)) == ([fault] if fault else [])


@dataclass
class Released:
    cost: float

    def stock(self, item): ...


class WithProperty:
    def __init__(self, cost, machines=1):
        self.costs = [cost] * machines

    @property
    def cost(self):
        return sum(self.costs)

    def stock(self, item, day=0): ...


class Subclass(WithProperty):
    pass


class Broken:
    def __init__(self, cost): ...

    def cost(self): ...


def test_a_class_may_be_rebuilt_but_not_lose_a_member():
    released = describe(Released)
    assert breaks(released, describe(WithProperty)) == breaks(released, describe(Subclass)) == []
    assert breaks(released, describe(Broken)) == ["stock is gone", "cost: was attribute, is ()"]


def test_a_command_may_gain_a_flag_but_not_lose_or_change_one():
    def released(file: str, days: int = 240, json: bool = False): ...
    def grown(file: str, days: int = 240, json: bool = False, seed: int = 0): ...
    def broken(file: str, other: str, days: int = 365): ...

    def described(command):
        app = typer.Typer(add_completion=False)
        app.command()(command)
        return describe_commands("run", app)

    assert breaks(described(released), described(grown)) == []
    assert breaks(described(released), described(broken)) == [
        "run: --json is gone",
        "run: --no-json is gone",
        "run: --days: was value, = 240, is value, = 365",
        "run: argument 2 is new and required",
    ]
