"""The method `joint-runs`, beside `best` without groups. Takes 5 minutes.

Run `python benchmarks/joint_runs.py`. Times are of the whole command.
"""

from best import command, row

import elspkit

JOINT = ("--method", "joint-runs", "--option", "groups=2+3,5+6,8+9")
CASES = {
    "without groups": ((), False),
    "three pairs, first run, which compiles": (JOINT, True),
    **{f"three pairs, seed {seed}": ((*JOINT, "--seed", str(seed)), False) for seed in range(4)},
    "three pairs, high effort": ((*JOINT, "--effort", "high"), False),
}
ASSUMPTIONS = {
    "8+9 alone": ["8+9"],
    "three pairs, whose joint setups cost and take the sum of the single ones": [
        elspkit.Group(pair, setup_cost=1, setup_time=1) for pair in ("2+3", "5+6", "8+9")
    ],
}

if __name__ == "__main__":
    problem = elspkit.load("bomberger-valencia")
    elspkit.solve(problem, "joint-runs", groups="2+3", effort=0.01)
    print("| case | measured |\n| --- | --- |")
    for case, (flags, cold) in CASES.items():
        plan, seconds = command(problem, *flags, cold=cold)
        row(case, f"{plan.cost:.3f} in {seconds:.1f} s, with a bound of {plan.lower_bound:.3f}")
    for case, groups in ASSUMPTIONS.items():
        plan = elspkit.solve(problem, "joint-runs", groups=groups)
        row(case, f"{plan.cost:.3f}, with a bound of {plan.lower_bound:.3f}")
