"""Where things lie in a compendium, relative to its root."""

from pathlib import Path

from elspkit.base.errors import ElspError

PUBLISHED = Path("data/published")
EXECUTED, EXPORTED, METRICS = Path("build/notebooks"), Path("build/export"), Path("metrics")
# A copy has neither the package's source nor its lock, so its stages depend on this file instead.
LIBRARY_STAMP = Path("library.txt")
_LITTER = (".", "~$", "__pycache__")


def files_in(folder: Path, pattern: str) -> list[Path]:
    """The files that match, in order, without the hidden files, locks and caches of other tools."""
    return sorted(
        path
        for path in folder.glob(pattern)
        if path.is_file()
        and not any(part.startswith(_LITTER) for part in path.relative_to(folder).parts)
    )


def find_compendium() -> Path | None:
    """The nearest folder, from the working one upwards, that holds the published numbers."""
    folders = (Path.cwd(), *Path.cwd().parents)
    return next((folder for folder in folders if (folder / PUBLISHED).is_dir()), None)


def compendium_root() -> Path:
    if root := find_compendium():
        return root
    raise ElspError(f"this is not an elspkit compendium: there is no {PUBLISHED} here or above")
