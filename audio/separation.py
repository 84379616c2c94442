"""Splitting a mix into voice, drums and pitched accompaniment, which add up to it again."""

from typing import NamedTuple

import numpy as np

from .dsp.stft import OVERLAP, Magnitudes, istft, running_median, stft, window_samples
from .types import Samples
from .voice import find_voice

_WINDOW_S = 0.046
_MEDIAN_FRAMES, _MEDIAN_BINS = 31, 31  # 0.36 s and 670 Hz
_PARTIAL_MARGIN = 2.2
_DRUM_MARGIN = 2  # doubtful sound counts as drums, so that taking them out leaves no ghost
_CHUNK_HOPS, _CONTEXT_HOPS = 2048, 64


class Stems(NamedTuple):
    voice: Samples
    drums: Samples
    pitched: Samples


def separate(samples: Samples, rate: int) -> Stems:
    size = window_samples(rate, _WINDOW_S)
    chunk, context = (hops * size // OVERLAP for hops in (_CHUNK_HOPS, _CONTEXT_HOPS))
    voice, drums = np.empty_like(samples), np.empty_like(samples)
    for start in range(0, len(samples), chunk):
        before = min(start, context)
        stems = _voice_and_drums(samples[start - before : start + chunk + context], rate, size)
        voice[start : start + chunk], drums[start : start + chunk] = (
            stem[before : before + chunk] for stem in stems
        )
    return Stems(voice, drums, samples - voice - drums)


def _voice_and_drums(samples: Samples, rate: int, size: int) -> tuple[Samples, Samples]:
    """The network marks the voice. Of the rest, drums are what is broad and brief."""
    spectrogram = stft(samples, size)
    times_s = np.arange(spectrogram.shape[1]) * (size // OVERLAP) / rate
    voice = find_voice(samples, rate).share_at(times_s, np.fft.rfftfreq(size, 1 / rate))

    magnitudes = np.abs(spectrogram).mean(0)
    broad = running_median(magnitudes, _MEDIAN_BINS, axis=1)
    held = running_median(magnitudes, _MEDIAN_FRAMES, axis=0)
    # The network's bands are wide. Inside one, the voice is the partials that stand out.
    voice *= _prevails(magnitudes, _PARTIAL_MARGIN * broad)
    drums = (1 - voice) * _prevails(_DRUM_MARGIN * broad, held)
    return istft(spectrogram * voice, len(samples)), istft(spectrogram * drums, len(samples))


def _prevails(these: Magnitudes, those: Magnitudes) -> Magnitudes:
    """A soft mask: near 1 where `these` are the greater, and near 0 where `those` are."""
    ratio = np.minimum(those / (these + 1e-12), 100)
    return 1 / (1 + np.square(np.square(ratio)))
