"""Audio that can be had whole or by stem, so that a stem can be followed through any effect."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from ...audio import Samples
from ...audio.dsp.limiter import CEILING, block_peaks, limiter_gain
from ...audio.stems import WHOLE, Part


@dataclass(frozen=True)
class Stemmed:
    """Nothing is worked out until it is asked for, so an effect on the whole separates nothing."""

    part: Callable[[Part], Samples]

    @property
    def samples(self) -> Samples:
        return self.part(WHOLE)

    def only(self, kept: Part) -> "Stemmed":
        return Stemmed(lambda part: self.part(part & kept))

    def without(self, dropped: Part) -> "Stemmed":
        return self.only(WHOLE - dropped)

    def through(self, process: Callable[[Samples], Samples]) -> "Stemmed":
        """`process` must treat any input alike, as a filter does."""

        def processed(part: Part) -> Samples:
            samples = self.part(part)
            return process(samples) if samples.any() else samples

        return Stemmed(cache(processed))

    def limited(self, rate: int) -> "Stemmed":
        """Each stem dips where the whole must."""
        whole = self.samples
        kept = Stemmed(lambda part: whole if part == WHOLE else self.part(part))
        peaks = block_peaks(whole)
        return kept * limiter_gain(peaks, rate)[: len(whole)] if peaks.max() > CEILING else kept

    def __add__(self, other: "Stemmed") -> "Stemmed":
        return Stemmed(lambda part: self.part(part) + other.part(part))

    def __mul__(self, gain: float | Samples) -> "Stemmed":
        return Stemmed(lambda part: self.part(part) * gain)
