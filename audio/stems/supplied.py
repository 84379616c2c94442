"""A recording's own stems. Any that were not supplied are separated from what the others leave."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...program import Stem
from ..types import Samples
from .source import OTHER, WHOLE, Read, StemChoice, StemSource


class SuppliedTrack(NamedTuple):
    holds: StemChoice
    read: Read
    """At its level in the mix."""


class SuppliedStems(StemSource):
    def __init__(
        self,
        mix: Read,
        tracks: Sequence[SuppliedTrack],
        separated: Callable[[Read], StemSource],
        *,
        are_complete: bool,
    ) -> None:
        """If the tracks `are_complete`, the song has none of a stem for which there is no track."""
        super().__init__(mix)
        self._tracks = tracks
        self._known: set[Stem] = {
            "vocals" if track.holds == "instrumental" else track.holds for track in tracks
        }
        self._rest = None if are_complete else separated(self._unexplained)

    @property
    def notes(self) -> tuple[str, ...]:
        return self._rest.notes if self._rest else ()

    def is_supplied(self, stem: Stem) -> bool:
        needed = WHOLE - OTHER if stem == "other" else {stem}
        return self._rest is None or needed <= self._known

    def is_rough(self, stem: Stem) -> bool:
        return stem not in self._known and bool(self._rest and self._rest.is_rough(stem))

    def _stem(self, stem: Stem, start: int, stop: int) -> Samples:
        if self._rest and stem not in self._known:
            return self._rest.read(frozenset({stem}), start, stop)
        if stem == "vocals" and {track.holds for track in self._tracks} == {"instrumental"}:
            return self._mix(start, stop) - self._sum("instrumental", start, stop)
        return self._sum(stem, start, stop)

    def _sum(self, holds: StemChoice, start: int, stop: int) -> Samples:
        samples = np.zeros_like(self._mix(start, stop))
        for track in self._tracks:
            if track.holds == holds:
                samples += with_channels(track.read(start, stop), samples.shape[1])
        return samples

    def _unexplained(self, start: int, stop: int) -> Samples:
        known = (self._stem(stem, start, stop) for stem in sorted(self._known))
        return self._mix(start, stop) - sum(known)


def with_channels(samples: Samples, channels: int) -> Samples:
    """A mono track sounds in every channel, and any track is folded down for a mono mix."""
    if channels == 1:
        return samples.mean(1, keepdims=True)
    return np.broadcast_to(samples, (len(samples), channels))
