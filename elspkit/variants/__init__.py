"""Models that change the classical problem, a module each. `elspkit.solve` also runs them by name.

- Setups and hours: `changeovers`, `investment`, `facility_cost`.
- Production: `slower_rates`, `joint_runs`, `part_grouping`, `parallel_machines`, `flow_shop`.
- Shortages: `backorders`, and `shortages` for make or buy.
- Stock and time: `warehouse`, `storage_limit`, `raw_materials`, `finite_horizon`.

"The review" in these modules is Kakish (1995), through which most of the models are known to us.
"""

from pkgutil import iter_modules
from types import ModuleType

from elspkit.base.lazy import submodule


def __getattr__(name: str) -> ModuleType:
    return submodule(__name__, name)


def __dir__() -> list[str]:
    return [module.name for module in iter_modules(__path__)]
