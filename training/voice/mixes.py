"""Training data: vocal and accompaniment stems as mel power, and random mixes of the two."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr
from scipy.ndimage import gaussian_filter1d, minimum_filter1d
from scipy.signal import fftconvolve

from ...audio.io.decode import decode
from ...audio.voice.features import BANDS, HOP_SAMPLES, RATE, Floats, band_power, network_input
from ...progress import Progress
from ..synth.singers import spoken_sentences, sung_phrase

EXAMPLE_FRAMES = 160  # 2.6 s
_SENTENCES_A_SPEAKER = 40
_PHRASES = 700
_CLIP_S, _CLIPS_A_FILE = 10, 5
_SUNG_POWER = 0.02  # of a phrase's mean: 17 dB down, where a word has ended


class TrainingData(NamedTuple):
    singing: Floats
    sung: Floats
    bands: Floats


def make_training_data(instrumentals: Sequence[Path], progress: Progress) -> TrainingData:
    rng = np.random.default_rng(0)
    sentences = list(spoken_sentences(_SENTENCES_A_SPEAKER, rng))
    phrases, clips = [], []
    for index in range(_PHRASES):
        progress(index / _PHRASES / 2, "Singing")
        takes = sung_phrase(sentences[index % len(sentences)], rng, rng.choice([1, 1, 1, 2, 3]))
        phrases.append(_produced(takes, rng))
    for index, path in enumerate(instrumentals):
        progress(0.5 + index / len(instrumentals) / 2, "Reading instrumentals")
        audio = decode(path)
        length = _CLIP_S * audio.rate
        for start in rng.integers(max(1, len(audio.samples) - length), size=_CLIPS_A_FILE):
            clip = audio.samples[start : start + length, [0, min(1, audio.channels - 1)]]
            clips.append(
                _augmented(soxr.resample(clip, audio.rate * rng.uniform(0.85, 1.2), RATE), rng)
            )
    singing, sung = zip(*phrases, strict=True)
    return TrainingData(np.concatenate(singing, 1), np.concatenate(sung), np.concatenate(clips, 1))


def random_mix(data: TrainingData, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The network's input, and its target of shape (frames, 1 + bands)."""

    def random_crop(power: Floats) -> slice:
        start = rng.integers(power.shape[1] - EXAMPLE_FRAMES)
        return slice(start, start + EXAMPLE_FRAMES)

    def equalized(power: Floats) -> Floats:
        curve = np.interp(np.arange(BANDS), np.linspace(0, BANDS, 7), rng.normal(0, 0.7, 7))
        return power * np.exp(curve, dtype=np.float32)

    accompaniment = equalized(data.bands[:, random_crop(data.bands)])
    if rng.random() < 0.5:
        accompaniment += rng.random() * equalized(data.bands[:, random_crop(data.bands)])
    where, present = random_crop(data.singing), rng.random() < 0.85
    voice = equalized(data.singing[:, where]) * present * 10 ** (rng.uniform(-9, 7) / 10)
    # Powers add only on average: the phases of two sounds in one band make the sum waver.
    waver = rng.uniform(-0.5, 0.5, voice.shape).astype(np.float32)
    mix = voice + accompaniment + 2 * waver * np.sqrt(voice * accompaniment)
    mix[1] *= rng.choice([0, 0.2, 1, 1, 2])
    share = voice[0] / (voice[0] + accompaniment[0] + 1e-9)
    return network_input(mix), np.column_stack([data.sung[where] * present, share])


def _produced(takes: list[Floats], rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A phrase as a studio would mix it, followed by a rest, and the frames in which it is sung."""
    rest = round(rng.uniform(0.2, 1.6) * RATE)
    dry = np.zeros((len(takes[0]) + rest, 2))
    for index, take in enumerate(takes):
        pan, delay = (rng.random(), rng.integers(500)) if index else (rng.normal(0.5, 0.04), 0)
        dry[delay : delay + len(take)] += take[:, None] * [pan, 1 - pan] * (0.6 if index else 1)
    if rng.random() < 0.2:
        dry = np.tanh(dry / dry.std() * rng.uniform(0.2, 1))
    lead = band_power(np.pad(takes[0], (0, rest))[:, None])[0].sum(1)
    # The analysis window smears a word by a frame on each side.
    sung = minimum_filter1d(lead > _SUNG_POWER * lead[: -rest // HOP_SAMPLES].mean(), 3)
    power = band_power(_with_reverb(dry, rng))
    return power / _loudness(power[:, : -rest // HOP_SAMPLES]), sung.astype(np.float32)


def _augmented(clip: Floats, rng: np.random.Generator) -> Floats:
    """Synthesized music is too clean to stand for a band: add wow, drive, reverb and hiss."""
    if rng.random() < 0.5:
        wow = gaussian_filter1d(rng.normal(0, rng.uniform(5, 60), len(clip) // 160 + 2), 6)
        steps = np.arange(len(clip))
        position = steps + np.interp(steps, 160 * np.arange(len(wow)), wow)
        clip = np.stack([np.interp(position, steps, channel) for channel in clip.T], axis=1)
    clip = clip / (clip.std() + 1e-6)
    if rng.random() < 0.4:
        clip = np.tanh(clip * rng.uniform(0.3, 3))
    power = band_power(
        _with_reverb(clip, rng) + rng.normal(0, 10 ** rng.uniform(-4, -1.5), clip.shape)
    )
    return power / _loudness(power)


def _with_reverb(dry: Floats, rng: np.random.Generator) -> Floats:
    length = round(rng.uniform(0.3, 2) * RATE)
    response = rng.normal(size=(length, 2)) * np.exp(-7 * np.arange(length) / length)[:, None]
    response *= 10 ** (rng.uniform(-24, -5) / 20) / np.linalg.norm(response, axis=0)
    return dry + fftconvolve(dry, response, axes=0)[: len(dry)]


def _loudness(power: Floats) -> float:
    """Mean power above the bass, against which a mix sets its voice."""
    return float(power[0, :, 10:].mean()) + 1e-9
