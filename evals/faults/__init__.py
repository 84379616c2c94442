"""Whether acknowledged edits survive kills and crowds."""

from .harness import survey

__all__ = ["survey"]
