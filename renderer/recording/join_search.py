"""Choosing where to leave one part of a recording and rejoin another.

Phrases start before the bar and ring after it, so the bar line is often inside a word. Both points
move by the same offset, which keeps the beat, to where nobody sings and the two sides are alike.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ...audio import Samples
from .source import Recording, VoiceFrames

_WORD_FRAMES = 5  # 80 ms
_PHRASE_FRAMES = 31  # 0.5 s: a breath between phrases is better than a gap between words
_SIMILARITY_FRAMES = 19  # 0.3 s
_ATTACK_FRAMES = 4
_STEP_FRAMES = 10
VOICE_BANDS = slice(15, 85)  # 320 Hz to 3 kHz
_AUDIBLE_DB = 45  # under the loudest band; differences below that are masked
_PLAIN_DIFFERENCE_DB = 14
_LEVEL_GAP_DB = 8  # a greater gap in level between the sides is plainly heard
_WEIGHTS = {
    "word": 1.0,
    "phrase": 0.6,
    "loud_db": 0.02,
    "distance": 0.6,
    "gap_db": 0.06,
    "far_s": 0.08,
}

_SHORTEST_FADE_S, _LONGEST_FADE_S = 0.012, 0.09
_SHARP_ATTACK_DB = 4
_ALIGNMENT_S = 0.12
_LEAST_CORRELATION = 0.25


class JoinChoice(NamedTuple):
    offset_samples: int
    """From the two bar lines."""
    fade_samples: int
    step_db: float
    """How much fuller it is just after than just before, on average over the bands."""
    score: float


def choose_join(
    recording: Recording,
    leaves: int,
    rejoins: int,
    earliest: int,
    latest: int,
    settled: int | None = None,
) -> JoinChoice:
    """The best join between the bar lines at samples `leaves` and `rejoins`, at an offset from
    `earliest` (negative) to `latest`. One that was rendered stays at its `settled` offset."""
    before, after = (int(abs(reach) / recording.frame_samples) for reach in (earliest, latest))
    margin = _PHRASE_FRAMES // 2 + 1
    sides = [recording.frames(line, before + margin, after + margin) for line in (leaves, rejoins)]
    outgoing, incoming = _audible_bands(sides)
    word = sum(maximum_filter1d(side.voice, _WORD_FRAMES) for side in sides)
    phrase = sum(uniform_filter1d(side.voice, _PHRASE_FRAMES) for side in sides)
    loud_db = sum(
        uniform_filter1d(level_db(s.bands_db[:, VOICE_BANDS]), _WORD_FRAMES) for s in sides
    )
    difference_db = uniform_filter1d(np.abs(outgoing - incoming).mean(1), _SIMILARITY_FRAMES)
    distance = difference_db / _PLAIN_DIFFERENCE_DB
    # Quiet is a good place to cut, but not if only one side has fallen silent.
    leaving_db, joining_db = (
        uniform_filter1d(level_db(s.bands_db), _SIMILARITY_FRAMES) for s in sides
    )
    gap_db = np.maximum(0, np.abs(leaving_db - joining_db) - _LEVEL_GAP_DB)
    offsets = np.arange(-before - margin, after + margin + 1)
    cost = (
        _WEIGHTS["word"] * np.asarray(word)
        + _WEIGHTS["phrase"] * np.asarray(phrase)
        + _WEIGHTS["loud_db"] * np.asarray(loud_db)
        + _WEIGHTS["distance"] * distance
        + _WEIGHTS["gap_db"] * gap_db
        + _WEIGHTS["far_s"] * np.abs(offsets) * recording.frame_samples / recording.rate
    )
    for line in (leaves, rejoins):
        cost += recording.word_costs(line, before + margin, after + margin)
    if settled is not None:
        cost = np.abs(offsets * recording.frame_samples - settled)
    best = margin + int(cost[margin:-margin].argmin())

    # A long fade would blur an attack or a word, and a short one would chop a held chord.
    near = slice(best - _ATTACK_FRAMES, best + _ATTACK_FRAMES + 1)
    attack_db = max(
        np.diff(side[near], axis=0).clip(0).mean(1).max() for side in (outgoing, incoming)
    )
    sung = max(float(side.voice[near].max()) for side in sides)
    calm = max(0.0, 1 - max(sung, attack_db / _SHARP_ATTACK_DB))
    fade_s = _SHORTEST_FADE_S + calm * (_LONGEST_FADE_S - _SHORTEST_FADE_S)

    step_db = (
        incoming[best : best + _STEP_FRAMES].mean() - outgoing[best - _STEP_FRAMES : best].mean()
    )
    # A word that both sides sing alike survives the cut, so the voice counts as they differ.
    in_word = max(float(side.voice[best]) for side in sides)
    return JoinChoice(
        offset_samples=round(offsets[best] * recording.frame_samples),
        fade_samples=round(fade_s * recording.rate),
        step_db=float(step_db),
        score=float(max(0, 1 - distance[best] * (0.75 + in_word))),
    )


def best_lag(recording: Recording, leaves: int, rejoins: int, least: int, most: int) -> int:
    """How many samples later to leave, so that the two waveforms are in phase."""
    half = round(_ALIGNMENT_S * recording.rate)
    incoming = _flattened(recording.read(rejoins - half, rejoins + half))
    outgoing = _flattened(recording.read(leaves - half + least, leaves + half + most))
    size = 2 ** int(np.ceil(np.log2(len(outgoing))))
    cross = np.asarray(fft.rfft(outgoing, size)) * np.conj(np.asarray(fft.rfft(incoming, size)))
    products = np.asarray(fft.irfft(cross, size))[: most - least + 1]
    running = np.concatenate([[0], np.cumsum(outgoing**2)])
    powers = (running[len(incoming) :] - running[: -len(incoming)]) * (incoming @ incoming)
    correlations = products / np.sqrt(np.maximum(powers, 1e-18))
    return least + int(correlations.argmax()) if correlations.max() >= _LEAST_CORRELATION else 0


def level_db(bands_db: np.ndarray) -> np.ndarray:
    return 10 * np.log10((10 ** (bands_db / 10)).mean(1))


def _flattened(samples: Samples) -> np.ndarray:
    return samples.sum(1, dtype=np.float64)


def _audible_bands(sides: list[VoiceFrames]) -> list[np.ndarray]:
    floor = max(float(side.bands_db.max()) for side in sides) - _AUDIBLE_DB
    return [np.maximum(side.bands_db, floor) for side in sides]
