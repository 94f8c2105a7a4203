"""Check that a notebook used only what its stage declares, so that no result goes stale unseen."""

import os
import site
import sys
import time
from collections.abc import Collection
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from elspkit.base.errors import ElspError
from elspkit.pipeline.repository import Stage, declared_stages, open_repo

WATCHER = Path(__file__).with_name("watcher.py")
_PACKAGE = Path(__file__).resolve().parents[1]
# Outside the compendium, only a file that may hold an instance or a simulation counts.
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".nc")
_MOST_NAMED = 4


def stage_of(notebook: Path, root: Path) -> Stage | None:
    """The stage that DVC is running, or else the first that depends on this notebook."""
    if not (root / "dvc.yaml").exists():
        return None
    with open_repo(root) as repo:
        stages = declared_stages(repo)
    # The path to its dvc.yaml may come before the name.
    address = f":{os.environ.get('DVC_STAGE', '')}"
    running = [stage for stage in stages if address.endswith(f":{stage.name}")]
    declaring = [stage for stage in running or stages if notebook.resolve() in paths(stage.deps)]
    return next(iter(declaring + running), None)


def paths(entries: list[Any]) -> set[Path]:
    """Those of a stage's `deps` or `outs`."""
    return {Path(entry.fs_path).resolve() for entry in entries}


def check(notebook: Path, root: Path, inputs: set[Path], stage: Stage, started: float) -> None:
    """Raise if an input is not among the stage's `deps`, or was edited since the run started."""
    # Its `params` stand for parts of params.yaml, and a notebook that opens the file sees it all.
    deps = paths([each for each in stage.deps if not getattr(each, "params", None)])
    missing = sorted(
        (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()
        for path in inputs | {notebook.resolve()}
        if deps.isdisjoint([path, *path.parents])
    )
    if missing:
        more = f" and {len(missing) - _MOST_NAMED} more" if len(missing) > _MOST_NAMED else ""
        raise ElspError(
            f"{notebook.as_posix()} used {', '.join(missing[:_MOST_NAMED])}{more}, which its stage "
            "does not declare, so an edit there would go unnoticed.\nAdd it to the stage's `deps` "
            "in dvc.yaml. An instance can also go in data/instances/, which is declared."
        )
    # DVC takes its hashes after the run, and would vouch for an edit that the run never saw.
    for path in inputs | paths(stage.deps):
        if path.is_file() and started < path.stat().st_mtime <= time.time():
            raise ElspError(f"{path} was edited while the stage ran: run it again")


def require_declared(section: str, names: Collection[str], stage: Stage, root: Path) -> None:
    """Raise unless the stage depends on these parameters of a section of params.yaml."""
    declared = set(stage.tracked_vars.get("params.yaml", ()))  # those that dvc.yaml itself reads
    for entry in stage.deps:
        if paths([entry]) == {(root / "params.yaml").resolve()}:
            declared.update(getattr(entry, "params", None) or [section])
    if section not in declared and any(f"{section}.{name}" not in declared for name in names):
        raise ElspError(
            f"the section {section} of params.yaml is not among its stage's `params`, so an edit "
            f"there would go unnoticed.\nAdd `params: [{section}]` to the stage in dvc.yaml."
        )


def used(record: Path, root: Path) -> set[Path]:
    """What the watcher recorded, but for caches and the packages for which the lock stands."""
    folders = [sys.prefix, sys.base_prefix, site.getusersitepackages(), str(_PACKAGE)]
    installed = {Path(each).resolve() for each in folders} - {root / "elspkit", root, *root.parents}
    # Nearly all are modules of installed packages, and resolving a path is slow.
    prefixes = tuple(f"{folder}{os.sep}" for folder in installed)
    inputs = set()
    for text in set(os.fsdecode(record.read_bytes()).split("\n")):
        with suppress(ValueError):  # An import may read a module's bytecode alone.
            text = source_from_cache(text)
        if os.path.normpath(text).startswith(prefixes):
            continue
        path = Path(text).resolve()
        own = path.is_relative_to(root) and not str(path.relative_to(root)).startswith(".")
        counts = (own or path.suffix.lower() in _TABLES) and "__pycache__" not in path.parts
        if counts and installed.isdisjoint(path.parents) and path.is_file():
            inputs.add(path)
    return inputs
