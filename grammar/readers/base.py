"""What the compiler asks of a language model."""

from dataclasses import dataclass
from typing import Protocol

from ...program import Program


@dataclass(frozen=True)
class Repair:
    """A first reading, and the condition that it broke."""

    script: str
    condition: str


@dataclass(frozen=True)
class Reading:
    script: str
    """Any text at all: the validator trusts none of it. Empty for a reply that was unusable."""
    confidence: float | None = None
    doubtful: bool = False
    """The confidence is too low to act on without asking."""


class Reader(Protocol):
    def read(self, request: str, program: Program, repair: Repair | None = None) -> Reading:
        """Raises `Refusal` only when the model cannot be reached or will not answer."""
        ...
