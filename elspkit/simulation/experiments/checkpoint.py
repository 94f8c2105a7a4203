"""A folder of a sweep's finished chunks, which knows the parameters that they were made with."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from elspkit._checks import Floats
from elspkit.errors import ElspError
from elspkit.files.writing import replacing, write_text
from elspkit.simulation.fingerprint import fingerprint

# Raise this whenever the same parameters would give other numbers.
FORMAT_VERSION = 1
Chunk = tuple[Floats, Floats]


class Checkpoint:
    def __init__(self, folder: Path, parameters: Mapping[str, Any]) -> None:
        self._folder, manifest = folder, folder / "sweep.json"
        record = {"format": FORMAT_VERSION} | {k: fingerprint(v) for k, v in parameters.items()}
        try:
            if not manifest.exists() and not any(folder.glob("chunk-*.npz")):
                write_text(manifest, json.dumps(record, indent=1) + "\n")
            saved = dict(json.loads(manifest.read_text(encoding="utf-8")))
        except (OSError, TypeError, ValueError) as error:
            raise ElspError(f"{folder} cannot serve as a checkpoint: {error}") from None
        if changed := [name for name in record if saved.get(name) != record[name]]:
            raise ElspError(
                f"the checkpoint {folder} was made with other parameters (it differs in: "
                f"{', '.join(changed)}). Choose another folder, or delete this one"
            )

    def read(self, index: int) -> Chunk | None:
        """The chunk, unless it is missing or damaged."""
        try:
            with self._path(index).open("rb") as file, np.load(file) as arrays:
                return arrays["figures"], arrays["totals"]
        except (OSError, EOFError, KeyError, ValueError, BadZipFile):
            return None

    def write(self, index: int, chunk: Chunk) -> None:
        try:
            with replacing(self._path(index)) as draft:
                np.savez(draft, figures=chunk[0], totals=chunk[1])
        except OSError as error:
            raise ElspError(f"the checkpoint {self._folder} cannot be written: {error}") from None

    def _path(self, index: int) -> Path:
        return self._folder / f"chunk-{index:06}.npz"
