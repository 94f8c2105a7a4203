"""Decide whether a path may be written, and write it so that a failure leaves the old file whole.

Every file that elspkit writes goes through `replacing`. A command calls `check_writable` as well,
before its long work starts.
"""

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from elspkit.base.errors import ElspError

# The user's own data that this process has read. A result never takes their place.
_inputs: set[Path] = set()


def protect(path: str | os.PathLike[str]) -> None:
    """Mark a file as an input, which is then never written over."""
    _inputs.add(Path(os.path.realpath(path)))


def check_writable(path: Path, formats: Sequence[str] = ()) -> None:
    """Raise `ElspError` unless a file can be written there, in one of the `formats` if given."""
    if formats and path.suffix.lower() not in formats:
        raise ElspError(f"{path}: the name must end in one of {', '.join(formats)}")
    with _naming(path):
        if reason := _obstacle(Path(os.path.realpath(path))):
            raise ElspError(f"{path} cannot be written: {reason}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, with the same ending. It becomes the file only if all goes well.

    A link stays a link, and the file keeps its mode and, where that is allowed, its owner.
    """
    check_writable(path)
    target = Path(os.path.realpath(path))
    # Beside the target, so that it is on the same disk and inherits the folder's permissions.
    draft = target.with_name(f".draft-{secrets.token_hex(6)}{path.suffix}")
    with _naming(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        old = target.stat() if target.exists() else None
        draft.touch(exist_ok=False)
        try:
            if old:
                with suppress(AttributeError, OSError):  # Windows, or another user's file
                    os.chown(draft, old.st_uid, old.st_gid)
                with suppress(OSError):  # Some disks have no modes.
                    shutil.copymode(target, draft)
            yield draft
            if old and old.st_nlink > 1:
                _overwrite(target, draft)
            else:
                draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """UTF-8 with plain line ends, on every system."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def _obstacle(target: Path) -> str | None:
    if target.exists():
        if any(source.exists() and target.samefile(source) for source in _inputs.copy()):
            return "that would overwrite the input"
        if not target.is_file():
            return "it is a folder" if target.is_dir() else "it is not an ordinary file"
        if not os.access(target, os.W_OK):
            return "it is read-only"
    elif target.is_symlink():
        return "it is a link that leads in a circle"
    folder = next(parent for parent in target.parents if parent.exists())
    if not folder.is_dir():
        return f"{folder} is not a folder"
    return None if os.access(folder, os.W_OK) else f"the folder {folder} is read-only"


def _overwrite(target: Path, draft: Path) -> None:
    """Write into the file itself, since its other hard links would miss a replacement."""
    content, size = draft.read_bytes(), target.stat().st_size
    # The file grows first, so that a full disk shows before an old byte is touched.
    try:
        with target.open("ab") as file:
            file.write(content[size:])
    except OSError:
        os.truncate(target, size)
        raise
    with target.open("r+b") as file:
        file.write(content)
        file.truncate()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ElspError(f"{path} cannot be written: {error.strerror or error}") from None
