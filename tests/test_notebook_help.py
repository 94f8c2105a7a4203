"""What a notebook's user meets: Shift-Tab, paths after a plain import, and the chart's alt text."""

import inspect
import re
import subprocess
import sys

import pytest

import elspkit
from tests.helpers import ROOT, public_names

# About six lines of a tooltip. Evaluated, one `ArrayLike` alone takes over 300 characters, which
# `from __future__ import annotations` in its module prevents.
LONGEST_SIGNATURE = 600

# Each path starts from a fresh package, since one import can bring another module along.
REACH = """
import sys
from operator import attrgetter

for path in sys.argv[1:]:
    for name in [name for name in sys.modules if name.split(".")[0] == "elspkit"]:
        del sys.modules[name]
    import elspkit

    loaded = {name for name in sys.modules if name.startswith("elspkit.")}
    assert loaded == {"elspkit.base", "elspkit.base.lazy"}
    attrgetter(path.removeprefix("elspkit."))(elspkit)
"""


def signatures():
    for path, thing in public_names().items():
        members = inspect.getmembers(thing) if inspect.isclass(thing) else []
        methods = {f"{path}.{name}": each for name, each in members if not name.startswith("_")}
        for name, each in {path: thing, **methods}.items():
            is_ours = (getattr(each, "__module__", None) or "").startswith("elspkit")
            is_error = inspect.isclass(each) and issubclass(each, Exception)
            if callable(each) and is_ours and not is_error:
                yield name, str(inspect.signature(each))


def test_every_public_signature_is_short():
    found = dict(signatures())
    assert {"elspkit.Problem", "elspkit.Problem.from_frame"} <= found.keys()
    assert [name for name, text in found.items() if len(text) > LONGEST_SIGNATURE] == []
    assert [name for name, text in found.items() if "numpy._typing" in text] == []


def test_every_public_module_is_reached_from_a_plain_import():
    modules = sorted({path.rpartition(".")[0] for path in public_names()} - {"elspkit"})
    assert {"elspkit.simulation", "elspkit.variants.backorders"} <= set(modules)
    run = subprocess.run(
        [sys.executable, "-c", REACH, *modules], cwd=ROOT, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("name", ["simulations", "__main__", "variants.backorders", ""])
def test_another_name_is_no_attribute(name):
    assert not hasattr(elspkit, name)
    assert not hasattr(elspkit.variants, name)


def test_completion_offers_the_packages():
    assert {"simulation", "variants", "solve"} <= set(dir(elspkit))
    assert "backorders" in dir(elspkit.variants)


def test_the_help_of_simulate_leads_to_summary():
    assert "elspkit.simulation.summary" in " ".join(elspkit.simulate.__doc__.splitlines()[:3])


def test_the_chart_describes_itself():
    problem = elspkit.Problem(
        demand_rate={"a": 1, 'b"': 1}, production_rate=4, setup_cost=6, holding_cost=1, setup_time=0
    )
    (text,) = re.findall('alt="(.*?)"', elspkit.solve(problem, "common-cycle")._repr_html_())
    assert text == (
        "Gantt chart of the setups and runs. Cycle: 4 days, 2 runs, in the order a, b&quot;. "
        "It costs 6 per day."
    )
