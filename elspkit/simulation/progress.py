"""Show a long run's progress on standard error, and stay silent in a short one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


@contextmanager
def progress_bar(title: str, total: int, wanted: bool | None) -> Iterator[Callable[[int], object]]:
    """A function that counts finished work. Unless told, the bar appears after two seconds."""
    with tqdm(
        desc=title,
        total=total,
        disable=wanted is False,
        delay=0 if wanted else 2,
        leave=bool(wanted),
        mininterval=1,
        bar_format="{l_bar}{bar:30}| {remaining} left",
    ) as bar:
        yield bar.update
