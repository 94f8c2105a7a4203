"""Lower bounds on the cost per day of every schedule. Symbols are those of `elspkit.costs`.

They are for the classical problem: unbroken runs at full rate, and no shortages. A variant such as
`elspkit.variants.slower_rates` can cost less, and has its own bound.

The independent solution gives each item the machine to itself, at sum(2 sqrt(A_i H_i)).

The capacity bound adds that all setups must fit into the time that production leaves:

    minimise sum(A_i / T_i + H_i T_i)  subject to  sum(s_i / T_i) <= 1 - rho.

With the Lagrange multiplier `lam` of that constraint, which is the shadow price of machine time,
T_i = sqrt((A_i + lam s_i) / H_i), and by duality the bound is the greatest value over lam >= 0 of
sum(2 sqrt((A_i + lam s_i) H_i)) - lam (1 - rho).

The interference bound adds that runs must not overlap. docs/bound.md derives it, and its package is
imported only when it is used.
"""

from typing import TYPE_CHECKING

from elspkit.base.checks import Floats
from elspkit.costs import priced_bound, priced_cost, priced_cycles, setup_time_price
from elspkit.model.problem import Problem

if TYPE_CHECKING:
    from elspkit.interference import Certificate

__all__ = ["capacity_bound", "independent_bound", "independent_cycles", "interference_bound"]


def independent_cycles(problem: Problem) -> Floats:
    """Each item's best cycle on a machine of its own: sqrt(A_i / H_i).

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    ndarray
        Days, in the items' order; infinite where holding is free.
    """
    return priced_cycles(problem, 0)


def independent_bound(problem: Problem) -> float:
    """The cost if no item ever had to wait for the machine: the independent solution.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    float
        Cost per day. No schedule costs less.

    Examples
    --------
    >>> from elspkit import load
    >>> round(independent_bound(load("bomberger")), 3)
    31.621
    """
    return priced_cost(problem, 0)


def capacity_bound(problem: Problem) -> float:
    """The cost if runs could overlap, but all setups had to fit into the machine's spare time.

    Parameters
    ----------
    problem : Problem
        The items and the machine.

    Returns
    -------
    float
        Cost per day. No schedule costs less. It exceeds `independent_bound` where that solution has
        too many setups to fit.
    """
    return priced_bound(problem, setup_time_price(problem))


def interference_bound(
    problem: Problem, *, effort: float = 1.0, progress: bool | None = None
) -> float:
    """A lower bound that also accounts for interference between runs, which must not overlap.

    It holds for the classical problem: unbroken runs at full rate. It takes seconds for two or
    three items, and up to a minute for more. To keep the certificate, use `solve` with
    `prove=True`, or `elspkit.interference.find_certificate`.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    effort : float, default 1
        Scales the search. It counts steps and not seconds, so every run gives the same result.
    progress : bool, optional
        Whether to show a progress bar; by default, once the search has taken two seconds.

    Returns
    -------
    float
        Cost per day. No schedule costs less, and it is never below `capacity_bound`.
    """
    from elspkit.interference import find_certificate

    return proved_bound(problem, find_certificate(problem, effort=effort, progress=progress))


def proved_bound(problem: Problem, certificate: "Certificate") -> float:
    """What the checker makes of a certificate, or the capacity bound if that is more."""
    from elspkit.interference import certified_bound

    # The check takes a second or so, and a solution that is read or copied asks for it again.
    proved = vars(certificate).setdefault("_proved", {})
    if problem not in proved:
        proved[problem] = max(certified_bound(problem, certificate), capacity_bound(problem))
    return float(proved[problem])
