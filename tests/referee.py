"""A second judge of saved plans, which shares no code with the library. It samples each stock."""

import csv
import io
import json
from collections import defaultdict

import numpy as np

DATA = ("demand_rate", "production_rate", "setup_cost", "holding_cost", "setup_time")
SLACK = 1e-4


def csv_record(text):
    """The record of a saved CSV file. Cells that repeat each other must agree."""
    rows = list(csv.DictReader(io.StringIO(text)))
    record = json.loads("".join(row.pop("about") for row in rows))
    machines, cells = record.get("machines") or [record], defaultdict(set)
    for machine in machines:
        machine.update(runs=[], opening_stock={})
    for row in rows:
        item = row.pop("item").removeprefix("'")
        row = {name: float(cell) for name, cell in row.items() if cell}
        machine = machines[(number := int(row.get("machine", 1))) - 1]
        for name in row.keys() & {*DATA, "item_number"}:
            cells[item, name].add(row[name])
        if "cycle_days" in row:
            machine["cycle_days"] = row["cycle_days"]
            cells[number].add(row["cycle_days"])
        if "opening_stock" in row:
            machine["opening_stock"][item] = row["opening_stock"]
            cells[number, item].add(row["opening_stock"])
        if "start" in row:
            machine["runs"].append(row | {"item": item})
    assert all(len(values) == 1 for values in cells.values())
    items = [key[0] for key in cells if isinstance(key, tuple) and key[1] == "demand_rate"]
    record["problem"] |= {name: [min(cells[item, name]) for item in items] for name in DATA}
    record["problem"]["items"] = items
    return record


def machine_cost(record):
    """The cost per day of all machines, without charges. An assertion fails if they cannot run."""
    machines, total, taken = record.get("machines") or [record], 0, None
    for machine in reversed(machines):
        data, rules = _data(record, machine), machine.get("rules", {})
        cycle = machine["cycle_days"]
        setup_money, flows = _runs(machine, data, rules)
        total += setup_money / cycle
        for item in machine.get("items", record["problem"]["items"]):
            drawn = taken[item] if "drawn_by" in rules else None
            total += _stock_cost(item, machine, data, flows[item], drawn) / cycle
        taken = flows
    return total


def _data(record, machine):
    problem, changes = record["problem"], machine.get("changes", {})
    data = {name: dict(zip(problem["items"], problem[name], strict=True)) for name in DATA}
    if record["model"] != "choose_hours":
        return data | changes
    factor = changes.get("hours_per_day", problem["hours_per_day"]) / problem["hours_per_day"]
    data["production_rate"] = {i: rate * factor for i, rate in data["production_rate"].items()}
    data["setup_time"] = {i: days / factor for i, days in data["setup_time"].items()}
    return data


def _runs(machine, data, rules):
    """The money for setups, and each item's output as (from, to, units per day)."""
    runs, money, flows = sorted(machine["runs"], key=lambda r: r["start"]), 0, defaultdict(list)
    groups = {"+".join(group["items"]): group for group in rules.get("groups", ())}
    for k, run in enumerate(runs):
        before, item = runs[k - 1], run["item"]
        group = groups.get(item, {"items": [item], "setup_cost": 1, "setup_time": 1, "rate": 1})
        setup = {}
        for kind in ("time", "cost"):
            own = [data[f"setup_{kind}"][member] for member in group["items"]]
            setup[kind] = group[f"setup_{kind}"] * sum(own)
            if (matrix := rules.get(f"changeover_{kind}")) and before["item"] != item:
                row = matrix["data"][matrix["index"].index(before["item"])]
                setup[kind] = row[matrix["columns"].index(item)]
        assert run["setup_start"] > before["end"] - machine["cycle_days"] * (k == 0) - SLACK
        assert run["start"] - run["setup_start"] > setup["time"] - SLACK
        full_from, lot = run["start"] + run.get("slow_days", 0), 0
        assert run["end"] > full_from - SLACK
        money += setup["cost"]
        shares = np.broadcast_to(group["rate"], len(group["items"]))
        for member, share in zip(group["items"], shares, strict=True):
            rate, slow_rate = share * data["production_rate"][member], run.get("slow_rate", 0)
            flows[member] += [(run["start"], full_from, slow_rate), (full_from, run["end"], rate)]
            lot += sum((end - start) * speed for start, end, speed in flows[member][-2:])
        assert abs(run.get("lot_size", lot) - lot) <= 1e-3 * lot + 0.5
    return money, flows


def _stock_cost(item, machine, data, flows, drawn):
    cycle, demand = machine["cycle_days"], data["demand_rate"][item]
    rule = {name: by[item] for name, by in machine.get("rules", {}).items() if item in _keys(by)}
    corners = [day % cycle for flow in flows + (drawn or []) for day in flow[:2]]
    days = np.union1d(np.linspace(0, cycle, 2000), corners)

    def output(flows):
        shifted = days + cycle * np.arange(-4, 5)[:, None]
        made = (rate * (shifted.clip(start, end) - start).sum(0) for start, end, rate in flows)
        return sum(made, 0 * days)

    def area(level):
        return np.diff(days) @ (level[1:] + level[:-1]) / 2

    change, slack = output(flows) - output(flows)[0] - demand * days, SLACK * demand * cycle
    least = -change.min() + change[-1] * ("purchase_cost" in rule)
    stock, money = machine["opening_stock"].get(item, least) + change, 0
    if drawn:
        stock = output(flows) - output(drawn)
        assert abs(machine["opening_stock"].get(item, stock[0]) - stock[0]) < slack
    if "purchase_cost" in rule:
        bought = -np.minimum.accumulate(stock.clip(max=0))
        stock, money = stock + bought, rule["purchase_cost"] * bought[-1]
    if "closing_stock" in rule:
        assert stock[-1] > rule["closing_stock"] - slack
    else:
        assert abs(stock[-1] - stock[0]) < slack
    backlog = (-stock).clip(0)
    assert backlog.max() < slack or rule.keys() & {"backorder_cost", "shortage_cost"}
    money += rule.get("backorder_cost", 0) * area(backlog)
    money += rule.get("shortage_cost", 0) * np.diff(backlog).clip(0).sum()
    return money + data["holding_cost"][item] * area(stock.clip(0))


def _keys(rule):
    return rule if isinstance(rule, dict) else ()
