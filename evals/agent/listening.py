"""Measures of a written file against the audio that went into it. They need no library."""

from dataclasses import dataclass

import numpy as np
import pyloudnorm
import soxr
from scipy.signal import correlate, resample_poly

from ...audio import Audio, Samples, mono
from ...audio.dsp.levels import decibels
from ...program import clock
from .checks import expect
from .media import Span

_LEAST_LIKENESS = 0.97  # a lossy file's correlation with its source is higher
_OVERSAMPLING = 4


@dataclass(frozen=True)
class Sound:
    """Mono samples that are read by time. Before and after them is silence."""

    samples: Samples
    rate: int

    @classmethod
    def of(cls, audio: Audio, rate: int | None = None) -> "Sound":
        rate = rate or audio.rate
        samples = mono(audio)
        return cls(
            samples if rate == audio.rate else soxr.resample(samples, audio.rate, rate), rate
        )

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate

    def during(self, span: Span, shift_s: float = 0) -> Samples:
        start, stop = (round(time_s * self.rate) + round(shift_s * self.rate) for time_s in span)
        found = self.samples[max(0, start) : max(0, stop)]
        before = min(max(0, -start), stop - start)
        return np.pad(found, (before, stop - start - before - len(found)))


def shift_s(heard: Sound, span: Span, source: Sound, near_s: float, within_s: float) -> float:
    """How much later the source plays what is heard during `span`, which must be unaltered."""
    clip = heard.during(span)
    around = source.during((span[0] - within_s, span[1] + within_s), near_s)
    found_s = near_s - within_s + int(correlate(around, clip, "valid").argmax()) / heard.rate
    # Rounding may have put the estimate a sample or two out.
    shifts_s = [(round(found_s * heard.rate) + step) / heard.rate for step in range(-2, 3)]
    likeness, best_s = max((_likeness(clip, source.during(span, s)), s) for s in shifts_s)
    expect(
        likeness >= _LEAST_LIKENESS,
        f"what plays at {clock(span[0])} is not the song from {clock(max(0, span[0] + near_s))}",
    )
    return best_s


def _likeness(first: Samples, second: Samples) -> float:
    return float(first @ second / max(np.linalg.norm(first) * np.linalg.norm(second), 1e-12))


def gains_db(mixed: Samples, *parts: Samples) -> list[float]:
    """The level of each part in `mixed`, by least squares."""
    gains = np.linalg.lstsq(np.stack(parts, axis=1), mixed, rcond=None)[0]
    return [decibels(abs(float(gain))) for gain in gains]


def lufs(audio: Audio) -> float:
    return float(pyloudnorm.Meter(audio.rate).integrated_loudness(audio.samples))


def true_peak_db(audio: Audio) -> float:
    return decibels(float(np.abs(resample_poly(audio.samples, _OVERSAMPLING, 1)).max()))
