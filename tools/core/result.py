"""What a tool answers with, whether it worked or failed."""

import logging
from collections.abc import Sequence
from typing import Any

from pydantic import Field

from ...errors import Refusal
from ...program import Value
from ...progress import Cancelled

_log = logging.getLogger(__name__)
_MOST_CHARACTERS = 10_000
_DECIMALS = 6  # of a second, which tells any two samples apart
_GIVEN_BACK = ("program", "operations")


class Result(Value):
    text: str
    """The whole reply in a few lines, for clients that show a model nothing else."""
    png: bytes | None = Field(default=None, exclude=True, repr=False)
    """A picture to go with the text."""

    def structured(self) -> dict[str, Any]:
        """For clients that show a model the fields, and nothing else."""
        fields = self.model_dump(mode="json", exclude_none=True)
        return {
            name: value if name in _GIVEN_BACK else _rounded(value)
            for name, value in fields.items()
        } | {"text": self.text_beside_fields()}

    def text_beside_fields(self) -> str:
        """The text, less any table that only restates the fields."""
        return self.text


def _rounded(value: Any) -> Any:
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, dict):
        return {name: _rounded(item) for name, item in value.items()}
    return round(value, _DECIMALS) if isinstance(value, float) else value


def listed(items: Sequence[str], most: int, between: str = ", ") -> str:
    more = [f"{len(items) - most} more"] if len(items) > most else []
    return between.join([*items[:most], *more])


def abridged(text: str) -> str:
    """Without its middle, if it is long. The cause comes first, and the remedy last."""
    half = _MOST_CHARACTERS // 2
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:half]} … {text[-half:]}"


def message_for(error: Exception) -> str:
    """What a user is told about `error`. The traceback of a fault goes to the log only."""
    if isinstance(error, Refusal):
        return abridged(str(error))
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
