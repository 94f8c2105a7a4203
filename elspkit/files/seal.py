"""A checksum inside each result file, by which a command knows its own earlier output.

A file is written with `BLANK` somewhere in it, and `sealed` then fills in the blank. The checksum
covers every other byte, and the plant's name and items. So it holds after the plant's numbers have
changed, and fails for another plant, or once the file has been edited or saved by another program.
"""

import hashlib
import json
import re

from elspkit.model.problem import Problem

BLANK = "elspkit-0000000000000000"
_SEAL = re.compile(rb"elspkit-[0-9a-f]{16}")


def sealed(content: bytes, problem: Problem) -> bytes:
    """The content of a result file for this plant, with the checksum in place of `BLANK`."""
    plant = json.dumps([problem.name, sorted(problem.items)])
    checksum = hashlib.sha256(plant.encode() + content).hexdigest()[:16]
    return content.replace(BLANK.encode(), f"elspkit-{checksum}".encode(), 1)


def with_seal_at_the_end(content: bytes, problem: Problem) -> bytes:
    """For PNG, PDF, SVG and NetCDF, whose readers all pass over such a last line."""
    return sealed(content + f"<!-- {BLANK} -->\n".encode(), problem)


def is_sealed(content: bytes, problem: Problem) -> bool:
    """Whether this is a result for the plant, just as it was written."""
    blanked, found = _SEAL.subn(BLANK.encode(), content, count=1)
    return found > 0 and sealed(blanked, problem) == content
