"""The compendium's machinery: it compares a notebook's exhibits with the published values."""

from elspkit.replication.exhibits import Exhibits
from elspkit.replication.instances import load_instance
from elspkit.replication.prose import as_text, say

__all__ = ["Exhibits", "as_text", "load_instance", "say"]
