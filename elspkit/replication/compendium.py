"""The compendium as a whole: copy it out of the package, and run its pipeline."""

import hashlib
import os
import subprocess
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from elspkit.errors import ElspError
from elspkit.files.writing import replacing, write_text

EXECUTED, EXPORTED = Path("build/notebooks"), Path("build/export")
_PACKAGE = Path(__file__).parents[1]
_CONTENTS = ("notebooks", "data", "dvc.yaml", "params.yaml", ".dvc/config", ".dvcignore")
# A copy has neither the package's source nor its lock, so its stages depend on this file instead.
_FINGERPRINT = "library.txt"


def copy_compendium(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks, data and pipeline. Return the files written, and those left alone."""
    checkout = _PACKAGE.parent
    source = checkout if (checkout / "dvc.yaml").exists() else checkout / "elspkit_compendium"
    found = (path for name in _CONTENTS for path in (source / name, *(source / name).rglob("*")))
    written, kept = [], []
    for path in sorted(found):
        if not path.is_file() or ".ipynb_checkpoints" in path.parts:
            continue
        target, content = folder / path.relative_to(source), path.read_bytes()
        if os.path.lexists(target):
            kept.append(target)
            continue
        if path.name == "dvc.yaml":
            content = content.replace(b" elspkit\n", f" {_FINGERPRINT}\n".encode())
            content = b"".join(
                line for line in content.splitlines(True) if b"requirements.lock" not in line
            )
        try:
            with replacing(target) as draft:
                draft.write_bytes(content)
        except OSError as error:
            raise ElspError(f"{target} cannot be written: {error.strerror}") from None
        written.append(target)
    return written, kept


def run_pipeline(root: Path, stages: list[str]) -> None:
    """Run what is out of date among these stages, or among all."""
    if missing := [name for name in ("dvc", "papermill", "ipykernel") if not find_spec(name)]:
        raise ElspError(f"{missing[0]} is missing: install elspkit with its extra [compendium]")
    if not (root / "elspkit").is_dir():
        write_text(root / _FINGERPRINT, _fingerprint())
    # The stages call `python`, which must be this one.
    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    command = [sys.executable, "-m", "dvc", "repro", "--no-run-cache", *stages]
    if subprocess.run(command, cwd=root, env=os.environ | {"PATH": search_path}).returncode:
        raise ElspError("the pipeline stopped at the stage above")


def _fingerprint() -> str:
    sources = sorted(path for path in _PACKAGE.rglob("*") if path.suffix in (".py", ".csv"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    packages = ("elspkit", "cma", "matplotlib", "numba", "numpy", "pandas", "scipy", "xarray")
    return "".join(f"{name} {version(name)}\n" for name in packages) + f"source {digest}\n"
