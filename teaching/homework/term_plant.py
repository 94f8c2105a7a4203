"""Makes your plant from your student ID and the term. Run this cell, and do not edit it."""

import random
import unicodedata
from collections.abc import Iterable
from itertools import combinations_with_replacement
from typing import Any

import elspkit


def draw_plant(student_id: str | int, term: str) -> tuple[elspkit.Problem, float, list[str], int]:
    """The plant, its basic period (days), its opening runs and its simulation seed.

    Letter case, and the way in which an accent is encoded, make no difference.
    """
    key = "\n".join(
        unicodedata.normalize("NFKC", str(part)).strip().casefold() for part in (student_id, term)
    )
    # Python promises the same numbers from `random` in every version. NumPy does not.
    draw = random.Random(key).random

    def between(low: float, high: float) -> float:
        return low + (high - low) * draw()

    def shuffled(values: Iterable[Any]) -> list[Any]:
        return sorted(values, key=lambda _: draw())

    def rounded(values: list[float]) -> list[float]:
        return [float(f"{value:.3g}") for value in values]

    # Every plant has fast, medium and slow items, so that all are about equally hard.
    days, money = 0.4 * round(between(25, 40)), 10 ** between(1.8, 2.9)
    every = combinations_with_replacement(range(4), 4)
    mixes = [mix for mix in every if mix[1] < 3 and mix[3] > 1]
    mix = shuffled(mixes[int(between(0, len(mixes)))])
    sizes = [between(0.73, 0.8), between(1.43, 1.45), between(1.02, 1.05) * 2 ** mix[0]]
    sizes = shuffled(sizes + [between(0.73, 0.8) * 2**step for step in mix[1:]])
    shares = [between(0.85, 1.15) / size**0.9 for size in sizes]
    utilisation = between(0.46, 0.475)
    loads = [utilisation * share / sum(shares) for share in shares]
    demands = [10 * round(between(10, 60)) for _ in sizes]
    setups = rounded([money * size * between(0.85, 1.15) for size in sizes])
    plant = elspkit.Problem(
        items=[f"{letter}{int(between(10, 100))}" for letter in "ABCDEF"],
        demand_rate=demands,
        production_rate=rounded([d / load for d, load in zip(demands, loads, strict=True)]),
        setup_cost=setups,
        holding_cost=rounded(
            [
                2 * setup / ((days * size) ** 2 * d * (1 - load))
                for setup, size, d, load in zip(setups, sizes, demands, loads, strict=True)
            ]
        ),
        setup_time=rounded([days * size**0.5 * between(0.02, 0.024) for size in sizes]),
    )
    period = round(days / 2 ** int(between(0, 3)), 1)
    return plant, period, shuffled(plant.items)[:5], int(between(0, 10**6))
