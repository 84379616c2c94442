"""What every source of stems gives."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Literal

import numpy as np

from ...program import STEMS, Stem
from ..types import Samples

Part = frozenset[Stem]
"""Some stems, heard together."""
StemChoice = Literal[Stem, "instrumental"]

WHOLE: Part = frozenset(STEMS)
VOCALS, DRUMS, BASS, OTHER = (frozenset[Stem]({stem}) for stem in STEMS)

Read = Callable[[int, int], Samples]
"""A copy of the samples from a start to a stop, with silence outside the audio."""


class StemSource(ABC):
    """The four stems add up to the mix, because "other" is whatever the first three leave."""

    def __init__(self, mix: Read) -> None:
        self._mix = mix

    def read(self, part: Part, start: int, stop: int) -> Samples:
        mix = self._mix(start, stop)
        samples, sign, stems = (mix, -1, WHOLE - part) if part >= OTHER else (0 * mix, 1, part)
        for stem in sorted(stems):
            samples += sign * self._stem(stem, start, stop)
        return samples

    @abstractmethod
    def _stem(self, stem: Stem, start: int, stop: int) -> Samples:
        """The vocals, the drums or the bass."""

    def is_supplied(self, stem: Stem) -> bool:
        return False

    @abstractmethod
    def is_rough(self, stem: Stem) -> bool:
        """Whether much of it is left in the others."""

    @property
    @abstractmethod
    def notes(self) -> tuple[str, ...]:
        """What a listener should know about the stems that have been read."""


def reader(samples: Samples) -> Read:
    def read(start: int, stop: int) -> Samples:
        window = np.zeros((stop - start, samples.shape[1]), samples.dtype)
        inside = samples[max(0, start) : max(0, stop)]
        window[max(0, -start) :][: len(inside)] = inside
        return window

    return read
