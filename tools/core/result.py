"""What a tool answers with, whether it worked or failed."""

import logging

from pydantic import Field

from ...errors import Refusal
from ...program import Value
from ...progress import Cancelled

_log = logging.getLogger(__name__)


class Result(Value):
    text: str
    """The whole reply in a few lines, for clients that show a model nothing else."""
    png: bytes | None = Field(default=None, exclude=True, repr=False)
    """A picture to go with the text."""


def message_for(error: Exception) -> str:
    """What a user is told about `error`. The traceback of a fault goes to the log only."""
    if isinstance(error, Refusal):
        return str(error)
    if isinstance(error, Cancelled):
        return "Cancelled. Nothing was changed."
    if isinstance(error, MemoryError):
        return "Out of memory. Nothing was changed. Close other programs, or use a shorter song."
    _log.error("unexpected fault", exc_info=error)
    if isinstance(error, ImportError):
        return f"A package is missing or broken ({error}). Run `musicweaver doctor` in a shell."
    return (
        f"MusicWeaver hit a fault of its own ({type(error).__name__}); its log has the details. "
        "Your songs are safe. Call describe_song to see where this one stands."
    )
