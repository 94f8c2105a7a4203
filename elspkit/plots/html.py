"""How solutions and schedules show themselves in a notebook."""

import base64
from collections.abc import Mapping
from html import escape

from elspkit._wording import cycles_in_words, headline, particulars, plain_digits, without_math
from elspkit.plots.timeline import gantt_file
from elspkit.schedule import Schedule
from elspkit.solution import Solution

_MOST_FAULTS = 8
_MOST_RUNS_NAMED = 12


def solution_html(solution: Solution) -> str:
    """The headline figures, the notes and a Gantt chart."""
    parts = [_figures({"method": solution.method, **headline(solution)})]
    if more := particulars(solution):
        parts.append(_figures(more))
    parts += [f"<p>{escape(note)}</p>" for note in solution.notes]
    if solution.feasible:
        parts.append(_chart(solution))
    return without_math("".join(parts))


def schedule_html(schedule: Schedule) -> str:
    """The costs or else the faults, and a Gantt chart."""
    if schedule.feasible:
        costs = {"cost": schedule.cost, **schedule.item_costs().sum()}
        figures = {kind: f"{plain_digits(cost)} per day" for kind, cost in costs.items()}
        figures |= {"cycle": f"{schedule.cycle_days:.5g} days", "runs": str(len(schedule.runs))}
        return without_math(_figures(figures) + _chart(schedule))
    faults = list(schedule.faults)
    if len(faults) > _MOST_FAULTS + 1:
        faults[_MOST_FAULTS:] = [f"and {len(faults) - _MOST_FAULTS} more, in its faults"]
    listed = "".join(f"<li>{escape(fault)}</li>" for fault in faults)
    verdict = "<p><b>This schedule cannot be run.</b></p>"
    return without_math(f"{verdict}<ul>{listed}</ul>{_chart(schedule)}")


def _figures(figures: Mapping[str, str]) -> str:
    labels = "".join(f"<th>{escape(label)}</th>" for label in figures)
    values = "".join(f"<td>{escape(value)}</td>" for value in figures.values())
    return f"<table><tr>{labels}</tr><tr>{values}</tr></table>"


def _chart(plan: Schedule | Solution) -> str:
    encoded = base64.b64encode(gantt_file(plan)).decode()
    source = f"data:image/png;base64,{encoded}"
    return f'<img alt="{escape(_description(plan))}" width="900" src="{source}">'


def _description(plan: Schedule | Solution) -> str:
    """What the chart shows, for a reader who cannot see it."""
    schedules = plan.schedules if isinstance(plan, Solution) else (plan,)
    sentences = ["Gantt chart of the setups and runs."]
    for schedule, (label, size) in zip(schedules, cycles_in_words(schedules).items(), strict=True):
        order = [run.item for run in schedule.runs]
        if len(order) > _MOST_RUNS_NAMED:
            order[_MOST_RUNS_NAMED:] = ["and so on"]
        sentences.append(f"{label.capitalize()}: {size}, in the order {', '.join(order)}.")
    verdict = "It cannot be run."
    if plan.feasible:
        verdict = f"It costs {plain_digits(plan.cost or 0)} per day."
    return " ".join([*sentences, verdict])
