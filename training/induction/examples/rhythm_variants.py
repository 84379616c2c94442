"""Rhythm augmentation of an excerpt: pushed chords, a riff, another drummer, or a quick tempo.

A network learns a few hundred songs by heart, and MMA's styles seldom syncopate.
"""

from typing import NamedTuple

import numpy as np

from ....induction.beats.downbeats import beats_into_bar, usual_length
from ....induction.beats.refine import median_tempo
from ...datasets.groove_midi import KICKS, Drumming
from ...synth.mma import is_swung
from ...synth.rearrange import DRUMS, KITS, in_beats, swung
from ...synth.sampler import Note, instrument_of

_PROBABILITIES = {"quickened": 0.22, "drummer": 0.3, "riff": 0.45, "pushed": 0.45}
_NEAR = 0.1  # of a beat
_STRICT = 0.02  # the mean change of the log period, from beat to beat
_CRASHES = (49, 52, 55, 57)
_QUICK_TEMPOS = (152, 208)
_MOST_QUICKENING = 1.7
_LIKE_TEMPO = 1.2
_SIXTEENTHS_UNDER = 130  # beats a minute
_RIFF_STEPS = (1, 2, 2, 3, 3, 3, 4)
_LOUD_GUITARS = (29, 30)


class Performance(NamedTuple):
    notes: list[Note]
    beats_s: np.ndarray
    is_downbeat: np.ndarray

    @property
    def places(self) -> np.ndarray:
        """Where each note starts, in beats."""
        return in_beats([note.start_s for note in self.notes], self.beats_s)

    @property
    def off_beat(self) -> float:
        """Where a beat's second eighth lies: a half, or more if it swings."""
        parts = self.places % 1
        late = parts[(parts > 0.42) & (parts < 0.72)]
        return float(np.median(late)) if len(late) else 0.5

    @property
    def swings(self) -> bool:
        return self.off_beat > 0.56

    def seconds(self, places: np.ndarray) -> np.ndarray:
        return np.interp(places, np.arange(len(self.beats_s)), self.beats_s)


def restyled(
    excerpt: Performance, drummings: list[Drumming], random: np.random.Generator
) -> Performance:
    """Only an excerpt in strict time and in bars of four changes."""
    is_strict = np.abs(np.diff(np.log(np.diff(excerpt.beats_s)))).mean() < _STRICT
    if not (excerpt.notes and is_strict and usual_length(np.flatnonzero(excerpt.is_downbeat)) == 4):
        return excerpt
    chosen = {name for name, p in _PROBABILITIES.items() if random.random() < p}
    if "drummer" in chosen:
        excerpt = with_drummer(excerpt, drummings, random)
    if "quickened" in chosen and any(note.channel == DRUMS for note in excerpt.notes):
        excerpt = quickened(excerpt, random.uniform(*_QUICK_TEMPOS), random)
    if "riff" in chosen:
        excerpt = with_riff(excerpt, _passage(excerpt, random), random)
    if "pushed" in chosen:
        excerpt = pushed(excerpt, _pushes(excerpt, random))
    return excerpt


def with_drummer(
    excerpt: Performance, drummings: list[Drumming], random: np.random.Generator
) -> Performance:
    """One who played at about its tempo and with its feel takes over, if there is one."""
    beat_s, swings = 60 / median_tempo(excerpt.beats_s), excerpt.swings
    suited = [
        drumming
        for drumming in drummings
        if abs(np.log(drumming.beat_s / beat_s)) < np.log(_LIKE_TEMPO)
        and is_swung(drumming.style) == swings
    ]
    if not suited:
        return excerpt
    hits, own_beat_s, *_ = suited[random.integers(len(suited))]
    bars, places = np.divmod(hits.times_s / own_beat_s + _NEAR, 4)
    kit = instrument_of(DRUMS, random.choice(KITS))
    gains = (hits.velocities / 127) ** 2 * random.uniform(0.4, 1)
    notes = [note for note in excerpt.notes if note.channel != DRUMS]
    starts = np.flatnonzero(excerpt.is_downbeat)
    for bar, (start, length) in enumerate(
        zip(starts, np.diff(starts), strict=False), random.integers(bars.max())
    ):
        played = (bars == bar % bars.max()) & (places < length)
        times_s = excerpt.seconds(start + places[played] - _NEAR)
        notes += [
            Note(time_s, time_s, DRUMS, kit, int(pitch), gain)
            for time_s, pitch, gain in zip(
                times_s, hits.pitches[played], gains[played], strict=True
            )
        ]
    return excerpt._replace(notes=notes)


def quickened(excerpt: Performance, tempo: float, random: np.random.Generator) -> Performance:
    """Most parts leave out their sixteenths. An excerpt that is too slow stays as it is."""
    speed = tempo / median_tempo(excerpt.beats_s)
    if not 1 < speed < _MOST_QUICKENING:
        return excerpt
    parts, keeps_up = excerpt.places % 1, random.random(16) < 0.15
    on_eighth = np.abs(parts[:, None] - [0, excerpt.off_beat, 1]).min(axis=1) < _NEAR
    notes = [
        note._replace(start_s=note.start_s / speed, end_s=note.end_s / speed)
        for note, is_kept in zip(excerpt.notes, on_eighth, strict=True)
        if is_kept or keeps_up[note.channel]
    ]
    return Performance(notes, excerpt.beats_s / speed, excerpt.is_downbeat)


def with_riff(
    excerpt: Performance, passage: np.ndarray, random: np.random.Generator
) -> Performance:
    """From the first of these downbeats to the last, some parts play their chords in one rhythm."""
    strikes = _riff(excerpt, passage, random)
    if len(strikes) < 2:
        return excerpt
    holds = random.choice([0.3, 0.5, 4], p=[0.25, 0.25, 0.5])
    ends = np.minimum(strikes + holds, np.r_[strikes[1:], passage[-1]])
    spans_s = np.column_stack([excerpt.seconds(strikes), excerpt.seconds(ends)])
    # A chord that is struck just before a half bar, and held, is that half bar's.
    halves = np.flatnonzero(beats_into_bar(excerpt.is_downbeat) % 2 == 0)
    ahead = np.minimum(strikes + 0.5 + _NEAR, np.r_[strikes[1:], np.inf] - _NEAR)
    chord_numbers = np.searchsorted(halves[1:-1], ahead)

    places = excerpt.places
    inside = (places > passage[0] - _NEAR) & (places < passage[-1] - _NEAR)
    joins = random.random(16) < 0.6
    parts: dict[int, list[Note]] = {}
    notes = []
    for note, is_inside in zip(excerpt.notes, inside, strict=True):
        if is_inside and joins[note.channel] and (note.channel != DRUMS or note.pitch in KICKS):
            parts.setdefault(note.channel, []).append(note)
        else:
            notes.append(note)
    for channel, part in parts.items():
        chords = _chords(part, excerpt.beats_s[halves])
        model = part[0]._replace(gain=float(np.median([note.gain for note in part])))
        if channel != DRUMS and max(map(len, chords)) > 1 and random.random() < 0.3:
            model = model._replace(instrument=int(random.choice(_LOUD_GUITARS)))
        notes += [
            model._replace(start_s=start_s, end_s=end_s, pitch=pitch)
            for (start_s, end_s), number in zip(spans_s, chord_numbers, strict=True)
            for pitch in chords[number]
        ]
    return excerpt._replace(notes=notes)


def pushed(excerpt: Performance, beats: np.ndarray) -> Performance:
    """What the band plays on these beats comes an eighth early. Snare and hi-hat keep time."""
    places, early = excerpt.places, 1 - excerpt.off_beat
    due = np.r_[beats, np.inf][np.searchsorted(beats, places - _NEAR)]
    notes = []
    for note, ahead, push_s in zip(
        excerpt.notes, due - places, excerpt.seconds(due - early), strict=True
    ):
        if np.isinf(ahead) or (note.channel == DRUMS and note.pitch not in KICKS + _CRASHES):
            notes.append(note)
        elif ahead < _NEAR:
            notes.append(note._replace(start_s=push_s))
        elif ahead > early + _NEAR:
            notes.append(note._replace(end_s=min(note.end_s, push_s)))
    return excerpt._replace(notes=notes)


def _passage(excerpt: Performance, random: np.random.Generator) -> np.ndarray:
    """The downbeats of the whole excerpt, or of some bars in it."""
    starts = np.flatnonzero(excerpt.is_downbeat)
    if random.random() < 0.5:
        return starts
    return starts[random.integers(max(1, len(starts) - 4)) :][: random.choice([5, 9, 13])]


def _pushes(excerpt: Performance, random: np.random.Generator) -> np.ndarray:
    """The same first or third beats, every two or four bars of a passage."""
    halves = _passage(excerpt, random)[:-1, None] + [0, 2]
    pattern = random.random(random.choice([4, 8])) < random.uniform(0.25, 0.8)
    return np.unique(halves.ravel()[np.resize(pattern, halves.size)])


def _riff(excerpt: Performance, passage: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Where it strikes, in beats. It comes round every bar, or every two."""
    is_fine = median_tempo(excerpt.beats_s) < _SIXTEENTHS_UNDER and not excerpt.swings
    slots, bars = 4 if is_fine and random.random() < 0.7 else 2, random.choice([1, 2])
    steps = np.r_[random.choice([0, 0, 0, 1, 2]), random.choice(_RIFF_STEPS, 32)].cumsum() / slots
    steps = swung(steps, excerpt.off_beat)
    strikes = [np.zeros(0)]
    for bar, (start, length) in enumerate(zip(passage, np.diff(passage), strict=False)):
        within = steps - 4 * (bar % bars)
        strikes.append(start + within[(within >= 0) & (within < min(length, 4))])
    return np.concatenate(strikes)


def _chords(part: list[Note], edges_s: np.ndarray) -> list[np.ndarray]:
    """For each span, the pitches that sound longest: one of a bass or a drum, or else three."""
    starts_s, ends_s, pitches = np.array([(n.start_s, n.end_s, n.pitch) for n in part]).T
    overlaps_s = np.minimum(ends_s, edges_s[1:, None]) - np.maximum(starts_s, edges_s[:-1, None])
    lengths_s = (overlaps_s - 0.03).clip(0) @ (pitches[:, None] == np.arange(128))
    if part[0].channel == DRUMS:
        return len(lengths_s) * [np.array([part[0].pitch])]
    longest = np.argsort(-lengths_s, axis=1)[:, : 1 if np.median(pitches) < 48 else 3]
    return [chord[lengths[chord] > 0] for chord, lengths in zip(longest, lengths_s, strict=True)]
