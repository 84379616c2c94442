"""Made-up songs with exact labels: a hit's chords in an MMA style, under another song's tune.

The labelled bands are few, and their labels stray from their notes.
"""

import tempfile
from pathlib import Path

import mir_eval
import numpy as np
import pretty_midi

from ...datasets.form_corpora import billboard_charts
from ...datasets.groove_midi import Drumming, drummings
from ...datasets.labelled_songs import LabelledSong
from ...synth.mma import Style, accompaniment, is_swung, playable, styles
from ...synth.rearrange import Score, in_beats, read_score, swung
from .training_data import TrainingData

_LENGTH_S = 62
_DRUMMER_PROBABILITY = 0.35
_TUNE_PROBABILITY = 0.85
_SWING = 0.64
_SINGERS = (0, 11, 26, 29, 40, 53, 54, 56, 65, 66, 71, 73, 80)  # General MIDI programs
_MOST_PARTS = 14


class Repertoire:
    def __init__(self, data: TrainingData) -> None:
        self._styles = list(styles())
        self._charts = list(billboard_charts(data.corpora))
        self.drummings = [d for d in drummings(data.corpus("groove")) if not d.held_out]
        self._tunes = data.songs("piano")

    def cover(self, random: np.random.Generator) -> Score | None:
        drumming = None
        if random.random() < _DRUMMER_PROBABILITY:
            drumming = self.drummings[random.integers(len(self.drummings))]
        fitting = [style for style in self._styles if not drumming or _suits(style, drumming)]
        return self._played(fitting[random.integers(len(fitting))], drumming, random)

    def waltz(self, random: np.random.Generator) -> Score | None:
        waltzes = [style for style in self._styles if style.beats == 3]
        return self._played(waltzes[random.integers(len(waltzes))], None, random)

    def _played(
        self, style: Style, drumming: Drumming | None, random: np.random.Generator
    ) -> Score | None:
        tempo = round(60 / drumming.beat_s) if drumming else int(random.integers(*style.tempos))
        chart = self._charts[random.integers(len(self._charts))]
        chords = _chords_by_beat(chart, style.beats, round(_LENGTH_S * tempo / 60), random)
        band = accompaniment(style, chords, tempo, random)
        if not band or len(band.instruments) > _MOST_PARTS:
            return None
        beats_s = np.arange(len(chords) + 1) * 60 / tempo
        if drumming:
            others = [part for part in band.instruments if not part.is_drum]
            band.instruments = [*others, drum_part(drumming, beats_s[-1], random)]
        if random.random() < _TUNE_PROBABILITY:
            tune = self._tunes[random.integers(len(self._tunes))]
            band.instruments.append(sung_part(tune, style, chords, beats_s, random))
        with tempfile.NamedTemporaryFile(suffix=".mid") as file:
            band.write(file.name)
            score = read_score(Path(file.name), beats_s, beats_s[:: style.beats])
        return score._replace(beats_s=beats_s)  # exact, and not to be moved onto an off-beat strum


def _suits(style: Style, drumming: Drumming) -> bool:
    return style.beats == 4 and is_swung(style.name) == is_swung(drumming.style)


def _chords_by_beat(
    chart: list[list[str]], beats: int, count: int, random: np.random.Generator
) -> list[str]:
    first = random.integers(len(chart))
    bars = [chart[(first + bar) % len(chart)] for bar in range(count // beats)]
    return [playable(bar[beat * len(bar) // beats]) for bar in bars for beat in range(beats)]


def drum_part(
    drumming: Drumming, length_s: float, random: np.random.Generator
) -> pretty_midi.Instrument:
    """The whole bars of the performance, looped from one of them on."""
    hits, bar_s = drumming.hits, 4 * drumming.beat_s
    bars = int(hits.times_s.max() / bar_s)
    inside = hits.times_s < (bars - 1 / 32) * bar_s
    part = pretty_midi.Instrument(0, is_drum=True)
    for start_s in np.arange(-random.integers(bars) * bar_s, length_s, bars * bar_s):
        part.notes += [
            pretty_midi.Note(int(velocity), int(pitch), time_s, time_s + 0.05)
            for time_s, pitch, velocity in np.column_stack(hits)[inside] + [start_s, 0, 0]
            if 0 <= time_s < length_s
        ]
    return part


def sung_part(
    tune: LabelledSong,
    style: Style,
    chords: list[str],
    beats_s: np.ndarray,
    random: np.random.Generator,
) -> pretty_midi.Instrument:
    """The melody of a piano song, bent to the chords."""
    own_beats_s, downbeats_s = tune.beats()
    first = np.searchsorted(own_beats_s, random.choice(downbeats_s[: len(downbeats_s) // 2]))
    stretch = 2 if 60 / beats_s[1] > 1.5 * 60 / np.median(np.diff(own_beats_s)) else 1
    swing = _SWING if is_swung(style.name) else 0.5
    scale = np.sum([_tones(chord) for chord in chords], axis=0).argsort()[-7:]
    loudness = random.integers(75, 120)
    part = pretty_midi.Instrument(int(random.choice(_SINGERS)))
    for note in pretty_midi.PrettyMIDI(str(tune.midi)).instruments[0].notes:
        places = in_beats([note.start, note.end], own_beats_s)
        start, end = (np.round(4 * (places - first)) / 4 + [0, 0.1]) * stretch
        if start < 0 or end >= len(chords) or start % 4 >= style.beats:
            continue
        held = np.flatnonzero(_tones(chords[int(start)]))
        allowed = held if len(held) and end - start > 1 else np.r_[held, scale]
        step = min((allowed - note.pitch + 6) % 12 - 6, key=abs)
        span = swung([start, end], swing) - np.array([start, end]) // 4 * (4 - style.beats)
        part.notes.append(pretty_midi.Note(loudness, int(note.pitch + step), *span * beats_s[1]))
    return part


def _tones(chord: str) -> np.ndarray:
    root, tones, _ = mir_eval.chord.encode(chord)
    return np.roll(tones.clip(0), root)
