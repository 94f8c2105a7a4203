"""The wheel that students install."""

import re
import tomllib
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from elspkit import ElspError
from elspkit.base.layout import files_in
from teaching.notebooks import ROOT

# The lessons, and our audit of the paper whose misprints exercise 6.4 asks for.
_LEFT_OUT = re.compile(r"^notebooks/course/|/facility_cost\b")


def build_wheel(folder: Path) -> Path:
    """The project's usual wheel, less what answers an exercise. It needs no network."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    target = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    # What is included by force cannot be excluded, so each file is named.
    included = {}
    for source, place in target["force-include"].items():
        for path in files_in(ROOT / source, "**/*") or [ROOT / source]:
            if not _LEFT_OUT.search(path.relative_to(ROOT).as_posix()):
                _require_no_course_work(path)
                included[str(path)] = (place / path.relative_to(ROOT / source)).as_posix()
    target["force-include"] = included
    (wheel,) = WheelBuilder(str(ROOT), config=project).build(
        directory=str(folder), versions=["standard"]
    )
    return Path(wheel)


def _require_no_course_work(path: Path) -> None:
    if re.search(rb"lesson\.check\(|STUDENT_ID", path.read_bytes()):
        raise ElspError(f"{path} would get into the wheel, and may hold solutions: move it")
