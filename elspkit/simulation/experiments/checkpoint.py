"""A folder of a sweep's finished chunks, which knows the parameters that they were made with."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from elspkit._checks import Floats, Integers
from elspkit.errors import ElspError
from elspkit.files.writing import replacing, write_text
from elspkit.simulation.engine.output import Figures
from elspkit.simulation.policies.fingerprint import Fingerprint, Format1Fingerprint
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.own import Policy

# Raise this whenever the same parameters would give other numbers or other digests.
FORMAT_VERSION = 2
Chunk = tuple[Floats, Floats]
# The figures of some of a chunk's policies and replications, given by position.
Rerun = Callable[[Integers, Integers], Floats]
_MOST_SAMPLED = 10


class Checkpoint:
    """Digests of the parameters decide whether the folder fits the call.

    Where they cannot, a sample of each chunk is simulated again. That is so for a user's policy,
    which may call code that no digest reaches, and for digests of format 1 that cover more than
    decides a result, such as a problem's notes.
    """

    def __init__(self, folder: Path, parameters: Mapping[str, Any]) -> None:
        self._folder, manifest = folder, folder / "sweep.json"
        try:
            if not manifest.exists() and not any(folder.glob("chunk-*.npz")):
                write_text(manifest, json.dumps(_record(parameters), indent=1) + "\n")
            saved = dict(json.loads(manifest.read_text(encoding="utf-8")))
        except (ElspError, OSError, TypeError, ValueError) as error:
            raise ElspError(f"{folder} cannot serve as a checkpoint: {error}") from None
        old, kinds = saved.get("format") == 1, set(map(type, parameters["policies"]))
        record = _record(parameters, 1 if old else FORMAT_VERSION)
        changed = [name for name in record if saved.get(name) != record[name]]
        hold_a_problem = {"settings", "policies"} if FixedCycle in kinds else {"settings"}
        can_sample = old and hold_a_problem.issuperset(changed) and any(folder.glob("chunk-*.npz"))
        if changed and not can_sample:
            raise self._refusal(changed)
        self._in_doubt = changed or (["policies"] if Policy in kinds else [])

    def read(self, index: int, rerun: Rerun) -> Chunk | None:
        """The chunk, unless it is missing or damaged. Raise if this call would give another."""
        try:
            with self._path(index).open("rb") as file, np.load(file) as arrays:
                figures, totals = arrays["figures"], arrays["totals"]
        except (OSError, EOFError, KeyError, ValueError, BadZipFile):
            return None
        if self._in_doubt and not _sample_agrees(figures, rerun):
            raise self._refusal(self._in_doubt)
        return figures, totals

    def write(self, index: int, chunk: Chunk) -> None:
        with replacing(self._path(index)) as draft:
            np.savez(draft, figures=chunk[0], totals=chunk[1])

    def _path(self, index: int) -> Path:
        return self._folder / f"chunk-{index:06}.npz"

    def _refusal(self, changed: list[str]) -> ElspError:
        return ElspError(
            f"the checkpoint {self._folder} was made with other parameters (it differs in: "
            f"{', '.join(changed)}). Choose another folder, or delete this one"
        )


def _record(parameters: Mapping[str, Any], version: int = FORMAT_VERSION) -> dict[str, Any]:
    fingerprint = Format1Fingerprint if version == 1 else Fingerprint
    return {"format": version} | {name: fingerprint(v).digest for name, v in parameters.items()}


def _sample_agrees(figures: Floats, rerun: Rerun) -> bool:
    """The sample has each item's path with the most unmet demand, where shortage costs show."""
    unmet = Figures(*figures).unmet
    paths = np.unique(unmet.reshape(-1, unmet.shape[-1]).argmax(axis=0))[:_MOST_SAMPLED]
    policies, replications = map(np.unique, np.unravel_index(paths, unmet.shape[:2]))
    again = rerun(policies, replications)
    if np.allclose(again, figures[:, policies][:, :, replications], rtol=1e-9, atol=1e-12):
        return True
    # A policy that draws random numbers of its own never repeats, and so cannot be checked.
    return not np.array_equal(again, rerun(policies, replications))
