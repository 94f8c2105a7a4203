"""A figure with controls. It is live in a running notebook, and a still picture elsewhere."""

import inspect
import io
from base64 import b64encode
from collections.abc import Callable, Mapping
from html import escape
from typing import Any
from uuid import uuid4

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from elspkit.base.errors import ElspError
from elspkit.plots.style import COLOURS

Draw = Callable[..., Figure]
_DOTS_PER_INCH = 100
_WIDGET = "application/vnd.jupyter.widget-view+json"
# A widget dies with its kernel, and JupyterLab then puts a bare error message in its place.
_HIDE_DEAD_WIDGET = (
    ".jp-OutputArea-child:has(+ * .elspkit-still) > .jp-OutputArea-output:not(:has(*))"
    "{display:none}"
)


def show(draw: Draw, controls: Mapping[str, Any], *, live: bool) -> None:
    """Display the explorer. A still picture follows the widget, which hides it while it lives."""
    # IPython and ipywidgets come with the compendium, and the library does without them.
    from IPython.display import display

    start = starting_values(draw, controls)
    picture = _render(draw, start)
    encoded = b64encode(picture).decode()
    still = {"image/png": encoded, "text/plain": "<explorer>"}
    if live:
        name = f"still-{uuid4().hex}"
        try:
            widget = panel(draw, controls, start, picture, hides=name)
        except ImportError:
            print(
                "This picture is still, because ipywidgets is not installed. Install it to get "
                "controls, or change the defaults in this cell's `def` line and run it again."
            )
        else:
            # ipywidgets 7 and 8 have different display methods, but send this same message.
            view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
            display({_WIDGET: view, "text/plain": ""}, raw=True)
            still["text/html"] = (
                f'<div class="elspkit-still" id="{name}"><style>{_HIDE_DEAD_WIDGET}</style>'
                "<p><i>A still picture. Run the cells down to this one to get its controls.</i></p>"
                f'<img alt="Explorer figure" src="data:image/png;base64,{encoded}"></div>'
            )
    display(still, raw=True)


def starting_values(draw: Draw, controls: Mapping[str, Any]) -> dict[str, Any]:
    """The default of each controlled parameter, checked against its control."""
    parameters, start = inspect.signature(draw).parameters, {}
    for name, control in controls.items():
        if name not in parameters or parameters[name].default is inspect.Parameter.empty:
            raise ElspError(f"the explorer's function needs a parameter {name!r} with a default")
        value = start[name] = parameters[name].default
        if isinstance(control, tuple) and len(control) == 3:
            offered = control[0] <= value <= control[1]
        elif isinstance(control, list):
            offered = any(value == choice for _, choice in _menu(control, value))
        elif control is str:
            offered = isinstance(value, str)
        else:
            raise ElspError(f"{name}: a control is (least, most, step), a list of choices, or str")
        if not offered:
            raise ElspError(f"{name}: the control does not offer the default, {value!r}")
    return start


def panel(
    draw: Draw, controls: Mapping[str, Any], start: Mapping[str, Any], picture: bytes, *, hides: str
) -> Any:
    """The widget: the controls, a line for errors, and the picture. `hides` is an element's id."""
    import ipywidgets  # type: ignore[import-untyped, unused-ignore]

    inputs = {name: _input(name, control, start[name]) for name, control in controls.items()}
    complaint = ipywidgets.HTML()
    image = ipywidgets.Image(value=picture, format="png", layout={"max_width": "100%"})

    def redraw(_: Any) -> None:
        try:
            image.value = _render(draw, {name: each.value for name, each in inputs.items()})
            complaint.value = ""
        except Exception as error:  # Jupyter would hide it in a log, and the figure would freeze.
            kind = "" if isinstance(error, ElspError) else f"{type(error).__name__}: "
            text = escape(f"Not redrawn: {kind}{error}")
            complaint.value = f'<b style="color:{COLOURS[1]}">{text}</b>'

    for each in inputs.values():
        each.observe(redraw, "value")
    row = ipywidgets.Box(list(inputs.values()), layout={"flex_flow": "row wrap"})
    frame = ipywidgets.Box([image], layout={"display": "block"})
    style = ipywidgets.HTML(f"<style>#{hides}{{display:none}}</style>", layout={"display": "none"})
    return ipywidgets.VBox([row, complaint, frame, style])


def _input(name: str, control: Any, value: Any) -> Any:
    import ipywidgets

    common = {
        "value": value,
        "description": name.replace("_", " "),
        "style": {"description_width": "130px"},
        "layout": {"width": "820px" if control is str else "410px", "max_width": "95%"},
    }
    if isinstance(control, list):
        return ipywidgets.Dropdown(options=_menu(control, value), **common)
    # Drawing takes a moment, so it waits until the slider is let go, or Enter is pressed.
    common["continuous_update"] = False
    if control is str:
        return ipywidgets.Text(**common)
    whole = all(isinstance(number, int) for number in (*control, value))
    slider = ipywidgets.IntSlider if whole else ipywidgets.FloatSlider
    return slider(min=control[0], max=control[1], step=control[2], **common)


def _menu(choices: list[Any], default: Any) -> list[Any]:
    """(label, value) pairs. Choices that are pairs are taken so, unless the default is one."""
    are_pairs = all(isinstance(each, tuple | list) and len(each) == 2 for each in choices)
    return choices if are_pairs and default not in choices else [(str(c), c) for c in choices]


def _render(draw: Draw, values: Mapping[str, Any]) -> bytes:
    """The figure as a PNG. It is closed even after an error, or the notebook would show it too."""
    before = set(plt.get_fignums())
    try:
        figure = draw(**values)
        if not isinstance(figure, Figure):
            raise ElspError("the explorer's function must return its Matplotlib figure")
        figure.savefig(image := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH)
        return image.getvalue()
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)
