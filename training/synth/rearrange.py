"""An excerpt of a MIDI song as another band might play it: in another key, tempo and line-up."""

from pathlib import Path
from typing import Any, NamedTuple

import mido
import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import convolve1d

DRUMS = 9
EARLY_S = 0.04  # a note this far ahead of its place belongs there
_CHANNELS = 16
_FEW_PARTS = 3  # so small a band keeps all its players
KITS = (0, 8, 16, 24, 25, 32, 40)
_FAMILY = 8  # General MIDI lists like instruments in eights
_FIRST_UNPITCHED = 112
_SETUP_S = 0.1  # for the controllers, before the first note
_SNAP_S = 0.06
_ON_THE_BEAT = 0.1  # of a beat
_ONE_BEAT_BARS = 0.2  # more of them than this share are a way of counting
_TICKS_A_SECOND = 1000
_TEMPO_RANGE = 1.22
_NOT_IN_FIVE = ((3, 4, 5), (2, 4, 5), (4, 5, 6))
_PROBABILITIES = {
    "waltz": 0.08,
    "five": 0.04,
    "bare": 0.05,
    "odd bars": 0.15,
    "swing": 0.1,
    "drift": 0.25,
    "no drums": 0.12,
    "no part": 0.12,
    "other instrument": 0.4,
}

Message = Any
"""One of mido's, whose fields depend on its type."""


class Score(NamedTuple):
    times_s: np.ndarray
    messages: list[Message]
    beats_s: np.ndarray
    is_downbeat: np.ndarray
    """Whether each beat starts a bar."""
    compound: bool = False
    """Whether its beats divide in three. Such a song is not swung, nor given another meter."""

    @property
    def has_drums(self) -> bool:
        return any(is_note_on(message) and message.channel == DRUMS for message in self.messages)


class Arrangement(NamedTuple):
    midi: mido.MidiFile
    beats_s: np.ndarray
    is_downbeat: np.ndarray
    origins: np.ndarray
    """Each beat's index in the score."""
    semitones: int
    notes: np.ndarray
    """(notes, 5) of the pitched parts: start, end, pitch, velocity and program."""


def read_score(midi: Path, beats_s: np.ndarray, downbeats_s: np.ndarray) -> Score:
    times_s, messages = timed_messages(mido.MidiFile(midi, clip=True))
    onsets_s = times_s[[is_note_on(message) for message in messages]]
    is_downbeat = without_stutters(np.isin(beats_s, downbeats_s))
    return Score(times_s, messages, _on_the_notes(beats_s, onsets_s), is_downbeat)


def without_stutters(is_downbeat: np.ndarray) -> np.ndarray:
    """Labels that count 1 1 2 2 3 3 have one downbeat in a bar, and not two."""
    again = is_downbeat & np.r_[False, is_downbeat[:-1]]
    return is_downbeat & ~again if again.sum() > _ONE_BEAT_BARS * is_downbeat.sum() else is_downbeat


def timed_messages(midi: mido.MidiFile) -> tuple[np.ndarray, list[Message]]:
    """Those that a synthesizer plays, and their seconds."""
    messages = list(midi)
    played = [not message.is_meta for message in messages]
    times_s = np.cumsum([message.time for message in messages])
    return times_s[played], [message for message in messages if not message.is_meta]


def arranged(score: Score, length_s: float, random: np.random.Generator) -> Arrangement:
    chosen = {name for name, p in _PROBABILITIES.items() if random.random() < p}
    chosen -= {"swing", "waltz", "five"} if score.compound else set()
    lengths_s = _beat_lengths_s(score, chosen, random)
    starts_s = np.r_[0, lengths_s.cumsum()]
    # Songs start and end unlike their middles, so some excerpts must have those.
    latest_s = max(0, starts_s[-1] - length_s)
    first = np.searchsorted(starts_s, latest_s * np.clip(random.uniform(-0.1, 1.05), 0, 1))
    starts_s += _SETUP_S - starts_s[first]

    swing = random.uniform(0.58, 0.7) if "swing" in chosen else 0.5
    places = in_beats(score.times_s, score.beats_s)
    times_s = np.interp(swung(places, swing), np.arange(len(starts_s)), starts_s)
    kept = (lengths_s > 0) & (starts_s[:-1] >= _SETUP_S / 2) & (starts_s[:-1] < length_s)
    sounding = np.r_[kept, False][in_beats(score.times_s + EARLY_S, score.beats_s).astype(int)]
    sounding &= score.times_s > score.beats_s[0] - EARLY_S

    if "bare" in chosen:  # nothing between the beats
        sounding &= np.abs(places - places.round()) < _ON_THE_BEAT

    band = _Band(random, "no drums" in chosen, score)
    events = [
        (max(time_s, 0.0), band.played(message))
        for time_s, message, is_sounding in zip(times_s, score.messages, sounding, strict=True)
        if time_s < length_s and band.needs(message, is_sounding, time_s)
    ]
    origins = np.flatnonzero(kept)
    return Arrangement(
        midi_of(events, length_s),
        starts_s[origins],
        score.is_downbeat[origins],
        origins,
        band.semitones,
        _notes_of(events, length_s),
    )


class _Band:
    def __init__(self, random: np.random.Generator, drumless: bool, score: Score) -> None:
        self.semitones = int(random.integers(-5, 7))
        self._gains = np.exp(0.18 * random.standard_normal(_CHANNELS))
        self._resting = random.random(_CHANNELS) < _PROBABILITIES["no part"]
        self._resting[DRUMS] = drumless
        self._resting &= len({m.channel for m in score.messages if is_note_on(m)}) > _FEW_PARTS
        swapped = random.random(_CHANNELS) < _PROBABILITIES["other instrument"]
        self._swaps = swapped * random.integers(1, _FAMILY, _CHANNELS)
        self._kit = int(random.choice(KITS))

    def needs(self, message: Message, is_sounding: bool, time_s: float) -> bool:
        if is_note_on(message):
            return is_sounding and not self._resting[message.channel]
        return time_s > 0 or message.type not in ("note_on", "note_off")

    def played(self, message: Message) -> Message:
        if message.type in ("note_on", "note_off"):
            note = message.note + self.semitones * (message.channel != DRUMS)
            velocity = int(np.ceil(message.velocity * self._gains[message.channel]))
            return message.copy(note=min(max(note, 0), 127), velocity=min(velocity, 127))
        if message.type == "program_change" and (swap := int(self._swaps[message.channel])):
            family, member = divmod(message.program, _FAMILY)
            program = family * _FAMILY + (member + swap) % _FAMILY
            return message.copy(program=self._kit if message.channel == DRUMS else program)
        return message


def in_beats(times_s: ArrayLike, beats_s: np.ndarray) -> np.ndarray:
    return np.interp(np.asarray(times_s), beats_s, np.arange(len(beats_s)))


def swung(places: ArrayLike, off_beat: float) -> np.ndarray:
    """Places in beats, with the middle of each beat moved to `off_beat`."""
    whole, part = np.divmod(places, 1)
    return whole + np.interp(part, [0, 0.5, 1], [0, off_beat, 1])


def is_note_on(message: Message) -> bool:
    return message.type == "note_on" and message.velocity > 0


def _on_the_notes(beats_s: np.ndarray, onsets_s: np.ndarray) -> np.ndarray:
    """Labels lag behind the MIDI, by an amount that drifts. This takes the lag out."""
    lags_s = np.arange(-0.12, 0.121, 0.005)
    grid_s = np.arange(0, max(beats_s[-1], onsets_s[-1]) + 1, 0.005)
    density = np.convolve(np.histogram(onsets_s, grid_s)[0], np.hanning(9), "same")
    support = np.sqrt(np.interp(beats_s[:, None] + lags_s, grid_s[:-1] + 0.0025, density))
    usual_s = lags_s[(support.mean(axis=0) * (1 - 2 * np.abs(lags_s))).argmax()]
    nearby = convolve1d(support, np.hanning(17), axis=0, mode="constant")
    nearness = (1 - ((lags_s - usual_s) / (2 * _SNAP_S)) ** 2).clip(0)
    return np.maximum.accumulate(beats_s + lags_s[((nearby + 0.1) * nearness).argmax(axis=1)])


def _beat_lengths_s(score: Score, chosen: set[str], random: np.random.Generator) -> np.ndarray:
    """A beat that is left out has no length."""
    lengths_s = np.diff(score.beats_s) * _TEMPO_RANGE ** random.uniform(-1, 1)
    if "drift" in chosen:
        turns = np.arange(len(lengths_s)) / random.uniform(16, 64) + random.random()
        lengths_s *= 1 + random.uniform(0, 0.05) * np.sin(2 * np.pi * turns)
    starts = np.flatnonzero(score.is_downbeat)
    fours = starts[:-1][np.diff(starts) == 4]
    if "waltz" in chosen:
        lengths_s[fours + random.integers(1, 4)] = 0
    elif "five" in chosen:  # of two bars, three beats and then two, or four and then one
        lengths_s[fours[:-1:2, None] + _NOT_IN_FIVE[random.integers(len(_NOT_IN_FIVE))]] = 0
    elif "odd bars" in chosen:
        lengths_s[fours[random.random(len(fours)) < 0.1, None] + [1, 2]] = 0
    return lengths_s


def midi_of(events: list[tuple[float, Message]], length_s: float) -> mido.MidiFile:
    events = [*events, (length_s, mido.Message("note_off"))]
    ticks = np.round([time_s * _TICKS_A_SECOND for time_s, _ in events]).astype(int)
    waits = np.diff(ticks, prepend=0).tolist()
    track = mido.MidiTrack(m.copy(time=wait) for (_, m), wait in zip(events, waits, strict=True))
    return mido.MidiFile(ticks_per_beat=_TICKS_A_SECOND // 2, tracks=[track])


def _notes_of(events: list[tuple[float, Message]], length_s: float) -> np.ndarray:
    programs = [0] * _CHANNELS
    notes: list[list[float]] = []
    held: dict[tuple[int, int], list[float]] = {}
    for time_s, message in events:
        if message.type == "program_change":
            programs[message.channel] = message.program
        elif message.type in ("note_on", "note_off") and message.channel != DRUMS:
            key, program = (message.channel, message.note), programs[message.channel]
            if key in held:
                held.pop(key)[1] = time_s
            if is_note_on(message) and program < _FIRST_UNPITCHED:
                held[key] = [time_s, length_s, message.note, message.velocity, program]
                notes.append(held[key])
    return np.array(notes, np.float32).reshape(-1, 5)
