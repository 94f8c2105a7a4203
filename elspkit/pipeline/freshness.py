"""Tell whether two copies of the generated files say the same, up to a machine's rounding."""

import math
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from elspkit.base.layout import EXPORTED, files_in

_PICTURES = "figures/**/*.png"
_GENERATED = (
    *("results/**/*", _PICTURES, f"{EXPORTED.as_posix()}/**/*", "metrics/*.json"),
    *("docs/replication.md", "README.md"),
)
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
# Results are saved to six digits, and the last may differ between processors.
_RELATIVE, _ABSOLUTE = 2e-5, 1e-9
# In a picture, rounding shades a few pixels differently, or moves a thin line by one pixel.
_SHARE_OF_PIXELS, _SHADE = 0.002, 0.03


def differences(committed: Path, fresh: Path) -> Iterator[str]:
    """A sentence for each file that is stale. Of figures and exports, only names are compared."""
    old, new = (
        {path.relative_to(root) for pattern in _GENERATED for path in files_in(root, pattern)}
        for root in (committed, fresh)
    )
    yield from (f"{path} is no longer produced" for path in sorted(old - new))
    yield from (f"{path} is produced but not committed" for path in sorted(new - old))
    for path in sorted(old & new):
        if path.suffix in (".png", ".pdf", ".tex"):
            continue
        before, after = (
            (root / path).read_text(encoding="utf-8").splitlines() for root in (committed, fresh)
        )
        for line, (was, now) in enumerate(zip([*before, None], [*after, None], strict=False), 1):
            if was != now and (was is None or now is None or not _same_line(was, now)):
                yield f"{path}, line {line}: committed {was!r}, computed {now!r}"
                break


def keep_same_pictures(committed: Path, fresh: Path) -> None:
    """Give a fresh picture and its PDF the committed bytes, if only rounding changed it."""
    for new in files_in(fresh, _PICTURES):
        old = committed / new.relative_to(fresh)
        if old.is_file() and old.read_bytes() != new.read_bytes() and _same_picture(old, new):
            shutil.copyfile(old, new)
            drawing = EXPORTED / new.parent.name / f"{new.stem}.pdf"
            if (committed / drawing).is_file():
                shutil.copyfile(committed / drawing, fresh / drawing)


def _same_picture(*files: Path) -> bool:
    """Whether few pixels differ, and none has a colour that the other picture lacks beside it."""
    from matplotlib.image import imread
    from scipy.ndimage import maximum_filter

    try:
        old, new = map(imread, files)
    except (OSError, SyntaxError):  # A damaged file is replaced.
        return False
    if old.shape != new.shape or (old != new).any(axis=-1).mean() > _SHARE_OF_PIXELS:
        return False
    # With the signs turned, the same test finds a pixel that is too dark.
    pairs = ((old, new), (new, old), (-old, -new), (-new, -old))
    return all((one <= maximum_filter(other, (3, 3, 1)) + _SHADE).all() for one, other in pairs)


def _same_line(was: str, now: str) -> bool:
    old, new = _NUMBER.split(was), _NUMBER.split(now)
    return old[::2] == new[::2] and all(
        math.isclose(float(a), float(b), rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)
        for a, b in zip(old[1::2], new[1::2], strict=True)
    )
