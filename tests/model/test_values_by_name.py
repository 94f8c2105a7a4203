"""Wherever a value is given for each item, its names count, and not the order of its entries."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import elspkit
from elspkit import ElspError, Problem, costs
from elspkit.simulation import FixedCycle, Levels, Policy, idle, make
from elspkit.variants.backorders import backorder_cycle
from elspkit.variants.facility_cost import compare_hours
from elspkit.variants.shortages import best_plan

DATA = {
    "demand_rate": [1, 2],
    "production_rate": [4, 8],
    "setup_cost": [8, 4],
    "holding_cost": [2, 1],
    "setup_time": [0.5, 0.25],
}
PAIR = Problem(items="ab", **DATA)


def simulated_cost(policy="emq", **options):
    return float(elspkit.simulate(PAIR, policy, days=20, replications=1, **options).cost.sum())


def up_to(items, machine, level):
    i = items.cover.argmin()
    return make(i, 3 * level[i]) if items[i].stock < level[i] else idle()


def cost_of_a_day(frequencies):
    return compare_hours(PAIR, [8], choose_frequencies=lambda _: frequencies)["total"].item()


def closing_stock(opening):
    return elspkit.Schedule(PAIR, [], 4, opening).stock("a").iloc[-1]


USES = {
    "opening stock": closing_stock,
    "compare_hours": cost_of_a_day,
    "Policy": lambda v: simulated_cost(Policy(up_to, level=v)),
    "FixedCycle": lambda v: FixedCycle(safety=v).tunable(PAIR)["safety"][0],
    "Problem": lambda v: costs.formula_cost(Problem(items="ab", **DATA | {"holding_cost": v})),
    "replace": lambda v: costs.formula_cost(PAIR.replace(holding_cost=v)),
    "formula_cost": lambda v: costs.formula_cost(PAIR, v),
    "holding_costs": lambda v: costs.holding_costs(PAIR, v)[0],
    "build_schedule": lambda v: elspkit.build_schedule(PAIR, v).cost,
    "own method": lambda v: elspkit.solve(PAIR, lambda problem: v).cost,
    "backorders": lambda v: backorder_cycle(PAIR, backorder_cost=v).cost,
    "shortages": lambda v: best_plan(PAIR, v).cost,
    "simulate": lambda v: simulated_cost(opening_stock=v),
    "Levels": lambda v: simulated_cost(Levels(reorder=v)),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_names_count_and_the_order_of_entries_does_not(use):
    expected, named = use([1, 3]), {"b": 3, "a": 1}
    assert use([3, 1]) != pytest.approx(expected)
    assert use(named) == use(pd.Series(named)) == use(pd.Series([1, 3])) == expected
    assert use(xr.DataArray([3, 1], {"item": ["b", "a"]})) == use(xr.DataArray([1, 3])) == expected


@pytest.mark.parametrize("use", USES.values(), ids=USES)
@pytest.mark.parametrize(
    ("names", "cause"), [("az", "'z' is not in the problem"), ("aa", "'a' is repeated")]
)
def test_a_wrong_name_is_refused(use, names, cause):
    with pytest.raises(ElspError, match=cause):
        use(pd.Series([1, 3], list(names)))


def test_numbers_serve_as_names_even_when_they_form_a_range():
    backwards = pd.Series([3, 1], pd.RangeIndex(2, 0, -1))
    assert elspkit.build_schedule(Problem(**DATA), backwards).frequencies == {"1": 1, "2": 3}


def test_a_problem_takes_its_item_names_from_named_values():
    named = {"demand_rate": {"x": 1, "y": 2}, "setup_cost": pd.Series({"y": 4, "x": 8})}
    problem = Problem(**DATA | named)
    assert problem.items == ("x", "y")
    np.testing.assert_array_equal(problem.setup_cost, [8, 4])


def test_the_row_numbers_of_a_sorted_table_are_not_taken_for_names():
    table = pd.DataFrame({"items": [1, 2], **DATA}, index=[2, 1])
    np.testing.assert_array_equal(Problem(**table).setup_cost, [8, 4])


NUMBERED = Problem(**DATA)
BACKWARDS = pd.Series([1.0, 2.0], [2, 1])


def test_item_numbers_are_names_in_a_problem_too():
    np.testing.assert_array_equal(NUMBERED.replace(holding_cost=BACKWARDS).holding_cost, [2, 1])
    for items in ([1, 2], iter("12"), pd.Series([1, 2]), None):
        problem = Problem(items=items, **DATA | {"setup_cost": BACKWARDS})
        assert problem.to_frame()["setup_cost"].to_dict() == {"1": 2, "2": 1}


def test_a_table_indexed_by_item_numbers_keeps_them():
    table = pd.DataFrame(DATA, index=[2, 1])
    problem = Problem(**table)
    assert problem.items == ("2", "1")
    assert problem.replace(setup_cost=table["setup_cost"]).to_frame().equals(problem.to_frame())


def test_labels_that_are_not_the_items_are_refused():
    with pytest.raises(ElspError, match="item '0' is not in the problem: give a dict"):
        PAIR.replace(holding_cost=pd.Series([2, 1]).sort_values())
    by_sku = pd.Series([1, 2]).groupby(pd.Series([200, 100], name="sku")).sum()
    with pytest.raises(ElspError, match="item '100' is not in the problem"):
        Problem(items=["0200", "0100"], **DATA | {"setup_cost": by_sku})


def test_the_columns_of_a_filtered_table_go_together():
    table = pd.DataFrame(DATA, index=[7, 4])
    assert Problem(**table).to_frame().equals(NUMBERED.to_frame())
    assert Problem(**table.assign(items=["a", "b"])).to_frame().equals(PAIR.to_frame())
    with pytest.raises(ElspError, match="either order"):
        Problem(**DATA | {"setup_cost": table["setup_cost"]})


def test_columns_of_one_table_in_different_orders_are_refused():
    table = pd.DataFrame(DATA, index=[101, 102])
    with pytest.raises(ElspError, match="same labels in different orders"):
        Problem(**dict(table) | {"holding_cost": table["holding_cost"].sort_values()})


def test_a_matrix_with_names_only_on_its_reordered_rows_is_refused():
    matrix = pd.DataFrame([[0, 5], [9, 0]], index=["b", "a"])
    with pytest.raises(ElspError, match="on its rows and its columns"):
        elspkit.solve(PAIR, "changeover-cycle", changeover_cost=matrix)


def test_a_table_of_frequencies_is_matched_by_its_column_names(bomberger):
    table = pd.DataFrame([[1, 4, 4, 8, 4, 2, 1, 8, 4, 4]], columns=range(1, 11))
    costs = [elspkit.costs.formula_cost(bomberger, each) for each in (table, table.iloc[:, ::-1])]
    assert costs[0] == costs[1] == pytest.approx([32.071], abs=1e-3)


@given(st.permutations(range(4)), st.permutations(range(4)), st.sampled_from([0, 1, 100]))
def test_numbered_items_get_their_own_values_or_a_refusal(order, rows, first):
    others = {"production_rate": 1e4, "setup_cost": 1, "holding_cost": 1, "setup_time": 0}
    items, labels = [first + k for k in order], [first + k for k in rows]
    demand = pd.Series([label + 1.0 for label in labels], labels)
    right = [item + 1 for item in items]
    for values in (demand.rename_axis("sku"), xr.DataArray(demand, dims="item")):
        for names in (items, pd.Series(items)):
            assert Problem(items=names, demand_rate=values, **others).demand_rate.tolist() == right
    if first < 100 and labels == sorted(labels) != items:
        with pytest.raises(ElspError, match="may be row numbers"):
            Problem(items=items, demand_rate=demand, **others)
    else:
        assert Problem(items=items, demand_rate=demand, **others).demand_rate.tolist() == right


def test_a_matrix_goes_by_its_labels_and_by_the_names_of_its_axes():
    costs = xr.DataArray([[0, 9], [5, 0]], {"from": ["b", "a"], "to": ["b", "a"]})
    bare = xr.DataArray([[0, 9], [5, 0]], dims=("to", "from"))
    for matrix in (costs, costs.T, costs.to_pandas(), costs.T.to_pandas(), bare):
        checked = elspkit.Rules(changeover_cost=matrix).checked(PAIR).changeover_cost
        assert (checked[0, 1], checked[1, 0]) == (5, 9)


def test_many_rows_of_frequencies_go_by_their_labels():
    rows = xr.DataArray([[3, 1], [1, 2]], {"item": ["b", "a"]}, ("trial", "item"))
    expected = costs.formula_cost(PAIR, [[1, 3], [2, 1]])
    series = [row for _, row in rows.to_pandas().iterrows()]
    for table in (rows, rows.T, rows.T.to_pandas(), series):
        np.testing.assert_array_equal(costs.formula_cost(PAIR, table), expected)
    with pytest.raises(ElspError, match="each item's name once on its columns"):
        costs.formula_cost(PAIR, rows.assign_coords(item=["b", "z"]))
