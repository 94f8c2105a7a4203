"""How many threads the parallel searches and simulations start."""

import os

from elspkit.base.checks import whole_number

# The pipeline sets this for each stage, when several share the machine.
THREADS_VARIABLE = "ELSPKIT_THREADS"


def thread_count(threads: int | None) -> int:
    """The number asked for, or else one for each core that this process is allowed to use."""
    if threads is not None:
        return whole_number("threads", threads)
    if share := os.environ.get(THREADS_VARIABLE):
        return whole_number(THREADS_VARIABLE, int(share) if share.isdecimal() else share)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
