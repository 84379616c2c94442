"""A melody made into a piece: harmonized, and played in verses that each have their own texture.

Most labelled songs are a band's. These pieces stand in for pianos, choirs, brass and folk groups.
"""

import numpy as np

from ..chains import best_path
from . import textures
from .arranging import DRUMS, Score
from .folk import Melody
from .notation import WRITTEN_VELOCITY, score_of
from .textures import Verse

_LENGTH_S = 56
_USUAL_TEMPOS = {2: 84, 3: 112, 4: 98, 5: 140}  # by the beats in a bar
_COMPOUND_TEMPO, _TEMPO_SPREAD, _SLOWEST_TEMPO = 72, 0.25, 48
_USUAL_NOTE_S, _SHORTEST_STEP_S = 0.33, 0.11
_MAJOR = np.array([0, 2, 4, 5, 7, 9, 11])
# Its major and minor triads, and the dominant of its relative minor.
_TRIADS = np.array([(0, 4, 7), (2, 5, 9), (4, 7, 11), (5, 9, 0), (7, 11, 2), (9, 0, 4), (4, 8, 11)])
_CHANGE_COSTS = np.array([-0.1, 0.5, 1])  # on a downbeat, in the middle of a bar, on another beat
_PART_CHANCES = {
    textures.bass: 0.65,
    textures.chords: 0.5,
    textures.held_chords: 0.25,
    textures.arpeggio: 0.35,
    textures.run: 0.25,
    textures.percussion: 0.25,
}
_SETTING_CHANCES = {"accompanied": 0.8, "hymn": 0.12, "unison": 0.08}
_TRIPLET_CHANCE, _DOUBLED_CHANCE = 0.08, 0.2
_FIGURE_INTERVALS = (0, 0, 2, 2, -1, -3, 12)
_VARIED_CHANCE = 0.15  # that a part joins or leaves for a verse


def accompanied(melody: Melody, random: np.random.Generator) -> Score:
    beat_s = _beat_s(melody, random)
    # A verse's pickup shares a bar with the end of the verse before.
    span = melody.notes[:, 1].max() - min(0, melody.notes[0, 0])
    count = melody.beats * int(np.ceil(span / melody.beats - 0.01))
    simple = (1, 2, 3) if random.random() < _TRIPLET_CHANCE else (1, 2, 4)
    divisions = (1, 3, 6) if melody.compound else simple
    divisions = tuple(n for n in divisions if beat_s / n > _SHORTEST_STEP_S)
    setting = random.choice(list(_SETTING_CHANCES), p=list(_SETTING_CHANCES.values()))
    players = random.random(len(_PART_CHANCES)) < list(_PART_CHANCES.values())

    notes, starts = [], np.arange(melody.beats, _LENGTH_S / beat_s, count)
    for start in starts:
        verse = Verse(*harmonized(melody, count, random), melody.beats, divisions)
        for channel, part in _parts(melody, verse, setting, players, random).items():
            velocity = WRITTEN_VELOCITY * (random.uniform(0.65, 1) if channel else 1.1)
            notes += [(*note, channel, velocity) for note in part + np.array([start, start, 0])]
    firsts = np.arange(starts[-1] + count + 1) % melody.beats == 0
    return score_of(np.array(notes), firsts, beat_s, melody.compound)


def harmonized(
    melody: Melody, count: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A triad for each of `count` beats, and the scale."""
    starts, ends, pitches = melody.notes.T
    beats = np.arange(count)[:, None]
    overlaps = (np.minimum(ends, beats + 1) - np.maximum(starts, beats)).clip(0)
    weights = (overlaps + 0.5 * np.isclose(starts, beats)) @ (
        pitches[:, None] % 12 == np.arange(12)
    )
    key = int(np.argmax([weights[:, (_MAJOR + shift) % 12].sum() for shift in range(12)]))
    triads = (_TRIADS + key) % 12
    is_main = np.isin((triads[:, 0] - pitches[-1]) % 12, (0, 7))  # most tunes end on the tonic
    scores = weights[:, triads].sum(axis=2) + 0.15 * is_main
    scores += random.normal(0, 0.12, scores.shape)
    verse = Verse(triads, _MAJOR, melody.beats, (1,))
    costs = _CHANGE_COSTS[verse.strengths(np.arange(1, count))] + random.uniform(-0.1, 0.4)
    moves = -random.uniform(0.2, 2) * costs[:, None, None] * (1 - np.eye(len(triads)))
    return triads[best_path(scores, moves)], (_MAJOR + key) % 12


def _beat_s(melody: Melody, random: np.random.Generator) -> float:
    """Between what suits its meter and what suits its notes."""
    usual_s = 60 / (_COMPOUND_TEMPO if melody.compound else _USUAL_TEMPOS[melody.beats])
    note = np.median(np.diff(np.unique(melody.notes[:, 0])))
    beat_s = usual_s**0.7 * (_USUAL_NOTE_S / note) ** 0.3 * np.exp(random.normal(0, _TEMPO_SPREAD))
    return float(min(max(beat_s, 1.1 * _SHORTEST_STEP_S / note, 0.32), 60 / _SLOWEST_TEMPO))


def _parts(
    melody: Melody, verse: Verse, setting: str, players: np.ndarray, random: np.random.Generator
) -> dict[int, np.ndarray]:
    """The notes of each channel. `players` tells which of `_PART_CHANCES` play in most verses."""
    tune = _interpreted(melody.notes, verse, random)
    if setting == "hymn":
        return dict(enumerate([tune, *_under(tune, verse)]))
    parts = {0: tune}
    if setting == "unison" or random.random() < _DOUBLED_CHANCE:
        parts[1] = _interpreted(melody.notes, verse, random) - [0, 0, 12]
    playing = players ^ (random.random(len(players)) < _VARIED_CHANCE)
    pitched = playing[:-1]
    pitched[random.integers(len(pitched))] |= not pitched.any()
    pitched &= setting != "unison"
    for channel, (part, plays) in enumerate(zip(_PART_CHANCES, playing, strict=True), 2):
        if plays:
            parts[DRUMS if part is textures.percussion else channel] = part(verse, random)
    return parts


def _interpreted(notes: np.ndarray, verse: Verse, random: np.random.Generator) -> np.ndarray:
    """Two times in five, as it is written."""
    manner = (_pushed, _free, _figured, None, None)[random.integers(5)]
    notes = manner(notes, verse, random) if manner else notes.copy()
    notes[:-1, 1] = np.minimum(notes[:-1, 1], notes[1:, 0])
    return notes


def _pushed(notes: np.ndarray, verse: Verse, random: np.random.Generator) -> np.ndarray:
    """Some notes on a beat come a step early."""
    has_room = np.diff(notes[:, 0], prepend=-np.inf) > 0.9
    is_early = has_room & (notes[:, 0] % 1 == 0) & (random.random(len(notes)) < random.random())
    step = 1 / random.choice(verse.divisions[-2:]) % 1
    return notes - np.outer(is_early, [step, 0, 0])


def _free(notes: np.ndarray, verse: Verse, random: np.random.Generator) -> np.ndarray:
    """Ahead of the accompaniment and behind it, as a singer is."""
    beats = np.arange(-verse.beats, len(verse.chords) + 1)
    lags = random.normal(0.03, random.uniform(0.03, 0.15), len(beats))
    return notes + np.interp(notes, beats, lags) * [1, 1, 0]


def _figured(notes: np.ndarray, verse: Verse, random: np.random.Generator) -> np.ndarray:
    """Each note broken into one quick figure, or into a tremolo."""
    division = verse.divisions[-1]
    figure = np.r_[0, random.choice(_FIGURE_INTERVALS, division - 1)] * (random.random() < 0.7)
    return np.array(
        [
            (place, min(end, place + 1 / division), pitch + figure[step % division])
            for start, end, pitch in notes
            for step, place in enumerate(np.arange(start, min(end, start + 2) - 1e-3, 1 / division))
        ]
    )


def _under(notes: np.ndarray, verse: Verse) -> list[np.ndarray]:
    """Three voices in the melody's own rhythm, as in a hymn."""
    chords, tops = verse.chords_at(notes[:, 0]), notes[:, 2:] - 3
    alto, tenor, _ = np.sort(tops - (tops - chords) % 12)[:, ::-1].T
    lowest = 41 + (chords[:, 0] - 41) % 12
    return [np.column_stack([notes[:, :2], voice]) for voice in (alto, tenor, lowest)]
