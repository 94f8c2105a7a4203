"""The variants that make a schedule. Each module lists its records in `VARIANTS`, by name."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from elspkit.methods.records import Variant

MODULES = (
    "changeovers",
    "finite_horizon",
    "slower_rates",
    "backorders",
    "parallel_machines",
    "joint_runs",
    "flow_shop",
    "warehouse",
    "storage_limit",
    "investment",
    "raw_materials",
    "facility_cost",
    "shortages",
)


@cache
def variants() -> Mapping[str, Variant]:
    """The records by their names in `solve`. The modules load only once one is asked for."""
    records: dict[str, Variant] = {}
    for module in MODULES:
        records |= import_module(f"elspkit.variants.{module}").VARIANTS
    return records


def variant_of(model: str | None) -> Variant | None:
    """The record for a plan's `model`, which is that name with underscores, if we have one."""
    if not model or "-" in model:
        return None
    return variants().get(model.replace("_", "-"))
