"""What the simulation papers leave open about their simulator, as named choices."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import ClassVar

from elspkit.base.errors import ElspError


@dataclass(frozen=True, kw_only=True)
class Reading:
    """An interpretation of the papers' simulator: how the machine and the rules work in detail.

    The papers, such as Vidal-Carreras & Garcia-Sabater (2009), leave these choices open. The first
    three apply to every policy, and the others only to a `Rule`, which defines Smax, the
    order-up-to level. The first value of each is the default. `PAPER_READING` is the interpretation
    that is calibrated to the published costs.

    Parameters
    ----------
    time_step : {"continuous", "morning-starts", "whole-days"}
        Runs start and end at any time; or after a run the machine waits for the morning; or a run
        also goes on to the end of the day in which it reaches its level.
    output : {"continuous", "end-of-run"}
        When production reaches stock.
    repeat_setup : {"free", "cost-only", "full"}
        What a run pays if it directly follows one of the same items: nothing, the setup cost, or
        the setup cost and time. Idling loses the setup.
    truncation : {"daily", "after-a-day", "new-shortage"}
        EMQ and Doll-Whybark stop a run if another item is low: on any morning of production; only
        after a full day of output; or only for an item that was not low when the run was chosen.
    idling : {"all-full", "next-full", "until-reorder"}
        A rule idles when every item is at its Smax; when the most urgent item is; or until a
        run-out time reaches zero.
    joint_end : {"lead", "first", "last"}
        A joint run ends when the chosen item reaches its Smax, or the first member to do so, or
        the last.
    levels : {"alone", "by-run", "joint"}
        An item with a can-order band (`Rule.strips`) uses the safety stock and Smax that it has
        alone, those of the run that it would get now, or those of its group's cycle.

    Examples
    --------
    >>> Reading(idling="until-reorder").time_step
    'continuous'
    """

    CHOICES: ClassVar[Mapping[str, tuple[str, ...]]] = MappingProxyType(
        {
            "time_step": ("continuous", "morning-starts", "whole-days"),
            "output": ("continuous", "end-of-run"),
            "repeat_setup": ("free", "cost-only", "full"),
            "truncation": ("daily", "after-a-day", "new-shortage"),
            "idling": ("all-full", "next-full", "until-reorder"),
            "joint_end": ("lead", "first", "last"),
            "levels": ("alone", "by-run", "joint"),
        }
    )

    time_step: str = "continuous"
    output: str = "continuous"
    repeat_setup: str = "free"
    truncation: str = "daily"
    idling: str = "all-full"
    joint_end: str = "lead"
    levels: str = "alone"

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value not in self.CHOICES[name]:
                raise ElspError(f"{name} is {value!r}: choose from {', '.join(self.CHOICES[name])}")


# Calibrated to the published values: of all interpretations it has the least median error on the
# coproduction paper's costs. It is not the authors' simulator.
PAPER_READING = Reading(time_step="whole-days", idling="until-reorder", joint_end="last")
