"""A song's own recording and the parts that it has borrowed, read as one recording.

Each lies a day after the one before, so nothing that runs past its end reaches the next, and no
sample is copied. The song's own keeps its sample and bar numbers.

    bars     1 … n   gap   n+2 … m   gap
             own           a part    back to where the own bars end, and their tail begins
"""

from collections.abc import Sequence

from ...audio import Samples
from ...audio.stems import StemSource
from ...audio.stems.source import Part
from ...program import Source, Stem
from ...program.lyrics import Word
from .known_words import KnownWords
from .source import Recording, VoiceFrames

_APART_S = 24 * 3600


def side_by_side(words_by_recording: Sequence[Sequence[Word]]) -> list[Word]:
    """Each recording's words, at the times that a medley gives that recording."""
    return [
        word._replace(
            start=word.start + index * _APART_S,
            end=word.end + index * _APART_S,
            line=word.line * len(words_by_recording) + index,
        )
        for index, words in enumerate(words_by_recording)
        for word in words
    ]


class Medley(Recording):
    def __init__(self, own: Recording, parts: Sequence[Recording]) -> None:
        vars(self).update(vars(own))
        self._recordings = [own, *parts]
        self._apart = _APART_S * own.rate
        self._bars_before: list[int] = []
        bars, lines, shares = [], [], []
        gap = own.program.bars[-1].but(source=None)  # It is never played.
        for index, recording in enumerate(self._recordings):
            self._bars_before.append(len(bars))
            bars += [
                bar.model_copy(update={"source": Source(recording=index + 1, bar=number)})
                for number, bar in enumerate(recording.program.bars, 1)
            ]
            bars.append(gap)
            lines += [index * self._apart + line for line in recording.layout.bar_lines]
            shares += [*recording.beat_shares, ()]
        self.program = own.program.model_copy(update={"bars": tuple(bars)})
        self.layout = own.layout.but(bar_lines=(*lines, own.layout.bar_lines[-1]))
        self.beat_shares = shares
        self.stems = _MedleyStems(self, [recording.stems for recording in self._recordings])
        self.sung_words = side_by_side([recording.sung_words for recording in self._recordings])
        self.words = KnownWords(self.sung_words) if self.sung_words else None

    @property
    def own(self) -> Recording:
        return self._recordings[0]

    def holding(self, source: Source) -> Recording:
        return self._recordings[source.recording - 1]

    def number_of(self, source: Source) -> int:
        return self._bars_before[source.recording - 1] + source.bar

    def locate(self, sample: int) -> tuple[int, int]:
        index = round(sample / self._apart)
        return index + 1, sample - index * self._apart

    def read(self, start: int, stop: int) -> Samples:
        number, at = self.locate(start)
        return self._recordings[number - 1].read(at, at + stop - start)

    def frames(self, at_sample: int, before: int, after: int) -> VoiceFrames:
        number, at = self.locate(at_sample)
        return self._recordings[number - 1].frames(at, before, after)


class _MedleyStems(StemSource):
    def __init__(self, medley: Medley, sources: Sequence[StemSource]) -> None:
        super().__init__(medley.read)
        self._locate, self._sources = medley.locate, sources

    def _stem(self, stem: Stem, start: int, stop: int) -> Samples:
        number, at = self._locate(start)
        return self._sources[number - 1].read(Part({stem}), at, at + stop - start)

    def is_rough(self, stem: Stem) -> bool:
        return any(source.is_rough(stem) for source in self._sources)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(note for source in self._sources for note in source.notes))
