"""A song in 4/4 recast in 6/8 or 12/8, of which the labelled songs have next to none."""

import mido
import numpy as np

from ...induction.beats.downbeats import beats_into_bar
from ...induction.features.pooling import subdivided
from .rearrange import DRUMS, EARLY_S, Message, Score, is_note_on

_TWELVE_EIGHT_PROBABILITY = 0.35
_JIG_PROBABILITY = 0.15
_BALLAD_TEMPOS, _JIG_TEMPOS = (50, 76), (92, 116)
_DRUMMER_PROBABILITIES = {True: 0.65, False: 0.25}  # by whether the song has drums of its own
# Each drum's sounds, and its patterns in eighths of a 6/8 bar.
_KIT = (
    ((35, 36), ((0,), (0,), (0, 5), (0, 2), (0, 2, 5), (0, 4), (0, 5.5), (0, 2.5), (0, 3))),
    ((37, 38, 39, 40), ((3,), (3,), (3,), (3,), (3,), (3, 5.5), ())),
    (
        (42, 42, 51, 54, 70),
        (range(6), range(6), range(6), (0, 2, 3, 5), (0, 1, 1.5, 2, 3, 4, 4.5, 5), ()),
    ),
)


def in_threes(score: Score, random: np.random.Generator) -> Score:
    """One note in four is left out: an eighth of each half bar, or a sixteenth of each beat."""
    twelve_eight = random.random() < _TWELVE_EIGHT_PROBABILITY
    into_bar = beats_into_bar(score.is_downbeat)
    kept = twelve_eight | (into_bar % 2 == 0)
    tempos = _JIG_TEMPOS if random.random() < _JIG_PROBABILITY else _BALLAD_TEMPOS
    beat_s = 60 / random.uniform(*tempos)

    edges_s = subdivided(score.beats_s[kept], 4)
    played = np.arange(len(edges_s) - 1) % 4 != (3 if twelve_eight else random.choice([2, 3, 3]))
    new_edges_s = np.r_[0, played.cumsum()] * beat_s / 3
    sounding = np.r_[False, played, False][np.searchsorted(edges_s, score.times_s + EARLY_S)]
    new_drummer = random.random() < _DRUMMER_PROBABILITIES[score.has_drums]
    events = [
        (time_s, message)
        for time_s, message, sounds in zip(
            np.interp(score.times_s, edges_s, new_edges_s), score.messages, sounding, strict=True
        )
        if not is_note_on(message) or (sounds and not (new_drummer and message.channel == DRUMS))
    ]
    beats_s = new_edges_s[::4]
    if new_drummer:
        starts_s = beats_s[into_bar[kept] % (2 if twelve_eight else 4) == 0]
        events += _drumming(starts_s[:-1], beat_s / 3, random)
    times_s, messages = zip(*sorted(events, key=lambda event: event[0]), strict=True)
    return Score(np.array(times_s), list(messages), beats_s, score.is_downbeat[kept], compound=True)


def _drumming(
    starts_s: np.ndarray, eighth_s: float, random: np.random.Generator
) -> list[tuple[float, Message]]:
    """One pattern of six eighths, from each of `starts_s`."""
    events = []
    for sounds, patterns in _KIT:
        note, level = int(random.choice(sounds)), random.uniform(60, 115)
        off_beat = random.uniform(0.65, 1)
        for place in patterns[random.integers(len(patterns))]:
            levels = level * (off_beat if place % 3 else 1) + random.uniform(-8, 8, len(starts_s))
            events += [
                (time_s, mido.Message("note_on", channel=DRUMS, note=note, velocity=int(velocity)))
                for time_s, velocity in zip(starts_s + place * eighth_s, levels, strict=True)
            ]
    return events
