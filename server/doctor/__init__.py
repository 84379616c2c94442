"""Finding out what an installation lacks. Importing this needs only the standard library."""

from .examination import Finding, examine

__all__ = ["Finding", "examine"]
