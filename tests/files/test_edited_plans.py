"""A saved plan with one cell changed is refused, or gets the cost that it truly has."""

import csv
import io
import json
import random
from functools import cache, reduce
from operator import getitem

import pytest

import elspkit
from elspkit import ElspError
from tests.referee import csv_record, machine_cost
from tests.variants.test_catalogue import CASES, PLANT

MODELS = CASES | {
    "maxwell": (PLANT, {"sequence": ["a", "=b", "a", "c, d"]}),
    "joint-runs": (PLANT, {"groups": [("a", "c, d")], "effort": 0.05}),
}
EDITS = 15


@cache
def solved(name):
    return elspkit.solve(MODELS[name][0], name, **MODELS[name][1])


def other_number(value, chance):
    return chance.choice([value / 2, value * 1.05, value + 1, value - 0.1, 999, 0])


def places_of_numbers(value, place=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places_of_numbers(value[key], (*place, key))
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield place


def edit_json(text, chance):
    record = json.loads(text)
    places = list(places_of_numbers(record))
    # A long table among the details is not to get most of the edits.
    key = chance.choice(sorted({place[0] for place in places}))
    *path, last = chance.choice([place for place in places if place[0] == key])
    holder = reduce(getitem, path, record)
    holder[last] = other_number(holder[last], chance)
    return json.dumps(record)


def edit_csv(text, chance):
    rows = list(csv.DictReader(io.StringIO(text)))
    row, column = chance.choice(rows), chance.choice(list(rows[0]))
    if chance.random() < 0.1:
        row[column] = ""
    elif column == "about":
        rows[0][column] = edit_json(rows[0][column], chance)
    elif column == "item":
        row[column] = chance.choice(rows)[column]
    else:
        row[column] = other_number(float(row[column] or 0), chance)
    writer = csv.DictWriter(edited := io.StringIO(), rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return edited.getvalue()


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("suffix", "edit", "parse"), [("json", edit_json, json.loads), ("csv", edit_csv, csv_record)]
)
def test_one_changed_cell_is_refused_or_truly_costed(name, suffix, edit, parse, tmp_path):
    plan, path, chance = solved(name), tmp_path / f"plan.{suffix}", random.Random(name)
    elspkit.save_solution(plan, path)
    saved, charges = path.read_text(), sum(plan.charges.values())
    assert machine_cost(parse(saved)) + charges == pytest.approx(plan.cost, rel=1e-5)
    assert elspkit.load_solution(path).lower_bound == pytest.approx(plan.lower_bound)
    for _ in range(EDITS):
        path.write_text(text := edit(saved, chance))
        try:
            found = elspkit.load_solution(path)
        except ElspError:
            continue
        assert found.cost == pytest.approx(machine_cost(parse(text)) + charges, rel=1e-4)
        assert (found.lower_bound or 0) <= found.cost * (1 + 1e-9)
        if found.cost != pytest.approx(plan.cost):
            assert not (found.optimal or found.details)
