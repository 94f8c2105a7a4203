"""A folder of a sweep's finished chunks, which knows the parameters that they were made with."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from elspkit._checks import Floats, Integers
from elspkit.errors import ElspError, warn
from elspkit.files.writing import replacing, write_text
from elspkit.simulation.engine.output import Figures
from elspkit.simulation.policies.fingerprint import Fingerprint, Format1Fingerprint
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.own import Policy

# Raise this whenever the same parameters would give other numbers or other digests.
FORMAT_VERSION = 3
Chunk = tuple[Floats, Floats]
# The figures of some of a chunk's policies and replications, given by position.
Rerun = Callable[[Integers, Integers], Floats]
_MOST_SAMPLED = 10


class Checkpoint:
    """Digests of the parameters decide whether the folder fits the call.

    Where they cannot, a sample of each chunk is simulated again. That is so for a user's policy,
    which may call code that no digest reaches, and for digests of format 1 that cover more than
    decides a result, such as a problem's notes.

    Some results of `FixedCycle` were corrected after format 2, which has the digests of format 3.
    An older chunk that a correction changes is left alone, and made again under another name.
    """

    def __init__(self, folder: Path, parameters: Mapping[str, Any]) -> None:
        self._folder, manifest = folder, folder / "sweep.json"
        try:
            if not manifest.exists() and not any(folder.glob("chunk-*.npz")):
                write_text(manifest, json.dumps(_record(parameters), indent=1) + "\n")
            saved = dict(json.loads(manifest.read_text(encoding="utf-8")))
        except (ElspError, OSError, TypeError, ValueError) as error:
            raise ElspError(f"{folder} cannot serve as a checkpoint: {error}") from None
        version = saved["format"] if saved.get("format") in (1, 2) else FORMAT_VERSION
        kinds = set(map(type, parameters["policies"]))
        record = _record(parameters, version)
        changed = [name for name in record if saved.get(name) != record[name]]
        hold_a_problem = {"settings", "policies"} if FixedCycle in kinds else {"settings"}
        can_sample = version == 1 and hold_a_problem.issuperset(changed)
        if changed and not (can_sample and any(folder.glob("chunk-*.npz"))):
            raise self._refusal(changed)
        self._in_doubt = changed or (["policies"] if Policy in kinds else [])
        self._may_be_outdated = version < FORMAT_VERSION and FixedCycle in kinds and not changed
        self._tops_up = any(map(_tops_up, parameters["policies"]))

    def read(self, index: int, rerun: Rerun) -> Chunk | None:
        """The chunk, unless it is missing, damaged or outdated. Raise if it is of another call."""
        chunk = _load(self._path(index, self._may_be_outdated))
        if not chunk and self._may_be_outdated:
            chunk = _load(self._path(index))
            if chunk and (self._tops_up or not _start_agrees(chunk[0], rerun)):
                warn(
                    f"the checkpoint {self._folder} has results of FixedCycle from before a "
                    "correction. They are simulated again, and the old files are left as they are"
                )
                return None
        if chunk and self._in_doubt and not _sample_agrees(chunk[0], rerun):
            raise self._refusal(self._in_doubt)
        return chunk

    def write(self, index: int, chunk: Chunk) -> None:
        with replacing(self._path(index, self._may_be_outdated)) as draft:
            np.savez(draft, figures=chunk[0], totals=chunk[1])

    def _path(self, index: int, corrected: bool = False) -> Path:
        return self._folder / f"chunk-{index:06}{f'-format-{FORMAT_VERSION}' * corrected}.npz"

    def _refusal(self, changed: list[str]) -> ElspError:
        return ElspError(
            f"the checkpoint {self._folder} was made with other parameters (it differs in: "
            f"{', '.join(changed)}). Choose another folder, or delete this one"
        )


def _record(parameters: Mapping[str, Any], version: int = FORMAT_VERSION) -> dict[str, Any]:
    fingerprint = Format1Fingerprint if version == 1 else Fingerprint
    return {"format": version} | {name: fingerprint(v).digest for name, v in parameters.items()}


def _load(path: Path) -> Chunk | None:
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            return arrays["figures"], arrays["totals"]
    except (OSError, EOFError, KeyError, ValueError, BadZipFile):
        return None


def _tops_up(policy: Any) -> bool:
    """Whether it follows joint runs of three or more, whose correction few paths may show."""
    if not isinstance(policy, FixedCycle):
        return False
    return any(len(group.items) > 2 for group in set(policy.groups) - set(policy._unscheduled))


def _start_agrees(figures: Floats, rerun: Rerun) -> bool:
    """The sample has the first replications of every policy."""
    policies, replications = np.arange(figures.shape[1]), np.arange(figures.shape[2])
    return _agrees(figures, rerun, policies, replications[:_MOST_SAMPLED])


def _sample_agrees(figures: Floats, rerun: Rerun) -> bool:
    """The sample has each item's path with the most unmet demand, where shortage costs show."""
    unmet = Figures(*figures).unmet
    paths = np.unique(unmet.reshape(-1, unmet.shape[-1]).argmax(axis=0))[:_MOST_SAMPLED]
    policies, replications = map(np.unique, np.unravel_index(paths, unmet.shape[:2]))
    return _agrees(figures, rerun, policies, replications)


def _agrees(figures: Floats, rerun: Rerun, policies: Integers, replications: Integers) -> bool:
    again = rerun(policies, replications)
    if np.allclose(again, figures[:, policies][:, :, replications], rtol=1e-9, atol=1e-12):
        return True
    # A policy that draws random numbers of its own never repeats, and so cannot be checked.
    return not np.array_equal(again, rerun(policies, replications))
