"""Whether acknowledged edits survive kills and crowds."""

from .survey import survey

__all__ = ["survey"]
