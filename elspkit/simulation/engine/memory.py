"""Refuse a request that would not fit in memory, before any of it is allocated."""

from contextlib import suppress
from pathlib import Path

import psutil

from elspkit.base.errors import ElspError
from elspkit.simulation.engine.output import FIGURES, LOG_COLUMNS, TOTALS
from elspkit.simulation.setting import Setting


def require_memory(
    setting: Setting,
    scenarios: int,
    replications: int,
    *,
    threads: int,
    paths: bool = False,
    most_runs: int = 0,
) -> None:
    """Raise unless there is room for the results, and for each thread's blocks of demand."""
    n = len(setting.problem)
    each_path = FIGURES * n + TOTALS + most_runs * len(LOG_COLUMNS)
    results = scenarios * replications * each_path + 4 * replications
    daily = paths * (scenarios + 1) * replications * setting.shown_days * n
    blocks = min(threads, scenarios * replications) * (2 if setting.demand.kind == "normal" else 4)
    needed = 8 * (results + daily + blocks * setting.block * setting.all_days * n)
    available = psutil.virtual_memory().available
    with suppress(OSError, ValueError):  # psutil does not see a container's limit.
        available = min(available, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(AttributeError):  # Nor `ulimit -v`, which it can read only on some systems.
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            available = min(available, max(limit - process.memory_info().vms, 0))
    if needed > available:
        raise ElspError(
            f"this request needs {needed / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB "
            "is free: ask for fewer replications, scenarios or days, or for no paths and no log"
        )
