"""Immutable objects whose constructors assign their fields in the plain way."""

from dataclasses import FrozenInstanceError
from typing import Any, ClassVar


class WriteOnce:
    """The base of a dataclass with an `__init__` of its own, which `frozen` would not let assign.

    Results are cached by the identity of such objects, so a field must never change.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self) or name not in self.__dataclass_fields__:
            raise FrozenInstanceError(f"cannot assign to field {name!r}")
        super().__setattr__(name, value)
