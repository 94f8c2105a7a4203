"""The variants that make a schedule. Each module lists its records in `VARIANTS`, by name."""

from importlib import import_module

from elspkit._method import Variant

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
VARIANTS: dict[str, Variant] = {}
for module in MODULES:
    VARIANTS |= import_module(f"elspkit.variants.{module}").VARIANTS
