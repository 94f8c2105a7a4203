"""From frequencies or a sequence to a schedule that can be run: machinery that methods share."""

from types import ModuleType

from elspkit.base.lazy import submodule
from elspkit.scheduling.building import build_schedule, time_sequence

__all__ = ["build_schedule", "time_sequence"]


def __getattr__(name: str) -> ModuleType:
    return submodule(__name__, name)
