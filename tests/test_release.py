"""A program written against a release keeps working: the interface may grow, but not change.

Each tests/data/release_*.json is what tests/release.py printed for that release. Never edit one.
The later releases had no version of their own, so they go by their commits.
"""

import inspect
import json
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import pytest
import typer

from elspkit import cli
from elspkit.variants.catalogue import VARIANTS
from tests.release import (
    breaks,
    describe,
    describe_commands,
    describe_every_command,
    describe_methods,
)

RELEASES = {
    name: json.loads((Path(__file__).parent / f"data/release_{name}.json").read_text("utf-8"))
    for name in ("0.1.0", "09ffbd8", "d3e9122")
}


@pytest.mark.parametrize(
    ("release", "path"), [(name, path) for name in RELEASES for path in RELEASES[name]["names"]]
)
def test_a_released_name_is_used_as_before(release, path):
    module, _, name = path.rpartition(".")
    now = describe(getattr(import_module(module), name))
    assert breaks(RELEASES[release]["names"][path], now) == []


@pytest.mark.parametrize("release", RELEASES)
def test_the_released_methods_and_variants_keep_their_options(release):
    assert breaks(RELEASES[release]["methods"], describe_methods()) == []


@pytest.mark.parametrize("release", RELEASES)
def test_the_released_commands_keep_their_arguments_and_flags(release):
    assert breaks(RELEASES[release]["commands"], describe_every_command()) == []


def test_the_pin_notices_a_lost_variant_option_or_flag(monkeypatch):
    pinned = RELEASES["09ffbd8"]
    others = {name: method for name, method in VARIANTS.items() if name != "allocate"}
    others["slowed-lots"] = VARIANTS["slowed-cycle"]
    monkeypatch.setattr("elspkit.variants.catalogue.VARIANTS", others)
    assert breaks(pinned["methods"], describe_methods()) == [
        "allocate is gone",
        "slowed-lots: sequence is gone",
    ]
    signature = inspect.signature(solve := cli.app.registered_commands[0].callback)
    kept = [each for each in signature.parameters.values() if each.name != "prove"]
    monkeypatch.setattr(solve, "__signature__", signature.replace(parameters=kept))
    assert breaks(pinned["commands"], describe_every_command()) == [
        "elspkit solve: --prove is gone"
    ]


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
