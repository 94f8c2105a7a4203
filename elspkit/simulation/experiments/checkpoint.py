"""A folder of a sweep's finished chunks, which knows the parameters that they were made with."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.base.errors import ElspError, warn
from elspkit.base.writing import replacing, write_text
from elspkit.simulation.cut_normal import NEVER_CUT
from elspkit.simulation.engine.output import TOTALS, Figures
from elspkit.simulation.policies.base import BasePolicy
from elspkit.simulation.policies.fingerprint import Fingerprint
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.own import Policy
from elspkit.simulation.rehearsal import engine_for
from elspkit.simulation.setting import Setting

# Raise this whenever the same parameters would give other numbers or other digests.
FORMAT_VERSION = 4
Chunk = tuple[Floats, Floats]
_MOST_SAMPLED = 10
_DIGESTS_OF_EVERY_FORMAT = ("axes", "replications", "chunk_size")


class Job(NamedTuple):
    """What one chunk is made from."""

    setting: Setting
    policies: Sequence[BasePolicy]
    replications: Integers

    def sample(self, policies: Integers, replications: Integers) -> Floats:
        """The figures of some of its policies and replications, given by position."""
        engine = engine_for(self.setting, [self.policies[k] for k in policies])
        return engine.run(self.replications[replications], threads=1).figures


class Checkpoint:
    """Digests of the parameters decide whether the folder fits the call.

    Where they cannot, a sample of each chunk is simulated again. That is so for a user's policy,
    which may call code that no digest reaches, and for the settings and policies of older formats.

    The files of an older format are never changed. What is missing there, or has been corrected
    since, is made again under a name that has the call's own digest.
    """

    def __init__(self, folder: Path, parameters: Mapping[str, Any]) -> None:
        self._folder, manifest = folder, folder / "sweep.json"
        digests = {name: Fingerprint(value).digest for name, value in parameters.items()}
        record = {"format": FORMAT_VERSION} | digests
        try:
            if not manifest.exists() and not any(folder.glob("chunk-*.npz")):
                write_text(manifest, json.dumps(record, indent=1) + "\n")
            saved = dict(json.loads(manifest.read_text(encoding="utf-8")))
        except (ElspError, OSError, TypeError, ValueError) as error:
            raise ElspError(f"{folder} cannot serve as a checkpoint: {error}") from None
        self._is_older = saved.get("format") in range(1, FORMAT_VERSION)
        settings = parameters["settings"]
        if self._is_older and any(one.long_run or one.disruptions.is_random for one in settings):
            raise self._refusal(["settings"])
        self._suffix = f"-{Fingerprint(record).digest}" if self._is_older else ""
        compared = _DIGESTS_OF_EVERY_FORMAT if self._is_older else record
        if changed := [name for name in compared if saved.get(name) != record[name]]:
            raise self._refusal(changed)
        self._has_warned = False

    def read(self, index: int, job: Job) -> Chunk | None:
        """The chunk, unless it is missing, damaged or outdated. Raise if it is of another call."""
        chunk = self._load(index, self._suffix)
        if not chunk and self._is_older:
            return self._read_older(index, job)
        has_own_policy = any(isinstance(policy, Policy) for policy in job.policies)
        if chunk and has_own_policy and not _sample_agrees(chunk[0], job):
            raise self._refusal(["policies"])
        return chunk

    def write(self, index: int, chunk: Chunk) -> None:
        with replacing(self._path(index, self._suffix)) as draft:
            np.savez(draft, figures=chunk[0], totals=chunk[1])

    def _read_older(self, index: int, job: Job) -> Chunk | None:
        # Format 3 gave that suffix to the chunks that it added to an older folder.
        chunk = self._load(index, "-format-3") or self._load(index, "")
        if not chunk:
            return None
        if not _was_corrected(job):
            if not _sample_agrees(chunk[0], job, every_policy=True):
                raise self._refusal(["settings or policies"])
            return chunk
        if not _is_cut(job.setting) and not _demand_agrees(chunk[0], job):
            raise self._refusal(["settings"])
        if not self._has_warned:
            self._has_warned = True
            warn(
                f"the checkpoint {self._folder} has results from before a correction. They are "
                "simulated again, and the old files are left as they are"
            )
        return None

    def _path(self, index: int, suffix: str) -> Path:
        return self._folder / f"chunk-{index:06}{suffix}.npz"

    def _load(self, index: int, suffix: str) -> Chunk | None:
        try:
            with self._path(index, suffix).open("rb") as file, np.load(file) as arrays:
                figures, totals = arrays["figures"], arrays["totals"]
        except (OSError, EOFError, KeyError, ValueError, BadZipFile):
            return None
        # Formats 1 to 3 have no time under repair.
        return figures, np.pad(totals, [(0, 0), (0, 0), (0, TOTALS - totals.shape[-1])])

    def _refusal(self, changed: list[str]) -> ElspError:
        advice = "Choose another folder, or delete this one"
        if self._is_older:
            advice += ". It is from a release whose default was warm_up=0: name its settings"
        return ElspError(
            f"the checkpoint {self._folder} was made with other parameters (it differs in: "
            f"{', '.join(changed)}). {advice}"
        )


def _was_corrected(job: Job) -> bool:
    """Whether formats 1 to 3 had other results: for these policies, or for this demand."""
    follows = any(isinstance(policy, FixedCycle) for policy in job.policies)
    return follows or job.setting.demand.kind == "history" or _is_cut(job.setting)


def _is_cut(setting: Setting) -> bool:
    demand = setting.demand
    return demand.kind == "normal" and bool((demand.deviation > NEVER_CUT * demand.mean).any())


def _demand_agrees(figures: Floats, job: Job) -> bool:
    first = np.arange(1)
    return np.allclose(Figures(*job.sample(first, first)).demand, Figures(*figures).demand[:1, :1])


def _sample_agrees(figures: Floats, job: Job, every_policy: bool = False) -> bool:
    """The sample has each item's path with the most unmet demand, where shortage costs show."""
    unmet = Figures(*figures).unmet
    paths = np.unique(unmet.reshape(-1, unmet.shape[-1]).argmax(axis=0))[:_MOST_SAMPLED]
    policies, replications = map(np.unique, np.unravel_index(paths, unmet.shape[:2]))
    if every_policy:
        policies = np.arange(len(job.policies))
    again = job.sample(policies, replications)
    if np.allclose(again, figures[:, policies][:, :, replications], rtol=1e-9, atol=1e-12):
        return True
    # A policy that draws random numbers of its own never repeats, and so cannot be checked.
    return not np.array_equal(again, job.sample(policies, replications))
