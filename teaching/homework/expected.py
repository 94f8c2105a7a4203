"""What an answer is compared with. `fault` says why an answer is wrong, or is None."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import elspkit
from teaching.homework.recorder import RECORDED_DIGITS

TOLERANCE = 0.005
_LAST_DIGIT = 10.0 ** (1 - RECORDED_DIGITS)


@dataclass(frozen=True)
class Value:
    """A number, or one for each item.

    `slips` maps each known wrong method, in words that follow "Perhaps you", to its result.
    `variants` are the results of accepted approximations. `in_units` allows rounding to whole
    units, up or down.
    """

    right: Any
    slips: Mapping[str, Any] = field(default_factory=dict)
    variants: Sequence[Any] = ()
    in_units: bool = False

    def fault(self, answer: Any) -> str | None:
        slip = self.slip(answer)
        if self.wrong_places(answer):
            fault = self._distance(answer)
        elif slip:
            fault = "It is near the right value, but has every digit of a wrong method's result."
        else:
            return None
        # Another mistake may give the same value, so a slip is only a guess.
        return f"{fault} Perhaps you {slip}." if slip else fault

    def wrong_places(self, answer: Any) -> list[int]:
        """The places of the numbers that are out of tolerance, by the kindest accepted method."""
        misses = [self._misses(answer, target) for target in (self.right, *self.variants)]
        return min(misses, key=len)

    def slip(self, answer: Any) -> str | None:
        """The known slip that gives this answer.

        One that comes within the tolerance by chance counts only if all its digits agree.
        """
        if _same(answer, self.right):
            return None
        found = [slip for slip, value in self.slips.items() if _same(answer, value)]
        if not found and self.wrong_places(answer):
            found = [slip for slip, value in self.slips.items() if not self._misses(answer, value)]
        return next(iter(found), None)

    def _misses(self, answer: Any, target: Any) -> list[int]:
        given = np.atleast_1d(answer)
        rounding = np.array([rounding_error(number) for number in given])
        if self.in_units:
            rounding = np.maximum(rounding, given % 1 == 0)
        is_off = np.abs(given - target) > TOLERANCE * np.abs(target) + rounding
        return np.flatnonzero(is_off).tolist()

    def _distance(self, answer: Any) -> str:
        pairs = list(zip(np.atleast_1d(answer), np.atleast_1d(self.right), strict=True))
        if all(given == float(f"{right:.2g}") for given, right in pairs):
            return "It is rounded too far: three significant digits are needed."
        limit = f"must be within {100 * TOLERANCE:g}%"
        if len(pairs) > 1:
            return f"Each value {limit}."
        direction = "high" if answer > self.right else "low"
        return f"It is {abs(answer / self.right - 1):,.2%} too {direction}, and {limit}."


@dataclass(frozen=True)
class CheapSequence:
    """Any sequence of the right form that costs at most `limit` per day."""

    plant: elspkit.Problem
    opening: Sequence[str]
    limit: float

    @property
    def right(self) -> str:
        opening = " ".join(self.opening)
        return f"any sequence that starts with {opening} and costs at most {self.limit:.2f} per day"

    def fault(self, runs: list[str]) -> str | None:
        cost = elspkit.time_sequence(self.plant, runs).cost
        # In cents, as the student sees both.
        return None if round(cost, 2) <= round(self.limit, 2) else f"It costs {cost:.2f} per day."


def rounding_error(number: float) -> float:
    """Half a unit of the third significant digit, if the number has no further digits."""
    text = f"{number:.2e}"
    is_rounded = number != 0 and _same(float(text), number)
    return 0.5 * 10.0 ** (int(text.partition("e")[2]) - 2) if is_rounded else 0


def _same(one: Any, other: Any) -> bool:
    return bool(np.all(np.abs(np.subtract(one, other)) <= _LAST_DIGIT * np.abs(other)))
