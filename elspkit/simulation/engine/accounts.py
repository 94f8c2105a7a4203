"""The kernel's accounts of stock, costs and machine time, item by item.

Each morning the day's demand D_i leaves stock at once. What stock cannot meet is lost,
I_i <- max(I_i - D_i, 0), or backordered, I_i <- I_i - D_i. Holding cost is h_i times the integral
of max(I_i, 0). The morning books that integral as if stock stayed level all day, and production
then corrects it. So an event costs time only for the items that it touches.
"""

from typing import Any

import numpy as np

from elspkit.simulation.compiling import jitable
from elspkit.simulation.engine.output import FIGURES, Figures

# A policy sees only copies of these, so it cannot spoil them.
_ENTRIES = (
    "stock",
    "waiting",  # output that reaches stock at the end of the run
    "per_day",  # 1 / demand rate
    "rate",  # the production rate in the current run
    "target",  # the stock at which that run ends
    "demand",
    "unmet",
    "held",  # unit-days of stock on hand
    "owed",  # unit-days of backorders
    "produced",
    "opening",
    "setups",
    "setup_cost",
    "setup_time",
    "production_time",
)
ACCOUNT = np.dtype([(name, "f8") for name in _ENTRIES], align=True)


@jitable
def show_stock(item: Any, account: Any) -> None:
    """Copy the stock to the record that a policy sees."""
    item.stock = account.stock
    item.cover = account.stock * account.per_day


@jitable
def open_accounts(accounts: Any) -> None:
    for i in range(len(accounts)):
        account = accounts[i]
        account.demand = account.unmet = account.held = account.owed = account.produced = 0.0
        account.setups = account.setup_cost = account.setup_time = account.production_time = 0.0
        account.opening = account.stock + account.waiting


@jitable
def close_accounts(accounts: Any, table: Any, backorders: bool, out: Any) -> None:
    for i in range(len(accounts)):
        account = accounts[i]
        figures = Figures(
            setup_cost=account.setup_cost,
            holding_cost=account.held * table[i].holding_cost,
            shortage_cost=(account.owed if backorders else account.unmet) * table[i].shortage_cost,
            setup_time=account.setup_time,
            production_time=account.production_time,
            fill_rate=1 - account.unmet / account.demand if account.demand > 0 else 1.0,
            setups=account.setups,
            demand=account.demand,
            produced=account.produced,
            unmet=account.unmet,
            opening_stock=account.opening,
            closing_stock=account.stock + account.waiting,
        )
        for k in range(FIGURES):
            out[k, i] = figures[k]


@jitable
def meet_demand(accounts: Any, items: Any, demand: Any, backorders: bool) -> None:
    for i in range(len(accounts)):
        account, wanted = accounts[i], demand[i]
        left = account.stock - wanted
        account.demand += wanted
        if left >= 0:
            account.held += left
        elif backorders:
            account.unmet += min(-left, wanted)
            account.owed -= left
        else:
            account.unmet -= left
            left = 0.0
        account.stock = left
        show_stock(items[i], account)


@jitable
def receive(account: Any, stock: float, span: float, rest_of_day: float) -> None:
    """Stock rises evenly to `stock` during `span`, after which `rest_of_day` remains."""
    gain = stock - account.stock
    area = gain * (span / 2 + rest_of_day)
    if account.stock < 0 and gain > 0:
        cleared = min(gain, -account.stock)
        relief = cleared * (span * (1 - cleared / gain / 2) + rest_of_day)
        account.owed -= relief
        area -= relief
    account.held += area
    account.stock = stock


@jitable
def release(accounts: Any, items: Any, members: Any, size: int, rest_of_day: float) -> None:
    """Move the waiting output of the run's members into stock."""
    for k in range(size):
        account = accounts[members[k]]
        receive(account, account.stock + account.waiting, 0.0, rest_of_day)
        account.waiting = 0.0
        show_stock(items[members[k]], account)
