"""The common cycle: every item once, in a cycle of

    T = max(sqrt(sum(A_i) / sum(H_i)), sum(s_i) / (1 - rho))

days. The runs never overlap, so the formula cost is the true cost.
"""

from elspkit.model.problem import Problem
from elspkit.scheduling.building import frequency_solution
from elspkit.solution import Solution


def common_cycle(problem: Problem, seed: int) -> Solution:
    """Hanssmann (1962): make every item once in a cycle, of the cheapest length that fits."""
    return frequency_solution(problem, "common-cycle", 1, seed=seed)
