"""The plants of the packs that had no term. Their notebooks are still marked, so do not edit it."""

import random

import elspkit


def plant_for(student_id: str | int) -> tuple[elspkit.Problem, float, int]:
    """The student's plant, basic period (days) and simulation seed. Letter case is ignored."""
    # Python promises the same numbers from `random` in every version. NumPy does not.
    draw = random.Random(str(student_id).strip().casefold()).random

    def between(low: float, high: float) -> float:
        return low + (high - low) * draw()

    def rounded(values: list[float]) -> list[float]:
        return [float(f"{value:.3g}") for value in values]

    # Every plant has fast, medium and slow items, so that all are about equally hard.
    period, money = round(between(5, 12), 1), 10 ** between(1.3, 2.7)
    multipliers = sorted([1, 1, 2, 4, 8, 8], key=lambda _: draw())
    cycles = [period * k * between(0.8, 1.25) for k in multipliers]
    shares = [between(0.8, 1.2) / k**0.5 for k in multipliers]
    utilisation = between(0.68, 0.71)
    loads = [utilisation * share / sum(shares) for share in shares]
    demands = [10 * round(between(8, 60)) for _ in multipliers]
    setups = [money * k**0.7 * between(0.8, 1.25) for k in multipliers]
    plant = elspkit.Problem(
        items=[f"{letter}{int(between(10, 100))}" for letter in "ABCDEF"],
        demand_rate=demands,
        production_rate=rounded([d / load for d, load in zip(demands, loads, strict=True)]),
        setup_cost=rounded(setups),
        holding_cost=rounded(
            [
                2 * setup / (cycle**2 * d * (1 - load))
                for setup, cycle, d, load in zip(setups, cycles, demands, loads, strict=True)
            ]
        ),
        setup_time=rounded([period * between(0.035, 0.045) for _ in multipliers]),
    )
    return plant, period, int(between(0, 10**6))
