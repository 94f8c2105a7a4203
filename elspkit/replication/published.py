"""What a paper publishes, and our notes on it: the folder data/published/<key>/.

docs/pipeline.md describes the files.
"""

import csv
import tomllib
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from elspkit.base.errors import ElspError
from elspkit.base.layout import PUBLISHED
from elspkit.files.sheets import unguarded

NOTE_KINDS = (
    *("erratum", "input", "differs", "chance", "remark"),
    *("fitted", "arithmetic", "claim", "repeat", "unavailable"),
)
_SUMMARY_KEYS = ("finding", "picture", "authors", "question", "picture_alt", "terms")
Cells = dict[tuple[str, str], str]


@dataclass(frozen=True)
class Note:
    """A note on the cells of an exhibit whose row and column match the patterns."""

    exhibit: str
    kind: str
    text: str
    rows: tuple[str, ...] = ("*",)
    columns: tuple[str, ...] = ("*",)
    corrected: str | None = None
    possible: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.kind not in NOTE_KINDS:
            raise ElspError(f"{self.exhibit}: there is no kind of note called {self.kind!r}")

    def covers(self, exhibit: str, row: str, column: str) -> bool:
        return (
            fnmatchcase(exhibit, self.exhibit)
            and any(fnmatchcase(row, pattern) for pattern in self.rows)
            and any(fnmatchcase(column, pattern) for pattern in self.columns)
        )


@dataclass(frozen=True)
class Paper:
    """A source: its citation, the titles of its exhibits in order, and the notes.

    `authors` names it with its year, and `question` says what it asks. `finding` says in a
    sentence whether its findings hold, `picture` names the figure that shows it, and `picture_alt`
    describes that figure in words. `terms` defines the words that the notes use.
    """

    folder: Path
    citation: str
    exhibits: dict[str, str]
    notes: tuple[Note, ...]
    finding: str = ""
    picture: str = ""
    authors: str = ""
    question: str = ""
    picture_alt: str = ""
    terms: str = ""

    @classmethod
    def read(cls, folder: Path) -> "Paper":
        path = folder / "paper.toml"
        try:
            record = tomllib.loads(path.read_text(encoding="utf-8"))
            notes = tuple(Note(**note) for note in record.get("notes", ()))
            summary = {key: record.get(key, "") for key in _SUMMARY_KEYS}
            return cls(folder, record["citation"], record["exhibits"], notes, **summary)
        except (OSError, KeyError, TypeError, ValueError) as error:
            raise ElspError(f"{path} cannot be read: {error}") from None

    @property
    def key(self) -> str:
        return self.folder.name

    @property
    def heading(self) -> str:
        """The authors and year, with the key beside them, in Markdown."""
        return f"{self.authors}: `{self.key}`" if self.authors else self.key

    def notes_on(self, exhibit: str, row: str, column: str) -> list[Note]:
        return [note for note in self.notes if note.covers(exhibit, row, column)]

    def printed(self, exhibit: str) -> Cells:
        """The cells as published. An exhibit that our copy lacks has none."""
        path = self.folder / f"{exhibit}.csv"
        return parse_cells(path.read_text(encoding="utf-8")) if path.exists() else {}


def papers(root: Path) -> list[Paper]:
    """Every paper of the compendium at `root`."""
    return [Paper.read(path.parent) for path in sorted((root / PUBLISHED).glob("*/paper.toml"))]


def correction(notes: list[Note]) -> str | None:
    """The value that a cell's notes put in place of the published one, if they do."""
    return next((note.corrected for note in notes if note.corrected), None)


def parse_cells(table: str) -> Cells:
    """A CSV table's filled cells by row and column, as text: the digits carry the precision."""
    header, *rows = csv.reader(table.splitlines())
    return {
        (unguarded(row[0]), unguarded(column)): unguarded(cell)
        for row in rows
        for column, cell in zip(header[1:], row[1:], strict=True)
        if cell
    }
