"""Chamber music, chorales and dance tunes from music21's corpus, with their written bar lines."""

import warnings
from pathlib import Path
from typing import Any

import mido
import numpy as np

from ...errors import Refusal
from ..synth.rearrange import DRUMS, Score

# Each collection, and every how many of its pieces one is taken.
_COLLECTIONS = {
    **dict.fromkeys(("beethoven", "mozart", "haydn", "schumann_robert", "schumann_clara"), 1),
    **dict.fromkeys(("beach", "chopin", "corelli", "cpebach", "handel", "joplin"), 1),
    **dict.fromkeys(("schubert", "verdi", "weber", "johnson_j_r", "liliuokalani"), 1),
    "bach": 4,
    "monteverdi": 4,
    "ryansMammoth": 12,
}
_SUFFIXES = (".mxl", ".xml", ".musicxml", ".krn", ".abc")
_FEWEST_BEATS = 32
_SLOWEST_TEMPO, _FASTEST_TEMPO = 52, 152
_FASTEST_TEMPOS = {"bach": 80, "monteverdi": 112}  # singers take their time
_COMPOUND_SHARE = 0.1  # of the notes, on the last third of a beat
_QUICK_NOTE_S = 0.16  # how long a piece's quick notes last, as a rule
_ONE_IN_A_BAR = (3, 8)


def classic_paths() -> list[Path]:
    """Of a piece in several formats, one."""
    corpus = Path(_music21().__file__).with_name("corpus")
    paths = []
    for name, step in _COLLECTIONS.items():
        found = sorted(path for path in (corpus / name).rglob("*") if path.suffix in _SUFFIXES)
        paths += list({path.with_suffix(""): path for path in found}.values())[::step]
    return paths


def classic(path: Path) -> Score | None:
    """At a tempo that suits its notes, on pianos. None if it has no bars to speak of."""
    with warnings.catch_warnings(action="ignore"):
        parts = list(_music21().converter.parse(path, forceSource=True, storePickle=False).parts)
    beats, is_downbeat = _written_beats(parts[0]) if parts else (np.zeros(0), np.zeros(0))
    if len(beats) < _FEWEST_BEATS:
        return None
    channels = [channel for channel in range(16) if channel != DRUMS]
    notes = np.array(
        [
            (*note, channel)
            for part, channel in zip(parts, channels, strict=False)
            for note in _notes(part)
        ]
    )
    notes[:, :2] = np.interp(notes[:, :2], beats, np.arange(len(beats)))
    quick = np.percentile(np.diff(np.unique(notes[:, 0].round(3))), 30)
    fastest = _FASTEST_TEMPOS.get(path.parent.name, _FASTEST_TEMPO)
    beat_s = 60 / np.clip(60 * quick / _QUICK_NOTE_S, _SLOWEST_TEMPO, fastest)
    compound = bool((np.abs(notes[:, 0] % 1 - 2 / 3) < 0.01).mean() > _COMPOUND_SHARE)
    events = []
    for start, end, pitch, channel in notes[notes[:, 1] > notes[:, 0]]:
        key: dict[str, Any] = {"channel": int(channel), "note": int(pitch)}
        events += [
            (start * beat_s, mido.Message("note_on", velocity=80, **key)),
            ((end - 0.02) * beat_s, mido.Message("note_off", **key)),
        ]
    times_s, messages = zip(*sorted(events, key=lambda event: event[0]), strict=True)
    return Score(
        np.array(times_s), list(messages), np.arange(len(beats)) * beat_s, is_downbeat, compound
    )


def _written_beats(part: Any) -> tuple[np.ndarray, np.ndarray]:
    """Each beat's place in quarter notes, and whether it starts a bar."""
    beats, is_downbeat, meter, opening = [], [], None, 0.0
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
                is_downbeat.append(place == 0)
        opening = 0 if skipped else length
    places, kept = np.unique(beats, return_index=True)
    return places, np.array(is_downbeat)[kept]


def _notes(part: Any) -> list[list[float]]:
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
