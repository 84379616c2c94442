"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done (0 to 1) and the current stage. It raises `Cancelled` to stop the work."""


class Cancelled(Exception):
    """The caller no longer wants the result."""


def silent(share: float, stage: str) -> None:
    """Report to nobody."""


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    """Progress for a step that makes up `start` to `stop` of the whole."""
    return lambda share, stage: progress(start + share * (stop - start), stage)
