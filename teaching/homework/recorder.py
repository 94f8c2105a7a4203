"""The homework's last cell: it shows the answers as a table, and saves them as JSON beside it."""

import hashlib
import json
import math
import sys
from collections.abc import Mapping
from html import escape
from typing import Any

import elspkit
from teaching.homework.form import Task, id_is_unset, in_form
from teaching.homework.term_plant import draw_plant

RECORD_KEY = "elspkit_homework"
LONGEST_ID = 100
RECORDED_DIGITS = 8
_MOST_CELLS_RUN = 2000


class Receipt:
    """Jupyter saves both forms of this object, and shows the table. The marker reads the text."""

    def __init__(self, record: dict[str, Any], is_ready: bool) -> None:
        self._record = record
        self._is_ready = is_ready

    def __repr__(self) -> str:
        return json.dumps(self._record)

    def _repr_html_(self) -> str:
        record = self._record
        shown = {"ID": record["student"], "term": record["term"]}
        for name, answer in record["answers"].items():
            shown[name] = "no answer" if answer is None else _as_text(answer)
        # MathJax leaves the text in <code> alone.
        rows = "".join(
            f'<tr><th>{name}</th><td style="text-align: left"><code>{escape(text)}</code></td></tr>'
            for name, text in shown.items()
        )
        if self._is_ready:
            verdict = "Every answer has the right form. That does not say whether it is right."
        else:
            verdict = "Mend what is listed above, or hand in without those marks."
        return (
            f"<p>This is exactly what will be marked.</p><table>{rows}</table><p>{verdict}</p>"
            "<p><b>Now save the notebook, and hand it in with this table in it.</b> "
            "If you change anything, run this cell again and save again.</p>"
        )


def record_answers(
    variables: Mapping[str, Any],
    *,
    term: str,
    edition: str,
    forms: Mapping[str, str],
    most_runs: int,
    sample_cost: float,
) -> Receipt:
    """Record the answers among a notebook's `variables`, and print what must be mended."""
    student = variables.get("STUDENT_ID")
    if id_is_unset(student) or len(str(student)) > LONGEST_ID:
        student = "your ID"
    plant, _, opening_runs, _ = draw_plant(str(student), term)
    task = Task(plant.items, opening_runs, most_runs)
    answers: dict[str, Any] = dict.fromkeys(forms)
    faults = {}
    for name, form in forms.items():
        try:
            if name not in variables:
                raise ValueError("it is not defined")
            answers[name] = _rounded(in_form(variables[name], form, task))
        except Exception as error:  # The value's own methods may raise anything.
            faults[name] = str(error) if type(error) is ValueError else "it cannot be read"
    record = {
        RECORD_KEY: edition,
        "student": str(student).strip(),
        "term": term,
        "answers": answers,
        "faults": faults,
        "has_own_plant": getattr(variables.get("plant"), "items", None) == plant.items,
        "has_pack_library": math.isclose(simulate_sample(), sample_cost, rel_tol=1e-6),
        "cells_run": _cells_run(variables),
    }
    to_mend = _faults_of_setup(record)
    to_mend += [f"{name} must be {forms[name]}, but {fault}." for name, fault in faults.items()]
    if to_mend:
        # Jupyter shows this stream in red, and nbgrader's Validate button takes it for a failure.
        print("Not ready to hand in:", *to_mend, sep="\n- ", file=sys.stderr)
    return Receipt(record, is_ready=not to_mend)


def simulate_sample() -> float:
    """A seeded cost, which tells releases apart that would answer the simulation differently."""
    plant, *_ = draw_plant("your ID", "")
    runs = elspkit.simulate(
        plant, ["emq", "fransoo"], replications=2, warm_up=0, variation=0.3, seed=0, progress=False
    )
    return float(runs.cost.sum())


def code_digest(source: str) -> str:
    """The same for a cell as it was run and as it is saved, whatever its line ends."""
    words = " ".join(source.split())
    return hashlib.sha256(words.encode("utf-8", "replace")).hexdigest()[:8]


def _cells_run(variables: Mapping[str, Any]) -> list[str]:
    """With these, the marker sees later edits, even after a restart has reset the cells' counts."""
    if "get_ipython" not in variables:
        return []
    history = variables["get_ipython"]().history_manager.input_hist_raw
    latest_first = dict.fromkeys(code_digest(source) for source in reversed(history))
    return list(latest_first)[:_MOST_CELLS_RUN]


def _faults_of_setup(record: Mapping[str, Any]) -> list[str]:
    faults = []
    if id_is_unset(record["student"]):
        faults.append("STUDENT_ID must be your ID, in quotes. Then run all cells again.")
    elif not record["has_own_plant"]:
        faults.append("plant is not the plant of your ID. Run all cells again.")
    if not record["has_pack_library"]:
        faults.append(
            "Your elspkit is from another pack, and simulates other years. Run "
            "`%pip uninstall --yes elspkit`, and delete any older wheel. Then restart, and run all "
            "cells again to install this pack's."
        )
    return faults


def _rounded(answer: Any) -> Any:
    if isinstance(answer, list):
        return [_rounded(part) for part in answer]
    return answer if isinstance(answer, str) else float(_as_text(answer))


def _as_text(answer: Any) -> str:
    if isinstance(answer, list):
        return ", ".join(map(_as_text, answer))
    return answer if isinstance(answer, str) else f"{answer:.{RECORDED_DIGITS}g}"
