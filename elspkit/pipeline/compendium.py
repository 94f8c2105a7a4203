"""Copy the compendium out of the package, so that it can be reproduced without a clone."""

import hashlib
import os
from importlib.metadata import version
from pathlib import Path

from elspkit.base.layout import LIBRARY_STAMP, files_in
from elspkit.base.writing import replacing, write_text

_PACKAGE = Path(__file__).parents[1]
_FOLDERS = ("notebooks", "data")
_FILES = ("dvc.yaml", "params.yaml", ".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitignore")
# A stage's `deps` open with these, which a copy does not have.
_LIBRARY_DEPS = b"requirements.lock, elspkit,"


def copy_compendium(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks, data and pipeline. Return the files written, and those left alone."""
    checkout = _PACKAGE.parent
    source = checkout if (checkout / "dvc.yaml").exists() else checkout / "elspkit_compendium"
    found = [path for name in _FOLDERS for path in files_in(source / name, "**/*")]
    written, kept = [], []
    for path in sorted(found + [source / name for name in _FILES]):
        target, content = folder / path.relative_to(source), path.read_bytes()
        if os.path.lexists(target):
            kept.append(target)
            continue
        if path.name == "dvc.yaml":
            content = content.replace(_LIBRARY_DEPS, bytes(LIBRARY_STAMP) + b",")
        with replacing(target) as draft:
            draft.write_bytes(content)
        written.append(target)
    allow_no_git(folder)
    if not (folder / LIBRARY_STAMP).exists():
        stamp_library(folder)
    return written, kept


def allow_no_git(root: Path) -> None:
    """DVC refuses a folder without git, unless its settings say that there is none."""
    settings = root / ".dvc/config.local"
    if not (root / ".git").exists() and not settings.exists():
        write_text(settings, "[core]\n    no_scm = true\n")


def stamp_library(root: Path) -> None:
    """In a copy, describe the installed library in the file on which its stages depend."""
    if (root / "elspkit").is_dir():
        return
    sources = [path for path in files_in(_PACKAGE, "**/*") if path.suffix in (".py", ".csv")]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    packages = ("elspkit", "cma", "matplotlib", "numba", "numpy", "pandas", "scipy", "xarray")
    versions = "".join(f"{name} {version(name)}\n" for name in packages)
    write_text(root / LIBRARY_STAMP, f"{versions}source {digest}\n")
