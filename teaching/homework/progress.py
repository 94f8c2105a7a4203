"""Keep the log of each finished run, so that an interrupted marking can go on."""

import hashlib
import json
import shutil
from pathlib import Path

from elspkit.files.writing import write_text
from teaching.homework.running import Job, Log

_FORMAT = 1


class Progress:
    """A hidden folder beside the CSV. A log is filed under all that its run depended on."""

    def __init__(self, out: Path) -> None:
        self._folder = out.with_name(f".{out.name}.progress")

    def load(self, job: Job) -> Log | None:
        try:
            return json.loads(self._path(job).read_bytes())
        except (OSError, ValueError):
            return None

    def save(self, job: Job, log: Log) -> None:
        write_text(self._path(job), json.dumps(log))

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _path(self, job: Job) -> Path:
        files = {name: _digest(path.read_bytes()) for name, path in job.files.items()}
        inputs = [_FORMAT, job.student, job.cells, job.names, job.seconds, files]
        return self._folder / f"{_digest(json.dumps(inputs).encode())}.json"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
