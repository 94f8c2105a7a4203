"""How solutions and schedules show themselves in a notebook."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from elspkit.base.wording import plain_digits, without_math
from elspkit.plots.chart import Chart
from elspkit.plots.cycle import gantt_file

_MOST_FAULTS = 8
_MOST_RUNS_NAMED = 12


def figures_html(
    tables: Iterable[Mapping[str, str]], notes: Iterable[str], chart: Chart | None
) -> str:
    """Rows of labelled figures, the notes and a Gantt chart."""
    parts = [_table(figures) for figures in tables if figures]
    parts += [f"<p>{escape(note)}</p>" for note in notes]
    if chart:
        parts.append(_image(chart))
    return without_math("".join(parts))


def faults_html(faults: Sequence[str], chart: Chart) -> str:
    """Why a schedule cannot be run, and its Gantt chart."""
    if len(faults) > _MOST_FAULTS + 1:
        faults = [*faults[:_MOST_FAULTS], f"and {len(faults) - _MOST_FAULTS} more, in its faults"]
    listed = "".join(f"<li>{escape(fault)}</li>" for fault in faults)
    verdict = "<p><b>This schedule cannot be run.</b></p>"
    return without_math(f"{verdict}<ul>{listed}</ul>{_image(chart)}")


def _table(figures: Mapping[str, str]) -> str:
    labels = "".join(f"<th>{escape(label)}</th>" for label in figures)
    values = "".join(f"<td>{escape(value)}</td>" for value in figures.values())
    return f"<table><tr>{labels}</tr><tr>{values}</tr></table>"


def _image(chart: Chart) -> str:
    encoded = base64.b64encode(gantt_file(chart)).decode()
    source = f"data:image/png;base64,{encoded}"
    return f'<img alt="{escape(_description(chart))}" width="900" src="{source}">'


def _description(chart: Chart) -> str:
    """What the chart shows, for a reader who cannot see it."""
    sentences = ["Gantt chart of the setups and runs."]
    for timeline, (label, size) in zip(chart.timelines, chart.sizes.items(), strict=True):
        order = [name for name, *_ in timeline.runs]
        if len(order) > _MOST_RUNS_NAMED:
            order[_MOST_RUNS_NAMED:] = ["and so on"]
        sentences.append(f"{label.capitalize()}: {size}, in the order {', '.join(order)}.")
    if chart.cost is None:
        sentences.append("It cannot be run.")
    else:
        sentences.append(f"It costs {plain_digits(chart.cost)} per day.")
    return " ".join(sentences)
