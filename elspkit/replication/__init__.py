"""The compendium's machinery: it saves a notebook's exhibits and compares them with the print."""

from elspkit.replication.exhibits import Exhibits
from elspkit.replication.prose import as_text, say

__all__ = ["Exhibits", "as_text", "say"]
