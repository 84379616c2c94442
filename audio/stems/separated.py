"""Stems separated a segment at a time.

A separator's result depends on where its input starts. So the segments lie on a fixed grid, and a
sample of a stem is the same whichever edit asked for it first.
"""

import hashlib
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from ...program import STEMS, Stem
from ...progress import Progress, silent
from ..types import Samples
from .separators import Separator, best_separator
from .source import Read, StemSource

_SEGMENT_S, _OVERLAP_S = 7.75, 1.5  # htdemucs takes 7.8 s at once

Cached = Callable[[str, Callable[[], Samples]], Samples]
"""The array that is kept under a key, or else the one that the function makes."""


class SeparatedStems(StemSource):
    def __init__(self, mix: Read, rate: int, cached: Cached, progress: Progress = silent) -> None:
        super().__init__(mix)
        self._rate, self._cached, self._progress = rate, cached, progress
        self._length, self._overlap = round(_SEGMENT_S * rate), round(_OVERLAP_S * rate)
        self._stride = self._length - self._overlap
        self._segment = lru_cache(maxsize=8)(self._separated)
        self._notes: tuple[str, ...] = ()

    @cached_property
    def _separator(self) -> Separator:
        separator = best_separator(self._progress)
        self._notes = (separator.note,)
        return separator

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    def is_rough(self, stem: Stem) -> bool:
        return self._separator.is_rough

    def _stem(self, stem: Stem, start: int, stop: int) -> Samples:
        from ..dsp.fades import plateau

        samples = np.zeros((stop - start, self._mix(0, 0).shape[1]), np.float32)
        numbers = range(max(0, (start - self._overlap) // self._stride), -(-stop // self._stride))
        for done, number in enumerate(numbers):
            self._progress(done / len(numbers), "Separating the stems")
            at = number * self._stride
            first, last = max(start, at), min(stop, at + self._length)
            gain = plateau(self._length, self._overlap if number else 0, self._overlap)
            faded = self._segment(number)[STEMS.index(stem)] * gain
            samples[first - start : last - start] += faded[first - at : last - at]
        return samples

    def _separated(self, number: int) -> Samples:
        """The vocals, drums and bass of one segment, kept under a digest of what it holds."""
        at = number * self._stride
        mix = np.ascontiguousarray(self._mix(at, at + self._length), np.float32)
        if not mix.any():
            return np.zeros((3, *mix.shape), np.float32)
        separator = self._separator
        key = f"{separator.name}-{self._rate}-{hashlib.sha256(mix.data).hexdigest()}"
        return self._cached(key, lambda: separator.separate(mix, self._rate))
