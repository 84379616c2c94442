"""Some bars of the spliced song, as an effect sees them, and the parts that can be added."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ....audio import Samples
from ....audio.dsp.eq import tone_matcher
from ....audio.dsp.levels import rms
from ....program import Bar, beat_shares
from ...interface import Layout
from ..bar_sources import BarSource
from ..splicer import Splicer
from ..stemmed import Stemmed

MARGIN_S = 0.3
_STEMS = {"drums": "drums", "bass": "bass", "chords": "other", "melody": "other"}


@dataclass(frozen=True)
class Passage:
    splicer: Splicer
    layout: Layout
    numbers: range
    start: int
    sound: Stemmed
    """From `start`, which is a margin before the first bar, to a margin after the last."""

    @property
    def samples(self) -> Samples:
        return self.sound.samples

    @property
    def rate(self) -> int:
        return self.layout.rate

    @property
    def bars(self) -> list[Bar]:
        return [self.splicer.program.bars[number - 1] for number in self.numbers]

    @property
    def bar_sources(self) -> list[BarSource]:
        return [self.splicer.bar_sources[number - 1] for number in self.numbers]

    @cached_property
    def lines(self) -> list[int]:
        """The bar lines, as indexes into `samples`."""
        return [
            line - self.start
            for line in self.layout.bar_lines[self.numbers[0] - 1 : self.numbers.stop]
        ]

    @cached_property
    def beats(self) -> list[float]:
        """The recording's own beats and then their end, as places in `samples`."""
        places = []
        for bar, bar_source, start, stop in zip(
            self.bars, self.bar_sources, self.lines, self.lines[1:], strict=False
        ):
            shares = beat_shares(bar, self.splicer.recording.beat_shares[bar_source.number - 1])
            places += [start + share * (stop - start) for share in shares]
        return [*places, self.lines[-1]]

    def level(self, samples: Samples) -> float:
        """The RMS of `samples` inside the bars."""
        return rms(samples[self.lines[0] : self.lines[-1]])

    def played(self, parts: Collection[str], level: float) -> Stemmed:
        """Parts from the score engine, on the recording's beats and in its tuning and tone."""
        band = Stemmed(cache(lambda part: self._play([p for p in parts if _STEMS[p] in part])))
        if rms(band.samples) < 1e-6:
            return self.sound.only(frozenset())
        band = band.through(tone_matcher(band.samples, self.splicer.recording.excerpt, self.rate))
        band *= level / rms(band.samples)
        return Stemmed(lambda part: self._placed(band.part(part)))

    def _play(self, parts: Collection[str]) -> Samples:
        from ...score import play_parts

        return play_parts(
            self.splicer.program,
            self.numbers,
            [(beat - self.lines[0]) / self.rate for beat in self.beats],
            parts=parts,
            rate=self.rate,
            tuning_cents=self.splicer.recording.tuning_cents,
        )[: len(self.samples) - self.lines[0]]

    def _placed(self, stereo: Samples) -> Samples:
        added = np.zeros_like(self.samples)
        front = stereo if self.layout.channels > 1 else stereo.mean(1, keepdims=True)
        added[self.lines[0] : self.lines[0] + len(front), : front.shape[1]] = front
        return added
