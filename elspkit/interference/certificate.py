"""The dual variables of the interference bound, as plain data. docs/bound.md has the symbols."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any

from elspkit.base.errors import ElspError

# Larger numbers could overflow in the checker.
_HUGE = 1e50


@dataclass(frozen=True)
class Curve:
    """Costs at some lattice points, interpolated and extrapolated linearly."""

    points: tuple[int, ...]
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        _require(len(self.points) == len(self.values) >= 2, "a curve needs two or more values")
        _require(all(map(_is_count, map(abs, self.points))), "points must be whole numbers")
        _require(all(a < b for a, b in pairwise(self.points)), "points must rise")
        _require(all(abs(value) < _HUGE for value in self.values), "values must be finite")
        object.__setattr__(self, "values", tuple(map(float, self.values)))


@dataclass(frozen=True)
class Member:
    """An item of a host, with its share theta, its cutoff in lattice steps, and its alpha."""

    item: str
    share: float
    cutoff: int
    length_price: Curve

    def __post_init__(self) -> None:
        _require(0 <= self.share <= 1, "a share must be from 0 to 1")
        _require(_is_count(self.cutoff), "a cutoff must be a whole number")


@dataclass(frozen=True)
class Host:
    """One item or a pair, with a lattice of `step` days. `slack` is Q, and a pair's `lead` is P."""

    members: tuple[Member, ...]
    step: float
    slack: Curve
    lead: Curve | None

    def __post_init__(self) -> None:
        size = 1 if self.lead is None else 2
        names = {member.item for member in self.members}
        _require(len(names) == len(self.members) == size, "a host is one item, or two with a lead")
        _require(1 / _HUGE < self.step < _HUGE, "a step must be finite and above zero")
        # As a whole number, it would make the checker's products wrap around.
        object.__setattr__(self, "step", float(self.step))


@dataclass(frozen=True, repr=False)
class Certificate:
    """The dual variables (potentials) from which `certified_bound` computes a lower bound.

    It states no bound itself, so a damaged one can prove less, but nothing false.

    Parameters
    ----------
    time_price : float
        The Lagrange multiplier of machine time, as a cost per day of that time.
    hosts : tuple, default ()
        The single items and pairs whose interference with other runs is accounted for, each with
        its potentials. With none, it gives the capacity bound at best.
    notes : tuple of str, default ()
        What the search left out.
    stopped : bool, default False
        Whether Ctrl-C ended the search.
    """

    time_price: float
    hosts: tuple[Host, ...] = ()
    notes: tuple[str, ...] = ()
    stopped: bool = False

    def __post_init__(self) -> None:
        _require(abs(self.time_price) < _HUGE, "the time price must be finite")
        object.__setattr__(self, "time_price", float(self.time_price))

    def to_record(self) -> dict[str, Any]:
        """The plain values that a saved solution holds."""
        return asdict(self)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Certificate":
        """Read what `to_record` gave.

        Parameters
        ----------
        record : mapping
            The value of `certificate` in a saved solution.

        Returns
        -------
        Certificate
        """
        try:
            hosts = tuple(map(_host, record["hosts"]))
            return cls(
                record["time_price"],
                hosts,
                tuple(record.get("notes", ())),
                record.get("stopped") is True,
            )
        except KeyError as error:
            raise ElspError(f"the certificate is damaged: it has no {error}") from None
        except TypeError as error:
            raise ElspError(f"the certificate is damaged: {error}") from None

    def __repr__(self) -> str:
        hosts = ("+".join(member.item for member in host.members) for host in self.hosts)
        return f"<Certificate with the hosts {', '.join(hosts) or 'none'}>"


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise ElspError(f"the certificate is damaged: {rule}")


def _is_count(value: Any) -> bool:
    return isinstance(value, int) and 0 <= value < 2**31


def _curve(record: Mapping[str, Iterable[Any]]) -> Curve:
    return Curve(tuple(record["points"]), tuple(record["values"]))


def _host(record: Mapping[str, Any]) -> Host:
    members = tuple(
        Member(each["item"], each["share"], each["cutoff"], _curve(each["length_price"]))
        for each in record["members"]
    )
    lead = None if record["lead"] is None else _curve(record["lead"])
    return Host(members, record["step"], _curve(record["slack"]), lead)
