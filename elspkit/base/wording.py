"""Figures in words, for the terminal and for notebooks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

ANSWERS = {True: "yes", False: "no", None: "unknown"}
_MOST_IN_DIGITS = 1e15  # Above this, a float's last digits mean nothing.


def plain_digits(value: float, form: str = ",.5g") -> str:
    """The value in that format, but a large one as 100,500 and not as 1.005e+05."""
    text = format(value, form)
    return f"{value:,.0f}" if "e+" in text and abs(value) < _MOST_IN_DIGITS else text


def without_math(html: str) -> str:
    """HTML in which a notebook does not typeset what stands between two dollar signs."""
    return f'<div class="mathjax_ignore tex2jax_ignore">{html}</div>'


def per_day(cost: float) -> str:
    return f"{cost:,.3f} per day" if cost >= 1 else f"{cost:.4g} per day"


def counted(count: int, noun: str) -> str:
    """As in "1 run" and "2 runs"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def in_words(value: Any) -> str:
    """A number, or a tuple or mapping of them. Tables are only named."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return f"a table of {len(value)} rows"
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {in_words(each)}" for key, each in value.items())
    if isinstance(value, tuple):
        return ", ".join(map(in_words, value)) or "none"
    return plain_digits(value, ".6g") if isinstance(value, float) else str(value)
