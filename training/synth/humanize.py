"""A score as people might play it: in free time, with dynamics, not quite together."""

import mido
import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...induction.beats.downbeats import beats_into_bar
from .rearrange import DRUMS, Score, in_beats, is_note_on
from .sampler import Note

# General MIDI programs. Each part takes one from the same group.
_ENSEMBLES = (
    *3 * [(0,)],
    (0, 1, 2, 4, 5),
    (6,),
    (19, 20, 16),
    (24, 25, 46, 107),
    (21, 23, 24, 40, 105),
    *2 * [(40, 41, 42)],
    (48, 49, 44, 45),
    (48, 48, 60, 68, 70, 71, 73, 45),
    (56, 57, 60, 61, 65, 66, 71),
    (52, 53, 54),
    (0, 0, 40, 42, 52, 53, 73),
    (11, 12, 24, 26, 27, 75, 77, 104, 106),
)
_LEVEL_SPREAD = 0.4  # 3.5 dB
_SWAYS = ((0.3, 0.04), (2, 0.07), (12, 0.08))  # over so many beats, so much of the log period
_PHRASE_END_PROBABILITY = 0.2  # for each bar
_FERMATA_PROBABILITY = 0.15  # for each of those


def with_rubato(score: Score, depth: float, random: np.random.Generator) -> Score:
    """The tempo wanders, and slackens as phrases end. At a `depth` of 1 it is a romantic's."""
    count = len(score.beats_s) - 1
    slack = np.sum([size * _wander(count, beats, random) for beats, size in _SWAYS], axis=0)
    ends = np.flatnonzero(score.is_downbeat[:-1] & (random.random(count) < _PHRASE_END_PROBABILITY))
    for end in ends:
        ahead = end - np.arange(count)
        size, radius = random.uniform(0.1, 0.4), random.uniform(1, 3)
        slack += (ahead > 0) * size * np.exp(-np.abs(ahead - 1) / radius)
        slack[end - 1] += (random.random() < _FERMATA_PROBABILITY) * random.uniform(0.3, 0.7)
    lengths_s = np.diff(score.beats_s) * np.exp(depth * (slack - np.median(slack)))
    beats_s = score.beats_s[0] + np.r_[0, lengths_s.cumsum()]
    shifts_s = np.interp(score.times_s, score.beats_s, beats_s - score.beats_s)
    return score._replace(times_s=score.times_s + shifts_s, beats_s=beats_s)


def with_dynamics(score: Score, random: np.random.Generator) -> Score:
    """For notes that are written all alike: swells, and a slight weight on strong beats."""
    beats = np.arange(len(score.beats_s))
    places = in_beats(score.times_s, score.beats_s)
    nearest = places.round().astype(int)
    is_strong = beats_into_bar(score.is_downbeat)[nearest] == 0
    weight = (np.abs(places - nearest) < 0.05) * (1 + is_strong)
    levels = 76 + 14 * np.interp(places, beats, _wander(len(beats), 5, random))
    levels += random.uniform(-1, 6) * weight + random.normal(0, 5, len(places))
    messages = [
        message.copy(skip_checks=True, velocity=level) if is_note_on(message) else message
        for message, level in zip(
            score.messages, levels.clip(25, 127).astype(int).tolist(), strict=True
        )
    ]
    return score._replace(messages=messages)


def reorchestrated(score: Score, random: np.random.Generator) -> Score:
    """Its pitched parts, on the instruments of one kind of ensemble."""
    ensemble = _ENSEMBLES[random.integers(len(_ENSEMBLES))]
    changes = [
        mido.Message("program_change", channel=channel, program=int(random.choice(ensemble)))
        for channel in range(16)
        if channel != DRUMS
    ]
    kept = [message.type != "program_change" for message in score.messages]
    return score._replace(
        times_s=np.r_[np.full(len(changes), score.times_s[0]), score.times_s[kept]],
        messages=changes + [m for m, keep in zip(score.messages, kept, strict=True) if keep],
    )


def loosened(notes: list[Note], spread_s: float, random: np.random.Generator) -> list[Note]:
    """Each player drifts ahead and behind, and has a level and a touch, detached or legato."""
    drifts_s = [spread_s * _wander(120, 1.5, random) for _ in range(16)]
    touches = np.where(random.random(16) < 0.7, 1, random.uniform(0.5, 1.1, 16))
    levels = np.exp(_LEVEL_SPREAD * random.standard_normal(16))
    slips_s = random.normal(0, spread_s / 2, len(notes))
    played = []
    for note, slip_s in zip(notes, slips_s.tolist(), strict=True):
        start_s = note.start_s + slip_s + drifts_s[note.channel][int(2 * note.start_s) % 120]
        end_s = start_s + (note.end_s - note.start_s) * touches[note.channel]
        gain = note.gain * levels[note.channel]
        played.append(note._replace(start_s=start_s, end_s=end_s, gain=gain))
    return played


def _wander(count: int, radius: float, random: np.random.Generator) -> np.ndarray:
    """Smooth noise with a standard deviation of 1."""
    noise = gaussian_filter1d(random.standard_normal(count), radius)
    return noise / np.sqrt(np.square(gaussian_filter1d(np.eye(201)[100], radius)).sum())
