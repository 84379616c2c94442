"""Turns written bars into played notes: swing, dynamics, and a human's small errors."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ..notes import PARTS, Note, PlayedNote
from .accompaniment import bass_notes, chord_notes
from .bar_context import BarContext
from .drums import drum_notes
from .ending import ended
from .melody import melody_notes

_PLAYERS = {"drums": drum_notes, "bass": bass_notes, "chords": chord_notes, "melody": melody_notes}

# Any change to these would make a stored song's new bars play differently from its kept ones.
_SEEDING_FIELDS = (
    "beats",
    "tempo",
    "harmony",
    "groove",
    "energy",
    "density",
    "variation",
    "transpose",
)

_QUIETEST_VELOCITY, _VELOCITY_PER_ENERGY = 58, 5.4
_VELOCITY_SPREAD = 0.035
_LONGEST_LIFT_S = 0.22
_FASTEST_SIXTEENTHS = 152  # the tempo above which players leave them out
_SLOW_TEMPOS = (66, 96)
_LIGHTEST_OFFBEATS = {"drums": 0.3, "bass": 0.55, "chords": 0.5, "melody": 0.8}
_TRIPLETS = ((0, 0.25, 0.5, 0.75, 1), (0, 1 / 3, 2 / 3, 5 / 6, 1))


def played_bar(
    context: BarContext,
    beat_times_s: Sequence[float],
    *,
    parts: Collection[str] = PARTS,
    ends_song: bool = False,
) -> Iterator[PlayedNote]:
    """The notes of one bar. `beat_times_s` are its beats and then its end, or just its two ends."""
    written = {part: _PLAYERS[part](context) for part in PARTS if part in parts}
    if ends_song:
        written = ended(written, context)
    grid = np.linspace(0, context.beats, len(beat_times_s))
    base_velocity = _QUIETEST_VELOCITY + _VELOCITY_PER_ENERGY * context.bar.energy
    attributes = [getattr(context.bar, field) for field in _SEEDING_FIELDS]

    for part, all_notes in written.items():
        notes = [note for note in all_notes if _is_playable(note, context, part)]
        rng = context.random(part, context.section.type, context.index, *attributes)
        edges = [(note.start_beats, _stop_beats(note, context, ends_song)) for note in notes]
        times_s = np.interp(_with_swing(np.reshape(edges, (-1, 2)), context), grid, beat_times_s)
        # Notes that are struck together share one error, as the fingers of a hand do.
        errors_s = {
            start: rng.gauss(0, context.style.jitter_s) * (0.6 if part == "drums" else 1)
            for start in sorted({note.start_beats for note in notes})
        }
        for note, (start_s, stop_s) in zip(notes, times_s.tolist(), strict=True):
            start_s = max(beat_times_s[0], start_s + errors_s[note.start_beats]) + note.late_s
            velocity = base_velocity * note.accent * rng.gauss(1, _VELOCITY_SPREAD)
            velocity *= _pulse_emphasis(note, context, part)
            yield PlayedNote(
                part,
                note.instrument,
                note.pitch,
                start_s,
                max(0.03, stop_s - start_s),
                min(127, max(1, round(velocity))),
            )


def _pulse_emphasis(note: Note, context: BarContext, part: str) -> float:
    """Keeps the written beat the one that is felt, where half or twice it would be as natural.

    At a slow tempo the notes between beats are played more lightly.
    """
    if note.start_beats % 1 == 0:
        return 1.0
    lightest = _LIGHTEST_OFFBEATS[part]
    return float(np.interp(context.tempo, _SLOW_TEMPOS, (lightest, 1.0)))


def _stop_beats(note: Note, context: BarContext, ends_song: bool) -> float:
    """Players lift just before a chord changes, so that the old one does not blur the new."""
    stop = note.start_beats + note.length_beats
    change = context.span_at(stop - 0.01).stop_beats
    if ends_song and change == context.beats:
        return stop
    lift_beats = min(_LONGEST_LIFT_S, 0.04 + note.instrument.release_s / 2) * context.tempo / 60
    return min(stop, max(change - lift_beats, note.start_beats + note.length_beats / 2))


def _is_playable(note: Note, context: BarContext, part: str) -> bool:
    """Whether a note off the eighths has room at this tempo and in this feel."""
    offset = note.start_beats % 1
    if offset not in (0.25, 0.75) or part == "melody":
        return True
    if any(note.start_beats == span.start_beats for span in context.chords):
        return True
    if context.swung:
        return offset == 0.25  # it becomes the middle of the triplet
    return context.tempo <= _FASTEST_SIXTEENTHS or note.accent >= 0.7


def _with_swing(beats: np.ndarray, context: BarContext) -> np.ndarray:
    whole, fraction = np.divmod(beats, 1)
    lean = context.style.sixteenth_swing
    straight = (_TRIPLETS[0], (0, 0.25 + lean, 0.5, 0.75 + lean, 1))
    return whole + np.interp(fraction, *(_TRIPLETS if context.swung else straight))
