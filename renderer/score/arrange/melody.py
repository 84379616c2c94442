"""The melody of a bar: its motif's tune, varied, fitted to the chords and given to its players."""

import random
from collections.abc import Iterator
from itertools import pairwise

from ..notes import Instrument, Note
from .bar_context import BarContext
from .chord_fit import chord_under, fitted_pitches, middle_degree
from .patterns import metric_weight
from .tune import TUNE_BARS, TuneBar, TuneNote, tune

_DOUBLING_ACCENT, _HARMONY_ACCENT = 0.68, 0.6
_HARMONY_DENSITY = 9  # from here a second voice follows in thirds and sixths
_OCTAVE_DENSITY = 10
_HIGHEST_DOUBLED_ABOVE = 72  # a higher lead is doubled an octave below


def melody_notes(context: BarContext) -> list[Note]:
    if not context.style.leads:
        return []
    notes = _tune_of(context)[-1 if context.closes_section else context.index % TUNE_BARS]
    if context.section.type == "solo" and not context.closes_section:
        notes = _with_runs(notes)
    notes = _varied(notes, context)
    line = zip(notes, fitted_pitches(notes, context), strict=True)
    return [
        played
        for index, (note, pitch) in enumerate(line)
        if index == 0 or not _left_out(note, context)
        for played in _voices(note, pitch, context)
    ]


def closing_note(context: BarContext, start_beats: float) -> Note:
    """The note that the tune comes to rest on, held to the end of the bar."""
    note = TuneNote(
        _tune_of(context)[-1][-1].degree, start_beats, max(context.beats - start_beats, 1.5)
    )
    (pitch,) = fitted_pitches((note,), context)
    return Note(_player(context), pitch, start_beats, context.beats - start_beats, 0.95)


def _tune_of(context: BarContext) -> tuple[TuneBar, ...]:
    motif, feel = context.section.motif, context.style.feel
    return tune(context.seed, motif, feel, context.beats, middle_degree(context))


def _varied(notes: TuneBar, context: BarContext) -> TuneBar:
    """One change for each step of `variation`, each on top of those before.

    The first few are a singer's liberties with the rhythm; the later ones rewrite the line.
    """
    varied, rng = list(notes), context.random("variation", context.index)
    for step in range(1, context.bar.variation + 1):
        index, side = int(rng.random() * len(varied)), rng.choice((-1, 1))
        degree, start, length = note = varied[index]
        if step in (1, 4, 7) and length >= 1:  # end the note with a neighbour
            varied[index : index + 1] = [
                TuneNote(degree, start, length - 0.5),
                TuneNote(degree + side, start + length - 0.5, 0.5),
            ]
        elif step == 2 and length >= 1 and start > 0:  # come in late
            varied[index] = TuneNote(degree, start + 0.5, length - 0.5)
        else:
            steps = 1 if step <= 3 else 2
            height = degree - middle_degree(context)
            homeward = -1 if height >= 4 else 1 if height <= -3 else side
            varied[index] = note._replace(degree=degree + homeward * steps)
    return tuple(varied)


def _with_runs(notes: TuneBar) -> TuneBar:
    """A soloist's version: notes before the last turn into eighths that run to the next."""
    running = []
    for note, goal in pairwise(notes):
        count = max(1, int(note.length_beats * 2))
        side = 1 if goal.degree >= note.degree else -1
        degrees = [note.degree, *(goal.degree + side * left for left in range(count - 1, 0, -1))]
        running += [
            TuneNote(degree, note.start_beats + 0.5 * index, min(0.5, note.length_beats))
            for index, degree in enumerate(degrees)
        ]
    return (*running, notes[-1])


def _left_out(note: TuneNote, context: BarContext) -> bool:
    """Thin textures keep only the tune's main notes."""
    if context.section.type == "break" or context.bar.density == 0:
        return note.start_beats % 2 != 0 and note.length_beats <= 1
    return context.bar.density == 1 and note.start_beats % 1 != 0 and note.length_beats < 1


def _player(context: BarContext) -> Instrument:
    kind = context.section.type
    if kind in ("intro", "bridge", "break") or (
        kind == "solo" and not context.style.lead_takes_solos
    ):
        return context.style.second
    return random.Random(repr((context.seed, "lead"))).choice(context.style.leads)


def _voices(note: TuneNote, pitch: int, context: BarContext) -> Iterator[Note]:
    chord = chord_under(note, context)
    length = _sounding_length(note, pitch, context)
    # A singer leans on long notes and on high ones.
    accent = max(metric_weight(note.start_beats), min(1.0, note.length_beats)) ** 0.4
    accent *= 0.96 + 0.008 * (pitch - context.bar.transpose - context.style.centre)
    lead = Note(_player(context), pitch, note.start_beats, length, accent)
    yield lead

    second = lead._replace(instrument=context.style.second)
    in_chorus = context.section.type == "chorus" and context.bar.density >= 2
    if in_chorus or context.bar.density >= _OCTAVE_DENSITY:
        octave = 12 if context.style.centre <= _HIGHEST_DOUBLED_ABOVE else -12
        yield second._replace(pitch=pitch + octave, accent=accent * _DOUBLING_ACCENT)
    if context.bar.density >= _HARMONY_DENSITY and chord and pitch % 12 in chord.pitch_classes:
        below = next(p for p in range(pitch - 3, pitch - 15, -1) if p % 12 in chord.pitch_classes)
        yield second._replace(pitch=below, accent=accent * _HARMONY_ACCENT)


def _sounding_length(note: TuneNote, pitch: int, context: BarContext) -> float:
    """A held note stops where the next chord would clash with it."""
    stop = note.start_beats + note.length_beats
    for chord, start, _ in context.chords:
        if (
            note.start_beats + 0.5 < start < stop
            and chord
            and pitch % 12 not in chord.pitch_classes
        ):
            stop = start
    return (stop - note.start_beats) * (0.98 if context.style.feel == "lyrical" else 0.9)
