"""Open a compendium as DVC sees it."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dvc.dvcfile import ProjectFile
from dvc.exceptions import DvcException
from dvc.repo import Repo
from dvc.stage.loader import StageLoader

from elspkit.base.errors import ElspError
from elspkit.pipeline.compendium import allow_no_git

Stage = Any  # DVC's class of that name


@contextmanager
def open_repo(root: Path) -> Iterator[Any]:
    """DVC's `Repo`, whose lock waits for other stages. DVC's errors become ours."""
    allow_no_git(root)
    try:
        with Repo(str(root), _wait_for_lock=True) as repo:
            yield repo
    except (OSError, sqlite3.Error) as error:
        advice = "It must write to .dvc/, and to a cache, which DVC_SITE_CACHE_DIR can move"
        raise ElspError(f"DVC cannot use its files: {error}. {advice}") from None
    except DvcException as error:
        raise ElspError(f"DVC cannot run the pipeline: {error}") from None
    except TypeError as error:  # DVC's answer to a date in params.yaml
        if not str(error).startswith("Unsupported value"):
            raise
        raise ElspError(f"DVC cannot run the pipeline: {error}. Put it in quotes") from None


def declared_stages(repo: Any) -> list[Stage]:
    """The stages of every dvc.yaml, without the hashes in dvc.lock, which is slow to parse."""
    stages = []
    for folder, _, names in repo.dvcignore.walk(repo.fs, repo.root_dir):
        if "dvc.yaml" in names:
            file = ProjectFile(repo, str(Path(folder, "dvc.yaml")))
            stages += StageLoader(file, file.contents).values()
    return stages
