"""Fits a bar of a tune to its chords: the line nearest to the tune that agrees with them."""

from ....program import Chord
from .bar_context import BarContext
from .tune import TuneBar, TuneNote
from .voicing import at_or_above

_MAX_MOVE = 4  # semitones that a note may move


def fitted_pitches(notes: TuneBar, context: BarContext) -> list[int]:
    """A pitch for each note, by dynamic programming over the notes near the written ones.

    Long and strong notes take chord tones. Others may pass between them, and resolve by step.
    """
    written = [_written_pitch(note.degree, context) for note in notes]
    chords = [chord_under(note, context) for note in notes]
    lines: list[tuple[float, list[int]]] = [(0.0, [])]
    for index, (note, chord) in enumerate(zip(notes, chords, strict=True)):
        scale = _chord_scale(chord, context)
        nearby = range(written[index] - _MAX_MOVE, written[index] + _MAX_MOVE + 1)
        extended = []
        for pitch in (pitch for pitch in nearby if pitch % 12 in scale):
            own = 0.3 * abs(pitch - written[index])
            own += _clash(pitch, note, chord, is_last=index == len(notes) - 1)
            cost, line = min(
                (cost + _motion([*line, pitch], written, chords), line) for cost, line in lines
            )
            extended.append((cost + own, [*line, pitch]))
        lines = extended
    return min(lines)[1]


def middle_degree(context: BarContext) -> int:
    """The degree of the scale in the middle of the lead's range, so that every key lies well."""
    return round((context.style.centre - _tonic_pitch(context)) * 7 / 12)


def chord_under(note: TuneNote, context: BarContext) -> Chord | None:
    """A note that is held over a change just after it starts belongs to the new chord."""
    return context.span_at(note.start_beats + (0.5 if note.length_beats > 0.5 else 0)).chord


def _chord_scale(chord: Chord | None, context: BarContext) -> set[int]:
    """The key's scale, in which the chord's foreign notes replace their neighbours."""
    scale = set(context.key.scale)
    tones = set(chord.pitch_classes) if chord else set()
    displaced = {(tone + side) % 12 for tone in tones - scale for side in (-1, 1)}
    return (scale - displaced) | tones


def _written_pitch(degree: int, context: BarContext) -> int:
    octave, step = divmod(degree, 7)
    pitch = at_or_above(context.home_key.scale[step], _tonic_pitch(context))
    return pitch + 12 * octave + context.bar.transpose


def _tonic_pitch(context: BarContext) -> int:
    return at_or_above(context.home_key.tonic, context.style.centre - 11)


def _is_passing(pitch: int, chord: Chord | None) -> bool:
    return chord is not None and pitch % 12 not in chord.pitch_classes


def _clash(pitch: int, note: TuneNote, chord: Chord | None, *, is_last: bool) -> float:
    if chord is None or not _is_passing(pitch, chord):
        return 0.0
    if note.length_beats > 1:
        return 10.0
    stress = 4.0 if note.start_beats == 0 else 0.8 if note.start_beats % 1 == 0 else 0.1
    rubs = (pitch - 1) % 12 in chord.pitch_classes  # a semitone above a chord tone
    return (stress + 1.2 * rubs) * max(note.length_beats, 0.5) + 0.8 * is_last


def _motion(line: list[int], written: list[int], chords: list[Chord | None]) -> float:
    """The cost of the last move of `line`."""
    index = len(line) - 1
    if index == 0:
        return 0.0
    move, meant = line[index] - line[index - 1], written[index] - written[index - 1]
    changes_shape = (move > 0, move < 0) != (meant > 0, meant < 0)
    unresolved = _is_passing(line[index - 1], chords[index - 1]) and not 1 <= abs(move) <= 2
    leapt_into = _is_passing(line[index], chords[index]) and abs(move) > 2
    unsingable = abs(move) == 6 or abs(move) > 9
    return (
        0.2 * abs(move - meant)
        + 1.6 * changes_shape
        + 2.5 * unresolved
        + 0.8 * leapt_into
        + 3.0 * unsingable
    )
