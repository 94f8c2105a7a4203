"""A user's own policy: plain Python functions, compiled on their own and handed to the kernel."""

import inspect
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from threading import Lock
from typing import Any, NamedTuple, Self

import numba
import numpy as np
import pandas as pd

from elspkit.base.checks import Floats, require_no_duration
from elspkit.base.errors import ElspError, warn
from elspkit.base.labels import as_pandas, has_names, in_item_order, matrix_in_item_order
from elspkit.base.write_once import WriteOnce
from elspkit.model.groups import Group, as_groups
from elspkit.model.problem import Problem
from elspkit.simulation.interface import CHOOSE, Action
from elspkit.simulation.policies.base import BasePolicy, Conditions, Controller
from elspkit.simulation.policies.fingerprint import Fingerprint
from elspkit.simulation.policies.groups import JOINT_SHARES
from elspkit.simulation.policies.inspection import is_recompilable
from elspkit.simulation.policies.recompiling import fresh_copy, require_recompilable
from elspkit.simulation.policies.target_cycles import half_a_lot

_ANSWERS = "make(item, up_to), make_jointly(item, up_to) or idle(), with a whole number as item"
_COMPILED: dict[tuple[Any, ...], Any] = {}
_COMPILING = Lock()
# Only the kernel calls a policy, so Numba need not spend time on entry points for Python and C.
_NO_WRAPPERS: Any = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


@dataclass(eq=False, init=False)
class Policy(WriteOnce, BasePolicy):
    """A policy of your own, written as a plain function that Numba compiles.

    `simulate`, `tune` and `sweep` also take the bare function. Wrap it in a `Policy` to set its
    parameters, or to give it groups or an `interrupt`.

    Parameters
    ----------
    choose : function
        `choose(items, machine, ...)` is asked whenever the machine is free, and each morning while
        it idles. It returns `make(...)`, `make_jointly(...)` or `idle(...)`. It may use numbers,
        loops, NumPy, and helpers marked `@numba.njit` or `@numba.vectorize`. Each
        simulation uses the present code and globals of the function and of those helpers.
    interrupt : function, optional
        `interrupt(items, machine, ...)` is asked each morning of production, and returns True to
        end the run.
    groups : Group, str or a list of them, optional
        Items that can share a run, as in ["2+3", "8+9"].
    **parameters : float, list or matrix of floats, or values by item name
        Values for the further arguments of both functions, in place of their defaults. The
        functions see floats and read-only arrays of floats. Values by name arrive in the items'
        order, and so do the rows and columns of a DataFrame.

    Notes
    -----
    Read a field for one item as `items[i].stock`, or for all as `items.stock`.

    `items.stock`, `items.cover`
        Stock in units, and in days of mean demand. Both are negative with backorders.
    `items.demand_rate`, `.production_rate`, `.setup_cost`, `.setup_time`, `.holding_cost`
        The item's data, in the units of `Problem`. Production rates are net of any repairs.
    `items.shortage_cost`
        As given to `simulate`.
    `items.joint_rate`, `.joint_setup_cost`, `.joint_setup_time`
        The item's rate in its group's run, and that run's setup.
    `items.partner`
        The position of the next member of its group, or its own if it has no group.
    `machine.time`
        Days since the start, warm-up included.
    `machine.making`, `.joint`, `.started`
        The current or last run: its item (-1 at first), whether it is joint, and when its
        production began.
    `items.memory`, `machine.memory`
        Numbers for you to write. They are 0 when a replication starts. A write to any other field
        does not change the simulated plant, and gets a warning.

    Examples
    --------
    >>> from elspkit.simulation import idle, make
    >>> def lowest_first(items, machine, cover=20):
    ...     i = items.cover.argmin()
    ...     return make(i, cover * items[i].demand_rate) if items[i].cover < 5 else idle()
    >>> Policy(lowest_first, cover=30).parameters
    {'cover': 30.0}
    """

    choose: Any
    interrupt: Any
    groups: tuple[Group, ...]
    parameters: Mapping[str, Any]

    def __init__(
        self,
        choose: Any,
        /,
        *,
        interrupt: Any = None,
        groups: Any = (),
        **parameters: Any,
    ) -> None:
        choose, interrupt = (getattr(f, "py_func", f) for f in (choose, interrupt))
        defaults = _arguments(choose)
        for name, value in (_arguments(interrupt) if interrupt else {}).items():
            if defaults.get(name, inspect.Parameter.empty) is inspect.Parameter.empty:
                defaults[name] = value
            overruled = value is not inspect.Parameter.empty and name not in parameters
            if overruled and not np.array_equal(value, defaults[name]):
                warn(f"interrupt's default for {name} is ignored: it gets {choose.__name__}'s")
        if unknown := parameters.keys() - defaults.keys():
            raise ElspError(f"{choose.__name__} has no parameter {min(unknown)!r}")
        values = {name: _checked(name, value) for name, value in (defaults | parameters).items()}
        self.choose = choose
        self.interrupt = interrupt
        self.groups = as_groups(groups)
        self.parameters = values

    @property
    def label(self) -> str:
        return str(self.choose.__name__)

    def tunable(self, problem: Problem, conditions: Conditions | None = None) -> dict[str, Any]:
        parameters = {}
        for name, value in self.parameters.items():
            if isinstance(value, pd.DataFrame):
                value = np.asarray(matrix_in_item_order(name, value, problem.items))
            parameters[name] = _checked(name, in_item_order(name, value, problem.items))
        return parameters

    def parameter_names(self) -> list[str]:
        return [*self.parameters, "groups", *JOINT_SHARES]

    def plan(self, problem: Problem, conditions: Conditions) -> Controller:
        parameters = self.tunable(problem)
        places, first = {}, 0
        for name, value in parameters.items():
            places[name] = Place(first, np.shape(value))
            first += np.size(value)
        choose, interrupt = (
            function and OwnFunction(function, tuple(places[name] for name in _names(function)))
            for function in (self.choose, self.interrupt)
        )
        values = np.hstack([*map(np.ravel, parameters.values()), 0.0])
        return Controller(choose, interrupt, values, half_a_lot(problem))

    def _with(self, changes: dict[str, Any]) -> Self:
        options = {"interrupt": self.interrupt, "groups": self.groups, **self.parameters}
        return type(self)(self.choose, **options | changes)


def for_another_process(policies: Iterable[BasePolicy]) -> list[BasePolicy]:
    """The policies with copies of the user's functions, which pickle by content and not by name.

    A Dask worker would otherwise run the version that it imported or compiled first.
    """
    copied = cache(lambda function: function and fresh_copy(function))
    return [
        Policy(copied(p.choose), interrupt=copied(p.interrupt), groups=p.groups, **p.parameters)
        if isinstance(p, Policy)
        else p
        for p in policies
    ]


class Place(NamedTuple):
    """Where a parameter lies in the kernel's `values`."""

    first: int
    shape: tuple[int, ...]

    @property
    def source(self) -> str:
        """The expression that reads it."""
        if not self.shape:
            return f"values[{self.first}]"
        row = f"values[{self.first}:{self.first + math.prod(self.shape)}]"
        return row if len(self.shape) == 1 else f"{row}.reshape{self.shape}"

    @property
    def numba_type(self) -> Any:
        if not self.shape:
            return numba.float64
        return numba.types.Array(numba.float64, len(self.shape), "C", readonly=True)


@dataclass(frozen=True)
class OwnFunction:
    """A user's function, and the place of each of its parameters."""

    function: Any
    places: tuple[Place, ...]

    def compiled(self, signature: Any) -> Any:
        """Machine code for the function as it now reads, with its globals and helpers."""
        fingerprint = Fingerprint(self.function)
        require_recompilable(each for each in fingerprint.code if each is not self.function)
        key = (fingerprint.digest, self.places, signature)
        with _COMPILING:
            if key not in _COMPILED:
                _COMPILED[key] = self._compile(signature)
            return _COMPILED[key]

    def plain(self, signature: Any) -> Any:
        """The function as Python, with a check of each answer."""
        # A copy cannot assign to the user's globals, so it is made only where it is needed.
        may_be_stale = any(map(is_recompilable, Fingerprint(self.function).code))
        function = fresh_copy(self.function, plain=True) if may_be_stale else self.function
        call = self._unpacking(function)

        def checked(items: Any, machine: Any, values: Floats) -> Any:
            answer = call(items, machine, values)
            if signature is CHOOSE:
                valid = isinstance(answer, Action) and isinstance(answer.item, int | np.integer)
            else:
                valid = isinstance(answer, bool | np.bool_)
            if not valid:
                raise self._wrong_answer(signature, repr(answer))
            return answer

        return checked

    def _unpacking(self, function: Any) -> Any:
        """`function` with the kernel's three arguments. Numba needs the call spelt out."""
        arguments = "".join(f", {place.source}" for place in self.places)
        source = f"lambda items, machine, values: function(items, machine{arguments})"
        return eval(source, {"function": function, "__name__": __name__})

    def _compile(self, signature: Any) -> Any:
        jit = numba.njit(boundscheck=True, error_model="numpy", forceinline=True, **_NO_WRAPPERS)
        kinds = [place.numba_type for place in self.places]
        try:
            inner = jit(fresh_copy(self.function))
            inner.compile((*signature.args[:2], *kinds))
        except Exception as error:  # Numba raises many types, not all of them its own.
            plain = re.sub(r"\x1b\[[\d;]*m|Failed in nopython.*\n|During:.*\n?", "", str(error))
            lines = [line for line in plain.splitlines() if line.strip()]
            cause = list(takewhile(lambda line: not line.startswith("File "), lines))
            reason = "\n".join(line[:200] for line in cause[:3] + lines[len(cause) :][:4])
            raise ElspError(
                f"the policy {self.function.__name__} cannot be compiled. It may use numbers, "
                f"NumPy and functions marked @numba.njit, and must return {_ANSWERS}. "
                f"compiled=False runs any Python, slowly. Numba says:\n{reason}"
            ) from None
        returned = inner.nopython_signatures[0].return_type
        if getattr(returned, "literal_type", returned) != signature.return_type:
            raise self._wrong_answer(signature, str(returned))
        return numba.njit(signature, **_NO_WRAPPERS)(self._unpacking(inner))

    def _wrong_answer(self, signature: Any, answer: str) -> ElspError:
        expected = _ANSWERS if signature is CHOOSE else "True or False"
        name = self.function.__name__
        return ElspError(f"{name} must always return {expected}, and returns {answer}")


def _names(function: Any) -> tuple[str, ...]:
    return tuple(function.__code__.co_varnames[2 : function.__code__.co_argcount])


def _arguments(function: Any) -> dict[str, Any]:
    """The function's parameters after `items` and `machine`, with their defaults."""
    if not inspect.isfunction(function):
        raise ElspError(f"a policy needs a plain Python function, not {function!r}")
    arguments = list(inspect.signature(function).parameters.values())
    if len(arguments) < 2 or len(arguments) != function.__code__.co_argcount:
        raise ElspError(
            f"{function.__name__} must take (items, machine), and then only ordinary parameters"
        )
    return {argument.name: argument.default for argument in arguments[2:]}


def _checked(name: str, value: Any) -> Any:
    if name in ("interrupt", "groups", *JOINT_SHARES):
        raise ElspError(f"the name {name} is taken by Policy itself: rename that parameter")
    if value is inspect.Parameter.empty:
        raise ElspError(f"the parameter {name} needs a value, as in Policy(function, {name}=...)")
    if has_names(value) or isinstance(as_pandas(value), pd.DataFrame):
        # The problem will give their order.
        return dict(value) if isinstance(value, Mapping) else as_pandas(value).copy()
    require_no_duration(f"the parameter {name}", value)
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.ndim > 2 or np.isnan(array).any():
        raise ElspError(
            f"the parameter {name} must be a number or a list of numbers, or a matrix: {value!r}"
        )
    return array if array.ndim else float(array)
