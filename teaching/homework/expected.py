"""What an answer is compared with. `fault` says why an answer is wrong, or is None."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import elspkit

TOLERANCE = 0.005


@dataclass(frozen=True)
class Value:
    """A number, or one for each item.

    `slips` maps the description of each known wrong method to its result. `variants` are the
    results of accepted approximations. `in_units` allows rounding to whole units, up or down.
    """

    right: Any
    slips: Mapping[str, Any] = field(default_factory=dict)
    variants: Sequence[Any] = ()
    in_units: bool = False

    def fault(self, answer: Any) -> str | None:
        if self._is_near(answer, self.right, *self.variants):
            return self.slip(answer)
        return self.slip(answer) or self._distance(answer)

    def slip(self, answer: Any) -> str | None:
        """The known slip that gives this answer.

        One that comes within the tolerance by chance counts only if all its digits agree.
        """
        if _same(answer, self.right):
            return None
        found = [slip for slip, value in self.slips.items() if _same(answer, value)]
        if not found and not self._is_near(answer, self.right, *self.variants):
            found = [slip for slip, value in self.slips.items() if self._is_near(answer, value)]
        return next(iter(found), None)

    def _is_near(self, answer: Any, *targets: Any) -> bool:
        given = np.atleast_1d(answer)
        rounding = np.array([rounding_error(number) for number in given])
        if self.in_units:
            rounding = np.maximum(rounding, given % 1 == 0)
        return any(
            (np.abs(given - target) <= TOLERANCE * np.abs(target) + rounding).all()
            for target in targets
        )

    def _distance(self, answer: Any) -> str:
        pairs = list(zip(np.atleast_1d(answer), np.atleast_1d(self.right), strict=True))
        if all(given == float(f"{right:.2g}") for given, right in pairs):
            return "It is rounded too far: three significant digits are needed."
        if len(pairs) == 1:
            return f"It is too {'high' if answer > self.right else 'low'}."
        wrong = sum(not self._is_near(given, right) for given, right in pairs)
        return f"It is wrong for {wrong} of the {len(pairs)} items."


@dataclass(frozen=True)
class CheapSequence:
    """Any sequence with the `opening` runs that costs at most `limit` per day."""

    plant: elspkit.Problem
    opening: Sequence[str]
    limit: float
    most_runs: int

    @property
    def right(self) -> str:
        start = f"starts with {' '.join(self.opening)} and " if self.opening else ""
        return f"any sequence that {start}costs at most {self.limit:.2f} per day"

    def fault(self, runs: list[str]) -> str | None:
        if len(runs) > self.most_runs:
            return f"It has {len(runs)} runs, and may have {self.most_runs}."
        # A cycle is the same schedule from whichever run it is written down.
        rotations = (runs[first:] + runs[:first] for first in range(len(runs)))
        if not any(each[: len(self.opening)] == list(self.opening) for each in rotations):
            return "It does not start with the opening runs."
        cost = elspkit.time_sequence(self.plant, runs).cost
        # In cents, as the student sees both.
        return None if round(cost, 2) <= round(self.limit, 2) else f"It costs {cost:.2f} per day."


def rounding_error(number: float) -> float:
    """Half a unit of the third significant digit, if the number has no further digits."""
    text = f"{number:.2e}"
    is_rounded = number != 0 and _same(float(text), number)
    return 0.5 * 10.0 ** (int(text.partition("e")[2]) - 2) if is_rounded else 0


def _same(one: Any, other: Any) -> bool:
    return bool(np.all(np.abs(np.subtract(one, other)) <= 1e-9 * np.abs(other)))
