"""Random demand: simulate policies, tune them, and sweep their parameters.

Start with `simulate`, and pass its result to `summary`. The policies are `Rule`, `Levels`,
`FixedCycle`, and `Policy` for your own. "The papers" are Vidal-Carreras & Garcia-Sabater (2009),
whose rules `Rule` implements, and a related simulation study of part grouping.

Inside, `simulate` checks its options into a `Setting`, asks each policy for its `Controller`, runs
them in the engine, and labels the result. Imports point down this list:

- `experiments/`: `tune`, `sweep` and `Contest`.
- `simulating` and `results`: `simulate`, and the Dataset that it returns.
- `unused`, `backlog` and `misfit`: warnings of ignored inputs, of a policy that cannot keep up, and
  of a schedule that was made for another plant.
- `rehearsal`: trial runs before day 0, which settle where `FixedCycle` enters its cycle.
- `engine/`: the compiled loop over days, and the threads that run it.
- `setting`, `demand`, `cut_normal` and `normals`: what all scenarios of a simulation share.
- `policies/`: what to make next.
- `disruptions`: random setup times, and breakdowns.
- `interface` and `interpretation`: what a policy sees and answers, and how the machine works.
- `compiling`: Numba and its cache.
"""

from elspkit.model.groups import Group
from elspkit.simulation.experiments.contest import Contest
from elspkit.simulation.experiments.screening import Entrant
from elspkit.simulation.experiments.sweeping import sweep
from elspkit.simulation.experiments.tuning import Tuning, tune
from elspkit.simulation.interface import idle, make, make_jointly, partners_below
from elspkit.simulation.interpretation import PAPER_READING, Reading
from elspkit.simulation.policies.fixed_cycle import FixedCycle
from elspkit.simulation.policies.levels import Levels
from elspkit.simulation.policies.own import Policy
from elspkit.simulation.policies.rules import Rule
from elspkit.simulation.policies.target_cycles import target_cycles
from elspkit.simulation.results import load_runs, run_log, save_runs, summary
from elspkit.simulation.simulating import simulate

__all__ = [
    "PAPER_READING",
    "Contest",
    "Entrant",
    "FixedCycle",
    "Group",
    "Levels",
    "Policy",
    "Reading",
    "Rule",
    "Tuning",
    "idle",
    "load_runs",
    "make",
    "make_jointly",
    "partners_below",
    "run_log",
    "save_runs",
    "simulate",
    "summary",
    "sweep",
    "target_cycles",
    "tune",
]
