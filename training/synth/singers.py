"""Synthetic singing: spoken syllables, held and pitched with the WORLD vocoder."""

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import onnxruntime
import pyworld
import soxr
from huggingface_hub import hf_hub_download
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from ...audio.voice.features import RATE, Floats

_SPEAKERS = ("en/en_US/ljspeech/medium/en_US-ljspeech", "en/en_US/john/medium/en_US-john")
_ONSETS = ["", "", *"bdfɡhjklmnpɹstvwzʃðθlmnw", "tʃ", "dʒ", "st", "bɹ", "fl"]
_VOWELS = ["ɑː", "æ", "ʌ", "ɛ", "ɪ", "iː", "uː", "ɔː", "oʊ", "aɪ", "eɪ", "aʊ", "ɜː"]
_CODAS = [*[""] * 8, *"nmltdszkŋɹv", "nd"]
FRAMES_PER_S = 100


class Syllable(NamedTuple):
    pitch_hz: Floats
    envelope: Floats
    breath: Floats


class Phrase(NamedTuple):
    """Words and a tune, at FRAMES_PER_S, for any number of singers."""

    melody: Floats
    voiced: np.ndarray
    envelope: Floats
    breath: Floats


def spoken_sentences(count: int, rng: np.random.Generator) -> Iterator[list[Syllable]]:
    """`count` sentences from each speaker, cut into syllables."""
    for speaker in _SPEAKERS:
        model, settings = (
            hf_hub_download("rhasspy/piper-voices", f"{speaker}-medium.onnx{suffix}")
            for suffix in ("", ".json")
        )
        config = json.loads(Path(settings).read_text(encoding="utf-8"))
        session, ids = onnxruntime.InferenceSession(model), config["phoneme_id_map"]
        for _ in range(count):
            words = (
                f"{rng.choice(_ONSETS)}ˈ{rng.choice(_VOWELS)}{rng.choice(_CODAS)}"
                for _ in range(12)
            )
            phonemes = [n for sound in "^" + " ".join(words) for n in ids[sound] + ids["_"]]
            phonemes += ids["$"]
            inputs = {
                "input": np.array([phonemes], np.int64),
                "input_lengths": np.array([len(phonemes)], np.int64),
                "scales": np.array([0.667, 1.1, 0.8], np.float32),
            }
            speech = np.ravel(np.asarray(session.run(None, inputs)[0]))
            yield syllables_of(soxr.resample(speech, config["audio"]["sample_rate"], RATE))


def sung_phrase(sentence: list[Syllable], rng: np.random.Generator, parts: int) -> list[Floats]:
    return sung_takes(set_to_a_tune(sentence, rng), rng, parts)


def set_to_a_tune(sentence: list[Syllable], rng: np.random.Generator) -> Phrase:
    """Some of its syllables, in the voice of a random singer."""
    rapped = rng.random() < 0.15
    note_s = rng.uniform(0.14, 0.24) if rapped else rng.uniform(0.16, 0.45)
    home = rng.uniform(45, 72)
    note, notes, held = home, [], []
    for syllable in sentence[rng.integers(max(1, len(sentence) - 3)) :][: rng.integers(3, 11)]:
        beats = 1 if rapped else rng.choice([1, 2, 3, 6], p=[0.6, 0.25, 0.1, 0.05])
        held.append(_held(syllable, round(beats * note_s * FRAMES_PER_S), rng))
        note = np.clip(note + rng.choice([-5, -3, -2, -1, 0, 0, 1, 2, 3, 5]), home - 7, home + 7)
        notes.append(np.full(len(held[-1].pitch_hz), note))
    spoken_hz, envelope, breath = (np.concatenate(field) for field in zip(*held, strict=True))
    melody = np.concatenate(notes)
    if rapped:
        melody = (
            min(home, 60) + 12 * np.log2(np.maximum(spoken_hz, 50) / spoken_hz.max(initial=50)) / 2
        )

    bins = np.arange(envelope.shape[1])
    formants = np.minimum(np.rint(bins / rng.uniform(0.85, 1.2)).astype(int), bins[-1])
    envelope = envelope[:, formants] * (1 + bins / 30) ** rng.uniform(-0.5, 1.8)
    return Phrase(melody, spoken_hz > 0, envelope, breath ** rng.uniform(0.5, 2.5))


def sung_takes(phrase: Phrase, rng: np.random.Generator, parts: int) -> list[Floats]:
    """The lead, and then the same words from each further part."""
    melody, voiced, envelope, breath = phrase
    takes = []
    for interval in [0, *rng.choice([0, 0, 3, 4, -5, 7, 12], parts - 1)]:
        pitch_hz = _performed(melody + interval, rng) * voiced
        f0, sp, ap = (np.ascontiguousarray(a, np.float64) for a in (pitch_hz, envelope, breath))
        takes.append(pyworld.synthesize(f0, sp, ap, RATE, 1000 / FRAMES_PER_S))
    return takes


def syllables_of(speech: Floats) -> list[Syllable]:
    frame_ms = 1000 / FRAMES_PER_S
    fields = pyworld.wav2world(speech.astype(np.float64), RATE, frame_period=frame_ms)
    loudness = np.log(fields[1][:, :200].sum(1))
    audible = np.flatnonzero(loudness > loudness.max() - 7)
    dips = find_peaks(-gaussian_filter1d(loudness, 2), distance=14, prominence=0.5)[0]
    edges = [audible[0], *dips[(dips > audible[0] + 8) & (dips < audible[-1] - 8)], audible[-1]]
    return [
        Syllable(*(field[start:stop].astype(np.float32) for field in fields))
        for start, stop in pairwise(edges)
    ]


def envelope_of(speech: Floats) -> Floats:
    samples = speech.astype(np.float64)
    pitch_hz, times_s = pyworld.dio(samples, RATE, frame_period=1000 / FRAMES_PER_S)
    return pyworld.cheaptrick(samples, pitch_hz, times_s, RATE)


def _held(syllable: Syllable, frames: int, rng: np.random.Generator) -> Syllable:
    """The syllable with its vowel stretched, levelled as a compressor would, and maybe a rest."""
    power = syllable.envelope[:, :200].sum(1)
    vowel = (power / power.max()) ** 2 * (syllable.pitch_hz > 0) + 0.01
    extra = frames - len(power)
    durations = (
        1 + extra * vowel / vowel.sum() if extra > 0 else np.full(len(power), frames / len(power))
    )
    position = np.interp(np.arange(frames), np.cumsum(durations) - durations, np.arange(len(power)))
    low, blend = position.astype(int), (position % 1)[:, None]
    high = np.minimum(low + 1, len(power) - 1)
    envelope = syllable.envelope[low] ** (1 - blend) * syllable.envelope[high] ** blend
    envelope *= (np.maximum(power[low] / power.max(), 0.02) ** -0.4 / power.max() ** 0.8)[:, None]
    envelope *= np.exp(gaussian_filter1d(rng.normal(0, 1.5, frames), 5))[:, None]
    rest = ((0, int(rng.integers(4, 35)) if rng.random() < 0.3 else 0), (0, 0))
    return Syllable(
        np.pad(syllable.pitch_hz[low], rest[0]),
        np.pad(envelope, rest, constant_values=1e-12),
        np.pad(syllable.breath[low], rest, constant_values=1),
    )


def _performed(melody: Floats, rng: np.random.Generator) -> Floats:
    """MIDI pitches as a singer's curve in hertz: glides, vibrato, drift and jitter."""
    count = len(melody)
    cycles = np.cumsum(rng.uniform(4.5, 6.5) + gaussian_filter1d(rng.normal(0, 3, count), 15))
    depth = rng.uniform(0, 0.8) ** 2 * np.abs(gaussian_filter1d(rng.normal(0, 9, count), 20))
    curve = gaussian_filter1d(melody, rng.uniform(1, 5))
    curve += depth * np.sin(2 * np.pi * cycles / FRAMES_PER_S)
    curve += gaussian_filter1d(rng.normal(0, rng.uniform(0.2, 1.6), count), 6)
    curve += rng.normal(0, rng.uniform(0, 0.08), count)
    return 440 * 2 ** ((curve - 69) / 12)
