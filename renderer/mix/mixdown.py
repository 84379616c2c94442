"""A song's finished samples."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...audio import Samples, Track
from ...audio.dsp.fades import envelope, plateau
from ...program import LevelChange, Playback, Program
from ..interface import Join, Layout
from ..mask import Window
from .levels import LevelledMusic
from .pauses import EDGE_S, pause_sounds

_BLOCK_SAMPLES = 1 << 17


class Stretch(NamedTuple):
    """Some of the music that plays without a pause."""

    at: int
    """Where in the song."""
    music: Window


class Mixdown:
    def __init__(
        self, program: Program, track: Track, layout: Layout, whole: Track | None = None
    ) -> None:
        """If `track` is one stem, tones take their level from the `whole`."""
        self.playback = Playback(program, layout.edges_s)
        self.rate, self.channels = layout.rate, layout.channels
        self.music, self._whole = (
            LevelledMusic(each, self.playback, layout.rate, whole or track)
            for each in (track, whole or track)
        )
        self.stretches: list[Stretch] = []
        """There is a pause between each two. The first and the last may be empty."""
        at, start = 0, self._samples(self.playback.start_s)
        for gap in self.playback.gaps:
            stop = self._samples(gap.music_s)
            self.stretches.append(Stretch(at, Window(start, stop)))
            at, start = at + stop - start + self._samples(gap.length_s), stop
        self.stretches.append(Stretch(at, Window(start, self._samples(self.playback.stop_s))))

    def __len__(self) -> int:
        at, (start, stop) = self.stretches[-1]
        return at + stop - start

    @property
    def limited_db(self) -> dict[LevelChange, float]:
        return self.music.limited_db

    def window(self, bars: range) -> Window:
        start, stop = (min(self._samples(t), len(self)) for t in self.playback.bars_s(bars))
        return Window(start, stop)

    def blocks(self) -> Iterator[Samples]:
        for start in range(0, len(self), _BLOCK_SAMPLES):
            yield self.read(start, min(start + _BLOCK_SAMPLES, len(self)))

    def clip(self, start: int, stop: int, fade_samples: int) -> Iterator[Samples]:
        """The blocks of an excerpt that fades at both ends."""
        edges = np.linspace(start, stop, max(1, (stop - start) // _BLOCK_SAMPLES) + 1).astype(int)
        for first, last in pairwise(edges.tolist()):
            rise, fall = fade_samples * (first == start), fade_samples * (last == stop)
            yield self.read(first, last) * plateau(last - first, rise, fall)

    def heard_joins(self, joins: Iterable[Join]) -> tuple[Join, ...]:
        """At their times in the song, without those that its ends cut off."""
        playback = self.playback
        inside = (join for join in joins if playback.start_s <= join.time_s <= playback.stop_s)
        return tuple(join.but(time_s=playback.song_s(join.time_s)) for join in inside)

    def read(self, start: int, stop: int) -> Samples:
        parts = list(self._music_in(start, stop))
        if len(self.stretches) == 1 and parts and len(parts[0][1]) == stop - start:
            return parts[0][1]
        dtype = np.result_type(np.float32, *(part for _, part in parts))
        samples = np.zeros((stop - start, self.channels), dtype)
        for at, part in (*parts, *self._pause_sounds):
            first, last = max(start, at), min(stop, at + len(part))
            if first < last:
                samples[first - start : last - start] += part[first - at : last - at]
        return samples

    def _music_in(self, start: int, stop: int) -> Iterator[tuple[int, Samples]]:
        song_stop = self.stretches[-1].music.stop
        for at, music in self.stretches:
            shift = music.start - at
            first, last = max(music.start, start + shift), min(music.stop, stop + shift)
            if first < last:
                samples = self.music.read(first, last)
                fall = (music.stop - self._samples(EDGE_S), music.stop)
                if music.stop < song_stop and fall[0] < last:
                    samples *= envelope(first, last, (first, first), fall)
                yield first - shift, samples

    @cached_property
    def _pause_sounds(self) -> list[tuple[int, Samples]]:
        return [
            (at + stop - start + offset, sound)
            for gap, (at, (start, stop)) in zip(self.playback.gaps, self.stretches, strict=False)
            for offset, sound in pause_sounds(
                gap, self.playback, self.rate, self.music.read, self._whole.read
            )
        ]

    def _samples(self, time_s: float) -> int:
        return round(time_s * self.rate)
