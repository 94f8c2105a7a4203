"""How many threads the parallel searches and simulations start."""

import os

from elspkit._checks import whole_number


def thread_count(threads: int | None) -> int:
    """The number asked for, or else one for each core that this process is allowed to use."""
    if threads is not None:
        return whole_number("threads", threads)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
