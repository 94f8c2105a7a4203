"""Search for strong potentials, by cutting planes with a proximal penalty.

Each round solves a quadratic programme: the bound under the cuts so far, less a penalty for moving
the potentials. Any potentials give a valid bound, so the search may stop at any time.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from tqdm import tqdm

from elspkit.base.checks import Floats, number
from elspkit.base.errors import ElspError
from elspkit.base.progress import progress_bar
from elspkit.base.wording import plain_digits
from elspkit.costs import setup_time_price
from elspkit.interference.certificate import Certificate
from elspkit.interference.host import Mesh
from elspkit.interference.plant import Plant
from elspkit.interference.programme import Cuts, Programme, stacked
from elspkit.model.problem import Problem

# At an effort of 1. A round's time grows with its cuts and with the items that each host prices,
# so the budget is counted in those.
_BUDGET, _MOST_ROUNDS = 330_000, 45
_MOST_SINGLES, _MOST_PAIRS, _MOST_ITEMS_TIMES_HOSTS = 16, 14, 1000
# Steps from knot to knot. With more, a certificate could be too large for the checker.
_FINEST_LATTICE = 16
_FIRST_PENALTY, _LEAST_PENALTY = 60.0, 0.1
# A cut is dropped after so many rounds with so much slack.
_IDLE_ROUNDS, _SLACK = 4, 2e-3


class _Round(NamedTuple):
    """The best bound so far and its point, the items' mean cycles, and the round's work."""

    bound: float
    point: Floats
    cycles: Floats
    work: int


def find_certificate(
    problem: Problem, *, effort: float = 1.0, progress: bool | None = None
) -> Certificate:
    """Search for a certificate that proves a high lower bound, for unbroken runs at full rate.

    The search counts steps and not seconds, so it gives the same result on every run. Ctrl-C gives
    the best so far, with a note.

    Parameters
    ----------
    problem : Problem
        The items and the machine.
    effort : float, default 1
        Scales how many items and pairs are considered, how finely their stocks are discretised, and
        the budget of steps. At 1 it takes up to a minute.
    progress : bool, optional
        Whether to show a progress bar; by default, after two seconds in a terminal or a notebook.

    Returns
    -------
    Certificate
        For `certified_bound`. Its `notes` say what did not fit into the budget.
    """
    if not isinstance(problem, Problem):
        raise ElspError(
            f"a proof needs a Problem, not a {type(problem).__name__}: see elspkit.load"
        )
    effort = number("effort", effort)
    with progress_bar("", round(_BUDGET * effort), progress, clock="{elapsed}") as bar:
        search = _Search(problem, effort, bar)
        try:
            notes = search.run()
        except KeyboardInterrupt:
            note = "The proof was stopped by Ctrl-C: this is the best bound so far."
            return replace(search.certificate, notes=(note,), stopped=True)
    return replace(search.certificate, notes=notes)


class _Search:
    """The best certificate so far, and the budget that is left."""

    def __init__(self, problem: Problem, effort: float, bar: tqdm) -> None:
        self.plant, self.effort, self.bar = Plant(problem), effort, bar
        self.bound, self.budget = self.plant.capacity_bound, _BUDGET * effort
        self.certificate = Certificate(setup_time_price(problem))
        # Two or three items have few hosts, and can afford more knots.
        self.fineness = effort**0.25 * (1.5 if len(problem) <= 3 else 1)
        steps = int(np.clip(round(4 * effort**0.5), 1, _FINEST_LATTICE))
        self.mesh = Mesh(max(round(20 * self.fineness), 4), steps, 225 * steps)

    def run(self) -> tuple[str, ...]:
        """Choose the hosts and search. The notes say what was left out."""
        items, more = len(self.plant.items), self.effort**0.5
        if not (room := int(_MOST_ITEMS_TIMES_HOSTS * more / items)):
            return (f"{items:,} items are too many for the proof: this is the capacity bound.",)
        # Single hosts take a moment. They show how far long runs will move the items' cycles, and
        # so which pairs collide, and where the knots are needed.
        crowded = self.plant.crowded_items()
        singles = crowded[: min(round(_MOST_SINGLES * more), room)]
        self._improve(singles, precision=0.02)
        pairs = self.plant.colliding_pairs()
        hosts = (singles + pairs[: round(_MOST_PAIRS * more)])[:room]
        self._improve(hosts, precision=0.004 / self.fineness)
        if len(hosts) == len(crowded + pairs):
            return ()
        return (
            f"The proof had time for {len(hosts)} of the {len(crowded + pairs):,} items and pairs "
            "that may interfere, so the bound can be well below the optimum.",
        )

    def _improve(self, hosts: list[tuple[int, ...]], precision: float) -> None:
        if not hosts or self.budget <= 0:
            return
        plant, programme = self.plant, Programme(self.plant, hosts, self.mesh)
        cycles = plant.cycle
        for found in _rounds(programme, precision):
            if found.bound > self.bound:
                self.bound, self.certificate = found.bound, programme.certificate(found.point)
            daily = self.bound * plant.money / plant.days
            self.bar.set_description(f"Proved {plain_digits(daily, ',.6g')} per day", refresh=False)
            self.bar.update(min(found.work, int(self.budget)))
            self.budget, cycles = self.budget - found.work, found.cycles
            if self.budget <= 0:
                break
        plant.expect(cycles)


def _rounds(programme: Programme, precision: float) -> Iterator[_Round]:
    """They end once the cuts promise less than the share `precision` of the gain so far."""
    plant, objective = programme.plant, programme.objective
    # Penalising slopes as well as values keeps the potentials smooth where no cut holds them yet.
    differences = programme.unknowns.differences()
    metric = 0.1 * sparse.eye_array(len(objective)) + 3 * differences.T @ differences
    point = best_point = programme.start()
    best, penalty, tolerance = plant.capacity_bound, _FIRST_PENALTY, 1e-3
    standing = programme.standing_cuts()
    # Zero potentials break no cut, so the first cuts come from rough ones.
    rough = np.abs(point + 0.01 * np.random.default_rng(0).standard_normal(len(point)))
    cuts = programme.examine(rough)[1]
    idle_rounds = np.zeros(len(cuts.limits))
    for _ in range(_MOST_ROUNDS):
        every = stacked([standing, cuts])
        step, duals = _best_step(objective, penalty * metric, every, point, tolerance)
        if not np.isfinite(step).all():
            return
        point = programme.with_valid_shares(point + step)
        promised, (bound, broken) = float(objective @ point), programme.examine(point)
        # The bound is concave, so a point on the way often proves more than either end.
        between = (best_point + point) / 2
        for value, candidate in ((bound, point), (programme.examine(between)[0], between)):
            if value > best:
                best, best_point = value, candidate
        work = len(every.limits) + 3 * len(plant.items) * len(programme.hosts)
        yield _Round(best, best_point, programme.mean_cycles(every, duals), work)
        gain = max(promised - plant.capacity_bound, 1e-4 * len(plant.items))
        if penalty < 3 * _LEAST_PENALTY and promised - best < precision * gain:
            return
        # Take longer steps only once the cuts predict the bound well.
        error = (promised - bound) / gain
        penalty = max(penalty * (0.4 if error < 0.1 else 0.6 if error < 1 else 1), _LEAST_PENALTY)
        tolerance = min(gain * max(0.02 * error, precision / 4), 1e-3)
        idle_rounds = np.where(cuts.limits - cuts.matrix @ point > _SLACK, idle_rounds + 1, 0)
        kept = idle_rounds <= _IDLE_ROUNDS
        cuts = stacked([Cuts(cuts.matrix[kept], cuts.limits[kept]), broken])
        idle_rounds = np.append(idle_rounds[kept], np.zeros(len(broken.limits)))


def _best_step(
    objective: Floats, metric: sparse.csr_array, cuts: Cuts, point: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """The x that maximises objective x - x' metric x / 2 with point + x in the cuts; the duals."""
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter = False, 60
    settings.tol_gap_abs, settings.tol_feas = tolerance, 1e-6
    # One thread, so that sums are always taken in the same order.
    settings.direct_solve_method, settings.max_threads = "faer", 1
    settings.iterative_refinement_enable = False
    solver = clarabel.DefaultSolver(
        sparse.triu(metric, format="csc"),
        -objective,
        cuts.matrix.tocsc(),
        cuts.limits - cuts.matrix @ point,
        [clarabel.NonnegativeConeT(len(cuts.limits))],
        settings,
    )
    found = solver.solve()
    return np.array(found.x), np.array(found.z)
