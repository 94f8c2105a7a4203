"""The data of an Economic Lot Scheduling Problem.

One machine makes items i = 1..n, one at a time. The day is the unit of time throughout.

======  ===============  =====================
d_i     demand_rate      units per day
p_i     production_rate  units per day
A_i     setup_cost       cost per setup
h_i     holding_cost     cost per unit per day
s_i     setup_time       days
======  ===============  =====================

Item i keeps the machine producing for the share rho_i = d_i / p_i of its time. A cyclic schedule
exists exactly when the utilisation rho = sum(rho_i) is below 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from elspkit.base.checks import (
    Floats,
    PerItem,
    fraction,
    item_names,
    number,
    per_item,
    whole_number,
)
from elspkit.base.defaults import DAYS_PER_YEAR, HOURS_PER_DAY
from elspkit.base.errors import ProblemError
from elspkit.base.labels import as_pandas, has_names
from elspkit.base.wording import counted, plain_digits, without_math
from elspkit.base.write_once import WriteOnce

# Each canonical column, then the other way to state the same thing.
_FORMS = (
    ("demand_rate",),
    ("production_rate", "operation_hours"),
    ("setup_cost",),
    ("holding_cost", "unit_cost"),
    ("setup_time", "setup_hours"),
)
# Loads that add up to 1 on paper can fall a rounding error short of it.
FULL = 1 - 1e-12
_NEVER_ZERO = ("demand_rate", "production_rate", "operation_hours")
_COLUMNS = ("item", *(form for forms in _FORMS for form in forms))


@dataclass(init=False, eq=False, repr=False)
class Problem(WriteOnce):
    """The items that share a machine: their rates, costs and setup times.

    A problem is validated and immutable, and its unit of time is the working day. A value "per
    item" is one number for all, a list in the items' order, or a mapping, Series or DataArray by
    name. A Series counts as a list if it has its default index, or the same index as `items`. Where
    two parameters are listed together, give one of them. The first is also an attribute, as an
    array.

    Parameters
    ----------
    demand_rate : per item
        Units per day.
    production_rate, operation_hours : per item
        Units per day; or else hours per unit.
    setup_cost : per item
        Cost per setup.
    holding_cost, unit_cost : per item
        Cost per unit per day; or else cost per unit, with a `carrying_rate`.
    setup_time, setup_hours : per item
        Days per setup; or else hours per setup.
    carrying_rate : float, optional
        The holding cost per year, as a fraction of `unit_cost`: 0.1 is 10%. It is below 2.
    hours_per_day : float, default 8
        Working hours per day.
    days_per_year : float, default 240
        Working days per year. It is also the length of a simulated year.
    items : iterable of str, optional
        The names. By default, the labels of the first value that has some, or "1", "2" and so on.
    name : str, optional
        What the problem is called in reports.
    notes : iterable of str
        How the data were read from a file, and what was assumed.
    machines : int, default 1
        The number of identical machines that the load must fit on, if all items are made apart.
        Only `allocate` and joint runs take a plant that needs more than one.
    measures : mapping, optional
        What items are counted in, as in {"flour": "kg"}. Lot sizes in a file are converted to it.

    Examples
    --------
    >>> problem = Problem(
    ...     items=["bolt", "nut"], demand_rate=[400, 800], production_rate=[2000, 1600],
    ...     setup_cost=50, unit_cost=[2.4, 1.2], carrying_rate=0.1, setup_hours=[2, 4],
    ... )
    >>> problem
    <Problem: 2 items, utilisation 70.0%>
    >>> problem.setup_time
    array([0.25, 0.5 ])
    """

    UNITS: ClassVar[Mapping[str, str]] = MappingProxyType(
        {
            "demand_rate": "units/day",
            "production_rate": "units/day",
            "setup_cost": "money/setup",
            "holding_cost": "money/unit/day",
            "setup_time": "days",
        }
    )

    items: tuple[str, ...]
    demand_rate: Floats
    production_rate: Floats
    setup_cost: Floats
    holding_cost: Floats
    setup_time: Floats
    hours_per_day: float
    name: str
    notes: tuple[str, ...]
    machines: int
    days_per_year: float
    measures: Mapping[str, str]

    def __init__(
        self,
        *,
        demand_rate: PerItem | None = None,
        production_rate: PerItem | None = None,
        setup_cost: PerItem | None = None,
        holding_cost: PerItem | None = None,
        setup_time: PerItem | None = None,
        operation_hours: PerItem | None = None,
        unit_cost: PerItem | None = None,
        setup_hours: PerItem | None = None,
        carrying_rate: float | None = None,
        hours_per_day: float = HOURS_PER_DAY,
        days_per_year: float = DAYS_PER_YEAR,
        items: Iterable[Any] | None = None,
        name: str = "",
        notes: Iterable[str] = (),
        machines: int = 1,
        measures: Mapping[str, str] | None = None,
    ) -> None:
        given: dict[str, Any] = {
            "demand_rate": demand_rate,
            "production_rate": production_rate,
            "operation_hours": operation_hours,
            "setup_cost": setup_cost,
            "holding_cost": holding_cost,
            "unit_cost": unit_cost,
            "setup_time": setup_time,
            "setup_hours": setup_hours,
        }
        given = {field: as_pandas(values) for field, values in given.items() if values is not None}
        _require_one_form_each(given)
        if items is None:
            items = _items_of(given)
        if isinstance(items, pd.Series):
            given = {field: _beside(items, field, values) for field, values in given.items()}
        names = item_names(items)
        hours = checked_hours(hours_per_day)
        year = number("days_per_year", days_per_year)
        data = {
            field: per_item(field, values, names, zero_allowed=field not in _NEVER_ZERO)
            for field, values in given.items()
        }
        if "operation_hours" in data:
            data["production_rate"] = hours / data.pop("operation_hours")
        if "setup_hours" in data:
            data["setup_time"] = data.pop("setup_hours") / hours
        if "unit_cost" in data:
            if carrying_rate is None:
                raise ProblemError("unit_cost needs a carrying rate, such as 0.1 for 10% per year")
            yearly = fraction("carrying_rate", carrying_rate, below=2)
            data["holding_cost"] = data.pop("unit_cost") * yearly / year
        elif carrying_rate is not None:
            raise ProblemError("a carrying rate goes with unit_cost, but holding_cost is given")
        for field, values in data.items():
            values.flags.writeable = False
            setattr(self, field, values)
        self.items = names
        self.hours_per_day = hours
        self.name = name
        self.notes = tuple(notes)
        self.machines = whole_number("machines", machines)
        self.days_per_year = year
        self.measures = dict(measures or {})
        self.require_capacity(machines)

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        carrying_rate: float | None = None,
        hours_per_day: float = HOURS_PER_DAY,
        days_per_year: float = DAYS_PER_YEAR,
        name: str = "",
        machines: int = 1,
    ) -> Problem:
        """Make a problem from a table with one row per item.

        Parameters
        ----------
        frame : DataFrame
            Its columns are named like the parameters of `Problem`, and others are ignored. Names
            come from the column `item`, or else from the index.
        carrying_rate, hours_per_day, days_per_year, name, machines : optional
            As in `Problem`.

        Returns
        -------
        Problem
        """
        known = [column for column in frame.columns if column in _COLUMNS]
        for column in known:
            if known.count(column) > 1:
                raise ProblemError(f"the column {column} is repeated")
        columns = {column: frame[column].to_numpy(dtype=object) for column in known}
        unnamed = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
        return cls(
            items=columns.pop("item", None if unnamed else frame.index),
            **columns,
            carrying_rate=carrying_rate,
            hours_per_day=hours_per_day,
            days_per_year=days_per_year,
            name=name,
            machines=machines,
        )

    def to_frame(self) -> pd.DataFrame:
        """The items' data as a table, indexed by item. `elspkit.save_problem` writes it."""
        columns = {field: getattr(self, field) for field in self.UNITS}
        return pd.DataFrame(columns, index=pd.Index(self.items, name="item"))

    @property
    def load(self) -> Floats:
        """The share rho_i of the machine's time that producing each item takes."""
        return self.demand_rate / self.production_rate

    @property
    def utilisation(self) -> float:
        """The share rho of the machine's time spent producing, setups aside."""
        return float(self.load.sum())

    @property
    def spare_time(self) -> float:
        """The share 1 - rho of one machine's time that is left for setups and idling.

        It raises `ProblemError` for a plant that needs several machines.
        """
        if (utilisation := self.utilisation) >= FULL:
            self.require_capacity(1)
        return 1 - utilisation

    def select(self, items: Iterable[Any]) -> Problem:
        """The problem of one machine that makes only some of the items.

        Parameters
        ----------
        items : iterable of str
            Their names, in the order that they are to have.

        Returns
        -------
        Problem
        """
        names, position = item_names(items), {item: i for i, item in enumerate(self.items)}
        if unknown := set(names) - position.keys():
            raise ProblemError(f"item {min(unknown)!r} is not in the problem")
        rows = [position[name] for name in names]
        data = {field: getattr(self, field)[rows] for field in self.UNITS}
        return self.replace(**data, items=names, machines=1)

    def replace(self, **changes: Any) -> Problem:
        """A validated copy with other values for some attributes. Nothing is converted.

        Parameters
        ----------
        **changes
            New values, by the attribute's name and in its unit.

        Returns
        -------
        Problem
        """
        return Problem(**{**vars(self), **changes})

    def at_utilisation(self, utilisation: float) -> Problem:
        """The same problem with all demands scaled by one factor.

        Parameters
        ----------
        utilisation : float
            The share of a machine's time that production is to take: 0.95 is 95%.

        Returns
        -------
        Problem
        """
        target = number("utilisation", utilisation)
        if target >= self.machines:
            raise ProblemError(
                f"utilisation is {target:g}, and must be below {self.machines} (0.95 is 95%)"
            )
        return self.replace(demand_rate=self.demand_rate * (target / self.utilisation))

    def with_hours_per_day(self, hours: float) -> Problem:
        """The same machine open for other hours. Setup and operation hours stay as they are.

        Parameters
        ----------
        hours : float
            Working hours per day, at most 24.

        Returns
        -------
        Problem
        """
        factor = checked_hours(hours) / self.hours_per_day
        return self.replace(
            production_rate=self.production_rate * factor,
            setup_time=self.setup_time / factor,
            hours_per_day=hours,
        )

    def __len__(self) -> int:
        return len(self.items)

    def __repr__(self) -> str:
        return f"<Problem{f' {self.name}' if self.name else ''}: {self.summary()}>"

    def _repr_html_(self) -> str:
        frame = self.to_frame().rename(columns=lambda field: f"{field} ({self.UNITS[field]})")
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        table = frame.to_html(float_format=lambda value: plain_digits(value, ",.6g"))
        return without_math(f"<p>{self.summary()}</p>{table}{f'<ul>{notes}</ul>' if notes else ''}")

    def summary(self) -> str:
        """The number of items and the utilisation, in words."""
        return f"{counted(len(self), 'item')}, utilisation {self.utilisation:.1%}"

    def require_capacity(self, machines: int) -> None:
        """Raise `ProblemError` unless production fits on this many machines."""
        if (too_slow := self.production_rate <= self.demand_rate).any():
            i = too_slow.argmax()
            raise ProblemError(
                f"item {self.items[i]!r}: production_rate ({self.production_rate[i]:g}) is not "
                f"above demand_rate ({self.demand_rate[i]:g}), so the machine can never build stock"
            )
        if machines > 1 and self.utilisation >= machines * FULL:
            raise ProblemError(
                f"the machines are overloaded: production alone needs {self.utilisation:.3g} of "
                f"them, and there are {machines}"
            )
        if machines == 1 and self.utilisation >= FULL:
            heaviest = ", ".join(
                f"item {self.items[i]!r} ({self.load[i]:.1%})"
                for i in np.argsort(-self.load, kind="stable")[:3]
            )
            raise ProblemError(
                f"the machine is overloaded: utilisation is {self.utilisation:.1%}, and must be "
                f"below 100%. It needs more than {self.utilisation * self.hours_per_day:.2f} "
                f"hours per day and has {self.hours_per_day:g}. Largest loads: {heaviest}. "
                "The method allocate can share them among several machines. If joint runs may "
                "fit them on one, give the groups to `load`"
            )


def differences(one: Problem, other: Problem) -> list[str]:
    """The quantities in which the items of `one` have other values in `other`, or none."""
    if one is other:
        return []
    ours, theirs = one.to_frame(), other.to_frame().reindex(list(one.items))
    # A spreadsheet program may keep only ten digits.
    return [name for name in ours if not np.allclose(ours[name], theirs[name], 1e-9, 0)]


def checked_hours(hours_per_day: float) -> float:
    """Working hours per day: above 0 and at most 24."""
    hours = number("hours_per_day", hours_per_day)
    if hours > 24:
        raise ProblemError(f"hours_per_day is {hours:g}, and a day has 24")
    return hours


def _items_of(given: Mapping[str, Any]) -> Iterable[Any]:
    """The labels of the first value that has names, or else 1 to n.

    A table that was sorted or filtered has row numbers, which are no names. Its items are counted
    in a Series with those same labels.
    """
    labelled = {field: values for field, values in given.items() if has_names(values)}
    for values in labelled.values():
        if not _has_row_numbers(values) or set(values.index) == set(range(1, len(values) + 1)):
            return values.keys()
    if not labelled:
        return range(1, max(np.asarray(values, dtype=object).size for values in given.values()) + 1)
    field, column = next(iter(labelled.items()))
    lists = [values for values in given.values() if not isinstance(values, pd.Series)]
    if not column.index.is_monotonic_increasing and any(map(pd.api.types.is_list_like, lists)):
        raise ProblemError(
            f"{field} has row numbers that are out of order, so the lists beside it may be in "
            "either order: label it by item, or give a list"
        )
    return pd.Series(range(1, len(column) + 1), column.index)


def _has_row_numbers(values: Any) -> bool:
    is_series = isinstance(values, pd.Series)
    return is_series and values.index.name is None and values.index.inferred_type == "integer"


def _beside(items: pd.Series, field: str, values: Any) -> Any:
    """Another column of the table that `items` comes from goes row by row."""
    if not isinstance(values, pd.Series) or values.index.name != items.index.name:
        return values
    if values.index.equals(items.index):
        return values.to_numpy()
    if _has_row_numbers(values) and set(values.index) == set(items.index):
        raise ProblemError(
            f"{field} and the other columns have the same labels in different orders: sort them "
            "alike, or give arrays to go by position"
        )
    return values


def _require_one_form_each(given: Mapping[str, Any]) -> None:
    if missing := [" or ".join(forms) for forms in _FORMS if not given.keys() & forms]:
        raise ProblemError(f"missing: {'; '.join(missing)}")
    for forms in _FORMS:
        if len(given.keys() & forms) > 1:
            raise ProblemError(f"give {' or '.join(forms)}, not both")
