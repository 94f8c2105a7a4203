"""Lesson 5: safety stock, run-out times and replications."""

from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from elspkit.base.checks import Floats
from elspkit.course.judging import (
    Judge,
    Slips,
    Trial,
    TryAgain,
    agrees,
    as_number,
    as_numbers,
    call,
    described,
    expect_all,
    expect_function,
    in_digits,
    is_rounded,
)


def safety_stock(function: Any) -> str:
    def solve(sigma: float, days: float, service: float) -> tuple[float, Slips]:
        z, spread = ndtri(service), sigma * sqrt(days)
        return z * spread, {
            "Variances add up over the days. Standard deviations do not.": z * sigma * days,
            "That protects one day only.": z * sigma,
            "Only high demand empties the shelf: use one tail.": ndtri((1 + service) / 2) * spread,
            "The service level is a probability. Turn it into z first.": service * spread,
            "That is the z of 95%. Use the service level that is given.": 1.645 * spread,
            "That is the lower tail.": -z * spread,
            "Sigma is the standard deviation, and not the variance.": z * sqrt(sigma * days),
        }

    # Each reserve is large enough to be rounded to whole units.
    waits = ((70, 16, 0.95), (25, 50, 0.99), (400, 2, 0.8), (130, 7.5, 0.999))
    cases = [{"sigma": sigma, "days": days, "service": service} for sigma, days, service in waits]
    expect_function(function, cases, solve, "`norm.ppf(service)` gives z.")
    return "Four times the wait needs only twice the safety stock."


def most_urgent(function: Any) -> str:
    def slips(stock: Floats, safety: Floats, d: Floats, s: Floats) -> dict[str, Floats]:
        """The hint for each wrong measure of urgency."""
        days = (stock - safety) / d
        return {
            "Compare days, and not units: a large stock of a fast seller can go first.": stock,
            "Divide by the demand rate, to compare days.": stock - safety,
            "Safety stock is not there to be planned with: take it off first.": stock / d,
            "Take the safety stock off first.": stock / d - s,
            "Safety stock is in units: take it off before you divide.": stock / d - safety - s,
            "An item with a long setup must be started sooner.": days,
            "A long setup makes an item more urgent, and not less.": days + s,
            "The setup time is in days: take it off after you divide.": days - s / d,
            "An item that is already late is the most urgent: keep the sign.": abs(days - s),
            "Of two items that are late, the later is more urgent.": (days - s).clip(0),
            "Make the item with the least run-out time, and not the most.": s - days,
        }

    cases = _shelves()
    choices = [as_number(call(function, case)) for case in cases]
    for case, chosen in zip(cases, choices, strict=True):
        if chosen not in range(len(case["d"])):
            raise TryAgain(f"Return the item's position, counted from 0, and not {chosen:g}.")
    wrong_measures = [slips(**case) for case in cases]
    hints = (
        hint
        for hint in wrong_measures[0]
        if choices == [measures[hint].argmin() for measures in wrong_measures]
    )
    for case, chosen in zip(cases, choices, strict=True):
        if chosen != _run_out(**case).argmin():
            hint = next(hints, "Work out each item's run-out time, in days, and take the least.")
            raise TryAgain(f"For {described(case)}, you choose position {chosen:g}. {hint}")
    return "That line is the heart of both rules. They differ in when they stop a run."


def _run_out(stock: Floats, safety: Floats, d: Floats, s: Floats) -> Floats:
    return (stock - safety) / d - s


def _shelves() -> list[dict[str, Floats]]:
    """Many states of a plant, without ties. Every term matters, and items can be late."""
    rng, cases = np.random.default_rng(0), []
    for items in np.repeat([3, 5], 100):
        case = {
            "stock": 50.0 * rng.integers(0, 16, items),
            "safety": 50.0 * rng.integers(1, 8, items),
            "d": 20.0 * rng.integers(1, 11, items),
            "s": 0.25 * rng.integers(1, 12, items),
        }
        least, next_least = np.sort(_run_out(**case))[:2]
        if next_least - least > 0.02:
            cases.append(case)
    return cases


def paired_interval(answer: Any, *, first: ArrayLike, second: ArrayLike) -> str:
    low, high = sorted(as_numbers(answer, 2, "the two ends of the interval"))
    a, b = np.asarray(first), np.asarray(second)
    mean, spread, n = (a - b).mean(), (a - b).std(ddof=1), len(a)
    factor = stdtrit(n - 1, 0.975) / sqrt(n)
    centre, half, right = (low + high) / 2, (high - low) / 2, factor * spread
    verdict = "It excludes zero." if abs(mean) > right else "It includes zero: no winner yet."
    ends = [
        Trial("Your lower end", low, mean - right, {}),
        Trial("Your upper end", high, mean + right, {}),
    ]
    if all(agrees(end.value, end.right) for end in ends):
        return verdict
    # With many replications, this lets 1.96 or 2 stand in for Student's t.
    near = 0.02 * right
    if abs(centre - mean) <= near and abs(half - right) <= near:
        return f"{verdict} Student's t and `std(ddof=1)` give a half-width of {in_digits(right)}."
    if all(agrees(end.value, end.right) or is_rounded(end.value, end.right) for end in ends):
        expect_all(ends, "")
    if abs(centre - mean) > near:
        swapped = abs(centre + mean) <= near
        hint = "Take the first less the second." if swapped else "Centre it on the mean difference."
        raise TryAgain(f"Your interval is centred on {in_digits(centre, 5)}. {hint}")
    slips = {
        "That is the spread of single years. A mean is surer, by the root of n.": right * sqrt(n),
        "That is one standard error. 95% takes about two.": spread / sqrt(n),
        "That is a 90% interval. Leave 2.5% in each tail.": (
            stdtrit(n - 1, 0.95) * spread / sqrt(n)
        ),
        "Divide by the root of n, and not by n.": right / sqrt(n),
        "With so few replications, use Student's t.": ndtri(0.975) * spread / sqrt(n),
        "That treats the two as independent. With common random numbers they met the same demand, "
        "so subtract year by year first.": factor * sqrt(a.var(ddof=1) + b.var(ddof=1)),
    }
    hints = (hint for hint, slip in slips.items() if np.isclose(half, slip, rtol=0.02))
    advice = "It should be t times the differences' standard deviation, over the root of n."
    hint = next(hints, advice)
    raise TryAgain(f"The centre is right, but not the half-width of {in_digits(half)}. {hint}")


JUDGES: tuple[Judge, ...] = (safety_stock, most_urgent, paired_interval)
