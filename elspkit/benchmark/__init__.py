"""Thirty instances, each with its best-known schedule and a proved lower bound.

`score` compares your own method with them. The bounds are for the classical problem: unbroken runs
at full rate. docs/benchmark.md has the table.

This package measures the cost of schedules. The repository's folder benchmarks/ is another thing:
its scripts measure speed.
"""

from elspkit.benchmark.instances import seeded_problem
from elspkit.benchmark.records import NAMES, best_known, table
from elspkit.benchmark.scoring import Score, score

__all__ = ["NAMES", "Score", "best_known", "score", "seeded_problem", "table"]
