"""The labelled songs in a data folder, and which of them training never sees."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

Kind = Literal["pop", "genre", "piano", "real"]

_PATTERNS: dict[Kind, str] = {
    "pop": "rwc/P*.beats.csv",
    "genre": "rwc/G*.beats.csv",
    "piano": "pop909/*.phrases1.csv",
    "real": "recordings/*/lines.csv",
}
_HELD_OUT: dict[Kind, slice] = {
    "pop": slice(0, 32, 2),
    "genre": slice(0, None, 4),
    "piano": slice(0, 16),
    "real": slice(1, None, 2),
}
_AUDIO_SUFFIXES = (".flac", ".wav", ".mp3", ".ogg")


class Span(NamedTuple):
    start_s: float
    end_s: float
    label: str


@dataclass(frozen=True)
class LabelledSong:
    kind: Kind
    stem: Path
    """The path of its files, without their suffixes."""
    held_out: bool

    @property
    def name(self) -> str:
        return self.stem.parent.name if self.kind == "real" else self.stem.name

    @property
    def midi(self) -> Path:
        return self.stem.with_suffix(".mid")

    @property
    def audio(self) -> Path | None:
        return next(filter(Path.is_file, map(self.stem.with_suffix, _AUDIO_SUFFIXES)), None)

    def beats(self) -> tuple[np.ndarray, np.ndarray]:
        """The seconds of all beats, and of the downbeats."""
        if self.kind == "piano":
            return self._beats_of_phrases()
        times_s, numbers = np.array(_rows(self.stem.with_suffix(".beats.csv")), float).T
        return times_s, times_s[numbers == 1]

    def chords(self) -> list[Span]:
        """In Harte's notation."""
        return _spans(self.stem.with_suffix(".chords.csv"))

    def phrases(self) -> list[list[Span]]:
        """As each of two people labelled them. A letter is one motif; lower case has no melody."""
        return [_spans(self.stem.with_suffix(f".phrases{person}.csv")) for person in (1, 2)]

    def lines(self) -> tuple[np.ndarray, np.ndarray]:
        """The middle of each sung line in seconds, and whether its words come more than once."""
        starts_s, ends_s, times_sung = np.array(_rows(self.stem.with_name("lines.csv")), float).T
        return (starts_s + ends_s) / 2, times_sung > 1

    def _beats_of_phrases(self) -> tuple[np.ndarray, np.ndarray]:
        """Phrases give their bar lines, and the MIDI file's tempo map the beats between."""
        import pretty_midi

        ticks_s = pretty_midi.PrettyMIDI(str(self.midi)).get_beats()
        ticks_s = np.r_[ticks_s, ticks_s[-1] + (ticks_s[-1] - ticks_s[-2]) * np.arange(1, 64)]
        numbers = np.arange(len(ticks_s))
        beats, downbeats = [], []
        for start_s, end_s, _, bars in _rows(self.stem.with_suffix(".phrases1.csv")):
            first, last = np.interp([float(start_s), float(end_s)], ticks_s, numbers)
            phrase = np.linspace(first, last, max(1, round(last - first)), endpoint=False)
            beats += list(phrase)
            downbeats += list(phrase[:: max(1, round(len(phrase) / int(bars)))])
        return np.interp(beats, numbers, ticks_s), np.interp(downbeats, numbers, ticks_s)


def labelled_songs(folder: Path) -> list[LabelledSong]:
    songs = []
    for kind, pattern in _PATTERNS.items():
        labels = sorted(folder.glob(pattern))
        for path in labels:
            stem = path.with_name("audio" if kind == "real" else path.name.split(".")[0])
            songs.append(LabelledSong(kind, stem, path in labels[_HELD_OUT[kind]]))
    return songs


def _rows(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def _spans(path: Path) -> list[Span]:
    spans = (Span(float(start), float(end), label) for start, end, label, *_ in _rows(path))
    return [span for span in spans if span.end_s > span.start_s]
