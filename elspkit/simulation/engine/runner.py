"""Lay policies out as arrays for the kernel, and run it on each block of demand."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product, starmap
from typing import Any

import numba
import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.base.errors import ElspError
from elspkit.simulation import interface
from elspkit.simulation.compiling import machine_code
from elspkit.simulation.demand import normal_drawer
from elspkit.simulation.engine import faults, kernel, writes
from elspkit.simulation.engine.accounts import ACCOUNT
from elspkit.simulation.engine.output import FIGURES, LOG_COLUMNS, TOTALS, Output
from elspkit.simulation.engine.pointers import address_of
from elspkit.simulation.engine.threads import in_threads
from elspkit.simulation.policies.base import BasePolicy, Controller
from elspkit.simulation.policies.groups import item_table
from elspkit.simulation.policies.own import OwnFunction
from elspkit.simulation.setting import Setting

# A task is long enough to hide Python's overhead, and short enough for Ctrl-C and the progress bar.
_DAYS_A_TASK = 500_000
_DAYS_WORTH_A_THREAD = 20_000


class Engine:
    """Policies made ready to run in one setting."""

    def __init__(
        self,
        setting: Setting,
        policies: Sequence[BasePolicy],
        controllers: Sequence[Controller],
        *,
        compiled: bool = True,
    ) -> None:
        compiled = compiled and not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
        self._setting, self._policies, self._compiled = setting, policies, compiled
        problem, reading = setting.net_problem, setting.reading
        self._tables = np.empty((len(policies), len(problem)), interface.ITEM)
        self._values = np.zeros((len(policies), max(len(each.values) for each in controllers)))
        # NumPy copies records field by field, which is many times slower than copying bytes.
        raw = self._tables.view(np.uint8)
        kinds = defaultdict(list)
        for s, (policy, controller) in enumerate(zip(policies, controllers, strict=True)):
            raw[s] = item_table(problem, policy.groups).view(np.uint8)
            self._tables["joint_up_to"][s] = controller.joint_up_to
            self._tables["stock"][s] = controller.opening_stock
            self._values[s, : len(controller.values)] = controller.values
            kinds[controller.choose, controller.interrupt].append(s)
        self._values.flags.writeable = False
        self._tables["shortage_cost"] = setting.shortage_cost
        self._layout = writes.layout(len(problem))
        self._written = np.zeros((len(policies), self._layout.itemsize // 8), np.int64)
        # Scenarios that share their functions go through the kernel in one call.
        self._kinds = [
            (
                self._for_kernel(choose, interface.CHOOSE),
                self._for_kernel(interrupt, interface.INTERRUPT) if interrupt else 0,
                np.array(scenarios, dtype=np.int64),
                isinstance(choose, OwnFunction),
            )
            for (choose, interrupt), scenarios in kinds.items()
        ]
        self._kernel: Any = (
            machine_code(kernel.run_batch, kernel.SIGNATURE) if compiled else kernel.run_batch
        )
        if setting.demand.kind == "normal":
            normal_drawer()  # Compiled now, and not by each thread under the progress bar.
        options = (
            setting.backorders,
            reading.repeat_setup != "free",
            reading.repeat_setup == "full",
            reading.output == "end-of-run",
            reading.time_step != "continuous",
            reading.time_step == "whole-days",
            setting.disruptions.setup_sigma,
            setting.disruptions.mtbf,
            setting.disruptions.mttr,
            1 / setting.disruptions.availability,
        )
        self._options = np.array([options], kernel.OPTIONS).view(np.recarray)[0]

    def run(
        self,
        replications: Integers,
        *,
        threads: int,
        paths: bool = False,
        most_runs: int = 0,
        watch: bool = False,
        advance: Callable[[int], object] = lambda _: None,
    ) -> Output:
        """Simulate every scenario. `advance` is told of each number of finished paths.

        With `watch`, warn if a user's policy writes to what is not its own.
        """
        setting, n = self._setting, len(self._setting.problem)
        size = len(self._policies), len(replications)
        shown = setting.shown_days if paths else 0
        output = Output(
            np.empty((FIGURES, *size, n)),
            np.empty((*size, TOTALS)),
            np.empty((*size, shown, n)),
            np.full((*size, most_runs, len(LOG_COLUMNS)), np.nan),
            np.empty((size[1], shown, n)),
        )
        all_days = math.prod(size) * setting.all_days
        threads = min(threads, 1 + all_days // _DAYS_WORTH_A_THREAD)
        tasks = self._tasks(replications, threads)

        def work(tasks: Iterator[tuple[slice, range]]) -> None:
            drawn, scratch = None, self._scratch()
            demand = room = np.empty((setting.all_days, setting.block, n))
            for block, part in tasks:
                if block != drawn:
                    drawn = block
                    demand = setting.draw(replications[block], room)
                    if paths:
                        output.demand[block] = demand[-shown:].swapaxes(0, 1)
                watched = watch and block.start < writes.WATCHED_REPLICATIONS
                self._run_part(part, demand, block, replications, output, scratch, watched)
                advance(len(part) * demand.shape[1])

        if self._compiled:
            in_threads(work, tasks, threads)
        else:  # A debugger expects the calling thread.
            work(tasks)
        if watch:
            writes.warn_of_writes([policy.label for policy in self._policies], self._written, n)
        return output

    def _tasks(self, replications: Integers, threads: int) -> Iterator[tuple[slice, range]]:
        """A task is one block of replications, which share a draw of demand, for some scenarios."""
        setting, scenarios = self._setting, len(self._policies)
        later_blocks = np.flatnonzero(np.diff(replications // setting.block)) + 1
        edges = [0, *later_blocks.tolist(), len(replications)]
        parts_for_the_threads = math.ceil(threads / (len(edges) - 1))
        days_in_a_block = scenarios * setting.block * setting.all_days
        parts = min(max(parts_for_the_threads, days_in_a_block // _DAYS_A_TASK), scenarios)
        cuts = [scenarios * k // parts for k in range(parts + 1)]
        return product(starmap(slice, pairwise(edges)), starmap(range, pairwise(cuts)))

    def _for_kernel(self, function: Any, signature: Any) -> Any:
        own = isinstance(function, OwnFunction)
        if not self._compiled:
            return function.plain(signature) if own else function
        code = function.compiled(signature) if own else machine_code(function, signature)
        return address_of(code)

    def _scratch(self) -> tuple[Any, ...]:
        """A thread's own `items`, `machine`, `accounts`, `members`, `words` and `before`."""
        n = len(self._setting.problem)
        # With a margin, so that no two threads write to one line of the CPU's cache.
        accounts, members = (np.zeros(n + 32, dtype)[16:-16] for dtype in (ACCOUNT, np.int64))
        words, before = np.zeros((2, self._written.shape[1] + 32), np.int64)[:, 16:-16]
        shown = words.view(self._layout)
        items, machine = self._records(shown["items"][0]), self._records(shown["machine"])[0]
        return items, machine, self._records(accounts), members, words, before

    def _records(self, array: Any) -> Any:
        """Plain Python reads a field as an attribute only from a recarray."""
        return array if self._compiled else array.view(np.recarray)

    def _run_part(
        self,
        part: range,
        demand: Floats,
        block: slice,
        replications: Integers,
        out: Output,
        scratch: tuple[Any, ...],
        watched: bool,
    ) -> None:
        tables, fault = self._records(self._tables), np.zeros(4)
        items, machine, accounts, members, words, before = scratch
        warm_up = len(demand) - self._setting.days
        first_shown = len(demand) - self._setting.shown_days
        first_states = self._setting.disruptions.streams(self._setting.seed, replications[block])
        streams = first_states[0].copy()
        for choose, interrupt, scenarios, own in self._kinds:
            chosen = scenarios[(part.start <= scenarios) & (scenarios < part.stop)]
            if not len(chosen):
                continue
            try:
                code = self._kernel(
                    *(choose, interrupt, self._options, warm_up, first_shown),
                    *(chosen, tables, self._values, demand, first_states, streams),
                    *(items, machine, accounts, members),
                    *(words, before if watched and own else before[:0], self._written),
                    *(out.figures[:, :, block], out.totals[:, block]),
                    *(out.stock[:, block], out.log[:, block], fault),
                )
            except Exception as error:
                if not self._compiled:
                    raise
                raise ElspError(
                    f"the policy {self._policies[chosen[0]].label} raised "
                    f"{type(error).__name__} ({error}) at time {machine['time']:g}. "
                    "Run it with compiled=False for a traceback"
                ) from None
            if code:
                scenario, replication, item = map(int, fault[:3])
                names = self._setting.problem.items
                raise ElspError(
                    f"the policy {self._policies[scenario].label}, at time "
                    f"{machine['time']:g} of replication {replications[block][replication]}, "
                    + faults.describe(code, item, fault[3], names, accounts["stock"])
                )
