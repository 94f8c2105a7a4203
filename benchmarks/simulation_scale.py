"""How the simulator's time and memory grow: `python benchmarks/simulation_scale.py`."""

import resource
import sys
import time
from functools import partial
from timeit import repeat

import elspkit

PROBLEM = elspkit.load("bomberger")


def seconds(days, replications, **machine):
    """CPU time on one thread, which other work on the machine disturbs least."""
    options = {"days": days, "replications": replications, "threads": 1, "progress": False}
    work = partial(elspkit.simulate, PROBLEM, "fransoo", warm_up=0, **options, **machine)
    return min(repeat(work, timer=time.process_time, number=1, repeat=4))


if __name__ == "__main__":
    base = seconds(240, 2000)
    print("| task | measured |\n| --- | --- |")
    print(f"| 10 times the days | {seconds(2400, 2000) / base:.1f} × the time |")
    print(f"| 10 times the replications | {seconds(240, 20_000) / base:.1f} × the time |")
    disrupted = seconds(2400, 2000, setup_variation=0.5, mtbf=19, mttr=1) / seconds(2400, 2000)
    print(f"| random setups, and a failure every 19 days | {disrupted:.1f} × the time |")
    start = time.perf_counter()
    elspkit.simulate(PROBLEM, "fransoo", warm_up=0, replications=1_000_000, progress=False)
    taken = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / 1e9 * (1 if sys.platform == "darwin" else 1024)
    print(f"| 1,000,000 first years | {gigabytes:.2f} GB at peak, in {taken:.0f} s |")
