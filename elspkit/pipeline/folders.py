"""Put a stage's new folders in place of its old ones: all of them, or none."""

import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from elspkit.base.errors import ElspError


def require_replaceable(folder: Path) -> None:
    """Refuse a link, since what it leads to may hold files that are not the stage's to delete."""
    # On Windows, a junction is a link that only `resolve` sees.
    if folder.is_symlink() or folder.resolve() != folder.parent.resolve() / folder.name:
        raise ElspError(
            f"{folder} is a link, and a stage replaces all that is in its folder: "
            f"remove the link. {folder.parent} itself may be one"
        )
    if folder.is_file():
        raise ElspError(f"{folder} is a file, and the stage needs that name for its folder")


def replace_folders(new_by_old: dict[Path, Path]) -> None:
    """Move each new folder to the place of the old one. Without a new one, the old one goes."""
    # Beside the old folder, so that every move is a rename on one disk, which can be undone.
    drafts = {old: old.with_name(f".draft-{secrets.token_hex(6)}") for old in new_by_old}
    moved: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path) -> None:
        try:
            source.rename(target)
        except OSError as error:
            raise ElspError(
                f"{source} cannot be replaced: {error.strerror}. The old results are kept"
            ) from None
        moved.append((source, target))

    try:
        for old, new in new_by_old.items():
            draft = drafts[old]
            if old.exists():
                draft.mkdir()
                # One by one, so that a file that is locked or protected shows, by its name.
                for number, path in enumerate(sorted([old, *old.rglob("*")], reverse=True)):
                    move(path, draft / str(number))
            if new.exists():
                draft.mkdir(parents=True, exist_ok=True)
                move(Path(shutil.move(new, draft / "new")), old)
    except BaseException:
        for source, target in reversed(moved):
            target.rename(source)
        _delete(drafts.values())  # Not reached if an old file could not be put back.
        raise
    _delete(drafts.values())


def _delete(folders: Iterable[Path]) -> None:
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
