"""The classical methods, by the names that `elspkit.solve` knows."""

from elspkit.methods import best, common_cycle_quality, enumeration  # noqa: F401 (public paths)
from elspkit.methods.catalogue import PUBLISHED
from elspkit.methods.records import Method

METHODS: dict[str, Method] = {
    "best": Method(
        best.best, "search over sequences and frequencies, with time-varying lot sizes", "ours"
    ),
    **PUBLISHED,
}
DEFAULT_METHOD = "best"
