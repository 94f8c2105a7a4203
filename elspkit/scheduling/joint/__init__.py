"""Timelines with joint runs: `kinds` has the model and its bound, and `timing` times a sequence."""

from types import ModuleType

from elspkit.base.lazy import submodule


def __getattr__(name: str) -> ModuleType:
    return submodule(__name__, name)
