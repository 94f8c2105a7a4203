"""The method `best`, beside plain annealing with SciPy. Takes 6 minutes.

Run `python benchmarks/best.py` on a quiet machine. Each case is a whole `elspkit solve` command,
with its start-up, and its schedule is loaded and verified again here.
"""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import elspkit
from elspkit.scheduling.timing import zero_switch_timing
from elspkit.solving import applicable_methods

BOMBERGER = elspkit.load("bomberger")
BASELINE_SECONDS = 60


def random_problem(items: int, utilisation: float, seed: int) -> elspkit.Problem:
    """Values over the ranges of Bomberger's. A plant with more items has shorter setups."""
    random = np.random.default_rng(seed)
    demand, share = random.uniform(20, 1600, items), 10 ** random.uniform(-2, -0.6, items)
    return elspkit.Problem(
        demand_rate=demand,
        production_rate=demand / (share * utilisation / share.sum()),
        setup_cost=random.uniform(5, 310, items),
        holding_cost=10 ** random.uniform(-5.5, -2.6, items),
        setup_time=random.uniform(0.125, 1, items) * min(10 / items, 1),
    )


def command(
    problem: elspkit.Problem, *options: str, cold: bool = False, ctrl_c: float | None = None
) -> tuple[elspkit.Solution, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.csv")
        problem.to_frame().to_csv(path)
        program = [Path(sys.executable).with_name("elspkit"), "solve", path, "--json", *options]
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if cold else {})
        started = time.perf_counter()
        with subprocess.Popen(program, env=environment, stdout=subprocess.PIPE) as process:
            try:
                printed, _ = process.communicate(timeout=ctrl_c)
            except subprocess.TimeoutExpired:
                process.send_signal(signal.SIGINT)
                printed, _ = process.communicate()
        seconds = time.perf_counter() - started
    return elspkit.solution_from_json(printed.decode()), seconds


def plain_annealing(problem: elspkit.Problem, seconds: float) -> float:
    """Move, add or drop one run, and time each candidate by a fresh NNLS. Starts as `best` does."""
    random = np.random.default_rng(0)
    runs = elspkit.solve(problem, "segerstedt").schedule.runs
    current = best = zero_switch_timing(
        problem, np.array([problem.items.index(run.item) for run in runs])
    )
    started = time.perf_counter()
    while (elapsed := (time.perf_counter() - started) / seconds) < 1:
        sequence, kind = current.sequence.tolist(), random.random()
        place = random.integers(len(sequence))
        item = sequence.pop(place) if kind < 0.9 else random.integers(len(problem))
        if not 0.8 <= kind < 0.9:
            sequence.insert((place + random.integers(-4, 5)) % len(sequence), item)
        if len(set(sequence)) == len(problem):
            trial = zero_switch_timing(problem, np.array(sequence))
            temperature = 1e-3 * current.cost * 0.01**elapsed
            if trial.cost < current.cost + temperature * random.exponential():
                current = trial
                best = min(best, trial, key=lambda timing: timing.cost)
    return best.schedule(problem).cost


def seconds_to_reach(problem: elspkit.Problem, cost: float) -> float:
    started, reached = time.perf_counter(), [np.inf]

    def note(done: float, best_cost: float) -> None:
        if best_cost <= cost:
            reached.append(time.perf_counter() - started)

    elspkit.solve(problem, progress=note)
    return min(reached)


def row(case: str, measured: str) -> None:
    print(f"| {case} | {measured} |", flush=True)


def small_cases() -> None:
    problems = [BOMBERGER.at_utilisation(0.99), BOMBERGER.replace(setup_cost=0)]
    problems += [random_problem(15, u, seed) for seed, u in enumerate((0.5, 0.8, 0.95, 0.99))]
    problems += [random_problem(5, 0.9, 4), random_problem(15, 0.9, 5).replace(setup_cost=0)]
    savings, slowest = [], 0.0
    for problem in problems:
        solution, seconds = command(problem)
        others = [name for name in applicable_methods(problem) if name != "best"]
        savings.append(1 - solution.cost / elspkit.compare(problem, others)["cost"].min())
        slowest = max(slowest, seconds)
    row(
        f"{len(problems)} problems of 5 to 15 items at 50% to 99%, two with free setups",
        f"at most {slowest:.1f} s, {min(savings):.2%} to {max(savings):.2%} cheaper than the next",
    )


def stops() -> None:
    problem, late = random_problem(5000, 0.7, 0), []
    for limit in (10, 20):
        for solution, seconds in (
            command(problem, "--time-limit", str(limit)),
            command(problem, ctrl_c=limit),
        ):
            stopped = solution.feasible and "stopped" in " ".join(solution.notes)
            late.append(seconds - limit if stopped else np.inf)
    row(
        "5,000 items, stopped by the time limit or Ctrl-C after 10 and 20 s",
        f"within {max(late):.1f} s",
    )


def main() -> None:
    print("| case | measured |\n| --- | --- |")
    elspkit.solve(BOMBERGER, effort=0.01)
    for label, cold in (("first run, which compiles", True), ("later runs", False)):
        solution, seconds = command(BOMBERGER, cold=cold)
        measured = f"{solution.cost:.3f} in {seconds:.1f} s"
        row(f"Bomberger, {label}", measured)
    solution, seconds = command(BOMBERGER, "--effort", "high")
    row("Bomberger, high effort", f"{solution.cost:.3f} in {seconds:.0f} s")
    small_cases()
    for items, utilisation in ((100, 0.8), (1000, 0.7)):
        solution, seconds = command(random_problem(items, utilisation, 0))
        unit = 1e9 if sys.platform == "darwin" else 1e6
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / unit
        row(
            f"{items:,} items at {utilisation:.0%}",
            f"{solution.gap:.2%} in {seconds:.1f} s and {peak:.2f} GB",
        )
    stops()
    baseline = plain_annealing(BOMBERGER, BASELINE_SECONDS)
    seconds = seconds_to_reach(BOMBERGER, baseline)
    row(
        f"reach plain annealing's {BASELINE_SECONDS}-second cost, once compiled",
        f"{baseline:.3f} in {seconds:.2f} s: {BASELINE_SECONDS / seconds:.0f} times",
    )


if __name__ == "__main__":
    main()
