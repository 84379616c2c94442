"""The result of induction: a program, its beat times and its confidences."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from ..program import Program, Value

VERSION = 19
"""Rises whenever the same audio may give another result, so that caches can tell."""

DOUBTFUL = 0.5
"""An estimate with less confidence than this is more often wrong than right."""

MAX_DURATION_S = 3 * 3600

Probability = Annotated[float, Field(ge=0, le=1)]


class Confidence(Value):
    grid: Probability
    boundaries: tuple[Probability, ...]
    """One for each section: that it starts at the right bar."""
    types: tuple[Probability, ...]
    """One for each section."""
    chords: tuple[Probability, ...]
    """One for each bar."""


class Induction(Value):
    program: Program
    beat_times: tuple[float, ...]
    """Seconds. Each bar has `beats` of them, the first on its bar line."""
    confidence: Confidence
    sung: tuple[bool, ...] | None = None
    """For each bar, whether someone sings in it. Analyses before version 19 do not say."""


def is_sung(bars: Sequence[bool]) -> bool:
    """Whether a section is, by its bars. Fewer may be a pickup and the end of an earlier line."""
    return 4 * sum(bars) >= len(bars)
