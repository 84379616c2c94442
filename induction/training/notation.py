"""Written music, read with music21: its notes, and its beats and bar lines."""

import warnings
from pathlib import Path
from typing import Any

import mido
import numpy as np

from ...errors import Refusal
from .arranging import Score

WRITTEN_VELOCITY = 80
_ONE_IN_A_BAR = (3, 8)
_COMPOUND_SHARE = 0.1  # of the notes, on the last third of a beat
_BREATH = 0.02  # of a beat, so that a note ends before its repeat starts


def corpus_folder() -> Path:
    return Path(_music21().__file__).with_name("corpus")


def written_parts(source: Path | str) -> list[Any]:
    """Of a file, or of one tune in ABC."""
    converter = _music21().converter
    with warnings.catch_warnings(action="ignore"):
        if isinstance(source, str):
            return list(converter.parseData(source, format="abc").parts)
        return list(converter.parse(source, forceSource=True, storePickle=False).parts)


def is_compound(places: np.ndarray) -> bool:
    """Whether notes that start at these places, in beats, divide the beat in three."""
    return bool((np.abs(places % 1 - 2 / 3) < 0.01).mean() > _COMPOUND_SHARE)


def score_of(notes: np.ndarray, firsts: np.ndarray, beat_s: float, compound: bool) -> Score:
    """In strict time. `notes` is (notes, 5): start and end in beats, pitch, channel, velocity."""
    events = []
    for start, end, pitch, channel, velocity in notes[notes[:, 1] > notes[:, 0] + _BREATH]:
        key: dict[str, Any] = {"channel": int(channel), "note": int(pitch)}
        events += [
            (start * beat_s, mido.Message("note_on", velocity=int(velocity), **key)),
            ((end - _BREATH) * beat_s, mido.Message("note_off", **key)),
        ]
    times_s, messages = zip(*sorted(events, key=lambda event: event[0]), strict=True)
    beats_s = np.arange(len(firsts)) * beat_s
    return Score(np.array(times_s), list(messages), beats_s, firsts, compound)


def written_beats(part: Any) -> tuple[np.ndarray, np.ndarray]:
    """Each beat's place in quarter notes, and whether it starts a bar."""
    beats, firsts, meter, opening = [], [], None, 0.0
    for index, bar in enumerate(part.getElementsByClass("Measure")):
        meter = bar.timeSignature or meter
        if meter is None or meter.beatCount > 5:
            return np.zeros(0), np.zeros(0)
        length, whole = float(bar.duration.quarterLength), float(meter.barDuration.quarterLength)
        is_one = (meter.numerator, meter.denominator) == _ONE_IN_A_BAR
        step = whole if is_one else whole / meter.beatCount
        # A short bar is a pickup if it comes first, or completes the short bar before it.
        is_pickup = length < whole and (not index or opening + length == whole)
        skipped = whole - length if is_pickup else 0
        for place in np.arange(0, skipped + length - 1e-6, step):
            if place >= skipped:
                beats.append(float(bar.offset) + place - skipped)
                firsts.append(place == 0)
        opening = 0 if skipped else length
    places, kept = np.unique(beats, return_index=True)
    return places, np.array(firsts)[kept]


def written_notes(part: Any) -> list[list[float]]:
    """Start and end in quarter notes, and pitch. Tied notes are one."""
    notes, latest = [], {}
    for chord in part.flatten().notes:
        start, length = float(chord.offset), float(chord.quarterLength)
        for pitch in (pitch.midi for pitch in getattr(chord, "pitches", ())):
            if chord.tie and chord.tie.type != "start" and pitch in latest:
                latest[pitch][1] = start + length
            else:
                latest[pitch] = [start, start + length, pitch]
                notes.append(latest[pitch])
    return notes


def _music21() -> Any:
    try:
        import music21
    except ImportError:
        raise Refusal('This needs music21: pip install ".[train]"') from None
    return music21
