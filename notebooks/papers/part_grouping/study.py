"""The sweeps and maps of Vidal-Carreras et al. (2008), in the paper's symbols and units."""

from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from elspkit.variants.part_grouping import Pair, compare_options, plan

YEAR = 240  # working days: the paper's costs are for a year, and the library's for a day
SYMBOLS = ("h_a", "h_b", "s_a", "s_b", "d_a", "d_b")
_FIELDS = {"h": ("holding", YEAR), "s": ("setup", 1), "d": ("demand", 1)}

Grid = float | xr.DataArray


def value_of(pair: Pair, symbol: str) -> float:
    """The pair's value for one of `SYMBOLS`. A holding cost is for a year."""
    name, scale = _field(symbol)
    return float(getattr(pair, name) * scale)


def sweep(pair: Pair, symbol: str, values: ArrayLike) -> xr.Dataset:
    """`compare_options` along the axis `value`, on which one of `SYMBOLS` takes these values."""
    name, scale = _field(symbol)
    result = compare_options(pair.sweep(**{name: np.asarray(values) / scale}))
    return result.rename({name: "value"}).assign_coords(value=np.asarray(values))


def findings(result: xr.Dataset) -> dict[str, float]:
    """Where grouping wins and loses in a `sweep`, and its best saving. NaN is nowhere."""
    value, wins = result["value"].to_numpy(), result["best"].to_numpy() != "emq"
    first_win, last_win = _ends(value[wins])
    first_loss, last_loss = _ends(value[~wins])
    return {
        "first win": first_win,
        "last win": last_win,
        "first loss": first_loss,
        "last loss": last_loss,
        "last loss below": _ends(value[value < first_win])[1],
        "first loss above": _ends(value[value > last_win])[0],
        "best saving (%)": 100 * result["saving"].max().item(),
        "grouping wins in most cases": bool(wins.mean() > 0.5),
    }


def at_ratios(pair: Pair, h: Grid, s: Grid, d: Grid) -> Pair:
    """The pair with B as it is, and A at these multiples of B's holding cost, setup and demand."""
    return replace(
        pair, holding_a=h * pair.holding_b, setup_a=s * pair.setup_b, demand_a=d * pair.demand_b
    )


def ratio_axis(letter: str, low: float, high: float, points: int) -> xr.DataArray:
    """An axis called `letter`, in equal ratios from `low` to `high`."""
    values = np.geomspace(low, high, points)
    return xr.DataArray(values, {letter: values}, letter)


def pure_mix_saving(pair: Pair) -> xr.DataArray:
    """What Pure Mix saves, in per cent of EMQ's cost. It is negative where EMQ is cheaper."""
    return 100 * (1 - plan(pair, 1)["cost"] / plan(pair, 0)["cost"])


def least_winning_product(pair: Pair, s: float) -> float:
    """The product (h_a/h_b) (d_a/d_b) below which EMQ wins, at the setup ratio `s`.

    Grouping must lose at a product of 0.001 and win at 1, as it does for the paper's pair from a
    setup ratio of 0.5 on.
    """
    return float(brentq(lambda h: pure_mix_saving(at_ratios(pair, h, s, 1)).item(), 1e-3, 1))


def break_even_joint_setup(pair: Pair) -> float:
    """The `joint_setup` below which Pure Mix is cheaper than EMQ."""
    grouped = plan(pair, 1)
    # At its best cycle, a kind of run costs twice its setups.
    joint_runs = 2 * pair.joint_setup * (pair.setup_a + pair.setup_b) / grouped["cycle_joint"]
    affordable = plan(pair, 0)["cost"] - (grouped["cost"] - joint_runs)
    return float(pair.joint_setup * (affordable / joint_runs) ** 2)


def _field(symbol: str) -> tuple[str, float]:
    letter, part = symbol.split("_")
    name, scale = _FIELDS[letter]
    return f"{name}_{part}", scale


def _ends(values: np.ndarray) -> tuple[float, float]:
    return (float(values.min()), float(values.max())) if values.size else (np.nan, np.nan)
