"""The original recording, with what is measured of it. Each measure is taken when first needed."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...audio import Audio, Samples
from ...audio.dsp.eq import tuning_cents
from ...audio.dsp.levels import rms
from ...audio.stems import Part, StemSource
from ...audio.stems.source import Read, reader
from ...audio.voice import FRAME_S, find_voice
from ...program import Program, Source, with_sources
from ...program.lyrics import Word
from ..interface import Layout
from .known_words import KnownWords

_BLOCK_FRAMES = 256  # 4 s; fixed blocks make a frame's value independent of who asked first
_BLOCK_MARGIN_FRAMES = 40
_TUNING_EXCERPT_S = 20


class VoiceFrames(NamedTuple):
    voice: NDArray[np.floating]
    """The probability that a word is being sung."""
    bands_db: NDArray[np.floating]
    """Shape (frames, bands)."""


class Recording:
    def __init__(
        self,
        audio: Audio,
        program: Program,
        beat_shares: Sequence[Sequence[float]],
        stems: StemSource,
        blocks: dict[int, VoiceFrames] | None = None,
        words: Sequence[Word] = (),
        read: Read | None = None,
        language: str | None = None,
    ) -> None:
        """`program` is what induction found, and `beat_shares` where each bar's beats fall in it.
        `blocks` is a cache that may be shared with other instances for the same recording.
        `read` gives the samples of `audio`, if it can do so in less memory.
        `language` is that of its transcript, if it has one."""
        self.audio = audio
        self._read = read or reader(audio.samples)
        self.program = with_sources(program)
        self.beat_shares = beat_shares
        self.stems = stems
        self.rate = audio.rate
        self.layout = Layout.of(program, audio.rate, audio.channels)
        self.frame_samples = FRAME_S * audio.rate
        self.sung_words = words
        self.language = language
        self.words = KnownWords(words) if words else None
        self._blocks = {} if blocks is None else blocks

    @property
    def own(self) -> "Recording":
        """The one that the song was opened from. This and the next three differ in a `Medley`."""
        return self

    def holding(self, source: Source) -> "Recording":
        """The one in which that bar has the number `source.bar`."""
        return self

    def number_of(self, source: Source) -> int:
        """That bar's number here."""
        return source.bar

    def locate(self, sample: int) -> tuple[int, int]:
        """Which of the song's recordings the sample belongs to, and its number in that."""
        return 1, sample

    def read(self, start: int, stop: int) -> Samples:
        """A copy of the samples, with silence before the recording's start and after its end."""
        return self._read(start, stop)

    def knowing(self, words: Sequence[Word]) -> "Recording":
        """With those words in place of its own."""
        other = copy(self)
        other.sung_words, other.words = words, KnownWords(words) if words else None
        return other

    def only(self, part: Part) -> "Recording":
        """It reads as those stems alone. What is measured of it is still the whole's."""
        alone = copy(self)
        alone.read, alone.frames = partial(self.stems.read, part), self.frames
        return alone

    def frames(self, at_sample: int, before: int, after: int) -> VoiceFrames:
        """The frame at `at_sample`, with so many frames on each side."""
        first = round(at_sample / self.frame_samples) - before
        last = first + before + after
        numbers = range(first // _BLOCK_FRAMES, last // _BLOCK_FRAMES + 1)
        wanted = slice(first % _BLOCK_FRAMES, first % _BLOCK_FRAMES + before + after + 1)
        fields = zip(*map(self._block, numbers), strict=True)
        return VoiceFrames(*(np.concatenate(field)[wanted] for field in fields))

    def word_costs(self, at_sample: int, before: int, after: int) -> NDArray[np.floating]:
        """For the same frames, what a cut would cost by the words, if those are known."""
        numbers = round(at_sample / self.frame_samples) + np.arange(-before, after + 1)
        return self.words.cut_costs(numbers * FRAME_S) if self.words else np.zeros(len(numbers))

    def bar_frames(self, bar: int) -> VoiceFrames:
        start, stop = self.layout.window(bar, bar)
        return self.frames(start, 0, int((stop - start) / self.frame_samples))

    def bar_rms(self, bar: int) -> float:
        return rms(self.read(*self.layout.window(bar, bar)))

    @cached_property
    def excerpt(self) -> Samples:
        """A stretch from the middle, which stands for the song's tuning and tone."""
        middle, half = len(self.audio.samples) // 2, _TUNING_EXCERPT_S * self.rate // 2
        return self.audio.samples[max(0, middle - half) : middle + half]

    @cached_property
    def tuning_cents(self) -> float:
        return tuning_cents(self.excerpt, self.rate)

    def _block(self, number: int) -> VoiceFrames:
        if number not in self._blocks:
            margin = _BLOCK_MARGIN_FRAMES
            start = round((number * _BLOCK_FRAMES - margin) * self.frame_samples)
            length = round((_BLOCK_FRAMES + 2 * margin) * self.frame_samples)
            voice = find_voice(self.read(start, start + length), self.rate)
            kept = slice(margin, margin + _BLOCK_FRAMES)
            bands_db = 10 * np.log10(voice.power[kept] + 1e-6)
            self._blocks[number] = VoiceFrames(voice.activity[kept], bands_db)
        return self._blocks[number]
