"""Checks the form of your answers, and not whether they are right. Run this cell."""

import math
import sys
from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any

NUMBER, PER_ITEM, SEQUENCE = "one number", "a number for each item", "a list of item names"


def id_is_unset(student_id: object) -> bool:
    return str(student_id).strip().casefold() in ("", "your id", "none", "ellipsis", "...")


def as_plain(value: Any) -> Any:
    """The value as numbers, text, lists and dicts. Raises ValueError if it cannot be an answer."""
    if value is ...:
        raise ValueError("it still has `...`")
    if callable(value):
        raise ValueError("it is a function")
    if hasattr(value, "to_pandas"):  # xarray
        value = value.to_pandas()
    if hasattr(value, "columns"):  # a table, which may have one row or one column
        value = value.squeeze()
    if hasattr(value, "iloc") and (value.ndim > 1 or value.index.dtype.kind == "i"):
        value = value.to_numpy()
    if hasattr(value, "keys"):
        return {str(key): as_plain(part) for key, part in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str):
        return value
    if isinstance(value, Collection) and not isinstance(value, Set):
        if len(value) > 1000:
            raise ValueError(f"it has {len(value)} values")
        parts = [as_plain(part) for part in value]
        return parts[0] if len(parts) == 1 else parts
    if value is None or isinstance(value, bool):
        raise ValueError(f"it holds {value}")
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"it has the type {type(value).__name__}") from None
    if not math.isfinite(number):
        raise ValueError(f"it holds {number}")
    return number


def in_form(plain: Any, form: str, items: Sequence[str]) -> Any:
    """A number, or a list of numbers or of names. Raises ValueError if the form is another."""
    if form == SEQUENCE:
        names = plain.replace(",", " ").split() if isinstance(plain, str) else plain
        if not isinstance(names, list):
            raise ValueError("it is no list")
        _require_items(names, items)
        return names
    if isinstance(plain, dict):
        if form == PER_ITEM:
            _require_items(list(plain), items)
        plain = [plain[key] for key in (items if form == PER_ITEM else plain)]
    numbers = plain if isinstance(plain, list) else [plain]
    for number in numbers:
        if not isinstance(number, float):
            raise ValueError("it holds text" if isinstance(number, str) else "it is a table")
    if len(numbers) != (needed := len(items) if form == PER_ITEM else 1):
        raise ValueError(f"its length is {len(numbers)}, and not {needed}")
    return numbers if form == PER_ITEM else numbers[0]


def _require_items(names: list[Any], items: Sequence[str]) -> None:
    if unknown := [name for name in names if name not in items]:
        raise ValueError(f"{str(unknown[0])[:40]!r} is not an item of your plant")
    if absent := [item for item in items if item not in names]:
        raise ValueError(f"it lacks item {absent[0]}")


def check_forms(variables: Mapping[str, Any], forms: Mapping[str, str]) -> None:
    """Print what must be mended before the notebook is handed in."""
    student, faults, items = variables.get("STUDENT_ID"), [], ()
    if id_is_unset(student) or type(student) not in (str, int):
        faults.append("STUDENT_ID must be your ID, in quotes. Then run all cells again.")
    try:
        items = variables["draw_plant"](student, variables["TERM"])[0].items
        if variables["plant"].items != items:
            faults.append("plant is not the plant of your ID. Run all cells again.")
    except (KeyError, AttributeError):
        faults.append("The plant has not been made. Run all cells from the top.")
    for name, form in forms.items():
        try:
            if name not in variables:
                raise ValueError("it is not defined")
            in_form(as_plain(variables[name]), form, items)
        except ValueError as fault:
            faults.append(f"{name} must be {form}, but {fault}.")
    if faults:
        # Jupyter shows this stream in red, and nbgrader's Validate button takes it for a failure.
        print("Not ready to hand in:", *faults, sep="\n- ", file=sys.stderr)
    else:
        print("Every answer has the right form. That does not say whether it is right.")
        print(f"Hand this in as {str(student).strip()}.ipynb.")
