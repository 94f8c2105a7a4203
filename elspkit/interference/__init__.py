"""A lower bound that prices the interference between items. docs/bound.md has the proof.

`find_certificate` searches for potentials, and `certified_bound` computes what they prove. Only the
second has to be right, and it shares no code with the first.
"""

from elspkit.interference.certificate import Certificate
from elspkit.interference.checker import certified_bound
from elspkit.interference.search import find_certificate

__all__ = ["Certificate", "certified_bound", "find_certificate"]
