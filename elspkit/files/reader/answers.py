"""The options that answer a question, spelt as the user would type them: flags, or arguments."""

import json
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from elspkit.base.errors import AS_FLAGS

# Arguments of `elspkit.load`, such as {"units": {"setup_time": "hours"}}.
Answer = Mapping[str, Any]


def spelt(answer: Answer) -> str:
    """As in --unit setup_time=hours, or else units={"setup_time": "hours"}."""
    if not AS_FLAGS.get():
        return ", ".join(f"{name}={_in_python(value)}" for name, value in answer.items())
    flags = []
    for name, value in answer.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            flags.append(flag)
        elif isinstance(value, Mapping):
            flag = flag.removesuffix("s")
            flags += [f"{flag} {key}={_in_a_shell(text)}" for key, text in value.items()]
        else:
            flags.append(f"{flag} {_in_a_shell(value)}")
    return " ".join(flags)


def either(answers: Iterable[Answer]) -> str:
    """Answers to choose from."""
    return " or ".join(dict.fromkeys(map(spelt, answers)))


def together(answers: Iterable[Answer]) -> Answer:
    """One answer that gives them all."""
    merged: dict[str, Any] = {}
    for answer in answers:
        for name, value in answer.items():
            merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
    return merged


def _in_python(value: Any) -> str:
    if isinstance(value, str | Mapping):
        return json.dumps(value, ensure_ascii=False)
    return "True" if value is True else f"{value:g}"


def _in_a_shell(value: str | float) -> str:
    if not isinstance(value, str):
        return f"{value:g}"
    quoted = shlex.quote(value)
    # Double quotes work on Windows too, but a shell expands some signs within them.
    if quoted == value or set(value) & set('"$`\\!'):
        return quoted
    return f'"{value}"'
