"""Which of several identical machines should make each item? After Carreno, as summarised by
Kakish (1995).

We give each item to one machine, and each machine a common cycle of its own. A group G then costs

    sum_G(A_i) / T + sum_G(H_i) T   per day,    with  T >= sum_G(s_i) / (1 - sum_G(rho_i)).

Carreno improves the allocation and the lots in turn. With the cycles T_m held, the allocation is a
generalised assignment problem: item i costs A_i / T_m + H_i T_m on machine m, and takes the share
rho_i + s_i / T_m of its time.
"""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from elspkit.base.checks import Floats, Integers, whole_number
from elspkit.base.errors import ProblemError
from elspkit.bounds import independent_bound
from elspkit.costs import best_cycle, holding_slopes
from elspkit.methods.records import Variant
from elspkit.model.problem import Problem
from elspkit.model.schedule import Schedule
from elspkit.solution import Solution
from elspkit.variants._inputs import require_own_optima
from elspkit.variants._sequences import rotation
from elspkit.variants._solution import variant_solution
from elspkit.variants._subsets import best_partition, members, subset_sums

__all__ = ["allocate"]

_MOST_ITEMS_EXACT, _MOST_NODES, _ROUNDS = 14, 200, 20
_MOST_ITEMS_PER_MACHINE, _MOST_CHOICES = 1_000, 250_000
_FULL = 1 - 1e-9


def allocate(
    problem: Problem | pd.DataFrame, *, machines: int, alternate: bool = False
) -> Solution:
    """Share the items among identical machines, each of which runs a common cycle of its own.

    The allocation is exact up to 14 items. Beyond, it is Carreno's heuristic, which improves the
    allocation and the cycles in turn, and to which we add moves and swaps of single items. That
    takes up to 1,000 items per machine, and up to 250,000 items times machines.

    Parameters
    ----------
    problem : Problem or DataFrame
        The items. For a load that one machine cannot carry, make the problem with `machines`, as in
        `load(path, machines=2)`, or pass a table that `Problem.from_frame` takes.
    machines : int
        The number of machines.
    alternate : bool, default False
        Use the heuristic however few the items are.

    Returns
    -------
    Solution
        With a schedule for each machine that is used, and the independent solution as its lower
        bound. Its `details` are:

        - `machine`: by item, its machine, counted from 1.

    Examples
    --------
    >>> from elspkit import load
    >>> round(allocate(load("bomberger"), machines=2).cost, 3)
    34.372
    """
    problem = _plant(problem, whole_number("machines", machines))
    count = min(machines, len(problem))
    slopes = holding_slopes(problem)
    # One row per item: setup cost, holding slope, setup time and load. Each adds up over a group.
    data = np.column_stack([problem.setup_cost, slopes, problem.setup_time, problem.load])
    if count > 1:
        require_own_optima(problem)
    notes: tuple[str, ...] = ()
    if alternate or len(problem) > _MOST_ITEMS_EXACT:
        homes = _alternate(data, count)
        groups = [np.flatnonzero(homes == m).tolist() for m in dict.fromkeys(homes.tolist())]
        notes = (
            f"The allocation is by alternation; the exact limit is {_MOST_ITEMS_EXACT} items.",
        )
    else:
        sums = np.column_stack([subset_sums(column) for column in data.T])
        subsets = best_partition(_price(sums)[0], count) if count > 1 else [len(sums) - 1]
        if subsets is None:
            raise _no_split("there is", count)
        groups = [members(subset) for subset in subsets]
    schedules = tuple(_common_cycle(problem, group) for group in groups)
    home = {i: machine for machine, group in enumerate(groups, start=1) for i in group}
    return variant_solution(
        model="allocate",
        problem=problem,
        schedules=schedules,
        lower_bound=independent_bound(problem),
        formula_cost=float(sum(_price(data[group].sum(axis=0))[0] for group in groups)),
        optimal=not notes,
        details={"machine": {item: home[i] for i, item in enumerate(problem.items)}},
        notes=notes,
    )


def _plant(items: Problem | pd.DataFrame, machines: int) -> Problem:
    if isinstance(items, Problem):
        return items.replace(machines=machines)
    if not isinstance(items, pd.DataFrame):
        raise ProblemError(
            f"the items must be a Problem or a DataFrame, not {type(items).__name__}"
        )
    return Problem.from_frame(items, machines=machines)


def _no_split(finding: str, count: int) -> ProblemError:
    return ProblemError(
        f"{finding} no allocation that loads each of {count} machines below 100%, given that an "
        "item stays on one machine"
    )


def _price(sums: Floats) -> tuple[Any, Any]:
    """Groups' costs per day and cycles. An empty one is free, an overloaded one infinite."""
    money, slope, days, load = sums.T
    empty, fits = load < 1e-14, load < _FULL
    with np.errstate(divide="ignore", invalid="ignore"):
        cycle = np.maximum(np.sqrt(money / slope), days / (1 - load))
        return np.where(empty, 0, np.where(fits, money / cycle + slope * cycle, np.inf)), cycle


def _common_cycle(plant: Problem, group: list[int]) -> Schedule:
    problem = plant.select(plant.items[i] for i in group)
    return rotation(problem, float(best_cycle(problem)))


def _alternate(data: Floats, count: int) -> Integers:
    """Each item's machine, by improving the allocation and the machines' cycles in turn."""

    def priced(homes: Integers) -> tuple[Floats, Floats]:
        return _price(np.eye(count)[homes].T @ data)

    most = min(count * _MOST_ITEMS_PER_MACHINE, _MOST_CHOICES // count)
    if count > 1 and len(data) > most:
        raise ProblemError(
            f"there are {len(data):,} items, and the limit on {count:,} machines is {most:,}"
        )
    homes = _first_fit(data[:, 3], count)
    money, slope, days, load = data.T[..., None]
    for _ in range(_ROUNDS):
        homes = _exchange(data, homes, count)
        costs, cycles = priced(homes)
        cycles = np.where(costs > 0, cycles, np.nanmax(cycles))
        trial = _assign(money / cycles + slope * cycles, load + days / cycles, 1 + 1e-9)
        if trial is None or not priced(trial)[0].sum() < costs.sum() * (1 - 1e-9):
            break
        homes = trial
    return homes


def _first_fit(load: Floats, count: int) -> Integers:
    """Heaviest first onto the lightest machine; if that overloads one, by integer program."""
    homes, used = np.zeros(len(load), dtype=np.intp), np.zeros(count)
    for i in np.argsort(-load, kind="stable"):
        homes[i] = used.argmin()
        used[homes[i]] += load[i]
    if used.max() < _FULL:
        return homes
    shares = np.tile(load[:, None], count)
    packed = _assign(0 * shares, shares, 1 - 1e-5)
    if packed is None:
        raise _no_split("the search found", count)
    return packed


def _assign(costs: Floats, shares: Floats, capacity: float) -> Integers | None:
    """Each item's machine at least cost, or None. Both arrays are by item and machine."""
    items, count = costs.shape
    by_item = sparse.kron(sparse.eye_array(items), np.ones((1, count)), "csr")
    by_machine = sparse.hstack([sparse.diags_array(row) for row in shares])
    result = milp(
        costs.ravel() / (costs.max() or 1),
        constraints=[LinearConstraint(by_item, 1, 1), LinearConstraint(by_machine, 0, capacity)],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"node_limit": _MOST_NODES},
    )
    return None if result.x is None else result.x.reshape(costs.shape).argmax(axis=1)


def _exchange(data: Floats, homes: Integers, count: int) -> Integers:
    """Make the best move or swap between each two machines, until none helps."""
    homes, improved = homes.copy(), True
    while improved:
        improved = False
        for one, other in combinations(range(count), 2):
            here, there = np.flatnonzero(homes == one), np.flatnonzero(homes == other)
            # Item -1 is a row of zeros, so a swap with it is a move. Pair 0 changes nothing.
            leaving, coming = map(np.ravel, np.meshgrid([-1, *here], [-1, *there], indexing="ij"))
            padded = np.vstack([data, np.zeros(4)])
            change = padded[coming] - padded[leaving]
            totals = _price(data[here].sum(axis=0) + change)[0]
            totals += _price(data[there].sum(axis=0) - change)[0]
            best = int(totals.argmin())
            if totals[best] < totals[0] * (1 - 1e-9):
                for item, machine in ((leaving[best], other), (coming[best], one)):
                    if item >= 0:
                        homes[item] = machine
                improved = True
    return homes


VARIANTS = {
    "allocate": Variant(
        allocate,
        "share the items among identical machines",
        "after Carreno",
        limits=f"{_MOST_ITEMS_PER_MACHINE:,} items per machine; {_MOST_CHOICES:,} items × "
        f"machines; exact to {_MOST_ITEMS_EXACT}",
        bound=lambda problem, rules: independent_bound(problem),
        machines="parallel",
        takes_overload=True,
    ),
}
