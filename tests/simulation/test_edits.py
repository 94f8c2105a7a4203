"""What runs is what the user's code now says. Each script stands for the cells of a notebook."""

import json
import shutil
import signal
import subprocess
import sys
from textwrap import dedent
from types import ModuleType

import pytest
import xarray as xr

from elspkit import ElspError
from elspkit.simulation import Policy, simulate, sweep, tune

pytestmark = pytest.mark.filterwarnings("ignore:spare is ignored")

PREAMBLE = """
import enum, numba, numpy as np
from numba.experimental import jitclass
from numba.extending import register_jitable
from elspkit.simulation import idle, make
DAYS = 20
def policy(items, machine, spare=1.0):
    return make(0, {days} * items[0].demand_rate) if items[0].stock == 0 else idle()
"""
NJIT = "@numba.njit\ndef days(x): return DAYS * x\n"
VECTORIZE = "@numba.vectorize{}\ndef days(x): return {} * x\n"
REGISTERED = "@register_jitable\ndef days(x): return {}\n"
ENUM = "class Days(enum.IntEnum): LOT = {}"
JITCLASS = "@jitclass\nclass Lot:\n    def __init__(self): pass\n    def days(self): return {}"
# The policy's expression for its days of stock, a cell that makes it 20, and one that makes it 5.
EDITS = {
    "global of a helper": ("days(1.0)", NJIT, "DAYS = 5"),
    "helper already called": ("days(1.0)", NJIT + "days(1.0)", "DAYS = 5"),
    "helper of a helper": (
        "outer(1.0)",
        NJIT + "outer = numba.njit(lambda x: days(x))",
        "DAYS = 5",
    ),
    "helper in a tuple": ("both[0](1.0)", NJIT + "both = (days, 0)", "DAYS = 5"),
    "recursive helper": (
        "days(2)",
        "@numba.njit('i8(i8)')\ndef days(k): return DAYS if k == 0 else days(k - 1)",
        "DAYS = 5",
    ),
    "declared types": (
        "days(2.5)",
        "@numba.njit('f8(f8)')\ndef days(x): return 30 * x - 55",
        "@numba.njit('f8(i8)')\ndef days(x): return 30 * x - 55",
    ),
    "array changed in place": (
        "days(0)",
        "LOTS = np.array([20.0])\ndays = numba.njit(lambda i: LOTS[i])",
        "LOTS[0] = 5",
    ),
    "edited ufunc": ("days(1.0)", VECTORIZE.format("", 20), VECTORIZE.format("", 5)),
    "global of a ufunc": ("days(1.0)", VECTORIZE.format("(['f8(f8)'])", "DAYS"), "DAYS = 5"),
    "edited enum": ("Days.LOT.value", ENUM.format(20), ENUM.format(5)),
}


class Notebook:
    def __init__(self, days, cell):
        self.names = {"__name__": "__main__"}
        self.run(PREAMBLE.format(days=days) + cell)

    def run(self, cell):
        exec(cell, self.names)

    def days_of_stock(self, problem, **options):
        options |= {"replications": 1, "days": 60, "paths": True, "opening_stock": 0}
        runs = simulate(problem, self.names["policy"], **options)
        return runs.stock.sel(item="a").max().item() / problem.demand_rate[0]


@pytest.mark.filterwarnings("ignore:.*First-class function type")
@pytest.mark.parametrize("case", EDITS)
def test_an_edit_takes_effect(two_items, case):
    days, first, edit = EDITS[case]
    notebook = Notebook(days, first)
    assert notebook.days_of_stock(two_items) == 20
    notebook.run(edit)
    assert notebook.days_of_stock(two_items) == 5


def test_an_edit_takes_effect_uncompiled_and_through_a_plain_helper(two_items):
    notebook = Notebook("plain()", NJIT + "def plain(): return days(len(holds_itself))")
    notebook.run("holds_itself = []\nholds_itself.append(holds_itself)")
    assert notebook.days_of_stock(two_items, compiled=False) == 20
    notebook.run("DAYS = 5")
    assert notebook.days_of_stock(two_items, compiled=False) == 5


def test_an_edit_in_a_module_of_a_package_takes_effect(two_items):
    package = ModuleType("mine")
    package.helpers = ModuleType("mine.helpers")
    exec("import numba\nDAYS = 20\n" + NJIT, vars(package.helpers))
    notebook = Notebook("mine.helpers.days(1.0)", "")
    notebook.names["mine"] = package
    assert notebook.days_of_stock(two_items) == 20
    package.helpers.DAYS = 5
    assert notebook.days_of_stock(two_items) == 5


@pytest.mark.parametrize(
    ("days", "cell"),
    [
        ("Lot().days()", JITCLASS.format(20)),
        ("days(1.0)", REGISTERED.format(20)),
        ("outer(1.0)", REGISTERED.format(20) + "outer = numba.njit(lambda x: days(x))"),
    ],
)
def test_a_helper_whose_edits_would_be_missed_is_refused(two_items, days, cell):
    with pytest.raises(ElspError, match=r"helper (Lot|days) cannot be compiled afresh"):
        Notebook(days, cell).days_of_stock(two_items)


@pytest.mark.parametrize("case", ["global of a helper", "edited ufunc"])
def test_tuning_sweeps_and_checkpoints_follow_an_edit(two_items, tmp_path, case):
    days, first, edit = EDITS[case]
    notebook = Notebook(days, first)
    policy, axes = notebook.names["policy"], {"seed": [0]}
    sweep(two_items, policy, axes, replications=2, checkpoint=tmp_path)
    notebook.run(edit)
    with pytest.raises(ElspError, match="differs in: policies"):
        sweep(two_items, policy, axes, replications=2, checkpoint=tmp_path)
    expected = simulate(two_items, Notebook("5", "").names["policy"], replications=[1, 2]).cost
    swept = sweep(two_items, policy, axes, replications=[1, 2])
    tuned = tune(two_items, policy, evaluations=1, replications=1, test_replications=2).runs
    assert swept.cost.sum() == tuned.cost.sel(scenario="start").sum() == expected.sum()


def test_dask_workers_follow_an_edit(two_items):
    distributed = pytest.importorskip("distributed")
    notebook = Notebook("days(1.0)", NJIT)
    call = (two_items, notebook.names["policy"], {"seed": [0]})
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        before = sweep(*call, client=client)
        notebook.run("DAYS = 5")
        after = sweep(*call, client=client)
    xr.testing.assert_identical(after, sweep(*call))
    assert not after.equals(before)


def test_a_global_with_the_name_of_a_field_does_not_spoil_a_checkpoint(two_items, tmp_path):
    notebook = Notebook("(5 + 0 * machine.started)", "")
    results = []
    for now in (1.0, 2.0):
        notebook.run(f"started = time = {now}")
        results.append(sweep(two_items, notebook.names["policy"], {}, checkpoint=tmp_path))
    xr.testing.assert_identical(*results)


def test_a_checkpoint_is_sampled_where_its_digest_misses_an_edit(two_items, tmp_path):
    notebook = Notebook("DAYS", "")
    call = (two_items, notebook.names["policy"], {"seed": [0]})
    sweep(*call, checkpoint=tmp_path / "old")
    notebook.run("DAYS = 5")
    sweep(*call, checkpoint=tmp_path / "new")
    shutil.copy(tmp_path / "new/sweep.json", tmp_path / "old")
    assert json.loads((tmp_path / "old/sweep.json").read_text())["format"] == 4
    with pytest.raises(ElspError, match="differs in: policies"):
        sweep(*call, checkpoint=tmp_path / "old")


def test_an_exception_in_interrupt_stops_the_run(two_items):
    def failing(items, machine):
        if machine.time > 3:
            raise ValueError(f"no luck with item {machine.making}")
        return False

    policy = Policy(Notebook("1e6", "").names["policy"], interrupt=failing)
    with pytest.raises(ElspError, match=r"raised ValueError \(no luck with item 0\)"):
        simulate(two_items, policy, opening_stock=0)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
@pytest.mark.parametrize("call", ["simulate(problem, endless)", "sweep(problem, endless, {})"])
def test_ctrl_c_ends_a_policy_that_loops_for_ever(call):
    script = f"""
        import signal
        from elspkit import load, simulate, sweep
        from elspkit.simulation import idle
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def endless(items, machine):
            print("looping")
            while machine.time < 1:
                machine.memory += 1
            return idle()
        problem = load("bomberger")
        {call}
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-u", "-c", dedent(script)], **pipes) as job:
        try:
            assert "looping" in job.stdout.readline()
            job.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in job.communicate(timeout=30)[1]
        finally:
            job.kill()
    assert job.returncode == -signal.SIGINT
