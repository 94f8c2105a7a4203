"""Write the folder that a lecturer hands out or hosts."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import nbformat

from elspkit import ElspError
from elspkit.base.layout import files_in
from elspkit.pipeline.folders import replace_folders
from teaching import notebooks
from teaching.homework.handout import term_name
from teaching.homework.results import judge
from teaching.homework.submissions import read_submissions
from teaching.pages import write_pages
from teaching.wheel import build_wheel

# The digest of each file that we wrote. Only such files may be replaced.
_MANIFEST = "pack.json"
_FILE_MANAGERS = (".DS_Store", "Thumbs.db", "desktop.ini")


def write_pack(
    folder: Path, *, address: str = "", term: str = "", report: Callable[[str], None]
) -> None:
    """Write all of the pack or none of it.

    `address` is where the folder or its wheel will be. Each `term` has its own homework plants.
    """
    folder, term = folder.resolve(), term_name(term)
    _require_own(folder)
    with TemporaryDirectory() as scratch:
        draft = Path(scratch, "pack")
        wheel = build_wheel(draft / "notebooks").name
        handouts = notebooks.handouts(_wheel_address(address, wheel), term)
        for name, notebook in handouts.items():
            nbformat.write(notebook, draft / "notebooks" / f"{name}.ipynb")
        report("Marking the homework's solutions")
        _check_the_solutions(term, Path(scratch, "solved"))
        lessons = {source.stem: handouts[source.stem] for source in notebooks.lesson_sources()}
        for name, lesson in lessons.items():
            report(f"Running {name}")
            for cell in lesson.cells:
                if "parameters" in notebooks.tags(cell):
                    cell.source += "\noutput = '.'"  # The explorers then draw still pictures.
            notebooks.run(lesson, name, Path(scratch))
        write_pages(draft, lessons, wheel)
        digests = {
            path.relative_to(draft).as_posix(): _digest(path) for path in files_in(draft, "**/*")
        }
        (draft / _MANIFEST).write_text(json.dumps(digests, indent=1), encoding="utf-8")
        _require_own(folder)  # Again, since the lessons took a while.
        replace_folders({folder: draft})
    if term:
        report(f"The homework has the plants of the term '{term}'")
    else:
        report("No term was named, so the homework has the same plants as every such pack")


def _check_the_solutions(term: str, folder: Path) -> None:
    """A broken scheme must not reach a class. The solutions go the way of a student's notebook."""
    folder.mkdir()
    notebook = notebooks.solved_homework("lecturer", term)
    notebooks.run(notebook, "the solved homework", folder)
    nbformat.write(notebook, folder / "lecturer.ipynb")
    submissions, _ = read_submissions(folder, leave_out=[])
    result = judge(submissions[0])
    verdicts = [verdict for each in result.verdicts.values() for verdict in each]
    faults = [f"{verdict.name}: {verdict.fault}" for verdict in verdicts if verdict.fault]
    if faults or result.remarks:
        reason = " ".join(faults or result.remarks).rstrip(".")
        raise ElspError(f"the solutions in {notebooks.HOMEWORK} do not get full marks. {reason}")


def _require_own(folder: Path) -> None:
    """Refuse a folder that holds anything but the unchanged files of an earlier pack."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        raise ElspError(f"{nearest} is a file: name a new folder for the pack")
    try:
        written = json.loads((folder / _MANIFEST).read_bytes())
        written = (
            written | {_MANIFEST: _digest(folder / _MANIFEST)} if "index.html" in written else {}
        )
    except (OSError, ValueError, TypeError):
        written = {}
    own_folders = {parent for name in written for parent in (folder / name).parents}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if path.is_symlink():
            own = False
        elif path.is_file():
            own = path.name in _FILE_MANAGERS or (
                name in written and written[name] == _digest(path)
            )
        else:
            own = path in own_folders
        if not own:
            why = "has been edited" if name in written else "is no part of a pack"
            raise ElspError(f"{path} {why}, and would be lost: move it, or name a new folder")


def _wheel_address(address: str, wheel: str) -> str:
    if not address:
        return ""
    try:
        url = urlsplit(address.strip())
    except ValueError as error:
        raise ElspError(f"the address {address!r} cannot be read: {error}") from None
    if not (url.scheme in ("http", "https") and url.netloc) and url.scheme != "file":
        raise ElspError(f"the address {address!r} must start with https://, http:// or file://")
    if url.path.endswith(f"/{wheel}"):
        return url.geturl()
    if url.path.endswith(".whl") or url.query or url.fragment:
        raise ElspError(f"the address must be that of the pack's folder, or end in /{wheel}")
    return f"{url.geturl().removesuffix('/index.html').rstrip('/')}/notebooks/{wheel}"


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
