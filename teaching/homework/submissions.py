"""Read a folder of submissions: whose each is, from which term, and which files belong to it."""

import ast
import json
import os
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from elspkit import ElspError
from elspkit._layout import files_in
from teaching.homework.form import id_is_unset
from teaching.homework.handout import TERM_KEY

_ID_LINE = re.compile(r"(?m)^STUDENT_ID[ \t]*(?::[^=\n]*)?=(?!=)[ \t]*(.*)")
_TERM_LINE = re.compile(r"(?m)^TERM[ \t]*=[ \t]*(.*)")
_PRINTED_ID = re.compile(r"The plant of (.+?)\. The basic period")
# Moodle names a folder so, and other platforms add to the name of the handout.
_PLATFORM_NAME = re.compile(r"(?i)assignsubmission|homework")
# Which ID is marked if a file's name and its notebook differ.
IdFrom = Literal["auto", "name", "notebook"]


@dataclass
class Submission:
    """A student's code cells, and nothing else of the notebook. `code` is None if unreadable.

    `notes` are for the lecturer, and may name other students. `remarks` are for the student too.
    """

    student: str
    code: list[str] | None
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    name: str = ""
    stated_id: str | None = None
    # None is the term of the packs that had none, unless the notebook has lost its term.
    term: str | None = None
    lost_its_term: bool = False
    files: dict[str, Path] = field(default_factory=dict)


def read_submissions(
    folder: Path, *, leave_out: Path | Collection[Path], id_from: IdFrom = "auto"
) -> list[Submission]:
    """One for each file or folder in `folder`, except the files that a notebook uses."""
    if not folder.is_dir():
        raise ElspError(f"{folder} is not a folder: name the folder that holds the submissions")
    ours = {path.resolve() for path in ([leave_out] if isinstance(leave_out, Path) else leave_out)}
    paths = [
        path
        for path in sorted(folder.iterdir(), key=_name)
        if not path.name.startswith((".", "__MACOSX", "__pycache__", "~$"))
        and path.resolve() not in ours
    ]
    loose = [path for path in paths if not _notebooks(path)]
    if len(loose) == len(paths):
        raise ElspError(f"{folder} has no notebooks: name each after its student, as ab1234.ipynb")
    submissions = {path: _read(path, id_from) for path in paths}
    used = [path for each in submissions.values() for path in _add_helpers(each, loose)]
    return [submission for path, submission in submissions.items() if path not in used]


def code_cells(path: Path) -> list[str]:
    return _code(json.loads(path.read_bytes()))


def folded(text: str) -> str:
    """An ID or a term, as it is compared."""
    return unicodedata.normalize("NFKC", text).strip().casefold()


def _read(path: Path, id_from: IdFrom) -> Submission:
    name = _name(path)
    submission = Submission(name if path.is_dir() else Path(name).stem, None, name=name)
    try:
        file = _the_notebook(path)
        notebook = json.loads(file.read_bytes())
        code = _code(notebook)
    except ElspError as error:
        submission.remarks.append(f"not marked: {error}")
        return submission
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        advice = ". Unpack it" if path.suffix.lower() == ".zip" else ""
        submission.remarks.append(f"not marked: the file cannot be read as a notebook{advice}")
        return submission
    submission.stated_id = _stated_id(notebook)
    _identify(submission, Path(_name(file)).stem, id_from)
    # The ID is filled in where the notebook sets none.
    line = f"STUDENT_ID = {submission.student!r}"
    submission.code = [
        _ID_LINE.sub(lambda found: line if _is_blank(found[1]) else found[0], cell) for cell in code
    ]
    _find_term(submission, notebook)
    if path.is_dir():
        beside = files_in(file.parent, "**/*")
        submission.files = {str(each.relative_to(file.parent)): each for each in beside}
    return submission


def _name(path: Path) -> str:
    """The same in every locale, and with composed accents, which macOS takes apart."""
    name = path.name
    with suppress(UnicodeError):
        name = os.fsencode(name).decode("utf-8")
    return unicodedata.normalize("NFC", name.encode("utf-8", "replace").decode("utf-8"))


def _notebooks(path: Path) -> list[Path]:
    files = files_in(path, "**/*") if path.is_dir() else [path]
    # Some browsers add .json or .txt to a notebook's name.
    return [file for file in files if re.search(r"(?i)\.ipynb(\.json|\.txt)?$", file.name)]


def _the_notebook(path: Path) -> Path:
    if not path.is_dir():
        return path
    found = _notebooks(path)
    if len(found) > 1:
        found = [file for file in found if b"STUDENT_ID" in file.read_bytes()] or found
    if len(found) != 1:
        raise ElspError(f"the folder has {len(found)} notebooks, and needs one")
    return found[0]


def _code(notebook: Any) -> list[str]:
    return ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]


def _literal(code: str) -> str | None:
    with suppress(ValueError, SyntaxError, TypeError, IndexError, AttributeError, RecursionError):
        return str(ast.literal_eval(ast.parse(code).body[0].value))  # type: ignore[attr-defined]
    return None


def _is_blank(code: str) -> bool:
    value = _literal(code)
    return id_is_unset(code.partition("#")[0] if value is None else value)


def _stated_id(notebook: Any) -> str | None:
    """The last ID that the code sets. One that was typed at a prompt is in the saved output."""
    values = _ID_LINE.findall("\n".join(_code(notebook)))
    ids = [_literal(value) for value in values if not _is_blank(value)]
    if ids and ids[-1] is None:
        with suppress(KeyError, TypeError, AttributeError):
            outputs = [out for cell in notebook["cells"] for out in cell.get("outputs", [])]
            printed = _PRINTED_ID.findall("".join("".join(out.get("text", "")) for out in outputs))
            ids += [each for each in printed if not id_is_unset(each)]
    return ids[-1].strip() if ids and ids[-1] else None


def _identify(submission: Submission, file_stem: str, id_from: IdFrom) -> None:
    named, stated = submission.student.removesuffix(".ipynb"), submission.stated_id
    submission.student = named
    if stated is None:
        if _PLATFORM_NAME.search(named) and not _PLATFORM_NAME.search(file_stem):
            submission.student = named if id_from == "name" else file_stem
        submission.remarks.append("the notebook sets no ID, so the file's name was used")
    elif folded(stated) != folded(named):
        has_the_id = re.search(rf"(?<![^\W_]){re.escape(folded(stated))}(?![^\W_])", folded(named))
        is_renamed = has_the_id or _PLATFORM_NAME.search(named)
        if id_from == "notebook" or (id_from == "auto" and is_renamed):
            submission.student = unicodedata.normalize("NFC", stated)
            submission.remarks.append("marked by the ID in the notebook")
        else:
            submission.remarks.append("the notebook has another ID than the file's name")
            submission.notes.append(
                f"the notebook has the ID '{stated}', and was marked for '{named}': "
                "use --id-from notebook if the file was renamed"
            )


def _find_term(submission: Submission, notebook: Any) -> None:
    """The code decides, since it made the student's plant, and editors may drop metadata."""
    code, metadata = "\n".join(submission.code or []), notebook.get("metadata")
    if re.search(r"(?m)^(def|from .* import) plant_for\b", code):
        return
    terms = [term for value in _TERM_LINE.findall(code) if (term := _literal(value)) is not None]
    if isinstance(metadata, dict) and isinstance(metadata.get(TERM_KEY), str):
        terms.insert(0, metadata[TERM_KEY])
    if terms:
        submission.term = terms[-1]
    else:  # The plant's cell is gone, but the packs differ in the name of this answer.
        submission.lost_its_term = "common_cost" not in code or "rotation_cost" in code


def _add_helpers(submission: Submission, loose: list[Path]) -> list[Path]:
    """Give a notebook the loose files and folders that it, or one of them, names."""
    if submission.code is None:
        return []
    offered = {path.name: path for path in loose}
    # A platform puts the student's name and some numbers before the name of each file.
    owner = submission.name.removesuffix(".ipynb").partition("_")[0]
    for path in loose:
        first, *parts = _name(path).split("_")
        if first == owner:
            offered |= {"_".join(parts[start:]): path for start in range(len(parts))}
    text, used = "\n".join(submission.code), []
    while named := [name for name in offered if _is_named(name, text)]:
        for name in named:
            used.append(path := offered.pop(name))
            for file in files_in(path, "**/*") if path.is_dir() else [path]:
                with suppress(OSError):
                    content = file.read_bytes()
                    text += "\n" + content.decode("latin-1") if file.suffix == ".py" else ""
                    submission.files.setdefault(str(name / file.relative_to(path)), file)
    return used


def _is_named(name: str, code: str) -> bool:
    module = re.escape(name.removesuffix(".py"))
    as_module = rf"(?m)(?:\b(?:import|from)|%run)\b[^#\n]*\b{module}\b"
    as_path = rf"""["'/ ]{re.escape(name)}["'/\n]"""
    return bool(re.search(as_module, code) or re.search(as_path, code))
