"""`Timeline` is another name for `elspkit.Schedule`, which takes the variants' `Rules` itself."""

from elspkit.schedule import Schedule as Timeline

__all__ = ["Timeline"]
