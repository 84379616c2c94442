"""The parts of an accompaniment, each in a rhythm that is drawn anew.

Each part is (notes, 3): start and end in beats, and pitch.
"""

from typing import NamedTuple

import numpy as np

_STRIKE_CHANCES = (0.9, 0.7, 0.55, 0.35, 0.12)  # from a downbeat to the finest step
_SYNCOPATED_STEPS = (1, 2, 2, 3, 3, 3, 4)
_PHRASE_BARS = 4
_LOW_DRUMS = (35, 36, 41, 43, 45, 61, 64, 66, 87)
_HIGH_DRUMS = (37, 38, 38, 39, 42, 49, 54, 56, 60, 62, 63, 67, 69, 70, 75, 76, 80, 85)


class Verse(NamedTuple):
    chords: np.ndarray
    """(beats, 3) pitch classes, the root first."""
    scale: np.ndarray
    """Its seven pitch classes."""
    beats: int
    """In each bar."""
    divisions: tuple[int, ...]
    """Into how many steps a beat can be cut at this tempo, from 1 up."""

    def chords_at(self, places: np.ndarray) -> np.ndarray:
        return self.chords[(places + 1e-3).astype(int).clip(0, len(self.chords) - 1)]

    def strengths(self, places: np.ndarray) -> np.ndarray:
        """0 on a downbeat, 1 on the middle of a bar of four, 2 on a beat, and so on."""
        eighth = 1 / self.divisions[min(1, len(self.divisions) - 1)]
        spans = np.array([self.beats, 2 if self.beats == 4 else self.beats, 1, eighth])
        return ((places[:, None] + 1e-3) % spans > 2e-3).sum(axis=1)

    def steps(self, division: int) -> np.ndarray:
        return np.arange(len(self.chords) * division) / division


def bass(verse: Verse, random: np.random.Generator) -> np.ndarray:
    """Roots, or by turns roots and fifths, or any note of the chord."""
    starts = _rhythm(verse, random, even=0.65, after=0)
    turns = np.arange(len(starts)) % 2
    tones = (0 * turns, 2 * turns, random.choice([0, 0, 1, 2], len(starts)))[random.integers(3)]
    pitches = _above(
        verse.chords_at(starts)[np.arange(len(starts)), tones], random.integers(33, 48)
    )
    return _struck(verse, starts, pitches[:, None] + [0, 12][: random.choice([1, 1, 2])], random)


def chords(verse: Verse, random: np.random.Generator) -> np.ndarray:
    """Struck together, or strummed."""
    starts = _rhythm(verse, random, even=0.3, after=0.35)
    pitches = np.sort(_above(verse.chords_at(starts), random.integers(48, 62)))
    notes = _struck(verse, starts, pitches, random)
    notes[:, 0] += np.resize([-1, 0, 1], len(notes)) * random.choice([0, 0, 0.02, 0.04])
    return notes


def held_chords(verse: Verse, random: np.random.Generator) -> np.ndarray:
    """Each voice moves only when it must."""
    voices = []
    for line in np.sort(_above(verse.chords, random.integers(45, 66))).T:
        starts = np.flatnonzero(np.diff(line, prepend=0))
        voices.append(np.column_stack([starts, np.r_[starts[1:], len(line)], line[starts]]))
    return np.vstack(voices)


def arpeggio(verse: Verse, random: np.random.Generator) -> np.ndarray:
    """One figure over each chord, as a rule from its lowest note."""
    division = random.choice(verse.divisions[-2:])
    spans = [n for n in (1, 2, verse.beats) if verse.beats % n == 0 and n * division > 2]
    length = division * random.choice(spans or [verse.beats])
    arch = np.minimum(np.arange(length), length - np.arange(length))
    figure = np.r_[0, random.integers(1, 5, length - 1)] if random.random() < 0.6 else arch
    figure = np.roll(figure, random.choice([0, 0, 0, 0, 1]))
    starts = verse.steps(division)
    octaves, tones = np.divmod(np.resize(figure, len(starts)), 3)
    heard = verse.chords_at(starts)
    roots = _above(heard[:, 0], random.integers(38, 60))
    pitches = _above(heard[np.arange(len(starts)), tones], roots) + 12 * octaves
    ends = starts + 1 / division
    if random.random() < 0.5:  # with the pedal
        ends = (np.arange(len(starts)) // length + 1) * length / division
    return np.column_stack([starts, ends, pitches])


def run(verse: Verse, random: np.random.Generator) -> np.ndarray:
    """A line that moves by step, and meets the chord on each beat."""
    starts = verse.steps(random.choice(verse.divisions[-3:]))
    kept = random.random(len(starts)) < random.uniform(0.7, 1.2)
    starts = starts[kept | (verse.strengths(starts) == 0)]
    ladder = np.flatnonzero(np.isin(np.arange(128) % 12, verse.scale))
    ways = np.where(random.random(len(starts)) < 0.3, -1, 1).cumprod()
    rungs = np.abs(ways.cumsum() % 20 - 10) + np.searchsorted(ladder, random.integers(40, 70))
    pitches = ladder[rungs]
    nearest = _above(verse.chords_at(starts), pitches[:, None] - 2).min(axis=1)
    pitches = np.where(verse.strengths(starts) < 3, nearest, pitches)
    return np.column_stack([starts, np.r_[starts[1:], len(verse.chords)], pitches])


def percussion(verse: Verse, random: np.random.Generator) -> np.ndarray:
    """A low drum, and up to three high ones."""
    rhythms = [(_rhythm(verse, random, even=0.4, after=0), random.choice(_LOW_DRUMS))]
    rhythms += [
        (_rhythm(verse, random, even=0.2, after=0.2), random.choice(_HIGH_DRUMS))
        for _ in range(random.integers(4))
    ]
    return np.array([(start, start + 0.1, drum) for starts, drum in rhythms for start in starts])


def _rhythm(verse: Verse, random: np.random.Generator, *, even: float, after: float) -> np.ndarray:
    """Even strokes or after-beats by these chances, or else a pattern of one or two bars."""
    division = random.choice(verse.divisions[-2:])
    steps = verse.steps(division)
    strengths, length = verse.strengths(steps), verse.beats * division * random.choice([1, 1, 2])
    kind = random.random()
    if kind < even:
        struck = strengths <= random.choice([0, 1, 1, 2, 2, 3])
    elif kind < even + after:
        struck = strengths == min(random.choice([2, 3]), strengths.max())
    elif random.random() < 0.6:
        draws = np.resize(random.random(length), len(steps))
        struck = draws < np.take(_STRIKE_CHANCES, strengths)
    else:
        strokes = np.r_[random.choice([0, 0, 0, 1, 2]), random.choice(_SYNCOPATED_STEPS, length)]
        struck = np.isin(np.arange(len(steps)) % length, strokes.cumsum())
    # No player is a machine, and many stop on the last downbeat of a phrase.
    struck ^= random.random(len(steps)) < 0.06 * random.random() ** 2
    if random.random() < 0.3:
        in_last_bar = steps // verse.beats % _PHRASE_BARS == _PHRASE_BARS - 1
        struck[in_last_bar] = strengths[in_last_bar] == 0
    return steps[struck] if struck.any() else steps[strengths == 0]


def _struck(
    verse: Verse, starts: np.ndarray, pitches: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """A row of `pitches` at each start, short or held."""
    ends = np.minimum(
        starts + random.choice([0.25, 0.5, 1, 4]), np.r_[starts[1:], len(verse.chords)]
    )
    spans = np.column_stack([starts, ends]).repeat(pitches.shape[1], axis=0)
    return np.column_stack([spans, pitches.ravel()])


def _above(classes: np.ndarray, lowest: np.ndarray | np.integer) -> np.ndarray:
    """The first pitch of each class from `lowest` up."""
    return lowest + (classes - lowest) % 12
