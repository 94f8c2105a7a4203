"""`sweep`: simulate every point of a grid, in chunks that may run anywhere and in any order."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from elspkit.base.checks import whole_number
from elspkit.base.cores import thread_count
from elspkit.base.errors import ElspError, warn
from elspkit.base.progress import progress_bar
from elspkit.model.problem import Problem
from elspkit.simulation.backlog import warn_of_backlog
from elspkit.simulation.demand import BLOCK
from elspkit.simulation.engine.memory import require_memory
from elspkit.simulation.engine.output import FIGURES, TOTALS, Output
from elspkit.simulation.engine.threads import in_threads
from elspkit.simulation.experiments.checkpoint import Checkpoint, Chunk, Job
from elspkit.simulation.experiments.grid import Scenarios
from elspkit.simulation.policies.own import Policy, for_another_process
from elspkit.simulation.rehearsal import engine_for
from elspkit.simulation.results import to_dataset
from elspkit.simulation.setting import (
    OPTIONS,
    replication_count,
    replication_numbers,
    setting_for,
)
from elspkit.simulation.simulating import REPLICATIONS, warn_of_inputs
from elspkit.simulation.unused import changed


def sweep(
    problem: Problem,
    policies: Any,
    axes: Mapping[str, Any],
    *,
    replications: Any = REPLICATIONS,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    chunk_size: int = 20_000,
    threads: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> xr.Dataset:
    """Simulate at every combination of some values, with common random numbers.

    Parameters
    ----------
    problem : Problem
        The items to make.
    policies : policy, str, function, or a list or mapping of them
        As for `simulate`. Several policies add the dimension `scenario`.
    axes : mapping
        For each axis a list of numbers or words, or else a mapping from labels to values, as in
        `{"groups": {"none": [], "pair": ["8+9"]}}`. An axis is one of these.

        - `utilisation`, which scales demand, a history too; or `problem`, with the same items.
        - `rule`: names or policies. The name of a published rule keeps the base `Rule`'s other
          parameters.
        - An option of `simulate`, such as `variation`, `backorders`, `days` or `seed`. On the
          axis `mtbf`, `math.inf` stands for no breakdowns.
        - A choice of `Reading`, such as `idling`.
        - A parameter of the policy, such as `strip` (for `Rule.strips`), `safety_factor`, `reorder`
          or your own.
        - `joint_setup_cost`, `joint_setup_time` or `joint_rate`: that share, in every `Group`.
    replications : int or list of int, default 100
        As for `simulate`.
    client : dask.distributed.Client, optional
        Run on this cluster, with the same numbers. Every worker needs elspkit. By default the
        sweep runs in this process.
    checkpoint : str or path, optional
        A folder in which each finished chunk is saved. The same call then runs only what is
        missing. A folder made with other parameters or an edited policy is refused, and left as
        it is.
    chunk_size : int, default 20000
        About how many paths a chunk holds. A path is one policy in one replication.
    threads, progress : optional
        As for `simulate`.
    **options
        The options of `simulate`, except `paths`, `log` and `compiled`.

    Returns
    -------
    xarray.Dataset
        As from `simulate`, with a dimension for each axis. The axes `demand` and `opening_stock`
        share their names with results, and become `demand_axis` and `opening_stock_axis`.

    Examples
    --------
    >>> from elspkit import load
    >>> axes = {"utilisation": [0.7, 0.9], "rule": ["emq", "fransoo"]}
    >>> sweep(load("bomberger"), "emq", axes, replications=5).setups.dims
    ('utilisation', 'rule', 'replication', 'item')
    """
    grid, count = Scenarios(policies, axes), replication_count(replications)
    if client is not None and threads is not None:
        warn("threads is ignored: the client's workers have their own")
    threads, chunk_size = thread_count(threads), whole_number("chunk_size", chunk_size)
    require_memory(setting_for(problem), grid.size, count, threads=threads)
    settings, variants = grid.settings(problem, options), grid.policies()
    numbers = replication_numbers(replications)
    for setting in settings:
        if setting.problem.items != problem.items:
            raise ElspError("every problem of a sweep must have the same items")
        setting.demand.require(numbers.max(), setting.all_days)
    longest = max(settings, key=lambda setting: setting.all_days)
    require_memory(longest, grid.size, count, threads=threads)
    engine = engine_for(settings[0], variants)  # A bad policy fails before a checkpoint is begun.
    if any(isinstance(policy, Policy) for policy in variants):
        engine.run(numbers[:1], threads=threads, watch=True)  # A worker's warning would be lost.
    for name in sorted(options.keys() & axes.keys()):
        warn(f"the option {name} is ignored: the axis {name} takes its place")
    swept = {"strips" if name == "strip" else name for name in axes}
    unused = warn_of_inputs(settings, variants, changed(options, OPTIONS) | swept)

    # A chunk takes many policies and few replications, since policies share the drawing of demand.
    depth = min(count, max(chunk_size // len(variants) // BLOCK * BLOCK, min(BLOCK, chunk_size)))
    width = max(chunk_size // depth, 1)
    parts = [*product(range(len(settings)), _slices(len(variants), width), _slices(count, depth))]
    figures = np.empty((FIGURES, grid.size, count, len(problem)))
    totals, places = np.empty((grid.size, count, TOTALS)), grid.places()
    saved = None
    if client is not None and not hasattr(client, "scheduler_info"):
        raise ElspError(f"client must be a dask.distributed.Client, not {client!r}")
    if checkpoint is not None:
        described: dict[str, Any] = {"axes": grid.coordinates, "settings": settings}
        described |= {"policies": variants, "replications": numbers, "chunk_size": chunk_size}
        saved = Checkpoint(Path(checkpoint), described)
    if client is not None:
        variants = for_another_process(variants)

    with progress_bar("Sweeping", len(parts), progress) as bar:

        def keep(index: int, chunk: Chunk) -> None:
            setting, some, block = parts[index]
            figures[:, places[setting, some], block], totals[places[setting, some], block] = chunk
            bar.update(1)

        def finish(index: int, chunk: Chunk) -> None:
            if saved:
                saved.write(index, chunk)
            keep(index, chunk)

        jobs = {}
        for index, (k, some, block) in enumerate(parts):
            job = Job(settings[k], variants[some], numbers[block])
            if saved and (chunk := saved.read(index, job)):
                keep(index, chunk)
            else:
                jobs[index] = job
        if client is None:
            _run_here(jobs, finish, threads)
        else:
            _run_on_dask(jobs, finish, client)

    grid.warn_of_flat_axes(figures, unused | ({"strip"} if "strips" in unused else set()))
    warn_of_backlog(settings, grid.names(), figures, places)
    shape = (*grid.shape, count, -1)
    output = Output(figures.reshape(FIGURES, *shape), totals.reshape(shape))
    return to_dataset(settings, grid.coordinates, numbers, output)


def _slices(count: int, step: int) -> list[slice]:
    return [slice(first, first + step) for first in range(0, count, step)]


def _run(job: Job, threads: int = 1) -> Chunk:
    output = engine_for(job.setting, job.policies).run(job.replications, threads=threads)
    return output.figures, output.totals


def _run_here(jobs: dict[int, Job], finish: Callable[[int, Chunk], None], threads: int) -> None:
    """With many chunks, each thread runs whole ones. With few, the threads share each chunk."""
    side_by_side = threads if len(jobs) >= 4 * threads else 1

    def work(indices: Iterator[int]) -> None:
        for index in indices:
            finish(index, _run(jobs[index], threads // side_by_side))

    in_threads(work, jobs, side_by_side)


def _run_on_dask(jobs: dict[int, Job], finish: Callable[[int, Chunk], None], client: Any) -> None:
    """Dask itself runs a chunk again if its worker dies."""
    distributed: Any = import_module("distributed")

    # A partial keeps Dask from looking inside the job for tasks of its own.
    futures = {client.submit(partial(_run, job), pure=False): k for k, job in jobs.items()}
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            finish(futures.pop(future), future.result())
            future.release()
    finally:
        client.cancel(list(futures))
