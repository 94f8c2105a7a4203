"""`simulate`: scenarios times replications, in one call."""

from collections.abc import Collection, Sequence
from typing import Any

import xarray as xr

from elspkit.base.cores import thread_count
from elspkit.base.defaults import DEMAND, POLICY, VARIATION
from elspkit.base.errors import warn
from elspkit.base.progress import progress_bar
from elspkit.model.problem import Problem
from elspkit.simulation.backlog import warn_of_backlog
from elspkit.simulation.engine.memory import require_memory
from elspkit.simulation.interpretation import Reading
from elspkit.simulation.misfit import warn_of_misfit
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.catalogue import as_scenarios
from elspkit.simulation.rehearsal import engine_for
from elspkit.simulation.results import to_dataset
from elspkit.simulation.setting import (
    OPTIONS,
    Setting,
    replication_count,
    replication_numbers,
    setting_for,
)
from elspkit.simulation.unused import changed, warn_of_unused

REPLICATIONS = 100


def simulate(
    problem: Problem,
    policies: Any = POLICY,
    *,
    days: int | None = None,
    replications: Any = REPLICATIONS,
    seed: int = 0,
    warm_up: int | None = None,
    demand: Any = DEMAND,
    variation: Any = VARIATION,
    backorders: bool = False,
    shortage_cost: Any = None,
    opening_stock: Any = None,
    reading: Reading | None = None,
    setup_variation: float = 0.0,
    mtbf: float | None = None,
    mttr: float | None = None,
    paths: bool = False,
    log: bool = False,
    compiled: bool = True,
    threads: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Simulate scheduling policies on one machine, all on the same random demand.

    Pass the result to `elspkit.simulation.summary` for a table of mean costs and fill rates, with
    confidence intervals. The policies have common random numbers, so their differences are paired.

    By default a replication is a typical year of the long run: it starts on a random day of the
    forty years that follow ten of warm-up. With `warm_up`, `opening_stock` or demand to replay,
    all replications start on the same day. The result's attribute `question` says which it is.

    Each morning a day's demand leaves stock at once. Within the day time is continuous, and a
    policy is asked what to make whenever the machine is free. A value for the items is one number
    for all, a list, or a mapping by name.

    Parameters
    ----------
    problem : Problem
        The items to make. Its demand rates are the mean daily demands.
    policies : policy, str, function, or a list or mapping of them, default "fixed-cycle"
        A `Rule`, `Levels`, `FixedCycle` or `Policy`, a function of your own, or a name. "emq",
        "doll-whybark" and "fransoo" are published rules that make the item that will run out first;
        "levels" is an (s, S) policy; "fixed-cycle" follows a schedule. Each policy is a scenario,
        and a mapping gives the scenarios their names.
    days : int, optional
        The working days that count. Costs are totals over them. By default the problem's
        `days_per_year`.
    replications : int or list of int, default 100
        How many independent replications to run, or which ones, as in [17]. A replication is the
        same alone or in any batch, and a longer run extends a shorter one.
    seed : int, default 0
        With a replication's number, it fixes the demand, and apart from that the machine's
        setup times and breakdowns.
    warm_up : int, optional
        Days to simulate first, which the costs leave out. 0 counts from the opening stock.
    demand : {"normal", "gamma", "poisson"}, DataFrame, path or array, default "normal"
        The distribution of daily demand. The normal is cut at zero, and has the stated mean and
        variation after the cut. Or a history, with a row for each day and a column for each item,
        from which whole days are drawn with replacement. Policies then plan with the history's
        means and standard deviations, in place of the problem's demand rates. A history whose
        dates or labels show weeks or months is refused.
        An array by replication, day and item is replayed as it stands. Policies then plan with
        the problem's demand rates and the array's standard deviations.
    variation : float, list or mapping, default 0.1
        The coefficient of variation of normal or gamma demand. 0 makes it constant.
    backorders : bool, default False
        Whether unmet demand waits. Otherwise it is lost.
    shortage_cost : float, list or mapping, optional
        Cost per lost unit, or with `backorders` per unit per day. By default a year's holding
        cost for a lost unit, and 19 times the holding cost for a backordered one.
    opening_stock : float, list, mapping or "policy", optional
        The stock on day 0, in units. Unless there is a `warm_up`, the costs then count from that
        day. By default half of the peak stock on the item's own economic cycle. "policy" gives
        each policy its own: half of the order-up-to level, or for `FixedCycle` its schedule's. A
        function of yours has no such level, and keeps the default. With `backorders`, a negative
        stock is a backlog.
    reading : Reading, optional
        An interpretation of how the machine and the published rules work in detail. By default
        `Reading()`.
    setup_variation : float, default 0
        The coefficient of variation of setup times, which are then lognormal with the stated mean.
    mtbf, mttr : float, optional
        For breakdowns: the mean days of production between failures, from 0.01 up, and the mean
        days of a repair. Both times are exponential, and a run goes on after a repair with no new
        setup. Policies see and plan with the production rates times the availability,
        mtbf / (mtbf + mttr). A plant that is overloaded at those rates is refused.
    paths : bool, default False
        Also return each day's stock and demand. A `warm_up` is included, but not the long run's.
    log : bool, default False
        Also return every run of those days. `run_log` makes them a table.
    compiled : bool, default True
        False runs the same simulation slowly as plain Python, where `print`, `breakpoint` and
        tracebacks work in your own policy. Add `warm_up=0`, or decades pass first.
    threads : int, optional
        By default one for each core. It never changes a result.
    progress : bool, optional
        Whether to show a progress bar. By default it appears after two seconds, in a terminal or
        a notebook.

    Returns
    -------
    xarray.Dataset
        These variables, by `scenario`, `replication` and `item`. `summary` gives their means.

        - `cost`: the total over `days`, also by `component` (setup, holding, shortage).
        - `fill_rate`: the share of demand met from stock on its day.
        - `setups`: the number paid for.
        - `machine_time`: days, also by `activity` (setup, production).
        - `idle_time`, and with breakdowns `repair_time`: days, not by item.
        - `demand`, `unmet`, `produced`, `opening_stock`, `closing_stock`: units.
        - With `paths`: each evening's `stock`, and the `daily_demand`, in units, also by `day`.

        The members of a joint run share its setup cost and machine time equally, and each counts
        one setup.

    Raises
    ------
    ElspError
        If an option is wrong, the results would not fit in memory, or a policy cannot be compiled
        or takes an impossible action.

    Warns
    -----
    ElspWarning
        If an input has no effect, the backlog keeps growing, or a followed schedule was made for
        another plant.

    Examples
    --------
    >>> from elspkit import load
    >>> runs = simulate(load("bomberger"), ["emq", "fransoo"], replications=20, seed=1)
    >>> dict(runs.cost.sizes)
    {'component': 3, 'scenario': 2, 'replication': 20, 'item': 10}
    """
    setting = setting_for(
        problem,
        days=days,
        warm_up=warm_up,
        seed=seed,
        demand=demand,
        variation=variation,
        backorders=backorders,
        shortage_cost=shortage_cost,
        opening_stock=opening_stock,
        reading=reading,
        setup_variation=setup_variation,
        mtbf=mtbf,
        mttr=mttr,
    )
    scenarios = as_scenarios(policies)
    if threads not in (None, 1) and not compiled:
        warn("threads is ignored: with compiled=False there is only one")
    threads = thread_count(threads)
    count = replication_count(replications)
    require_memory(setting, len(scenarios), count, threads=threads, paths=paths)
    numbers = replication_numbers(replications)
    setting.demand.require(numbers.max(), setting.all_days)
    engine = engine_for(setting, list(scenarios.values()), compiled=compiled)
    given = {"variation": variation, "seed": seed, "setup_variation": setup_variation}
    warn_of_inputs([setting], list(scenarios.values()), changed(given, OPTIONS))

    with progress_bar("Simulating", len(scenarios) * count * (1 + log), progress) as bar:
        advance = bar.update
        most_runs = 0
        if log:  # A first pass finds how long the longest log is.
            most_runs = int(engine.run(numbers, threads=threads, advance=advance).runs.max())
            require_memory(
                setting, len(scenarios), count, threads=threads, paths=paths, most_runs=most_runs
            )
        output = engine.run(
            numbers, threads=threads, paths=paths, most_runs=most_runs, watch=True, advance=advance
        )
    warn_of_backlog([setting], list(scenarios), output.figures)
    return to_dataset([setting], {"scenario": list(scenarios)}, numbers, output, log=log)


def warn_of_inputs(
    settings: Sequence[Setting], policies: Sequence[BasePolicy], given: Collection[str]
) -> set[str]:
    """Give every warning that needs no results. Return the names of the inputs that are unused."""
    unused = warn_of_unused(settings, policies, given)
    warn_of_misfit(settings, policies)
    return unused
