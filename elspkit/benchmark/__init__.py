"""Thirty instances, each with its best-known schedule and a proved lower bound.

`score` sets your own method against them. docs/benchmark.md has the table.
"""

from elspkit.benchmark.records import NAMES, best_known, table
from elspkit.benchmark.scoring import Score, score

__all__ = ["NAMES", "Score", "best_known", "score", "table"]
