"""A simulation's results: the Dataset, its summaries, and its file.

A mean of n replications with standard deviation s has the interval mean +- t(n - 1) s / sqrt(n).
Scenarios have common random numbers, so a difference between two is taken replication by
replication.
"""

import io
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import stdtrit

from elspkit.base.checks import Integers, number
from elspkit.base.defaults import CONFIDENCE
from elspkit.base.errors import ElspError
from elspkit.base.writing import replacing
from elspkit.simulation.engine.output import IDLE_TIME, LOG_COLUMNS, REPAIR_TIME, Output
from elspkit.simulation.setting import Setting

FORMAT_VERSION = 1
_BY_ITEM = {
    "fill_rate": ("1", "share of demand met from stock on its day"),
    "setups": ("1", "setups paid for; a joint one counts for each of its items"),
    "demand": ("units", "demand"),
    "produced": ("units", "output"),
    "unmet": ("units", "demand lost or backordered"),
    "opening_stock": ("units", "stock after the warm-up"),
    "closing_stock": ("units", "stock at the end"),
}
NAMES = {"cost", "machine_time", "idle_time", "repair_time", *_BY_ITEM}
NAMES |= {"component", "activity", "item"}


def to_dataset(
    settings: Sequence[Setting],
    axes: Mapping[str, Any],
    replications: Integers,
    output: Output,
    *,
    log: bool = False,
) -> xr.Dataset:
    """Labelled views of the kernel's arrays, whose scenarios lie along `axes`. No copy is made."""
    setting, path = settings[0], (*axes, "replication")

    def variable(dimensions: Any, values: Any, units: str, meaning: str) -> Any:
        return dimensions, values, {"units": units, "long_name": meaning}

    variables = {
        "cost": variable(("component", *path, "item"), output.costs, "money", "cost"),
        "machine_time": variable(
            ("activity", *path, "item"), output.machine_times, "days", "machine time"
        ),
        "idle_time": variable(path, output.totals[..., IDLE_TIME], "days", "idle time"),
    }
    if any(each.disruptions.breaks_down for each in settings):
        repairs = output.totals[..., REPAIR_TIME]
        variables["repair_time"] = variable(path, repairs, "days", "time under repair")
    for name, description in _BY_ITEM.items():
        variables[name] = variable((*path, "item"), getattr(output.named, name), *description)
    coordinates: dict[str, Any] = {
        "component": ["setup", "holding", "shortage"],
        "activity": ["setup", "production"],
        **axes,
        "replication": replications,
        "item": list(setting.problem.items),
    }
    if output.stock.size:
        coordinates["day"] = np.arange(1, setting.shown_days + 1)
        daily = ("day", "item")
        variables["stock"] = variable((*path, *daily), output.stock, "units", "evening stock")
        variables["daily_demand"] = variable(
            ("replication", *daily), output.demand, "units", "demand"
        )
    for k, name in enumerate(LOG_COLUMNS if log else ()):
        units = "1" if name in ("item", "joint") else "days"
        variables[f"run_{name}"] = variable((*path, "run"), output.log[..., k], units, name)
    first, *others = map(_attributes, settings)
    shared = {
        name: value
        for name, value in first.items()
        if all(other.get(name) == value for other in others)
    }
    return xr.Dataset(variables, coordinates, shared)


def _attributes(setting: Setting) -> dict[str, Any]:
    attributes = {
        "elspkit_simulation_format": FORMAT_VERSION,
        "problem": setting.problem.name,
        "question": setting.question,
        "days": setting.days,
        "warm_up": "long run" if setting.long_run else setting.warm_up,
        "seed": str(setting.seed),  # NetCDF has no integers beyond 64 bits.
        "demand": setting.demand.kind,
        "shortages": "backorders" if setting.backorders else "lost sales",
        "reading": json.dumps(vars(setting.reading)),
    }
    if setting.disruptions.is_random:
        attributes |= vars(setting.disruptions)
    return attributes


def interval(
    values: xr.DataArray, confidence: float = CONFIDENCE
) -> tuple[xr.DataArray, xr.DataArray]:
    """The mean over replications, and its interval's half-width, which is NaN for a single one."""
    if isinstance(confidence, str) or number("confidence", confidence) >= 1:
        raise ElspError(f"confidence is {confidence!r}, and must lie between 0 and 1")
    count, mean = values.sizes["replication"], values.mean("replication")
    if count < 2:
        return mean, mean * np.nan
    error = values.std("replication", ddof=1) / np.sqrt(count)
    return mean, error * stdtrit(count - 1, (1 + confidence) / 2)


def summary(
    runs: xr.Dataset, *, baseline: str | None = None, confidence: float = CONFIDENCE
) -> pd.DataFrame:
    """Mean costs and fill rates over the replications, with confidence intervals.

    Parameters
    ----------
    runs : xarray.Dataset
        The result of `simulate` or `sweep`.
    baseline : str, optional
        The scenario, or the value of a sweep's axis `rule`, to compare the others with.
    confidence : float, default 0.95
        The level of the intervals, which use Student's t.

    Returns
    -------
    pandas.DataFrame
        A row for each scenario or each point of a sweep, with these columns.

        - `setup`, `holding`, `shortage`, `total`: mean costs over all days after the warm-up.
        - `total_ci`: the half-width of the total's interval. NaN for one replication.
        - `saving`, `saving_ci`, with a baseline: the share of its cost that is saved, and the
          half-width of that share's interval, from paired replications.
        - `fill_rate`: the share of all units demanded that stock met on their day.
        - `least_item_fill_rate`: the mean fill rate of the item that is served worst.
        - `repair_time`, with breakdowns: the mean days under repair.

    Examples
    --------
    >>> from elspkit import load, simulate
    >>> runs = simulate(load("bomberger"), ["emq", "fransoo"])
    >>> summary(runs).columns.tolist()
    ['setup', 'holding', 'shortage', 'total', 'total_ci', 'fill_rate', 'least_item_fill_rate']
    """
    cost = runs["cost"].sum("item")
    total = cost.sum("component")
    columns = {
        str(name): cost.sel(component=name, drop=True).mean("replication")
        for name in cost["component"].values
    }
    columns["total"], columns["total_ci"] = interval(total, confidence)
    if baseline is not None:
        axis = "scenario" if "scenario" in total.dims else "rule"
        if axis not in total.dims or baseline not in total[axis]:
            raise ElspError(f"the baseline {baseline!r} is not among the scenarios")
        reference = total.sel({axis: baseline}, drop=True)
        scale = reference.mean("replication").where(lambda mean: mean > 0)
        # The delta method for a ratio of two means on shared demand.
        ratio = columns["total"] / scale
        columns["saving"] = 1 - ratio
        columns["saving_ci"] = interval((total - ratio * reference) / scale, confidence)[1]
    columns["fill_rate"] = fill_rate(runs).mean("replication")
    columns["least_item_fill_rate"] = runs["fill_rate"].mean("replication").min("item")
    if "repair_time" in runs:
        columns["repair_time"] = runs["repair_time"].mean("replication")
    order = list(columns["total"].dims)
    table = xr.Dataset(columns).reset_coords(drop=True)
    return table.to_dataframe(order) if order else table.to_array().to_pandas().to_frame().T


def fill_rate(runs: xr.Dataset) -> xr.DataArray:
    """The share of all units demanded that stock met on their day."""
    demand = runs["demand"].sum("item")
    return 1 - runs["unmet"].sum("item") / demand.where(demand > 0, 1)


def run_log(runs: xr.Dataset) -> pd.DataFrame:
    """List every production run of a simulation.

    Parameters
    ----------
    runs : xarray.Dataset
        The result of `simulate` with `log=True`.

    Returns
    -------
    pandas.DataFrame
        A row for each scenario, replication and run. `item` is the one that the policy chose, and
        `joint` says whether its group was made with it. `setup_start`, and the `start` and `end`
        of production, are in days since a `warm_up` began. In the long run they count from the
        first day of the results, and the first run may have begun before it.
    """
    if "run_item" not in runs:
        raise ElspError("these results have no run log: simulate with log=True")
    names = {f"run_{name}": name for name in LOG_COLUMNS}
    frame = runs[list(names)].to_dataframe()[list(names)].dropna().rename(columns=names)
    items = runs["item"].to_numpy()[frame["item"].to_numpy(dtype=int)]
    return frame.assign(item=items, joint=frame["joint"] > 0)


def save_runs(runs: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write simulation results to a NetCDF file, which `load_runs` reads.

    Parameters
    ----------
    runs : xarray.Dataset
        The result of `simulate` or `sweep`.
    path : str or path
        The file. An existing one is replaced only once the new one is whole.
    """
    with replacing(Path(path)) as draft:
        draft.write_bytes(netcdf_bytes(runs))


def netcdf_bytes(runs: xr.Dataset) -> bytes:
    """HDF5 crashes the process if a disk fills up under it, so it writes only to memory."""
    content = io.BytesIO()
    stamped = runs.assign_attrs(elspkit_simulation_format=FORMAT_VERSION)
    stamped.to_netcdf(content, engine="h5netcdf")
    return content.getvalue()


def load_runs(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read simulation results from a file.

    Parameters
    ----------
    path : str or path
        A NetCDF file from `save_runs`, or from `elspkit simulate --save`.

    Returns
    -------
    xarray.Dataset
        The results as they were saved, all in memory.
    """
    try:
        # Opened by Python and not by HDF5, so that the pipeline sees that a stage reads it.
        with Path(path).open("rb") as file:
            runs = xr.load_dataset(file, engine="h5netcdf", decode_timedelta=False)
    except (OSError, ValueError) as error:
        reason = "it is damaged, or not NetCDF" if Path(path).is_file() else "there is no such file"
        raise ElspError(f"{os.fspath(path)} cannot be read: {reason}") from error
    version = runs.attrs.get("elspkit_simulation_format")
    if version is None:
        raise ElspError(f"{os.fspath(path)} does not hold an elspkit simulation")
    if version != FORMAT_VERSION:
        raise ElspError(
            f"{os.fspath(path)} has format {version}, and this elspkit reads {FORMAT_VERSION}"
        )
    return runs
