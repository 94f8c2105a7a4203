"""The records of the catalogue: all that the library knows of a method, or of a variant."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from inspect import Parameter, signature
from typing import Any

from elspkit.base.errors import ElspError
from elspkit.model.problem import Problem
from elspkit.model.rules import Rules
from elspkit.model.schedule import Schedule


@dataclass(frozen=True)
class Method:
    """A classical method. Its `function` returns a `Solution`.

    That takes the problem, a `seed` if it wants one, and its options. `items` is the number of
    items, if it needs just so many.
    """

    function: Callable[..., Any]
    idea: str
    source: str
    items: int | None = None

    @property
    def defaults(self) -> dict[str, Any]:
        """Each option with its default, which is `Parameter.empty` if it must be given."""
        _, *parameters = signature(self.function).parameters.values()
        return {each.name: each.default for each in parameters if each.name != "seed"}

    @property
    def options(self) -> list[str]:
        return list(self.defaults)

    @property
    def required(self) -> list[str]:
        return [name for name, default in self.defaults.items() if default is Parameter.empty]

    def applies_to(self, problem: Problem) -> bool:
        return self.items in (None, len(problem))

    def check_options(self, name: str, given: Collection[str]) -> None:
        """Raise if an option is misspelt or missing, and list the right ones."""
        listed = [f"{each} (required)" if each in self.required else each for each in self.options]
        takes = f"it takes {', '.join(listed) or 'none'}"
        if unknown := set(given) - set(self.options):
            raise ElspError(f"{name} has no option {min(unknown)!r}: {takes}")
        if missing := [option for option in self.required if option not in given]:
            raise ElspError(f"{name} needs a value for {' and '.join(missing)}: {takes}")

    def run(self, problem: Any, seed: int, options: Mapping[str, Any]) -> Any:
        for option, value in options.items():
            if isinstance(self.defaults[option], bool) and value not in (True, False):
                raise ElspError(f"{option} is {value!r}, and must be True or False")
        seeded = {"seed": seed} if "seed" in signature(self.function).parameters else {}
        return self.function(problem, **seeded, **options)


@dataclass(frozen=True)
class Variant(Method):
    """A method for a changed model, with what a plan of that model may claim.

    Parameters
    ----------
    units : mapping
        The unit of each option that has a value per item, such as "money/unit/day", "1/day" or
        "1". "own" is a measure of the user's own, such as m3, which is never converted.
    limits : str
        Its limits on size, in words.
    rules : tuple of str
        The `Rules` under which its bound holds.
    bound : callable
        A cost per day that no schedule can beat, or None. It gets only a problem and its rules, so
        the bound that a saved plan states is never believed.
    decides : tuple of str
        The attributes of the problem for which a plan has values of its own.
    check : callable
        What is wrong with a saved plan, if anything, given the problem, a schedule and `details`.
    machines : {"one", "parallel", "stages"}
        With "stages", `solve` also takes a list with a problem for each.
    takes_overload : bool
        Whether it may fit a plant that would overload one machine.
    """

    _: KW_ONLY
    units: Mapping[str, str] = field(default_factory=dict)
    limits: str = ""
    rules: tuple[str, ...] = ()
    bound: Callable[[Problem, Rules], float | None] = lambda problem, rules: None
    decides: tuple[str, ...] = ()
    check: Callable[[Problem, Schedule, Any], str | None] = lambda problem, schedule, details: None
    machines: str = "one"
    takes_overload: bool = False

    def lower_bound(self, problem: Problem, schedules: Sequence[Schedule]) -> float | None:
        if any(set(each.rules.names) - set(self.rules) for each in schedules):
            return None
        if self.machines == "parallel":
            return self.bound(problem, Rules())
        # The rules' values are in the order of the machine's items.
        return self.bound(schedules[0].problem, schedules[0].rules) if len(schedules) == 1 else None
