"""What the resolver asks of the edit tools, which stand above it because they need the audio."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from ..program import Operation


class Outcome(NamedTuple):
    operations: Sequence[Operation]
    warnings: Sequence[str] = ()


class EditTools(Protocol):
    """The tools, for one song as it stands before a request."""

    def call(self, earlier: Sequence[Operation], tool: str, **arguments: Any) -> Outcome:
        """What `tool` would do after the `earlier` operations. Raises `Refusal` as it does."""
        ...

    def sounding_s(self) -> tuple[float, float]:
        """When the silence at the song's start ends, and that at its end begins."""
        ...

    def style_in(self, request: str) -> dict[str, str]:
        """The arguments of set_style that `request` names."""
        ...
